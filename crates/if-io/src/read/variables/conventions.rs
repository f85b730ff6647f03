//! The Climate and Forecast conventions: packed values, missing ones, and times since a date.

use std::collections::HashMap;

use jiff::{SignedDuration, civil};

use super::Variable;
use crate::read::binary::{Encoding, Kind};
use crate::{Labels, Sampling, markers};

pub(in crate::read) enum Attribute {
    Text(String),
    Integers(Vec<f64>),
    Floats(Vec<f64>),
}

/// A variable's attributes.
#[derive(Default)]
pub(in crate::read) struct Conventions(pub HashMap<String, Attribute>);

/// From stored values to physical ones.
pub(in crate::read) struct Packing {
    /// What a negative integer is short by, if it is meant as unsigned.
    wrap: f64,
    missing: Vec<f64>,
    /// Before and after scaling.
    valid: [[f64; 2]; 2],
    scale: f64,
    offset: f64,
}

impl Conventions {
    pub fn text(&self, name: &str) -> Option<&str> {
        if let Some(Attribute::Text(text)) = self.0.get(name) {
            Some(text.trim_matches(['\0', ' ']))
        } else {
            None
        }
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        match self.0.get(name) {
            Some(Attribute::Integers(values) | Attribute::Floats(values)) => values.clone(),
            Some(Attribute::Text(text)) => text.trim_matches(['\0', ' ']).parse().into_iter().collect(),
            None => Vec::new(),
        }
    }

    /// NetCDF marks what was never written by a value of its own, but not among bytes.
    pub fn packing(&self, Encoding { kind, size, .. }: Encoding, is_netcdf: bool) -> Packing {
        let first = |name: &str| self.numbers(name).first().copied();
        let is_unsigned = self.text("_Unsigned").is_some_and(|word| word.eq_ignore_ascii_case("true"));
        let count = (8.0 * size as f64).exp2();
        let wrap = if is_unsigned && kind == Kind::Signed { count } else { 0.0 };
        let unwritten = match kind {
            Kind::Float => 9.969_209_968_386_869e36,
            Kind::Signed => 1.0 - count / 2.0,
            Kind::Unsigned => count - 1.0,
        };
        let has_default = is_netcdf && size > 1 && wrap == 0.0;
        let fill = if has_default && !self.0.contains_key("_FillValue") {
            vec![unwritten]
        } else {
            self.numbers("_FillValue")
        };
        let (scale, offset) = (first("scale_factor").unwrap_or(1.0), first("add_offset").unwrap_or(0.0));
        let mut valid = [[f64::NEG_INFINITY, f64::INFINITY]; 2];
        for (name, place, side) in
            [("valid_range", 0, 0), ("valid_range", 1, 1), ("valid_min", 0, 0), ("valid_max", 0, 1)]
        {
            let bounds = self.numbers(name);
            let Some(&bound) = bounds.get(place) else { continue };
            // Some archives give the range of packed integers in physical units, as numbers that no such integer is.
            let is_an_integer = |bound: &f64| bound.fract() == 0.0 && (-count / 2.0..count).contains(bound);
            match kind {
                Kind::Float => valid[0][side] = if size == 4 { f64::from(bound as f32) } else { bound },
                _ if matches!(self.0[name], Attribute::Integers(_)) || bounds.iter().all(is_an_integer) => {
                    valid[0][side] = if bound < 0.0 { bound + wrap } else { bound };
                }
                _ => valid[1][side] = bound + [-0.5, 0.5][side] * scale.abs(),
            }
        }
        Packing { wrap, missing: [fill, self.numbers("missing_value")].concat(), valid, scale, offset }
    }

    /// Gives a variable its unit and its rate.
    pub fn describe(&self, variable: &mut Variable) {
        let unit = self.text("units").or(self.text("unit")).filter(|unit| !unit.is_empty());
        variable.unit = variable.unit.take().or(unit.map(String::from));
        variable.calendar = self.text("calendar").map(str::to_lowercase);
        variable.sampling = self.sampling();
    }

    pub fn sampling(&self) -> Option<Sampling> {
        let step = |name: &String| {
            let [value] = self.numbers(name)[..] else { return None };
            let step = if super::is_rate(name) {
                value.recip()
            } else if name == "Xspacing" {
                value
            } else {
                return None;
            };
            (step > 0.0 && step.is_normal()).then_some(step)
        };
        self.0.keys().filter_map(step).min_by(f64::total_cmp).map(|step| Sampling::new(step, "s"))
    }

