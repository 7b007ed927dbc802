//! What a conformance run shows, while it runs and after.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Map, Value, json};
use ss7lab_proto::conformance::v1::{Sheet, WatchRunResponse};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::trace_entry::Kind;
use ss7lab_proto::results::v1::{Case, ConformanceRun, Failure, MeasuredTimer, TraceEntry};
use ss7lab_report::words::{seconds, tally, timer};
use ss7lab_runtime::printable;

use super::run::{object, verdict};
use super::{enum_name, remark, table};

pub(super) fn json(run: &ConformanceRun) -> Map<String, Value> {
    object(json!({
        "suite": run.suite,
        "profile": (!run.profile.is_empty()).then_some(&run.profile),
        "selected": run.selected,
        "passed": run.passed,
        "failed": run.failed,
        "inconclusive": run.inconclusive,
        "not_applicable": run.not_applicable,
    }))
}

pub(crate) fn case_json(case: &Case) -> Value {
    let failure = |Failure { step, expected, came, at_micros }: &Failure| json!({ "step": step, "expected": expected, "came": came, "at_micros": at_micros });
    let timer = |timer: &MeasuredTimer| {
        json!({
            "name": timer.name,
            "value_micros": timer.value_micros,
            "error_micros": timer.error_micros,
            "min_micros": timer.min_micros,
            "max_micros": timer.max_micros,
        })
    };
    json!({
        "case": case.number,
        "title": case.title,
        "verdict": verdict(case.verdict()),
        "reason": case.reason,
        "failure": case.failure.as_ref().map(failure),
        "timers": case.timers.iter().map(timer).collect::<Value>(),
        "notes": case.notes,
        "duration_micros": case.duration_micros,
    })
}

pub(crate) fn cases(cases: &[Case]) -> String {
    let rows = |case: &Case| {
        let timers = case.timers.iter().map(timer).collect::<Vec<_>>().join(", ");
        let details = [case.reason.clone(), timers].into_iter().chain(case.notes.clone());
        let details = details.filter(|detail| !detail.is_empty());
        let first = vec![case.number.clone(), verdict(case.verdict()), case.title.clone()];
        let below = |detail| vec![String::new(), String::new(), format!("  {detail}")];
        [first].into_iter().chain(details.map(below))
    };
    table(&["CASE", "VERDICT", "TITLE"], cases.iter().flat_map(rows))
}

pub(crate) fn trace_json(entry: &TraceEntry) -> Value {
    json!({
        "at_micros": entry.at_micros,
        "kind": enum_name(entry.kind().as_str_name(), "KIND_"),
        "link": (!entry.link.is_empty()).then_some(&entry.link),
        "text": entry.text,
        "frame": (entry.frame > 0).then_some(entry.frame),
    })
}

/// As in the sheets, the bench is on the left.
pub(crate) fn ladder(trace: &[TraceEntry]) -> String {
    let row = |entry: &TraceEntry| {
        let mark = match entry.kind() {
            Kind::Part => "========",
            Kind::Sent => "B ---> A",
            Kind::Received => "B <--- A",
            Kind::Failure => "FAILS",
            Kind::Gap => "...",
            Kind::Step | Kind::Remark | Kind::Unspecified => "",
        };
        let frame = if entry.frame > 0 { entry.frame.to_string() } else { String::new() };
        vec![seconds(entry.at_micros), frame, entry.link.clone(), mark.into(), entry.text.clone()]
    };
    table(&[">SECONDS", ">FRAME", "LINK", "", ""], trace.iter().map(row))
}

pub(crate) fn sheet_json(sheet: &Sheet) -> Value {
    let Sheet { number, title, group, compatibility } = sheet;
    json!({ "case": number, "title": title, "group": group, "compatibility": compatibility })
}

pub(crate) fn sheets(sheets: &[Sheet]) -> String {
    let group = |sheets: &[Sheet]| {
        let row = |sheet: &Sheet| {
            let mark = if sheet.compatibility { "*" } else { " " };
            vec![format!("{mark} {:7}", sheet.number), sheet.title.clone()]
        };
        format!("{}\n{}\n\n", printable(&sheets[0].group), table(&[], sheets.iter().map(row)))
    };
    let groups: String = sheets.chunk_by(|one, next| one.group == next.group).map(group).collect();
    groups + "* is also a compatibility test."
}

/// A bar that is drawn only on a terminal, and for a live run a line for each case that ends.
pub(crate) struct Progress {
    bar: ProgressBar,
    is_live: bool,
}

impl Progress {
    pub(crate) fn start(is_live: bool) -> Self {
        let style = ProgressStyle::with_template("{spinner} {bar:24} {prefix}\n{wide_msg}");
        let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), is_live }
    }

    pub(crate) fn show(&self, update: &WatchRunResponse) {
        let Self { bar, is_live } = self;
        for case in update.cases.iter().filter(|_| *is_live) {
            let line = format!("{:7} {:15} {}", case.number, verdict(case.verdict()), case.title);
            bar.suspend(|| remark(&line));
        }
        let detail = update.run.as_ref().and_then(|run| run.detail.as_ref());
        let (Some(Detail::Conformance(run)), Some(sheet), None) =
            (detail, &update.current, &update.prompt)
        else {
            // The operator needs the terminal.
            bar.disable_steady_tick();
            return bar.finish_and_clear();
        };
        if bar.is_finished() {
            bar.reset();
        }
        bar.set_length(run.selected.into());
        bar.set_position((run.passed + run.failed + run.inconclusive + run.not_applicable).into());
        bar.set_prefix(tally(run));
        bar.set_message(printable(&format!("{} {}", sheet.number, sheet.title)));
        bar.enable_steady_tick(Duration::from_millis(100));
    }
}
