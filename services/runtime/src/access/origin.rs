//! Keeps other sites' pages away from a lab that their reader's browser can reach.

use std::net::IpAddr;

use http::header::{
    CONTENT_SECURITY_POLICY, HOST, ORIGIN, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use http::uri::Authority;
use http::{HeaderName, HeaderValue, Request, Response, Version};
use tonic::Status;
use tonic::body::Body;

use super::Access;
use super::gate::Check;

pub(crate) struct SameOrigin {
    checks_host: bool,
}

impl SameOrigin {
    pub(crate) fn new(access: &Access) -> Self {
        Self { checks_host: access.identity.is_none() && !access.authenticates() }
    }
}

impl Check for SameOrigin {
    fn check(&self, request: &mut Request<Body>) -> Result<(), Status> {
        let header = |name: &str| request.headers().get(name).map(HeaderValue::as_bytes);
        let is_foreign = !matches!(header("sec-fetch-site"), None | Some(b"none" | b"same-origin"));
        let is_followed_link = header("sec-fetch-dest") == Some(b"document");
        // Our own pages have no script and post nothing, so they never cause an Origin.
        if request.headers().contains_key(ORIGIN) || (is_foreign && !is_followed_link) {
            return Err(Status::permission_denied("a page of another site cannot use this lab"));
        }
        // A site can make its own name lead here. Browsers speak HTTP/2 only by TLS, which stops that.
        let may_be_rebound = self.checks_host && request.version() < Version::HTTP_2;
        if may_be_rebound && !header(HOST.as_str()).is_none_or(is_beyond_public_dns) {
            return Err(Status::permission_denied(
                "a lab without authentication is not offered under a domain name: use its address",
            ));
        }
        Ok(())
    }
}

fn is_beyond_public_dns(host: &[u8]) -> bool {
    Authority::try_from(host).is_ok_and(|authority| {
        let host = authority.host();
        !host.contains('.') || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
    })
}

/// A page runs no script, loads nothing, and cannot be put inside another site's.
pub(crate) fn confine_page(mut response: Response<Body>) -> Response<Body> {
    const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; \
        form-action 'self'; frame-ancestors 'none'";
    for (name, value) in [
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "no-referrer"),
        (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
