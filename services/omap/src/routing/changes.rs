//! What an operator asks for.

use std::sync::Arc;

use ss7lab_proto::Timestamp;
use ss7lab_proto::omap::v1::{Activation, ChangeRoutesResponse, DeactivateRoutesRequest};
use ss7lab_proto::results::v1::routing_change::State;
use ss7lab_proto::results::v1::{RoutingChange, RoutingPlan, RoutingStep, RoutingVersion};
use ss7lab_runtime::timestamp;
use tonic::Status;

use super::Latest;
use super::activation::Step;
use super::entries::{edit, restored};
use crate::management::Management;

const MOST_ENTRIES: usize = 1000;
const MOST_SCHEDULED: usize = 100;

fn check_version(latest: &RoutingVersion, expected: Option<u32>) -> Result<(), Status> {
    let RoutingVersion { point, version, .. } = latest;
    match expected.filter(|expected| expected != version) {
        Some(expected) => {
            Err(Status::aborted(format!("point {point} is at version {version}, not {expected}")))
        }
        None => Ok(()),
    }
}

impl Management {
    pub(super) async fn change(
        self: Arc<Self>,
        mut plan: RoutingPlan,
        due: Option<Timestamp>,
    ) -> Result<ChangeRoutesResponse, Status> {
        if !(1..=MOST_ENTRIES).contains(&plan.steps.iter().map(|step| step.entries.len()).sum()) {
            let message = format!("a change has from 1 to {MOST_ENTRIES} relations");
            return Err(Status::invalid_argument(message));
        }
        if plan.steps.iter().any(|step| step.entries.is_empty()) {
            let message = "a step needs a relation to add, modify or delete";
            return Err(Status::invalid_argument(message));
        }
        if due.is_some_and(|due| due.seconds < timestamp().seconds) {
            return Err(Status::invalid_argument("the time of activation is past"));
        }
        plan.steps.iter_mut().for_each(|step| self.respell(&mut step.point));
        let mut latest = self.versions.latest.lock().await;
        let (steps, scheduled) =
            (self.prepare_steps(&plan).await?, self.store().changes(true).await?);
        Self::check_conflicts(&steps, &scheduled)?;
        plan.steps.iter_mut().for_each(|step| step.if_version = None);
        let summaries =
            steps.iter().map(|it| format!("{}: {}", it.version.point, it.version.summary));
        let change = RoutingChange {
            id: uuid::Uuid::now_v7().to_string(),
            state: State::Scheduled.into(),
            requested: Some(timestamp()),
            due,
            summary: Vec::from_iter(summaries).join("; "),
            reason: String::new(),
            plan: Some(plan),
        };
        let mut response = ChangeRoutesResponse { change_id: change.id.clone(), activation: None };
        if due.is_none() {
            response.activation = Some(self.carry_out(&mut latest, change, steps).await?);
        } else if scheduled.len() < MOST_SCHEDULED {
            self.store().save(Some(change), Vec::new()).await?;
            self.versions.rescheduled.notify_one();
        } else {
            return Err(Status::resource_exhausted(format!(
                "{MOST_SCHEDULED} changes are scheduled"
            )));
        }
        Ok(response)
    }

    pub(super) async fn activate(self: Arc<Self>, id: String) -> Result<Activation, Status> {
        let mut latest = self.versions.latest.lock().await;
        let change = self.scheduled(&id).await?;
        let steps = self.prepare_steps(&change.plan.clone().unwrap_or_default()).await?;
        self.carry_out(&mut latest, change, steps).await
    }

    /// Ends a scheduled change, as cancelled or failed.
    pub(super) async fn give_up(&self, id: &str, state: State, reason: &str) -> Result<(), Status> {
        let _one_at_a_time = self.versions.latest.lock().await;
        let change = self.scheduled(id).await?;
        let change = RoutingChange { state: state.into(), reason: reason.into(), ..change };
        self.store().save(Some(change), Vec::new()).await
    }

