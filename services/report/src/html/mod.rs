//! HTML with no scripts and no outside assets: a file to send, and the parts of the pages.

mod chart;
mod conformance;
mod ladder;
mod mt;
mod verification;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Case, Run, RunState};
use ss7lab_runtime::printable;

use crate::{Report, words};

const STYLE: &str = include_str!("style.css");

pub(crate) fn file(report: &Report) -> String {
    let body = html! {
        main { (self::report(report, html! {}, |_| None)) }
        footer { "Run " (report.run.id) ". Reported by ss7lab " (env!("CARGO_PKG_VERSION")) "." }
    };
    document(&title(&report.run), html! {}, body)
}

/// maud escapes markup. Control characters are escaped here, wherever they came from.
pub fn document(title: &str, head: Markup, body: Markup) -> String {
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (printable(title)) }
                link rel="icon" href="data:,";
                style { (PreEscaped(STYLE)) }
                (head)
            }
            body { (PreEscaped(printable(&body.into_string()))) }
        }
    };
    document.into_string()
}

pub fn title(run: &Run) -> String {
    format!("{}: {}", words::standing(run).to_uppercase(), heading(run))
}

fn heading(run: &Run) -> String {
    let from = if matches!(run.detail, Some(Detail::Verification(_))) { " from" } else { "" };
    format!("{}{from} {}", kind(run), words::summary(run))
}

/// The text that defines the test.
fn method(run: &Run) -> &'static str {
    let suite = match &run.detail {
        Some(Detail::Conformance(tally)) => &tally.suite,
        _ => &run.kind,
    };
    match suite.as_str() {
        "mt" | "mt_turnaround" => "ITU-T Q.755.1: MTP protocol tester",
        "mrvt" => "ITU-T Q.795: MTP routing verification",
        "srvt" => "ITU-T Q.795: SCCP routing verification",
        "cvt" => "ITU-T Q.795: circuit validation",
        "q781" => "ITU-T Q.781: MTP level 2",
        "q782" => "ITU-T Q.782: MTP level 3",
        "q783" => "ITU-T Q.783: telephone user part",
        _ => "",
    }
}

/// `tools` go under the heading. A case's ladder is below the table, unless `elsewhere` gives
/// its address.
pub fn report(
    report: &Report,
    tools: Markup,
    elsewhere: impl Fn(&Case) -> Option<String>,
) -> Markup {
    let run = &report.run;
    let mut facts = vec![("Run", run.id.clone()), ("Started", time(run.started, 0))];
    facts.extend(run.ended.map(|ended| ("Ended", time(Some(ended), 0))));
    let (more, figures) = match &run.detail {
        Some(Detail::Mt(test)) => (mt::facts(test), mt::figures(run, test, &report.timeline)),
        Some(Detail::Conformance(tally)) => {
            (Vec::new(), conformance::figures(report, tally, elsewhere))
        }
        Some(Detail::Verification(test)) => {
            (verification::facts(test), verification::figures(run, test))
        }
        None => (Vec::new(), html! {}),
    };
    html! {
        header {
            p.method { (method(run)) }
            h1 { (heading(run)) }
            (tools)
        }
        (verdict(report))
        dl.facts { @for (name, value) in facts.iter().chain(&more) { div { dt { (name) } dd { (value) } } } }
        (notes(&run.notes))
        (figures)
        (events(report))
    }
}

pub fn kind(run: &Run) -> &str {
    match run.kind.as_str() {
        "mt" => "MT test",
        "mt_turnaround" => "MT turnaround",
        "conformance" => "Conformance run",
        "mrvt" => "MRVT",
        "srvt" => "SRVT",
        "cvt" => "CVT",
        other => other,
    }
}

/// The end of an ID, which is its random part.
pub fn short_id(run: &Run) -> &str {
    run.id.get(run.id.len().saturating_sub(8)..).unwrap_or(&run.id)
}

/// A verdict or a state, in its colour.
pub fn badge(name: &str) -> Markup {
    html! { span class={ "badge " (name) } { (name.replace('_', " ")) } }
}

pub fn time(time: Option<Timestamp>, digits: usize) -> String {
    words::time(time, digits).unwrap_or_default().replace('T', " ").replace('Z', " UTC")
}

/// Such as 1,234,567.
pub fn number(value: impl Into<u64>) -> String {
    let digits = value.into().to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

fn verdict(report: &Report) -> Markup {
    let (run, standing) = (&report.run, words::standing(&report.run));
    let caveat = match run.state() {
        RunState::Running => Some("The run has no verdict yet. These are its figures so far."),
        RunState::Interrupted => Some("The run is inconclusive. These are its last figures."),
        RunState::Finished | RunState::Unspecified => None,
    };
    html! {
        section id="verdict" class={ "verdict " (standing) } {
            strong { (standing.replace('_', " ")) }
            ul {
                @if let Some(number) = &report.only_case {
                    li { "This is the verdict of the whole run. Only case " (number) " is shown." }
                }
                @for reason in &run.reasons { li { (reason) } }
                @if let Some(caveat) = caveat { li { (caveat) } }
            }
        }
    }
}

fn notes(notes: &[String]) -> Markup {
    html! { @for note in notes { p.note { (note) } } }
}

/// A large figure over its name. `class` colours it.
fn tile(name: &str, value: &str, class: &str) -> Markup {
    html! { div class=(class) { dt { (name) } dd { (value) } } }
}

fn events(report: &Report) -> Markup {
    html! {
        @if !report.events.is_empty() {
            h2 { "Events" }
            table id="events" {
                thead { tr { th { "Time" } th { "Event" } th { "Detail" } } }
                tbody { @for event in &report.events {
                    tr {
                        td.tight { (time(event.time, 3)) }
                        td.tight { (event.kind) }
                        td { (event.detail) }
                    }
                } }
            }
        }
        @if report.run.unrecorded_events > 0 {
            p.note { "Events that were not recorded: " (number(report.run.unrecorded_events)) }
        }
    }
}
