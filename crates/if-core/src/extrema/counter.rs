//! Counts turning points a block at a time, in pieces that can be joined.

/// Differences per block: one bit each in a word.
const BLOCK: usize = 64;

/// The count of [`turning_points`](super::turning_points) over the samples seen so far.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TurnCounter {
    hysteresis: f64,
    turns: usize,
    /// 1 when rising, −1 when falling, and 0 until the samples span more than the hysteresis.
    direction: f64,
    /// The furthest sample in that direction since the last turn.
    extreme: f64,
    /// The span of the samples before there was a direction.
    low: f64,
    high: f64,
    /// Where the first leg began and where it turned: all that an earlier piece needs to know.
    origin: f64,
    first_turn: f64,
}

impl TurnCounter {
    pub fn new(hysteresis: f64) -> Self {
        let (low, high) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { hysteresis, turns: 0, direction: 0.0, extreme: 0.0, low, high, origin: 0.0, first_turn: 0.0 }
    }

    /// The count over consecutive pieces of a signal.
    pub fn total(pieces: impl IntoIterator<Item = Self>) -> usize {
        pieces.into_iter().reduce(Self::followed_by).map_or(0, |whole| whole.turns)
    }

    #[inline(always)]
    pub fn extend(&mut self, samples: &[f64]) {
        let mut rest = samples;
        rest.iter().take(1).for_each(|&sample| self.push(sample));
        while let Some(block) = rest.first_chunk::<{ BLOCK + 1 }>() {
            self.push_block(block);
            rest = &rest[BLOCK..];
        }
        rest.iter().for_each(|&sample| self.push(sample));
    }

    /// `block[0]` has been pushed already.
    #[inline(always)]
    fn push_block(&mut self, block: &[f64; BLOCK + 1]) {
        let mut rises = 0u64;
        for i in 0..BLOCK {
            rises |= u64::from(block[i + 1] > block[i]) << i;
        }
        let mut reversals = (rises ^ (rises >> 1)) & (u64::MAX >> 1);
        let steep = |i: usize| (block[i + 1] - block[i]).abs() > self.hysteresis;
        if reversals.count_ones() > 2 && self.turns > 0 && (0..BLOCK).fold(true, |all, i| all & steep(i)) {
            // Every step clears the hysteresis, so every reversal is a turn.
            self.push(block[1]);
            self.turns += reversals.count_ones() as usize;
            self.direction = if rises >> (BLOCK - 1) == 1 { 1.0 } else { -1.0 };
            self.extreme = block[BLOCK];
            return;
        }
        // Between reversals the signal is monotonic, so only its ends matter.
        while reversals != 0 {
            self.push(block[reversals.trailing_zeros() as usize + 1]);
            reversals &= reversals - 1;
        }
        self.push(block[BLOCK]);
    }

    #[inline(always)]
    fn push(&mut self, sample: f64) {
        let advance = (sample - self.extreme) * self.direction;
        if advance > 0.0 {
            self.extreme = sample;
        } else if -advance > self.hysteresis {
            if self.turns == 0 {
                self.first_turn = self.extreme;
            }
            self.turns += 1;
            (self.direction, self.extreme) = (-self.direction, sample);
        } else if self.direction == 0.0 {
            (self.low, self.high) = (self.low.min(sample), self.high.max(sample));
            if self.high - self.low > self.hysteresis {
                (self.direction, self.origin) =
                    if sample == self.high { (1.0, self.low) } else { (-1.0, self.high) };
                self.extreme = sample;
            }
        }
    }

    /// The count over both pieces.
    pub fn followed_by(mut self, next: Self) -> Self {
        if next.direction == 0.0 {
            self.push(next.low);
            self.push(next.high);
            return self;
        }
        // After one leg longer than the hysteresis, both counters are in the same state.
        self.push(next.origin);
        self.push(if next.turns == 0 { next.extreme } else { next.first_turn });
        Self { turns: self.turns + next.turns, direction: next.direction, extreme: next.extreme, ..self }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::extrema::turning_points;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_pieces_count_as_the_plain_definition(
            steps in prop::collection::vec(-3i32..=3, 1..700),
            plateaus: bool,
            hysteresis in prop::sample::select(vec![0.0, 0.5, 1.0, 2.5, 8.0, 30.0]),
            piece in 1usize..400,
        ) {
            let walk = steps.iter().scan(0.0, |level, &step| {
                *level += f64::from(if step == 0 && !plateaus { 1 } else { step });
                Some(*level)
            });
            let signal: Vec<f64> = walk.collect();
            let pieces = signal.chunks(piece).map(|samples| {
                let mut counter = TurnCounter::new(hysteresis);
                samples.chunks(150).for_each(|tile| counter.extend(tile));
                counter
            });
            prop_assert_eq!(TurnCounter::total(pieces), turning_points(&signal, hysteresis).len());
        }
    }
}
