//! What passes between level 3, its links and its users.

use ss7lab_types::{Batch, Message, PointCode, PointCodeRange, ServiceIndicator, UserUnavailable};

/// Takes level 3's output.
pub trait Sink {
    /// Where to add a message for a link.
    fn batch(&mut self, link: usize) -> &mut Batch;
    fn notify(&mut self, link: usize, notice: Notice);
    /// MTP-TRANSFER indication, for a user that is bound. False if the user cannot take it.
    fn deliver(&mut self, message: Message<'_>) -> bool;
    fn indicate(&mut self, indication: Indication<'_>);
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

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LinkState {
    Up,
    /// The link still takes traffic, and queues it.
    Recovering(String),
    Down(String),
}
