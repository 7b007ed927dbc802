//! The table of runs: what every kind has.

use std::collections::HashMap;

use sqlx::AnyConnection;
use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Run, RunState, Verdict};

use crate::error::Error;
use crate::record::INTERRUPTED;
use crate::sql::{Columns, Existing, Names, Row, Statement, Value, insert, name_of};
use crate::{conformance, mt, verification};

/// How many of an ID's last digits the index `runs_by_ending` holds.
const INDEXED_ENDING: usize = 4;
const STATES: &Names<RunState> = &[
    (RunState::Running, "running"),
    (RunState::Finished, "finished"),
    (RunState::Interrupted, "interrupted"),
];
pub(crate) const VERDICTS: &Names<Verdict> = &[
    (Verdict::Pass, "pass"),
    (Verdict::Fail, "fail"),
    (Verdict::Inconclusive, "inconclusive"),
    (Verdict::NotApplicable, "not_applicable"),
];

/// Who may change a stored run.
#[derive(Clone, Copy)]
pub(crate) enum Holder {
    /// The run has finished.
    Nobody,
    Stream(i64),
}

impl Holder {
    pub(crate) fn new(state: i32, stream: i64) -> Self {
        if state == RunState::Finished as i32 { Self::Nobody } else { Self::Stream(stream) }
    }
}

/// Locks those of the runs that exist, until the transaction ends.
pub(crate) async fn holders(
    connection: &mut AnyConnection,
    ids: Vec<Value>,
) -> Result<HashMap<String, Holder>, Error> {
    let select = Statement::new(connection, "SELECT id, state, stream FROM runs WHERE id IN");
    let holder = |row: &Columns| {
        Ok((row.text("id")?, Holder::new(row.named("state", STATES)?, row.number("stream")?)))
    };
    select.list(ids).locking().run().await?.iter().map(holder).collect()
}

/// Writes runs, each with the stream that it came from.
pub(crate) async fn write(
    connection: &mut AnyConnection,
    writer: i64,
    runs: &[(&Run, i64)],
) -> Result<(), Error> {
    let (mut rows, mut mt_rows, mut conformance_rows) = (Vec::new(), Vec::new(), Vec::new());
    let mut verification_rows = Vec::new();
    for &(run, stream) in runs {
        rows.push(row(run, writer, stream));
        match &run.detail {
            Some(Detail::Mt(detail)) => mt_rows.push(mt::run_row(&run.id, detail)),
            Some(Detail::Conformance(detail)) => {
                conformance_rows.push(conformance::run_row(&run.id, detail))
            }
            Some(Detail::Verification(detail)) => {
                verification_rows.push(verification::run_row(&run.id, detail))
            }
            None => {}
        }
    }
    insert(connection, "runs", rows, Existing::Replace).await?;
    insert(connection, "conformance_runs", conformance_rows, Existing::Replace).await?;
    insert(connection, "verification_runs", verification_rows, Existing::Replace).await?;
    insert(connection, "mt_runs", mt_rows, Existing::Replace).await
}

fn row(run: &Run, writer: i64, stream: i64) -> Row {
    vec![
        ("id", Value::text(&run.id)),
        ("kind", Value::text(&run.kind)),
        ("state", name_of(Some(run.state()), STATES)),
        ("verdict", name_of(Some(run.verdict()), VERDICTS)),
        ("reasons", Value::lines(&run.reasons)),
        ("notes", Value::lines(&run.notes)),
        ("started", Value::time(run.started)),
        ("updated", Value::time(Some(ss7lab_runtime::timestamp()))),
        ("ended", Value::time(run.ended)),
        ("unrecorded_events", Value::count(Some(run.unrecorded_events))),
        ("writer", writer.into()),
        ("stream", stream.into()),
    ]
}

/// The writers that have runs in progress.
pub(crate) async fn writers(connection: &mut AnyConnection) -> Result<Vec<i64>, Error> {
    let select = "SELECT DISTINCT writer FROM runs WHERE state = 'running'";
    Statement::new(connection, select).run().await?.iter().map(|row| row.number("writer")).collect()
}

pub(crate) async fn interrupt_writer(
    connection: &mut AnyConnection,
    writer: i64,
) -> Result<(), Error> {
    interrupt(connection, "writer", vec![writer.into()]).await
}

/// Leaves alone a run that a newer stream has taken up.
pub(crate) async fn interrupt_streams(
    connection: &mut AnyConnection,
    streams: &[i64],
) -> Result<(), Error> {
    interrupt(connection, "stream", streams.iter().map(|&stream| stream.into()).collect()).await
}

async fn interrupt(
    connection: &mut AnyConnection,
    column: &'static str,
    values: Vec<Value>,
) -> Result<(), Error> {
    Statement::new(connection, "UPDATE runs SET state = 'interrupted', ended = updated, reasons =")
        .with_line("reasons", INTERRUPTED)
        .sql("WHERE id IN (SELECT id FROM runs WHERE state = 'running' AND")
        .sql(column)
        .sql("IN")
        .list(values)
        .locking()
        .sql(")")
        .run()
        .await
        .map(drop)
}

