//! Encoded messages on their way to one association.

use crate::wire::stated_length;
use crate::{Kind, Pdu, Writer};

/// The octets that may wait before DATA is returned.
pub(crate) const LIMIT: usize = 4 << 20;
pub(crate) const ONSET: usize = 1 << 20;
pub(crate) const ABATEMENT: usize = 256 << 10;
/// Room that DATA cannot take from the other messages.
const RESERVE: usize = 256 << 10;

#[derive(Debug, Default)]
pub(crate) struct Queue {
    octets: Vec<u8>,
    /// Where the first message that is not wholly written begins.
    head: usize,
    written: usize,
    /// How many messages from `head` on are DATA.
    data: u64,
    /// Heartbeats, which overtake the rest so that a backlog does not look like a failure.
    urgent: Vec<u8>,
}

impl Queue {
    pub(crate) fn backlog(&self) -> usize {
        self.octets.len() - self.written
    }

    /// False if there is no room.
    #[inline]
    pub(crate) fn push(&mut self, kind: Kind, write: impl FnOnce(&mut Writer<'_>)) -> bool {
        let (has_room, octets) = match kind {
            Kind::Data => (self.backlog() < LIMIT, &mut self.octets),
            Kind::Beat | Kind::BeatAck => (self.urgent.len() < RESERVE, &mut self.urgent),
            _ => (self.backlog() < LIMIT + RESERVE, &mut self.octets),
        };
        if has_room {
            Writer::message(octets, kind, write);
            self.data += u64::from(kind == Kind::Data);
        }
        has_room
    }

    pub(crate) fn output(&self) -> &[u8] {
        if self.urgent.is_empty() {
            &self.octets[self.written..]
        } else if self.head == self.written {
            &self.urgent
        } else {
            let length = messages(&self.octets[self.head..]).next().map_or(0, <[u8]>::len);
            &self.octets[self.written..self.head + length]
        }
    }

    /// Takes `count` octets of the output as written. Returns how many DATA that completes.
    pub(crate) fn advance(&mut self, count: usize) -> u64 {
        if !self.urgent.is_empty() && self.head == self.written {
            self.urgent.drain(..count);
            return 0;
        }
        self.written += count;
        if self.written == self.octets.len() {
            self.octets.clear();
            self.octets.shrink_to(ONSET);
            (self.head, self.written) = (0, 0);
            return std::mem::take(&mut self.data);
        }
        let mut completed = 0;
        for message in messages(&self.octets[self.head..self.written]) {
            self.head += message.len();
            completed += u64::from(Kind::of(message) == Some(Kind::Data));
        }
        self.data -= completed;
        if self.head > self.backlog() {
            self.octets.drain(..self.head);
            (self.head, self.written) = (0, self.written - self.head);
        }
        completed
    }

    /// The Protocol Data of each DATA that is not wholly written.
    pub(crate) fn unsent(&self) -> impl Iterator<Item = &[u8]> {
        let pdus = messages(&self.octets[self.head..]).flat_map(Pdu::parse);
        pdus.filter(|pdu| pdu.kind == Kind::Data).map(|pdu| pdu.protocol_data)
    }
}

/// The whole messages at the start of what we encoded.
fn messages(mut octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let message;
        (message, octets) = octets.split_at_checked(stated_length(octets)?)?;
        Some(message)
    })
}
