//! What the sheets have done at A, and what they ask of it.

use std::fmt;

use ss7lab_types::PointCode;

use crate::network::L11;
use crate::{Configuration, Function, Links};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Order {
    /// Take the link sets and routes of a configuration, with every link activated.
    Configure(Configuration, Function),
    /// Start level 3 afresh, with every link activated.
    Restart,
    Link(Action, Target),
    /// Send `rate` messages a second to each destination, and count those that come from now on.
    StartTraffic {
        destinations: Vec<PointCode>,
        rate: u32,
    },
    StopTraffic,
    /// Asks how the `count` messages since `StartTraffic` have come.
    CheckTraffic {
        count: u64,
    },
    StopUserPart,
    StartUserPart,
    /// Asks whether A has reported this since `StartTraffic`.
    CheckIndication(Indication),
}

/// Inhibiting is done once it has been requested, even if A refuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Activate,
    Deactivate,
    Inhibit,
    Uninhibit,
    /// At the link's next failure, be unable to tell the FSN of the last message accepted.
    LoseFsn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Target {
    pub link: Links,
    pub adjacent: PointCode,
    pub slc: u8,
}

/// What a sheet has A report to its management or its users.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Indication {
    UnreasonableFsn,
    UnexpectedMessage,
    ChangebackUnanswered,
    ForcedRerouting,
    Uninhibited,
    UninhibitFailed,
    Congestion,
    UserUnavailable,
    LinkTestFailed,
}

pub(crate) const CORRECT: &str = "correct";
pub(crate) const LOST: &str = "lost";
pub(crate) const DISORDERED: &str = "disordered";
pub(crate) const YES: &str = "yes";
pub(crate) const NO: &str = "no";

impl Order {
    /// One of each name.
    pub const ALL: &[Self] = {
        let target = Target { link: L11, adjacent: PointCode::from_low_bits(0, 14), slc: 0 };
        &[
            Self::Configure(Configuration::A, Function::Sp),
            Self::Restart,
            Self::Link(Action::Activate, target),
            Self::Link(Action::Deactivate, target),
            Self::Link(Action::Inhibit, target),
            Self::Link(Action::Uninhibit, target),
            Self::Link(Action::LoseFsn, target),
            Self::START_TRAFFIC,
            Self::StopTraffic,
            Self::CheckTraffic { count: 0 },
            Self::StopUserPart,
            Self::StartUserPart,
            Self::CheckIndication(Indication::Congestion),
        ]
    };

    pub(crate) const START_TRAFFIC: Self = Self::StartTraffic { destinations: Vec::new(), rate: 0 };
}

impl Action {
    /// Its name, and the words before the link in its instruction.
    pub(crate) const fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Activate => ("activate", "activate"),
            Self::Deactivate => ("deactivate", "deactivate"),
            Self::Inhibit => ("inhibit", "request inhibition of"),
            Self::Uninhibit => ("uninhibit", "request uninhibition of"),
            Self::LoseFsn => ("lose_fsn", "lose the last FSN at the next failure of"),
        }
    }
}

impl Indication {
    pub(crate) const fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::UnreasonableFsn => ("unreasonable_fsn", "an unreasonable FSN"),
            Self::UnexpectedMessage => ("unexpected_message", "an unexpected or invalid message"),
            Self::ChangebackUnanswered => ("changeback_unanswered", "an unanswered changeback"),
            Self::ForcedRerouting => ("forced_rerouting", "a forced rerouting"),
            Self::Uninhibited => ("uninhibited", "an uninhibited link"),
            Self::UninhibitFailed => ("uninhibit_failed", "a failure to uninhibit"),
            Self::Congestion => ("congestion", "a congested destination"),
            Self::UserUnavailable => ("user_unavailable", "an unavailable user part"),
            Self::LinkTestFailed => ("link_test_failed", "a failed link test"),
        }
    }
}

fn list(pcs: &[PointCode]) -> String {
    pcs.iter().map(|pc| pc.value().to_string()).collect::<Vec<_>>().join(",")
}

impl ss7lab_engine::Order for Order {
    fn name(&self) -> &'static str {
        match self {
            Self::Configure(..) => "configure",
            Self::Restart => "restart",
            Self::Link(action, _) => action.words().0,
            Self::StartTraffic { .. } => "start_traffic",
            Self::StopTraffic => "stop_traffic",
            Self::CheckTraffic { .. } => "check_traffic",
            Self::StopUserPart => "stop_user_part",
            Self::StartUserPart => "start_user_part",
            Self::CheckIndication(_) => "check_indication",
        }
    }

    fn arguments(&self) -> Vec<(&'static str, String)> {
        match self {
            Self::Configure(configuration, function) => vec![
                ("configuration", configuration.name().into()),
                ("function", function.name().into()),
            ],
            Self::Link(_, Target { adjacent, slc, .. }) => {
                vec![("adjacent", adjacent.value().to_string()), ("slc", slc.to_string())]
            }
            Self::StartTraffic { destinations, rate } => {
                vec![("destinations", list(destinations)), ("rate", rate.to_string())]
            }
            Self::CheckTraffic { count } => vec![("count", count.to_string())],
            Self::CheckIndication(indication) => vec![("indication", indication.words().0.into())],
            Self::Restart | Self::StopTraffic | Self::StopUserPart | Self::StartUserPart => vec![],
        }
    }

    fn choices(&self) -> &'static [&'static str] {
        match self {
            Self::CheckTraffic { .. } => &[CORRECT, LOST, DISORDERED],
            Self::CheckIndication(_) => &[YES, NO],
            _ => &[],
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Configure(configuration, function) => {
                let function = function.name().to_uppercase();
                write!(f, "take configuration {configuration:?}, as an {function}")
            }
            Self::Restart => f.write_str("restart level 3"),
            Self::Link(action, Target { link, adjacent, slc }) => {
                write!(f, "{} link {link} (SLC {slc} to point {adjacent})", action.words().1)
            }
            Self::StartTraffic { destinations, rate } => {
                write!(f, "start traffic to {}, each at {rate} a second", list(destinations))
            }
            Self::StopTraffic => f.write_str("stop traffic"),
            Self::CheckTraffic { count } => write!(f, "say how the {count} test messages came"),
            Self::StopUserPart => f.write_str("deactivate the user part"),
            Self::StartUserPart => f.write_str("reactivate the user part"),
            Self::CheckIndication(indication) => {
                write!(f, "say whether {} was reported", indication.words().1)
            }
        }
    }
}
