//! Chooses the signals among a table's columns.

use std::borrow::Cow;

use crate::find::{by_name, find, find_all, list, number_of};
use crate::hints::{named, number, word};
use crate::number::parse_any_number;
use crate::table::{Column, Table};
use crate::time::{Source, Timing, timing};
use crate::{
    Channel, Phrase, Problem, ProblemKind, Reading, Record, Result, TimeColumn, Unrepaired, gaps, markers,
    phrase, quoted, range, time, wrapping,
};

pub(crate) fn record(table: Table, options: &Reading) -> Result<Unrepaired<'static>> {
    let table = prepared(table, options)?;
    if options.field || table.is_field() {
        return crate::field::record(table, options);
    }
    planned(&Plan::of(&table, options)?, table, options)
}

pub(crate) fn planned(plan: &Plan, mut table: Table, options: &Reading) -> Result<Unrepaired<'static>> {
    let mut warnings = std::mem::take(&mut table.warnings);
    if !plan.is_open(options) {
        range::cut(&mut table, plan, options)?;
    }
    let (mut channels, mut guide) = plan.channels(&mut table, options, &mut warnings)?;
    let samples: Vec<&[f64]> = channels.iter().map(|channel| &channel.samples[..]).collect();
    let taken = (&plan.signals[..], Some(samples[0].len()), &samples[..]);
    let Timing { time, sampling, grid } =
        timing(&mut table, plan.time.as_ref(), taken, options, &mut warnings)?;
    for channel in channels.iter_mut().chain(&mut guide).filter(|_| !table.blank_lines.is_empty()) {
        let mut blanks = table.blank_lines.iter().peekable();
        for (row, sample) in std::mem::take(&mut channel.samples).into_iter().enumerate() {
            let gap = std::iter::from_fn(|| blanks.next_if(|blank| blank.0 == row)).map(|_| f64::NAN);
            channel.samples.extend(gap.chain([sample]));
        }
    }
    // A stretch keeps its place in the whole.
    let of_stretch = |first: usize| {
        let step = options.rate.map(f64::recip).or(sampling.as_ref().map(|own| own.step));
        let times = (first..first + channels[0].samples.len())
            .map(|index| index as f64 / step.map_or(1.0, f64::recip));
        TimeColumn::new(if step.is_some() { "time" } else { "sample" }.into(), times.collect(), false, None)
    };
    let time = time.or_else(|| table.first_row.map(of_stretch));
    let mut record = Record::new(channels, warnings);
    (record.guide, record.time, record.sampling) = (guide, time, sampling);
    Ok(Unrepaired { record: record.map(Cow::from), grid })
}

/// With markers as gaps, and wrapped columns as one.
pub(crate) fn prepared(mut table: Table, options: &Reading) -> Result<Table> {
    // The text reader has dealt with the markers that are words.
    let given: Vec<f64> = options.missing.iter().filter_map(|marker| parse_any_number(marker)).collect();
    for column in &mut table.columns {
        markers::mark(&mut column.values, &given, table.is_half);
        markers::mark_declared(&mut column.values, &table.markers);
    }
    if !options.wrapped || table.columns.len() < 2 {
        return Ok(table);
    }
    let chosen = Some(chosen(&table, options)?).filter(|chosen| !chosen.is_empty());
    let chosen = chosen.unwrap_or_else(|| (0..table.columns.len()).collect());
    wrapping::joined(table, &chosen)
}

fn wants_all(table: &Table, options: &Reading) -> bool {
    matches!(&options.column[..], [word] if word.eq_ignore_ascii_case("all") && by_name(table, word).is_empty())
}

/// The columns that the user has named.
pub(crate) fn chosen(table: &Table, options: &Reading) -> Result<Vec<usize>> {
    let is_joined = options.wrapped && table.columns.len() == 1;
    if is_joined || wants_all(table, options) {
        Ok(Vec::new())
    } else {
        find_all(table, &options.column, "column")
    }
}

