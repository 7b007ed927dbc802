//! What an MT test shows, while it runs and after.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Map, Value, json};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{MtRun, Run, Sample};
use ss7lab_proto::tester::v1::{Counts, Delay};
use ss7lab_report::words::{counts as named, delays, millis};

use super::run::object;
use super::{enum_name, table};

fn measured(counts: Option<Counts>, delay: Option<Delay>) -> impl Iterator<Item = (String, Value)> {
    let field = |(name, value): (&str, u64)| (name.to_owned(), Value::from(value));
    let delay = delay.map(|delay| Value::Object(delays(delay).into_iter().map(field).collect()));
    let counts = named(counts).into_iter().map(field);
    counts.chain([("delay".into(), delay.into())])
}

pub(super) fn json(mt: &MtRun) -> Map<String, Value> {
    let parameters = mt.parameters.unwrap_or_default();
    // A turnaround is not told the rate or the length.
    let known = |value: u32| (value > 0).then_some(value);
    let mut fields = object(json!({
        "point": mt.point,
        "pc": mt.pc,
        "peer_pc": mt.peer_pc,
        "rate": known(parameters.rate),
        "length": known(parameters.length),
        "duration_seconds": parameters.duration_seconds,
        "sls": parameters.sls,
        "on_congestion": enum_name(parameters.congestion_response().as_str_name(), "CONGESTION_RESPONSE_"),
        "window": known(parameters.window),
    }));
    fields.extend(measured(mt.counts, mt.delay));
    fields
}

pub(super) fn sample_json(sample: &Sample) -> Value {
    let second = [("second".into(), sample.second.into())];
    Value::Object(second.into_iter().chain(measured(sample.counts, sample.delay)).collect())
}

fn listed(counts: &[(&str, u64)]) -> String {
    counts.iter().map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
}

pub(super) fn figures(mt: &MtRun) -> Vec<(&'static str, String)> {
    let counts = named(mt.counts);
    let (traffic, faults, own) = (&counts[..2], &counts[2..6], &counts[6..]);
    let mut rows = vec![("Traffic", listed(traffic)), ("Faults", listed(faults))];
    if own.iter().any(|&(_, count)| count > 0) {
        rows.push(("Our own", listed(own)));
    }
    rows.extend(mt.delay.map(|delay| {
        let [min, median, p99, max] = delays(delay).map(|(_, micros)| millis(micros));
        ("Round trip", format!("min {min}, median {median}, 99th percentile {p99}, max {max} ms"))
    }));
    rows
}

pub(super) fn samples(samples: &[Sample]) -> String {
    let row = |sample: &Sample| {
        let counts = named(sample.counts).into_iter().take(6).map(|(_, count)| count.to_string());
        let delay = sample.delay.map(|delay| [delay.median_micros, delay.max_micros].map(millis));
        [sample.second.to_string()]
            .into_iter()
            .chain(counts)
            .chain(delay.unwrap_or_default())
            .collect()
    };
    let headings = [
        ">SECOND",
        ">SENT",
        ">RECEIVED",
        ">LOST",
        ">DUPLICATED",
        ">MISSEQUENCED",
        ">CORRUPTED",
        ">MEDIAN MS",
        ">MAX MS",
    ];
    table(&headings, samples.iter().map(row))
}

/// A bar with live counts, drawn only on a terminal and cleared when dropped.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn start() -> Self {
        let style = ProgressStyle::with_template("{spinner} {bar:24} {pos}/{len} s\n{wide_msg}");
        let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    pub(crate) fn show(&self, run: &Run) {
        let Some(Detail::Mt(mt)) = &run.detail else { return };
        let planned = mt.parameters.unwrap_or_default().duration_seconds.into();
        let elapsed = ss7lab_runtime::timestamp().seconds - run.started.unwrap_or_default().seconds;
        self.0.set_length(planned);
        self.0.set_position(u64::try_from(elapsed).unwrap_or(0).min(planned));
        self.0.set_message(listed(&named(mt.counts)[..6]));
    }
}
