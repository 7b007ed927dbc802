//! Keeps other sites' pages away from a lab that their reader's browser can reach.

use std::net::IpAddr;

use http::header::{
    CONTENT_SECURITY_POLICY, HOST, ORIGIN, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use http::{HeaderName, HeaderValue, Request, Response, Version};
use ss7lab_lab::Address;
use tonic::Status;
use tonic::body::Body;

use super::Access;
use super::gate::Check;

pub struct SameOrigin {
    checks_host: bool,
}

impl SameOrigin {
    pub fn new(access: &Access) -> Self {
        Self { checks_host: access.identity.is_none() && !access.authenticates() }
    }

    pub fn admit<B>(&self, request: &Request<B>) -> Result<(), Status> {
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

impl Check for SameOrigin {
    fn check(&self, request: &mut Request<Body>) -> Result<(), Status> {
        self.admit(request)
    }
}

fn is_beyond_public_dns(host: &[u8]) -> bool {
    let address = str::from_utf8(host).ok().and_then(|it| Address::with_optional_port(it).ok());
    address
        .is_some_and(|Address { host, .. }| !host.contains('.') || host.parse::<IpAddr>().is_ok())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_an_address_or_a_name_with_no_dot_and_nothing_more() {
        for host in ["localhost", "lab_1:7700", "127.0.0.1:7700", "[::ffff:127.0.0.1]:7700"] {
            assert!(is_beyond_public_dns(host.as_bytes()), "{host}");
        }
        for host in ["a.example", "localhost.", "a.example@lab", "lab:a.example", "[::1]a.b", ""] {
            assert!(!is_beyond_public_dns(host.as_bytes()), "{host}");
        }
    }
}
