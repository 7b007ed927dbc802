//! The signalling monitor (Q.780 clause 7). Internal to ss7lab.
//!
//! [`decode`] reads a capture: `file` yields its frames, `network` finds the messages in them, and
//! `layers` describes each to a `report`, which has the three styles. A live link's messages go
//! straight to a [`Monitor`].

mod capture;
mod file;
mod filter;
mod layers;
mod monitor;
mod network;
mod report;
mod segments;
#[cfg(test)]
mod tests;
mod variant_hint;

pub use capture::{Error, decode};
pub use filter::{Filter, Service};
pub use monitor::{Monitor, Origin, Protocol};
pub use report::Style;
