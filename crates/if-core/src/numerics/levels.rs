//! The usual size of values, some of which stand far out.

/// A power of over this many times the level is loud. The rest of an exponential law has this mean.
const LOUD: (f64, f64) = (4.0, 0.9254);

/// Of values that are not empty. They are left in another order.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = (share * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// Of none of the values, of the first, of the first two, and so on.
pub fn running_sums(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    [0.0].into_iter().chain(values.into_iter().map(|value| (sum += value, sum).1)).collect()
}

/// The mean of the powers of Gaussian noise, without what is loud among them.
pub fn calm_level(powers: &mut [f64]) -> f64 {
    const SHARE: f64 = 0.4;
    let mut level = quantile(powers, SHARE) / -(1.0 - SHARE).ln();
    for _ in 0..2 {
        let calm = powers.iter().filter(|&&power| power < LOUD.0 * level);
        let (sum, count) = calm.fold((0.0, 0.0), |(sum, count), power| (sum + power, count + 1.0));
        level = sum / count / LOUD.1;
    }
    level.min(powers.iter().sum::<f64>() / powers.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_calm_level_is_an_exponential_laws_mean_whatever_passes_through() {
        let mut powers: Vec<f64> =
            (0..4000).map(|rank| -7.0 * ((f64::from(rank) + 0.5) / 4000.0).ln()).collect();
        assert!((calm_level(&mut powers) - 7.0).abs() < 0.01);
        powers.extend([1e6; 1500]);
        assert!((calm_level(&mut powers) - 7.0).abs() < 0.3);
    }
}
