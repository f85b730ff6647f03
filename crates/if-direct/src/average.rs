//! One step of the inner loop.

use if_core::{Result, vectorised};

/// Averages computed together, so that their sums stay in vector registers.
const BLOCK: usize = 32;

/// Blocks between two chances to cancel.
const BLOCKS_PER_CHECKPOINT: usize = 512;

/// s ← s − w ∗ s on a period or between zeros, for one-sided `taps`. Returns ‖w ∗ s‖.
pub(crate) fn subtract_moving_average(
    signal: &mut [f64],
    taps: &[f64],
    is_periodic: bool,
    checkpoint: &mut dyn FnMut() -> Result<()>,
) -> Result<f64> {
    let (n, reach) = (signal.len(), taps.len() - 1);
    let zeros = vec![0.0; if is_periodic { 0 } else { reach }];
    let (before, after) =
        if is_periodic { (&signal[n - reach..], &signal[..reach]) } else { (&zeros[..], &zeros[..]) };
    let padded = [before, signal, after, &[0.0; BLOCK]].concat();
    let mut energy = 0.0;
    for (index, block) in signal.chunks_mut(BLOCK).enumerate() {
        if index % BLOCKS_PER_CHECKPOINT == 0 {
            checkpoint()?;
        }
        let window = &padded[index * BLOCK..][..2 * reach + BLOCK];
        let averages = vectorised!(moving_averages(window, taps));
        for (sample, average) in block.iter_mut().zip(averages) {
            *sample -= average;
            energy += average * average;
        }
    }
    Ok(energy.sqrt())
}

#[inline(always)]
fn moving_averages(window: &[f64], taps: &[f64]) -> [f64; BLOCK] {
    let centre = taps.len() - 1;
    let mut sums: [f64; BLOCK] = std::array::from_fn(|i| taps[0] * window[centre + i]);
    for j in 1..taps.len() {
        let (tap, left, right) = (taps[j], &window[centre - j..][..BLOCK], &window[centre + j..][..BLOCK]);
        for i in 0..BLOCK {
            sums[i] += tap * (left[i] + right[i]);
        }
    }
    sums
}
