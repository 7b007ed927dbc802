//! The transmit and retransmit queues (RFC 4165 4.2.1, 4.2.3).

use std::collections::VecDeque;

use ss7lab_types::Time;

use crate::queue::Queue;
use crate::{Counters, RetrievalError, Sequence};

/// The octets that may be unacknowledged. On a slow association the rest waits here, where it is
/// congestion, and not in the transport, where T7 would fail the link.
const WINDOW: usize = 256 << 10;
/// What the headers of M2PA and SCTP add to a message.
const OVERHEAD: usize = 32;

/// In order of FSN: the flushed, the unacknowledged, and the waiting.
#[derive(Debug)]
pub(crate) struct Transmission {
    acknowledged: Sequence,
    /// Sent and then flushed. Their numbers stay taken until a BSN says where numbering goes on.
    flushed: usize,
    unacknowledged: Queue,
    /// When each of the unacknowledged was sent.
    sent_at: VecDeque<Time>,
    waiting: Queue,
    /// How many of the waiting were sent before an outage, and may yet prove to have arrived.
    recalled: usize,
}

impl Transmission {
    pub(crate) fn after(acknowledged: Sequence) -> Self {
        Self {
            acknowledged,
            flushed: 0,
            unacknowledged: Queue::default(),
            sent_at: VecDeque::new(),
            waiting: Queue::default(),
            recalled: 0,
        }
    }

    pub(crate) fn occupancy(&self) -> usize {
        self.unacknowledged.len() + self.waiting.len()
    }

    pub(crate) fn occupancy_octets(&self) -> usize {
        self.unacknowledged.octets() + self.waiting.octets()
    }

    /// When the oldest unacknowledged message was sent.
    pub(crate) fn oldest(&self) -> Option<Time> {
        self.sent_at.front().copied()
    }

    pub(crate) fn last_sent(&self) -> Sequence {
        self.acknowledged.plus(self.flushed + self.unacknowledged.len())
    }

    pub(crate) fn push(&mut self, message: &[u8]) {
        self.waiting.push(&[], message);
    }

    /// The next message to send, with its FSN.
    #[inline]
    pub(crate) fn next(&mut self, now: Time, count: &mut Counters) -> Option<(Sequence, &[u8])> {
        if self.unacknowledged.octets() + self.unacknowledged.len() * OVERHEAD >= WINDOW {
            return None;
        }
        let fsn = self.last_sent().plus(1);
        let message = self.waiting.pop()?;
        self.unacknowledged.push(&[], message);
        self.sent_at.push_back(now);
        if self.recalled > 0 {
            self.recalled -= 1;
            count.messages_retransmitted += 1;
            count.octets_retransmitted += message.len() as u64;
        } else {
            count.messages_sent += 1;
        }
        Some((fsn, message))
    }

    /// False, and no change, if `bsn` fits nothing that was sent.
    #[inline]
    pub(crate) fn acknowledge(&mut self, bsn: Sequence) -> bool {
        let count = bsn.since(self.acknowledged);
        if count > self.flushed + self.unacknowledged.len() + self.recalled {
            return false;
        }
        let kept = count.saturating_sub(self.flushed);
        self.flushed -= count - kept;
        let sent = self.unacknowledged.drop_oldest(kept);
        self.sent_at.drain(..sent);
        self.recalled -= self.waiting.drop_oldest(kept - sent);
        self.acknowledged = bsn;
        true
    }

    /// Goes on numbering after `bsn`. What the far end did not keep waits to be sent again, under
    /// the same numbers, so that a far end which did keep it sees repeats.
    pub(crate) fn resynchronise(&mut self, bsn: Sequence) {
        self.acknowledge(bsn);
        self.recalled += self.unacknowledged.len();
        self.waiting.prepend(&mut self.unacknowledged);
        self.sent_at.clear();
        (self.acknowledged, self.flushed) = (bsn, 0);
    }

    pub(crate) fn flush(&mut self, count: &mut Counters) {
        count.messages_flushed += self.occupancy() as u64;
        let flushed = self.flushed + self.unacknowledged.len();
        *self = Self { flushed, ..Self::after(self.acknowledged) };
    }

    pub(crate) fn retrieve(
        &mut self,
        fsnc: Option<u32>,
        take: impl FnMut(&[u8]),
    ) -> Result<(), RetrievalError> {
        let skipped = match fsnc.map(|number| (number, Sequence::new(number))) {
            None => self.unacknowledged.len() + self.recalled,
            Some((number, fsnc)) if fsnc.number() == number && self.acknowledge(fsnc) => 0,
            Some((number, _)) => return Err(RetrievalError::UnreasonableFsn(number)),
        };
        self.unacknowledged.iter().chain(self.waiting.iter()).skip(skipped).for_each(take);
        *self = Self::after(self.last_sent());
        Ok(())
    }
}
