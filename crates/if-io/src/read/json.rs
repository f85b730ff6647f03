//! Tables in JSON: lists of records or of rows, columns by name, a record to a line, and pandas' other forms.

use std::collections::HashMap;

use jiter::{Jiter, JsonValue as Json};

use super::cells::{self, Cell};
use super::variables::{is_rate, stamps};
use crate::error::damaged;
use crate::sampling::YEAR;
use crate::table::{Column, Table, check_columns};
use crate::time::{is_named_as_time, packed_date};
use crate::{Problem, ProblemKind, Reading, Result, memory};

const FORMAT: &str = "JSON";

/// Bytes of memory for each of the file's, as a list of single digits needs.
const SWELLING: usize = 24;

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    memory::require(SWELLING * bytes.len())?;
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_end();
    // Python writes NaN and Infinity.
    let (mut parser, mut values) = (Jiter::new(text).with_allow_inf_nan(), Vec::new());
    while parser.current_index() < text.len() {
        match parser.next_value() {
            Ok(value) if !is_scalar(&value) => values.push(value),
            // A table of text may have a title in JSON.
            Ok(_) | Err(_) if values.len() == 1 && !text.ends_with(b"}") => {
                return super::TEXT.read(bytes, 0, options);
            }
            Ok(_) => return Err(damaged(FORMAT, format!("a bare value follows record {}", values.len()))),
            Err(error) => return Err(damaged(FORMAT, error.description(&parser))),
        }
    }
    let whole = if values.len() == 1 { values.remove(0) } else { Json::Array(values.into()) };
    let mut tables = Vec::new();
    find(&whole, "", &mut tables)?;
    let rate = rate_in(&whole);
    let is_alone = tables.len() == 1;
    let mut columns = Vec::new();
    for (path, own) in tables {
        // Among several, a table is known by its path, and has its own time.
        let placed = |mut column: Column| {
            let full = column
                .names
                .first()
                .map_or(format!("{path}{}", columns.len() + 1), |name| format!("{path}{name}"));
            column.names.insert(if is_alone { column.names.len() } else { 0 }, full);
            column.names.dedup();
            Column { is_variable: !is_alone, ..column }
        };
        let own: Vec<Column> =
            if path.is_empty() && is_alone { own } else { own.into_iter().map(placed).collect() };
        columns.extend(own);
        check_columns(columns.len())?;
    }
    if columns.is_empty() {
        let remedy =
            "a table is a list of records, or lists by name, as in {\"time\": [0, 1], \"x\": [5, 7]}";
        return Err(Problem::new(ProblemKind::Empty, "the JSON holds no table", remedy));
    }
    columns.iter_mut().for_each(|column| column.sampling.clone_from(&rate));
    Ok(cells::table(columns))
}

/// A number such as `fs`, at the top.
fn rate_in(whole: &Json) -> Option<crate::Sampling> {
    let Json::Object(fields) = whole else { return None };
    fields.iter().find_map(|(name, value)| match cell(Some(value)) {
        Cell::Number(rate) if is_rate(name) && rate > 0.0 && rate.recip().is_normal() => {
            Some(crate::Sampling::new(rate.recip(), "s"))
        }
        _ => None,
    })
}

pub(super) fn get<'a, 'j>(value: &'a Json<'j>, key: &str) -> Option<&'a Json<'j>> {
    let Json::Object(fields) = value else { return None };
    fields.iter().find(|field| field.0 == key).map(|field| &field.1)
}

pub(super) fn items<'a, 'j>(value: &'a Json<'j>) -> Option<&'a [Json<'j>]> {
    if let Json::Array(items) = value { Some(items) } else { None }
}

fn is_scalar(value: &Json) -> bool {
    !matches!(value, Json::Array(_) | Json::Object(_))
}

fn cell<'a>(value: Option<&'a Json>) -> Cell<'a> {
    match value {
        Some(Json::Float(value)) => Cell::Number(*value),
        Some(Json::Int(value)) => Cell::Number(*value as f64),
        Some(Json::BigInt(value)) => Cell::Number(value.to_string().parse().unwrap_or(f64::INFINITY)),
        Some(Json::Str(text)) => Cell::Text(text),
        Some(Json::Bool(flag)) => Cell::Text(if *flag { "true" } else { "false" }),
        Some(Json::Array(_)) => Cell::Text("[...]"),
        Some(Json::Object(_)) => Cell::Text("{...}"),
        Some(Json::Null) | None => Cell::Gap,
    }
}

fn of_list(name: Option<String>, items: &[Json]) -> Column {
    cells::column(name, items.iter().map(|item| cell(Some(item))))
}

