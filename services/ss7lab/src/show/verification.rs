//! MRVT, SRVT and CVT runs.

use std::collections::VecDeque;

use serde_json::{Map, Value, json};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Finding, Run, VerificationRun};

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

pub(super) fn summary(test: &VerificationRun) -> String {
    let subject = match (test.peer_pc, test.cic) {
        (Some(pc), Some(cic)) => format!("{pc}, CIC {cic}"),
        (Some(pc), None) => pc.to_string(),
        (None, _) => format!("title {}", test.title),
    };
    format!("{} ({}) to {subject}", test.point, test.pc)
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
        let Some(Detail::Verification(test)) = &run.detail else { return Vec::new() };
        let mut reasons = run.reasons.iter().cloned();
        let (verdict, first) = (verdict(run.verdict()), reasons.next().unwrap_or_default());
        let more = reasons.map(|reason| vec![String::new(), String::new(), String::new(), reason]);
        [vec![run.id.clone(), summary(test), verdict, first]].into_iter().chain(more).collect()
    });
    table(&["RUN", "RELATION", "VERDICT", "REASON"], rows)
}

/// A point on the way, or with no code a stretch that no report has described.
#[derive(Default)]
struct Node {
    pc: Option<u32>,
    marks: Vec<String>,
    next: Vec<Node>,
}

impl Node {
    fn child(&mut self, pc: Option<u32>) -> &mut Self {
        let found = self.next.iter().position(|node| node.pc == pc);
        let index = found.unwrap_or_else(|| {
            self.next.push(Self { pc, ..Self::default() });
            self.next.len() - 1
        });
        &mut self.next[index]
    }

    fn follow(&mut self, way: &[u32]) -> &mut Self {
        way.iter().fold(self, |node, &pc| node.child(Some(pc)))
    }

    /// The shortest way to a point that is in the tree.
    fn way_to(&self, pc: u32) -> Option<Vec<Option<u32>>> {
        let mut queue = VecDeque::from([(self, Vec::new())]);
        while let Some((node, way)) = queue.pop_front() {
            if node.pc == Some(pc) {
                return Some(way);
            }
            queue.extend(node.next.iter().map(|next| (next, [&way[..], &[next.pc]].concat())));
        }
        None
    }

    fn draw(&self, [first, rest]: [String; 2], lines: &mut Vec<String>) {
        let name = self.pc.map_or("…".into(), |pc| pc.to_string());
        lines.push(format!("{first}{name}  {}", self.marks.join("; ")).trim_end().into());
        for (index, node) in self.next.iter().enumerate() {
            let joints = if index + 1 == self.next.len() {
                ["└─ ", "   "]
            } else {
                ["├─ ", "│  "]
            };
            node.draw(joints.map(|joint| format!("{rest}{joint}")), lines);
        }
    }
}

/// A report seldom has the whole way to its fault, so it hangs from the first point that it names.
fn tree(test: &VerificationRun) -> Vec<String> {
    let mut root = Node { pc: Some(test.pc), ..Node::default() };
    for &pc in test.first_hops.iter().filter(|&&pc| pc != test.pc) {
        root.child(Some(pc));
    }
    for route in &test.routes {
        root.follow(route.pcs.get(1..).unwrap_or_default()).marks.push("✓".into());
    }
    for Finding { route, detail, .. } in &test.findings {
        let Some((&start, rest)) = route.split_first() else { continue };
        let way = root.way_to(start).unwrap_or(vec![None, Some(start)]);
        let start = way.into_iter().fold(&mut root, |node, pc| node.child(pc));
        start.follow(rest).marks.push(format!("✗ {detail}"));
    }
    let mut lines = Vec::new();
    root.draw(Default::default(), &mut lines);
    lines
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
