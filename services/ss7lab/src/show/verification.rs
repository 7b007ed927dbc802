//! MRVT, SRVT and CVT runs.

use serde_json::{Map, Value, json};
use ss7lab_proto::results::v1::{Finding, Run, VerificationRun};
use ss7lab_report::routes::Node;
use ss7lab_report::words::summary;

use super::run::{object, verdict};
use super::table;

pub(super) fn json(test: &VerificationRun) -> Map<String, Value> {
    let finding = |Finding { kind, pc, route, detail }: &Finding| json!({ "kind": kind, "pc": pc, "route": route, "detail": detail });
    let mut fields = object(json!({
        "point": test.point,
        "pc": test.pc,
        "peer_pc": test.peer_pc,
        "title": Some(&test.title).filter(|title| !title.is_empty()),
        "cic": test.cic,
        "cause": test.cause,
        "threshold": Some(test.threshold).filter(|&threshold| threshold > 0),
        "trace": test.trace,
        "result": Some(&test.result).filter(|result| !result.is_empty()),
        "routes": Value::from_iter(test.routes.iter().map(|route| json!(route.pcs))),
        "findings": Value::from_iter(test.findings.iter().map(finding)),
    }));
    fields.retain(|_, value| !value.is_null());
    fields
}

pub(super) fn figures(test: &VerificationRun) -> Vec<(&'static str, String)> {
    let mut rows = Vec::from_iter((test.cause != "demand").then(|| ("Cause", test.cause.clone())));
    if test.cic.is_none() && !test.result.is_empty() {
        let names = std::iter::once("Routes").chain(std::iter::repeat(""));
        rows.extend(names.zip(tree(test)));
        rows.push(("Result", test.result.replace('_', " ")));
    }
    rows
}

/// Several tests, each with its reasons.
pub(crate) fn list(runs: &[Run]) -> String {
    let rows = runs.iter().flat_map(|run| {
        let mut reasons = run.reasons.iter().cloned();
        let (verdict, first) = (verdict(run.verdict()), reasons.next().unwrap_or_default());
        let more = reasons.map(|reason| vec![String::new(), String::new(), String::new(), reason]);
        [vec![run.id.clone(), summary(run), verdict, first]].into_iter().chain(more)
    });
    table(&["RUN", "RELATION", "VERDICT", "REASON"], rows)
}

fn tree(test: &VerificationRun) -> Vec<String> {
    let mut lines = Vec::new();
    draw(test, &Node::tree(test), Default::default(), &mut lines);
    lines
}

fn draw(test: &VerificationRun, node: &Node, [first, rest]: [String; 2], lines: &mut Vec<String>) {
    let name = node.pc.map_or("…".into(), |pc| pc.to_string());
    let faults = node.ends_findings.iter().map(|&at| format!("✗ {}", test.findings[at].detail));
    let marks = Vec::from_iter(node.ends_sound_route.then(|| "✓".into()).into_iter().chain(faults));
    lines.push(format!("{first}{name}  {}", marks.join("; ")).trim_end().into());
    for (index, next) in node.next.iter().enumerate() {
        let joints =
            if index + 1 == node.next.len() { ["└─ ", "   "] } else { ["├─ ", "│  "] };
        draw(test, next, joints.map(|joint| format!("{rest}{joint}")), lines);
    }
}

#[cfg(test)]
mod tests {
    use ss7lab_proto::results::v1::TracedRoute;

    use super::*;

    #[test]
    fn a_fault_hangs_from_the_first_point_that_it_names() {
        let finding = |route: &[u32], detail: &str| Finding {
            route: route.into(),
            detail: detail.into(),
            ..Finding::default()
        };
        let test = VerificationRun {
            pc: 1,
            first_hops: vec![7, 8],
            routes: vec![TracedRoute { pcs: vec![1, 7, 2] }],
            findings: vec![finding(&[8, 9, 8], "a loop"), finding(&[5], "no route")],
            ..VerificationRun::default()
        };
        let expected = [
            "1",
            "├─ 7",
            "│  └─ 2  ✓",
            "├─ 8",
            "│  └─ 9",
            "│     └─ 8  ✗ a loop",
            "└─ …",
            "   └─ 5  ✗ no route",
        ];
        assert_eq!(tree(&test), expected);
    }
}
