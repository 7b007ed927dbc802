//! MTP level 3 (Q.704) of one signalling point. Internal to ss7lab.
//!
//! Give [`Level3`] each input with the time, and call [`Level3::handle_deadline`] at
//! [`Level3::deadline`]. What it sends and tells goes to a [`Sink`] before the call returns.

mod config;
mod discards;
mod gateway;
mod handling;
mod level3;
mod links;
mod management;
mod routing;
mod signals;
#[cfg(test)]
mod tests;
mod throttle;

pub use config::{Config, LinksetConfig, LinksetKind, RouteConfig};
pub use discards::{Discard, Discarded};
pub use level3::Level3;
pub use links::Link;
pub use signals::{Indication, LinkState, Notice, Sink};
