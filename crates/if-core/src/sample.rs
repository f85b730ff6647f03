//! The types in which samples come and go.

/// `f32` or `f64`. Either way, the work is done in `f64`.
pub trait Sample: bytemuck::Pod + Default + Into<f64> + Send + Sync {
    /// The nearest to this.
    fn nearest(value: f64) -> Self;
}

impl Sample for f32 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value as Self
    }
}

impl Sample for f64 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value
    }
}
