//! Internal to ss7lab: the level 3 test suite (Q.782).
//!
//! As in the sheets, A is the equipment under test. The bench plays B to F on a level 2 of its own.

mod bench;
mod cases;
mod message;
mod network;
mod order;
mod profile;
mod stack;
#[cfg(test)]
mod tests;
mod traffic;

pub use bench::Bench;
pub use cases::SUITE;
pub use message::describe;
pub use network::{Configuration, Links, Sp};
pub use order::{Action, Indication, Order, Target};
pub use profile::{Function, Profile, ProfileLink, Timer};
pub use stack::own_stack;
pub use traffic::Format;
