//! Internal to ss7lab: the level 2 test suite (Q.781).
//!
//! As in the sheets, A is the equipment under test and B is the bench.

mod bench;
mod cases;
mod profile;
mod stack;
mod su;
#[cfg(test)]
mod tests;

pub use bench::Bench;
pub use cases::SUITE;
pub use profile::{Order, Profile};
pub use stack::own_stack;
