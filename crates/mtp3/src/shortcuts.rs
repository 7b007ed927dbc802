//! The links of the destinations that need no care, in a form that stays in the processor's cache
//! however many there are: most destinations are spread over the links in one of a few ways.

use rustc_hash::FxHashMap;
use ss7lab_types::PointCode;

use crate::routing::Spread;

/// Spreads that are no longer used stay until there are this many.
const MOST_SPREADS: usize = 1 << 12;

#[derive(Debug, Default)]
pub(crate) struct Shortcuts {
    /// Indexes of `spreads`.
    destinations: FxHashMap<PointCode, u16>,
    spreads: Vec<Spread>,
    indexes: FxHashMap<Spread, u16>,
}

impl Shortcuts {
    #[inline]
    pub(crate) fn get(&self, pc: PointCode) -> Option<&Spread> {
        self.spreads.get(usize::from(*self.destinations.get(&pc)?))
    }

    pub(crate) fn insert(&mut self, pc: PointCode, spread: &Spread) {
        if self.spreads.len() == MOST_SPREADS {
            *self = Self::default();
        }
        let index = self.indexes.entry(*spread).or_insert_with(|| {
            self.spreads.push(*spread);
            self.spreads.len() as u16 - 1
        });
        self.destinations.insert(pc, *index);
    }

    pub(crate) fn remove(&mut self, pc: PointCode) {
        self.destinations.remove(&pc);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_destination_never_gets_another_ones_links() {
        let pc = |number: usize| PointCode::new(number as u32).unwrap();
        let mut shortcuts = Shortcuts::default();
        for number in 0..=MOST_SPREADS {
            let mut spread = Spread::NONE;
            spread.set_link(0, Some(number));
            shortcuts.insert(pc(number), &spread);
            shortcuts.insert(pc(number + 100_000), &spread);
        }
        assert!(shortcuts.spreads.len() < MOST_SPREADS);
        assert_eq!(shortcuts.get(pc(MOST_SPREADS)).unwrap().link(0), Some(MOST_SPREADS));
        for number in 0..=MOST_SPREADS {
            assert!(shortcuts.get(pc(number)).is_none_or(|it| it.link(0) == Some(number)));
        }
    }
}