    pub(super) async fn deactivate(
        self: Arc<Self>,
        request: DeactivateRoutesRequest,
    ) -> Result<Activation, Status> {
        let (site, point) = (self.site(&request.point)?, &request.point);
        let mut latest = self.versions.latest.lock().await;
        let current = self.load(site).await?;
        check_version(&current, request.if_version)?;
        let previous = current.previous.ok_or_else(|| {
            Status::invalid_argument(format!("point {point} has only the lab file's routes"))
        })?;
        let earlier = self.store().version(point, Some(previous)).await?;
        let mut edit = restored(self.fitting(site, earlier.overrides).await?, &current.overrides);
        edit.summary = match previous {
            0 => "back to the lab file".into(),
            _ => format!("back to version {previous}"),
        };
        let mut steps = vec![Step::after(site, current, "deactivate", edit)];
        steps[0].version.previous = earlier.previous;
        Self::check_conflicts(&steps, &self.store().changes(true).await?)?;
        self.commit(&mut latest, &mut steps, None).await?;
        Ok(self.follow_up(steps, !request.waive_mrvt).await)
    }

    /// A plan is a file that people write, in which letter case makes no difference.
    fn respell(&self, point: &mut String) {
        let (mut names, lower) = (self.sites.iter().map(|it| &it.lab.name), point.to_lowercase());
        if let Some(name) = names.find(|name| name.to_lowercase() == lower) {
            point.clone_from(name);
        }
    }

    /// Every step is checked before any is taken.
    async fn prepare_steps(&self, plan: &RoutingPlan) -> Result<Vec<Step>, Status> {
        let mut steps: Vec<Step> = Vec::new();
        for step in &plan.steps {
            let (site, point) = (self.site(&step.point)?, &step.point);
            let stored = self.load(site).await?;
            check_version(&stored, step.if_version)?;
            let earlier = steps.iter().rfind(|earlier| earlier.version.point == *point);
            let latest = earlier.map_or(stored, |earlier| earlier.version.clone());
            let edit = edit(site, &latest.overrides, step, plan.waive_mrvt)
                .map_err(|reason| Status::invalid_argument(format!("point {point}: {reason}")))?;
            self.validate(site, &edit.overrides).await?;
            steps.push(Step::after(site, latest, "change", edit));
        }
        Ok(steps)
    }

    fn check_conflicts(steps: &[Step], scheduled: &[RoutingChange]) -> Result<(), Status> {
        for change in scheduled {
            for RoutingStep { point, entries, .. } in change.plan.iter().flat_map(|it| &it.steps) {
                for ours in steps.iter().filter(|ours| ours.version.point == *point) {
                    let mut theirs =
                        entries.iter().flat_map(|it| ours.site.remote(&it.destination));
                    if let Some(pc) = theirs.find(|pc| ours.destinations.contains(&pc.value())) {
                        return Err(Status::aborted(format!(
                            "point {point}: the relation to {pc} has the scheduled change {}: \
                             activate or cancel that first",
                            change.id
                        )));
                    }
                }
            }
        }
        Ok(())
    }

    async fn carry_out(
        self: &Arc<Self>,
        latest: &mut Latest,
        mut change: RoutingChange,
        mut steps: Vec<Step>,
    ) -> Result<Activation, Status> {
        steps.iter_mut().for_each(|step| step.version.change_id.clone_from(&change.id));
        change.set_state(State::Activated);
        if let Err(status) = self.commit(latest, &mut steps, Some(change.clone())).await {
            change.set_state(State::Failed);
            change.reason = format!("every step was undone: {}", status.message());
            tracing::warn!(change = change.id, "a routing change failed: {}", change.reason);
            let failure = Status::new(status.code(), &change.reason);
            // The database may be what has failed.
            let _ = self.store().save(Some(change), Vec::new()).await;
            return Err(failure);
        }
        Ok(self.follow_up(steps, change.plan.is_some_and(|plan| !plan.waive_mrvt)).await)
    }

    async fn scheduled(&self, id: &str) -> Result<RoutingChange, Status> {
        let found = self.store().changes(true).await?.into_iter().find(|change| change.id == id);
        found.ok_or_else(|| Status::not_found(format!("no change {id:?} is scheduled")))
    }
}