/// The columns whose values could matter. With nothing chosen, matrices are a last resort.
pub(crate) fn needed(table: &Table, options: &Reading, is_last_resort: bool) -> Vec<usize> {
    if options.field {
        return crate::field::chosen(table, options).unwrap_or_default();
    }
    let Ok(mut needed) = chosen(table, options) else { return Vec::new() };
    let (columns, length) = (&table.columns, needed.first().map(|&index| table.columns[index].len()));
    let takes_matrices = wants_all(table, options)
        || options.wrapped
        || is_last_resort
            && !columns
                .iter()
                .any(|column| !column.in_matrix && column.varies() && !time::is_counter(&column.values));
    let may_matter = |index: &usize| match length {
        Some(length) => {
            columns[*index].len() == length && (*index == 0 || time::is_named_as_time(&columns[*index]))
        }
        None => takes_matrices || !columns[*index].in_matrix,
    };
    needed.extend((0..columns.len()).filter(may_matter));
    needed.extend(
        [&options.time, &options.guide, &options.by]
            .into_iter()
            .flat_map(|word| find_all(table, word.as_slice(), "").unwrap_or_default()),
    );
    needed
}

/// What each column is for.
pub(crate) struct Plan {
    pub signals: Vec<usize>,
    pub guide: Option<usize>,
    pub time: Option<Source>,
}

impl Plan {
    pub fn of(table: &Table, options: &Reading) -> Result<Self> {
        let mut signals = chosen(table, options)?;
        let guide = options.guide.as_deref().map(|word| find(table, word, "guide")).transpose()?;
        let mut time = match options.time.as_deref() {
            Some(word) if word.eq_ignore_ascii_case("none") => None,
            Some(word) => Some(time::given(table, find_all(table, &[word.into()], "time")?, options)),
            None if options.time_format.is_some() => Some(time::of_format(table, options)?),
            None => time::detect(table, &[&signals, guide.as_slice()].concat()),
        };
        let has_own_times = options.time.is_none()
            && options.time_format.is_none()
            && table.columns.iter().any(|column| column.is_variable);
        if signals.is_empty() {
            let others = if has_own_times { time::all_times(table, guide.as_slice()) } else { Vec::new() };
            let taken = [
                time.as_ref().map_or(&[][..], Source::columns),
                &others,
                guide.as_slice(),
                table.ids.as_slice(),
            ]
            .concat();
            signals = candidates(table, &taken, wants_all(table, options))?;
            // A time that was set aside is no rival of a lone signal.
            let is_signal = |index: &usize| !time::is_named_as_time(&table.columns[*index]);
            let others: Vec<usize> = signals.iter().copied().filter(is_signal).collect();
            if options.time.is_some() && options.column.is_empty() && others.len() == 1 {
                signals = others;
            }
        }
        if has_own_times {
            time = time::time_of(table, signals[0], &[&signals, guide.as_slice()].concat());
        }
        let time_columns = time.as_ref().map_or(&[][..], Source::columns);
        let roles = [
            ("guide", guide.as_slice()),
            ("time", time_columns),
            ("column", &signals),
            ("by", table.ids.as_slice()),
        ];
        let pairs = [(0, 2), (0, 1), (1, 2), (3, 0), (3, 1), (3, 2)];
        for ((option, own), (other, theirs)) in pairs.map(|(a, b)| (roles[a], roles[b])) {
            if let Some(&both) = own.iter().find(|index| theirs.contains(index)) {
                let fault = phrase!["is given to both ", named(option), " and ", named(other)];
                return Err(Problem::misuse(fault, "give it to one").of(table.describe(both)));
            }
        }
        Ok(Self { signals, guide, time })
    }

    /// A refusal, if a signal has a time of its own that is not the first one's.
    fn other_time(&self, table: &Table, options: &Reading) -> Option<Problem> {
        let first = &table.columns[self.signals[0]];
        let is_apart = |index: &&usize| {
            let column = &table.columns[**index];
            options.time.is_none() && (column.scope(), &column.dimension) != (first.scope(), &first.dimension)
        };
        let times = |time: &Source| {
            let column = &table.columns[time.columns()[0]];
            (&column.values, column.stamps.iter().flat_map(|stamps| stamps.iter()).collect::<Vec<_>>())
        };
        let differs = |index: &&usize| {
            time::time_of(table, **index, &self.signals).as_ref().map(times) != self.time.as_ref().map(times)
        };
        let other = self.signals.iter().filter(is_apart).take(256).find(differs)?;
        let fault = format!("has another time than {}", table.describe(self.signals[0]));
        let remedy = "give `column=` one at a time";
        Some(Problem::misuse(fault, remedy).of(table.describe(*other)))
    }

