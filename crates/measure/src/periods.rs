//! From readings of running totals to periods aligned to the clock. Times are since 1970.

use std::time::Duration;

use crate::Totals;

/// How far from a boundary a reading may be, and still stand for it.
const TOLERANCE: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Span {
    Short,
    Long,
}

impl Span {
    pub const ALL: [Self; 2] = [Self::Short, Self::Long];

    pub const fn minutes(self) -> u32 {
        match self {
            Self::Short => 5,
            Self::Long => 30,
        }
    }

    /// Of the period that `time` is in.
    pub fn start(self, time: Duration) -> Duration {
        Duration::from_secs(time.as_secs() - time.as_secs() % u64::from(60 * self.minutes()))
    }

    pub fn end(self, time: Duration) -> Duration {
        self.start(time) + Duration::from_mins(self.minutes().into())
    }
}

#[derive(Debug, Clone)]
pub struct Reading {
    /// It changes when the totals start again from zero.
    pub epoch: u64,
    /// How long ago they did.
    pub age: Duration,
    pub totals: Totals,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Period {
    pub span: Span,
    pub start: Duration,
    /// Later than the start if the collector began within the period.
    pub observed_from: Duration,
    /// Some of it was not observed, so the values may be too low.
    pub partial: bool,
    pub values: Totals,
}

/// Follows one source of totals. Give it a reading at the end of each short period, and at any
/// other time. What grew across a boundary that had no reading is put in neither period.
#[derive(Debug)]
pub struct Collector {
    began: Duration,
    last: Option<(Duration, Reading)>,
    open: [Period; 2],
}

impl Collector {
    pub fn new(now: Duration) -> Self {
        let open = Span::ALL.map(|span| Period { observed_from: now, ..Period::at(span, now) });
        Self { began: now, last: None, open }
    }

    /// So far.
    pub fn open(&self, span: Span) -> &Period {
        &self.open[span as usize]
    }

    /// `None` if the source did not answer. Returns the periods that have ended.
    pub fn read(&mut self, now: Duration, reading: Option<Reading>) -> Vec<Period> {
        let growth = reading.as_ref().map(|reading| self.growth(now, reading));
        let mut ended = Vec::new();
        for open in &mut self.open {
            let (span, end) = (open.span, open.span.end(open.start));
            let in_time = growth.as_ref().filter(|_| (open.start..=end + TOLERANCE).contains(&now));
            in_time.into_iter().for_each(|growth| open.take(growth));
            if span.start(now) != open.start {
                open.partial |= in_time.is_none();
                ended.push(std::mem::replace(open, Period::at(span, now)));
                growth.iter().filter(|_| in_time.is_none()).for_each(|growth| open.take(growth));
            }
        }
        if let Some(reading) = reading {
            self.last = Some((now, reading));
        }
        ended
    }

    /// Ends the open periods early.
    pub fn finish(self) -> [Period; 2] {
        self.open.map(|period| Period { partial: true, ..period })
    }

    fn growth(&self, now: Duration, reading: &Reading) -> Growth {
        let mut totals = reading.totals.clone();
        match &self.last {
            Some((at, last)) if last.epoch == reading.epoch => {
                for (key, total) in &mut totals {
                    *total = total.saturating_sub(last.totals.get(key).copied().unwrap_or(0));
                }
                Growth { since: Some(*at), is_whole: true, totals }
            }
            // What a source counted before this collector began may be in an earlier one's periods.
            _ => {
                let born = now.saturating_sub(reading.age);
                let since = (born + TOLERANCE >= self.began).then_some(born);
                Growth { since, is_whole: false, totals }
            }
        }
    }
}

struct Growth {
    since: Option<Duration>,
    /// It takes up where the last reading left off.
    is_whole: bool,
    totals: Totals,
}

impl Period {
    fn at(span: Span, now: Duration) -> Self {
        let start = span.start(now);
        Self { span, start, observed_from: start, partial: false, values: Totals::new() }
    }

    fn take(&mut self, growth: &Growth) {
        let belongs = growth.since.is_some_and(|since| since + TOLERANCE >= self.start);
        self.partial |= !(belongs && growth.is_whole);
        for (key, &grown) in growth.totals.iter().filter(|(key, _)| key.0.is_kept_for(self.span)) {
            *self.values.entry(key.clone()).or_default() += if belongs { grown } else { 0 };
        }
    }
}
