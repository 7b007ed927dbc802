//! Routing tables, their versions and their changes.

use serde_json::{Value, json};
use ss7lab_proto::network::v1::{Relation, Via};
use ss7lab_proto::omap::v1::{GetRoutingHistoryResponse, PointRoutes};
use ss7lab_proto::results::v1::{RoutingChange, RoutingVersion, Run, Verdict};
use ss7lab_runtime::printable;

use super::{enum_name, run, table, time};

pub(crate) fn json(points: &[PointRoutes]) -> Value {
    let via = |via: &Via| json!({ "via": via.linkset, "priority": via.priority });
    let relation = |Relation { dpc, routes, closed }: &Relation| json!({ "to": dpc, "open": !closed, "routes": Value::from_iter(routes.iter().map(via)) });
    let point = |PointRoutes { point, pc, version, relations, .. }: &PointRoutes| {
        let relations = Value::from_iter(relations.iter().map(relation));
        json!({ "name": point, "pc": pc, "version": version, "relations": relations })
    };
    json!({ "points": Value::from_iter(points.iter().map(point)) })
}

pub(crate) fn text(points: &[PointRoutes]) -> String {
    let rows = points.iter().flat_map(|point| {
        point.relations.iter().map(|Relation { dpc, routes, closed }| {
            let routes = routes.iter().map(|via| format!("{}:{}", via.linkset, via.priority));
            let state = if *closed { "closed until its MRVT passes" } else { "open" };
            let (version, routes) = (point.version.to_string(), Vec::from_iter(routes).join(" "));
            vec![point.point.clone(), version, dpc.to_string(), routes, state.into()]
        })
    });
    table(&["POINT", ">VERSION", ">TO", "VIA:PRIORITY", "STATE"], rows)
}

fn version_json(version: &RoutingVersion) -> Value {
    json!({
        "point": version.point,
        "version": version.version,
        "activated": time(version.activated, 3),
        "action": version.action,
        "summary": version.summary,
        "change": Some(&version.change_id).filter(|id| !id.is_empty()),
    })
}

fn versions(versions: &[RoutingVersion]) -> String {
    let row = |it: &RoutingVersion| {
        let activated = time(it.activated, 0).unwrap_or_default();
        vec![it.point.clone(), it.version.to_string(), activated, it.summary.clone()]
    };
    table(&["POINT", ">VERSION", "ACTIVATED", "WHAT"], versions.iter().map(row))
}

fn state(change: &RoutingChange) -> String {
    enum_name(change.state().as_str_name(), "STATE_")
}

pub(crate) fn history_json(history: &GetRoutingHistoryResponse) -> Value {
    let change = |change: &RoutingChange| {
        json!({
            "id": change.id,
            "state": state(change),
            "requested": time(change.requested, 3),
            "due": time(change.due, 3),
            "summary": change.summary,
            "reason": change.reason,
        })
    };
    json!({
        "versions": Value::from_iter(history.versions.iter().map(version_json)),
        "changes": Value::from_iter(history.changes.iter().map(change)),
    })
}

pub(crate) fn history(history: &GetRoutingHistoryResponse) -> String {
    if history.changes.is_empty() {
        return "The routes have never been changed.".into();
    }
    let row = |it: &RoutingChange| {
        let when = time(it.due.or(it.requested), 0).unwrap_or_default();
        vec![it.id.clone(), state(it), when, it.summary.clone(), it.reason.clone()]
    };
    let changes = table(&["CHANGE", "STATE", "TIME", "WHAT", ""], history.changes.iter().map(row));
    format!("{}\n\n{changes}", versions(&history.versions))
}

/// What came of a command. A deactivation has no ID.
pub(crate) struct Change<'a> {
    pub(crate) id: Option<String>,
    pub(crate) state: &'a str,
    pub(crate) versions: Vec<RoutingVersion>,
    pub(crate) tests: Vec<Run>,
    pub(crate) untested: Vec<String>,
    pub(crate) verdict: Verdict,
}

impl Change<'_> {
    pub(crate) fn json(&self) -> Value {
        json!({
            "id": self.id,
            "state": self.state,
            "verdict": run::verdict(self.verdict),
            "versions": Value::from_iter(self.versions.iter().map(version_json)),
            "tests": Value::from_iter(self.tests.iter().map(run::json)),
            "untested": self.untested,
        })
    }

    pub(crate) fn text(&self) -> String {
        let heading =
            self.id.iter().map(|id| format!("Change {} is {}.", printable(id), self.state));
        let parts = heading
            .chain((!self.versions.is_empty()).then(|| versions(&self.versions)))
            .chain(self.tests.iter().map(run::text))
            .chain(self.untested.iter().map(|reason| printable(reason)));
        Vec::from_iter(parts).join("\n\n")
    }
}
