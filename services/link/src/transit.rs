//! Octets on their way, each piece with the time at which it is due.

use std::collections::VecDeque;

use ss7lab_types::Time;

/// While a queue holds this much, what fills it waits.
const CAPACITY: usize = 8 << 20;

/// Order is kept, even when a later piece is due sooner.
pub(crate) struct Transit<Label = ()> {
    octets: Vec<u8>,
    start: usize,
    pieces: VecDeque<(Time, usize, Label)>,
}

impl<Label> Default for Transit<Label> {
    fn default() -> Self {
        Self { octets: Vec::new(), start: 0, pieces: VecDeque::new() }
    }
}

impl<Label: Copy> Transit<Label> {
    pub(crate) fn push(&mut self, due: Time, label: Label, octets: &[u8]) {
        if self.start > self.octets.len() / 2 {
            self.octets.drain(..std::mem::take(&mut self.start));
        }
        self.octets.extend_from_slice(octets);
        self.pieces.push_back((due, octets.len(), label));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.octets.len() - self.start + self.pieces.len() * size_of::<(Time, usize, Label)>()
            >= CAPACITY
    }

    pub(crate) fn deadline(&self) -> Option<Time> {
        self.pieces.front().map(|piece| piece.0)
    }

    /// What is left of the first piece, if it is due.
    pub(crate) fn due(&mut self, now: Time) -> Option<(Label, &mut [u8])> {
        let &(_, length, label) = self.pieces.front().filter(|piece| piece.0 <= now)?;
        Some((label, &mut self.octets[self.start..][..length]))
    }

    /// Drops this much of the first piece.
    pub(crate) fn advance(&mut self, count: usize) {
        self.start += count;
        self.pieces[0].1 -= count;
        self.pieces.pop_front_if(|piece| piece.1 == 0);
    }
}
