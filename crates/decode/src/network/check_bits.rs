//! Whether an MTP2 capture kept the check bits, which its link type does not say.

use hashlink::LruCache;

use super::entry;
use crate::layers::mtp2::{indicator_fits, split_check_bits};

const MAX_INTERFACES: usize = 4096;
/// A lead that one odd frame cannot overturn.
const SETTLED: i8 = 2;
const MAX_LEAD: i8 = 8;

/// For each interface, by how many frames the evidence for check bits leads.
pub(super) struct Detector(LruCache<u64, i8>);

impl Detector {
    pub(super) fn new() -> Self {
        Self(LruCache::new(MAX_INTERFACES))
    }

    /// The length indicator decides for a short unit, and the check bits themselves for a long one.
    /// A damaged unit is taken to be like those before it.
    pub(super) fn are_on(&mut self, interface: u64, extended: bool, frame: &[u8]) -> bool {
        let Some((unit, correct)) = split_check_bits(frame) else { return false };
        let (with, without) = (indicator_fits(extended, unit), indicator_fits(extended, frame));
        let lead = entry(&mut self.0, interface, || 0);
        let earlier = *lead;
        let evidence = if correct { 1 } else { -i8::from(without) };
        *lead = (earlier + evidence).clamp(-MAX_LEAD, MAX_LEAD);
        match (with, without) {
            (true, false) if correct => true,
            _ if earlier.abs() >= SETTLED => earlier > 0,
            (true, false) => true,
            _ => correct || earlier > 0 && with == without,
        }
    }
}
