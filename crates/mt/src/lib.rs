//! The MTP tester of Q.755.1. Internal to ss7lab.
//!
//! A [`Tester`] serves one signalling point, in both roles and towards any number of others. Give
//! it each input with the time, and call [`Tester::handle_deadline`] at [`Tester::deadline`]. What
//! it sends and tells goes to a [`Sink`] before the call returns.

mod codec;
mod delay;
mod generator;
mod ledger;
mod matrix;
mod meter;
mod pacer;
mod pattern;
mod signals;
mod step;
mod tester;
#[cfg(test)]
mod tests;

pub use codec::{DecodeError, Pdu};
pub use delay::Delay;
pub use signals::{
    CongestionResponse, Counts, Fault, Indication, MtpEvent, Owner, ParameterError, Parameters,
    Reason, Reasons, Refusal, Report, Settings, Sink,
};
pub use tester::Tester;
