//! Running totals and event indicators, kept where things happen.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use ss7lab_types::{PointCode, Time};

use crate::Row;

/// By row and object, such as a link's name. Durations are in milliseconds.
pub type Totals = BTreeMap<(Row, String), u64>;

/// The record of an on-occurrence measurement (Q.795 2.7).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Indicator {
    /// From 1. A gap shows that indicators were dropped.
    pub sequence: u64,
    pub at: Time,
    pub row: Row,
    pub object: String,
    pub affected: Option<PointCode>,
    /// How many occurrences it stands for.
    pub count: u64,
    pub detail: String,
}

#[derive(Debug, Default)]
struct Stopwatch {
    elapsed: Duration,
    running_since: Option<Time>,
}

impl Stopwatch {
    fn read(&self, now: Time) -> Duration {
        self.elapsed + self.running_since.map_or(Duration::ZERO, |since| now - since)
    }
}

/// For changes of state, not for each message: every call looks its object up.
#[derive(Debug, Default)]
pub struct Meter {
    counts: Totals,
    stopwatches: BTreeMap<(Row, String), Stopwatch>,
    indicators: VecDeque<Indicator>,
    sequence: u64,
}

impl Meter {
    /// With more than this untaken, the oldest are dropped.
    pub const MOST_INDICATORS: usize = 1 << 14;

    pub fn add(&mut self, row: Row, object: &str, count: u64) {
        *self.counts.entry((row, object.into())).or_default() += count;
    }

    /// Runs or stops a duration. True if that is a change.
    pub fn time(&mut self, now: Time, row: Row, object: &str, runs: bool) -> bool {
        let watch = self.stopwatches.entry((row, object.into())).or_default();
        let changed = watch.running_since.is_some() != runs;
        *watch = Stopwatch { elapsed: watch.read(now), running_since: runs.then_some(now) };
        changed
    }

    /// Records occurrences, and counts them if the row has periods too.
    pub fn indicate(&mut self, at: Time, row: Row, object: &str, count: u64) -> &mut Indicator {
        if row.is_periodic() {
            self.add(row, object, count);
        }
        if self.indicators.len() == Self::MOST_INDICATORS {
            self.indicators.pop_front();
        }
        self.sequence += 1;
        let (sequence, object, detail) = (self.sequence, object.into(), String::new());
        self.indicators.push_back(Indicator {
            sequence,
            at,
            row,
            object,
            affected: None,
            count,
            detail,
        });
        let last = self.indicators.len() - 1;
        &mut self.indicators[last]
    }

    pub fn totals(&self, now: Time) -> Totals {
        let durations = (self.stopwatches.iter())
            .map(|(key, watch)| (key.clone(), watch.read(now).as_millis() as u64));
        self.counts.clone().into_iter().chain(durations).collect()
    }

    /// Those that have not been taken.
    pub fn indicators(&self) -> &VecDeque<Indicator> {
        &self.indicators
    }

    pub fn take_indicators(&mut self) -> VecDeque<Indicator> {
        std::mem::take(&mut self.indicators)
    }
}
