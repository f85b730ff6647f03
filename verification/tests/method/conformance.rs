//! The published test of an engine: ours pass it, and none with a fault does.

use if_core::engine::{Checkpoint, Engine, Sifted, Sifter, StopTest, check};
use if_core::{Boundary, Filter, Result, StopRule};
use proptest::prelude::*;

use crate::agreement::assert_agreement;
use crate::cases::*;

#[test]
fn our_engines_conform() {
    for engine in engines() {
        check(&*engine).unwrap_or_else(|fault| panic!("{}: {fault}", engine.name()));
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    None,
    StepTooMany,
    LongerMask,
    IgnoresGamma,
    IgnoresStart,
    HalvesEnergies,
    SwallowsCancel,
}

struct Faulty(Fault, if_direct::DirectEngine);
struct FaultySifter<'a>(Fault, Box<dyn Sifter + 'a>);

impl Engine for Faulty {
    fn name(&self) -> &'static str {
        "faulty"
    }

    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        Ok(Box::new(FaultySifter(self.0, self.1.open(period)?)))
    }
}

impl Sifter for FaultySifter<'_> {
    fn sift(&mut self, filter: &Filter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        match self.0 {
            Fault::StepTooMany if test.is_fixed() => {
                self.1.sift(filter, &StopTest::after(test.max_steps + 1), checkpoint)
            }
            Fault::LongerMask => {
                let longer = Filter::new(
                    filter.shape(),
                    filter.scaling(),
                    filter.mask_length() + 1e-5,
                    filter.period(),
                )?;
                self.1.sift(&longer, test, checkpoint)
            }
            Fault::SwallowsCancel => self.1.sift(filter, test, &mut |steps| checkpoint(steps).or(Ok(()))),
            _ => self.1.sift(filter, test, checkpoint),
        }
    }

    fn subtract(&mut self, gamma: Option<f64>) -> Result<()> {
        self.1.subtract(gamma.filter(|_| self.0 != Fault::IgnoresGamma))
    }

    fn read_remainder(&self, start: usize, out: &mut [f64]) {
        self.1.read_remainder(if self.0 == Fault::IgnoresStart { 0 } else { start }, out);
    }

    fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        let share = if self.0 == Fault::HalvesEnergies { 0.5 } else { 1.0 };
        self.1.band_energies(edges).iter().map(|energy| share * energy).collect()
    }
}

#[test]
fn a_faulty_engine_does_not() {
    use Fault::*;
    for fault in [None, StepTooMany, LongerMask, IgnoresGamma, IgnoresStart, HalvesEnergies, SwallowsCancel] {
        let outcome = check(&Faulty(fault, if_direct::DirectEngine::new()));
        assert_eq!(outcome.is_ok(), fault == None, "{fault:?}: {outcome:?}");
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn the_loop_and_the_matrix_agree_between_zeros((kind, samples, seed) in signals(50), settings in settings(false)) {
        let settings = settings.with_boundary(Boundary::Zero).with_max_imfs(6);
        assert_agreement(&engines()[1..], &[&signal(kind, samples, seed)], &settings);
    }

    #[test]
    fn engines_agree_on_the_one_step_rules((kind, samples, seed) in signals(50), settings in settings(false), tau in 0.5..0.99) {
        let ([fft, direct, matrix], signal) = (engines(), signal(kind, samples, seed));
        let all = [fft, matrix, direct];
        assert_agreement(&all, &[&signal], &settings.clone().with_stop_rules([StopRule::Dfif { tau, kappa: 0.56 }]));
        assert_agreement(&all[..2], &[&signal], &settings.with_stop_rules([StopRule::Htfif(tau)]));
    }
}
