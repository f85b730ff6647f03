//! A field's axes: their lengths, spacing and boundaries.

use super::Axes;
use crate::error::require;
use crate::numerics::fft_length;
use crate::{Boundary, Error, MaskRule, Result, Settings, StopRule, forbid};

/// Of each other axis, so many lines along one are looked at in an image, and the root of that in a volume.
const SAMPLED_LINES: [usize; 2] = [64, 10];

/// The spacings may differ by this factor.
const MOST_ANISOTROPY: f64 = 1e4;

#[derive(Clone)]
pub(crate) struct Geometry {
    pub shape: Axes,
    pub period: Axes,
    pub spacing: [f64; 3],
    pub boundaries: [Boundary; 3],
}

/// The cells in one period of a field of this shape, once it is extended.
///
/// # Errors
/// If the settings do not suit such a field.
pub fn field_period(shape: &[usize], settings: &Settings) -> Result<usize> {
    Ok(super::cell_count(Geometry::new(shape, settings)?.period))
}

impl Geometry {
    pub fn new(shape: &[usize], settings: &Settings) -> Result<Self> {
        require((1..=3).contains(&shape.len()), "the field's shape", shape, "of 2 or 3 axes")?;
        if shape.contains(&0) {
            return Err(Error::EmptySignal);
        }
        refuse_what_needs_a_signal(settings)?;
        let (spacing, boundaries, rule) = (
            &settings.spacing,
            &settings.axis_boundaries,
            format!("one for all {0} axes, or one for each", shape.len()),
        );
        require([0, 1, shape.len()].contains(&spacing.len()), "spacing", spacing, &rule)?;
        require([0, 1, shape.len()].contains(&boundaries.len()), "boundary", boundaries, &rule)?;
        let (least, most) =
            spacing.iter().fold((f64::INFINITY, 0.0f64), |(a, b), &step| (a.min(step), b.max(step)));
        let is_valid =
            spacing.iter().all(|step| (1e-30..1e30).contains(step)) && most <= MOST_ANISOTROPY * least;
        require(is_valid, "spacing", spacing, "from 1e-30 to 1e30, and within a factor of 10,000")?;

        let mut geometry =
            Self { shape: [1; 3], period: [1; 3], spacing: [1.0; 3], boundaries: [Boundary::Periodic; 3] };
        for (place, axis) in (0..3).rev().zip((0..shape.len()).rev().filter(|&axis| shape[axis] > 1)) {
            let boundary = *boundaries.get(axis).or(boundaries.first()).unwrap_or(&settings.boundary);
            (geometry.shape[place], geometry.boundaries[place]) = (shape[axis], boundary);
            geometry.spacing[place] = *spacing.get(axis).or(spacing.first()).unwrap_or(&1.0);
            geometry.period[place] =
                if predicts(boundary) { predicted_period(shape[axis]) } else { boundary.period(shape[axis]) };
        }
        // A lone cell has no axis, and its masks must still suit the spacing that was given.
        if geometry.axes().is_empty() && !spacing.is_empty() {
            geometry.spacing = [least.max(1.0); 3];
        }
        Ok(geometry)
    }

    /// Those that are longer than 1.
    pub fn axes(&self) -> std::ops::Range<usize> {
        self.shape.iter().take_while(|&&length| length == 1).count()..3
    }

    pub fn finest_spacing(&self) -> f64 {
        self.axes().map(|axis| self.spacing[axis]).reduce(f64::min).unwrap_or(self.spacing[0])
    }

    /// Of these lengths, in the unit of the spacing.
    pub fn longest(&self, lengths: Axes) -> f64 {
        self.axes()
            .map(|axis| lengths[axis] as f64 * self.spacing[axis])
            .fold(self.finest_spacing(), f64::max)
    }

    /// Evenly spread lines along `axis`. A flip of the field gives the same ones.
    pub fn sampled_lines(&self, values: &[f64], axis: usize) -> Vec<Vec<f64>> {
        let most = SAMPLED_LINES[usize::from(self.axes().len() == 3)];
        let spread = |length: usize| -> Vec<usize> {
            let near = |line: usize| (2 * line + 1) * length / (2 * most);
            let line =
                |line: usize| if 2 * line < most { near(line) } else { length - 1 - near(most - 1 - line) };
            if length <= most { (0..length).collect() } else { (0..most).map(line).collect() }
        };
        let ([one, other], strides) =
            ([[1, 2], [0, 2], [0, 1]][axis], [self.shape[1] * self.shape[2], self.shape[2], 1]);
        let starts = spread(self.shape[one]).into_iter().flat_map(|i| {
            spread(self.shape[other]).into_iter().map(move |j| i * strides[one] + j * strides[other])
        });
        let (starts, length): (Vec<usize>, _) = (starts.collect(), self.shape[axis]);
        if axis == 2 {
            return starts.into_iter().map(|start| values[start..][..length].to_vec()).collect();
        }
        // Side by side, in the order of memory.
        let mut lines = vec![vec![0.0; length]; starts.len()];
        for place in 0..length {
            let across = &values[place * strides[axis]..];
            lines.iter_mut().zip(&starts).for_each(|(line, &start)| line[place] = across[start]);
        }
        lines
    }
}

pub(super) fn predicts(boundary: Boundary) -> bool {
    matches!(boundary, Boundary::Predict | Boundary::PredictCurve)
}

/// Half as long again, or up to twice for a short side, with small prime factors only.
fn predicted_period(length: usize) -> usize {
    fft_length(length.saturating_add((length / 2).max(length.min(48))), &[1, 3, 5, 7, 9, 15, 25, 27])
}

fn refuse_what_needs_a_signal(settings: &Settings) -> Result<()> {
    let is_plain = matches!(settings.mask_rule, MaskRule::Gap | MaskRule::Extrema | MaskRule::Given(_));
    require(is_plain, "mask_rule", &settings.mask_rule, "gap or extrema for a field")?;
    let unknown = settings.stop_rules.iter().find_map(|rule| match rule {
        StopRule::APriori(_) => Some("a-priori"),
        StopRule::Dfif { .. } => Some("dfif"),
        StopRule::Htfif(_) => Some("htfif"),
        _ => None,
    });
    let name = unknown.unwrap_or_default();
    require(
        unknown.is_none(),
        "stop_rule",
        format_args!("{name}"),
        "gap, relative, absolute or fixed for a field",
    )?;
    let has_zero =
        settings.axis_boundaries.iter().chain([&settings.boundary]).any(|own| *own == Boundary::Zero);
    forbid(has_zero, "boundary", "zero", "other than zero for a field")?;
    forbid(settings.gamma.is_some(), "gamma", "given", "left out for a field")?;
    require(settings.scaling == crate::Scaling::Linear, "scaling", settings.scaling, "linear for a field")?;
    forbid(!settings.seasons.is_empty(), "seasons", "given", "left out for a field")?;
    forbid(!settings.curve_rule.allows_fixed(), "preset", "adaptive", "default, fixed or paper for a field")
}
