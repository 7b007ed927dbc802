//! The list of runs.

use axum::extract::{Query, State};
use axum::response::Html;
use maud::{Markup, html};
use serde::{Deserialize, Serialize};
use ss7lab_proto::results::v1::{ListRunsRequest, Run};
use ss7lab_report::html::{badge, kind, short_id, time};
use ss7lab_report::words;
use tonic::Status;

use super::{Problem, Site, with_query};

const RUNS_PER_PAGE: usize = 50;
const KINDS: [&str; 6] = ["mt", "mt_turnaround", "conformance", "mrvt", "srvt", "cvt"];

/// As the form sends it: an empty field narrows nothing.
#[derive(Default, Clone, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Filter {
    kind: String,
    verdict: String,
    state: String,
    since: String,
    until: String,
    before_id: String,
}

impl Filter {
    fn request(&self) -> Result<ListRunsRequest, Status> {
        fn field<T>(text: &str, parse: fn(&str) -> Result<T, String>) -> Result<Option<T>, Status> {
            (!text.is_empty()).then(|| parse(text)).transpose().map_err(Status::invalid_argument)
        }
        Ok(ListRunsRequest {
            // One more shows whether there is another page.
            limit: RUNS_PER_PAGE as u32 + 1,
            kind: self.kind.clone(),
            before_id: self.before_id.clone(),
            verdict: field(&self.verdict, words::parse_verdict)?.unwrap_or_default().into(),
            state: field(&self.state, words::parse_state)?.unwrap_or_default().into(),
            since: field(&self.since, words::parse_time)?,
            until: field(&self.until, words::parse_time)?,
        })
    }

    fn page_before(&self, id: &str) -> String {
        with_query("/", Self { before_id: id.into(), ..self.clone() })
    }

    fn form(&self) -> Markup {
        let select = |label: &str, chosen: &str, choices: &[String]| {
            html! {
                label { (label) select name=(label.to_lowercase()) {
                    option value="" { "any" }
                    @for choice in choices {
                        option value=(choice) selected[choice == chosen] { (choice.replace('_', " ")) }
                    }
                } }
            }
        };
        html! {
            form action="/" {
                (select("Kind", &self.kind, &KINDS.map(String::from)))
                (select("Verdict", &self.verdict, &words::VERDICTS.map(words::verdict)))
                (select("State", &self.state, &words::STATES.map(words::state)))
                label { "Since (UTC)" input type="date" name="since" value=(self.since); }
                label { "Before (UTC)" input type="date" name="until" value=(self.until); }
                button { "Filter" }
            }
        }
    }
}

pub(super) async fn page(
    State(site): State<Site>,
    Query(filter): Query<Filter>,
) -> Result<Html<String>, Problem> {
    let mut runs = site.results().list_runs(filter.request()?).await?.into_inner().runs;
    let has_more = runs.len() > RUNS_PER_PAGE;
    runs.truncate(RUNS_PER_PAGE);
    let content = html! {
        h1 { "Runs" }
        (filter.form())
        @if runs.is_empty() {
            p.note { "No such runs are stored." }
        } @else {
            div.wide { table id="runs" {
                thead { tr { th { "Run" } th { "Started" } th { "Kind" } th { "Verdict" } th { "Test" } } }
                tbody { @for run in &runs { (row(run)) } }
            } }
        }
        p.tools {
            @if !filter.before_id.is_empty() { a href=(filter.page_before("")) { "Newest" } }
            @if let Some(last) = runs.last().filter(|_| has_more) {
                a rel="next" href=(filter.page_before(&last.id)) { "Older" }
            }
        }
    };
    Ok(super::page("Runs", None, content))
}

fn row(run: &Run) -> Markup {
    html! {
        tr {
            td.tight { a.id href={ "/runs/" (run.id) } { (short_id(run)) } }
            td.tight { (time(run.started, 0)) }
            td.tight { (kind(run)) }
            td.tight { (badge(&words::standing(run))) }
            td.roomy {
                (words::summary(run))
                @if let Some(reason) = run.reasons.first() { p.why { (reason) } }
            }
        }
    }
}
