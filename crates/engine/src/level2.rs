//! For a bench that sits on a level 2 of its own. Its units are an SIO and a SIF.

use std::fmt;
use std::time::Duration;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Control {
    Send(Vec<u8>),
    /// Align, in emergency. It also takes the data link back from a script.
    Start,
    Stop,
    /// Asks a stopped link for the messages after this FSN, or without one for those never sent.
    Retrieve(Option<u32>),
    /// Local processor outage. Its end drops what it held up.
    Outage(bool),
    /// Receive congestion.
    Busy(bool),
    /// Delays all that the bench sends.
    Delay(Duration),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Indication {
    InService,
    /// From service or from alignment. `bsnt` is the FSN of the last message accepted.
    OutOfService {
        bsnt: Option<u32>,
        reason: String,
    },
    /// The whole answer to one [`Control::Retrieve`].
    Retrieved(Vec<Vec<u8>>),
}

impl fmt::Display for Indication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InService => f.write_str("in service"),
            Self::OutOfService { reason, .. } => write!(f, "out of service: {reason}"),
            Self::Retrieved(messages) => write!(f, "the bench retrieves {}", messages.len()),
        }
    }
}
