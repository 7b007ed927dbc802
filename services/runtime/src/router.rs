//! Where a request that has been let in goes.

use std::convert::Infallible;
use std::sync::Arc;

use http::header::{CONTENT_LENGTH, HOST};
use http::{Method, Request, Response};
use prost_types::FileDescriptorSet;
use ss7lab_lab::Service;
use ss7lab_lab::document::abridged;
use ss7lab_proto::DESCRIPTORS;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};
use tower::ServiceExt;

use crate::access::{confine_page, is_call, refused_page};
use crate::{Channel, Mesh};

/// Marks a request that was passed on once, so that wrong addresses cannot make it circle.
const FORWARDED: &str = "ss7lab-forwarded";

/// An error may quote its request, and clients drop one whose headers have more than 8 KiB.
const MAX_ERROR: usize = 2000;

pub(crate) struct Router {
    channels: Vec<(Service, Channel)>,
    mesh: Mesh,
    builtin: Routes,
}

impl Router {
    pub(crate) async fn new(
        mesh: Mesh,
        services: &[Service],
        point: Option<&str>,
        apis: &FileDescriptorSet,
        health: &HealthReporter,
    ) -> Result<Self, tower::BoxError> {
        let builtin = builtin_routes(&mesh, services, apis, health).await?;
        let channels = services.iter().map(|&service| (service, mesh.channel(service, point)));
        Ok(Self { channels: channels.collect(), mesh, builtin })
    }

    pub(crate) fn alone(api: Routes) -> Self {
        Self { channels: Vec::new(), mesh: Mesh::local(), builtin: api }
    }

    pub(crate) async fn route(
        self: Arc<Self>,
        request: Request<Body>,
    ) -> Result<Response<Body>, Infallible> {
        if !is_call(&request) {
            let page = self.page(request).await;
            return Ok(confine_page(page.unwrap_or_else(|status| refused_page(&status))));
        }
        let api = request.uri().path().strip_prefix('/').unwrap_or_default();
        match self.channels.iter().find(|(service, _)| owns(*service, api)) {
            Some(way) => Ok(self.pass_on(way, request).await.unwrap_or_else(Status::into_http)),
            None => self.builtin.clone().oneshot(request).await,
        }
    }

    async fn page(&self, mut request: Request<Body>) -> Result<Response<Body>, Status> {
        let path = request.uri().path();
        let only_reads = [Method::GET, Method::HEAD].contains(request.method());
        if !only_reads || !path.starts_with('/') || path.starts_with("/ss7lab.") {
            return Err(Status::permission_denied("pages are only read, and calls need gRPC"));
        }
        let way = self.channels.iter().find(|(service, _)| *service == Service::Results);
        let way = way.ok_or_else(|| Status::not_found("omap and results have the pages"))?;
        request.headers_mut().remove(HOST);
        // HTTP/2 refuses a length that is not the body's.
        request.headers_mut().remove(CONTENT_LENGTH);
        self.pass_on(way, request.map(|_| Body::empty())).await
    }

    async fn pass_on(
        &self,
        (service, channel): &(Service, Channel),
        mut request: Request<Body>,
    ) -> Result<Response<Body>, Status> {
        let forwarded = request.headers_mut().insert(FORWARDED, 1.into()).is_some();
        if forwarded && self.mesh.offered(*service).is_none() {
            let message = format!("the address of the {service} service leads to another service");
            return Err(Status::unavailable(message));
        }
        let response = channel.clone().carry(request).await?;
        match Status::from_header_map(response.headers()) {
            Some(error) if error.message().len() > MAX_ERROR => {
                Err(Status::new(error.code(), abridged(error.message(), MAX_ERROR)))
            }
            _ => Ok(response),
        }
    }
}

/// `name` starts with a protobuf package.
fn owns(service: Service, name: &str) -> bool {
    name.split('.').take(2).eq(["ss7lab", service.name()])
}

/// Health speaks for the services of this process; reflection lists all that can be called here.
async fn builtin_routes(
    mesh: &Mesh,
    services: &[Service],
    apis: &FileDescriptorSet,
    reporter: &HealthReporter,
) -> Result<Routes, tower::BoxError> {
    let health = HealthServer::new(HealthService::from_health_reporter(reporter.clone()));
    let mut names = vec!["grpc.health.v1.Health".to_owned()];
    for file in &apis.file {
        let owner = services.iter().find(|&&service| owns(service, file.package()));
        let Some(&owner) = owner else { continue };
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
