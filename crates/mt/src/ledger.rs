//! Which serial numbers have come, kept as the gaps among them.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

/// Bounds the memory at about 8 MB.
const MAX_GAPS: usize = 1 << 18;

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) highest: u64,
    pub(crate) first_copies: u64,
    pub(crate) duplicated: u64,
    pub(crate) missequenced: u64,
    pub(crate) approximate: bool,
    /// The first and last number of each.
    gaps: BTreeMap<u64, u64>,
    forgotten_up_to: u64,
}

impl Ledger {
    /// True for a first copy. Serial numbers start at 1.
    #[inline]
    pub(crate) fn enter(&mut self, serial: u64) -> bool {
        if serial > self.highest {
            if serial > self.highest + 1 {
                self.open_gap(self.highest + 1, serial - 1);
            }
            self.highest = serial;
        } else if self.fill_gap(serial) {
            self.missequenced += 1;
        } else {
            self.duplicated += 1;
            self.approximate |= serial <= self.forgotten_up_to;
            return false;
        }
        self.first_copies += 1;
        true
    }

    fn fill_gap(&mut self, serial: u64) -> bool {
        let gap = self.gaps.range(..=serial).next_back().filter(|&(_, &last)| serial <= last);
        let Some((&first, &last)) = gap else { return false };
        self.gaps.remove(&first);
        if first < serial {
            self.open_gap(first, serial - 1);
        }
        if serial < last {
            self.open_gap(serial + 1, last);
        }
        true
    }

    fn open_gap(&mut self, first: u64, last: u64) {
        self.gaps.insert(first, last);
        if self.gaps.len() > MAX_GAPS
            && let Some((_, forgotten)) = self.gaps.pop_first()
        {
            self.forgotten_up_to = forgotten;
        }
    }
}

/// Serial numbers that were on their way when our own point failed, and have not come since.
#[derive(Debug, Default)]
pub(crate) struct WrittenOff {
    /// One for each of the latest failures, in order.
    ranges: VecDeque<Range<u64>>,
    count: u64,
}

impl WrittenOff {
    const MAX_RANGES: usize = 16;

    pub(crate) fn add(&mut self, serials: Range<u64>) {
        let start = serials.start.max(self.ranges.back().map_or(0, |last| last.end));
        if start < serials.end {
            self.count += serials.end - start;
            let start =
                self.ranges.pop_back_if(|last| last.end == start).map_or(start, |it| it.start);
            if self.ranges.len() == Self::MAX_RANGES {
                self.ranges.pop_front();
            }
            self.ranges.push_back(start..serials.end);
        }
    }

    /// For a first copy.
    #[inline]
    pub(crate) fn recover(&mut self, serial: u64) {
        self.count -= u64::from(self.ranges.iter().any(|range| range.contains(&serial)));
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_bounded_and_only_an_arrival_in_a_forgotten_one_is_inexact() {
        let mut ledger = Ledger::default();
        (1..=MAX_GAPS as u64 + 1).for_each(|half| assert!(ledger.enter(2 * half)));
        ledger.enter(3);
        assert_eq!((ledger.missequenced, ledger.approximate), (1, false));
        assert!(ledger.gaps.len() <= MAX_GAPS);
        ledger.enter(1);
        assert_eq!((ledger.duplicated, ledger.approximate), (1, true));
    }
}
