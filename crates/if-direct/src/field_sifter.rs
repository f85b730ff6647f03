//! The same loop on a field. The moving average is two passes of the base filter.

use if_core::Result;
use if_core::engine::{
    Axes, Checkpoint, Corner, FieldFilter, FieldSifter, Rings, Sifted, StopTest, cells, ring_energies,
};

use crate::{DirectSifter, norm};

pub(crate) struct DirectFieldSifter {
    pub values: DirectSifter,
    pub period: Axes,
}

impl FieldSifter for DirectFieldSifter {
    fn sift(&mut self, filter: &FieldFilter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        let period = self.period;
        let taps: Vec<(Axes, f64)> = cells(period).zip(filter.taps()).filter(|tap| tap.1 != 0.0).collect();
        self.values.inner_loop(test, &mut |imf, steps| {
            let once = convolved(imf, &taps, period, &mut || checkpoint(steps))?;
            let average = convolved(&once, &taps, period, &mut || checkpoint(steps))?;
            imf.iter_mut().zip(&average).for_each(|(value, average)| *value -= average);
            Ok(norm(&average))
        })
    }

    fn subtract(&mut self, corner: Corner) -> Result<()> {
        if_core::engine::Sifter::subtract(&mut self.values, None)?;
        corner.replace_from(&self.values.remainder, self.period);
        Ok(())
    }

    fn ring_energies(&self, rings: &Rings) -> Vec<f64> {
        ring_energies(&self.values.remainder, self.period, rings)
    }
}

fn convolved(
    values: &[f64],
    taps: &[(Axes, f64)],
    period: Axes,
    checkpoint: &mut dyn FnMut() -> Result<()>,
) -> Result<Vec<f64>> {
    let mut sums = vec![0.0; values.len()];
    for (line, sums) in sums.chunks_mut(period[2]).enumerate() {
        checkpoint()?;
        for ([first, middle, last], weight) in taps {
            let other = (line / period[1] + first) % period[0] * period[1] + (line + middle) % period[1];
            let (before, after) = values[other * period[2]..][..period[2]].split_at(*last);
            let (near, far) = sums.split_at_mut(after.len());
            for (sums, values) in [(near, after), (far, before)] {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
        }
    }
    Ok(sums)
}
