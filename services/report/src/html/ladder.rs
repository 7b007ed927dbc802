//! A ladder diagram. It is a table, so that its text wraps and it breaks across printed pages.

use maud::{Markup, html};
use ss7lab_proto::results::v1::TraceEntry;
use ss7lab_proto::results::v1::trace_entry::Kind;

use crate::words;

/// As in the sheets, the bench is on the left.
pub(super) fn ladder(trace: &[TraceEntry]) -> Markup {
    let failed = failing_step(trace);
    html! {
        table.ladder {
            thead { tr {
                th { "Seconds" } th { "Link" }
                th { span { "B, the bench" } span { "A, under test" } }
                th { "Frame" }
            } }
            tbody { @for (index, entry) in trace.iter().enumerate() {
                tr class={ (class(entry.kind())) @if failed == Some(index) { " failing" } } {
                    td { (words::seconds(entry.at_micros)) }
                    td { (entry.link) }
                    td { p { (entry.text) } }
                    td { @if entry.frame > 0 { (entry.frame) } }
                }
            } }
        }
    }
}

/// The last before the failure, unless that one was left out or belongs to an earlier part.
fn failing_step(trace: &[TraceEntry]) -> Option<usize> {
    let failure = trace.iter().position(|entry| entry.kind() == Kind::Failure)?;
    let bounds = |entry: &TraceEntry| matches!(entry.kind(), Kind::Step | Kind::Gap | Kind::Part);
    trace[..failure].iter().rposition(bounds).filter(|&index| trace[index].kind() == Kind::Step)
}

fn class(kind: Kind) -> &'static str {
    match kind {
        Kind::Part => "part",
        Kind::Step => "step",
        Kind::Sent => "out",
        Kind::Received => "in",
        Kind::Failure => "fault",
        Kind::Gap => "gap",
        Kind::Remark | Kind::Unspecified => "remark",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_step_is_blamed_across_a_gap_or_a_part() {
        use Kind::*;
        let failing = |kinds: &[Kind]| {
            let entry = |&kind: &Kind| TraceEntry { kind: kind.into(), ..TraceEntry::default() };
            failing_step(&Vec::from_iter(kinds.iter().map(entry)))
        };
        assert_eq!(failing(&[Step, Step, Received, Failure, Step]), Some(1));
        assert_eq!(failing(&[Step, Gap, Received, Failure]), None);
        assert_eq!(failing(&[Step, Part, Failure]), None);
        assert_eq!(failing(&[Step, Received]), None);
    }
}
