//! The tables of MT tests, in either role: one row for a run, and one for each second.

use sqlx::AnyConnection;
use ss7lab_proto::results::v1::{MtRun, Sample};
use ss7lab_proto::tester::v1::{CongestionResponse, Counts, Delay, Parameters};

use crate::error::Error;
use crate::sql::{Columns, Names, Row, Statement, Value, name_of};

const CONGESTION_RESPONSES: &Names<CongestionResponse> = &[
    (CongestionResponse::Terminate, "terminate"),
    (CongestionResponse::Continue, "continue"),
    (CongestionResponse::Unspecified, "terminate"),
];

pub(crate) fn run_row(run_id: &str, run: &MtRun) -> Row {
    let parameter = |field: fn(Parameters) -> u32| Value::count(run.parameters.map(field));
    let congestion_response = run.parameters.map(|given| given.congestion_response());
    let mut row = vec![
        ("run_id", Value::text(run_id)),
        ("point", Value::text(&run.point)),
        ("pc", Value::count(Some(run.pc))),
        ("peer_pc", Value::count(Some(run.peer_pc))),
        ("rate", parameter(|given| given.rate)),
        ("length", parameter(|given| given.length)),
        ("duration_seconds", parameter(|given| given.duration_seconds)),
        ("sls", parameter(|given| given.sls)),
        ("congestion_response", name_of(congestion_response, CONGESTION_RESPONSES)),
        ("window_size", parameter(|given| given.window)),
    ];
    row.extend(figures(run.counts, run.delay));
    row
}

pub(crate) fn sample_row(run_id: &str, sample: &Sample) -> Row {
    let mut row =
        vec![("run_id", Value::text(run_id)), ("second", Value::count(Some(sample.second)))];
    row.extend(figures(sample.counts, sample.delay));
    row
}

fn figures(counts: Option<Counts>, delay: Option<Delay>) -> [(&'static str, Value); 12] {
    let count = |field: fn(Counts) -> u64| Value::count(counts.map(field));
    let micros = |field: fn(Delay) -> u64| Value::count(delay.map(field));
    [
        ("sent", count(|counts| counts.sent)),
        ("received", count(|counts| counts.received)),
        ("lost", count(|counts| counts.lost)),
        ("duplicated", count(|counts| counts.duplicated)),
        ("missequenced", count(|counts| counts.missequenced)),
        ("corrupted", count(|counts| counts.corrupted)),
        ("unsent", count(|counts| counts.unsent)),
        ("unread", count(|counts| counts.unread)),
        ("delay_min_micros", micros(|delay| delay.min_micros)),
        ("delay_median_micros", micros(|delay| delay.median_micros)),
        ("delay_p99_micros", micros(|delay| delay.p99_micros)),
        ("delay_max_micros", micros(|delay| delay.max_micros)),
    ]
}

/// The first `limit` samples that come after a second.
pub(crate) async fn samples(
    connection: &mut AnyConnection,
    run_id: &str,
    after: u32,
    limit: u32,
) -> Result<Vec<Sample>, Error> {
    let select = Statement::new(connection, "SELECT * FROM mt_samples WHERE run_id =")
        .value(Value::text(run_id))
        .sql("AND second >")
        .value(i64::from(after))
        .sql("ORDER BY second LIMIT")
        .value(i64::from(limit));
    select.run().await?.iter().map(sample).collect()
}

pub(crate) fn run(row: &Columns) -> Result<MtRun, Error> {
    Ok(MtRun {
        point: row.text("point")?,
        pc: row.number("pc")?,
        peer_pc: row.number("peer_pc")?,
        parameters: row.has("rate")?.then(|| parameters(row)).transpose()?,
        counts: row.has("sent")?.then(|| counts(row)).transpose()?,
        delay: row.has("delay_min_micros")?.then(|| delay(row)).transpose()?,
    })
}

fn sample(row: &Columns) -> Result<Sample, Error> {
    Ok(Sample {
        second: row.number("second")?,
        counts: row.has("sent")?.then(|| counts(row)).transpose()?,
        delay: row.has("delay_min_micros")?.then(|| delay(row)).transpose()?,
    })
}

fn parameters(row: &Columns) -> Result<Parameters, Error> {
    Ok(Parameters {
        rate: row.number("rate")?,
        length: row.number("length")?,
        duration_seconds: row.number("duration_seconds")?,
        sls: row.number("sls")?,
        congestion_response: row.named("congestion_response", CONGESTION_RESPONSES)?,
        window: row.number("window_size")?,
    })
}

fn counts(row: &Columns) -> Result<Counts, Error> {
    Ok(Counts {
        sent: row.number("sent")?,
        received: row.number("received")?,
        lost: row.number("lost")?,
        duplicated: row.number("duplicated")?,
        missequenced: row.number("missequenced")?,
        corrupted: row.number("corrupted")?,
        unsent: row.number("unsent")?,
        unread: row.number("unread")?,
    })
}

fn delay(row: &Columns) -> Result<Delay, Error> {
    Ok(Delay {
        min_micros: row.number("delay_min_micros")?,
        median_micros: row.number("delay_median_micros")?,
        p99_micros: row.number("delay_p99_micros")?,
        max_micros: row.number("delay_max_micros")?,
    })
}
