//! Serves `TcapService`. The generated server would decode each batch of `Bind` [whole](encoded).

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::future::BoxFuture;
use ss7lab_proto::tcap::v1::tcap_service_server::SERVICE_NAME;
use tonic::body::Body;
use tonic::server::{Grpc, NamedService};
use tonic::{Request, Response, Status};
use tonic_prost::ProstCodec;
use tower::service_fn;

use crate::api::Api;
use crate::encoded;

#[derive(Clone)]
pub(crate) struct Server(pub(crate) Arc<Api>);

impl NamedService for Server {
    const NAME: &str = SERVICE_NAME;
}

impl tower::Service<http::Request<Body>> for Server {
    type Response = http::Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, call: http::Request<Body>) -> Self::Future {
        let api = self.0.clone();
        macro_rules! serve {
            ($codec:expr, $shape:ident, $method:ident) => {{
                let method = service_fn(move |request: Request<_>| {
                    let api = api.clone();
                    async move { api.$method(request.into_inner()).await.map(Response::new) }
                });
                Box::pin(async move { Ok(Grpc::new($codec).$shape(method, call).await) })
            }};
        }
        match call.uri().path().rsplit_once('/').map_or("", |(_, method)| method) {
            "Bind" => serve!(encoded::Codec::default(), streaming, bind),
            "Translate" => serve!(ProstCodec::default(), unary, translate),
            "GetStatus" => serve!(ProstCodec::default(), unary, status),
            _ => {
                Box::pin(async { Ok(Status::unimplemented("there is no such method").into_http()) })
            }
        }
    }
}
