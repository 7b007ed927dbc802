//! What is kept between a link and a level 3 that learns of things late. The link service and the
//! simulation both use it, for MTP2 and M2PA alike.

use ss7lab_types::Batch;

use crate::{Buffers, SendError};

/// The most octets kept of what level 3 sent before it learnt of a failure.
const LATE_LIMIT: usize = 4 << 20;
/// Abatement and onset of the three levels of Q.704 3.8.2, as parts of a link's buffers.
const THRESHOLDS: [(f32, f32); 3] = [(0.125, 0.25), (0.375, 0.5), (0.625, 0.75)];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Down,
    /// Level 3 has started the link, but the operator or the data link holds it back.
    Waiting,
    Aligning,
    InService {
        remote_outage: bool,
    },
}

impl Phase {
    pub fn is_in_service(self) -> bool {
        matches!(self, Self::InService { .. })
    }

    /// Whether level 2 itself has been started.
    pub fn is_running(self) -> bool {
        !matches!(self, Self::Down | Self::Waiting)
    }
}

/// How a retrieval went.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Retrieval {
    /// The FSNC fitted nothing that was sent, so it was done without.
    pub unreasonable_fsnc: bool,
    /// Messages that were sent, not acknowledged and not retrieved.
    pub abandoned: u32,
}

#[derive(Debug, Default)]
pub struct Supervisor {
    pub phase: Phase,
    /// From a failure until retrieval: the messages that came too late for level 2's buffers.
    late: Option<Batch>,
    /// The level that level 3 knows of.
    congestion: u8,
}

impl Supervisor {
    #[inline]
    pub fn send(&mut self, link: &mut impl Buffers, message: &[u8]) -> Result<(), SendError> {
        match (link.send(message), &mut self.late) {
            (Err(SendError::NotInService), Some(late)) => {
                (late.size() < LATE_LIMIT).then(|| late.push(message)).ok_or(SendError::Full)
            }
            (outcome, _) => outcome,
        }
    }

    /// The messages that have been taken from level 3 and are still here or in the link.
    pub fn held(&self, link: &impl Buffers) -> usize {
        link.occupancy() + self.late.iter().flat_map(Batch::units).count()
    }

    /// Returns the BSNT, if the link was in service.
    pub fn go_down(&mut self, link: &impl Buffers) -> Option<u32> {
        let bsnt = self.phase.is_in_service().then(|| link.bsnt());
        (self.phase, self.late) = (Phase::Down, bsnt.map(|_| Batch::default()));
        bsnt
    }

    /// As [`Buffers::retrieve`], with the late messages last. A link that runs gives nothing.
    pub fn retrieve(
        &mut self,
        link: &mut impl Buffers,
        fsnc: Option<u32>,
        mut take: impl FnMut(&[u8]),
    ) -> Retrieval {
        let mut retrieval = Retrieval::default();
        if self.phase.is_running() {
            return retrieval;
        }
        if fsnc.is_none() || link.retrieve(fsnc, &mut take).is_err() {
            retrieval.unreasonable_fsnc = fsnc.is_some();
            retrieval.abandoned = link.occupancy() as u32;
            _ = link.retrieve(None, |message| {
                retrieval.abandoned -= 1;
                take(message);
            });
        }
        self.late.take().iter().flat_map(Batch::units).for_each(take);
        retrieval
    }

    /// The new congestion level, if it has changed. `load` is how full the buffers are, up to 1.
    pub fn follow_load(&mut self, load: f32) -> Option<u8> {
        let is_passed = |&(level, (abatement, onset)): &(u8, (f32, f32))| {
            load > if level <= self.congestion { abatement } else { onset }
        };
        let level = (1..).zip(THRESHOLDS).take_while(is_passed).count() as u8;
        (self.phase.is_in_service() && std::mem::replace(&mut self.congestion, level) != level)
            .then_some(level)
    }

    /// Level 3 takes each change of status to end congestion.
    pub fn forget_congestion(&mut self) {
        self.congestion = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_lasts_from_its_onset_to_its_abatement() {
        let phase = Phase::InService { remote_outage: false };
        let (mut supervisor, mut present) = (Supervisor { phase, ..Supervisor::default() }, 0);
        let levels = [0.2, 0.3, 0.2, 0.8, 0.7, 0.6, 0.4, 0.3, 0.1, 0.2].map(|load| {
            present = supervisor.follow_load(load).unwrap_or(present);
            present
        });
        assert_eq!(levels, [0, 1, 1, 3, 3, 2, 2, 1, 0, 0]);
    }
}
