//! Puts new versions to use: all of them in turn, or none.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ss7lab_lab::Service;
use ss7lab_proto::network::v1::route_table_service_client::RouteTableServiceClient;
use ss7lab_proto::network::v1::{OverrideRoutesRequest, Relation};
use ss7lab_proto::omap::v1::Activation;
use ss7lab_proto::results::v1::{RoutingChange, RoutingVersion};
use ss7lab_runtime::{printable, timestamp};
use ss7lab_types::PointCode;
use tokio::task::JoinSet;
use tonic::{Code, Status};

use super::Latest;
use super::entries::Edit;
use super::store::{Store, answer};
use crate::management::{Management, Services, Site};
use crate::verification::Cause;

pub(super) struct Step {
    pub(super) site: Arc<Site>,
    before: Vec<Relation>,
    pub(super) version: RoutingVersion,
    pub(super) destinations: BTreeSet<u32>,
}

impl Step {
    /// Deactivation takes it back.
    pub(super) fn after(
        site: &Arc<Site>,
        latest: RoutingVersion,
        action: &str,
        edit: Edit,
    ) -> Self {
        let version = RoutingVersion {
            point: site.lab.name.clone(),
            version: latest.version + 1,
            action: action.into(),
            summary: edit.summary,
            previous: Some(latest.version),
            overrides: edit.overrides,
            ..RoutingVersion::default()
        };
        Self {
            site: site.clone(),
            before: latest.overrides,
            version,
            destinations: edit.destinations,
        }
    }
}

impl Management {
    pub(super) fn store(&self) -> Store {
        Store::of(self.context())
    }

    async fn call_network(
        &self,
        site: &Site,
        overrides: &[Relation],
        validate_only: bool,
    ) -> Result<(), Status> {
        let point = &site.lab.name;
        let channel = self.context().mesh.channel(Service::Network, Some(point));
        let mut client = RouteTableServiceClient::new(channel);
        let request = OverrideRoutesRequest {
            point: point.clone(),
            overrides: overrides.into(),
            validate_only,
        };
        let named = |it: Status| Status::new(it.code(), format!("point {point}: {}", it.message()));
        answer(Service::Network, client.override_routes(request)).await.map(drop).map_err(named)
    }

    pub(super) async fn validate(&self, site: &Site, overrides: &[Relation]) -> Result<(), Status> {
        self.call_network(site, overrides, true).await
    }

    /// Returns once the point's own tests see the new table.
    pub(super) async fn install(&self, site: &Site, overrides: &[Relation]) -> Result<(), Status> {
        self.call_network(site, overrides, false).await?;
        let is_seen = |services: &Services| match services.table()?.overrides == overrides {
            true => Ok(()),
            false => Err("the network service has not reported the new table".into()),
        };
        site.when(is_seen).await
    }

    /// Reads the latest version afresh, less what the lab file no longer allows.
    pub(super) async fn load(&self, site: &Site) -> Result<RoutingVersion, Status> {
        let mut version = self.store().version(&site.lab.name, None).await?;
        version.overrides = self.fitting(site, version.overrides).await?;
        Ok(version)
    }

    pub(super) async fn fitting(
        &self,
        site: &Site,
        overrides: Vec<Relation>,
    ) -> Result<Vec<Relation>, Status> {
        if overrides.is_empty() || self.validate(site, &overrides).await.is_ok() {
            return Ok(overrides);
        }
        let mut fitting = Vec::new();
        for relation in overrides {
            match self.validate(site, std::slice::from_ref(&relation)).await {
                Ok(()) => fitting.push(relation),
                Err(status) if status.code() == Code::InvalidArgument => {
                    let reason = printable(status.message());
                    tracing::warn!("stored routing data is left out: {reason}");
                }
                Err(status) => return Err(status),
            }
        }
        Ok(fitting)
    }

    pub(super) async fn commit(
        &self,
        latest: &mut Latest,
        steps: &mut [Step],
        change: Option<RoutingChange>,
    ) -> Result<(), Status> {
        for index in 0..steps.len() {
            let Step { site, version, .. } = &mut steps[index];
            version.activated = Some(timestamp());
            if let Err(status) = self.install(site, &version.overrides).await {
                self.undo(&steps[..=index]).await;
                return Err(status);
            }
        }
        let versions = Vec::from_iter(steps.iter().map(|step| step.version.clone()));
        if let Err(status) = self.store().save(change, versions.clone()).await
            && !self.is_stored(&versions).await
        {
            // It may yet turn out to be stored, so the database has the last word.
            versions.iter().for_each(|version| drop(latest.remove(&version.point)));
            self.undo(steps).await;
            return Err(status);
        }
        for version in versions {
            let RoutingVersion { point, version: number, summary, .. } = &version;
            tracing::info!(point, "routing version {number}: {}", printable(summary));
            latest.insert(point.clone(), version);
        }
        Ok(())
    }

    /// Only the answer may have been lost.
    async fn is_stored(&self, versions: &[RoutingVersion]) -> bool {
        let Some(ours) = versions.first() else { return false };
        let stored = self.store().version(&ours.point, Some(ours.version)).await;
        stored.is_ok_and(|it| it.version == ours.version && it.overrides == ours.overrides)
    }

    async fn undo(&self, steps: &[Step]) {
        for Step { site, before, .. } in steps.iter().rev() {
            // What cannot be undone now is undone when its network service is back.
            let _ = self.install(site, before).await;
            site.backlog.doubt.notify_one();
        }
    }

    /// Begins an MRVT of each relation that has changed and still exists (2.3.3 a, b).
    pub(super) async fn follow_up(self: &Arc<Self>, steps: Vec<Step>, tests: bool) -> Activation {
        let mut changed: BTreeMap<&str, BTreeSet<u32>> = BTreeMap::new();
        for step in &steps {
            changed.entry(&step.site.lab.name).or_default().extend(&step.destinations);
        }
        let mut beginning = JoinSet::new();
        for site in &self.sites {
            let Some(destinations) = changed.get(site.lab.name.as_str()) else {
                site.backlog.changed_elsewhere.notify_one();
                continue;
            };
            site.backlog.changed_here.notify_one();
            let table = site.services.borrow().table().unwrap_or_default();
            let due = table.relations.iter().filter(|it| destinations.contains(&it.dpc));
            for to in due
                .filter_map(|it| PointCode::new(it.dpc))
                .filter(|_| tests && site.lab.omap.enabled)
            {
                let (test, point) = (
                    self.clone().prepare_mrvt(site.clone(), to, Cause::Change),
                    site.lab.name.clone(),
                );
                let failed =
                    move |it: Status| format!("no MRVT from {point} to {to}: {}", it.message());
                beginning.spawn(async { test.await.map(|test| test.launch().id).map_err(failed) });
            }
        }
        let versions =
            steps.into_iter().map(|it| RoutingVersion { overrides: Vec::new(), ..it.version });
        let mut activation = Activation { versions: versions.collect(), ..Activation::default() };
        for begun in beginning.join_all().await {
            match begun {
                Ok(id) => activation.run_ids.push(id),
                Err(reason) => activation.untested.push(reason),
            }
        }
        activation
    }
}
