//! To and from the caller's type.

use if_core::{Error, Result, Sample};

pub(super) fn widen<T: Sample>(samples: &[T], out: &mut [f64]) {
    out.iter_mut().zip(samples).for_each(|(wide, &sample)| *wide = sample.into());
}

/// A component can be larger than its signal, and so too large for `f32`.
pub(super) fn narrow<T: Sample>(values: &[f64], out: &mut [T]) -> Result<()> {
    let mut all_fit = true;
    for (sample, &value) in out.iter_mut().zip(values) {
        *sample = T::nearest(value);
        all_fit &= (*sample).into().is_finite();
    }
    if all_fit {
        return Ok(());
    }
    let size = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let rule = "within the range of f32; rescale the signal, or use f64";
    Err(Error::setting("the size of a component", format_args!("{size:e}"), rule))
}
