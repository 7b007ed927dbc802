//! An MRVT, an SRVT or a CVT: its routes drawn from left to right, and its findings.

use maud::{Markup, html};
use ss7lab_proto::results::v1::{Run, Verdict, VerificationRun};

use crate::routes::{Node, written};

const COLUMN: usize = 140;
const ROW: usize = 64;
const BOX: usize = 84;
const HALF_HEIGHT: usize = 16;
const MARGIN: usize = 12;
/// For the words after the last point of a route.
const LABEL: usize = 200;

pub(super) fn facts(test: &VerificationRun) -> Vec<(&'static str, String)> {
    let mut facts = vec![("Cause", test.cause.replace('_', " "))];
    facts.extend((test.threshold > 0).then(|| ("Threshold N", test.threshold.to_string())));
    facts.extend((!test.result.is_empty()).then(|| ("Result", test.result.replace('_', " "))));
    facts
}

pub(super) fn figures(run: &Run, test: &VerificationRun) -> Markup {
    let is_sound_circuit = test.cic.is_some() && run.verdict() == Verdict::Pass;
    let mut drawing = Drawing { test, is_sound_circuit, rows: 0, columns: 0 };
    let (tree, _) = drawing.node(&Node::tree(test), 0);
    let (width, height) = (MARGIN + drawing.columns * COLUMN + BOX + LABEL, drawing.rows * ROW);
    let heading = if test.cic.is_some() { "Circuit" } else { "Routes" };
    html! {
        figure id="routes" {
            h2 { (heading) }
            div.wide {
                svg.drawing width=(width) viewBox={ "0 0 " (width) " " (height) } role="img"
                    aria-label=(heading) { (tree) }
            }
            figcaption {
                "Each box is a point code. "
                @if !test.findings.is_empty() { "A numbered box is the point to look at for that finding. " }
                @if test.cic.is_none() && !test.trace {
                    "The test had no trace, so sound routes are drawn only to their first hop."
                }
            }
        }
        @if !test.findings.is_empty() {
            h2 { "Findings" }
            table id="findings" {
                thead { tr { th { "No." } th { "Kind" } th { "Point" } th { "Way" } th { "Detail" } } }
                tbody { @for (index, finding) in test.findings.iter().enumerate() {
                    tr {
                        td.tight { span.badge.fail { (index + 1) } }
                        td.tight { (finding.kind.replace('_', " ")) }
                        td.tight { (finding.pc) }
                        td.roomy { (written(&finding.route)) }
                        td { (finding.detail) }
                    }
                } }
            }
        }
    }
}

/// Each end of a route takes the next row, and a point is level with its first branch.
struct Drawing<'a> {
    test: &'a VerificationRun,
    is_sound_circuit: bool,
    rows: usize,
    columns: usize,
}

/// What lies at or beyond a point. A hop that a sound route shares with a faulty one is sound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leads {
    Unknown,
    Faulty,
    Sound,
}

impl Drawing<'_> {
    fn node(&mut self, node: &Node, column: usize) -> (Markup, Leads) {
        let (x, y) = (MARGIN + column * COLUMN, self.y());
        self.columns = self.columns.max(column);
        let is_sound = node.ends_sound_route || (self.is_sound_circuit && node.next.is_empty());
        let mut leads = match (is_sound, node.ends_findings.is_empty()) {
            (true, _) => Leads::Sound,
            (false, false) => Leads::Faulty,
            (false, true) => Leads::Unknown,
        };
        let mut branches = Vec::new();
        for next in &node.next {
            let (from, to, level) = (x + BOX, x + COLUMN, self.y());
            let (beyond, way) = self.node(next, column + 1);
            leads = leads.max(way);
            let class = ["", "fail", "pass"][way as usize];
            let is_known = node.pc.and(next.pc).is_some();
            branches.push(html! {
                path class={ "hop " (class) @if !is_known { " unknown" } }
                    d={ "M" (from) " " (y) "H" (from + 20) "V" (level) "H" (to) } {}
                path class={ "hop " (class) } d={ "M" (to - 8) " " (level - 5) "l7 5l-7 5" } {}
                @if let Some(cic) = self.test.cic {
                    text.middle x=((from + to) / 2) y=(y + 30) { "CIC " (cic) }
                }
                (beyond)
            });
        }
        self.rows += usize::from(node.next.is_empty());
        let markup = html! {
            @for branch in branches.iter().rev() { (branch) }
            (point(node, x, y))
            @if node.next.is_empty() { (self.ending(node, is_sound, x + BOX + 12, y + 4)) }
        };
        (markup, leads)
    }

    fn y(&self) -> usize {
        self.rows * ROW + ROW / 2 - 2
    }

    fn ending(&self, node: &Node, is_sound: bool, x: usize, y: usize) -> Markup {
        html! {
            @if let [first, more @ ..] = &node.ends_findings[..] {
                text.outcome.fail x=(x) y=(y) {
                    "✗ " (self.test.findings[*first].kind.replace('_', " "))
                    @if !more.is_empty() { " +" (more.len()) }
                }
            } @else if is_sound {
                text.outcome.pass x=(x) y=(y) { "✓ sound" }
            }
        }
    }
}

fn point(node: &Node, x: usize, y: usize) -> Markup {
    let top = y - HALF_HEIGHT;
    html! {
        g.point.fail[!node.blamed_by.is_empty()].unknown[node.pc.is_none()] {
            rect x=(x) y=(top) width=(BOX) height=(2 * HALF_HEIGHT) rx="6" {}
            text.middle.name x=(x + BOX / 2) y=(y + 5) {
                @if let Some(pc) = node.pc { (pc) } @else { "…" }
            }
            @for (place, index) in node.blamed_by.iter().take(4).enumerate() {
                @let centre = x + BOX - 6 - 21 * place;
                circle cx=(centre) cy=(top - 2) r="10" {}
                text.middle.mark x=(centre) y=(top + 2) { (index + 1) }
            }
        }
    }
}
