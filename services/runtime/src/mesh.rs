//! How services reach each other.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::Duration;

use futures_util::future::BoxFuture;
use ss7lab_lab::{Address, Service};
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tonic::transport::Endpoint;
use tower::ServiceExt;

use crate::root_cause;

/// A peer that vanishes without closing is noticed after these two.
pub(crate) const PING_INTERVAL: Duration = Duration::from_secs(3);
pub(crate) const PING_TIMEOUT: Duration = Duration::from_secs(10);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

type Locate = dyn Fn(Service, Option<&str>) -> Option<Address> + Send + Sync;

/// Finds a service: in this process if it is offered here, and otherwise at its address.
#[derive(Clone)]
pub struct Mesh {
    locate: Arc<Locate>,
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
        Self::new(|_, _| None)
    }

    /// `locate` gives the address of the service that hosts a point, or of the lab's own.
    pub fn new(
        locate: impl Fn(Service, Option<&str>) -> Option<Address> + Send + Sync + 'static,
    ) -> Self {
        Self { locate: Arc::new(locate), state: Arc::default() }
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
        let connection = Endpoint::from_shared(format!("http://{address}"))?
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

/// Carries gRPC calls to one service. Within a process they are the same encoded requests and
/// responses, handed to the server with no socket between.
#[derive(Clone)]
pub struct Channel {
    mesh: Mesh,
    service: Service,
    address: Option<Address>,
}

impl Channel {
    async fn carry(self, request: http::Request<Body>) -> Result<http::Response<Body>, Status> {
        let Self { mesh, service, address } = self;
        if let Some(routes) = mesh.offered(service) {
            let Ok(response) = routes.oneshot(request).await;
            return Ok(response);
        }
        let address = address
            .ok_or_else(|| Status::unavailable(format!("the {service} service is not running")))?;
        let call = async { Ok(mesh.connection(&address)?.oneshot(request).await?) };
        call.await.map_err(|error: tower::BoxError| {
            let cause = root_cause(&*error);
            Status::unavailable(format!("cannot reach the {service} service at {address}: {cause}"))
        })
    }
}

impl tower::Service<http::Request<Body>> for Channel {
    type Response = http::Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut std::task::Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<Body>) -> Self::Future {
        let channel = self.clone();
        Box::pin(async { Ok(channel.carry(request).await.unwrap_or_else(Status::into_http)) })
    }
}
