//! The types in which samples come and go.

use if_core::{Error, Result};

mod sealed {
    pub trait Sealed: Copy + Into<f64> {
        fn nearest(value: f64) -> Self;
    }
}

/// `f32` or `f64`. Either way, the work is done in `f64`.
pub trait Sample: sealed::Sealed {}

impl Sample for f32 {}
impl Sample for f64 {}

impl sealed::Sealed for f32 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl sealed::Sealed for f64 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value
    }
}

pub(super) fn widen<T: Sample>(samples: &[T], out: &mut [f64]) {
    out.iter_mut().zip(samples).for_each(|(wide, &sample)| *wide = sample.into());
}

/// A row can be larger than its signal, and so too large for `f32`.
pub(super) fn narrow<T: Sample>(values: &[f64], out: &mut [T]) -> Result<()> {
    let mut all_fit = true;
    for (sample, &value) in out.iter_mut().zip(values) {
        *sample = T::nearest(value);
        all_fit &= (*sample).into().is_finite();
    }
    if all_fit {
        return Ok(());
    }
    Err(Error::Setting {
        name: "the size of a row",
        value: format!("{:e}", values.iter().fold(0.0, |most: f64, value| most.max(value.abs()))),
        rule: "within the range of f32; rescale the signal, or use f64".into(),
    })
}
