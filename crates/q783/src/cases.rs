//! The sheets, a file for each group. Where one is damaged or ambiguous, docs/q783.md gives our reading.
//!
//! Every part begins with idle circuits, and ends with the check that the sequence had nothing more.

mod abnormal;
mod release;
mod set_up;
mod special;
mod supervision;
mod unsuccessful;

use ss7lab_engine::Suite;

use crate::Bench;

pub const SUITE: Suite<Bench> = Suite {
    name: "q783",
    groups: &[
        ("Circuit supervision", supervision::CASES),
        ("Normal call set-up", set_up::CASES),
        ("Normal call release", release::CASES),
        ("Unsuccessful set-up", unsuccessful::CASES),
        ("Abnormal situation during a call", abnormal::CASES),
        ("Special call set-up", special::CASES),
    ],
};

/// The words that the sheets are written in.
mod words {
    pub(super) use ss7lab_engine::{NotPassed, Outcome, case};
    pub(super) use ss7lab_tup::Signal::{self, *};
    pub(super) use ss7lab_tup::{Body, Cic, Message, acm};
    pub(super) use ss7lab_types::Time;

    pub(super) use crate::Timer::*;
    pub(super) use crate::bench::Side::{self, A, B};
    pub(super) use crate::order::Act::{self, *};
    pub(super) use crate::order::Way::{self, *};
    pub(super) use crate::{Bench, Number, Order, Profile};

    pub(super) type Cases = &'static [ss7lab_engine::Case<Bench>];
}
