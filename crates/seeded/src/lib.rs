//! What the property tests share. Internal to ss7lab.

use std::sync::{Arc, Mutex, PoisonError};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// The same cases in every run. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others.
pub fn seeded(cases: u32) -> ProptestConfig {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(7), None);
    ProptestConfig { cases, rng_seed, failure_persistence, ..ProptestConfig::default() }
}

#[derive(Debug, Clone, Copy)]
struct Change {
    kind: u8,
    place: Index,
    octet: u8,
}

impl Change {
    fn any() -> impl Strategy<Value = Self> {
        let octet = prop_oneof![any::<u8>(), 0..20u8, select(&b"\x7f\x80\xff09-.\"[\n"[..])];
        (0..8u8, any::<Index>(), octet).prop_map(|(kind, place, octet)| Self { kind, place, octet })
    }

    fn apply(self, octets: &mut Vec<u8>) {
        let Self { kind, place, octet } = self;
        let at = place.index(octets.len() + 1);
        let run = at..octets.len().min(at + usize::from(octet));
        match (kind, octets.get_mut(at)) {
            (0, _) | (_, None) => octets.insert(at, octet),
            (1, _) => drop(octets.drain(run)),
            (2, _) => drop(octets.splice(at..at, octets[run].to_vec())),
            (3, Some(old)) => *old ^= 1 << (octet % 8),
            (_, Some(old)) => *old = octet,
        }
    }
}

/// One of the examples, with up to three changes.
pub fn mutations(examples: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    (select(examples), vec(Change::any(), 0..4)).prop_map(|(mut octets, changes)| {
        changes.iter().for_each(|change| change.apply(&mut octets));
        octets
    })
}

/// Changes some of the messages that pass it, until it or a clone is stopped.
#[derive(Debug, Clone)]
pub struct Garbler(Arc<Mutex<Vec<(u16, Change)>>>);

impl Garbler {
    /// It lets fewer than `gap` messages pass between two changes.
    pub fn any(gap: u16) -> impl Strategy<Value = Self> {
        vec((0..gap, Change::any()), 1..8).prop_map(|plan| Self(Arc::new(plan.into())))
    }

    pub fn pass(&self, message: &mut Vec<u8>) {
        let mut plan = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match plan.last_mut() {
            Some((gap @ 1.., _)) => *gap -= 1,
            _ => plan.pop().into_iter().for_each(|(_, change)| change.apply(message)),
        }
    }

    pub fn stop(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
