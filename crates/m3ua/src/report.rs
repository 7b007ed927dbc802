//! What a link set tells its driver.

use std::fmt;
use std::time::Duration;

use bytes::Bytes;

use crate::{ErrorCode, Fault, FramingLost, Kind, Notice, RegistrationStatus};

/// Something that happened on one link. Units are Protocol Data values, packed as in a batch.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    Received(Bytes),
    Notice(Notice),
    Status(Status),
    /// It is false after each change of status.
    Congested(bool),
    Returned(ReturnCause, Bytes),
    /// For the log: the first trouble since events were last taken.
    Trouble(Trouble),
    /// The driver must close the association, and say that it is disconnected.
    Close(Trouble),
}

/// Why a message from level 3 will not reach the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReturnCause {
    OutOfService,
    QueueFull,
    TooLong,
    NotProtocolData,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Up,
    /// This link was the last to carry traffic, which is queued until T(r) expires.
    Recovering(Reason),
    Down(Reason),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reason {
    pub stage: Stage,
    /// The last thing that went wrong at this stage.
    pub trouble: Option<Trouble>,
}

impl Reason {
    /// Whether one of the ends chose it, so that it is no alarm.
    pub fn is_orderly(&self) -> bool {
        self.stage != Stage::NoAssociation && self.trouble.is_none_or(Trouble::is_orderly)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.trouble {
            Some(trouble) => write!(f, "{}: {trouble}", self.stage),
            None => self.stage.fmt(f),
        }
    }
}

/// How far a link that is not up has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Stage {
    #[error("stopped")]
    Stopped,
    #[error("no association")]
    NoAssociation,
    #[error("level 3 is not attached")]
    NoLevel3,
    #[error("waiting for the answer to our {0}")]
    Unanswered(Kind),
    #[error("waiting for the peer's {0}")]
    Awaited(Kind),
    #[error("standing by while another ASP is active")]
    Standby,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    #[error("refused {}, as {fault}", .kind.map_or("a message".into(), |kind| kind.to_string()))]
    Refused { kind: Option<Kind>, fault: Fault },
    #[error("the peer sent {code}{}{}", with("routing context", *.context), with("network appearance", *.appearance))]
    PeerError { code: ErrorCode, context: Option<u32>, appearance: Option<u32> },
    #[error("the peer sent {0} unasked")]
    Unasked(Kind),
    #[error("the peer refused our routing key with {0}")]
    OwnKeyRefused(RegistrationStatus),
    #[error("refused the peer's routing key with {0}")]
    PeerKeyRefused(RegistrationStatus),
    #[error("the peer was silent for {0:?}, and answered no heartbeat")]
    Silent(Duration),
    #[error("the peer has restarted")]
    Restarted,
    #[error(transparent)]
    Framing(FramingLost),
}

impl Trouble {
    /// Whether it only follows from an end's leaving service (RFC 4666 4.7).
    pub fn is_orderly(self) -> bool {
        matches!(
            self,
            Self::Unasked(_)
                | Self::Refused { fault: Fault::Blocked, .. }
                | Self::PeerError { code: ErrorCode::MANAGEMENT_BLOCKING, .. }
        )
    }
}

fn with(name: &str, value: Option<u32>) -> String {
    value.map(|value| format!(" for {name} {value}")).unwrap_or_default()
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    /// DATA that the transport took whole.
    pub sent: u64,
    pub received: u64,
    pub malformed: u64,
    /// Sound messages that were dropped or returned, in either direction.
    pub discarded: u64,
}
