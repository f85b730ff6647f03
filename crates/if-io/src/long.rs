//! Long tables: a series for each value of one column, stacked or taking turns.

use std::collections::HashMap;

use crate::find::find;
use crate::select::{self, Plan};
use crate::table::{Column, Table};
use crate::{Labels, Place, Problem, ProblemKind, Reading, Result, Unrepaired};

/// The series of a long table, in the order in which they first appear.
pub struct LongTable {
    /// The heading of their ids.
    pub by: String,
    /// Each one's id, and its record or why it has none.
    pub series: Vec<(String, Result<Unrepaired<'static>>)>,
    /// What is odd about the file as a whole.
    pub warnings: Vec<Problem>,
}

/// The same, before any column has been chosen.
pub(crate) struct Split {
    ids: usize,
    names: Vec<String>,
    /// The rows of each series.
    rows: Vec<Vec<usize>>,
    /// Each series' cells of the columns of text, in the order of [`Column::labels`].
    labels: Vec<Vec<Labels>>,
    whole: Table,
}

impl Column {
    fn labels(&self) -> impl Iterator<Item = &Labels> {
        [&self.stamps, &self.digits, &self.words].into_iter().flatten()
    }
}

/// Each row's id, as it was written.
fn ids_of(table: &Table, index: usize) -> Result<Labels> {
    let column = &table.columns[index];
    if let Some(reason) = &column.unusable {
        return Err(reason.clone().of(table.describe(index)));
    }
    if let Some(labels) = column.words.as_ref().or(column.spelled.as_ref()).or(column.labels().next()) {
        return Ok(labels.clone());
    }
    if let Some(row) = column.values.iter().position(|id| id.abs() >= 2f64.powi(53)) {
        let fault = "the id has more digits than a number holds, so series could be confused";
        let problem = Problem::new(ProblemKind::OverLimit, fault, "save the ids as text");
        return Err(problem.with_value(column.values[row]).at([table.place(row), table.describe(index)]));
    }
    Ok(column.values.iter().map(|id| if id.is_nan() { String::new() } else { id.to_string() }).collect())
}

impl Split {
    pub fn of(table: Table, by: &str, options: &Reading) -> Result<Self> {
        if options.field || options.wrapped || table.is_field() {
            let fault = "`by` is for tables with a row for each sample";
            return Err(Problem::misuse(fault, "leave it out"));
        }
        let ids = find(&table, by, "by")?;
        let (cells, mut whole) = (ids_of(&table, ids)?, select::prepared(table, options)?);
        let (mut places, mut names, mut rows) = (HashMap::new(), Vec::new(), Vec::<Vec<usize>>::new());
        let series_of = |(row, id): (usize, _)| {
            let series = *places.entry(id).or_insert(rows.len());
            if series == rows.len() {
                names.push(str::replace(id, "\"\"", "\""));
                rows.push(Vec::new());
            }
            rows[series].push(row);
            series
        };
        let owners: Vec<usize> = cells.iter().map(str::trim).enumerate().map(series_of).collect();
        if owners.is_empty() {
            return Err(Problem::new(ProblemKind::Empty, "is empty", "a series needs a sample")
                .of(whole.describe(ids)));
        }
        let mut labels = vec![Vec::new(); names.len()];
        for (index, column) in whole.columns.iter_mut().enumerate() {
            if index == ids || column.len() != owners.len() || column.unread.is_some() {
                let values = vec![f64::NAN; owners.len()];
                *column = Column {
                    names: std::mem::take(&mut column.names),
                    is_auxiliary: true,
                    ..Column::of(values)
                };
            }
            for all in column.labels() {
                let mut shared = vec![Labels::default(); names.len()];
                all.iter().zip(&owners).for_each(|(label, &series)| shared[series].push(label));
                labels.iter_mut().zip(shared).for_each(|(own, shared)| own.push(shared));
            }
        }
        Ok(Self { ids, names, rows, labels, whole })
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The series with the most numbers, which shows best what each column is for.
    pub fn fullest(&self) -> usize {
        let known = |rows: &Vec<usize>| -> usize {
            let numeric = self.whole.columns.iter().filter(|column| !column.values.is_empty());
            numeric.map(|column| rows.iter().filter(|&&row| !column.values[row].is_nan()).count()).sum()
        };
        (0..self.count()).rev().max_by_key(|&series| known(&self.rows[series])).unwrap_or(0)
    }

    /// Each column's texts, which are few, by their rows.
    fn texts(&self) -> Vec<HashMap<usize, &str>> {
        self.whole
            .columns
            .iter()
            .map(|own| own.texts.0.iter().copied().zip(own.texts.1.iter()).collect())
            .collect()
    }

    pub fn table(&self, series: usize) -> Table {
        Table { warnings: self.whole.warnings.clone(), ..self.part(series, &self.texts()) }
    }

    fn part(&self, series: usize, texts: &[HashMap<usize, &str>]) -> Table {
        let (rows, mut labels, whole) = (&self.rows[series], self.labels[series].iter(), &self.whole);
        let column = |(all, texts): (&Column, &HashMap<usize, &str>)| {
            let [stamps, digits, words] = [&all.stamps, &all.digits, &all.words]
                .map(|all| all.as_ref().and_then(|_| labels.next().cloned()));
            let mut own = Column {
                names: all.names.clone(),
                unit: all.unit.clone(),
                calendar: all.calendar.clone(),
                sampling: all.sampling.clone(),
                unusable: all.unusable.clone(),
                doubt: all.doubt.clone(),
                is_auxiliary: all.is_auxiliary,
                stamps,
                digits,
                ..Column::default()
            };
            let mut written = words.iter().flat_map(Labels::iter);
            for (&row, word) in rows.iter().map(|row| (row, written.next())).filter(|_| all.stamps.is_none())
            {
                let word = word.filter(|word| !word.is_empty() && all.values[row].is_nan());
                word.or(texts.get(&row).copied()).into_iter().for_each(|text| own.note_text(text));
                own.values.push(all.values[row]);
            }
            drop(written);
            Column { words, ..own }
        };
        let line = |&row: &usize| match whole.place(row) {
            Place::Line(number) | Place::Sample(number) => number,
            _ => row + 1,
        };
        Table {
            columns: whole.columns.iter().zip(texts).map(column).collect(),
            noun: whole.noun,
            lines: rows.iter().map(line).enumerate().collect(),
            has_no_lines: whole.lines.is_empty(),
            format: whole.format.clone(),
            sampling: whole.sampling.clone(),
            stated: whole.stated.clone(),
            may_hold_time: whole.may_hold_time,
            ids: Some(self.ids),
            index: whole.index,
            is_half: whole.is_half,
            ..Table::default()
        }
    }

    pub fn records(self, options: &Reading) -> Result<LongTable> {
        let (texts, mut fullest) = (self.texts(), self.table(self.fullest()));
        let plan = Plan::of(&fullest, options)?;
        if plan.is_open(options) {
            plan.channels(&mut fullest, options, &mut Vec::new())?;
        }
        let record = |(series, id): (usize, &String)| {
            let table = self.part(series, &texts);
            if id.is_empty() {
                let fault = format!("the id is missing, in {} row(s)", self.rows[series].len());
                let problem = Problem::new(ProblemKind::Gap, fault, "give each row its id");
                return (id.clone(), Err(problem.at([table.place(0), table.describe(self.ids)])));
            }
            (id.clone(), select::planned(&plan, table, options))
        };
        let series = self.names.iter().enumerate().map(record).collect();
        Ok(LongTable { by: self.whole.name(self.ids), series, warnings: self.whole.warnings.clone() })
    }
}
