use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_engine::Capabilities;
use ss7lab_tup::{Cic, Digits};
use ss7lab_types::Header;

/// What the bench is told about A.
#[derive(Debug, Clone)]
pub struct Profile {
    /// Its timers are named by [`Timer::name`].
    pub capabilities: Capabilities,
    /// The point codes and network indicator of B's messages.
    pub header: Header,
    /// Between A and B. There are at least [`Self::GROUP`].
    pub circuits: RangeInclusive<Cic>,
    /// A circuit that does not exist.
    pub unallocated: Option<Cic>,
    /// By [`Number::name`].
    pub numbers: BTreeMap<&'static str, Digits>,
    /// A can tell that it has sent the last digit of a call to B.
    pub end_of_pulsing: bool,
}

impl Profile {
    /// The circuits in the bench's group messages.
    pub const GROUP: u16 = 4;
}

/// A number to call, known by what calling it does. All but the first are at A.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Number(&'static str);

impl Number {
    pub(crate) const B: Self = Self("b");
    pub(crate) const FREE: Self = Self("free");
    /// By the type of their ACM.
    pub(crate) const BY_TYPE: [Self; 4] =
        [Self("plain"), Self("charge"), Self("no_charge"), Self("coinbox")];
    const REFUSING: [&str; 10] =
        ["sec", "cgc", "nnc", "cfl", "ssb", "unn", "los", "sst", "acb", "dpn"];

    pub fn all() -> impl Iterator<Item = Self> {
        [Self::B, Self::FREE].into_iter().chain(Self::BY_TYPE).chain(Self::REFUSING.map(Self))
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    /// ADI has none, since it is the answer to a part of any number.
    pub(crate) fn refused_with(signal: ss7lab_tup::Signal) -> Option<Self> {
        Self::REFUSING.into_iter().find(|name| name.eq_ignore_ascii_case(signal.name())).map(Self)
    }
}

/// Those of A.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timer {
    T1,
    T2,
    T3,
    T4,
    T5,
    T6,
    T8,
    T9,
    T10,
    NextDigit,
    NoAnswer,
    ClearBack,
    Pilot,
}

impl Timer {
    pub const ALL: [Self; 13] = {
        use Timer::*;
        [T1, T2, T3, T4, T5, T6, T8, T9, T10, NextDigit, NoAnswer, ClearBack, Pilot]
    };

    /// The name in profiles, and the limits in seconds.
    fn row(self) -> (&'static str, u64, u64) {
        match self {
            Self::T1 => ("t1", 10, 15),
            Self::T2 => ("t2", 20, 30),
            Self::T3 => ("t3", 4, 15),
            Self::T4 => ("t4", 4, 15),
            // The sheet says one minute, and gives no tolerance.
            Self::T5 => ("t5", 54, 66),
            Self::T6 => ("t6", 4, 15),
            Self::T8 => ("t8", 0, 2),
            Self::T9 => ("t9", 1, 10),
            Self::T10 => ("t10", 60, 180),
            Self::NextDigit => ("next_digit", 15, 20),
            Self::NoAnswer => ("no_answer", 120, 240),
            Self::ClearBack => ("clear_back", 60, 120),
            Self::Pilot => ("pilot", 4, 15),
        }
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub(crate) fn range(self, capabilities: &Capabilities) -> RangeInclusive<Duration> {
        let (name, least, most) = self.row();
        let standard = Duration::from_secs(least)..=Duration::from_secs(most);
        capabilities.timers.get(name).cloned().unwrap_or(standard)
    }

    /// As reports write it.
    pub(crate) fn title(self) -> String {
        match self.name() {
            name if name.ends_with(|last: char| last.is_ascii_digit()) => name.to_uppercase(),
            name => name.into(),
        }
    }
}
