//! What the initiator learns: the routes that are sound, and whose table is wrong.

use ss7lab_types::PointCode;

use crate::{Failure, Fault, Report, Subject};

const MOST_ROUTES: usize = 256;
const MOST_FINDINGS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Success,
    /// Some route is sound, and some fault was found.
    PartialSuccess,
    Failure,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outcome {
    pub subject: Subject,
    pub standing: Standing,
    /// The points to which the initiator's own table leads.
    pub first_hops: Vec<PointCode>,
    /// Those that were traced, each from the initiator to the destination.
    pub routes: Vec<Vec<PointCode>>,
    /// There is one at least, unless the test is a success.
    pub findings: Vec<Finding>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub fault: Fault,
    /// The point to look at.
    pub at: PointCode,
    /// As much of the way to the fault as is known.
    pub route: Vec<PointCode>,
    /// For people.
    pub detail: String,
}

/// The test that reports belong to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scope {
    pub(crate) subject: Subject,
    pub(crate) initiator: PointCode,
}

fn arrows(points: &[PointCode]) -> String {
    Vec::from_iter(points.iter().map(PointCode::to_string)).join(" > ")
}

impl Scope {
    fn way(self, crossed: &[PointCode], last: PointCode) -> Vec<PointCode> {
        let mut way = [&[self.initiator], crossed, &[last]].concat();
        way.dedup();
        way
    }

    pub(crate) fn findings(self, by: PointCode, report: &Report) -> Vec<Finding> {
        let Report { fault: Some(fault), points } = report else { return Vec::new() };
        let finding = |at, mut route: Vec<_>| {
            route.dedup();
            Finding { fault: *fault, at, detail: self.explain(*fault, at, &route), route }
        };
        match fault {
            Fault::Loop => {
                vec![finding(by, points.iter().chain(points.first()).copied().collect())]
            }
            Fault::Inaccessible
            | Fault::NoRoute
            | Fault::UnknownInitiator
            | Fault::TimerExpired
                if !points.is_empty() =>
            {
                let at = |next| if *fault == Fault::NoRoute { by } else { next };
                points.iter().map(|&next| finding(at(next), vec![by, next])).collect()
            }
            _ if points.is_empty() => vec![finding(by, vec![by])],
            _ => vec![finding(by, self.way(points, by))],
        }
    }

    fn explain(self, fault: Fault, at: PointCode, route: &[PointCode]) -> String {
        let Self { subject, initiator } = self;
        let (way, last) = (arrows(route), route.last().unwrap_or(&at));
        let before = route.iter().rev().nth(1).unwrap_or(&at);
        let mate = |what| format!("point {at} and its mate {before} translate the title to {what}");
        match (fault, subject) {
            (Fault::Loop, Subject::Destination(to)) => {
                format!("the routes to {to} form a loop, which point {at} closes: {way}")
            }
            (Fault::Loop, _) => format!("the translations form a loop at point {at}: {way}"),
            (Fault::ExcessiveLength, _) => format!("a route is longer than the threshold: {way}"),
            (Fault::UnknownDestination, Subject::Destination(to)) => {
                format!("point {at} has no route to {to}, or is not an STP")
            }
            (Fault::UnknownDestination, _) => format!("point {at} cannot translate the title"),
            (Fault::Inaccessible, _) => {
                format!("point {at}, or its OMAP, is inaccessible from point {before}")
            }
            (Fault::LocalConditions, _) => {
                format!("point {at} could not run the test, due to local conditions")
            }
            (Fault::UnknownInitiator, Subject::Title(_)) => {
                format!("point {at} has no route back to {initiator}, or to its title")
            }
            (Fault::UnknownInitiator, _) => format!("point {at} has no route back to {initiator}"),
            (Fault::TimerExpired, _) => format!("point {at} gave point {before} no valid answer"),
            (Fault::WrongPrimary, _) => mate("different primary destinations"),
            (Fault::WrongSecondary, _) => mate("different secondary destinations"),
            (Fault::WrongIntermediate, _) => mate("different next translations"),
            (Fault::NotMate, _) => format!("point {at} does not have {before} as its mate"),
            (Fault::NotPrimary, _) => format!("point {at} does not serve the title as its primary"),
            (Fault::NotSecondary, _) => {
                format!("point {at} does not serve the title as its secondary")
            }
            (Fault::UnknownSecondary, _) => {
                format!("point {at} does not know the secondary that {before} translates to")
            }
            (Fault::UnknownPrimary, _) => {
                format!("point {at} does not know the primary that {before} translates to")
            }
            (Fault::NoRoute, _) => format!("point {at} has no MTP route to {last}"),
            (Fault::CircuitUnassigned, _) => format!("point {at} has no circuit with this CIC"),
            (Fault::CircuitUnequipped, _) => format!("point {at} has the circuit on no trunk"),
            (Fault::CircuitUnnamed, _) => format!("point {at} has no name for the circuit"),
            (Fault::Unspecified | Fault::CircuitMismatch | Fault::GroupMismatch, _) => {
                format!("the test failed at point {at}")
            }
        }
    }
}

/// An outcome in the making.
pub(crate) struct Gathering {
    scope: Scope,
    pub(crate) trace: bool,
    pub(crate) outcome: Outcome,
    /// What each first hop has acknowledged, which reports should explain.
    claims: Vec<(PointCode, Fault)>,
    /// N.
    threshold: u8,
    has_traces: bool,
    is_cut_short: bool,
}

impl Gathering {
    pub(crate) fn new(scope: Scope, trace: bool, threshold: u8) -> Self {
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
            threshold,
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
            None if way.len() > usize::from(self.threshold) + 2 => {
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
}
