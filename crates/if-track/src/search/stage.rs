//! How closely lines may follow the signal, before and after all have been found.

use super::line::Freedom;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// There may be more lines, which must not pass for modulation. So all that is left near a line
    /// counts as noise, and only what is within about a twentieth of its frequency can pay for knots.
    Cautious,
    /// Only the background counts as noise.
    Bold,
}

impl Stage {
    /// In noise of this variance.
    pub fn freedom(self, noise: f64) -> Freedom {
        match self {
            Self::Cautious => {
                Freedom { price: 6.0 * noise, shortest: [1.0, 2.0], shortest_held: 40.0, least_points: 256 }
            }
            Self::Bold => {
                Freedom { price: 5.0 * noise, shortest: [0.25, 1.0], shortest_held: 1.0, least_points: 1024 }
            }
        }
    }
}
