//! The socket on which a process offers its APIs.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;

use prost::Message;
use prost_types::FileDescriptorSet;
use ss7lab_lab::{Address, Service};
use ss7lab_proto::DESCRIPTORS;
use tokio::net::TcpListener;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tonic::transport::server::TcpIncoming;
use tonic_health::ServingStatus;
use tower::ServiceExt;

use crate::mesh::{PING_INTERVAL, PING_TIMEOUT};
use crate::{Channel, Mesh, root_cause};

/// The connection's window is far above a stream's, so that stalled streams do not stall the rest.
pub(crate) const CONNECTION_WINDOW: u32 = 1 << 30;
pub(crate) const STREAM_WINDOW: u32 = 1 << 20;

/// Marks a call that was passed on once, so that wrong addresses cannot make it circle.
const FORWARDED: &str = "ss7lab-forwarded";

/// Bound first and served later, so that a port in use is refused before anything starts.
#[derive(Debug)]
pub struct Server(TcpListener);

impl Server {
    pub async fn bind(address: &Address) -> Result<Self, Status> {
        let listener = TcpListener::bind((address.host.as_str(), address.port)).await;
        listener.map(Self).map_err(|error| {
            Status::unavailable(format!("cannot offer the API on {address}: {error}"))
        })
    }

    pub fn address(&self) -> std::io::Result<SocketAddr> {
        self.0.local_addr()
    }

    /// Offers the APIs of `services`, with health and reflection. Calls to a service that runs
    /// elsewhere are passed on to the one that hosts `point`.
    pub async fn run(
        self,
        mesh: Mesh,
        services: &[Service],
        point: Option<&str>,
    ) -> Result<(), Status> {
        let builtin = builtin_routes(&mesh, services).await.map_err(Status::from_error)?;
        let channels = services.iter().map(|&service| {
            (format!("/{}", package_prefix(service)), service, mesh.channel(service, point))
        });
        self.serve(Router { channels: channels.collect(), mesh, builtin }).await
    }

    /// Offers only an API that is not one of the lab's services.
    pub async fn run_alone(self, api: Routes) -> Result<(), Status> {
        self.serve(Router { channels: Vec::new(), mesh: Mesh::local(), builtin: api }).await
    }

    async fn serve(self, router: Router) -> Result<(), Status> {
        let router = Arc::new(router);
        let service = tower::service_fn(move |request| router.clone().route(request));
        tonic::transport::Server::builder()
            .http2_keepalive_interval(Some(PING_INTERVAL))
            .http2_keepalive_timeout(Some(PING_TIMEOUT))
            .initial_connection_window_size(CONNECTION_WINDOW)
            .initial_stream_window_size(STREAM_WINDOW)
            .max_concurrent_streams(None)
            .serve_with_incoming(service, TcpIncoming::from(self.0).with_nodelay(Some(true)))
            .await
            .map_err(|error| Status::unavailable(root_cause(&error)))
    }
}

struct Router {
    channels: Vec<(String, Service, Channel)>,
    mesh: Mesh,
    builtin: Routes,
}

impl Router {
    async fn route(
        self: Arc<Self>,
        mut request: http::Request<Body>,
    ) -> Result<http::Response<Body>, Infallible> {
        let path = request.uri().path();
        let found = self.channels.iter().find(|(prefix, ..)| path.starts_with(prefix));
        let Some((_, service, channel)) = found else {
            return self.builtin.clone().oneshot(request).await;
        };
        let forwarded = request.headers_mut().insert(FORWARDED, 1.into()).is_some();
        if forwarded && self.mesh.offered(*service).is_none() {
            let message = format!("the address of the {service} service leads to another service");
            return Ok(Status::unavailable(message).into_http());
        }
        channel.clone().oneshot(request).await
    }
}

fn package_prefix(service: Service) -> String {
    format!("ss7lab.{service}.")
}

/// Health speaks for the services of this process; reflection lists all that can be called here.
async fn builtin_routes(mesh: &Mesh, services: &[Service]) -> Result<Routes, tower::BoxError> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let mut names = vec!["grpc.health.v1.Health".to_owned()];
    for file in FileDescriptorSet::decode(DESCRIPTORS)?.file {
        let owns = |service: &&Service| file.package().starts_with(&package_prefix(**service));
        let Some(&owner) = services.iter().find(owns) else { continue };
        for api in &file.service {
            let name = format!("{}.{}", file.package(), api.name());
            if mesh.offered(owner).is_some() {
                reporter.set_service_status(&name, ServingStatus::Serving).await;
            }
            names.push(name);
        }
    }
    let reflection = || {
        let builder = tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET);
        names.iter().fold(builder, |builder, name| builder.with_service_name(name))
    };
    Ok(Routes::new(health)
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?))
}
