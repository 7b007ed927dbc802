//! Internal to ss7lab: MTP level 2 (Q.703), at the level of whole signal units.
//!
//! A line drives a [`Link`]: it hands in what it receives, and asks for a unit whenever it can send
//! one. Units have neither flags nor check bits. After each call, drain [`Link::poll_event`], and call
//! [`Link::handle_deadline`] when [`Link::deadline`] comes.

mod buffer;
mod config;
mod link;
mod measuring;
mod monitor;
mod reception;
mod report;
#[cfg(test)]
mod tests;
mod transmission;
mod unit;

pub use config::{Config, Correction, Timer, TimerSet};
pub use link::{Link, Order, State};
pub use measuring::{FRAMING, Gauge};
pub use report::{Counters, Event, Reason, RetrievalError, SendError};
pub use unit::{Body, Sequence, Status, Unit, UnitError};