    /// Whether the user has still to choose.
    pub fn is_open(&self, options: &Reading) -> bool {
        self.signals.len() > 1 && options.column.is_empty()
    }

    /// Moves the signals and the guide out of the table.
    pub fn channels(
        &self,
        table: &mut Table,
        options: &Reading,
        warnings: &mut Vec<Problem>,
    ) -> Result<(Vec<Channel>, Option<Channel>)> {
        const RUNS_ON: &str = "each line seems to go on from the one above";
        let join = || "if all is one signal, add `wrapped=true`";
        let looks_wrapped = wrapping::looks_wrapped(table);
        if self.is_open(options) {
            let (count, list, first) =
                (self.signals.len(), list(table, &self.signals), number_of(table, self.signals[0]));
            let is_month = |index: &&usize| time::month_number(&table.name(**index)).is_some();
            let is_unnamed =
                table.columns.iter().all(|column| column.names.is_empty()) && !table.lines.is_empty();
            let all = ", or take `column=all`";
            let remedy = if looks_wrapped {
                phrase![RUNS_ON, "; ", join()]
            } else if self.signals.iter().filter(is_month).count() > 2 {
                let months = "they seem to be months; for one series, give them all in order to ";
                phrase![months, "`column=`, with `wrapped=true`"]
            } else if is_unnamed && self.time.is_none() {
                let apart = phrase!["if each is a signal, choose with `column=` and a number", all];
                phrase![apart, "; if one signal runs on from line to line, add `wrapped=true`"]
            } else {
                phrase![
                    "choose with `column=NAME` or a number (",
                    if first.starts_with('@') { word("column", &first) } else { number("column", first) },
                    ")",
                    all
                ]
            };
            return Err(Problem::new(
                ProblemKind::Ambiguous,
                format!("there are {count} possible signals: {list}"),
                remedy,
            ));
        }
        warnings.extend(looks_wrapped.then(|| {
            Problem::new(ProblemKind::Assumed, RUNS_ON, phrase![join(), " and leave out `column=`"])
        }));
        self.other_time(table, options).map_or(Ok(()), Err)?;
        let channels = self.signals.iter().map(|&index| channel(table, index, options.log, options));
        let channels: Vec<Channel> = channels.collect::<Result<_>>()?;
        if let Some(other) =
            channels.iter().find(|channel| channel.samples.len() != channels[0].samples.len())
        {
            let [first, second] =
                [&channels[0], other].map(|c| format!("{} has {} samples", quoted(&c.name), c.samples.len()));
            return Err(Problem::misuse(
                format!("{first} but {second}"),
                "give `column=` signals of one length",
            ));
        }
        Ok((channels, self.guide.map(|index| channel(table, index, false, options)).transpose()?))
    }
}

fn channel(table: &mut Table, index: usize, is_log: bool, options: &Reading) -> Result<Channel> {
    let (column, described) = (&table.columns[index], table.describe(index));
    if let Some(reason) = &column.unusable {
        return Err(reason.clone().of(described));
    }
    column.doubt.clone().map_or(Ok(()), Err)?;
    if column.stamps.is_some() {
        return Err(Problem::misuse("holds dates or times", "choose another `column=`").of(described));
    }
    if let Some((row, text)) = column.first_text() {
        let fault = format!("is not a number ({} such cell(s))", column.text_cells);
        let remedy = "correct it, declare it a gap with `missing=`, or see `decimal=` and `lines=`";
        // Accounts write a negative number so, which is no gap.
        let bracketed = text
            .strip_prefix('(')
            .and_then(|text| text.strip_suffix(')'))
            .filter(|text| parse_any_number(text).is_some());
        let remedy =
            bracketed.map_or(Phrase::from(remedy), |size| format!("if it is negative, write -{size}").into());
        return Err(
            Problem::of_text(ProblemKind::NotANumber, text, fault, remedy).at([table.place(row), described])
        );
    }
    let mut samples = std::mem::take(&mut table.columns[index].values);
    if samples.iter().all(|sample| sample.is_nan()) {
        let usual = "a signal needs at least one sample, so choose another `column=`";
        let remedy = table.advice.as_ref().map_or(Phrase::from(usual), |advice| advice.to_string().into());
        return Err(
            Problem::new(ProblemKind::Empty, "is empty, or all its values are missing", remedy).of(described)
        );
    }
    let locate = |row: usize| vec![table.place(row), described.clone()];
    gaps::check(&samples, table.is_half, options, &locate)?;
    if !is_log {
        return Ok(Channel::new(table.name(index), index + 1, samples));
    }
    gaps::take_logarithm(&mut samples, &locate)?;
    Ok(Channel::new(format!("log of {}", table.name(index)), index + 1, samples))
}

