//! Charts over the seconds of a test, in SVG. They share one axis of time, so they line up.

use std::fmt::Write;

use maud::{Markup, html};

use super::number;
use crate::timeline::{Extremes, Span, Timeline};

const WIDTH: f64 = 920.0;
const LEFT: f64 = 96.0;
const RIGHT: f64 = WIDTH - 56.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 170.0;
const LANE: f64 = 30.0;
/// One fault beside a million must still be seen.
const LEAST_BAR: f64 = 5.0;
const MAX_TIME_TICKS: u64 = 12;

pub(super) struct Series {
    pub(super) class: &'static str,
    pub(super) name: &'static str,
    pub(super) of: fn(&Span) -> Option<Extremes>,
}

#[derive(Clone, Copy)]
pub(super) enum Scale {
    Count,
    /// Logarithmic, so that a peak does not flatten the rest. It is labelled in milliseconds.
    Micros,
}

pub(super) struct Chart<'a> {
    pub(super) timeline: &'a Timeline,
    /// The last second on the axis.
    pub(super) end: u32,
    /// The last second in which traffic was due, if samples follow it.
    pub(super) traffic_end: Option<u32>,
}

impl Chart<'_> {
    pub(super) fn lines(&self, label: &str, scale: Scale, series: &[Series]) -> Markup {
        let spans = &self.timeline.spans;
        let values = series.iter().flat_map(|series| spans.iter().filter_map(series.of));
        let (low, high) = values
            .fold((f64::MAX, 1.0_f64), |(low, high), it| (low.min(it.low), high.max(it.high)));
        let ticks = scale.ticks(low.min(high), high);
        let [floor, ceiling] = [ticks[0], ticks[ticks.len() - 1]].map(|tick| scale.place(tick));
        let y = |value| {
            let share = (scale.place(value) - floor) / (ceiling - floor);
            tenth(BOTTOM - share.clamp(0.0, 1.0) * (BOTTOM - TOP))
        };
        let plot = html! {
            @for &tick in &ticks {
                line.grid x1=(LEFT) x2=(RIGHT) y1=(y(tick)) y2=(y(tick)) {}
                text.end x=(LEFT - 8.0) y=(y(tick) + 4.0) { (scale.label(tick)) }
            }
            @for series in series {
                path class={ "series " (series.class) } d=(self.band(series, y)) {}
            }
        };
        html! {
            p.legend { @for series in series { span class=(series.class) { (series.name) } } }
            (self.frame(label, BOTTOM, plot))
        }
    }

    /// A lane of bars for each kind of fault, by its position in [`Span::faults`].
    pub(super) fn lanes(&self, label: &str, kinds: &[(usize, &str, &str)]) -> Markup {
        let lane = |base: f64, &(index, name, class): &(usize, &str, &str)| {
            let spans = || self.timeline.spans.iter().filter(move |span| span.faults[index] > 0);
            let most = spans().map(|span| span.faults[index]).max();
            html! {
                line.grid x1=(LEFT) x2=(RIGHT) y1=(base) y2=(base) {}
                text.end x=(LEFT - 8.0) y=(base - 8.0) { (name) }
                text x=(RIGHT + 8.0) y=(base - 8.0) { (most.map_or("none".into(), number)) }
                @for span in spans() {
                    @let count = span.faults[index];
                    @let share = count as f64 / most.unwrap_or(count) as f64;
                    @let height = tenth((share * (LANE - 6.0)).max(LEAST_BAR));
                    @let (from, to) = (self.x(span.first - 1), self.x(span.last));
                    rect class={ "bar " (class) } x=(from) y=(tenth(base - height))
                        width=(tenth(to - from).max(2.0)) height=(height) {
                        title { (number(count)) " " (name) " in " (when(span)) }
                    }
                }
            }
        };
        let base = |lanes: usize| TOP + LANE * lanes as f64;
        let plot =
            html! { @for (row, kind) in kinds.iter().enumerate() { (lane(base(row + 1), kind)) } };
        self.frame(label, base(kinds.len()), plot)
    }

    fn frame(&self, label: &str, bottom: f64, plot: Markup) -> Markup {
        let (step, unit, name) = time_step(self.end.into());
        html! {
            svg.chart viewBox={ "0 0 " (WIDTH) " " (bottom + 26.0) } role="img" aria-label=(label) {
                @if let Some(second) = self.traffic_end {
                    rect.ending x=(self.x(second)) y=(TOP) width=(tenth(RIGHT - self.x(second)))
                        height=(bottom - TOP) {}
                }
                @for second in (0..=self.end).step_by(step as usize) {
                    @let x = self.x(second);
                    line.grid x1=(x) x2=(x) y1=(TOP) y2=(bottom + 4.0) {}
                    text.middle x=(x) y=(bottom + 19.0) { (u64::from(second) / unit) " " (name) }
                }
                (plot)
            }
        }
    }

    fn x(&self, second: u32) -> f64 {
        tenth(LEFT + (RIGHT - LEFT) * f64::from(second) / f64::from(self.end.max(1)))
    }

    /// Out along the highs and back along the lows, so it is a line where they meet. It breaks
    /// where nothing is known.
    fn band(&self, series: &Series, y: impl Fn(f64) -> f64) -> String {
        let spans = self.timeline.spans.iter();
        let known = Vec::from_iter(spans.filter_map(|span| Some((span, (series.of)(span)?))));
        let mut path = String::new();
        for stretch in known.chunk_by(|(one, _), (next, _)| one.last + 1 == next.first) {
            let (first, value) = stretch[0];
            let _ = write!(path, "M{} {}", self.x(first.first - 1), y(value.high));
            for (span, value) in stretch {
                let _ = write!(path, "V{}H{}", y(value.high), self.x(span.last));
            }
            for (span, value) in stretch.iter().rev() {
                let _ = write!(path, "V{}H{}", y(value.low), self.x(span.first - 1));
            }
            path.push('Z');
        }
        path
    }
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        match self {
            Self::Count => value,
            Self::Micros => value.max(1.0).log10(),
        }
    }

    fn label(self, tick: f64) -> String {
        match self {
            Self::Count => number(tick as u64),
            Self::Micros if tick < 1e3 => format!("{} ms", tick / 1e3),
            Self::Micros => format!("{} ms", number((tick / 1e3) as u64)),
        }
    }

    /// Two or more round numbers, from below `low` to above `high`.
    fn ticks(self, low: f64, high: f64) -> Vec<f64> {
        let round = |leads: &'static [f64]| {
            (0..22).flat_map(move |power| leads.iter().map(move |lead| lead * 10_f64.powi(power)))
        };
        match self {
            Self::Count => {
                let step = round(&[1.0, 2.0, 5.0]).find(|step| step * 5.0 >= high).unwrap_or(high);
                (0..=(high / step) as u32 + 1).map(|count| f64::from(count) * step).collect()
            }
            Self::Micros => {
                let is_wide = high > low.max(1.0) * 100.0;
                let all = Vec::from_iter(round(if is_wide { &[1.0] } else { &[1.0, 2.0, 5.0] }));
                let first = all.partition_point(|&tick| tick <= low).saturating_sub(1);
                all[first..=all.partition_point(|&tick| tick <= high)].into()
            }
        }
    }
}

