//! Every running timer of a point, earliest first.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, Time};

/// What a timer is for. A number is a link, unless it says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Due {
    Audit { linkset: usize },
    Realignment(usize),
    TestAnswer(usize),
    NextTest(usize),
    Changeover(usize),
    Changeback { id: u32 },
    Rerouting(PointCode),
    NextTfp(PointCode),
    RouteTest { pc: PointCode, linkset: usize },
    Restriction(PointCode),
    InhibitAnswer(usize),
    UninhibitAnswer(usize),
    ForcedAnswer(usize),
    LocalInhibitTest(usize),
    RemoteInhibitTest(usize),
    CongestionTest(PointCode),
    CongestionAnswer(PointCode),
    OwnRestart,
    AdjacentRestart { linkset: usize },
    NextRestartAnswer { linkset: usize },
}

#[derive(Debug, Default)]
pub(crate) struct Agenda {
    in_order: BTreeSet<(Time, Due)>,
    expiries: FxHashMap<Due, Time>,
}

impl Agenda {
    /// Starts or restarts a timer.
    pub(crate) fn start(&mut self, due: Due, expiry: Time) {
        self.stop(due);
        self.expiries.insert(due, expiry);
        self.in_order.insert((expiry, due));
    }

    /// Whether it was running.
    pub(crate) fn stop(&mut self, due: Due) -> bool {
        self.expiries.remove(&due).is_some_and(|expiry| self.in_order.remove(&(expiry, due)))
    }

    pub(crate) fn is_running(&self, due: Due) -> bool {
        self.expiries.contains_key(&due)
    }

    pub(crate) fn deadline(&self) -> Option<Time> {
        self.in_order.first().map(|&(expiry, _)| expiry)
    }

    pub(crate) fn pop_expired(&mut self, now: Time) -> Option<Due> {
        let &(_, due) = self.in_order.first().filter(|&&(expiry, _)| expiry <= now)?;
        self.stop(due);
        Some(due)
    }
}
