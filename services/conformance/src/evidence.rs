//! From the engine's report of a case to what is stored: its verdict, its trace and its capture.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use ss7lab_capture::{Frame, Protocol, Writer};
use ss7lab_engine::{self as engine, Entry, Happening, Heard, Report, Signal};
use ss7lab_hdlc::Damage;
use ss7lab_mtp2::{Body, Unit};
use ss7lab_proto::results::v1::trace_entry::Kind;
use ss7lab_proto::results::v1::{Case, Evidence, Failure, MeasuredTimer, TraceEntry, Verdict};
use ss7lab_runtime::counted;
use ss7lab_types::{Message, Time, Variant};

/// A trace keeps this many entries at each end, and on each side of the failure.
const KEPT: usize = 150;
/// More octets of units than a full trace of legal ones has. It keeps a case within a gRPC message.
const MAX_CAPTURED: usize = 2400 << 10;

/// How a suite's units are written down.
pub(crate) struct Notation {
    pub(crate) protocol: Protocol,
    pub(crate) variant: Variant,
    /// By the bench's numbers for them.
    pub(crate) links: Vec<String>,
    pub(crate) describe: fn(Variant, &[u8]) -> String,
}

impl Notation {
    /// For a bench whose units are those of MTP2.
    pub(crate) fn signal_units(variant: Variant, links: Vec<String>) -> Self {
        Self { protocol: Protocol::Mtp2, variant, links, describe: signal_unit }
    }
}

fn signal_unit(variant: Variant, octets: &[u8]) -> String {
    match Unit::parse(octets) {
        Ok(unit @ Unit { body: Body::Message(message), .. }) => {
            match Message::from_msu(variant, message) {
                Some(Message { header, .. }) => format!("{unit}, SI {}", header.si),
                None => unit.to_string(),
            }
        }
        Ok(unit) => unit.to_string(),
        Err(error) => format!("a malformed unit ({error})"),
    }
}

/// All but the position and the title. `began` is the time of day at which the case began.
pub(crate) fn case(report: Report, began: SystemTime, notation: &Notation) -> Case {
    let evidence =
        evidence(&report, began.duration_since(UNIX_EPOCH).unwrap_or_default(), notation);
    let failure = |engine::Failure { step, expected, came, at }| Failure {
        step,
        expected,
        came,
        at_micros: micros(at),
    };
    let timer = |measured: engine::Measurement| MeasuredTimer {
        name: measured.timer,
        value_micros: micros(measured.value),
        error_micros: micros(measured.error),
        min_micros: micros(*measured.range.start()),
        max_micros: micros(*measured.range.end()),
    };
    let verdict = match report.verdict {
        engine::Verdict::Pass => Verdict::Pass,
        engine::Verdict::Fail => Verdict::Fail,
        engine::Verdict::Inconclusive => Verdict::Inconclusive,
        engine::Verdict::NotApplicable => Verdict::NotApplicable,
    };
    Case {
        number: report.case.into(),
        verdict: verdict.into(),
        reason: report.reason,
        failure: report.failure.map(failure),
        timers: report.measurements.into_iter().map(timer).collect(),
        notes: report.notes,
        duration_micros: micros(report.duration),
        evidence: Some(evidence),
        ..Case::default()
    }
}

fn micros(duration: Duration) -> u64 {
    duration.as_micros() as u64
}

fn evidence(report: &Report, began: Duration, notation: &Notation) -> Evidence {
    let entries = report.trace.entries();
    let first_part = entries.iter().find(|entry| matches!(entry.happening, Happening::Part(_)));
    let origin = first_part.map_or(Time::ZERO, |entry| entry.at);
    let (mut frames, mut rungs, mut octets) = (Vec::new(), Vec::new(), 0);
    for Entry { at, happening } in entries {
        let mut rung = Rung { at: *at - origin, happening, frame: 0 };
        if let Some(frame) = frame(happening).filter(|_| octets < MAX_CAPTURED) {
            octets += frame.octets.len();
            frames.push(Frame { time: began + rung.at, ..frame });
            rung.frame = frames.len() as u32;
        }
        rungs.push(rung);
    }
    let capture =
        capture(&frames, notation).expect("the links are known, and memory takes any write");
    Evidence { trace: trace(&rungs, report, notation), capture: capture.into() }
}

