//! Read-only pages for a browser. They call the APIs as any client does.

mod map;
mod network;
mod run;
mod runs;

use std::sync::Arc;

use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use maud::{Markup, PreEscaped, html};
use ss7lab_lab::Service;
use ss7lab_report::Client;
use ss7lab_runtime::{Context, MAX_ANSWER, is_call};
use tokio::sync::Semaphore;
use tonic::service::Routes;
use tonic::{Code, Status};

const STYLE: &str = include_str!("style.css");
/// A file is made whole in memory, so further downloads wait their turn.
const MAX_DOWNLOADS: usize = 2;

#[derive(Clone)]
struct Site {
    context: Context,
    downloads: Arc<Semaphore>,
}

pub(crate) fn add(apis: Routes, context: Context) -> Routes {
    let pages = axum::Router::new()
        .route("/", get(runs::page))
        .route("/runs/{id}", get(run::page))
        .route("/runs/{id}/{format}", get(run::download))
        .route("/network", get(network::page))
        .with_state(Site { context, downloads: Arc::new(Semaphore::new(MAX_DOWNLOADS)) });
    apis.into_axum_router().merge(pages).fallback(unknown).into()
}

async fn unknown(request: Request) -> Response {
    match is_call(&request) {
        true => Status::unimplemented("").into_http(),
        false => Problem(Status::not_found("there is no such page")).into_response(),
    }
}

impl Site {
    fn results(&self) -> Client {
        Client::new(self.context.mesh.channel(Service::Results, None))
            .max_decoding_message_size(MAX_ANSWER)
    }
}

/// With `refresh`, the browser loads it again after that many seconds.
fn page(title: &str, refresh: Option<u64>, content: Markup) -> Html<String> {
    let head = html! {
        style { (PreEscaped(STYLE)) }
        @if let Some(seconds) = refresh { meta http-equiv="refresh" content=(seconds); }
    };
    let body = html! {
        nav { div { strong { "ss7lab" } a href="/" { "Runs" } a href="/network" { "Network" } } }
        main { (content) }
    };
    Html(ss7lab_report::html::document(title, head, body))
}

fn with_query(path: &str, query: impl serde::Serialize) -> String {
    match serde_urlencoded::to_string(query).unwrap_or_default() {
        query if query.is_empty() => path.into(),
        query => format!("{path}?{query}"),
    }
}

/// A call's error, as a page.
struct Problem(Status);

impl From<Status> for Problem {
    fn from(status: Status) -> Self {
        Self(status)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let code = match self.0.code() {
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::InvalidArgument => StatusCode::BAD_REQUEST,
            Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let title = code.canonical_reason().unwrap_or_default();
        // Whoever is watching a run sees it again when the database is back.
        let refresh = (code == StatusCode::SERVICE_UNAVAILABLE).then_some(5);
        let content = html! { h1 { (title) } p id="problem" { (self.0.message()) } };
        (code, page(title, refresh, content)).into_response()
    }
}
