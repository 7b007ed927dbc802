use ss7lab_proto::network::v1::network_service_server::NetworkService;
use ss7lab_proto::network::v1::{
    BindRequest, BindResponse, ExplainRouteRequest, ExplainRouteResponse, GetStatusRequest,
    GetStatusResponse, ManageLinkRequest, ManageLinkResponse, WatchEventsRequest,
    WatchEventsResponse,
};
use ss7lab_runtime::{Context, Responses};
use ss7lab_types::ServiceIndicator;
use tonic::{Request, Response, Status, Streaming};

use crate::events::Events;
use crate::orders;
use crate::point::Handle;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: Vec<(String, Handle)>,
    pub(crate) events: Events,
}

impl Api {
    pub(crate) fn point(&self, wanted: &str) -> Result<&Handle, Status> {
        let found = self.points.iter().find(|(name, _)| name == wanted);
        found.map(|(_, point)| point).ok_or_else(|| self.context.unknown_point(wanted))
    }
}

#[tonic::async_trait]
impl NetworkService for Api {
    type BindStream = Responses<BindResponse>;
    type WatchEventsStream = Responses<WatchEventsResponse>;

    async fn bind(
        &self,
        request: Request<Streaming<BindRequest>>,
    ) -> Result<Response<Self::BindStream>, Status> {
        let mut requests = request.into_inner();
        let mut first = requests.message().await?.unwrap_or_default();
        let binding = first.binding.take();
        let binding =
            binding.ok_or_else(|| Status::invalid_argument("the first request needs a binding"))?;
        let point = self.point(&binding.point)?;
        let user = u8::try_from(binding.service_indicator).ok().map(ServiceIndicator);
        let user = user.filter(|user| user.is_user_part()).ok_or_else(|| {
            Status::invalid_argument("the service indicator of a user part is from 3 to 15")
        })?;
        let packed = binding.packed;
        let responses = point.ask(move |point| point.bind(user, packed, first, requests)).await??;
        Ok(Response::new(responses))
    }

    async fn get_status(
        &self,
        _: Request<GetStatusRequest>,
    ) -> Result<Response<GetStatusResponse>, Status> {
        let mut points = Vec::new();
        for (_, point) in &self.points {
            points.push(point.ask(|point| point.status()).await?);
        }
        Ok(Response::new(GetStatusResponse { points }))
    }

    async fn manage_link(
        &self,
        request: Request<ManageLinkRequest>,
    ) -> Result<Response<ManageLinkResponse>, Status> {
        let request = request.into_inner();
        let (point, order) = (self.point(&request.point)?, orders::from_api(request.order())?);
        let answer = point.ask(move |point| point.order(&request.link, order)).await??;
        answer.await.map(Response::new).map_err(|_| Status::unavailable("the service is stopping"))
    }

    async fn watch_events(
        &self,
        request: Request<WatchEventsRequest>,
    ) -> Result<Response<Self::WatchEventsStream>, Status> {
        let point = request.into_inner().point;
        if !point.is_empty() {
            self.point(&point)?;
        }
        Ok(Response::new(self.events.watch(point)))
    }

    async fn explain_route(
        &self,
        request: Request<ExplainRouteRequest>,
    ) -> Result<Response<ExplainRouteResponse>, Status> {
        let ExplainRouteRequest { point, dpc, sls } = request.into_inner();
        Ok(Response::new(self.point(&point)?.ask(move |point| point.explain(dpc, sls)).await??))
    }
}
