//! The table of MRVT, SRVT and CVT runs.

use serde_json::{Value as Json, json};
use ss7lab_proto::results::v1::{Finding, TracedRoute, VerificationRun};

use crate::error::Error;
use crate::json;
use crate::sql::{Columns, Row, Value};

pub(crate) const SELECT: &str = "SELECT run_id, point, pc, peer_pc, title, cic, cause, threshold, \
    trace, result, CAST(first_hops AS TEXT) AS first_hops, CAST(routes AS TEXT) AS routes, \
    CAST(findings AS TEXT) AS findings FROM verification_runs";

pub(crate) fn run_row(run_id: &str, run: &VerificationRun) -> Row {
    let finding = |Finding { kind, pc, route, detail }: &Finding| json!({ "kind": json::text(kind), "pc": pc, "route": route, "detail": json::text(detail) });
    vec![
        ("run_id", Value::text(run_id)),
        ("point", Value::text(&run.point)),
        ("pc", Value::count(Some(run.pc))),
        ("peer_pc", Value::count(run.peer_pc)),
        ("title", Value::text(&run.title)),
        ("cic", Value::count(run.cic)),
        ("cause", Value::text(&run.cause)),
        ("threshold", Value::count(Some(run.threshold))),
        ("trace", Value::count(Some(run.trace))),
        ("result", Value::text(&run.result)),
        ("first_hops", json::array(&run.first_hops, |&pc| pc.into())),
        ("routes", json::array(&run.routes, |route| json!(route.pcs))),
        ("findings", json::array(&run.findings, finding)),
    ]
}

pub(crate) fn run(row: &Columns) -> Result<VerificationRun, Error> {
    let route = |pcs: &Json| Some(TracedRoute { pcs: json::list(pcs, json::number)? });
    Ok(VerificationRun {
        point: row.text("point")?,
        pc: row.number("pc")?,
        peer_pc: row.optional_number("peer_pc")?,
        title: row.text("title")?,
        cic: row.optional_number("cic")?,
        cause: row.text("cause")?,
        threshold: row.number("threshold")?,
        trace: row.number::<i64>("trace")? != 0,
        result: row.text("result")?,
        first_hops: json::column(row, "first_hops", json::number)?,
        routes: json::column(row, "routes", route)?,
        findings: json::column(row, "findings", finding)?,
    })
}

fn finding(fields: &Json) -> Option<Finding> {
    Some(Finding {
        kind: fields["kind"].as_str()?.into(),
        pc: json::number(&fields["pc"])?,
        route: json::list(&fields["route"], json::number)?,
        detail: fields["detail"].as_str()?.into(),
    })
}
