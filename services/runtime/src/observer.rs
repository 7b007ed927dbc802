//! What the log, the trace and the metrics say of one run.

use opentelemetry::metrics::UpDownCounter;
use opentelemetry::{KeyValue, global};
use ss7lab_proto::results::v1::{Run, RunState, Verdict};

use crate::{Span, enum_name};

/// It reports the run's end when it is dropped.
pub(crate) struct Observer {
    pub(crate) span: Span,
    id: String,
    kind: String,
    active: UpDownCounter<i64>,
    end: (RunState, Verdict),
}

impl Observer {
    pub(crate) fn start(run: &Run, span: Span) -> Self {
        let (id, kind) = (run.id.clone(), run.kind.clone());
        tracing::info!(run = id, kind, "a run has started");
        span.set("ss7lab.run.id", id.clone());
        let active = global::meter("ss7lab").i64_up_down_counter("ss7lab.runs.active").build();
        active.add(1, &[KeyValue::new("kind", kind.clone())]);
        Self { span, id, kind, active, end: (RunState::Interrupted, Verdict::Inconclusive) }
    }

    pub(crate) fn conclude(&mut self, run: &Run) {
        self.end = (run.state(), run.verdict());
        if run.verdict() != Verdict::Pass {
            self.span.fail(&run.reasons.join("; "));
        }
    }
}

impl Drop for Observer {
    fn drop(&mut self) {
        let state = enum_name(self.end.0.as_str_name(), "RUN_STATE_");
        let verdict = enum_name(self.end.1.as_str_name(), "VERDICT_");
        tracing::info!(run = self.id, kind = self.kind, state, verdict, "a run has ended");
        self.span.set("ss7lab.run.verdict", verdict.clone());
        let attributes =
            [KeyValue::new("kind", self.kind.clone()), KeyValue::new("verdict", verdict)];
        self.active.add(-1, &attributes[..1]);
        global::meter("ss7lab").u64_counter("ss7lab.runs").build().add(1, &attributes);
    }
}
