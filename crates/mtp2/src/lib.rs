//! Internal to ss7lab: MTP level 2 (Q.703), at the level of whole signal units.
//!
//! A line drives a [`Link`]: it hands in what it receives, and asks for a unit whenever it can send
//! one. Units have neither flags nor check bits. After each call, drain [`Link::poll_event`], and call
//! [`Link::handle_deadline`] when [`Link::deadline`] comes.
//!
//! What M2PA shares with MTP2 is here too: [`Buffers`], orders, timers, events and counters.

mod buffers;
mod config;
mod link;
mod measuring;
mod monitor;
mod queue;
mod reception;
mod report;
mod supervisor;
#[cfg(test)]
mod tests;
mod transmission;
mod unit;

pub use buffers::{Buffers, RetrievalError, SendError};
pub use config::{Config, Correction, Timer, TimerSet};
pub use link::{Link, Order, State};
pub use measuring::{FRAMING, Gauge};
pub use report::{Counters, Event, Events, Reason};
pub use supervisor::{Phase, Retrieval, Supervisor};
pub use unit::{Body, Sequence, Status, Unit, UnitError};
