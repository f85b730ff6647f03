//! The numbers that by custom stand for missing data.

/// The fill values of NetCDF, HDF and instruments.
const HUGE: [f32; 8] = [1e20, 1e30, 1e31, 1e36, 9.969_21e36, 9.9e37, 9.91e37, f32::MAX];

/// The ends of the integer types, at which a signal may also clip.
pub const INTEGER_LIMITS: [f64; 7] = [
    32_767.0,
    32_768.0,
    65_535.0,
    2_147_483_647.0,
    2_147_483_648.0,
    4_294_967_295.0,
    9.223_372_036_854_776e18,
];

/// Nines such as −99 or 999.9, a logger's −6999 or −8888, a huge fill value, or the end of an integer type.
pub fn is_usual_marker(value: f64) -> bool {
    let size = value.abs() as f32;
    // Most values show by their first digits that they need not be written out.
    let may_repeat = 10f64.powf(f64::from(size).log10().fract()) > 7.77;
    let digits = if may_repeat { size.to_string().replace('.', "") } else { String::new() };
    let is_all = |digit: char, least: usize| digits.len() >= least && digits.chars().all(|own| own == digit);
    is_all('9', 2)
        || is_all('8', 4)
        || is_all('7', 4)
        || [6999.0, 7999.0].contains(&size)
        || HUGE.contains(&size)
        || INTEGER_LIMITS.contains(&value.abs())
}

/// Whether a value is surely a marker, beside so many samples of this range. The range is empty if there are none.
pub fn is_marker_beside(value: f64, [low, high]: [f64; 2], count: usize, is_repeated: bool) -> bool {
    let distance = (low - value).max(value - high);
    if high <= low {
        // Nothing gives a scale, so only a value that nobody measures will do.
        let is_plain = (value <= -999.0 || value >= 1e20) && !INTEGER_LIMITS.contains(&-value);
        return is_plain && distance > 0.0 && value != -high && is_usual_marker(value);
    }
    // In ranges. The largest of some counts may be 999 by chance, but not twice.
    let far = match value {
        _ if INTEGER_LIMITS.contains(&value.abs()) => 1.0,
        _ if is_repeated || value < 0.0 => 0.25,
        _ => 2.0,
    };
    // The next of a few samples often lies far from them.
    distance > f64::max(far, 24.0 / count as f64) * (high - low) && is_usual_marker(value)
}
