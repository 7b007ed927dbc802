//! The Signalling Connection Control Part. Internal to ss7lab.
//!
//! The codec ([`Message`], [`Scmg`]) and the [`Reassembler`] stand alone. An [`Sccp`] is the
//! connectionless SCCP of one point: give it each input with the time, and call
//! [`Sccp::handle_deadline`] at [`Sccp::deadline`]. What it sends and tells goes to a [`Sink`]
//! before the call returns.

mod address;
mod codes;
mod connection;
mod counts;
mod digits;
mod measuring;
mod message;
mod point;
mod reassembly;
mod scmg;
mod signals;
#[cfg(test)]
mod tests;
mod translation;
mod unitdata;

pub use address::{Address, GlobalTitle, TitleKind};
pub use codes::{MessageType, ReturnCause};
pub use connection::Connection;
pub use counts::{Counter, Counts};
pub use digits::{Digits, DigitsError};
pub use measuring::Gauge;
pub use message::{DecodeError, EncodeError, Message, Options};
pub use point::Sccp;
pub use reassembly::{Assembly, Progress, Reassembler, ReassemblyFault};
pub use scmg::{Scmg, ScmgType};
pub use signals::{
    Envelope, Event, MtpEvent, PointState, Quality, Settings, Sink, Subsystem, WithdrawalError,
};
pub use translation::{Rewrite, Rule, Translation};
pub use unitdata::{Form, Purpose, Segment, Unitdata};

pub const SERVICE_INDICATOR: ss7lab_types::ServiceIndicator = ss7lab_types::ServiceIndicator(3);
