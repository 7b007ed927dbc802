//! M3UA (RFC 4666): the codec, framing for TCP, and the procedures of every role. Internal to
//! ss7lab.
//!
//! A [`LinkSet`] is one application server, with one association for each link.

mod association;
mod codes;
mod config;
mod fault;
mod framing;
mod heartbeat;
mod notice;
mod pdu;
mod queue;
mod report;
mod set;
#[cfg(test)]
mod tests;
mod wire;

pub use codes::{ErrorCode, RegistrationStatus, TrafficMode};
pub use config::{Config, LinkConfig, Role};
pub use fault::Fault;
pub use framing::{Framer, FramingLost, first_message};
pub use notice::{Notice, NoticeKind};
pub use pdu::Pdu;
pub use report::{Counts, Event, Reason, ReturnCause, Stage, Status, Trouble};
pub use set::LinkSet;
pub use wire::{Kind, MAX_LENGTH, PPID, Parameters, Tag, Writer};