/// The columns that could be the signal. Notes, counters, other clocks, constants and parts of matrices stand back
/// while there is anything else.
fn candidates(table: &Table, taken: &[usize], wants_all: bool) -> Result<Vec<usize>> {
    let is_numeric = |column: &Column| {
        !column.is_auxiliary
            && column.unusable.is_none()
            && (column.unread.is_some() || column.known() > column.text_cells)
    };
    let free = || (0..table.columns.len()).filter(|index| !taken.contains(index));
    let mut found: Vec<usize> = free().filter(|&index| is_numeric(&table.columns[index])).collect();
    let preferences: [&dyn Fn(&Column) -> bool; 6] = [
        &|column| column.len() > 1,
        &|column| !column.names.is_empty() || column.is_mostly_filled(),
        &|column| wants_all || column.unread.is_some() || column.varies(),
        &|column| !(table.may_hold_time && time::is_counter(&column.values)),
        &|column| column.unread.is_some() || !(time::is_named_as_time(column) && column.values.is_sorted()),
        &|column| wants_all || !column.in_matrix,
    ];
    for preferred in preferences {
        if found.len() > 1 && found.iter().any(|&index| preferred(&table.columns[index])) {
            found.retain(|&index| preferred(&table.columns[index]));
        }
    }
    // Numbers among much text are more likely a signal with faults, which its refusal will name, than nothing.
    if found.is_empty() {
        found.extend(
            free()
                .filter(|&index| table.columns[index].known() > 0 && table.columns[index].text_cells > 0)
                .take(1),
        );
    }
    // Something that cannot be read may well be the signal; a lone scalar beside it is not.
    let unusable = table
        .columns
        .iter()
        .enumerate()
        .filter(|own| !own.1.is_auxiliary)
        .filter_map(|(index, column)| Some((index, column.unusable.as_ref()?)))
        .min_by_key(|own| !table.columns[own.0].has_too_many_axes());
    let is_empty = |column: &Column| column.stamps.is_none() && column.known() + column.text_cells == 0;
    let empty: Vec<usize> = free().filter(|&index| is_empty(&table.columns[index])).collect();
    let is_named = |index: &usize| !table.columns[*index].names.is_empty();
    match unusable {
        Some((index, reason))
            if table.columns[index].has_too_many_axes()
                && table.columns.iter().any(|column| column.is_auxiliary)
                && !wants_all =>
        {
            let others = if found.is_empty() {
                Phrase::default()
            } else {
                phrase!["; or with `column=`", format!(" choose among {}", list(table, &found))]
            };
            let problem = reason.clone().with_remedy(phrase![reason.remedy().clone(), others]);
            Err(problem.with_kind(ProblemKind::Ambiguous).of(table.describe(index)))
        }
        Some((index, reason)) if found.iter().all(|&index| table.columns[index].len() == 1) => {
            Err(reason.clone().of(table.describe(index)).after("found no signal: "))
        }
        // Beside an empty column, a constant is an id.
        _ if found.is_empty()
            || !wants_all
                && !table.lines.is_empty()
                && empty.iter().any(is_named)
                && !table.columns[found[0]].varies() =>
        {
            let cause =
                if empty.is_empty() { String::new() } else { format!(": {} is empty", list(table, &empty)) };
            let remedy =
                table.advice.as_ref().map_or("a signal needs a column of numbers".into(), Problem::to_string);
            Err(Problem::new(ProblemKind::Empty, format!("found no samples{cause}"), remedy))
        }
        _ if table.columns.len() > 1
            && !wants_all
            && table.columns[found[0]].len() >= 8
            && table.columns[found[0]].counts_rows() =>
        {
            let remedy = phrase!["if it is the signal, add ", word("column", &number_of(table, found[0]))];
            let problem = Problem::new(ProblemKind::Ambiguous, "only counts the rows", remedy);
            Err(problem.of(table.describe(found[0])).after("found no signal: "))
        }
        _ => Ok(found),
    }
}
