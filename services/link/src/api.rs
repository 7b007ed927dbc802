//! The gRPC methods.

use std::sync::Arc;

use ss7lab_proto::link::v1::link_service_server::LinkService;
use ss7lab_proto::link::v1::{AttachRequest, AttachResponse, ListLinksRequest, ListLinksResponse};
use ss7lab_runtime::{Context, Responses};
use tonic::{Request, Response, Status, Streaming};

use crate::point::HostedPoint;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: Vec<Arc<HostedPoint>>,
}

#[tonic::async_trait]
impl LinkService for Api {
    type AttachStream = Responses<AttachResponse>;

    async fn attach(
        &self,
        request: Request<Streaming<AttachRequest>>,
    ) -> Result<Response<Self::AttachStream>, Status> {
        let mut requests = request.into_inner();
        let first = requests.message().await?;
        let first = first.ok_or_else(|| Status::invalid_argument("no request named a point"))?;
        if self.context.is_stopping() {
            return Err(Status::unavailable("the link service is stopping"));
        }
        let point = self.points.iter().find(|point| point.name == first.point);
        let point = point.ok_or_else(|| self.context.unknown_point(&first.point))?;
        let (session, responses) = point.clone().attach(first, requests)?;
        self.context.spawn(session);
        Ok(Response::new(responses))
    }

    async fn list_links(
        &self,
        _: Request<ListLinksRequest>,
    ) -> Result<Response<ListLinksResponse>, Status> {
        let links = self.points.iter().flat_map(|point| point.links()).collect();
        Ok(Response::new(ListLinksResponse { links }))
    }
}
