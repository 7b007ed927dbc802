//! The socket on which a process offers its APIs.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use http::{Request, Response};
use prost::Message;
use prost_types::FileDescriptorSet;
use ss7lab_lab::{Address, Service};
use ss7lab_proto::DESCRIPTORS;
use tokio::net::TcpListener;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tonic::transport::ServerTlsConfig;
use tonic_health::server::HealthReporter;

use crate::access::{Gate, Rights, SameOrigin};
use crate::connections::connections;
use crate::mesh::{PING_INTERVAL, PING_TIMEOUT};
use crate::places::{Call, until_its_end};
use crate::router::Router;
use crate::{Access, Mesh, Needs, root_cause};

/// The connection's window is far above a stream's, so that stalled streams do not stall the rest.
pub(crate) const CONNECTION_WINDOW: u32 = 1 << 30;
pub(crate) const STREAM_WINDOW: u32 = 1 << 20;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// On one connection. Each run and each hosted point has a few open between two services.
const MOST_CALLS: u32 = 1 << 16;

/// Bound first and served later, so that a port in use or a wrong key is refused before anything
/// starts.
pub struct Server {
    listener: TcpListener,
    transport: tonic::transport::Server,
    access: Access,
}

/// The source of the error of a server that cannot listen.
#[derive(Debug, thiserror::Error)]
#[error("cannot offer the API on {address}: {cause}")]
pub struct Unbound {
    pub address: Address,
    pub cause: std::io::Error,
}

impl From<Unbound> for Status {
    fn from(unbound: Unbound) -> Self {
        let mut status = Self::unavailable(unbound.to_string());
        status.set_source(std::sync::Arc::new(unbound));
        status
    }
}

impl Server {
    pub async fn bind(address: &Address, access: Access) -> Result<Self, Status> {
        let transport = transport(&access)?;
        let unbound = |cause| Unbound { address: address.clone(), cause };
        let resolved = tokio::net::lookup_host((address.host.as_str(), address.port)).await;
        let resolved: Vec<_> = resolved.map_err(unbound)?.collect();
        if !resolved.iter().all(|address| address.ip().to_canonical().is_loopback()) {
            check_exposure(address, &access)?;
        }
        let listener = TcpListener::bind(&resolved[..]).await.map_err(unbound)?;
        Ok(Self { listener, transport, access })
    }

    pub fn address(&self) -> std::io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Offers the APIs of `services`, with health and reflection. Calls to a service that runs
    /// elsewhere are passed on to the one that hosts `point`.
    pub async fn run(
        self,
        mesh: Mesh,
        needs: Needs,
        services: &[Service],
        point: Option<&str>,
    ) -> Result<(), Status> {
        let health = HealthReporter::new();
        let router = Router::new(mesh, services, point, &apis()?, &health).await;
        let router = router.map_err(Status::from_error)?;
        tokio::select! {
            biased;
            never = needs.report(&health) => match never {},
            ended = self.serve(router) => ended,
        }
    }

    /// Offers only an API that is not one of the lab's services.
    pub async fn run_alone(self, api: Routes) -> Result<(), Status> {
        self.serve(Router::alone(api)).await
    }

    async fn serve(self, router: Router) -> Result<(), Status> {
        let router = Arc::new(router);
        let service = tower::ServiceBuilder::new()
            .map_response(until_its_end)
            .layer(Gate::new(SameOrigin::new(&self.access)))
            .layer(Gate::new(Rights::new(self.access, &apis()?)))
            .service_fn(move |request| answer(router.clone(), request));
        let served = self.transport.serve_with_incoming(service, connections(self.listener));
        served.await.map_err(|error| Status::unavailable(root_cause(&error)))
    }
}

async fn answer(router: Arc<Router>, request: Request<Body>) -> Result<Response<Body>, Infallible> {
    let call = Call::of(&request);
    let mut response = router.route(request).await?;
    if let Some(call) = call {
        call.leave_in(&mut response);
    }
    Ok(response)
}

fn apis() -> Result<FileDescriptorSet, Status> {
    FileDescriptorSet::decode(DESCRIPTORS).map_err(|error| Status::internal(error.to_string()))
}

fn check_exposure(address: &Address, access: &Access) -> Result<(), Status> {
    if !access.authenticates() && !access.insecure {
        return Err(Status::invalid_argument(format!(
            "{address} is beyond loopback, and the API has no authentication: \
             set that up, or allow this with --insecure"
        )));
    } else if !access.authenticates() {
        tracing::warn!("anyone who can reach {address} can use the API");
    } else if access.identity.is_none() {
        tracing::warn!("tokens sent to {address} can be read on the way, as there is no TLS");
    }
    Ok(())
}

fn transport(access: &Access) -> Result<tonic::transport::Server, Status> {
    let server = tonic::transport::Server::builder()
        .accept_http1(true)
        .http2_keepalive_interval(Some(PING_INTERVAL))
        .http2_keepalive_timeout(Some(PING_TIMEOUT))
        .initial_connection_window_size(CONNECTION_WINDOW)
        .initial_stream_window_size(STREAM_WINDOW)
        .max_concurrent_streams(MOST_CALLS);
    let Some(identity) = access.identity.clone() else { return Ok(server) };
    let mut tls = ServerTlsConfig::new().identity(identity).timeout(HANDSHAKE_TIMEOUT);
    if let Some(authority) = access.client_ca.clone() {
        tls = tls.client_ca_root(authority).client_auth_optional(access.takes_tokens());
    }
    server.tls_config(tls).map_err(|error| {
        let cause = root_cause(&error);
        Status::invalid_argument(format!("the certificates and the key cannot be used: {cause}"))
    })
}
