//! What passes between level 3, its links and its users.

use ss7lab_types::{Batch, Message, PointCode, PointCodeRange, ServiceIndicator, UserUnavailable};

use crate::{Event, Taking};

/// Takes level 3's output.
pub trait Sink {
    /// Where to add a message for a link: M3UA's protocol data, or else the SIO and SIF.
    fn batch(&mut self, link: usize) -> &mut Batch;
    fn notify(&mut self, link: usize, notice: Notice);
    /// For an MTP2 or M2PA link. It must reach the link after the messages that came before it.
    fn order(&mut self, link: usize, order: Level2Order);
    /// MTP-TRANSFER indication, for a user that is bound. False if the user cannot take it.
    fn deliver(&mut self, message: Message<'_>) -> bool;
    fn indicate(&mut self, indication: Indication<'_>);
    fn report(&mut self, event: Event);
    /// A message from a link, whatever its DPC, while there are test ports.
    fn offer(&mut self, _link: usize, _message: Message<'_>) -> Taking {
        Taking::Declined
    }
    /// A message that never left this point, while there are test ports. True if it was a port's.
    fn give_back(&mut self, _message: Message<'_>) -> bool {
        false
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Indication<'a> {
    /// For every user.
    Pause {
        pc: PointCode,
        reason: String,
    },
    /// For every user.
    Resume {
        pc: PointCode,
    },
    /// For one user, or for every user.
    Congestion {
        pc: PointCode,
        level: u8,
        user: Option<ServiceIndicator>,
    },
    UserUnavailable {
        pc: PointCode,
        user: ServiceIndicator,
        cause: UserUnavailable,
    },
    /// A user's own message that never left this point.
    Undelivered(Message<'a>),
}

/// An M3UA network management message (RFC 4666 3.4).
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Notice {
    Unavailable(Vec<PointCodeRange>),
    Available(Vec<PointCodeRange>),
    Restricted(Vec<PointCodeRange>),
    Audit(Vec<PointCodeRange>),
    Congested { affected: Vec<PointCodeRange>, level: Option<u8>, concerned: Option<PointCode> },
    UserUnavailable { pc: PointCode, user: ServiceIndicator, cause: UserUnavailable },
}

/// Each text is a reason, for people.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LinkState {
    Up,
    /// An M3UA link that still takes traffic, and queues it.
    Recovering {
        reason: String,
        by_order: bool,
    },
    /// The answer to [`Level2Order::Start`].
    Aligning(String),
    LocalOutage,
    RemoteOutage,
    Down {
        reason: String,
        /// The last message accepted, if the link was in service and its level 2 can tell.
        bsnt: Option<u32>,
        /// An order stopped it, so it is no alarm.
        by_order: bool,
    },
}

impl LinkState {
    /// Down, with no sequence number and by no order.
    pub fn failed(reason: impl Into<String>) -> Self {
        Self::Down { reason: reason.into(), bsnt: None, by_order: false }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level2Order {
    Start,
    Stop,
    Emergency,
    EmergencyCeases,
    FlushBuffers,
    Continue,
    /// Asks for the messages after `fsnc`, or without it for those that were never sent.
    Retrieve {
        fsnc: Option<u32>,
    },
}

/// A part of the answer to [`Level2Order::Retrieve`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Retrieved<'a> {
    /// Packed as in a [`Batch`].
    pub units: &'a [u8],
    pub last: bool,
    pub unreasonable_fsnc: bool,
    /// Messages that were sent, not acknowledged and not retrieved.
    pub abandoned: u32,
}
