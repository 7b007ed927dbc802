//! The order of received messages, and those that are held back (RFC 4165 4.1.4, 4.1.5, 4.2.1).

use crate::queue::Queue;
use crate::{Counters, Sequence};

#[derive(Debug)]
pub(crate) struct Reception {
    /// Those accepted and not yet polled, then those held.
    queue: Queue,
    held: usize,
    /// The last FSN accepted, which is our BSN.
    accepted: Sequence,
    /// Where the far end may go on numbering instead, after an alignment or an outage.
    alternative: Option<Sequence>,
    pub(crate) owes_acknowledgement: bool,
}

impl Reception {
    pub(crate) fn new() -> Self {
        Self {
            queue: Queue::default(),
            held: 0,
            accepted: Sequence::INITIAL,
            alternative: None,
            owes_acknowledgement: false,
        }
    }

    pub(crate) fn bsn(&self) -> Sequence {
        self.accepted
    }

    pub(crate) fn expected(&self) -> Sequence {
        self.accepted.plus(self.held + 1)
    }

    pub(crate) fn occupancy(&self) -> usize {
        self.queue.len()
    }

    /// The RFC gives no first FSN. It is the one after that of the far end's link status, or 0.
    pub(crate) fn begin_after(&mut self, fsn: Sequence) {
        (self.accepted, self.owes_acknowledgement) = (fsn, false);
        self.alternative = Some(Sequence::new(0));
    }

    pub(crate) fn is_in_order(&self, fsn: Sequence) -> bool {
        fsn == self.expected() || (self.held == 0 && Some(fsn) == self.alternative)
    }

    /// Takes a message that is in order.
    #[inline]
    pub(crate) fn hold(&mut self, fsn: Sequence, sio: u8, sif: &[u8]) {
        if self.alternative.take() == Some(fsn) && self.held == 0 {
            self.accepted = Sequence::new(fsn.number().wrapping_sub(1));
        }
        self.queue.push(&[sio], sif);
        self.held += 1;
    }

    #[inline]
    pub(crate) fn accept_held(&mut self) {
        self.owes_acknowledgement |= self.held > 0;
        self.accepted = self.accepted.plus(std::mem::take(&mut self.held));
    }

    /// Discards those held, but for the oldest `kept`.
    pub(crate) fn discard_held(&mut self, kept: usize, count: &mut Counters) {
        let discarded = self.queue.truncate(self.queue.len() - self.held + kept);
        self.held -= discarded;
        count.messages_discarded += discarded as u64;
    }

    /// The far end's Ready says that it goes on after `fsn`, and so takes back any later message.
    pub(crate) fn resynchronise(&mut self, fsn: Sequence, count: &mut Counters) {
        self.discard_held(fsn.since(self.accepted), count);
        self.alternative = Some(fsn.plus(1));
    }

    #[inline]
    pub(crate) fn poll(&mut self, count: &mut Counters) -> Option<&[u8]> {
        if self.queue.len() == self.held {
            return None;
        }
        let message = self.queue.pop()?;
        count.messages_received += 1;
        Some(message)
    }
}
