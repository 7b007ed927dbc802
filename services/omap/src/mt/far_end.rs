//! When both ends of a test are ours, what the turnaround dropped is not the network's loss.

use std::sync::Arc;
use std::time::Duration;

use dashmap::DashMap;
use ss7lab_proto::tester::v1::{Counts, Report};
use tokio::sync::watch;

/// How long a generator that has ended waits for its turnaround's last report.
const PATIENCE: Duration = Duration::from_secs(1);

/// The latest turnaround here for each pair of generator's and turnaround's point codes.
#[derive(Clone, Default)]
pub(crate) struct FarEnds(Arc<DashMap<(u32, u32), FarEnd>>);

#[derive(Clone)]
pub(super) struct FarEnd(watch::Receiver<Shortfall>);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Shortfall {
    dropped: u64,
    /// One of its services was lost, with an unknown number of messages.
    pub(super) broken: bool,
}

impl From<Report> for Shortfall {
    fn from(report: Report) -> Self {
        let Counts { unsent, unread, .. } = report.counts.unwrap_or_default();
        Self { dropped: unsent + unread, broken: report.service_lost }
    }
}

impl FarEnds {
    /// For a turnaround, which drops the sender when it has ended.
    pub(super) fn enter(&self, generator: u32, turnaround: u32) -> watch::Sender<Shortfall> {
        let (sender, receiver) = watch::channel(Shortfall::default());
        self.0.insert((generator, turnaround), FarEnd(receiver));
        sender
    }

    /// For a generator whose test has just been accepted.
    pub(super) fn find(&self, generator: u32, turnaround: u32) -> Option<FarEnd> {
        let (_, far_end) = self.0.remove(&(generator, turnaround))?;
        far_end.0.has_changed().is_ok().then_some(far_end)
    }
}

impl FarEnd {
    pub(super) fn is_broken(&self) -> bool {
        self.0.borrow().broken
    }

    /// Moves the losses that may be the turnaround's own to `unread`. `lost_before` were counted
    /// while it was sound.
    pub(super) async fn excuse(mut self, counts: &mut Counts, lost_before: u64) {
        if counts.lost > 0 {
            let _ = tokio::time::timeout(PATIENCE, self.0.wait_for(|_| false)).await;
        }
        let Shortfall { dropped, broken } = *self.0.borrow();
        let suspect = if broken { counts.lost.min(lost_before) } else { counts.lost };
        let lost = suspect.saturating_sub(dropped);
        (counts.unread, counts.lost) = (counts.unread + counts.lost - lost, lost);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_what_our_turnaround_cannot_have_dropped_stays_lost() {
        for (dropped, broken, lost) in [(0, false, 10), (3, false, 7), (30, false, 0), (1, true, 3)]
        {
            let far_ends = FarEnds::default();
            let turnaround = far_ends.enter(1, 2);
            let far_end = far_ends.find(1, 2).unwrap();
            turnaround.send_replace(Shortfall { dropped, broken });
            drop(turnaround);
            let mut counts = Counts { lost: 10, ..Counts::default() };
            far_end.excuse(&mut counts, 4).await;
            assert_eq!((counts.lost, counts.unread), (lost, 10 - lost));
        }
    }

    #[test]
    fn a_turnaround_that_has_ended_belongs_to_an_earlier_test() {
        let far_ends = FarEnds::default();
        drop(far_ends.enter(1, 2));
        assert!(far_ends.find(1, 2).is_none());
    }
}
