//! The spans of a run's trace. They record nothing unless the binary has set up an exporter.

use std::borrow::Cow;
use std::collections::HashMap;

use opentelemetry::context::FutureExt;
use opentelemetry::trace::{SpanKind, Status, TraceContextExt, Tracer};
use opentelemetry::{Context, KeyValue, global};

/// The header of W3C Trace Context.
pub(crate) const TRACEPARENT: &str = "traceparent";

/// It ends when it is dropped.
pub struct Span(Context);

impl Span {
    /// A child of the span in which this task runs, or else the root of a new trace.
    pub fn start(name: impl Into<Cow<'static, str>>) -> Self {
        Self::within(&Context::current(), name, SpanKind::Internal)
    }

    /// Work for a caller. There is none for a caller that has no trace.
    pub fn serve(name: &str, traceparent: &str) -> Option<Self> {
        let carrier = HashMap::from([(TRACEPARENT.to_owned(), traceparent.to_owned())]);
        let parent = global::get_text_map_propagator(|it| {
            it.extract_with_context(&Context::new(), &carrier)
        });
        let is_traced = parent.span().span_context().is_valid();
        is_traced.then(|| Self::within(&parent, name.to_owned(), SpanKind::Server))
    }

    fn within(parent: &Context, name: impl Into<Cow<'static, str>>, kind: SpanKind) -> Self {
        let tracer = global::tracer("ss7lab");
        let span = tracer.span_builder(name).with_kind(kind).start_with_context(&tracer, parent);
        Self(parent.with_span(span))
    }

    /// Makes this the parent of the spans and the calls of `work`.
    pub fn around<F: Future>(&self, work: F) -> impl Future<Output = F::Output> + use<F> {
        work.with_context(self.0.clone())
    }

    /// For a request on a stream that many runs share. Empty if there is no trace.
    pub fn traceparent(&self) -> String {
        traceparent(&self.0).unwrap_or_default()
    }

    pub fn set(&self, key: &'static str, value: impl Into<opentelemetry::Value>) {
        self.0.span().set_attribute(KeyValue::new(key, value));
    }

    pub(crate) fn add_event(&self, name: &str, detail: &str) {
        let span = self.0.span();
        if span.is_recording() {
            span.add_event(name.to_owned(), vec![KeyValue::new("detail", detail.to_owned())]);
        }
    }

    pub(crate) fn fail(&self, reason: &str) {
        self.0.span().set_status(Status::error(reason.to_owned()));
    }
}

impl Drop for Span {
    fn drop(&mut self) {
        self.0.span().end();
    }
}

/// Keeps `work` in the present trace, on whichever task or thread it runs.
pub fn in_this_trace<F: Future>(work: F) -> impl Future<Output = F::Output> {
    work.with_current_context()
}

pub(crate) fn traceparent(context: &Context) -> Option<String> {
    let mut carrier = HashMap::new();
    global::get_text_map_propagator(|it| it.inject_context(context, &mut carrier));
    carrier.remove(TRACEPARENT)
}
