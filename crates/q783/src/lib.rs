//! Internal to ss7lab: the TUP test suite (Q.783).
//!
//! As in the sheets, A is the exchange under test and B is the bench. A unit is an SIO and a SIF.

mod bench;
mod cases;
mod order;
mod profile;
mod stack;
#[cfg(test)]
mod tests;
mod unit;

pub use bench::Bench;
pub use cases::SUITE;
pub use order::Order;
pub use profile::{Number, Profile, Timer};
pub use stack::{own_stack, perform};
pub use unit::describe;
