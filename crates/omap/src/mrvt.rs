//! The MTP routing verification test (2.3.4).

use ss7lab_types::PointCode;

use crate::step::{Here, Onward, Step};
use crate::{Coded, Fault, Operation, Probe, Tables};

impl<T: Tables> Here<'_, T> {
    /// 2.3.4.1.1. No message goes to a destination that is adjacent.
    pub(crate) fn begin_mrvt(&self, destination: PointCode, probe: Probe) -> Step {
        if self.tables.routes(destination).is_empty() {
            return Step::stop(Fault::UnknownDestination, []);
        }
        let probe = if self.settings.stp { probe.through(self.settings.pc) } else { probe };
        forward(&self.next_points(destination, destination), destination.into(), &probe)
    }

    /// 2.3.4.2.1 and 2.3.4.3.
    pub(crate) fn examine_mrvt(
        &self,
        sender: PointCode,
        destination: Coded,
        probe: &Probe,
    ) -> Step {
        let here = self.settings.pc;
        if !self.knows(probe.initiator.pc) {
            return Step::stop(Fault::UnknownInitiator, [here]);
        }
        if destination.pc == here {
            return Step::Arrived;
        }
        // A point that transfers nothing has no destination for others' messages.
        if !self.settings.stp || !self.knows(destination.pc) {
            return Step::stop(Fault::UnknownDestination, []);
        }
        let next = self.next_points(destination.pc, sender);
        if next.is_empty() {
            Step::stop(Fault::Loop, [sender, here])
        } else if let Some(points) = probe.loop_among(here, &next) {
            Step::stop(Fault::Loop, points)
        } else if probe.is_at_threshold() {
            Step::stop(Fault::ExcessiveLength, probe.crossed())
        } else {
            forward(&next, destination, &probe.through(here))
        }
    }

    /// List A. Two link sets can lead to the same point.
    fn next_points(&self, destination: PointCode, except: PointCode) -> Vec<PointCode> {
        let mut next = self.tables.routes(destination).to_vec();
        next.retain(|&pc| pc != except);
        next.sort_unstable();
        next.dedup();
        next
    }
}

fn forward(next: &[PointCode], destination: Coded, probe: &Probe) -> Step {
    let onward =
        |&to| Onward { to, operation: Operation::Mrvt { destination, probe: probe.clone() } };
    Step::Forward(next.iter().map(onward).collect())
}
