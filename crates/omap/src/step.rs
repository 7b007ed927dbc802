//! What a point makes of a test, from its tables alone.

use ss7lab_types::PointCode;

use crate::{Fault, Operation, Report, Settings, Tables};

pub(crate) enum Step {
    /// This is the destination, and all is well.
    Arrived,
    /// The mate's translation is ours too.
    Agreed,
    /// One or more faults.
    Stop(Vec<Report>),
    Forward(Vec<Onward>),
}

pub(crate) struct Onward {
    pub(crate) to: PointCode,
    pub(crate) operation: Operation,
}

impl Step {
    pub(crate) fn stop(fault: Fault, points: impl Into<Vec<PointCode>>) -> Self {
        Self::Stop(vec![Report::of(fault, points)])
    }
}

pub(crate) struct Here<'a, T> {
    pub(crate) settings: &'a Settings,
    pub(crate) tables: &'a T,
}

impl<T: Tables> Here<'_, T> {
    pub(crate) fn knows(&self, pc: PointCode) -> bool {
        pc == self.settings.pc || !self.tables.routes(pc).is_empty()
    }

    /// Why no message can be sent to `pc`.
    pub(crate) fn obstacle(&self, pc: PointCode) -> Option<Report> {
        if !self.knows(pc) {
            return Some(Report::of(Fault::NoRoute, [pc]));
        }
        let is_accessible = pc == self.settings.pc || self.tables.is_accessible(pc);
        (!is_accessible).then(|| Report::of(Fault::Inaccessible, [pc]))
    }
}
