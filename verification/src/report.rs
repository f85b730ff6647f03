//! What the checks found.

use serde::Serialize;

/// The claims with their verdicts, and the measurements, which have none.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// In the paper's order.
    pub claims: Vec<Claim>,
    /// What the paper leaves open, its slips, and remarks on it.
    pub measurements: Vec<Measurement>,
    /// Those of [`tables`](crate::tables), if [`Study::with_tables`](crate::Study::with_tables) asks for them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<Table>,
}

/// One statement, tried on some cases.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Claim {
    /// Such as `theorem-2`, with a suffix where a result has parts.
    pub name: String,
    /// The statement, and what is measured.
    pub statement: String,
    /// Whether it holds in every case within its hypotheses; `None` if there is no such case.
    pub holds: Option<bool>,
    /// The measured value in the case nearest to failing.
    pub worst: Option<f64>,
    /// The most that the claim allows in that case.
    pub bound: Option<f64>,
    /// Every case.
    pub cases: Vec<Case>,
}

/// One trial of a claim, which holds if `measured` is at most `bound`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// What was tried.
    pub description: String,
    /// NaN fails.
    pub measured: f64,
    /// Never negative.
    pub bound: f64,
    /// Why the case counts neither way: it breaks a hypothesis, double precision cannot decide it, or the claim does
    /// not use what was given.
    pub outside: Option<String>,
}

/// Numbers without a verdict.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// Such as `stability`.
    pub name: String,
    /// What was measured.
    pub statement: String,
    /// Each with its label.
    pub values: Vec<(String, f64)>,
    /// Why it says nothing of the case that was given. Only a slip or a remark then has values, of its own case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// The numbers behind the checks, from [`tables`](crate::tables).
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// `spectrum`, `convergence`, `response` or `intervals`.
    pub name: String,
    /// The headings of the numbers.
    pub columns: Vec<String>,
    /// The case, and a number per column. NaN stands where there is none.
    pub rows: Vec<(String, Vec<f64>)>,
}

impl Case {
    pub(crate) fn new(description: impl Into<String>, measured: f64, bound: f64) -> Self {
        Self { description: description.into(), measured, bound, outside: None }
    }

    pub(crate) fn unless(self, broken_hypothesis: Option<&str>) -> Self {
        Self { outside: self.outside.or(broken_hypothesis.map(String::from)), ..self }
    }

    /// Says what was done to the case to make it fail.
    pub(crate) fn with_fault(self, fault: &str) -> Self {
        Self { description: format!("{}; planted fault: {fault}", self.description), ..self }
    }

    pub(crate) fn judged_anyway(self) -> Self {
        let reason = self.outside.map(|reason| format!("; {reason}")).unwrap_or_default();
        Self::new(self.description + &reason, self.measured, self.bound)
    }

    fn holds(&self) -> bool {
        self.measured <= self.bound
    }
}

pub(crate) const NOT_TRIED: &str = "not tried";

impl Claim {
    /// If it could not use what the study gave, its one case, which says why.
    pub fn untried(&self) -> Option<&Case> {
        self.cases.first().filter(|case| case.description == NOT_TRIED)
    }

    pub(crate) fn new(name: &str, statement: &str, cases: Vec<Case>) -> Self {
        let nearness = |case: &Case| (!case.holds(), case.measured / case.bound.max(f64::MIN_POSITIVE));
        let judged = cases.iter().filter(|case| case.outside.is_none());
        let worst = judged.reduce(|worst, case| if nearness(case) > nearness(worst) { case } else { worst });
        let (holds, bound, worst) =
            (worst.map(Case::holds), worst.map(|case| case.bound), worst.map(|case| case.measured));
        Self { name: name.into(), statement: statement.into(), holds, worst, bound, cases }
    }
}

/// The largest of `values`, or NaN if any is.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(f64::NEG_INFINITY, |most, value| if value > most || value.is_nan() { value } else { most })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nan_fails_and_outside_cases_count_neither_way() {
        let verdict = |cases| Claim::new("", "", cases).holds;
        let (good, outside) = (Case::new("", 0.5, 1.0), Case::new("", 9.0, 1.0).unless(Some("why")));
        assert_eq!(verdict(vec![good.clone(), outside.clone()]), Some(true));
        assert_eq!(verdict(vec![outside]), None);
        assert_eq!(
            verdict(vec![good.clone(), Case::new("", largest([0.0, f64::NAN, 0.1]), 1.0), good]),
            Some(false)
        );
    }
}
