//! Times from a column of stamps. The whole column settles what one stamp leaves open.

use super::DAY;
use super::date::{Date, Year, midnight};
use super::evenness::Run;
use super::stamp::Stamp;
use crate::Labels;
use crate::sampling::spacing;

/// Years of two digits get the latest century in which none is after this.
const LATEST_YEAR: i64 = 2039;

/// Between these years, a guess at the century is not worth a warning.
const LIKELY_YEARS: std::ops::Range<i64> = 1969..2030;

#[derive(Default)]
pub(super) struct Times {
    /// Seconds since 1970 to the first date, or 0.
    pub origin: f64,
    /// Seconds since then, which keep digits that seconds since 1970 would lose.
    pub elapsed: Vec<f64>,
    pub has_dates: bool,
    pub has_years: bool,
    /// Two orders of day, month and year that run as evenly, by their letters.
    pub rivals: Option<[&'static str; 2]>,
    /// The first year, if its century is a doubtful guess.
    pub guessed_year: Option<i64>,
}

/// As [`read_stamps`], but a year of two digits comes first if the times then run more evenly.
pub(super) fn most_even(labels: &Labels, is_minutes: bool) -> Result<Times, usize> {
    let usual = read_stamps(labels, is_minutes);
    let is_short = |label: &str| {
        let bytes = label.as_bytes();
        bytes.len() >= 8
            && b"./-".contains(&bytes[2])
            && bytes[2] == bytes[5]
            && !bytes.get(8).is_some_and(u8::is_ascii_digit)
    };
    if !labels.iter().all(is_short) || usual.as_ref().is_ok_and(|times| !times.has_dates) {
        return usual;
    }
    let full = labels.iter().map(|label| format!("{}{label}", if label < "4" { 20 } else { 19 })).collect();
    let run = |times: &Times| Run::of_times(times.elapsed.iter().copied());
    let other = read_stamps(&full, false)
        .ok()
        .and_then(|times| Some((run(&times).filter(|own| own.order > 0.98)?, times)));
    match (other, usual.as_ref().ok().and_then(run)) {
        (Some((own, times)), None) if own.evenness > 0.9 => Ok(times),
        (Some((own, times)), Some(theirs)) if own.evenness > theirs.evenness && own.step <= theirs.step => {
            Ok(times)
        }
        (Some((own, times)), Some(theirs))
            if own.evenness == theirs.evenness && own.step < theirs.step / 2.0 =>
        {
            Ok(Times { rivals: Some(["dmy", "ymd"]), ..times })
        }
        _ => usual,
    }
}

/// Fails with the first row that is not a time like the others. `is_minutes` says that `12:34` is
/// minutes and seconds. Clock times alone run on past midnight.
fn read_stamps(labels: &Labels, is_minutes: bool) -> Result<Times, usize> {
    let is_dotted_clock = labels.iter().all(|label| Stamp::dotted_clock(label).is_some())
        && labels.iter().any(|label| Stamp::parse(label).is_some_and(|stamp| stamp.date.is_none()));
    let parse = if is_dotted_clock { Stamp::dotted_clock } else { Stamp::parse };
    let first = labels.iter().next().and_then(parse).ok_or(0usize)?;
    let stamps =
        labels.iter().map(|label| parse(label).filter(|stamp| stamp.date.is_some() == first.date.is_some()));
    let Some(date) = first.date else {
        let clock = |(row, (stamp, label)): (usize, (Option<Stamp>, &str))| {
            let is_bare = is_minutes && label.len() <= 6 && !label.contains(['.', ',']);
            stamp
                .and_then(|stamp| stamp.clock)
                .map(|clock| if is_bare { clock / 60.0 } else { clock })
                .ok_or(row)
        };
        let clocks = stamps.zip(labels.iter()).enumerate().map(clock).collect::<Result<_, _>>()?;
        let elapsed = unwound(clocks, if is_minutes { 3600.0 } else { DAY });
        return Ok(Times { elapsed, ..Times::default() });
    };

    let mut years = match date.year {
        Year::Full(_) => Years::default(),
        _ => Years::of(&stamps.clone().map_while(|stamp| stamp?.date).collect::<Vec<_>>()),
    };
    let (mut origin, mut elapsed, mut possible) = (None, [Vec::new(), Vec::new()], [true; 2]);
    let mut differ = false;
    for (row, stamp) in stamps.enumerate() {
        let (date, clock) =
            stamp.and_then(|stamp| Some((stamp.date?, stamp.clock.unwrap_or(0.0)))).ok_or(row)?;
        let starts = years.midnights(date);
        let origin = *origin.get_or_insert(starts[0].or(starts[1]).ok_or(row)?);
        // The second reading is kept only from where it first differs.
        if !differ && starts[0] != starts[1] {
            (differ, elapsed[1]) = (true, elapsed[0].clone());
        }
        for order in 0..2 {
            possible[order] &= starts[order].is_some();
            elapsed[order]
                .extend((order == 0 || differ).then(|| starts[order].unwrap_or(origin) - origin + clock));
        }
        if possible == [false; 2] {
            return Err(row);
        }
    }
    let (order, is_ambiguous) = match possible {
        [true, true] if differ => {
            // Of 01/02 as day first and as month first, the right reading has fewer jumps.
            let spacings = elapsed.each_ref().map(|times| spacing(times));
            let jumps =
                spacings.each_ref().map(|s| s.as_ref().map(|s| s.uneven.as_ref().map(|uneven| uneven.count)));
            let steps = spacings.map(|spacing| spacing.map(|spacing| spacing.step));
            (usize::from(jumps[1] < jumps[0]), jumps[0] == jumps[1] && steps[0] != steps[1])
        }
        _ => (usize::from(!possible[0]), false),
    };
    Ok(Times {
        origin: origin.filter(|_| !years.are_days).unwrap_or(0.0),
        elapsed: std::mem::take(&mut elapsed[order]),
        has_dates: true,
        has_years: !years.are_days,
        rivals: is_ambiguous.then_some(["dmy", "mdy"]),
        guessed_year: years.guessed,
    })
}

/// Adds a period each time that the clock comes round.
fn unwound(mut clocks: Vec<f64>, period: f64) -> Vec<f64> {
    let falls = clocks.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let rises = clocks.windows(2).filter(|pair| pair[1] > pair[0]).count();
    if clocks.iter().all(|clock| clock.abs() <= 2.0 * period) {
        let (turn, mut passed, mut previous) = (if falls > rises { -period } else { period }, 0.0, clocks[0]);
        for clock in &mut clocks {
            passed += if (previous - *clock) / turn > 0.5 { turn } else { 0.0 };
            (previous, *clock) = (*clock, *clock + passed);
        }
    }
    clocks
}

/// Gives each date its year, from the one before.
#[derive(Default)]
struct Years {
    latest: i64,
    latest_month: Option<i64>,
    /// Whether the number in `Jan-05` is a day.
    are_days: bool,
    guessed: Option<i64>,
}

impl Years {
    fn of(dates: &[Date]) -> Self {
        let number = |date: &Date| match date.year {
            Year::Full(number) | Year::Short(number) | Year::ShortOrDay(number) => number,
        };
        let same_month = dates.windows(2).filter(|pair| pair[0].readings == pair[1].readings).count();
        let may_be_day = |date: &Date| matches!(date.year, Year::ShortOrDay(1..=31));
        if dates.iter().all(may_be_day) && 2 * same_month >= dates.len() - 1 {
            let is_leap = dates.iter().any(|date| (date.readings[0].0, number(date)) == (2, 29));
            let starts_late = dates[0].readings[0].0 > 2;
            return Self {
                latest: 2001 - i64::from(is_leap) * (1 + i64::from(starts_late)),
                are_days: true,
                ..Self::default()
            };
        }
        let (first, last, guessed) = in_century(dates.iter().map(number));
        Self {
            latest: first,
            guessed: (guessed || !LIKELY_YEARS.contains(&last)).then_some(first),
            ..Self::default()
        }
    }

