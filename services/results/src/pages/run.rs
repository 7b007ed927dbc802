//! One run, or one case of it, and its files.

use std::time::Instant;

use axum::extract::{Path, Query, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{Html, IntoResponse};
use maud::html;
use serde::{Deserialize, Serialize};
use ss7lab_proto::results::v1::{Case, GetRunRequest, RunState};
use ss7lab_report::{Format, Report, html as parts};
use tonic::Status;

use super::{Problem, Site, with_query};

const REFRESH_SECONDS: u64 = 2;
/// A page that is slow to make waits this many times as long, so that it takes little from a test.
const REST: u32 = 20;

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Part {
    case: Option<String>,
}

async fn open(site: &Site, id: String, part: &Part) -> Result<Report, Status> {
    let stored = site.results().get_run(GetRunRequest { id }).await?.into_inner();
    Report::new(stored, part.case.clone())
}

pub(super) async fn page(
    State(site): State<Site>,
    Path(id): Path<String>,
    Query(part): Query<Part>,
) -> Result<Html<String>, Problem> {
    let began = Instant::now();
    let mut report = open(&site, id, &part).await?;
    report.read_timeline(&mut site.results()).await?;
    if part.case.is_some() {
        report.read_evidence(&mut site.results()).await?;
    }
    let (run, address) = (&report.run, format!("/runs/{}", report.run.id));
    let formats = [(Format::Html, "HTML"), (Format::Junit, "JUnit XML"), (Format::Csv, "CSV")];
    let capture = (run.kind == "conformance").then_some((Format::Pcapng, "pcapng"));
    let tools = html! {
        p.tools {
            @if part.case.is_some() { a href=(address) { "All cases" } }
            span { "Download" }
            @for (format, label) in formats.into_iter().chain(capture) {
                a href=(with_query(&format!("{address}/{}", format.name()), &part)) { (label) }
            }
        }
    };
    let ladder = |case: &Case| Some(with_query(&address, Part { case: Some(case.number.clone()) }));
    let content = parts::report(&report, tools, ladder);
    let is_live = run.state() == RunState::Running && part.case.is_none();
    let refresh = (began.elapsed() * REST).as_secs().max(REFRESH_SECONDS);
    Ok(super::page(&parts::title(run), is_live.then_some(refresh), content))
}

pub(super) async fn download(
    State(site): State<Site>,
    Path((id, format)): Path<(String, String)>,
    Query(part): Query<Part>,
) -> Result<impl IntoResponse, Problem> {
    let format = Format::from_name(&format)
        .ok_or_else(|| Status::not_found(format!("there is no format {format:?}")))?;
    let _turn = site.downloads.acquire().await;
    let report = open(&site, id, &part).await?;
    let headers = [
        (CONTENT_TYPE, format.media_type().to_owned()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{}\"", report.file_name(format))),
    ];
    Ok((headers, report.file(&mut site.results(), format).await?))
}
