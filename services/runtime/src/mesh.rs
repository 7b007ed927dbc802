//! How services reach each other.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::Duration;

use futures_util::future::BoxFuture;
use http::header::AUTHORIZATION;
use http_body_util::BodyExt;
use ss7lab_lab::{Address, Service};
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tonic::transport::{ClientTlsConfig, Endpoint};
use tower::ServiceExt;

use crate::span::{TRACEPARENT, traceparent};
use crate::{Credentials, Span, root_cause};

/// A peer that vanishes without closing is noticed after these two.
pub(crate) const PING_INTERVAL: Duration = Duration::from_secs(3);
pub(crate) const PING_TIMEOUT: Duration = Duration::from_secs(10);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// For a client whose answers grow with the lab, and can be above gRPC's usual limit of 4 MiB.
pub const MAX_ANSWER: usize = 256 << 20;

type Locate = dyn Fn(Service, Option<&str>) -> Option<Address> + Send + Sync;

/// Finds a service: in this process if it is offered here, and otherwise at its address.
#[derive(Clone)]
pub struct Mesh {
    locate: Arc<Locate>,
    credentials: Arc<Credentials>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    offered: HashMap<Service, Routes>,
    connections: HashMap<Address, tonic::transport::Channel>,
}

impl Mesh {
    /// A mesh whose services all run in this process.
    pub fn local() -> Self {
        Self::new(Credentials::default(), |_, _| None)
    }

    /// `locate` gives the address of the service that hosts a point, or of the lab's own.
    pub fn new(
        credentials: Credentials,
        locate: impl Fn(Service, Option<&str>) -> Option<Address> + Send + Sync + 'static,
    ) -> Self {
        Self { locate: Arc::new(locate), credentials: Arc::new(credentials), state: Arc::default() }
    }

    /// The part of this mesh that is in this process.
    pub fn without_remotes(&self) -> Self {
        Self { state: self.state.clone(), ..Self::local() }
    }

    pub fn offer(&self, service: Service, routes: Routes) {
        self.state().offered.insert(service, routes.prepare());
    }

    pub fn withdraw(&self, service: Service) {
        self.state().offered.remove(&service);
    }

    /// For a generated client. Each call finds the service afresh, so start order does not matter.
    pub fn channel(&self, service: Service, point: Option<&str>) -> Channel {
        Channel { mesh: self.clone(), service, address: (self.locate)(service, point) }
    }

    pub(crate) fn offered(&self, service: Service) -> Option<Routes> {
        self.state().offered.get(&service).cloned()
    }

    fn connection(&self, address: &Address) -> Result<tonic::transport::Channel, tower::BoxError> {
        let mut state = self.state();
        if let Some(connection) = state.connections.get(address) {
            return Ok(connection.clone());
        }
        let connection = endpoint(address, &self.credentials)?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_TIMEOUT)
            .initial_connection_window_size(crate::server::CONNECTION_WINDOW)
            .initial_stream_window_size(crate::server::STREAM_WINDOW)
            .connect_lazy();
        state.connections.insert(address.clone(), connection.clone());
        Ok(connection)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn endpoint(address: &Address, credentials: &Credentials) -> Result<Endpoint, tower::BoxError> {
    let Some(trusted) = credentials.trusted.clone() else {
        return Ok(Endpoint::from_shared(format!("http://{address}"))?);
    };
    let mut tls = ClientTlsConfig::new().ca_certificate(trusted).domain_name(&address.host);
    if let Some(identity) = credentials.identity.clone() {
        tls = tls.identity(identity);
    }
    Ok(Endpoint::from_shared(format!("https://{address}"))?
        .tls_config(tls.timeout(PING_TIMEOUT))?)
}

/// Carries gRPC calls to one service. Within a process they are the same encoded requests and
/// responses, handed to the server with no socket between.
#[derive(Clone)]
pub struct Channel {
    mesh: Mesh,
    service: Service,
    address: Option<Address>,
}

impl Channel {
    pub(crate) async fn carry(
        self,
        mut request: http::Request<Body>,
    ) -> Result<http::Response<Body>, Status> {
        let Self { mesh, service, address } = self;
        if let Some(routes) = mesh.offered(service) {
            return Ok(deliver(routes, request).await);
        }
        let address = address
            .ok_or_else(|| Status::unavailable(format!("the {service} service is not running")))?;
        if let Some(token) = &mesh.credentials.token {
            request.headers_mut().insert(AUTHORIZATION, token.header());
        }
        let call = async { Ok(mesh.connection(&address)?.oneshot(request).await?) };
        call.await.map_err(|error: tower::BoxError| {
            let mut cause = root_cause(&*error);
            let mut causes = std::iter::successors(error.source(), |&error| error.source());
            let was_connected = !causes.any(|cause| cause.is::<tonic::ConnectError>());
            cause += match *mesh.credentials {
                _ if !was_connected => "",
                Credentials { trusted: None, .. } => " (if it speaks TLS, see --tls-ca)",
                Credentials { identity: None, token: None, .. } => " (it may need --tls-cert)",
                _ => "",
            };
            Status::unavailable(format!("cannot reach the {service} service at {address}: {cause}"))
        })
    }
}

/// A traced call has a span until the end of its response.
async fn deliver(routes: Routes, request: http::Request<Body>) -> http::Response<Body> {
    let method = request.uri().path().trim_start_matches('/');
    let parent = request.headers().get(TRACEPARENT).and_then(|parent| parent.to_str().ok());
    let Some(span) = parent.and_then(|parent| Span::serve(method, parent)) else {
        let Ok(response) = routes.oneshot(request).await;
        return response;
    };
    let Ok(response) = span.around(routes.oneshot(request)).await;
    if let Some(status) = Status::from_header_map(response.headers()) {
        span.fail(status.message());
    }
    let holding_the_span = move |frame| {
        let _ = &span;
        frame
    };
    response.map(|body| Body::new(body.map_frame(holding_the_span)))
}

impl tower::Service<http::Request<Body>> for Channel {
    type Response = http::Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut std::task::Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, mut request: http::Request<Body>) -> Self::Future {
        let parent = traceparent(&opentelemetry::Context::current());
        if let Some(parent) = parent.and_then(|parent| parent.try_into().ok()) {
            request.headers_mut().insert(TRACEPARENT, parent);
        }
        let channel = self.clone();
        Box::pin(async { Ok(channel.carry(request).await.unwrap_or_else(Status::into_http)) })
    }
}