/// Adds each table in `value`, with the path to it.
fn find(value: &Json, path: &str, tables: &mut Vec<(String, Vec<Column>)>) -> Result<()> {
    let own = match value {
        Json::Array(items) if items.iter().all(is_scalar) => vec![of_list(None, items)],
        // A few records that hold long lists only describe those.
        Json::Array(items)
            if matches!(items[0], Json::Object(_))
                && items.iter().take(8).map(longest_list).max() > Some(items.len().max(3)) =>
        {
            for (number, item) in (1..).zip(items.iter()) {
                find(item, &if items.len() > 1 { format!("{path}{number}.") } else { path.into() }, tables)?;
            }
            Vec::new()
        }
        Json::Array(items) if matches!(items[0], Json::Object(_)) => of_records(items.iter())?,
        Json::Array(rows) => of_rows(rows, &[])?,
        Json::Object(fields) => {
            match (get(value, "data").and_then(items), get(value, "columns").and_then(items)) {
                (Some(values), None)
                    if let Some(index) = get(value, "index").and_then(items)
                        && values.iter().all(is_scalar) =>
                {
                    let name = if let Cell::Text(name) = cell(get(value, "name")) { name } else { "data" };
                    vec![index_column(of_list(None, index)), of_list(Some(name.into()), values)]
                }
                (Some(rows), Some(names)) => {
                    let index =
                        get(value, "index").and_then(items).map(|index| index_column(of_list(None, index)));
                    index.into_iter().chain(of_rows(rows, names)?).collect()
                }
                (Some(records), _) if get(value, "schema").is_some() => of_records(records.iter())?,
                _ => of_keyed(fields)?.map_or_else(|| of_lists(fields, path, tables), Ok)?,
            }
        }
        _ => Vec::new(),
    };
    tables.extend(own.iter().any(|column| column.len() > 1).then(|| (path.into(), with_dates(own))));
    check_columns(tables.len())
}

/// The lists of plain values are its columns, and tables may lie deeper.
fn of_lists(
    fields: &[(impl AsRef<str>, Json)],
    path: &str,
    tables: &mut Vec<(String, Vec<Column>)>,
) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for (name, value) in fields {
        match items(value).filter(|items| items.iter().all(is_scalar)) {
            Some(items) => columns.push(of_list(Some(name.as_ref().into()), items)),
            None => find(value, &format!("{path}{}.", name.as_ref()), tables)?,
        }
    }
    Ok(columns)
}

/// Objects whose keys are times or an index: of values, of records, or one for each column.
fn of_keyed(fields: &[(impl AsRef<str>, Json)]) -> Result<Option<Vec<Column>>> {
    fn index_of<'a>(keys: impl ExactSizeIterator<Item = &'a str> + Clone) -> Option<Column> {
        let index = index_column(cells::column(None, keys.clone().map(Cell::Text)));
        (keys.len() > 2 && index.text_cells == 0).then_some(index)
    }
    let values = || fields.iter().map(|field| &field.1);
    let by_column = |value: &'_ Json| match value {
        Json::Object(cells) if cells.iter().all(|cell| is_scalar(&cell.1)) => {
            index_of(cells.iter().map(|cell| &*cell.0))
        }
        _ => None,
    };
    let inner = values().next().and_then(by_column);
    // The longer axis is the time.
    if let Some(index) = index_of(fields.iter().map(|field| field.0.as_ref()))
        .filter(|own| inner.as_ref().is_none_or(|inner| inner.len() < own.len()))
    {
        let columns = match values().all(is_scalar) {
            true => vec![cells::column(Some("value".into()), values().map(|value| cell(Some(value))))],
            false if values().all(|value| matches!(value, Json::Object(_))) => of_records(values())?,
            false => return Ok(None),
        };
        return Ok(Some([index].into_iter().chain(columns).collect()));
    }
    let (Some(index), Some(Json::Object(first))) = (inner, values().next()) else { return Ok(None) };
    let column = |(name, value): &(_, Json)| match value {
        Json::Object(own) if own.iter().map(|cell| &cell.0).eq(first.iter().map(|cell| &cell.0)) => Some(
            cells::column(Some(AsRef::<str>::as_ref(name).into()), own.iter().map(|own| cell(Some(&own.1)))),
        ),
        _ => None,
    };
    Ok([Some(index)].into_iter().chain(fields.iter().map(column)).collect())
}

fn longest_list(value: &Json) -> usize {
    match value {
        Json::Array(items) => items.first().map_or(0, longest_list).max(items.len()),
        Json::Object(fields) => fields.iter().map(|field| longest_list(&field.1)).max().unwrap_or(0),
        _ => 0,
    }
}

