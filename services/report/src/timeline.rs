//! An MT test's samples in bounded space. Neighbouring seconds are joined as the test grows, by
//! their extremes and their sums, so that no peak, dip or fault is averaged away.

use ss7lab_proto::results::v1::Sample;

use crate::words;

/// Fewer than a chart has pixels.
const MAX_SPANS: u64 = 512;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extremes {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

/// Consecutive seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub(crate) first: u32,
    pub(crate) last: u32,
    /// Sent and received, in a second.
    pub(crate) rates: [Option<Extremes>; 2],
    /// In microseconds: of every message, of the medians, and of the 99th percentiles.
    pub(crate) delays: [Option<Extremes>; 3],
    /// By how much each count after those of traffic rose.
    pub(crate) faults: [u64; 6],
}

impl Span {
    fn join(&mut self, later: &Self) {
        self.last = later.last;
        let ours = self.rates.iter_mut().chain(&mut self.delays);
        for (ours, &theirs) in ours.zip(later.rates.iter().chain(&later.delays)) {
            *ours = ours.iter().copied().chain(theirs).reduce(|one, other| Extremes {
                low: one.low.min(other.low),
                high: one.high.max(other.high),
            });
        }
        for (ours, theirs) in self.faults.iter_mut().zip(later.faults) {
            *ours = ours.saturating_add(theirs);
        }
    }
}

#[derive(Default)]
pub(crate) struct Timeline {
    pub(crate) spans: Vec<Span>,
    /// Seconds before the last that have no sample.
    pub(crate) missing: u32,
    /// The longest delay, and its second.
    pub(crate) slowest: Option<(u64, u32)>,
    doublings: u32,
    counts: [u64; 8],
}

impl Timeline {
    /// The most seconds that a span has.
    pub(crate) fn span_seconds(&self) -> u64 {
        1 << self.doublings
    }

    pub(crate) fn last_second(&self) -> u32 {
        self.spans.last().map_or(0, |span| span.last)
    }

    /// Samples come in order of time.
    pub(crate) fn add(&mut self, sample: &Sample) {
        let second = sample.second;
        let Some(skipped) = second.checked_sub(1).and_then(|it| it.checked_sub(self.last_second()))
        else {
            return;
        };
        self.missing += skipped;
        if let Some(delay) = sample.delay
            && self.slowest.is_none_or(|(longest, _)| delay.max_micros > longest)
        {
            self.slowest = Some((delay.max_micros, second));
        }
        while u64::from(second) > MAX_SPANS * self.span_seconds() {
            self.doublings += 1;
            std::mem::take(&mut self.spans).into_iter().for_each(|span| self.push(span));
        }
        let span = self.span(sample, f64::from(skipped) + 1.0);
        self.push(span);
    }

    fn span(&mut self, sample: &Sample, seconds: f64) -> Span {
        let before = self.counts;
        if sample.counts.is_some() {
            self.counts = words::counts(sample.counts).map(|(_, count)| count);
        }
        // `lost` falls when a message comes late.
        let [sent, received, faults @ ..]: [u64; 8] =
            std::array::from_fn(|index| self.counts[index].saturating_sub(before[index]));
        let rate = |count| count as f64 / seconds;
        let rate = |count| sample.counts.map(|_| Extremes { low: rate(count), high: rate(count) });
        let between = |low, high| Some(Extremes { low: low as f64, high: high as f64 });
        let delays = sample.delay.map(|delay| {
            [
                between(delay.min_micros, delay.max_micros),
                between(delay.median_micros, delay.median_micros),
                between(delay.p99_micros, delay.p99_micros),
            ]
        });
        let (rates, delays) = ([sent, received].map(rate), delays.unwrap_or_default());
        Span { first: sample.second, last: sample.second, rates, delays, faults }
    }

    fn push(&mut self, span: Span) {
        let doublings = self.doublings;
        let slot = |span: &Span| (span.first - 1) >> doublings;
        match self.spans.last_mut().filter(|last| slot(last) == slot(&span)) {
            Some(last) => last.join(&span),
            None => self.spans.push(span),
        }
    }
}

#[cfg(test)]
mod tests {
    use ss7lab_proto::results::v1::run::Detail;
    use ss7lab_proto::results::v1::{MtRun, Run};
    use ss7lab_proto::tester::v1::{Counts, Delay};

    use super::*;
    use crate::{Report, html};

    fn sample(second: u32, received: u64, lost: u64, max_micros: u64) -> Sample {
        let sent = u64::from(second) * 100;
        let delay = Delay { min_micros: 400, median_micros: 500, p99_micros: 700, max_micros };
        let counts = Counts { sent, received, lost, ..Counts::default() };
        Sample { second, counts: Some(counts), delay: Some(delay) }
    }

    #[test]
    fn one_bad_second_in_a_million_is_drawn() {
        let mut timeline = Timeline::default();
        for second in 1..=1_000_000 {
            let lost = u64::from(second >= 333_333);
            let max_micros = if second == 777_777 { 90_000 } else { 900 };
            timeline.add(&sample(second, u64::from(second) * 100 - lost, lost, max_micros));
        }
        let only = |is_odd: fn(&Span) -> bool, second| {
            let odd = Vec::from_iter(timeline.spans.iter().filter(|span| is_odd(span)));
            assert!(matches!(odd[..], [span] if (span.first..=span.last).contains(&second)));
        };
        only(|span| span.faults == [1, 0, 0, 0, 0, 0], 333_333);
        only(|span| span.rates[1] == Some(Extremes { low: 99.0, high: 100.0 }), 333_333);
        only(|span| span.delays[0] == Some(Extremes { low: 400.0, high: 90_000.0 }), 777_777);

        let run = Run { detail: Some(Detail::Mt(MtRun::default())), ..Run::default() };
        let file = html::file(&Report { run, timeline, ..Report::default() });
        assert!(file.len() < 150_000, "{}", file.len());
        assert!(file.contains("1 lost in seconds 331,777 to 333,824"));
        assert!(file.contains("90.000 ms, in second 777,777"));
    }

    #[test]
    fn a_gap_is_no_peak_and_a_late_arrival_no_negative_loss() {
        let mut timeline = Timeline::default();
        for sample in [sample(1, 98, 2, 0), sample(11, 1100, 0, 0), sample(u32::MAX, 0, 0, 0)] {
            timeline.add(&sample);
            if sample.second == 11 {
                let [_, late] = timeline.spans[..] else { panic!("two spans") };
                assert_eq!((late.rates[0].unwrap().high, late.faults[0]), (100.0, 0));
            }
        }
        assert_eq!((timeline.spans[0].faults[0], timeline.missing), (2, u32::MAX - 3));
    }
}
