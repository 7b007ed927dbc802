//! Checks a request before it joins a transaction, where its failure would take others with it.

use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::{Case, Event, RecordRequest, Run, RunState, Sample, Verdict};
use tonic::Status;
use uuid::Uuid;

use crate::sql::storable;

const MAX_EVENTS: u32 = 1000;
const MAX_KIND: usize = 64;
/// In octets. An entry of a PostgreSQL index holds 2,704.
const MAX_KEY: usize = 2000;
/// Either side of 1970. PostgreSQL's arithmetic is exact to the microsecond within it.
const MAX_SECONDS: u64 = (1 << 53) / 1_000_000;
pub(crate) const INTERRUPTED: &str = "the run was interrupted: a service stopped before it ended";

/// A request that both databases can store.
pub(crate) struct Record {
    pub(crate) run: Run,
    pub(crate) samples: Vec<Sample>,
    pub(crate) events: Vec<Event>,
    pub(crate) cases: Vec<Case>,
}

impl TryFrom<RecordRequest> for Record {
    type Error = Status;

    fn try_from(request: RecordRequest) -> Result<Self, Status> {
        let RecordRequest { run, samples, events, cases } = request;
        let mut run = run.ok_or_else(|| Status::invalid_argument("the request has no run"))?;
        run.id = whole_id(&run.id, "the run's id")?;
        check_run(&run)?;
        events.iter().try_for_each(check_event)?;
        cases.iter().try_for_each(check_case)?;
        require(samples.iter().all(|sample| sample.second > 0), "samples start at second 1")?;

        if run.state() != RunState::Finished {
            run.set_verdict(Verdict::Inconclusive);
        }
        if run.state() == RunState::Interrupted && run.reasons.is_empty() {
            run.reasons.push(INTERRUPTED.into());
        }
        if run.state() != RunState::Running {
            run.ended.get_or_insert_with(ss7lab_runtime::timestamp);
        }
        Ok(Self { run, samples, events, cases })
    }
}

/// An ID in the form that is stored.
pub(crate) fn whole_id(text: &str, field: &str) -> Result<String, Status> {
    let id = Uuid::try_parse(text);
    Ok(id.map_err(|_| Status::invalid_argument(format!("{field} is not a UUID")))?.to_string())
}

fn check_run(run: &Run) -> Result<(), Status> {
    require((1..=MAX_KIND).contains(&run.kind.len()), "a run's kind has 1 to 64 characters")?;
    require(run.state() != RunState::Unspecified, "the run has no state")?;
    let judged = run.state() != RunState::Finished || run.verdict() != Verdict::Unspecified;
    require(judged, "a finished run needs a verdict")?;
    require(run.started.is_some(), "the run has no starting time")?;
    check_time(run.started).and(check_time(run.ended))
}

fn check_event(event: &Event) -> Result<(), Status> {
    require((1..=MAX_EVENTS).contains(&event.number), "events are numbered from 1 to 1000")?;
    require(event.kind.len() <= MAX_KIND, "an event's kind has 64 characters at most")?;
    check_time(event.time)
}

fn check_case(case: &Case) -> Result<(), Status> {
    require((1..=MAX_KIND).contains(&case.number.len()), "a case's number has 1 to 64 characters")?;
    require(case.verdict() != Verdict::Unspecified, "a case needs a verdict")
}

pub(crate) fn check_time(time: Option<Timestamp>) -> Result<(), Status> {
    let sound = |time: Timestamp| {
        time.seconds.unsigned_abs() < MAX_SECONDS && (0..1_000_000_000).contains(&time.nanos)
    };
    require(time.is_none_or(sound), "a time is outside the years 1685 to 2254")
}

/// The texts that together identify a row.
pub(crate) fn check_key(texts: &[&str]) -> Result<(), Status> {
    let octets: usize = texts.iter().map(|text| storable(text).len()).sum();
    require(
        octets <= MAX_KEY,
        "the names of a lab, a point and an object have 2,000 octets at most",
    )
}

fn require(holds: bool, otherwise: &str) -> Result<(), Status> {
    if holds { Ok(()) } else { Err(Status::invalid_argument(otherwise)) }
}
