//! Every message that level 3 drops is counted, and the latest of each kind is explained.

use enum_map::{Enum, EnumMap};
use ss7lab_types::Header;

use crate::Config;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Discard {
    Malformed,
    WrongNetwork,
    NotAnStp,
    NoRoute,
    Unavailable,
    NoUser,
    UserNotReading,
    UnknownManagement,
    LinkDown,
    LinkFull,
    TooLong,
    MalformedManagement,
    UnknownSubject,
    UnexpectedManagement,
    Circular,
    DoesNotFit,
    Congestion,
    BufferFull,
    Overtaken,
    /// It may have arrived all the same.
    Unacknowledged,
}

impl Discard {
    /// The fixed name that the API gives.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Malformed => "malformed",
            Self::WrongNetwork => "wrong_network",
            Self::NotAnStp => "not_an_stp",
            Self::NoRoute => "no_route",
            Self::Unavailable => "destination_unavailable",
            Self::NoUser => "no_user_part",
            Self::UserNotReading => "user_not_reading",
            Self::UnknownManagement => "unknown_management",
            Self::LinkDown => "link_down",
            Self::LinkFull => "link_full",
            Self::TooLong => "too_long",
            Self::MalformedManagement => "malformed_management",
            Self::UnknownSubject => "unknown_link_or_point",
            Self::UnexpectedManagement => "unexpected_management",
            Self::Circular => "circular_route",
            Self::DoesNotFit => "label_does_not_fit",
            Self::Congestion => "congestion",
            Self::BufferFull => "buffer_full",
            Self::Overtaken => "overtaken",
            Self::Unacknowledged => "possibly_lost",
        }
    }

    fn explain(self, Header { opc, dpc, si, ni, .. }: Header, config: &Config) -> String {
        let why = match self {
            Self::Malformed => return "a message was too short for its routing label".into(),
            Self::WrongNetwork => {
                format!("its network indicator is {ni}, and ours is {}", config.network_indicator)
            }
            Self::NotAnStp => format!("this point is {} and is not an STP", config.pc),
            Self::NoRoute => format!("there is no route to {dpc}"),
            Self::Unavailable => format!("{dpc} is unavailable"),
            Self::NoUser => "no user part is bound to that service indicator".into(),
            Self::UserNotReading => "the user part is not reading".into(),
            Self::UnknownManagement => "it is no management message that is expected here".into(),
            Self::LinkDown => "its link went down".into(),
            Self::LinkFull => "its link's queue is full".into(),
            Self::TooLong => "it is too long for its link".into(),
            Self::MalformedManagement => "it is a malformed management message".into(),
            Self::UnknownSubject => "it names a link or a point that is not known here".into(),
            Self::UnexpectedManagement => "no procedure was waiting for it".into(),
            Self::Circular => "its route leads back to where it came from".into(),
            Self::DoesNotFit => format!("its label does not fit {}", config.variant),
            Self::Congestion => "its priority is too low for the congestion on its route".into(),
            Self::BufferFull => "the buffer for traffic that is changing links is full".into(),
            Self::Overtaken => "it was retrieved after later messages had gone ahead".into(),
            Self::Unacknowledged => {
                return format!("a link to {dpc} failed with messages that were not acknowledged");
            }
        };
        format!("from {opc} to {dpc} with SI {si}: {why}")
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Discarded {
    pub cause: Discard,
    pub count: u64,
    pub latest: String,
}

#[derive(Debug, Default)]
pub(crate) struct Discards(EnumMap<Discard, (u64, Header)>);

impl Discards {
    pub(crate) fn count(&mut self, cause: Discard, header: Header) {
        self.add(cause, header, 1);
    }

    pub(crate) fn add(&mut self, cause: Discard, header: Header, count: u64) {
        self.0[cause] = (self.0[cause].0 + count, header);
    }

    pub(crate) fn list(&self, config: &Config) -> Vec<Discarded> {
        let arisen = self.0.iter().filter(|(_, (count, _))| *count > 0);
        let explained = |(cause, &(count, header)): (Discard, _)| Discarded {
            cause,
            count,
            latest: cause.explain(header, config),
        };
        arisen.map(explained).collect()
    }
}
