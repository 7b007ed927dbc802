//! Transmission control: the buffers, and which message goes next (Q.703 5.2, 5.3, 6.2 to 6.4).

use crate::queue::Queue;
use crate::{Correction, Counters, RetrievalError, Sequence};

/// The most messages that sequence numbers of 7 bits can tell apart.
const WINDOW: usize = 127;

#[derive(Debug)]
pub(crate) struct Transmission {
    correction: Correction,
    /// The retransmission buffer, then the transmission buffer.
    buffer: Queue,
    /// How many messages are in the retransmission buffer.
    sent: usize,
    /// The last FSN acknowledged, and our FIB.
    acknowledged: Sequence,
    /// The next message to retransmit, or `sent` if none.
    cursor: usize,
    /// New messages wait until the cursor reaches `sent`.
    forced: bool,
    /// The retransmission buffer is kept only until a BSN says where numbering goes on.
    flushed: bool,
}

impl Transmission {
    pub(crate) fn new(correction: Correction) -> Self {
        Self {
            correction,
            buffer: Queue::default(),
            sent: 0,
            acknowledged: Sequence::INITIAL,
            cursor: 0,
            forced: false,
            flushed: false,
        }
    }

    pub(crate) fn occupancy(&self) -> usize {
        self.buffer.len()
    }

    pub(crate) fn occupancy_octets(&self) -> usize {
        self.buffer.octets_in(self.buffer.len())
    }

    pub(crate) fn awaits_acknowledgement(&self) -> bool {
        self.sent > 0
    }

    pub(crate) fn push(&mut self, message: &[u8]) {
        self.buffer.push(message);
    }

    /// The FSN and FIB of a FISU or LSSU.
    pub(crate) fn last_sent(&self) -> Sequence {
        self.acknowledged.plus(self.sent)
    }

    pub(crate) fn bsn_is_valid(&self, backward: Sequence) -> bool {
        backward.since(self.acknowledged) <= self.sent
    }

    /// Takes a valid BSN with its BIB, and tells whether they acknowledge anything anew, positively
    /// or negatively.
    pub(crate) fn acknowledge(&mut self, backward: Sequence, count: &mut Counters) -> bool {
        let positive = backward.since(self.acknowledged);
        self.release(positive);
        self.acknowledged = self.acknowledged.plus(positive);
        let negative = self.correction == Correction::Basic && backward != self.acknowledged;
        if negative {
            (self.acknowledged, self.cursor, self.forced) = (backward, 0, true);
            count.negative_acknowledgements_received += 1;
        }
        let flushed = std::mem::take(&mut self.flushed);
        if flushed {
            count.messages_flushed += self.sent as u64;
            self.release(self.sent);
        }
        positive > 0 || negative || flushed
    }

    fn release(&mut self, messages: usize) {
        self.buffer.drop_oldest(messages);
        self.sent -= messages;
        self.cursor = self.cursor.saturating_sub(messages);
    }

    /// The next message to send, new or not, with its FSN and FIB.
    pub(crate) fn next(&mut self, count: &mut Counters) -> Option<(Sequence, &[u8])> {
        if self.flushed {
            return None;
        }
        let cyclic = self.correction != Correction::Basic;
        self.forced &= self.cursor < self.sent;
        if cyclic && !self.forced && self.is_full() {
            (self.cursor, self.forced) = (0, true);
        }
        let index = if !self.forced && !self.is_full() && self.sent < self.buffer.len() {
            self.sent += 1;
            count.messages_sent += 1;
            self.sent - 1
        } else if self.sent > 0 && (self.forced || cyclic) {
            let index = self.cursor % self.sent;
            self.cursor = index + 1;
            count.messages_retransmitted += 1;
            count.octets_retransmitted += self.buffer.get(index).len() as u64;
            index
        } else {
            return None;
        };
        Some((self.acknowledged.plus(index + 1), self.buffer.get(index)))
    }

    fn is_full(&self) -> bool {
        match self.correction {
            Correction::Basic => self.sent == WINDOW,
            Correction::Pcr { n1, n2 } => {
                self.sent >= n1.clamp(1, WINDOW) || self.buffer.octets_in(self.sent) >= n2.max(1)
            }
        }
    }

    pub(crate) fn flush(&mut self, count: &mut Counters) {
        count.messages_flushed += (self.buffer.len() - self.sent) as u64;
        self.buffer.truncate(self.sent);
        self.flushed = self.sent > 0;
    }

    pub(crate) fn retrieve(
        &mut self,
        fsnc: Option<u32>,
        mut take: impl FnMut(&[u8]),
    ) -> Result<(), RetrievalError> {
        let first = match fsnc {
            Some(fsnc) if fsnc > 127 || !self.bsn_is_valid(Sequence(fsnc as u8)) => {
                return Err(RetrievalError::UnreasonableFsn(fsnc));
            }
            Some(fsnc) if !self.flushed => Sequence(fsnc as u8).since(self.acknowledged),
            _ => self.sent,
        };
        (first..self.buffer.len()).for_each(|index| take(self.buffer.get(index)));
        *self = Self { acknowledged: self.last_sent(), ..Self::new(self.correction) };
        Ok(())
    }
}
