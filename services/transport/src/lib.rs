//! Associations over TCP and SCTP, with the kernel's or without. Internal to ss7lab.
//!
//! A link either calls [`connect`], or takes a [`Seat`] at a [`Listener`] that links can share.

mod association;
mod directory;
mod homes;
mod kernel;
mod listener;
mod sctp;
mod socket;
#[cfg(test)]
mod tests;
mod userland;

pub use association::{Arrival, Association, Outgoing};
pub use listener::{Caller, Listener, Seat};
pub use socket::{allow_many_sockets, check_local, connect};
pub use userland::{linger, packet};
