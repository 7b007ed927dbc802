//! The sheets, a file for each group. Where one is damaged or ambiguous, docs/q782.md gives our reading.

mod activation;
mod changeback;
mod changeover;
mod flow_control;
mod handling;
mod inhibiting;
mod invalid;
mod link_test;
mod rerouting;
mod restart;
mod route_management;
mod traffic;

use ss7lab_engine::Suite;

use crate::Bench;

pub const SUITE: Suite<Bench> = Suite {
    name: "q782",
    groups: &[
        ("Signalling link management", activation::CASES),
        ("Signalling message handling", handling::CASES),
        ("Changeover", changeover::CASES),
        ("Changeback", changeback::CASES),
        ("Forced rerouting", rerouting::FORCED),
        ("Controlled rerouting", rerouting::CONTROLLED),
        ("Management inhibiting", inhibiting::CASES),
        ("Signalling traffic flow control", flow_control::CASES),
        ("Signalling route management", route_management::CASES),
        ("Signalling point restart", restart::CASES),
        ("Traffic test", traffic::CASES),
        ("Signalling link test", link_test::CASES),
        ("Invalid messages", invalid::CASES),
    ],
};

/// The words that the sheets are written in.
mod words {
    pub(super) use std::time::Duration;

    pub(super) use ss7lab_engine::{Control, NotPassed, Outcome, case};

    pub(super) use crate::Action::*;
    pub(super) use crate::Function::{self, Stp};
    pub(super) use crate::Sp::{self, A, B, C, D, E, F};
    pub(super) use crate::Timer::{self, *};
    pub(super) use crate::bench::{Bench, Setup, Side, in_a, in_b, in_c, in_d, ms};
    pub(super) use crate::message::Kind::{self, *};
    pub(super) use crate::message::{Flaw, Spec};
    pub(super) use crate::network::{ALL, L11, L12, L13, L14, L21, L22, L31, L32, Links, NONE};
    pub(super) use crate::{Indication, Order};

    pub(super) type Cases = &'static [ss7lab_engine::Case<Bench>];

    /// No more time than the procedure in hand needs.
    pub(super) const AT_ONCE: Duration = Duration::ZERO;

    /// Whether the bench gives the answer that the sheet's repetition leaves out.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) enum Reply {
        Answered,
        Unanswered,
    }
    pub(super) use Reply::*;
}
