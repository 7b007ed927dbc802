//! The harness that shows a case able to pass and to fail. The mutations belong in a suite's tests.

use ss7lab_hdlc::Received;
use ss7lab_types::Time;

use crate::{Bench, Equipment, Report, Suite, Verdict, block_on, run};

/// Something on its way between the bench and the equipment.
pub enum Passing<'a, O> {
    Order(&'a O),
    /// The mutation may alter it.
    Observation {
        order: &'a O,
        choice: &'a mut &'static str,
    },
    Inward {
        link: usize,
        received: Received<'a>,
    },
    /// The mutation may alter it.
    Outward {
        link: usize,
        unit: &'a mut Vec<u8>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Pass,
    /// A dropped order is still reported as done.
    Drop,
}

/// Sees all that passes. It adds units or orders, or delivers them late, by calling the equipment.
pub type Mutation<E> =
    Box<dyn FnMut(&mut E, Time, Passing<'_, <E as Equipment>::Order>) -> Fate + Send>;

/// Sound equipment that a mutation makes look faulty.
pub struct Mutant<E: Equipment> {
    pub equipment: E,
    pub mutation: Mutation<E>,
}

impl<E: Equipment> Mutant<E> {
    fn passes(&mut self, now: Time, passing: Passing<'_, E::Order>) -> bool {
        (self.mutation)(&mut self.equipment, now, passing) == Fate::Pass
    }
}

impl<E: Equipment> Equipment for Mutant<E> {
    type Order = E::Order;

    fn order(&mut self, now: Time, order: E::Order) -> Result<(), String> {
        match self.passes(now, Passing::Order(&order)) {
            true => self.equipment.order(now, order),
            false => Ok(()),
        }
    }

    fn observe(&mut self, now: Time, order: &E::Order) -> Option<&'static str> {
        let mut choice = self.equipment.observe(now, order)?;
        self.passes(now, Passing::Observation { order, choice: &mut choice }).then_some(choice)
    }

    fn receive(&mut self, now: Time, link: usize, received: Received<'_>) {
        if self.passes(now, Passing::Inward { link, received }) {
            self.equipment.receive(now, link, received);
        }
    }

    fn transmit(&mut self, now: Time, link: usize, unit: &mut Vec<u8>) {
        self.equipment.transmit(now, link, unit);
        if !unit.is_empty() && !self.passes(now, Passing::Outward { link, unit }) {
            unit.clear();
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.equipment.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.equipment.handle_deadline(now);
    }
}

impl Report {
    /// Whether the case failed at this step, for want of this. Each is the start of the failure's
    /// own words. The error says what happened instead.
    pub fn failed_at(&self, step: &str, expected: &str) -> Result<(), String> {
        match &self.failure {
            Some(failure)
                if failure.step.starts_with(step) && failure.expected.starts_with(expected) =>
            {
                Ok(())
            }
            _ => Err(self.summary()),
        }
    }

    fn summary(&self) -> String {
        format!("{} is {:?}: {}", self.case, self.verdict, self.reason)
    }
}

/// The numbers of the cases with this verdict.
pub fn cases_with(verdict: Verdict, reports: &[Report]) -> String {
    let chosen = reports.iter().filter(|report| report.verdict == verdict);
    chosen.map(|report| report.case).collect::<Vec<_>>().join(" ")
}

/// Requires that no case fails, and that just these do not pass.
#[track_caller]
pub fn assert_verdicts(reports: &[Report], inconclusive: &str, not_applicable: &str) {
    let others = reports.iter().filter(|report| report.verdict != Verdict::Pass);
    let reasons: Vec<_> = others.map(Report::summary).collect();
    let found = [Verdict::Fail, Verdict::Inconclusive, Verdict::NotApplicable]
        .map(|verdict| cases_with(verdict, reports));
    assert_eq!(found, ["", inconclusive, not_applicable], "\n{}", reasons.join("\n"));
}

/// Requires that a case ends with a reason while the equipment is faulty, and passes after `mend`.
#[track_caller]
pub fn assert_recovers<B: Bench>(mut bench: B, suite: &Suite<B>, case: &str, mend: impl FnOnce()) {
    let case = suite.cases().find(|it| it.number == case).expect("the suite has this case");
    let report = block_on(run(&mut bench, case));
    assert!(report.verdict == Verdict::Pass || !report.reason.is_empty(), "{}", report.summary());
    mend();
    let report = block_on(run(&mut bench, case));
    assert_eq!(report.verdict, Verdict::Pass, "{}", report.reason);
}
