//! MTP level 3 (Q.704, Q.707) of one signalling point. Internal to ss7lab.
//!
//! Give [`Level3`] each input with the time, and call [`Level3::handle_deadline`] at
//! [`Level3::deadline`]. What it sends and tells goes to a [`Sink`] before the call returns. An MTP2
//! or M2PA link is first started when its state is first reported.

mod activation;
mod agenda;
mod answers;
mod changeback;
mod changeover;
mod codec;
mod config;
mod congestion;
mod discards;
mod diversion;
mod events;
mod explanation;
mod gateway;
mod handling;
mod inhibiting;
mod level3;
mod link_test;
mod links;
mod management;
mod measuring;
mod orders;
mod ports;
mod rerouting;
mod restart;
mod route_management;
mod routing;
mod routing_data;
mod sharing;
mod shortcuts;
mod signals;
#[cfg(test)]
mod tests;
mod throttle;
mod timers;

pub use codec::{DecodeError, Dialect, Fields, Heading, Management};
pub use config::{
    Config, CongestionMethod, LinkConfig, LinksetConfig, LinksetKind, Options, RouteConfig,
};
pub use discards::{Discard, Discarded};
pub use events::{Event, EventKind};
pub use explanation::{Explanation, Outcome, RouteState};
pub use level3::Level3;
pub use links::Link;
pub use orders::{Order, Progress, Refusal};
pub use ports::Taking;
pub use signals::{Indication, Level2Order, LinkState, Notice, Retrieved, Sink};
pub use timers::Timer;
