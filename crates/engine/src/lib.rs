//! Internal to ss7lab: the conformance engine (Q.780).
//!
//! A suite is a list of [`Case`]s, written against that suite's own [`Bench`]. The bench holds a
//! [`Session`], which keeps the evidence and reaches the equipment through a [`World`]: the
//! [`Virtual`] one around our own stack, or a real one around anybody's.

mod case;
mod level2;
mod line;
mod mutation;
mod report;
mod session;
#[cfg(test)]
mod tests;
mod trace;
mod virtual_world;
mod world;

pub use case::{Bench, Case, Part, Purpose, SelectionError, Suite, run};
pub use level2::{Control, Indication};
pub use line::{Changes, Line, Player, Script, Signal};
pub use mutation::{Fate, Mutant, Mutation, Passing, assert_recovers, assert_verdicts, cases_with};
pub use report::{Failure, Measurement, NotPassed, Outcome, Report, Seconds, Verdict};
pub use session::{Capabilities, Session};
pub use trace::{Entry, Happening, Trace};
pub use virtual_world::{Conditions, Equipment, Virtual, block_on};
pub use world::{BoxFuture, Event, Heard, Order, World};
