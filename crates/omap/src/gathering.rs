//! How the initiator puts acknowledgements and reports together.

use ss7lab_types::PointCode;

use crate::findings::Scope;
use crate::{Failure, Fault, Finding, Outcome, Report, Standing, Subject};

const MOST_ROUTES: usize = 256;
const MOST_FINDINGS: usize = 64;

/// An outcome in the making.
pub(crate) struct Gathering {
    scope: Scope,
    pub(crate) trace: bool,
    pub(crate) outcome: Outcome,
    /// What each first hop has acknowledged, which reports should explain.
    claims: Vec<(PointCode, Fault)>,
    /// The STPs that a route may cross beyond the initiator.
    most_relays: u8,
    has_traces: bool,
    is_cut_short: bool,
}

impl Gathering {
    pub(crate) fn new(scope: Scope, trace: bool, most_relays: u8) -> Self {
        let outcome = Outcome {
            subject: scope.subject,
            standing: Standing::Failure,
            first_hops: Vec::new(),
            routes: Vec::new(),
            findings: Vec::new(),
            notes: Vec::new(),
        };
        Self {
            scope,
            trace,
            most_relays,
            outcome,
            claims: Vec::new(),
            has_traces: false,
            is_cut_short: false,
        }
    }

    pub(crate) fn add(&mut self, by: PointCode, report: &Report) {
        self.has_traces |= report.fault.is_none();
        let exposed = self.fault_in_trace(by, report);
        let report = exposed.as_ref().unwrap_or(report);
        let Outcome { routes, findings, .. } = &mut self.outcome;
        if report.fault.is_none() {
            self.is_cut_short |= !keep(routes, self.scope.way(&report.points, by), MOST_ROUTES);
        }
        for finding in self.scope.findings(by, report) {
            // The first of each kind always has room.
            let is_first = findings.iter().all(|known| known.fault != finding.fault);
            let most = if is_first { usize::MAX } else { MOST_FINDINGS };
            self.is_cut_short |= !keep(findings, finding, most);
        }
    }

    /// A trace that claims success can still show a fault which the points on it let through.
    fn fault_in_trace(&self, by: PointCode, report: &Report) -> Option<Report> {
        let (Subject::Destination(to), None) = (self.scope.subject, report.fault) else {
            return None;
        };
        let way = self.scope.way(&report.points, by);
        let circle = (1..way.len()).find_map(|end| {
            Some(way[way[..end].iter().position(|&pc| pc == way[end])?..end].to_vec())
        });
        let (fault, points) = match circle {
            Some(circle) => (Fault::Loop, circle),
            None if by != to => (Fault::Unspecified, report.points.clone()),
            None if way.len() > usize::from(self.most_relays) + 2 => {
                (Fault::ExcessiveLength, report.points.clone())
            }
            None => return None,
        };
        Some(Report { fault: Some(fault), points })
    }

    /// No message tests it (2.3.4.1.1), but one that leads nowhere must not pass.
    pub(crate) fn add_direct_route(&mut self, to: PointCode, obstacle: Option<Report>) {
        let from = self.scope.initiator;
        if let Some(report) = obstacle {
            return self.add(from, &report);
        }
        self.outcome.routes.push(vec![from, to]);
        let note = format!("{to} is adjacent: no message tests the direct route, or the way back");
        self.outcome.notes.push(note);
    }

    pub(crate) fn claim(&mut self, by: PointCode, failure: Failure) {
        let known = Vec::from_iter(failure.faults.among(self.scope.subject.faults()));
        let faults = if known.is_empty() { vec![Fault::Unspecified] } else { known };
        self.claims.extend(faults.into_iter().map(|fault| (by, fault)));
    }

    fn unexplained(&self) -> impl Iterator<Item = (PointCode, Fault)> {
        let is_found = |fault| self.outcome.findings.iter().any(|found| found.fault == fault);
        self.claims.iter().copied().filter(move |&(_, fault)| !is_found(fault))
    }

    /// Whether the acknowledgements show that some report has not come.
    pub(crate) fn lacks_reports(&self, acknowledged: bool) -> bool {
        (self.trace && acknowledged && !self.has_traces) || self.unexplained().next().is_some()
    }

    /// `acknowledged` is whether some route has been acknowledged as sound.
    pub(crate) fn finish(mut self, acknowledged: bool) -> Outcome {
        let unlocated = Vec::from_iter(self.unexplained().map(|(at, fault)| {
            let name = fault.name().replace('_', " ");
            let detail =
                format!("a failure at or beyond point {at}, with no report of where: {name}");
            Finding { fault, at, route: vec![self.scope.initiator, at], detail }
        }));
        let Outcome { standing, routes, findings, notes, .. } = &mut self.outcome;
        findings.extend(unlocated);
        findings.sort();
        routes.sort();
        if self.trace && acknowledged && !self.has_traces {
            notes.push("no trace came back from the destination".into());
        }
        if self.is_cut_short {
            notes.push(format!("only {MOST_ROUTES} routes and {MOST_FINDINGS} faults are kept"));
        }
        *standing = match (findings.is_empty(), acknowledged || !routes.is_empty()) {
            (true, _) => Standing::Success,
            (false, true) => Standing::PartialSuccess,
            (false, false) => Standing::Failure,
        };
        self.outcome
    }
}

/// Adds what is new. False if there is no room for it.
fn keep<T: PartialEq>(list: &mut Vec<T>, item: T, most: usize) -> bool {
    let (is_new, has_room) = (!list.contains(&item), list.len() < most);
    if is_new && has_room {
        list.push(item);
    }
    !is_new || has_room
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_successful_trace_that_shows_a_fault_does_not_pass() {
        let pc = |value: u32| PointCode::new(value).unwrap();
        for (by, crossed, fault) in [
            (2, &[7, 8, 9][..], None),
            (2, &[7, 8, 9, 10], Some(Fault::ExcessiveLength)),
            (2, &[7, 8, 7], Some(Fault::Loop)),
            (9, &[7], Some(Fault::Unspecified)),
        ] {
            let scope = Scope { subject: Subject::Destination(pc(2)), initiator: pc(1) };
            let mut gathering = Gathering::new(scope, true, 3);
            let points = crossed.iter().copied().map(pc).collect();
            gathering.add(pc(by), &Report { fault: None, points });
            let Outcome { standing, findings, .. } = gathering.finish(true);
            assert_eq!(findings.first().map(|finding| finding.fault), fault);
            assert_eq!(standing == Standing::Success, fault.is_none());
        }
    }

    #[test]
    fn routes_and_findings_are_bounded_but_the_first_of_a_kind_is_kept() {
        let pc = |value: u32| PointCode::new(value).unwrap();
        let scope = Scope { subject: Subject::Destination(pc(2)), initiator: pc(1) };
        let mut gathering = Gathering::new(scope, true, 3);
        for stp in (10..300).map(pc) {
            gathering.add(pc(2), &Report { fault: None, points: vec![stp] });
            gathering.add(stp, &Report::of(Fault::UnknownDestination, []));
        }
        gathering.add(pc(7), &Report::of(Fault::LocalConditions, []));
        let Outcome { routes, findings, notes, .. } = gathering.finish(true);
        assert_eq!((routes.len(), findings.len(), notes.len()), (256, 65, 1));
    }
}
