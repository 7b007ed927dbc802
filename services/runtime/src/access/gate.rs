//! A tower layer that lets a request through, or answers it with a refusal.

use std::future::{Ready, ready};
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::future::Either;
use http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use http::{HeaderValue, Method, Request, Response, StatusCode, Version};
use tonic::body::Body;
use tonic::{Code, Status};

pub(crate) trait Check {
    fn check(&self, request: &mut Request<Body>) -> Result<(), Status>;
}

/// The layer while `S` is `()`, and then its service.
pub(crate) struct Gate<C, S = ()> {
    check: Arc<C>,
    inner: S,
}

impl<C> Gate<C> {
    pub(crate) fn new(check: C) -> Self {
        Self { check: Arc::new(check), inner: () }
    }
}

impl<C, S: Clone> Clone for Gate<C, S> {
    fn clone(&self) -> Self {
        Self { check: self.check.clone(), inner: self.inner.clone() }
    }
}

impl<C, S> tower::Layer<S> for Gate<C> {
    type Service = Gate<C, S>;

    fn layer(&self, inner: S) -> Gate<C, S> {
        Gate { check: self.check.clone(), inner }
    }
}

impl<C: Check, S> tower::Service<Request<Body>> for Gate<C, S>
where
    S: tower::Service<Request<Body>, Response = Response<Body>>,
{
    type Response = Response<Body>;
    type Error = S::Error;
    type Future = Either<S::Future, Ready<Result<Response<Body>, S::Error>>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        match self.check.check(&mut request) {
            Ok(()) => Either::Left(self.inner.call(request)),
            Err(status) if is_call(&request) => Either::Right(ready(Ok(status.into_http()))),
            Err(status) => Either::Right(ready(Ok(refused_page(&status)))),
        }
    }
}

/// Whether it is gRPC. tonic itself would take any method and any type of content.
pub fn is_call<B>(request: &Request<B>) -> bool {
    let content = request.headers().get(CONTENT_TYPE).map(HeaderValue::as_bytes);
    request.version() == Version::HTTP_2
        && request.method() == Method::POST
        && content.is_some_and(|content| content.starts_with(b"application/grpc"))
}

/// A refusal for a browser.
pub(crate) fn refused_page(status: &Status) -> Response<Body> {
    let mut page = Response::new(Body::new(format!("{}\n", status.message())));
    page.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=utf-8"));
    *page.status_mut() = match status.code() {
        Code::Unauthenticated => {
            let challenge = HeaderValue::from_static("Basic realm=\"ss7lab\"");
            page.headers_mut().insert(WWW_AUTHENTICATE, challenge);
            StatusCode::UNAUTHORIZED
        }
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        _ => StatusCode::SERVICE_UNAVAILABLE,
    };
    page
}
