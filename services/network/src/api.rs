use ss7lab_proto::network::v1::network_service_server::NetworkService;
use ss7lab_proto::network::v1::{BindRequest, BindResponse, GetStatusRequest, GetStatusResponse};
use ss7lab_runtime::{Context, Responses};
use ss7lab_types::ServiceIndicator;
use tonic::{Request, Response, Status, Streaming};

use crate::point::Handle;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: Vec<(String, Handle)>,
}

#[tonic::async_trait]
impl NetworkService for Api {
    type BindStream = Responses<BindResponse>;

    async fn bind(
        &self,
        request: Request<Streaming<BindRequest>>,
    ) -> Result<Response<Self::BindStream>, Status> {
        let mut requests = request.into_inner();
        let mut first = requests.message().await?.unwrap_or_default();
        let binding = first.binding.take();
        let binding =
            binding.ok_or_else(|| Status::invalid_argument("the first request needs a binding"))?;
        let point = self.points.iter().find(|(name, _)| *name == binding.point);
        let (_, point) = point.ok_or_else(|| self.context.unknown_point(&binding.point))?;
        let user = u8::try_from(binding.service_indicator).ok().map(ServiceIndicator);
        let user = user.filter(|user| user.is_user_part()).ok_or_else(|| {
            Status::invalid_argument("the service indicator of a user part is from 3 to 15")
        })?;
        let responses = point.ask(move |point| point.bind(user, first, requests)).await??;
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
}
