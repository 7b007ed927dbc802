//! The sheets, a file for each group. Where one is damaged or ambiguous, docs/q781.md gives our reading.

mod aerm;
mod basic;
mod congestion;
mod delimitation;
mod link_state;
mod outage;
mod pcr;
mod suerm;
mod transmission_failure;
mod unexpected;

use ss7lab_engine::Suite;

use crate::Bench;

pub const SUITE: Suite<Bench> = Suite {
    name: "q781",
    groups: &[
        ("Link state control: expected units and orders", link_state::CASES),
        ("Link state control: unexpected units and orders", unexpected::CASES),
        ("Transmission failure", transmission_failure::CASES),
        ("Processor outage control", outage::CASES),
        ("Delimitation, alignment and error detection", delimitation::CASES),
        ("Signal unit error rate monitor", suerm::CASES),
        ("Alignment error rate monitor", aerm::CASES),
        ("Basic error correction", basic::CASES),
        ("Preventive cyclic retransmission", pcr::CASES),
        ("Congestion control", congestion::CASES),
    ],
};

/// The words that the sheets are written in.
mod words {
    pub(super) use std::time::Duration;

    pub(super) use ss7lab_engine::{NotPassed, Outcome, Seconds, case};
    pub(super) use ss7lab_mtp2::State::{self, *};
    pub(super) use ss7lab_mtp2::Timer::*;
    pub(super) use ss7lab_mtp2::{Correction, Sequence};
    pub(super) use ss7lab_types::Time;

    pub(super) use crate::Order::{self, *};
    pub(super) use crate::bench::Period::{self, *};
    pub(super) use crate::bench::{Bench, ms};
    pub(super) use crate::su::*;

    pub(super) type Cases = &'static [ss7lab_engine::Case<Bench>];
}
