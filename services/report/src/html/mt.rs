//! An MT test: its counts, and its rate, delay and errors over time.

use maud::{Markup, html};
use ss7lab_proto::results::v1::{MtRun, Run, RunState};
use ss7lab_proto::tester::v1::CongestionResponse;

use super::chart::{Chart, Scale, Series};
use super::{number, tile};
use crate::timeline::Timeline;
use crate::words;

const RATES: [Series; 2] = [
    Series { class: "sent", name: "sent", of: |span| span.rates[0] },
    Series { class: "received", name: "received", of: |span| span.rates[1] },
];
const DELAYS: [Series; 3] = [
    Series { class: "range", name: "minimum to maximum", of: |span| span.delays[0] },
    Series { class: "p99", name: "99th percentile", of: |span| span.delays[2] },
    Series { class: "median", name: "median", of: |span| span.delays[1] },
];
/// The counts after these are our own doing.
const NETWORK_FAULTS: usize = 4;

pub(super) fn facts(test: &MtRun) -> Vec<(&'static str, String)> {
    let parameters = test.parameters.unwrap_or_default();
    let continues = parameters.congestion_response() == CongestionResponse::Continue;
    let mut facts = vec![
        ("Our point", format!("{} ({})", test.point, test.pc)),
        ("Far point", test.peer_pc.to_string()),
        ("On congestion", if continues { "continue" } else { "terminate" }.into()),
    ];
    facts.extend((parameters.window > 0).then(|| ("Window", number(parameters.window))));
    facts
}

pub(super) fn figures(run: &Run, test: &MtRun, timeline: &Timeline) -> Markup {
    let [sent, received, faults @ ..] = words::counts(test.counts);
    let colour = |index| if index < NETWORK_FAULTS { "fail" } else { "inconclusive" };
    let is_shown = |&index: &usize| index < NETWORK_FAULTS || faults[index].1 > 0;
    let shown = (0..faults.len()).filter(is_shown);
    let kinds = Vec::from_iter(shown.map(|index| (index, faults[index].0, colour(index))));
    let planned = test.parameters.unwrap_or_default().duration_seconds;
    let (last, is_running) = (timeline.last_second(), run.state() == RunState::Running);
    let chart = Chart {
        timeline,
        end: if is_running { last.max(planned) } else { last },
        traffic_end: (1..last).contains(&planned).then_some(planned),
    };
    html! {
        @if is_running { progress max=(planned) value=(last) {} }
        dl.tiles id="counts" {
            @for (name, count) in [sent, received] { (tile(name, &number(count), "")) }
            @for &(index, name, class) in &kinds {
                @let count = faults[index].1;
                (tile(name, &number(count), if count > 0 { class } else { "" }))
            }
        }
        @if last == 0 {
            p.note { "No second of traffic is stored." }
        } @else {
            (rate(&chart))
            (delay(&chart, test))
            figure id="errors" {
                h2 { "Errors" }
                (chart.lanes("Errors over time", &kinds))
                figcaption {
                    @if timeline.spans.iter().any(|span| span.faults != [0; 6]) {
                        "A bar stands where a fault was seen, and the number at the right is the tallest bar's. "
                        "A message that comes late shows first as lost and then as missequenced."
                    }
                    @if kinds.len() > NETWORK_FAULTS {
                        " Unsent and unread messages are the tester's own doing, not the network's."
                    }
                }
            }
        }
    }
}

fn rate(chart: &Chart<'_>) -> Markup {
    let timeline = chart.timeline;
    html! {
        figure id="rate" {
            h2 { "Messages a second" }
            (chart.lines("Messages a second over time", Scale::Count, &RATES))
            figcaption {
                @if let Some(planned) = chart.traffic_end {
                    "The rate falls after the planned " (number(planned)) " s because the test is ending. "
                }
                @if timeline.span_seconds() > 1 {
                    "Each step in these charts covers " (number(timeline.span_seconds()))
                    " seconds, from the lowest of them to the highest. "
                }
                @if timeline.missing > 0 {
                    "Seconds that have no sample: " (number(timeline.missing)) "."
                }
            }
        }
    }
}

fn delay(chart: &Chart<'_>, test: &MtRun) -> Markup {
    html! {
        figure id="delay" {
            h2 { "Round-trip delay" }
            @if let Some(delay) = test.delay {
                dl.tiles {
                    @let names = ["minimum", "median", "99th percentile", "maximum"];
                    @for (name, (_, micros)) in names.into_iter().zip(words::delays(delay)) {
                        (tile(name, &format!("{} ms", words::millis(micros)), ""))
                    }
                }
            }
            @if let Some((micros, second)) = chart.timeline.slowest {
                (chart.lines("Round-trip delay over time", Scale::Micros, &DELAYS))
                figcaption {
                    "The longest was " (words::millis(micros)) " ms, in second " (number(second))
                    ". The scale is logarithmic."
                }
            } @else {
                figcaption {
                    "None was measured. Only the generator can, from messages that come back and have room for a time stamp."
                }
            }
        }
    }
}
