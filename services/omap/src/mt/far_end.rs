//! When both ends of a test are ours, what one of them dropped is not the network's loss.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use dashmap::DashMap;
use ss7lab_lab::{Lab, Point, Service};
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{ListRunsRequest, Run, RunState};
use ss7lab_proto::tester::v1::Counts;
use ss7lab_runtime::{Channel, Context};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tonic::Status;

use super::Role;

/// The note by which a run tells that it cannot account for all that its point dropped.
pub(super) const LAB_FAILED: &str = "one of the lab's own services was lost or stood still";

/// For a last report to be made and to come.
const PATIENCE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(200);
/// The two runs are stamped by the clocks of two machines.
const CLOCK_TOLERANCE: Duration = Duration::from_mins(1);

/// What one end may have lost by itself.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Shortfall {
    dropped: u64,
    /// It has lost an unknown number of messages.
    pub(super) broken: bool,
}

impl Shortfall {
    pub(super) fn of(role: Role, counts: Option<Counts>, broken: bool) -> Self {
        let Counts { unsent, unread, .. } = counts.unwrap_or_default();
        // What a generator did not read had passed the turnaround already.
        Self { dropped: unsent + if role == Role::Turnaround { unread } else { 0 }, broken }
    }
}

/// The point of the lab that has the code `peer` in the network of `near`.
pub(super) fn own_peer<'a>(lab: &'a Lab, near: &Point, peer: u32) -> Option<&'a Point> {
    let network = |point: &Point| (point.variant, point.network_indicator);
    lab.points.iter().find(|point| point.pc.value() == peer && network(point) == network(near))
}

/// The latest end here of each role, own point code and other point code.
#[derive(Clone, Default)]
pub(crate) struct FarEnds(Arc<DashMap<(Role, u32, u32), watch::Receiver<Shortfall>>>);

impl FarEnds {
    /// An end drops the sender once it has made its last report.
    pub(super) fn enter(&self, role: Role, pc: u32, peer: u32) -> watch::Sender<Shortfall> {
        let (sender, receiver) = watch::channel(Shortfall::default());
        self.0.insert((role, pc, peer), receiver);
        sender
    }

    /// The end that plays `role` at `peer` in a test with `near` that is just beginning.
    pub(super) fn find(
        &self,
        context: &Context,
        near: &Point,
        (role, peer): (Role, u32),
    ) -> Option<FarEnd> {
        let far = own_peer(&context.lab, near, peer)?;
        let source = match context.points().any(|point| point.name == far.name) {
            true => {
                let (_, reports) = self.0.remove(&(role, peer, near.pc.value()))?;
                reports.has_changed().is_ok().then_some(Source::Here(reports))?
            }
            false => Source::Stored(Box::new(Stored {
                results: ResultsServiceClient::new(context.mesh.channel(Service::Results, None)),
                point: far.name.clone(),
                peer_pc: near.pc.value(),
                since: SystemTime::now() - CLOCK_TOLERANCE,
            })),
        };
        let timers = far.mt_timers;
        Some(FarEnd { role, source, ends_within: timers.t4_margin + timers.t3 })
    }
}

pub(super) struct FarEnd {
    role: Role,
    source: Source,
    /// How long after the generator a turnaround that hears nothing ends by its own timers.
    ends_within: Duration,
}

enum Source {
    Here(watch::Receiver<Shortfall>),
    /// Another omap service has the point.
    Stored(Box<Stored>),
}

impl FarEnd {
    /// Only an end that is here is known to be.
    pub(super) fn is_sound(&self) -> bool {
        matches!(&self.source, Source::Here(reports) if !reports.borrow().broken)
    }

    /// Moves the losses that may be this end's own to `unread`. `lost_before` were counted while
    /// it was sound.
    pub(super) async fn excuse(self, counts: &mut Counts, lost_before: u64) {
        if counts.lost == 0 {
            return;
        }
        let Shortfall { dropped, broken } = self.last_report().await;
        let suspect = if broken { counts.lost.min(lost_before) } else { counts.lost };
        let lost = suspect.saturating_sub(dropped);
        (counts.unread, counts.lost) = (counts.unread + counts.lost - lost, lost);
    }

