use std::sync::Arc;

use ss7lab_proto::omap::v1::routing_service_server::RoutingService;
use ss7lab_proto::omap::v1::*;
use ss7lab_proto::results::v1::routing_change::State;
use tokio::sync::oneshot;
use tonic::{Request, Response, Status};

use crate::management::{Management, Services, Site};

pub(crate) struct Api(pub(crate) Arc<Management>);

impl Api {
    /// A caller that goes away must not leave a change half made.
    async fn to_its_end<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T, Status>> + Send + 'static,
    ) -> Result<T, Status> {
        let (sender, outcome) = oneshot::channel();
        self.0.context().spawn_graceful(async { drop(sender.send(work.await)) });
        outcome.await.map_err(|_| Status::unavailable("the service is stopping"))?
    }

    async fn routes(&self, site: &Site, destination: &str) -> Result<PointRoutes, Status> {
        let wanted = (!destination.is_empty()).then(|| site.lab.pc_format.parse(destination));
        let wanted = wanted.transpose().map_err(|it| Status::invalid_argument(it.to_string()))?;
        site.when(Services::table).await?;
        let mut latest = self.0.versions.latest.lock().await;
        let version = self.0.restore(&mut latest, site).await?.version;
        let table = site.when(Services::table).await?;
        let relations = table.relations.iter();
        let relations = relations.filter(|it| wanted.is_none_or(|pc| pc.value() == it.dpc));
        Ok(PointRoutes {
            point: site.lab.name.clone(),
            pc: site.lab.pc.value(),
            version,
            has_omap: site.lab.omap.enabled,
            relations: relations.cloned().collect(),
        })
    }
}

#[tonic::async_trait]
impl RoutingService for Api {
    async fn get_routes(
        &self,
        request: Request<GetRoutesRequest>,
    ) -> Result<Response<GetRoutesResponse>, Status> {
        let GetRoutesRequest { point, destination } = request.get_ref();
        let sites = match point.is_empty() {
            true => &self.0.sites[..],
            false => std::slice::from_ref(self.0.site(point)?),
        };
        let mut points = Vec::new();
        for site in sites {
            points.push(self.routes(site, destination).await?);
        }
        Ok(Response::new(GetRoutesResponse { points }))
    }

    async fn change_routes(
        &self,
        request: Request<ChangeRoutesRequest>,
    ) -> Result<Response<ChangeRoutesResponse>, Status> {
        let ChangeRoutesRequest { plan, activate_at } = request.into_inner();
        let change = self.0.clone().change(plan.unwrap_or_default(), activate_at);
        self.to_its_end(change).await.map(Response::new)
    }

    async fn activate_change(
        &self,
        request: Request<ActivateChangeRequest>,
    ) -> Result<Response<ActivateChangeResponse>, Status> {
        let activation = self.to_its_end(self.0.clone().activate(request.into_inner().id)).await?;
        Ok(Response::new(ActivateChangeResponse { activation: Some(activation) }))
    }

    async fn cancel_change(
        &self,
        request: Request<CancelChangeRequest>,
    ) -> Result<Response<CancelChangeResponse>, Status> {
        let (management, id) = (self.0.clone(), request.into_inner().id);
        self.to_its_end(async move { management.give_up(&id, State::Cancelled, "").await }).await?;
        Ok(Response::new(CancelChangeResponse {}))
    }

    async fn deactivate_routes(
        &self,
        request: Request<DeactivateRoutesRequest>,
    ) -> Result<Response<DeactivateRoutesResponse>, Status> {
        let activation = self.to_its_end(self.0.clone().deactivate(request.into_inner())).await?;
        Ok(Response::new(DeactivateRoutesResponse { activation: Some(activation) }))
    }

    async fn get_routing_history(
        &self,
        request: Request<GetRoutingHistoryRequest>,
    ) -> Result<Response<GetRoutingHistoryResponse>, Status> {
        let point = request.into_inner().point;
        if !point.is_empty() {
            self.0.site(&point)?;
        }
        let versions = self.0.store().versions(point).await?;
        let mut changes = self.0.store().changes(false).await?;
        changes.iter_mut().for_each(|change| change.plan = None);
        Ok(Response::new(GetRoutingHistoryResponse { versions, changes }))
    }
}
