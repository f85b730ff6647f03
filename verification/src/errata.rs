//! Slips in the paper's text, of which none affects a theorem, and remarks on what lies outside its
//! assumptions. Each is shown by a number or two.

use std::f64::consts::{PI, TAU};

use if_core::{Engine, Filter, MaskRule, Scaling, Settings, Shape, find_extrema};

use crate::discrete::Subject;
use crate::measurements::{Probe, Values, labelled};
use crate::signals::{add, noise, tone};
use crate::uses::Uses;
use crate::window::Window;

/// Names under which remarks were released, and which still select them.
pub(crate) const FORMER_NAMES: [(&str, &str); 2] =
    [("remark-stall", "slip-stall"), ("remark-minus-one", "slip-minus-one")];

pub(crate) const ALL: &[Probe] = &[
    Probe {
        name: "slip-triangle",
        uses: Uses::NOTHING,
        statement: "the triangular filter's transform has 1/L², and zeros at the multiples of 1/L",
        values: |_| triangle(),
    },
    Probe {
        name: "slip-support",
        uses: Uses::NOTHING,
        statement: "h on [-l/4, l/4], convolved with itself, reaches l/2 (l = 100)",
        values: |_| support(),
    },
    Probe {
        name: "slip-quadratic",
        uses: Uses::NOTHING,
        statement: "t² takes one value at ±½, so it has no inverse; t|t| does",
        values: |_| {
            labelled([
                ("t² at -½", (-0.5f64).powi(2)),
                ("t² at ½", 0.5f64.powi(2)),
                ("t|t| at -½", -0.5 * (-0.5f64).abs()),
            ])
        },
    },
    Probe {
        name: "slip-transpose",
        uses: Uses::NOTHING,
        statement: "the eigenvectors are complex, so Uᵀ must be the conjugate transpose (n = 8)",
        values: |_| transpose(),
    },
    Probe {
        name: "slip-cosine",
        uses: Uses::NOTHING,
        statement: "the line before the cosine formula has a wrong sign; the formula is right: λ₀ (n = 9)",
        values: |_| cosine(),
    },
    Probe {
        name: "slip-zero-entries",
        uses: Uses::NOTHING,
        statement: "the middle half of W's first row vanishes for l ≤ (n-1)/4, not (n-1)/2: its sum (n = 101)",
        values: |_| zero_entries(),
    },
    Probe {
        name: "remark-even-n",
        uses: Uses::NOTHING,
        statement: "a remark, not an error: the paper assumes odd n, and for even n the cosine formula has a middle term: λ₀ (n = 8)",
        values: |_| even_n(),
    },
    Probe {
        name: "remark-stall",
        uses: Uses::NOTHING,
        statement: "a remark, not an error: the extrema formula can go on giving IMFs, but Theorem 3 counts only those over η: IMFs of two tones, at most 200",
        values: |_| stall(),
    },
    Probe {
        name: "remark-minus-one",
        uses: Uses::NOTHING,
        statement: "a remark, not an error: λ = -1 needs both c₀ = 0 and even n, and the paper assumes odd n: the least eigenvalue for taps 1, 0, 1",
        values: |_| minus_one(),
    },
];

fn triangle() -> Values {
    let response =
        |half_support, frequency| Window::new(&Shape::Triangular, half_support).response(frequency);
    let printed = |half_support: f64, frequency: f64| {
        (half_support * PI * frequency).sin().powi(2) / (PI * frequency).powi(2) / half_support
    };
    labelled([
        ("ŵ(¼), L = 2", response(2.0, 0.25)),
        ("as printed", printed(2.0, 0.25)),
        ("ŵ(½), L = 1", response(1.0, 0.5)),
        ("ŵ(½), L = 2", response(2.0, 0.5)),
    ])
}

fn support() -> Values {
    let filter = Filter::new(&Shape::Triangular, Scaling::Linear, 50.0, 1000)?;
    labelled([
        ("reach of h", filter.base_taps().len() as f64 - 1.0),
        ("reach of h * h", filter.taps().len() as f64 - 1.0),
    ])
}

fn transpose() -> Values {
    let entries = || (0..8).map(|j| (-TAU * f64::from(j) / 8.0).sin_cos());
    let plain = entries()
        .map(|(sin, cos)| cos * cos - sin * sin)
        .sum::<f64>()
        .hypot(entries().map(|(sin, cos)| 2.0 * sin * cos).sum());
    labelled([
        ("u₁ᵀu₁", plain / 8.0),
        ("u₁*u₁", entries().map(|(sin, cos)| cos * cos + sin * sin).sum::<f64>() / 8.0),
    ])
}

fn cosine() -> Values {
    let row = Filter::new(&Shape::Triangular, Scaling::Linear, 5.0, 9)?.first_row();
    // At j = 0 every exponential is 1.
    let with_sign = |sign: f64| row[0] + (1.0 + sign) * row[1..=4].iter().sum::<f64>();
    labelled([
        ("true", row.iter().sum()),
        ("with the printed minus", with_sign(-1.0)),
        ("by the formula", with_sign(1.0)),
    ])
}

fn even_n() -> Values {
    let row = Filter::new(&Shape::Triangular, Scaling::Linear, 5.0, 8)?.first_row();
    labelled([
        ("true", row.iter().sum()),
        ("without the middle term", row[0] + 2.0 * row[1..4].iter().sum::<f64>()),
    ])
}

fn zero_entries() -> Values {
    let middle = |mask_length| {
        Filter::new(&Shape::Triangular, Scaling::Linear, mask_length, 101)
            .map(|filter| filter.first_row()[25..=75].iter().sum())
    };
    labelled([("l = 25", middle(25.0)?), ("l = 50", middle(50.0)?)])
}

fn stall() -> Values {
    let (engine, settings) = (if_fft::FftEngine::new(), Settings::paper().with_eta(0.01));
    let signal = add(&tone(4000, 81.3), 1.0, &tone(4000, 19.7));
    let (mut remainder, mut count, mut significant) = (signal.clone(), 0, 0);
    while let extrema @ 2.. = find_extrema(&remainder, settings.prominence)?.len()
        && count < settings.max_imfs
    {
        let mask = MaskRule::Given(vec![2.0 * (1.6 * signal.len() as f64 / extrema as f64).floor()]);
        let result = engine.decompose(&remainder, &settings.clone().with_mask_rule(mask))?;
        remainder = result.trend().to_vec();
        significant += usize::from(result.details()[0].significant);
        count += 1;
    }
    labelled([
        ("unguarded", count as f64),
        ("with growing masks", engine.decompose(&signal, &settings)?.details().len() as f64),
        ("unguarded, over η = 0.01", significant as f64),
    ])
}

fn minus_one() -> Values {
    let least = |n: usize| {
        Subject::of_taps("", &[1.0, 0.0, 1.0], noise(n, 0)).map(|subject| subject.matrix.eigenvalues()[n - 1])
    };
    labelled([("λ", least(8)?), ("with odd n (9 for 8)", least(9)?)])
}
