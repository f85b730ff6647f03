//! What Arrow and pandas state of the columns, where Parquet has no type for it.

use std::collections::HashMap;

use base64::Engine;
use jiff::Span;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiter::JsonValue as Json;
use parquet::file::metadata::FileMetaData;
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{Message, MessageHeader, MessageRef, TimeUnit, Type};

use crate::read::json::{get, items};
use crate::sampling::EPOCH;
use crate::table::Column;

pub(super) enum Meaning {
    /// In ticks of which a second has so many.
    Duration(f64),
    Zone(TimeZone),
    /// The number of a period of pandas, of a frequency such as `Q-MAR`.
    Period(String),
}

#[derive(Default)]
pub(super) struct Schema {
    pub meanings: HashMap<String, Meaning>,
    /// The columns that were pandas' index.
    pub index: Vec<String>,
    /// An index that was a range, and so has no column.
    pub range: Option<Column>,
}

impl Schema {
    /// What is damaged states nothing.
    pub fn of(metadata: &FileMetaData, rows: usize) -> Self {
        let stated =
            |key: &str| metadata.key_value_metadata()?.iter().find(|own| own.key == key)?.value.as_deref();
        let mut schema = Self::default();
        stated("ARROW:schema").and_then(|text| schema.add_arrow(text));
        stated("pandas").and_then(|text| schema.add_pandas(text, rows));
        schema
    }

    fn add_arrow(&mut self, text: &str) -> Option<()> {
        let bytes = base64::engine::general_purpose::STANDARD.decode(text).ok()?;
        let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
        let message = Message::try_from(MessageRef::read_as_root(message).ok()?).ok()?;
        let Some(MessageHeader::Schema(schema)) = message.header else { return None };
        for field in schema.fields? {
            let meaning = match field.type_ {
                Some(Type::Duration(own)) => Some(Meaning::Duration(match own.unit {
                    TimeUnit::Second => 1.0,
                    TimeUnit::Millisecond => 1e3,
                    TimeUnit::Microsecond => 1e6,
                    TimeUnit::Nanosecond => 1e9,
                })),
                Some(Type::Timestamp(own)) => own.timezone.and_then(|name| zone(&name)),
                _ => None,
            };
            self.meanings.extend(field.name.zip(meaning));
        }
        Some(())
    }

    fn add_pandas(&mut self, text: &str, rows: usize) -> Option<()> {
        let whole = Json::parse(text.as_bytes(), true).ok()?;
        let text = |own: &Json, key: &str| {
            if let Json::Str(text) = get(own, key)? { Some(text.to_string()) } else { None }
        };
        for own in get(&whole, "columns").and_then(items)? {
            let period = text(own, "numpy_type")
                .and_then(|kind| Some(kind.strip_prefix("period[")?.trim_end_matches(']').into()));
            let zoned = || zone(&text(get(own, "metadata")?, "timezone")?);
            self.meanings.extend(text(own, "field_name").zip(period.map(Meaning::Period).or_else(zoned)));
        }
        for own in get(&whole, "index_columns").and_then(items)? {
            let number =
                |key: &str| if let Json::Int(number) = get(own, key)? { Some(*number as f64) } else { None };
            if let Json::Str(name) = own {
                self.index.push(name.to_string());
            } else if let (Some(name), Some(start), Some(step)) =
                (text(own, "name"), number("start"), number("step"))
            {
                let values = (0..rows).map(|row| start + step * row as f64).collect();
                self.range = Some(Column { names: vec![name.clone()], ..Column::of(values) });
                self.index.push(name);
            }
        }
        Some(())
    }
}

/// By its name, or its offset.
fn zone(name: &str) -> Option<Meaning> {
    let parsed = jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name);
    parsed.ok().filter(|zone| *zone != TimeZone::UTC).map(Meaning::Zone)
}

/// Where a period begins. Years, quarters and weeks are named by how they end.
pub(super) fn start_of_period(frequency: &str, number: i64) -> Option<DateTime> {
    let frequency = frequency.trim_start_matches(|own: char| own.is_ascii_digit());
    let (unit, end) = frequency.split_once('-').unwrap_or((frequency, ""));
    let early = 12 - crate::time::month_number(end).unwrap_or(12);
    let weekday = ["MON", "TUE", "WED", "THU", "FRI", "SAT"].iter().position(|day| *day == end).unwrap_or(6);
    let span = match unit {
        "Y" | "A" => Span::new().try_months(number.checked_mul(12)? - early),
        "Q" => Span::new().try_months(number.checked_mul(3)? - early),
        "M" => Span::new().try_months(number),
        "W" => Span::new().try_days(number.checked_mul(7)? - 10 + (weekday as i64 + 1) % 7),
        "D" => Span::new().try_days(number),
        "h" | "H" => Span::new().try_hours(number),
        "min" | "T" => Span::new().try_minutes(number),
        "s" | "S" => Span::new().try_seconds(number),
        "ms" | "L" => Span::new().try_milliseconds(number),
        "us" | "U" => Span::new().try_microseconds(number),
        "ns" | "N" => Span::new().try_nanoseconds(number),
        _ => return None,
    };
    EPOCH.checked_add(span.ok()?).ok()
}