    /// A generator outlasts its turnaround, so its latest report has to do. A turnaround that
    /// does not end has stopped running.
    async fn last_report(mut self) -> Shortfall {
        let is_turnaround = self.role == Role::Turnaround;
        let patience = PATIENCE + if is_turnaround { self.ends_within } else { Duration::ZERO };
        let mut latest = Shortfall { dropped: 0, broken: true };
        let ended = match &mut self.source {
            Source::Here(reports) => {
                let ended = timeout(patience, reports.wait_for(|it| it.broken)).await.is_ok();
                latest = *reports.borrow();
                ended
            }
            Source::Stored(stored) => {
                timeout(patience, stored.follow(self.role, &mut latest)).await.is_ok()
            }
        };
        Shortfall { broken: latest.broken || (is_turnaround && !ended), ..latest }
    }
}

/// How to find the other end's run.
struct Stored {
    results: ResultsServiceClient<Channel>,
    point: String,
    peer_pc: u32,
    since: SystemTime,
}

impl Stored {
    /// Keeps `latest` up to date until the run has ended or is broken.
    async fn follow(&mut self, role: Role, latest: &mut Shortfall) {
        loop {
            if let Ok(found) = self.find(role).await {
                // With no run, something else has answered to the point's code.
                let run = found.unwrap_or_default();
                let counts = if let Some(Detail::Mt(mt)) = &run.detail { mt.counts } else { None };
                let broken = run.state() == RunState::Interrupted
                    || run.notes.iter().any(|note| note == LAB_FAILED);
                *latest = Shortfall::of(role, counts, broken);
                if broken || run.state() != RunState::Running {
                    return;
                }
            }
            sleep(POLL).await;
        }
    }

    /// The newest that fits.
    async fn find(&mut self, role: Role) -> Result<Option<Run>, Status> {
        let (kind, since) = (role.kind().into(), Some(self.since.into()));
        let mut request = ListRunsRequest { kind, since, ..ListRunsRequest::default() };
        loop {
            let page = self.results.list_runs(request.clone()).await?.into_inner().runs;
            let Some(last) = page.last() else { return Ok(None) };
            request.before_id = last.id.clone();
            let fits = |run: &Run| match &run.detail {
                Some(Detail::Mt(mt)) => mt.point == self.point && mt.peer_pc == self.peer_pc,
                _ => false,
            };
            if let Some(run) = page.into_iter().find(fits) {
                return Ok(Some(run));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of 10 losses, 4 were counted while the other end was sound.
    async fn still_lost(role: Role, shortfall: Shortfall, ends: bool) -> u64 {
        let (sender, reports) = watch::channel(shortfall);
        let _running = (!ends).then_some(sender);
        let far_end = FarEnd { role, source: Source::Here(reports), ends_within: PATIENCE };
        let mut counts = Counts { lost: 10, ..Counts::default() };
        far_end.excuse(&mut counts, 4).await;
        assert_eq!(counts.lost + counts.unread, 10);
        counts.lost
    }

    #[tokio::test(start_paused = true)]
    async fn only_what_our_turnaround_cannot_have_dropped_stays_lost() {
        for (dropped, broken, lost) in [(0, false, 10), (3, false, 7), (30, false, 0), (1, true, 3)]
        {
            let shortfall = Shortfall { dropped, broken };
            assert_eq!(still_lost(Role::Turnaround, shortfall, true).await, lost);
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_turnaround_that_never_ends_is_broken_and_a_generator_is_not() {
        let counts = Some(Counts { unsent: 1, unread: 2, ..Counts::default() });
        for (role, lost) in [(Role::Turnaround, 1), (Role::Generator, 9)] {
            assert_eq!(still_lost(role, Shortfall::of(role, counts, false), false).await, lost);
        }
    }
}
