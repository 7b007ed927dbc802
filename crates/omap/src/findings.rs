//! What the initiator learns: the routes that are sound, and whose table is wrong.

use ss7lab_types::PointCode;

use crate::{Fault, Report, Subject};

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
    pub(crate) fn way(self, crossed: &[PointCode], last: PointCode) -> Vec<PointCode> {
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
