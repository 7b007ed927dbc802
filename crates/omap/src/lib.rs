//! The verification tests of OMAP (Q.795): MRVT, SRVT and CVT. Internal to ss7lab.
//!
//! The codec ([`Operation`], [`Failure`]) stands alone. An [`Omap`] is one point in every role of
//! every test: give it each input with the time, and call [`Omap::handle_deadline`] at
//! [`Omap::deadline`]. It reads the point's [`Tables`], and what it sends and tells goes to a
//! [`Sink`] before the call returns. A [`Stack`] is the same on a TCAP of its own, for virtual time.

mod codec;
mod cvt;
mod fault;
mod findings;
mod gathering;
mod message;
mod mrvt;
mod point;
mod signals;
mod srvt;
mod stack;
mod step;
#[cfg(test)]
mod tests;
mod throttle;

pub use codec::Unacceptable;
pub use cvt::{Characteristics, Circuit, Medium};
pub use fault::{Fault, Faults};
pub use findings::{Finding, Outcome, Standing};
pub use message::{Coded, Failure, Form, Operation, Probe, Report, Subject, TitleTest};
pub use point::Omap;
pub use signals::{
    Answer, Event, Invoke, Order, Reply, Request, Settings, Sink, StartError, Tables,
};
pub use stack::{Outputs, Stack};

/// OMAP's subsystem number (Q.713 3.4.2.2).
pub const SSN: u8 = 4;
