//! The gRPC methods.

use std::sync::Arc;

use ss7lab_proto::link::v1::link_service_server::LinkService;
use ss7lab_proto::link::v1::*;
use ss7lab_runtime::{Context, Responses};
use tonic::{Request, Response, Status, Streaming};

use crate::point::HostedPoint;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) points: Vec<Arc<HostedPoint>>,
}

impl Api {
    pub(crate) fn point(&self, name: &str) -> Result<&Arc<HostedPoint>, Status> {
        if self.context.is_stopping() {
            return Err(crate::stopping());
        }
        let point = self.points.iter().find(|point| point.name == name);
        point.ok_or_else(|| self.context.unknown_point(name))
    }
}

async fn open<T>(request: Request<Streaming<T>>) -> Result<(T, Streaming<T>), Status> {
    let mut requests = request.into_inner();
    let first = requests.message().await?;
    Ok((first.ok_or_else(|| Status::invalid_argument("no request named a point"))?, requests))
}

#[tonic::async_trait]
impl LinkService for Api {
    type AttachStream = Responses<AttachResponse>;
    type CaptureStream = Responses<CaptureResponse>;
    type BenchStream = Responses<BenchResponse>;

    async fn attach(
        &self,
        request: Request<Streaming<AttachRequest>>,
    ) -> Result<Response<Self::AttachStream>, Status> {
        let (first, requests) = open(request).await?;
        let point = self.point(&first.point)?;
        let (session, responses) = point.clone().attach(first, requests)?;
        self.context.at(&point.name).spawn(session);
        Ok(Response::new(responses))
    }

    async fn list_links(
        &self,
        _: Request<ListLinksRequest>,
    ) -> Result<Response<ListLinksResponse>, Status> {
        let links = self.points.iter().flat_map(|point| point.links()).collect();
        Ok(Response::new(ListLinksResponse { links }))
    }

    async fn order_link(
        &self,
        request: Request<OrderLinkRequest>,
    ) -> Result<Response<OrderLinkResponse>, Status> {
        let request = request.into_inner();
        let link = self.point(&request.point)?.link(&request.link)?.order(request.order()).await?;
        Ok(Response::new(OrderLinkResponse { link: Some(link) }))
    }

    async fn set_faults(
        &self,
        request: Request<SetFaultsRequest>,
    ) -> Result<Response<SetFaultsResponse>, Status> {
        let SetFaultsRequest { point, link, faults } = request.into_inner();
        let link = self.point(&point)?.link(&link)?.set_faults(faults.unwrap_or_default()).await?;
        Ok(Response::new(SetFaultsResponse { link: Some(link) }))
    }

    async fn capture(
        &self,
        request: Request<CaptureRequest>,
    ) -> Result<Response<Self::CaptureStream>, Status> {
        let CaptureRequest { point, links } = request.into_inner();
        let (capture, responses) = self.point(&point)?.capture(&links)?;
        self.context.spawn(capture.run());
        Ok(Response::new(responses))
    }

    async fn bench(
        &self,
        request: Request<Streaming<BenchRequest>>,
    ) -> Result<Response<Self::BenchStream>, Status> {
        let (first, requests) = open(request).await?;
        let door = self.point(&first.point)?.link(&first.link)?.door()?;
        door.enter(first, requests).await.map(Response::new)
    }
}
