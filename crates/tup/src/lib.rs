//! Internal to ss7lab: the Telephone User Part. The messages are those of Q.723, and the simulated
//! [`Exchange`] has the procedures of Q.724 that the sheets of Q.783 exercise.

mod digits;
mod exchange;
mod message;
mod signal;
#[cfg(test)]
mod tests;

pub use digits::Digits;
pub use exchange::{Action, Call, Counts, Exchange, LINES, Line, Observation, Reason, Tone, Use};
pub use message::{Body, Cic, DecodeError, Group, Initial, MAX_CIC, Message, acm, iam};
pub use signal::Signal;
use ss7lab_types::{ServiceIndicator, Variant};

pub const SERVICE: ServiceIndicator = ServiceIndicator(4);
/// The one whose label TUP's extends.
pub const VARIANT: Variant = Variant::Itu;
