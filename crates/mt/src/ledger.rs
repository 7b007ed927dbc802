//! Which serial numbers have come, kept as the gaps among them.

use std::collections::BTreeMap;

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
    /// Serial numbers start at 1.
    #[inline]
    pub(crate) fn enter(&mut self, serial: u64) {
        if serial > self.highest {
            if serial > self.highest + 1 {
                self.open_gap(self.highest + 1, serial - 1);
            }
            self.highest = serial;
            self.first_copies += 1;
        } else if self.fill_gap(serial) {
            self.first_copies += 1;
            self.missequenced += 1;
        } else {
            self.duplicated += 1;
            self.approximate |= serial <= self.forgotten_up_to;
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_bounded_and_only_an_arrival_in_a_forgotten_one_is_inexact() {
        let mut ledger = Ledger::default();
        (1..=MAX_GAPS as u64 + 1).for_each(|half| ledger.enter(2 * half));
        ledger.enter(3);
        assert_eq!((ledger.missequenced, ledger.approximate), (1, false));
        assert!(ledger.gaps.len() <= MAX_GAPS);
        ledger.enter(1);
        assert_eq!((ledger.duplicated, ledger.approximate), (1, true));
    }
}
