//! The tables of conformance runs: one row for a run, and for each case its verdict, its timers and
//! its evidence.

use std::collections::HashMap;

use prost::Message;
use sqlx::AnyConnection;
use ss7lab_proto::results::v1::{Case, ConformanceRun, Evidence, Failure, MeasuredTimer};

use crate::error::Error;
use crate::runs::VERDICTS;
use crate::sql::{Columns, Existing, Row, Statement, Value, insert, name_of};

pub(crate) fn run_row(run_id: &str, run: &ConformanceRun) -> Row {
    vec![
        ("run_id", Value::text(run_id)),
        ("suite", Value::text(&run.suite)),
        ("profile", Value::text(&run.profile)),
        ("selected", Value::count(Some(run.selected))),
        ("passed", Value::count(Some(run.passed))),
        ("failed", Value::count(Some(run.failed))),
        ("inconclusive", Value::count(Some(run.inconclusive))),
        ("not_applicable", Value::count(Some(run.not_applicable))),
    ]
}

pub(crate) fn run(row: &Columns) -> Result<ConformanceRun, Error> {
    Ok(ConformanceRun {
        suite: row.text("suite")?,
        profile: row.text("profile")?,
        selected: row.number("selected")?,
        passed: row.number("passed")?,
        failed: row.number("failed")?,
        inconclusive: row.number("inconclusive")?,
        not_applicable: row.number("not_applicable")?,
    })
}

/// Writes cases, each with the ID of its run.
pub(crate) async fn write_cases(
    connection: &mut AnyConnection,
    cases: Vec<(&str, &Case)>,
) -> Result<(), Error> {
    let (mut rows, mut timers, mut evidence) = (Vec::new(), Vec::new(), Vec::new());
    for (run_id, case) in cases {
        let keyed = |columns: Row| {
            let key = [("run_id", Value::text(run_id)), ("number", Value::text(&case.number))];
            key.into_iter().chain(columns).collect()
        };
        rows.push(keyed(case_columns(case)));
        timers.extend((1..).zip(&case.timers).map(timer_columns).map(keyed));
        let encoded = case.evidence.as_ref().map(|evidence| evidence.encode_to_vec());
        evidence.push(keyed(vec![("evidence", Value::Octets(encoded.unwrap_or_default()))]));
    }
    insert(connection, "cases", rows, Existing::Keep).await?;
    insert(connection, "case_timers", timers, Existing::Keep).await?;
    insert(connection, "case_evidence", evidence, Existing::Keep).await
}

fn case_columns(case: &Case) -> Row {
    let failure = case.failure.as_ref();
    let text =
        |field: fn(&Failure) -> &str| failure.map(field).map_or(Value::Text(None), Value::text);
    vec![
        ("position", Value::count(Some(case.position))),
        ("title", Value::text(&case.title)),
        ("verdict", name_of(Some(case.verdict()), VERDICTS)),
        ("reason", Value::text(&case.reason)),
        ("notes", Value::lines(&case.notes)),
        ("duration_micros", Value::count(Some(case.duration_micros))),
        ("failure_step", text(|failure| &failure.step)),
        ("failure_expected", text(|failure| &failure.expected)),
        ("failure_came", text(|failure| &failure.came)),
        ("failure_at_micros", Value::count(failure.map(|failure| failure.at_micros))),
    ]
}

fn timer_columns((position, timer): (i64, &MeasuredTimer)) -> Row {
    vec![
        ("position", position.into()),
        ("name", Value::text(&timer.name)),
        ("value_micros", Value::count(Some(timer.value_micros))),
        ("error_micros", Value::count(Some(timer.error_micros))),
        ("min_micros", Value::count(Some(timer.min_micros))),
        ("max_micros", Value::count(Some(timer.max_micros))),
    ]
}

/// Without their evidence.
pub(crate) async fn cases(
    connection: &mut AnyConnection,
    run_id: &str,
) -> Result<Vec<Case>, Error> {
    let select = "SELECT number, position, title, verdict, reason, CAST(notes AS TEXT) AS notes, \
        duration_micros, failure_step, failure_expected, failure_came, failure_at_micros FROM cases";
    let rows = in_order(connection, select, run_id).await?;
    // Read second, so that a case which is stored meanwhile cannot be seen without its timers.
    let mut timers: HashMap<String, Vec<MeasuredTimer>> = HashMap::new();
    for row in in_order(connection, "SELECT * FROM case_timers", run_id).await? {
        timers.entry(row.text("number")?).or_default().push(timer(&row)?);
    }
    rows.iter().map(|row| case(row, timers.remove(&row.text("number")?))).collect()
}

async fn in_order(
    connection: &mut AnyConnection,
    select: &'static str,
    run_id: &str,
) -> Result<Vec<Columns>, Error> {
    let select = Statement::new(connection, select).sql("WHERE run_id =");
    select.value(Value::text(run_id)).sql("ORDER BY position").run().await
}

pub(crate) async fn evidence(
    connection: &mut AnyConnection,
    run_id: &str,
    number: &str,
) -> Result<Option<Evidence>, Error> {
    let select = Statement::new(connection, "SELECT evidence FROM case_evidence WHERE run_id =")
        .value(Value::text(run_id))
        .sql("AND number =")
        .value(Value::text(number));
    let decode = |row: &Columns| {
        Evidence::decode(&row.octets("evidence")?[..]).map_err(|_| Error::Damaged("evidence"))
    };
    select.run().await?.first().map(decode).transpose()
}

fn case(row: &Columns, timers: Option<Vec<MeasuredTimer>>) -> Result<Case, Error> {
    Ok(Case {
        position: row.number("position")?,
        number: row.text("number")?,
        title: row.text("title")?,
        verdict: row.named("verdict", VERDICTS)?,
        reason: row.text("reason")?,
        failure: row.has("failure_at_micros")?.then(|| failure(row)).transpose()?,
        timers: timers.unwrap_or_default(),
        notes: row.lines("notes")?,
        duration_micros: row.number("duration_micros")?,
        evidence: None,
    })
}

fn failure(row: &Columns) -> Result<Failure, Error> {
    Ok(Failure {
        step: row.text("failure_step")?,
        expected: row.text("failure_expected")?,
        came: row.text("failure_came")?,
        at_micros: row.number("failure_at_micros")?,
    })
}

fn timer(row: &Columns) -> Result<MeasuredTimer, Error> {
    Ok(MeasuredTimer {
        name: row.text("name")?,
        value_micros: row.number("value_micros")?,
        error_micros: row.number("error_micros")?,
        min_micros: row.number("min_micros")?,
        max_micros: row.number("max_micros")?,
    })
}