fn frame(happening: &Happening) -> Option<Frame<'_>> {
    let (link, sent, octets, comment) = match happening {
        Happening::Heard { link, heard: Heard::Unit(octets) } => (link, false, octets, None),
        Happening::Sent { link, signal: Signal::Unit(octets) } => (link, true, octets, None),
        Happening::Sent { link, signal: Signal::Damaged(octets, _) } => {
            (link, true, octets, Some("damaged on purpose, for the equipment to discard"))
        }
        _ => return None,
    };
    Some(Frame { link: *link, sent, octets, comment, ..Frame::default() })
}

fn capture(frames: &[Frame<'_>], notation: &Notation) -> std::io::Result<Vec<u8>> {
    let mut file = Writer::new(Vec::new())?;
    for link in &notation.links {
        file.add_link(link, notation.protocol, notation.variant)?;
    }
    frames.iter().try_for_each(|frame| file.write(frame))?;
    Ok(file.into_inner())
}

struct Rung<'a> {
    at: Duration,
    happening: &'a Happening,
    frame: u32,
}

fn trace(rungs: &[Rung<'_>], report: &Report, notation: &Notation) -> Vec<TraceEntry> {
    let failure = report.failure.as_ref();
    let failed_before = failure.map(|failure| rungs.partition_point(|rung| rung.at <= failure.at));
    let anchors = [Some(0), failed_before, Some(rungs.len())];
    let is_kept = |index: usize| anchors.iter().flatten().any(|&at| index.abs_diff(at) <= KEPT);
    let (mut trace, mut left_out) = (Vec::new(), 0);
    for index in 0..=rungs.len() {
        if let Some(failure) = failure.filter(|_| failed_before == Some(index)) {
            let text = format!("expected {}, but got {}", failure.expected, failure.came);
            trace.push(entry(Kind::Failure, failure.at, text));
        }
        let Some(rung) = rungs.get(index) else { break };
        if !is_kept(index) {
            left_out += 1;
            continue;
        }
        if left_out > 0 {
            let text = format!("{} left out", counted(std::mem::take(&mut left_out), "line"));
            trace.push(entry(Kind::Gap, rung.at, text));
        }
        trace.push(rung.written(notation));
    }
    trace
}

fn entry(kind: Kind, at: Duration, text: String) -> TraceEntry {
    TraceEntry { kind: kind.into(), at_micros: micros(at), text, ..TraceEntry::default() }
}

impl Rung<'_> {
    fn written(&self, notation: &Notation) -> TraceEntry {
        let unit = |octets| (notation.describe)(notation.variant, octets);
        let (kind, link, text) = match self.happening {
            Happening::Part(name) => (Kind::Part, None, name.to_string()),
            Happening::Step(step) => (Kind::Step, None, step.clone()),
            Happening::Observed(choice) => (Kind::Remark, None, format!("observed: {choice}")),
            Happening::Ordered(Ok(())) => (Kind::Remark, None, "the order is done".into()),
            Happening::Ordered(Err(cause)) => {
                (Kind::Remark, None, format!("the order failed: {cause}"))
            }
            Happening::Indicated { link, text } => (Kind::Remark, Some(link), text.clone()),
            Happening::Sent { link, signal } => {
                let text = match signal {
                    Signal::Unit(octets) => unit(octets),
                    Signal::Damaged(octets, Damage::Abort) => format!("aborted {}", unit(octets)),
                    Signal::Damaged(octets, _) => format!("corrupt {}", unit(octets)),
                    Signal::Flag => "flags".into(),
                    Signal::Ones => "a break".into(),
                };
                (Kind::Sent, Some(link), text)
            }
            Happening::Heard { link, heard } => match heard {
                Heard::Unit(octets) => (Kind::Received, Some(link), unit(octets)),
                Heard::Errored => (Kind::Received, Some(link), "an errored unit".into()),
                Heard::Silence => (Kind::Remark, Some(link), "the equipment is silent".into()),
                Heard::Lost(cause) => {
                    (Kind::Remark, Some(link), format!("the line is lost: {cause}"))
                }
            },
        };
        let link = link.and_then(|&link| notation.links.get(link)).cloned().unwrap_or_default();
        TraceEntry { link, frame: self.frame, ..entry(kind, self.at, text) }
    }
}
