//! What happens with no operator: restoring, opening, testing again, and activating on time.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use ss7lab_proto::network::v1::Relation;
use ss7lab_proto::results::v1::routing_change::State;
use ss7lab_proto::results::v1::{RoutingChange, RoutingVersion};
use ss7lab_runtime::{Backoff, Need, now};
use ss7lab_types::PointCode;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tonic::{Code, Status};

use super::Latest;
use super::activation::Step;
use super::entries::{Edit, listed};
use crate::management::{Management, Site};
use crate::verification::Cause;

const LONGEST_RETEST_PAUSE: Duration = Duration::from_hours(1);
/// The time of day can be set while a change waits.
const LONGEST_SLEEP: Duration = Duration::from_mins(1);
/// How long a change that is due waits for a network service.
const PATIENCE: Duration = Duration::from_secs(30);

fn backoff() -> Backoff {
    Backoff::new(Duration::from_millis(10), Duration::from_secs(2))
}

impl Management {
    pub(crate) async fn keep_restored(self: Arc<Self>, site: Arc<Site>, mut stored: Need) {
        let mut services = site.services.subscribe();
        loop {
            let mut backoff = backoff();
            while services.borrow_and_update().table.is_ok() {
                match self.restore(&mut *self.versions.latest.lock().await, &site).await {
                    Ok(_) => {
                        stored.set_met(true);
                        break;
                    }
                    Err(status) => tracing::debug!("routing data must wait: {}", status.message()),
                }
                backoff.wait().await;
            }
            tokio::select! {
                _ = services.changed() => {}
                () = site.backlog.doubt.notified() => {}
            }
        }
    }

    /// Makes the point's table that of its latest version, which it returns.
    pub(super) async fn restore(
        &self,
        latest: &mut Latest,
        site: &Site,
    ) -> Result<RoutingVersion, Status> {
        let point = &site.lab.name;
        let version = match latest.get(point) {
            Some(version) => version.clone(),
            None => self.load(site).await?,
        };
        latest.insert(point.clone(), version.clone());
        let table = site.services.borrow().table();
        if !table.is_ok_and(|table| table.overrides == version.overrides) {
            self.install(site, &version.overrides).await?;
            tracing::info!(point, "routing version {} is restored", version.version);
        }
        Ok(version)
    }

    /// Opens a relation whose MRVT has passed, unless it has changed since. Says what came of it.
    pub(crate) async fn open(&self, site: &Arc<Site>, tested: Relation) -> String {
        site.backlog.passed.lock().await.push(tested.clone());
        let opened = Relation { closed: false, ..tested };
        match self.open_passed(site).await {
            Ok(overrides) if overrides.contains(&opened) => {
                "the relation is now open to traffic".into()
            }
            Ok(_) => "the relation was not opened: the next MRVT decides".into(),
            Err(status) => format!("the relation could not be opened: {}", status.message()),
        }
    }

    async fn open_passed(&self, site: &Arc<Site>) -> Result<Vec<Relation>, Status> {
        let mut latest = self.versions.latest.lock().await;
        let passed = std::mem::take(&mut *site.backlog.passed.lock().await);
        let current = self.restore(&mut latest, site).await?;
        let (mut overrides, mut names) = (current.overrides.clone(), Vec::new());
        for relation in overrides.iter_mut().filter(|relation| passed.contains(relation)) {
            relation.closed = false;
            names.push(relation.dpc.to_string());
        }
        if !names.is_empty() {
            let (previous, summary) = (current.previous, format!("open {}", listed(&names)));
            let edit = Edit { overrides: overrides.clone(), destinations: [].into(), summary };
            let mut steps = [Step::after(site, current, "open", edit)];
            steps[0].version.previous = previous;
            self.commit(&mut latest, &mut steps, None).await?;
        }
        Ok(overrides)
    }

    /// At pauses that double from D, and when another point's routes change.
    pub(crate) async fn retest_closed(self: Arc<Self>, site: Arc<Site>) {
        let mut pauses = Backoff::new(site.lab.omap.hop_time, LONGEST_RETEST_PAUSE);
        if !site.lab.omap.enabled {
            return;
        }
        loop {
            tokio::select! {
                () = pauses.wait() => {}
                () = site.backlog.changed_elsewhere.notified() => pauses.reset(),
                () = site.backlog.changed_here.notified() => {
                    pauses.reset();
                    continue;
                }
            }
            let table = site.services.borrow().table().unwrap_or_default();
            let closed = table.overrides.iter().filter(|relation| relation.closed);
            let test = |to| self.clone().verify(site.clone(), to, Cause::Retry);
            JoinSet::from_iter(closed.filter_map(|it| PointCode::new(it.dpc)).map(test))
                .join_all()
                .await;
        }
    }

    pub(crate) async fn activate_when_due(self: Arc<Self>) {
        let mut backoff = backoff();
        loop {
            let Ok(scheduled) = self.store().changes(true).await else {
                backoff.wait().await;
                continue;
            };
            let is_ours = |change: &&RoutingChange| {
                change
                    .plan
                    .iter()
                    .flat_map(|plan| &plan.steps)
                    .all(|it| self.site(&it.point).is_ok())
            };
            let timed =
                |it: &RoutingChange| Some((SystemTime::try_from(it.due?).ok()?, it.id.clone()));
            let next = scheduled.iter().filter(is_ours).filter_map(timed).min();
            let pause = match next.map(|(due, id)| (due.duration_since(SystemTime::now()), id)) {
                Some((Ok(pause), _)) => pause.min(LONGEST_SLEEP),
                None => LONGEST_SLEEP,
                Some((Err(_), id)) => {
                    self.activate_or_fail(id).await;
                    continue;
                }
            };
            let _ = timeout(pause, self.versions.rescheduled.notified()).await;
        }
    }

    async fn activate_or_fail(self: &Arc<Self>, id: String) {
        let (began, mut backoff) = (now(), backoff());
        let failure = loop {
            match self.clone().activate(id.clone()).await {
                Ok(_) => return,
                Err(status) if status.code() == Code::Unavailable && now() - began < PATIENCE => {
                    tracing::debug!(change = id, "a routing change waits: {}", status.message());
                    backoff.wait().await;
                }
                Err(status) => break status,
            }
        };
        match self.give_up(&id, State::Failed, failure.message()).await {
            Ok(()) => tracing::warn!(change = id, "a routing change failed: {}", failure.message()),
            // It has ended already, or it will be tried again when the database is back.
            Err(status) if status.code() == Code::NotFound => {}
            Err(_) => backoff.wait().await,
        }
    }
}
