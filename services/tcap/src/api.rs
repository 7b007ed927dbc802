use ss7lab_proto::tcap::v1::tcap_service_server::TcapService;
use ss7lab_proto::tcap::v1::{
    BindRequest, BindResponse, GetStatusRequest, GetStatusResponse, TranslateRequest,
    TranslateResponse,
};
use ss7lab_runtime::{Context, Handle, Responses, within};
use tonic::{Request, Response, Status, Streaming};

use crate::point::Point;
use crate::requests::duration;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: Vec<(String, Handle<Point>)>,
}

impl Api {
    pub(crate) fn point(&self, name: &str) -> Result<&Handle<Point>, Status> {
        let point = self.points.iter().find(|(known, _)| known == name);
        point.map(|(_, point)| point).ok_or_else(|| self.context.unknown_point(name))
    }
}

#[tonic::async_trait]
impl TcapService for Api {
    type BindStream = Responses<BindResponse>;

    async fn bind(
        &self,
        request: Request<Streaming<BindRequest>>,
    ) -> Result<Response<Self::BindStream>, Status> {
        let mut requests = request.into_inner();
        let mut first = requests.message().await?.unwrap_or_default();
        let missing = || Status::invalid_argument("the first request needs a binding");
        let binding = first.binding.take().ok_or_else(missing)?;
        let point = self.point(&binding.point)?;
        let ssn = within(binding.ssn, 2..=u8::MAX, "ssn").map_err(Status::invalid_argument)?;
        let timeout = duration(binding.dialogue_timeout).map_err(Status::invalid_argument)?;
        let responses = point.ask(move |point| point.bind(ssn, timeout, first, requests)).await??;
        Ok(Response::new(responses))
    }

    async fn translate(
        &self,
        request: Request<TranslateRequest>,
    ) -> Result<Response<TranslateResponse>, Status> {
        let TranslateRequest { point, called } = request.into_inner();
        let translated =
            self.point(&point)?.ask(move |point| point.translate(called.as_ref())).await?;
        translated.map(Response::new).map_err(Status::invalid_argument)
    }

    async fn get_status(
        &self,
        _: Request<GetStatusRequest>,
    ) -> Result<Response<GetStatusResponse>, Status> {
        let mut response = GetStatusResponse::default();
        for (name, point) in &self.points {
            let name = name.clone();
            response.points.push(point.ask(move |point| point.status(name)).await?);
        }
        Ok(Response::new(response))
    }
}
