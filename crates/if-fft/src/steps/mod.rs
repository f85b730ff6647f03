//! Finds the step count in a few passes over the spectrum, however large it is.
//!
//! A stop test that holds at m holds at every later m (docs/reference/paper.md proves it), so the first
//! such m can be bracketed. A search on block sums, 64 times cheaper, says where to look first.
//! Only exact passes decide the answer.

mod measure;

use if_core::StopReason;
use if_core::engine::{Sifted, StopTest};
use measure::{Energies, WINDOW, measure};
use pulp::Arch;

use crate::spectrum::{BLOCK, Spectrum};
use crate::transform::Bins;

/// Most IMFs take about this many steps.
const USUAL_STEPS: usize = 10;

/// With fewer blocks, exact passes are cheap and block sums too coarse.
const FEWEST_BLOCKS: usize = 64;

/// After this many extrapolations, every other pass bisects, which bounds the worst case.
const TRUSTED_GUESSES: usize = 4;

pub(crate) fn find(arch: Arch, spectrum: &Spectrum, eigenvalues: &[f64], test: &StopTest) -> Sifted {
    if test.is_fixed() {
        let Energies { iterates, changes } = measure::<1>(arch, spectrum.live(), eigenvalues, test.max_steps);
        return Sifted::new(test.max_steps, changes[0].sqrt(), iterates[0].sqrt(), StopReason::MaxSteps);
    }
    let blocks = spectrum.block_energies();
    let mut guess = USUAL_STEPS;
    if blocks.len() >= FEWEST_BLOCKS {
        let padded = blocks.len().next_multiple_of(BLOCK);
        let (mut amplitudes, mut centres, zeros) = (vec![0.0; padded], vec![0.0; padded], vec![0.0; padded]);
        for (block, energy) in blocks.iter().enumerate() {
            (amplitudes[block], centres[block]) = (energy.sqrt(), eigenvalues[block * BLOCK + BLOCK / 2]);
        }
        guess = search(test, guess, |first| {
            measure::<WINDOW>(arch, Bins { re: &amplitudes, im: &zeros }, &centres, first)
        })
        .steps;
    }
    search(test, guess, |first| measure::<WINDOW>(arch, spectrum.live(), eigenvalues, first))
}

fn search(test: &StopTest, mut guess: usize, mut measure: impl FnMut(usize) -> Energies) -> Sifted {
    // The test fails at `failing` and holds at `holding`.
    let mut holding = test.max_steps.max(1);
    let mut failing = 0;
    let mut passes = 0;
    loop {
        let first =
            guess.saturating_sub(WINDOW / 2).min((holding + 1).saturating_sub(WINDOW)).max(failing + 1);
        let energies = measure(first);
        let Energies { iterates, changes } = &energies;
        let norms = |offset: usize| [iterates[offset], changes[offset], iterates[offset + 1]].map(f64::sqrt);
        match (0..WINDOW).find_map(|offset| outcome(test, first + offset, norms(offset))) {
            Some(sifted) if sifted.steps > first || first == failing + 1 => return sifted,
            // Round-off can undo what an earlier pass found, but only at a tie.
            Some(_) => holding = first,
            None => (failing, holding) = (first + WINDOW - 1, holding.max(first + WINDOW)),
        }
        passes += 1;
        let trusted = passes <= TRUSTED_GUESSES || passes % 2 == 0;
        let middle = ((failing + 1) as f64 * holding as f64).sqrt() as usize;
        guess = extrapolate(test, &energies, first).filter(|_| trusted).unwrap_or(middle);
    }
}

