//! What goes into and comes out of the OMAP of a point.

use std::time::Duration;

use ss7lab_sccp::{Address, Subsystem, Translation};
use ss7lab_types::{PointCode, Variant};

use crate::{Circuit, Finding, Outcome, Subject};

#[derive(Debug, Clone)]
pub struct Settings {
    pub variant: Variant,
    pub pc: PointCode,
    pub stp: bool,
    /// D: the time that one hop of a test may take, there and back (6.2).
    pub hop_time: Duration,
    /// Tests in progress, in any role.
    pub max_tests: usize,
    /// The translation point that duplicates this one (B.2.4.2.3).
    pub mate: Option<PointCode>,
    /// Those that a title can lead to.
    pub subsystems: Vec<Subsystem>,
}

/// The data under test.
pub trait Tables {
    /// The adjacent points that have a route to `destination` through them, whatever its state.
    fn routes(&self, destination: PointCode) -> &[PointCode];

    /// Whether MTP can reach `pc` now.
    fn is_accessible(&self, pc: PointCode) -> bool;

    fn translate(&self, called: &Address) -> Option<Translation<'_>>;

    fn circuit(&self, far_end: PointCode, cic: u16) -> Option<Circuit>;
}

/// A test to initiate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Order {
    pub subject: Subject,
    pub trace: bool,
    /// N.
    pub threshold: u8,
    /// For a title: one of the initiator's own, which each translation point must know.
    pub near_end: Option<Address>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum StartError {
    #[error("a test of the same subject is in progress")]
    InProgress,
    #[error("the point has its limit of tests in progress")]
    Full,
}

/// The first invoke of a message that begins a dialogue.
#[derive(Debug, Clone, Copy)]
pub struct Invoke<'a> {
    pub id: i8,
    /// `None` for a global code.
    pub operation: Option<i64>,
    pub parameter: &'a [u8],
}

/// What became of a dialogue that we began. It is over.
#[derive(Debug, Clone, Copy)]
pub enum Answer<'a> {
    /// The parameter of a last result.
    Result(&'a [u8]),
    Error {
        code: i64,
        parameter: &'a [u8],
    },
    /// A reject, an abort, or an end with no answer in it.
    Invalid,
    /// SCCP could not deliver the begin.
    Returned,
    /// Our own TCAP would not begin it.
    Refused,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    /// Its parameter, or nothing. One with a parameter needs the operation's code.
    Result {
        operation: Option<i64>,
        parameter: Vec<u8>,
    },
    Error {
        code: i64,
        parameter: Vec<u8>,
    },
    /// Q.773 Table 28.
    Reject {
        invoke_problem: u8,
    },
}

/// To TCAP.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    /// One invoke, to OMAP at `to`. With a timeout it is of class 1, and SCCP is to return it on
    /// error. Without, it is of class 4.
    Begin {
        to: PointCode,
        operation: i64,
        parameter: Vec<u8>,
        timeout: Option<Duration>,
    },
    /// A basic end, with a reply to the invoke of this ID.
    End(Option<(i8, Reply)>),
    PrearrangedEnd,
}

/// To system management.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    /// A test that this point initiated is complete.
    Finished(Outcome),
    /// Another point's test has stopped here. Repetitions are left out.
    Stopped { initiator: PointCode, finding: Finding },
    /// An MRVR that answers no test: `from` was sent a message for a destination that it does not
    /// know. An MRVT is due (2.4). Repetitions are left out.
    Unexpected { from: PointCode, destination: PointCode },
    /// Any other report of a fault that answers no test (2.3.4.1.2.2). Repetitions are left out.
    Reported { from: PointCode, findings: Vec<Finding> },
}

pub trait Sink {
    /// The dialogues that OMAP begins have IDs from 1 to `u32::MAX`.
    fn request(&mut self, dialogue: u64, request: Request);

    fn event(&mut self, event: Event);
}
