//! A textbook FFT of any length, by splitting off the least prime factor.

use std::f64::consts::TAU;

pub type Complex = (f64, f64);

pub struct Fourier(Vec<Complex>);

impl Fourier {
    pub fn new(len: usize) -> Self {
        Self(
            (0..len).map(|j| (-TAU * j as f64 / len as f64).sin_cos()).map(|(sin, cos)| (cos, sin)).collect(),
        )
    }

    /// Unitary.
    pub fn forward(&self, samples: &[f64]) -> Vec<Complex> {
        self.unitary(samples.iter().map(|&sample| (sample, 0.0)).collect())
    }

    pub fn inverse(&self, spectrum: &[Complex]) -> Vec<f64> {
        self.unitary(spectrum.iter().map(|&(re, im)| (re, -im)).collect())
            .iter()
            .map(|value| value.0)
            .collect()
    }

    pub fn unitary(&self, values: Vec<Complex>) -> Vec<Complex> {
        let (mut out, scale) = (values.clone(), (values.len() as f64).sqrt());
        self.transform(&values, 1, &mut out, &mut values.clone());
        out.iter().map(|(re, im)| (re / scale, im / scale)).collect()
    }

    /// Of every `stride`-th value.
    fn transform(&self, values: &[Complex], stride: usize, out: &mut [Complex], parts: &mut [Complex]) {
        let len = out.len();
        match out {
            [only] => return *only = values[0],
            [sum, difference] => {
                let (a, b) = (values[0], values[stride]);
                return (*sum, *difference) = ((a.0 + b.0, a.1 + b.1), (a.0 - b.0, a.1 - b.1));
            }
            _ => {}
        }
        let factor = (2..=len).find(|factor| len.is_multiple_of(*factor)).unwrap();
        let short = len / factor;
        for (first, (part, spare)) in parts.chunks_mut(short).zip(out.chunks_mut(short)).enumerate() {
            self.transform(&values[first * stride..], stride * factor, part, spare);
        }
        for (index, out) in out.chunks_mut(short).enumerate() {
            out.copy_from_slice(&parts[..short]);
            for (first, part) in parts.chunks(short).enumerate().skip(1) {
                let mut phase = first * index % factor * short;
                for (sum, (re, im)) in out.iter_mut().zip(part) {
                    let (cos, sin) = self.0[phase * stride];
                    *sum = (sum.0 + re * cos - im * sin, sum.1 + re * sin + im * cos);
                    phase = if phase + first >= len { phase + first - len } else { phase + first };
                }
            }
        }
    }
}