/// Up to two IDs that start or end with `part`, which has only hex digits and hyphens.
pub(crate) async fn ids_like(
    connection: &mut AnyConnection,
    part: &str,
) -> Result<Vec<String>, Error> {
    // Neither database can use an index for LIKE with a parameter. No ID has a `g`.
    let mut select = Statement::new(connection, "SELECT id FROM runs WHERE id >=")
        .value(Value::text(part))
        .sql("AND id <")
        .value(Value::text(&format!("{part}g")))
        .sql("OR id LIKE")
        .value(Value::text(&format!("%{part}")));
    if let Some(start) = part.len().checked_sub(INDEXED_ENDING) {
        select = select.sql("AND substr(id, 33) =").value(Value::text(&part[start..]));
    }
    select.sql("LIMIT 2").run().await?.iter().map(|row| row.text("id")).collect()
}

#[derive(Default)]
pub(crate) struct Filter<'a> {
    pub(crate) id: Option<&'a str>,
    pub(crate) kind: Option<&'a str>,
    pub(crate) before_id: Option<&'a str>,
    pub(crate) verdict: Option<Verdict>,
    pub(crate) state: Option<RunState>,
    pub(crate) since: Option<Timestamp>,
    pub(crate) until: Option<Timestamp>,
}

impl Filter<'_> {
    /// Completes a select from `runs`, to give the newest that match.
    pub(crate) fn newest(self, select: Statement<'_>, limit: u32) -> Statement<'_> {
        let mut select = select.sql("WHERE TRUE");
        for (condition, value) in [
            ("AND id =", self.id.map(Value::text)),
            ("AND kind =", self.kind.map(Value::text)),
            ("AND id <", self.before_id.map(Value::text)),
            ("AND verdict =", self.verdict.map(|verdict| name_of(Some(verdict), VERDICTS))),
            ("AND state =", self.state.map(|state| name_of(Some(state), STATES))),
        ] {
            if let Some(value) = value {
                select = select.sql(condition).value(value);
            }
        }
        for (comparison, time) in [(">=", self.since), ("<", self.until)] {
            if time.is_some() {
                select =
                    select.sql("AND").ranged("started").sql(comparison).value(Value::time(time));
            }
        }
        select.sql("ORDER BY id DESC LIMIT").value(i64::from(limit))
    }
}

/// Newest first.
pub(crate) async fn read(
    connection: &mut AnyConnection,
    filter: Filter<'_>,
    limit: u32,
) -> Result<Vec<Run>, Error> {
    let select = Statement::new(connection, "SELECT id, kind, state, verdict,")
        .sql("CAST(reasons AS TEXT) AS reasons, CAST(notes AS TEXT) AS notes,")
        .time_column("started")
        .sql(",")
        .time_column("ended")
        .sql(", unrecorded_events FROM runs");
    let rows = filter.newest(select, limit).run().await?;
    let mut runs = rows.iter().map(run).collect::<Result<Vec<_>, _>>()?;
    if !runs.is_empty() {
        let detail = |row: &Columns| mt::run(row).map(Detail::Mt);
        add_details(connection, &mut runs, "SELECT * FROM mt_runs", detail).await?;
        let detail = |row: &Columns| conformance::run(row).map(Detail::Conformance);
        add_details(connection, &mut runs, "SELECT * FROM conformance_runs", detail).await?;
        let detail = |row: &Columns| verification::run(row).map(Detail::Verification);
        add_details(connection, &mut runs, verification::SELECT, detail).await?;
    }
    Ok(runs)
}

/// Completes those of the runs that have a row in the table of one kind.
async fn add_details(
    connection: &mut AnyConnection,
    runs: &mut [Run],
    select: &'static str,
    detail: fn(&Columns) -> Result<Detail, Error>,
) -> Result<(), Error> {
    let select = Statement::new(connection, select).sql("WHERE run_id IN");
    let select = select.list(runs.iter().map(|run| Value::text(&run.id)));
    let mut details = HashMap::new();
    for row in select.run().await? {
        details.insert(row.text("run_id")?, detail(&row)?);
    }
    for run in runs {
        run.detail = details.remove(&run.id).or(run.detail.take());
    }
    Ok(())
}

fn run(row: &Columns) -> Result<Run, Error> {
    Ok(Run {
        id: row.text("id")?,
        kind: row.text("kind")?,
        state: row.named("state", STATES)?,
        verdict: row.named("verdict", VERDICTS)?,
        reasons: row.lines("reasons")?,
        notes: row.lines("notes")?,
        started: row.time("started")?,
        ended: row.time("ended")?,
        unrecorded_events: row.number("unrecorded_events")?,
        detail: None,
    })
}