    /// The variables that it names as describing it.
    pub fn auxiliaries(&self) -> Vec<String> {
        let lists = ["bounds", "climatology", "coordinates", "grid_mapping", "ancillary_variables"];
        lists
            .into_iter()
            .filter_map(|name| self.text(name))
            .flat_map(str::split_whitespace)
            .map(String::from)
            .collect()
    }
}

impl Packing {
    pub fn unpacked(&self, mut values: Vec<f64>) -> Vec<f64> {
        markers::mark(&mut values, &self.missing, false);
        let is_outside = |value: f64, [low, high]: [f64; 2]| value < low || value > high;
        for value in &mut values {
            let stored = if *value < 0.0 { *value + self.wrap } else { *value };
            let physical = stored * self.scale + self.offset;
            *value = if is_outside(stored, self.valid[0]) || is_outside(physical, self.valid[1]) {
                f64::NAN
            } else {
                physical
            };
        }
        values
    }
}

/// ISO dates for values in a unit such as `hours since 1900-1-1`. `None` if they are not Gregorian dates, and so stay numbers.
pub(in crate::read) fn stamps(values: &[f64], unit: &str, calendar: Option<&str>) -> Option<Labels> {
    let (unit, origin) = unit.split_once(" since ")?;
    let seconds = match unit.trim().to_lowercase().trim_end_matches('s') {
        "week" => 604_800.0,
        "day" | "d" => 86_400.0,
        "hour" | "hr" | "h" => 3600.0,
        "minute" | "min" => 60.0,
        "second" | "sec" | "" => 1.0,
        "millisecond" | "msec" | "m" => 1e-3,
        "microsecond" | "u" => 1e-6,
        "nanosecond" | "n" => 1e-9,
        _ => return None,
    };
    let is_mixed = match calendar.unwrap_or("standard") {
        "standard" | "gregorian" => true,
        "proleptic_gregorian" => false,
        _ => return None,
    };
    let origin = date_and_time(origin, is_mixed)?;
    // The coarsest tick that hides nothing but round-off: a count of days has few digits left for microseconds.
    let shortest = values
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .filter(|&step| step > 0.0)
        .fold(f64::MAX, f64::min);
    let largest = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let allowed = (1e-4 * shortest).max(4.0 * f64::EPSILON * largest) * seconds;
    let error =
        |value: &f64, tick: f64| (value * (seconds / tick) - (value * (seconds / tick)).round()).abs() * tick;
    let mut ticks = (0..if seconds > 1.0 { 7 } else { 4 }).rev().map(|power| 10i64.pow(power));
    let tick = ticks
        .find(|&tick| values.iter().all(|value| error(value, tick as f64 * 1e-9) <= allowed))
        .unwrap_or(1);
    let moment = |value: &f64| {
        let count = Some((value * (seconds * 1e9 / tick as f64)).round())
            .filter(|count| count.abs() < 1e24 / tick as f64)?;
        crate::time::nanoseconds_after(origin, count as i128 * i128::from(tick))
            .filter(|moment| moment.year() > 1582)
    };
    let moments = values.iter().map(moment).collect::<Option<Vec<_>>>()?;
    Some(crate::time::in_iso(moments.iter().copied().map(Some))).filter(|_| !values.is_empty())
}

/// In UTC. In the mixed calendar, a date before the reform of 1582 is Julian.
fn date_and_time(text: &str, is_mixed: bool) -> Option<civil::DateTime> {
    let moment = crate::time::year_first(text)?;
    let century = i32::from(moment.year() - i16::from(moment.month() < 3)).div_euclid(100);
    let is_julian = is_mixed && moment.date() < civil::date(1582, 10, 15);
    let lag = if is_julian { century - century.div_euclid(4) - 2 } else { 0 };
    moment.checked_add(SignedDuration::from_hours(24 * i64::from(lag))).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_since_a_date() {
        let first = |value: f64, unit: &str, calendar| {
            stamps(&[value], unit, calendar).and_then(|labels| labels.iter().next().map(String::from))
        };
        // The start of the NCEP reanalysis, as its older files give it.
        assert_eq!(first(17_067_072.0, "hours since 1-1-1 00:00:0.0", None).unwrap(), "1948-01-01");
        // The example of the conventions' section 4.4.
        assert_eq!(
            first(0.0, "seconds since 1992-10-8 15:15:42.5 -6:00", None).unwrap(),
            "1992-10-08T21:15:42.5"
        );
        assert_eq!(
            first(1.5, "days since 2000-02-28T00:00:00Z", Some("proleptic_gregorian")).unwrap(),
            "2000-02-29T12:00:00"
        );
        assert_eq!(
            first(1.0, "days since 2000-01-01", Some("360_day")).or(first(
                1.0,
                "months since 1960-01-01",
                None
            )),
            None
        );
    }
}
