use std::time::{Duration, UNIX_EPOCH};

use ss7lab_engine::{Failure, block_on, run};
use ss7lab_proto::results::v1::TraceEntry;
use ss7lab_proto::results::v1::trace_entry::Kind;
use ss7lab_q781::{SUITE, own_stack};
use ss7lab_types::Variant;

use crate::evidence::{Notation, case};

/// Of a case on our stack, which is said to have failed at this share of its time.
fn trace(number: &str, failed_at: Option<f64>) -> Vec<TraceEntry> {
    let sheet = SUITE.cases().find(|case| case.number == number).unwrap();
    let mut report = block_on(run(&mut own_stack(), sheet));
    report.failure = failed_at.map(|share| Failure {
        step: String::new(),
        expected: "this".into(),
        came: "that".into(),
        at: Duration::mul_f64(report.duration, share),
    });
    let notation = Notation::signal_units(Variant::Itu, vec!["a/0".into()]);
    case(report, UNIX_EPOCH, &notation).evidence.unwrap().trace
}

#[test]
fn a_trace_has_the_units_of_its_sheet_with_their_frames() {
    let trace = trace("1.3", None);
    let received = trace.iter().filter(|entry| entry.kind() == Kind::Received);
    assert!(received.map(|entry| &entry.text).eq(["SIOS", "SIO", "SIN", "SIOS"]));
    let frames = trace.iter().filter(|entry| entry.link == "a/0").map(|entry| entry.frame);
    assert!(frames.eq(1..=6));
}

#[test]
fn a_long_trace_keeps_its_ends_and_its_failure() {
    let trace = trace("6.1", Some(0.5));
    let marks = trace.iter().map(TraceEntry::kind);
    let marks = marks.filter(|kind| matches!(kind, Kind::Part | Kind::Gap | Kind::Failure));
    assert!(marks.eq([Kind::Part, Kind::Gap, Kind::Failure, Kind::Gap]));
    assert!(trace.len() <= 610 && trace.is_sorted_by_key(|entry| entry.at_micros));
}
