//! Internal to ss7lab: M2PA (RFC 4165).
//!
//! A [`Link`] has the states, orders, timers and counters of MTP2's. Hand it each message of its
//! association, and call [`Link::handle_deadline`] when [`Link::deadline`] comes. After each call,
//! drain [`Link::poll_event`] and then [`Link::poll_received`]. After a whole batch of calls, drain
//! [`Link::next_message`], so that one acknowledgement covers the batch.

mod config;
mod link;
mod pdu;
mod queue;
mod reception;
mod report;
#[cfg(test)]
mod tests;
mod transmission;

pub use config::Config;
pub use link::Link;
pub use pdu::{Body, DATA_STREAM, PPID, Pdu, PduError, STATUS_STREAM, Sequence, Status};
pub use report::{Event, Reason, Trouble};
pub use ss7lab_mtp2::{
    Buffers, Counters, Order, RetrievalError, SendError, State, Timer, TimerSet,
};