fn index_column(index: Column) -> Column {
    Column { names: vec!["time".into()], is_auxiliary: true, ..index }
}

/// As pandas reads them: an index, or a column that is named as a date, holds ticks since 1970 if it passes a year of
/// seconds. An index of other numbers is the time only for want of any other.
fn with_dates(mut columns: Vec<Column>) -> Vec<Column> {
    for column in &mut columns {
        let name = column.names.first().map_or(String::new(), |name| name.to_lowercase());
        let is_dated = column.is_auxiliary
            || ["date", "datetime", "modified"].contains(&&*name)
            || name.starts_with("timestamp")
            || name.ends_with("_at")
            || name.ends_with("_time") && column.values.is_sorted();
        let (least, most) = column
            .values
            .iter()
            .fold((f64::MAX, 0.0_f64), |ends, own| (ends.0.min(*own), ends.1.max(own.abs())));
        let unit = match most {
            ..4e9 if least > YEAR => "seconds",
            ..1e14 => "milliseconds",
            ..1e17 => "microseconds",
            _ => "nanoseconds",
        };
        let are_ticks = || {
            column.values.iter().all(|own| own.fract() == 0.0)
                && !column.values.iter().all(|&own| packed_date(own).is_some())
        };
        if is_dated
            && most > YEAR
            && are_ticks()
            && let stamps @ Some(_) =
                stamps(&column.values, &format!("{unit} since 1970-01-01"), Some("proleptic_gregorian"))
        {
            (column.stamps, column.values) = (stamps, Vec::new());
        }
    }
    let has_time =
        columns.iter().any(|own| !own.is_auxiliary && (own.stamps.is_some() || is_named_as_time(own)));
    for index in columns.iter_mut().filter(|own| own.is_auxiliary && own.stamps.is_none()) {
        if has_time || index.counts_rows() {
            index.names = vec!["index".into()];
        }
    }
    columns
}

/// A record's inner objects give columns such as `wind.speed`. A key that is absent is a gap.
fn of_records<'a>(records: impl ExactSizeIterator<Item = &'a Json<'a>>) -> Result<Vec<Column>> {
    fn each<'a>(
        value: &'a Json,
        name: &str,
        visit: &mut dyn FnMut(&str, &'a Json) -> Result<()>,
    ) -> Result<()> {
        let Json::Object(fields) = value else { return visit(name, value) };
        fields.iter().try_for_each(|(key, value)| match name {
            "" => each(value, key, visit),
            _ => each(value, &format!("{name}.{key}"), visit),
        })
    }
    let (count, mut places, mut columns) =
        (records.len(), HashMap::new(), Vec::<(String, Vec<Option<&Json>>)>::new());
    for (row, record) in records.enumerate() {
        each(record, "", &mut |name, value| {
            if !places.contains_key(name) {
                check_columns(columns.len() + 1)?;
                memory::require(32 * count * (columns.len() + 1))?;
                places.insert(name.to_string(), columns.len());
                columns.push((name.into(), vec![None; count]));
            }
            columns[places[name]].1[row] = Some(value);
            Ok(())
        })?;
    }
    Ok(columns
        .into_iter()
        .map(|(name, values)| cells::column(Some(name), values.iter().map(|&value| cell(value))))
        .collect())
}

/// A first row of words is the headings. A few long rows are signals themselves.
fn of_rows(rows: &[Json], names: &[Json]) -> Result<Vec<Column>> {
    let width = rows.first().and_then(items).map_or(0, <[Json]>::len);
    let lists = rows.iter().enumerate().map(|(number, row)| {
        items(row).filter(|row| row.len() == width).ok_or_else(|| {
            Problem::new(
                ProblemKind::Layout,
                format!("row {} of the JSON is not a list of {width} values, as the first is", number + 1),
                "correct it",
            )
        })
    });
    let (mut rows, mut names) = (lists.collect::<Result<Vec<_>>>()?, names);
    let are_words = |row: &&[Json]| of_list(None, row).text_cells == row.len();
    if names.is_empty() && rows.first().is_some_and(are_words) {
        names = rows.remove(0);
    }
    if names.is_empty() && width > rows.len() {
        return Ok(rows.iter().map(|row| of_list(None, row)).collect());
    }
    check_columns(width)?;
    let name = |index: usize| match cell(names.get(index)) {
        Cell::Text(name) => Some(name.into()),
        Cell::Number(number) => Some(number.to_string()),
        Cell::Gap => None,
    };
    Ok((0..width)
        .map(|index| cells::column(name(index), rows.iter().map(|row| cell(row.get(index)))))
        .collect())
}