    /// Under each reading.
    fn midnights(&mut self, Date { year, mut readings }: Date) -> [Option<f64>; 2] {
        self.latest = match year {
            Year::Full(year) => year,
            Year::ShortOrDay(day) if self.are_days => {
                let month = readings[0].0;
                readings = [(month, day); 2];
                self.latest + (self.latest_month.replace(month).unwrap_or(month) - month) / 7
            }
            Year::Short(year) | Year::ShortOrDay(year) => nearest_year(year, self.latest),
        };
        let first = midnight(self.latest, readings[0].0, readings[0].1);
        [
            first,
            if readings[0] == readings[1] {
                first
            } else {
                midnight(self.latest, readings[1].0, readings[1].1)
            },
        ]
    }
}

/// The year with these last two digits that is nearest to `other`.
pub(super) fn nearest_year(digits: i64, other: i64) -> i64 {
    other + (digits - other + 50).rem_euclid(100) - 50
}

/// The first and the latest of these years of two digits, and whether the first is before the likely ones.
pub(super) fn in_century(years: impl Iterator<Item = i64>) -> (i64, i64, bool) {
    let (mut first, mut previous, mut last) = (None, None, i64::MIN);
    for digits in years {
        let year = previous.map_or(digits, |previous| nearest_year(digits, previous));
        (first, previous, last) = (first.or(Some(year)), Some(year), last.max(year));
    }
    let shift = (LATEST_YEAR - last.max(0)).div_euclid(100) * 100;
    let first = first.unwrap_or(0) + shift;
    (first, last.max(0) + shift, first < LIKELY_YEARS.start)
}

/// Gives a clock, or the digits of one, to the stamps that leave them out where others have them.
pub(super) fn in_one_format(labels: Labels) -> Labels {
    let clock_end = |label: &str| {
        let colon = label.find(':')?;
        Some((
            colon,
            label[colon..]
                .find(|c: char| !c.is_ascii_digit() && !":.".contains(c))
                .map_or(label.len(), |end| colon + end),
        ))
    };
    let width = |label: &str| clock_end(label).map_or(0, |(colon, end)| end - colon);
    let Some(fullest) = labels.iter().max_by_key(|label| width(label)) else { return labels };
    let Some((colon, end)) =
        clock_end(fullest).filter(|_| labels.iter().any(|label| width(label) < width(fullest)))
    else {
        return labels;
    };
    let zeros = fullest[colon..end].replace(|c: char| c.is_ascii_digit(), "0");
    let joint = if fullest[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('T') {
        'T'
    } else {
        ' '
    };
    let moment = |label: &str| Stamp::parse(label).map(|stamp| (stamp.date, stamp.clock.unwrap_or(0.0)));
    let mut uniform = Labels::default();
    for label in labels.iter() {
        let padded = match clock_end(label) {
            Some((own, end)) => format!("{}{}{}", &label[..end], &zeros[end - own..], &label[end..]),
            None => format!("{label}{joint}00{zeros}"),
        };
        uniform.push(if padded.len() == label.len() || moment(&padded) == moment(label) {
            &padded
        } else {
            label
        });
    }
    uniform
}
