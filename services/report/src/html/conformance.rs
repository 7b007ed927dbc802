//! A conformance run: the table of verdicts, and each case with its evidence.

use maud::{Markup, html};
use ss7lab_proto::results::v1::trace_entry::Kind;
use ss7lab_proto::results::v1::{Case, ConformanceRun, RunState, Verdict};

use super::ladder::ladder;
use super::{badge, notes, number, tile};
use crate::{Report, words};

pub(super) fn figures(
    report: &Report,
    tally: &ConformanceRun,
    elsewhere: impl Fn(&Case) -> Option<String>,
) -> Markup {
    let cases = || report.cases.iter().enumerate();
    html! {
        @if report.only_case.is_none() {
            (tiles(tally, report.run.state()))
            h2 { "Verdicts" }
            table id="cases" {
                thead { tr { th { "Case" } th { "Verdict" } th { "Title and reason" } } }
                tbody { @for (index, case) in cases() {
                    @let address = elsewhere(case).unwrap_or_else(|| format!("#case-{index}"));
                    tr {
                        td.tight { a href=(address) { (case.number) } }
                        td.tight { (badge(&words::verdict(case.verdict()))) }
                        td { (case.title) @if !case.reason.is_empty() { p.why { (case.reason) } } }
                    }
                } }
            }
        }
        @for (index, case) in cases().filter(|(_, case)| case.evidence.is_some()) {
            (section(index, case, report.cases.len() == 1))
        }
    }
}

fn tiles(tally: &ConformanceRun, state: RunState) -> Markup {
    let ended = [
        ("passed", tally.passed, "pass"),
        ("failed", tally.failed, "fail"),
        ("inconclusive", tally.inconclusive, "inconclusive"),
        ("not applicable", tally.not_applicable, ""),
    ];
    let left = ended.iter().fold(tally.selected, |left, (_, count, _)| left.saturating_sub(*count));
    html! {
        @if state == RunState::Running {
            progress max=(tally.selected) value=(tally.selected - left) {}
        }
        dl.tiles id="counts" {
            (tile("cases", &number(tally.selected), ""))
            @for (name, count, class) in ended {
                (tile(name, &number(count), if count > 0 { class } else { "" }))
            }
            @if left > 0 { (tile("not run", &number(left), "inconclusive")) }
        }
    }
}

/// Among many, a pass has its ladder folded, which keeps hundreds of pages out of a printout.
fn section(index: usize, case: &Case, is_alone: bool) -> Markup {
    let trace = case.evidence.as_ref().map_or(&[][..], |evidence| &evidence.trace);
    let is_open = is_alone || case.verdict() != Verdict::Pass;
    html! {
        section.case id={ "case-" (index) } {
            h2 { (case.number) " " (case.title) " " (badge(&words::verdict(case.verdict()))) }
            @if let Some(failure) = &case.failure {
                dl.failure {
                    dt { "Step" } dd { (failure.step) }
                    dt { "Expected" } dd { (failure.expected) }
                    dt { "Came" } dd { (failure.came) }
                    dt { "At" } dd { (words::seconds(failure.at_micros)) " s" }
                }
            } @else if !case.reason.is_empty() {
                p { (case.reason) }
            }
            @for timer in &case.timers {
                p.timer {
                    strong { (words::timer(timer)) } ", judged by " (words::seconds(timer.min_micros))
                    " to " (words::seconds(timer.max_micros)) " s"
                }
            }
            (notes(&case.notes))
            @if trace.iter().any(|entry| entry.kind() != Kind::Part) {
                details open[is_open] { summary { "Ladder diagram" } (ladder(trace)) }
            }
        }
    }
}
