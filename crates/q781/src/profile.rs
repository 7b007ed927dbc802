use std::fmt;

use ss7lab_engine::Capabilities;
use ss7lab_mtp2::{Correction, TimerSet};
use ss7lab_types::{Header, Variant};

/// What the sheets have done at A.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Switch level 2 off and on again. It is done when level 2 is running.
    PowerOn,
    Start,
    /// The link must stay out of service until it is started.
    Stop,
    SetEmergency,
    ClearEmergency,
    SetLpo,
    ClearLpo,
    SetCongestion,
    ClearCongestion,
    /// This and the next are given while the link is not in service.
    UseBasic,
    UsePcr,
    /// Send messages of any user part at once, with a SIF as near to `length` octets as can be.
    SendMessages {
        count: usize,
        length: usize,
    },
}

impl Order {
    /// One of each kind.
    pub const ALL: [Self; 12] = {
        use Order::*;
        [
            PowerOn,
            Start,
            Stop,
            SetEmergency,
            ClearEmergency,
            SetLpo,
            ClearLpo,
            SetCongestion,
            ClearCongestion,
            UseBasic,
            UsePcr,
            Order::send(1),
        ]
    };

    /// The messages are short, so that 127 of them fit into the shortest T7.
    pub(crate) const fn send(count: usize) -> Self {
        Self::SendMessages { count, length: 8 }
    }

    /// The order that takes this one back, if its effect stands.
    pub(crate) fn undo(self) -> Option<Self> {
        match self {
            Self::SetEmergency => Some(Self::ClearEmergency),
            Self::SetLpo => Some(Self::ClearLpo),
            Self::SetCongestion => Some(Self::ClearCongestion),
            _ => None,
        }
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::PowerOn => ("power_on", "power off and on"),
            Self::Start => ("start", "start"),
            Self::Stop => ("stop", "stop"),
            Self::SetEmergency => ("set_emergency", "set emergency"),
            Self::ClearEmergency => ("clear_emergency", "clear emergency"),
            Self::SetLpo => ("set_lpo", "set local processor outage"),
            Self::ClearLpo => ("clear_lpo", "clear local processor outage"),
            Self::SetCongestion => ("set_congestion", "set receive congestion"),
            Self::ClearCongestion => ("clear_congestion", "clear receive congestion"),
            Self::UseBasic => ("use_basic", "use basic error correction"),
            Self::UsePcr => ("use_pcr", "use preventive cyclic retransmission"),
            Self::SendMessages { .. } => ("send_messages", "send"),
        }
    }
}

impl ss7lab_engine::Order for Order {
    fn name(&self) -> &'static str {
        self.words().0
    }

    fn arguments(&self) -> Vec<(&'static str, String)> {
        match self {
            Self::SendMessages { count, length } => {
                vec![("count", count.to_string()), ("length", length.to_string())]
            }
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)?;
        match self {
            Self::SendMessages { count: 1, length } => write!(f, " 1 message of {length} octets"),
            Self::SendMessages { count, length } => {
                write!(f, " {count} messages of {length} octets")
            }
            _ => Ok(()),
        }
    }
}

/// What the bench is told about A.
#[derive(Debug, Clone, Default)]
pub struct Profile {
    /// Its timers are named by [`ss7lab_mtp2::Timer::name`].
    pub capabilities: Capabilities,
    pub timer_set: TimerSet,
    /// The method in use when the run begins. If that is basic and an order changes it, N1 and N2
    /// are taken to be those of [`Correction::PCR`].
    pub correction: Correction,
    /// A has its level 3 attached, which tests the link and may choose emergency alignment.
    pub level3: bool,
    /// After a failure, A starts the link again by itself.
    pub restarts: bool,
    pub variant: Variant,
    /// The point codes and network indicator of B's messages.
    pub header: Header,
}
