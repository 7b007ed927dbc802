//! What every kind of run shows.

use serde_json::{Map, Value, json};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Case, Event, Run, Sample};
pub(crate) use ss7lab_report::words::verdict;
use ss7lab_report::words::{standing, state, summary, tally};

use super::{conformance, mt, table, time, verification};

pub(crate) fn json(run: &Run) -> Value {
    let mut fields = object(json!({
        "id": run.id,
        "kind": run.kind,
        "state": state(run.state()),
        "verdict": verdict(run.verdict()),
        "reasons": run.reasons,
        "notes": run.notes,
        "started": time(run.started, 3),
        "ended": time(run.ended, 3),
    }));
    fields.extend(match &run.detail {
        Some(Detail::Mt(mt)) => mt::json(mt),
        Some(Detail::Conformance(detail)) => conformance::json(detail),
        Some(Detail::Verification(test)) => verification::json(test),
        None => Map::new(),
    });
    fields.into()
}

pub(super) fn object(value: Value) -> Map<String, Value> {
    match value {
        Value::Object(fields) => fields,
        _ => Map::new(),
    }
}

pub(crate) fn text(run: &Run) -> String {
    let mut rows = vec![
        ("Run", run.id.clone()),
        ("Test", format!("{} {}", run.kind, summary(run))),
        ("Started", time(run.started, 0).unwrap_or_default()),
    ];
    rows.extend(match &run.detail {
        Some(Detail::Mt(mt)) => mt::figures(mt),
        Some(Detail::Conformance(detail)) => vec![("Cases", tally(detail))],
        Some(Detail::Verification(test)) => verification::figures(test),
        None => Vec::new(),
    });
    rows.extend(run.notes.iter().map(|note| ("Note", note.clone())));
    rows.push(("Verdict", standing(run).to_uppercase()));
    rows.extend(run.reasons.iter().map(|reason| ("", reason.clone())));
    table(&[], rows.into_iter().map(|(name, value)| vec![name.into(), value]))
}

pub(crate) fn list(runs: &[Run]) -> String {
    if runs.is_empty() {
        return "No such runs are stored.".into();
    }
    let row = |run: &Run| {
        let started = time(run.started, 0).unwrap_or_default();
        vec![run.id.clone(), started, run.kind.clone(), standing(run), summary(run)]
    };
    table(&["ID", "STARTED", "KIND", "VERDICT", "TEST"], runs.iter().map(row))
}

/// A run with all that is stored for it.
#[derive(Default)]
pub(crate) struct Stored {
    pub(crate) run: Run,
    pub(crate) samples: Vec<Sample>,
    pub(crate) events: Vec<Event>,
    pub(crate) cases: Vec<Case>,
}

impl Stored {
    /// The run in JSON, with its cases if it is of a kind that has them.
    pub(crate) fn outline(&self) -> Value {
        let mut outline = json(&self.run);
        if let Some(Detail::Conformance(_)) = self.run.detail {
            outline["cases"] = self.cases.iter().map(conformance::case_json).collect();
        }
        outline
    }

    pub(crate) fn json(&self) -> Value {
        let event = |event: &Event| json!({ "time": time(event.time, 3), "kind": event.kind, "detail": event.detail });
        let mut all = self.outline();
        all["samples"] = self.samples.iter().map(mt::sample_json).collect();
        all["events"] = self.events.iter().map(event).collect();
        all["unrecorded_events"] = self.run.unrecorded_events.into();
        all
    }

    pub(crate) fn text(&self) -> String {
        let cases = (!self.cases.is_empty()).then(|| conformance::cases(&self.cases));
        let mut parts = Vec::from_iter(cases.into_iter().chain([text(&self.run)]));
        if !self.samples.is_empty() {
            parts.push(mt::samples(&self.samples));
        }
        if !self.events.is_empty() {
            let row = |event: &Event| {
                vec![
                    time(event.time, 3).unwrap_or_default(),
                    event.kind.clone(),
                    event.detail.clone(),
                ]
            };
            parts.push(table(&["TIME", "EVENT", "DETAIL"], self.events.iter().map(row)));
        }
        if self.run.unrecorded_events > 0 {
            parts.push(format!("Events that were not recorded: {}", self.run.unrecorded_events));
        }
        parts.join("\n\n")
    }
}
