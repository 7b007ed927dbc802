//! Authentication, and the difference between reading and control.

use std::collections::HashSet;
use std::sync::Weak;

use http::Request;
use http::header::AUTHORIZATION;
use prost_types::FileDescriptorSet;
use prost_types::method_options::IdempotencyLevel;
use tonic::Status;
use tonic::body::Body;
use tonic::transport::server::TlsConnectInfo;

use super::gate::Check;
use super::{Access, Token, is_call};
use crate::places::Place;

pub(crate) struct Rights {
    access: Access,
    /// The paths of the RPCs that are marked as having no side effects.
    reads: HashSet<String>,
}

impl Rights {
    pub(crate) fn new(access: Access, apis: &FileDescriptorSet) -> Self {
        let mut reads = HashSet::new();
        for file in &apis.file {
            for api in &file.service {
                let reading = api.method.iter().filter(|method| {
                    let level = method.options.as_ref().map(|options| options.idempotency_level());
                    level == Some(IdempotencyLevel::NoSideEffects)
                });
                let service = format!("{}.{}", file.package(), api.name());
                reads.extend(reading.map(|method| format!("/{service}/{}", method.name())));
            }
        }
        Self { access, reads }
    }

    /// Pages, health and reflection do.
    fn only_reads(&self, request: &Request<Body>) -> bool {
        let path = request.uri().path();
        !is_call(request) || path.starts_with("/grpc.") || self.reads.contains(path)
    }
}

impl Check for Rights {
    fn check(&self, request: &mut Request<Body>) -> Result<(), Status> {
        // A caller's token goes no further: a call is passed on with this service's own.
        let offered = request.headers_mut().remove(AUTHORIZATION);
        let Some(offered) = offered.filter(|_| self.access.takes_tokens()) else {
            return match !self.access.authenticates() || has_certificate(request) {
                true => Ok(()),
                false => Err(Status::unauthenticated("this lab needs a token")),
            };
        };
        let is = |token: &Option<Token>| token.as_ref().is_some_and(|token| token.is_in(&offered));
        match (is(&self.access.control_token), is(&self.access.read_token)) {
            (true, _) => Ok(()),
            (_, true) if self.only_reads(request) => Ok(()),
            (_, true) => Err(Status::permission_denied("this token is only for reading")),
            _ => Err(Status::unauthenticated("this is not one of the lab's tokens")),
        }
    }
}

/// TLS asks for one only with a client CA, and has checked it.
fn has_certificate(request: &Request<Body>) -> bool {
    let connection = request.extensions().get::<TlsConnectInfo<Weak<Place>>>();
    connection.and_then(TlsConnectInfo::peer_certs).is_some_and(|chain| !chain.is_empty())
}
