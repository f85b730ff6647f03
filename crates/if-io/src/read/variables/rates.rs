//! Rates that a file gives by convention.

use crate::Sampling;
use crate::table::Column;

const RATES: [&str; 12] = [
    "fs",
    "sampleratehz",
    "sr",
    "srate",
    "sfreq",
    "fsamp",
    "fsample",
    "samplerate",
    "samplingrate",
    "samplingfreq",
    "samplingfrequency",
    "samplefrequency",
];

pub(in crate::read) fn is_rate(name: &str) -> bool {
    RATES.contains(&name.to_lowercase().replace(['_', ' '], "").as_str())
}

/// A scalar such as `Fs` is by convention the rate in hertz. It holds for the signals of the
/// innermost struct or group around it that has any, or of the whole file; the nearest one counts.
pub(in crate::read) fn give_rates(columns: &mut [Column]) {
    let scope = |name: &str| name.rfind(['.', '/']).map_or(String::new(), |dot| name[..=dot].into());
    let is_in = |column: &Column, scope: &str| column.len() > 1 && column.names[0].starts_with(scope);
    let stated = |column: &Column| {
        let (mut own, [rate]) = (scope(&column.names[0]), column.values[..].try_into().ok()?);

        let (rate, depth): (f64, _) = (rate, own.len());
        (is_rate(&column.names[0][own.len()..]) && rate > 0.0 && rate.recip().is_normal()).then_some(())?;
        while !own.is_empty() && !columns.iter().any(|other| is_in(other, &own)) {
            own = scope(&own[..own.len() - 1]);
        }
        Some((own, depth, rate))
    };
    let rates: Vec<(String, usize, f64)> = columns.iter().filter_map(stated).take(256).collect();
    for column in columns {
        let nearest = rates
            .iter()
            .filter(|rate| is_in(column, &rate.0))
            .min_by_key(|rate| (usize::MAX - rate.0.len(), rate.1));
        column.sampling = column.sampling.take().or(nearest.map(|rate| Sampling::new(rate.2.recip(), "s")));
    }
}