/// How the inner loop ends after so many steps, if it does, given ‖sₘ₋₁‖, ‖sₘ − sₘ₋₁‖ and ‖sₘ‖.
pub(crate) fn outcome(test: &StopTest, steps: usize, [before, change, after]: [f64; 3]) -> Option<Sifted> {
    let reason = match *test {
        StopTest { negligible: Some(floor), .. } if after <= floor => StopReason::Negligible,
        StopTest { relative: Some(delta), .. } if change <= delta * before => StopReason::Relative,
        StopTest { absolute: Some(delta), .. } if change < delta => StopReason::Absolute,
        _ if steps >= test.max_steps => StopReason::MaxSteps,
        _ => return None,
    };
    Some(Sifted::new(steps, change, before, reason))
}

/// Where the tested quantity would reach δ if it went on as a power of m.
fn extrapolate(test: &StopTest, energies: &Energies, first: usize) -> Option<usize> {
    let delta = test.relative.or(test.absolute)?;
    let excess = |offset: usize| {
        let scale = if test.relative.is_some() { energies.iterates[offset] } else { 1.0 };
        0.5 * (energies.changes[offset] / scale).ln() - delta.ln()
    };
    let last = (first + WINDOW - 1) as f64;
    let slope = (excess(WINDOW - 1) - excess(0)) / (last / first as f64).ln();
    (slope < 0.0).then(|| (last * (-excess(WINDOW - 1) / slope).exp()).ceil() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{engines, noise};

    fn step_by_step(bins: Bins, eigenvalues: &[f64], test: &StopTest) -> (usize, f64) {
        let mut weights: Vec<f64> = bins.re.iter().zip(bins.im).map(|(re, im)| re * re + im * im).collect();
        for steps in 1.. {
            let before = weights.iter().sum::<f64>().sqrt();
            let change =
                weights.iter().zip(eigenvalues).map(|(weight, l)| weight * l * l).sum::<f64>().sqrt();
            for (weight, eigenvalue) in weights.iter_mut().zip(eigenvalues) {
                *weight = if *weight > 1e-200 { *weight * (1.0 - eigenvalue).powi(2) } else { 0.0 };
            }
            let after = weights.iter().sum::<f64>().sqrt();
            let met = Some(change / before) <= test.relative || Some(change) < test.absolute;
            if met || Some(after) <= test.negligible || steps == test.max_steps {
                return (steps, change / before);
            }
        }
        unreachable!()
    }

    #[test]
    fn the_search_finds_what_stepping_finds_in_a_few_passes() {
        let eigenvalues: Vec<f64> = (0..4160).map(|k| (-f64::from(k) / 150.0).exp()).collect();
        let signal = noise(8300);
        let mut tests = [1, 2, 7, 1000].map(StopTest::after).to_vec();
        for (delta, cap) in
            [(0.9, 200), (0.03, 200), (0.004, 200), (1e-4, 200), (1e-4, 3), (1e-5, 1_000_000_000)]
        {
            let [mut relative, mut absolute] = [StopTest::after(cap); 2];
            (relative.relative, absolute.absolute) = (Some(delta), Some(50.0 * delta));
            tests.extend([relative, absolute]);
            relative.negligible = Some(45.0);
            tests.push(relative);
        }
        for engine in engines() {
            let spectrum = Spectrum::of(&engine, &engine.plan(signal.len()).unwrap(), &signal).unwrap();
            for test in &tests {
                let (steps, sd) = step_by_step(spectrum.live(), &eigenvalues, test);
                let found = find(engine.arch, &spectrum, &eigenvalues, test);
                assert_eq!(found.steps, steps, "{test:?}");
                assert!((found.sd / sd - 1.0).abs() < 1e-11, "{test:?}");

                // A fixed count needs no search.
                if test.is_fixed() {
                    continue;
                }
                let mut passes = 0;
                let counting = |first| {
                    passes += 1;
                    measure::<WINDOW>(engine.arch, spectrum.live(), &eigenvalues, first)
                };
                assert_eq!(search(test, 1, counting).steps, steps);
                assert!(
                    passes <= if test.negligible.is_some() { 32 } else { 6 },
                    "{passes} passes for {test:?}"
                );
            }
        }
    }
}
