//! Lengths that an FFT is quick at.

/// The least even length from `least` on that is one of `odd_factors` times a power of two, or `usize::MAX` if none fits.
///
/// A period is part of what a report replays, so each caller keeps its own factors.
pub fn fft_length(least: usize, odd_factors: &[usize]) -> usize {
    let multiple = |&odd: &usize| least.div_ceil(odd).max(2).checked_next_power_of_two()?.checked_mul(odd);
    odd_factors.iter().filter_map(multiple).min().unwrap_or(usize::MAX)
}
