use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::Trace;

/// A duration as reports write it.
#[derive(Debug, Clone, Copy)]
pub struct Seconds(pub Duration);

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} s", self.0.as_millis() as f64 / 1000.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    Fail,
    Inconclusive,
    NotApplicable,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    /// What the bench did last.
    pub step: String,
    pub expected: String,
    pub came: String,
    /// Since the case began.
    pub at: Duration,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { step, expected, came, at } = self;
        write!(f, "after \"{step}\", expected {expected}, but got {came} at {}", Seconds(*at))
    }
}

/// Why a part of a case ended early.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum NotPassed {
    #[error("{0}")]
    Failed(Box<Failure>),
    /// The part is tried once more if the bench can [`recover`](crate::Bench::recover).
    #[error("precondition not reached: {0}")]
    Unreached(String),
    #[error("{0}")]
    Inconclusive(String),
    #[error("{0}")]
    NotApplicable(String),
}

impl NotPassed {
    /// A fault on the way to a sheet's starting state is for another sheet to judge.
    pub fn in_precondition(self) -> Self {
        match self {
            Self::Failed(failure) => Self::Unreached(failure.to_string()),
            other => other,
        }
    }
}

pub type Outcome<T = ()> = Result<T, NotPassed>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Measurement {
    pub timer: String,
    pub value: Duration,
    pub error: Duration,
    pub range: RangeInclusive<Duration>,
}

impl Measurement {
    /// Inconclusive if the measuring error reaches across a limit.
    pub fn verdict(&self) -> Verdict {
        let (least, most) = (self.value.saturating_sub(self.error), self.value + self.error);
        if most < *self.range.start() || least > *self.range.end() {
            Verdict::Fail
        } else if self.range.contains(&least) && self.range.contains(&most) {
            Verdict::Pass
        } else {
            Verdict::Inconclusive
        }
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {} ± {}", self.timer, Seconds(self.value), Seconds(self.error))
    }
}

#[derive(Debug, Clone)]
pub struct Report {
    pub case: &'static str,
    pub verdict: Verdict,
    /// Empty for a pass.
    pub reason: String,
    /// The first, if there were several.
    pub failure: Option<Failure>,
    pub measurements: Vec<Measurement>,
    /// What the sheet allows, but a reader may want to know.
    pub notes: Vec<String>,
    pub duration: Duration,
    pub trace: Trace,
}

/// The verdict of a case and its reason, from the outcomes of its named parts.
pub(crate) fn conclude(parts: &[(&str, Outcome)]) -> (Verdict, String) {
    let ends = || parts.iter().filter_map(|(name, outcome)| Some((*name, outcome.as_ref().err()?)));
    let left_out = |end: &NotPassed| matches!(end, NotPassed::NotApplicable(_));
    let failed = |end: &NotPassed| matches!(end, NotPassed::Failed(_));
    let verdict = if ends().any(|(_, end)| failed(end)) {
        Verdict::Fail
    } else if ends().filter(|(_, end)| left_out(end)).count() == parts.len() {
        Verdict::NotApplicable
    } else if ends().next().is_some() {
        Verdict::Inconclusive
    } else {
        Verdict::Pass
    };
    let mut reasons = Vec::new();
    for (name, end) in ends().filter(|(_, end)| verdict != Verdict::Fail || failed(end)) {
        let reason = match verdict {
            _ if parts.len() == 1 => end.to_string(),
            Verdict::NotApplicable => end.to_string(),
            _ if left_out(end) => format!("left out \"{name}\": {end}"),
            _ => format!("{name}: {end}"),
        };
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    (verdict, reasons.join("; "))
}