/// The seconds between ticks, and the seconds and the name of their unit.
fn time_step(end: u64) -> (u64, u64, &'static str) {
    const DAY: u64 = 86_400;
    let units: [(u64, &str, &[u64]); 3] = [
        (1, "s", &[1, 2, 5, 10, 20, 30]),
        (60, "min", &[1, 2, 5, 10, 20, 30]),
        (3600, "h", &[1, 2, 3, 6, 12]),
    ];
    let mut steps = units.into_iter().flat_map(|(unit, name, counts)| {
        counts.iter().map(move |count| (count * unit, unit, name))
    });
    let days = (end.div_ceil(DAY * MAX_TIME_TICKS) * DAY, DAY, "d");
    steps.find(|(step, ..)| step * MAX_TIME_TICKS >= end).unwrap_or(days)
}

fn when(span: &Span) -> String {
    match span.first == span.last {
        true => format!("second {}", number(span.first)),
        false => format!("seconds {} to {}", number(span.first), number(span.last)),
    }
}

fn tenth(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_holds_every_value_in_a_few_ticks() {
        let values = [1.0, 7.0, 1000.0, 1001.0, 4e9, u64::MAX as f64];
        for scale in [Scale::Count, Scale::Micros] {
            for (low, high) in values.iter().flat_map(|&low| values.map(|high| (low, high))) {
                let ticks = scale.ticks(low.min(high), high);
                assert!(ticks[0] <= low && high < ticks[ticks.len() - 1], "{ticks:?}");
                assert!((2..=21).contains(&ticks.len()), "{ticks:?}");
            }
        }
    }
}
