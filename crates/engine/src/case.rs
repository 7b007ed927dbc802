use crate::report::conclude;
use crate::{BoxFuture, NotPassed, Order, Outcome, Report, Seconds, Session};

const TRIES_WHEN_HELD_UP: u32 = 3;

/// What a suite's cases are written against.
pub trait Bench: Send {
    type Order: Order;

    fn session(&mut self) -> &mut Session<Self::Order>;

    /// Before each part: reaches the starting state that all the suite's sheets share.
    fn begin(&mut self) -> impl Future<Output = Outcome> + Send {
        async { Ok(()) }
    }

    /// After each part that ran to its end: the check that all the suite's sheets share.
    fn end(&mut self) -> impl Future<Output = Outcome> + Send {
        async { Ok(()) }
    }

    /// After each part: takes back the orders that it left standing.
    fn tidy(&mut self) -> impl Future<Output = ()> + Send;

    /// After a precondition was not reached: whether another try may fare better.
    fn recover(&mut self) -> impl Future<Output = bool> + Send;
}

/// Q.780 clause 5.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Validation,
    /// Every compatibility test is also a validation test.
    Compatibility,
}

/// One run through a sheet, such as its reverse direction. It begins by reaching its own precondition.
pub struct Part<B> {
    pub name: &'static str,
    pub run: for<'a> fn(&'a mut B) -> BoxFuture<'a, Outcome>,
}

pub struct Case<B: 'static> {
    pub number: &'static str,
    pub title: &'static str,
    pub purpose: Purpose,
    pub parts: &'static [Part<B>],
}

/// Declares a [`Case`]. Each part is a call of an async function, less its first argument, the bench.
#[macro_export]
macro_rules! case {
    ($number:literal, $purpose:ident, $title:literal, $run:ident($($argument:expr),*)) => {
        $crate::case!($number, $purpose, $title, $title => $run($($argument),*))
    };
    ($number:literal, $purpose:ident, $title:literal,
     $($part:literal => $run:ident($($argument:expr),*)),+ $(,)?) => {
        $crate::Case {
            number: $number,
            title: $title,
            purpose: $crate::Purpose::$purpose,
            parts: &[$($crate::Part {
                name: $part,
                run: |bench| Box::pin($run(bench $(, $argument)*)),
            }),+],
        }
    };
}

impl<B> Case<B> {
    /// Whether `name` is this case's number, or that of a group that holds it.
    fn is_named(&self, name: &str) -> bool {
        self.number.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SelectionError {
    #[error("{suite} has no case or group {name:?}: its cases run from {first} to {last}")]
    Unknown { suite: &'static str, name: String, first: &'static str, last: &'static str },
    #[error("none of the chosen cases is a compatibility test")]
    NoCompatibilityTest,
}

pub struct Suite<B: 'static> {
    pub name: &'static str,
    /// Each group's title and cases.
    pub groups: &'static [(&'static str, &'static [Case<B>])],
}

impl<B> Suite<B> {
    pub fn cases(&self) -> impl Iterator<Item = &'static Case<B>> + use<B> {
        self.groups.iter().flat_map(|(_, cases)| *cases)
    }

    /// The cases named by number or by group (`1.3`, `8`), in the suite's order. No name means all.
    pub fn select(
        &self,
        names: &[impl AsRef<str>],
        purpose: Purpose,
    ) -> Result<Vec<&'static Case<B>>, SelectionError> {
        let names = || names.iter().map(AsRef::as_ref);
        if let Some(name) = names().find(|name| !self.cases().any(|case| case.is_named(name))) {
            let [first, last] = [self.cases().next(), self.cases().last()]
                .map(|case| case.map_or("", |case| case.number));
            return Err(SelectionError::Unknown {
                suite: self.name,
                name: name.into(),
                first,
                last,
            });
        }
        let cases: Vec<_> = self
            .cases()
            .filter(|case| names().len() == 0 || names().any(|name| case.is_named(name)))
            .filter(|case| purpose == Purpose::Validation || case.purpose == purpose)
            .collect();
        if cases.is_empty() { Err(SelectionError::NoCompatibilityTest) } else { Ok(cases) }
    }
}

/// Runs every part of a case. One bench serves a whole run, one case after another.
pub async fn run<B: Bench>(bench: &mut B, case: &Case<B>) -> Report {
    bench.session().begin_case();
    let mut outcomes = Vec::new();
    for part in case.parts {
        let mut outcome = attempt(bench, part).await;
        if matches!(outcome, Err(NotPassed::Unreached(_))) && bench.recover().await {
            outcome = attempt(bench, part).await;
        }
        outcomes.push((part.name, outcome));
    }
    let (verdict, reason) = conclude(&outcomes);
    let failure = outcomes.into_iter().find_map(|(_, outcome)| match outcome {
        Err(NotPassed::Failed(failure)) => Some(*failure),
        _ => None,
    });
    bench.session().end_case(case.number, verdict, reason, failure)
}

async fn run_part<B: Bench>(bench: &mut B, part: &Part<B>) -> Outcome {
    bench.begin().await?;
    (part.run)(bench).await?;
    bench.end().await
}

/// The equipment is never blamed for a part during which the bench was held up.
async fn attempt<B: Bench>(bench: &mut B, part: &Part<B>) -> Outcome {
    let mut tries = 1;
    loop {
        bench.session().begin_part(part.name);
        let outcome = run_part(bench, part).await;
        let (outcome, stall) = (outcome.and(bench.session().end_part()), bench.session().stall());
        bench.tidy().await;
        let (end, stall) = match (outcome, stall) {
            (Err(end), Some(stall)) if !matches!(end, NotPassed::NotApplicable(_)) => (end, stall),
            (outcome, _) => return outcome,
        };
        let doubt = format!("the bench itself was held up for {}: {end}", Seconds(stall));
        if tries == TRIES_WHEN_HELD_UP {
            return Err(NotPassed::Inconclusive(doubt));
        }
        bench.session().note(format!("tried again, since {doubt}"));
        tries += 1;
    }
}
