use std::collections::HashMap;

use ss7lab_proto::tester::v1::control_request::Signal;
use ss7lab_proto::tester::v1::tester_service_server::TesterService;
use ss7lab_proto::tester::v1::{Bind, ControlRequest, ControlResponse};
use ss7lab_runtime::{Context, Handle, Responses};
use tonic::{Request, Response, Status, Streaming};

use crate::point::Point;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: HashMap<String, Handle<Point>>,
}

#[tonic::async_trait]
impl TesterService for Api {
    type ControlStream = Responses<ControlResponse>;

    async fn control(
        &self,
        request: Request<Streaming<ControlRequest>>,
    ) -> Result<Response<Self::ControlStream>, Status> {
        let mut requests = request.into_inner();
        let first = requests.message().await?.and_then(|request| request.signal);
        let Some(Signal::Bind(Bind { point, takes_incoming_tests })) = first else {
            return Err(Status::invalid_argument("the first request must be bind"));
        };
        let point = self.points.get(&point).ok_or_else(|| self.context.unknown_point(&point))?;
        let responses =
            point.ask(move |point| point.bind(takes_incoming_tests, requests)).await??;
        Ok(Response::new(responses))
    }
}
