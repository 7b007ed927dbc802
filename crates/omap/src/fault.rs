use std::ops::BitOrAssign;

/// Why a test fails. The first sixteen are in the order of their bits in a failure string: seven of
/// the MRVT (8.1.1.3.1), which the SRVT shares, and nine more of the SRVT (B.2.2.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fault {
    Loop,
    ExcessiveLength,
    /// For a title: no translation.
    UnknownDestination,
    Inaccessible,
    LocalConditions,
    UnknownInitiator,
    /// No valid answer came.
    TimerExpired,
    WrongPrimary,
    WrongSecondary,
    WrongIntermediate,
    NotMate,
    NotPrimary,
    NotSecondary,
    UnknownSecondary,
    UnknownPrimary,
    /// MTP has no route to the next point.
    NoRoute,
    /// A failure with no reason that we know.
    Unspecified,
    CircuitUnassigned,
    CircuitUnequipped,
    CircuitUnnamed,
    CircuitMismatch,
    GroupMismatch,
}

impl Fault {
    pub(crate) const OF_SRVT: &[Self] = &[
        Self::Loop,
        Self::ExcessiveLength,
        Self::UnknownDestination,
        Self::Inaccessible,
        Self::LocalConditions,
        Self::UnknownInitiator,
        Self::TimerExpired,
        Self::WrongPrimary,
        Self::WrongSecondary,
        Self::WrongIntermediate,
        Self::NotMate,
        Self::NotPrimary,
        Self::NotSecondary,
        Self::UnknownSecondary,
        Self::UnknownPrimary,
        Self::NoRoute,
    ];
    pub(crate) const OF_MRVT: &[Self] = Self::OF_SRVT.split_at(7).0;

    /// Its fixed name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Loop => "loop",
            Self::ExcessiveLength => "excessive_length",
            Self::UnknownDestination => "unknown_destination",
            Self::Inaccessible => "inaccessible",
            Self::LocalConditions => "local_conditions",
            Self::UnknownInitiator => "unknown_initiator",
            Self::TimerExpired => "timer_expired",
            Self::WrongPrimary => "wrong_primary",
            Self::WrongSecondary => "wrong_secondary",
            Self::WrongIntermediate => "wrong_intermediate",
            Self::NotMate => "not_mate",
            Self::NotPrimary => "not_primary",
            Self::NotSecondary => "not_secondary",
            Self::UnknownSecondary => "unknown_secondary",
            Self::UnknownPrimary => "unknown_primary",
            Self::NoRoute => "no_route",
            Self::Unspecified => "unspecified",
            Self::CircuitUnassigned => "circuit_unassigned",
            Self::CircuitUnequipped => "circuit_unequipped",
            Self::CircuitUnnamed => "circuit_unnamed",
            Self::CircuitMismatch => "circuit_mismatch",
            Self::GroupMismatch => "group_mismatch",
        }
    }
}

/// A failure string, with its first bit at the top. Spare bits are kept, to be sent on (2.3.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Faults(pub u64);

impl Faults {
    pub fn contains(self, fault: Fault) -> bool {
        self.0 & Self::from(fault).0 != 0
    }

    /// As an SRVA would mean them. In an MRVA all but the first seven are spare.
    pub fn named(self) -> impl Iterator<Item = Fault> {
        self.among(Fault::OF_SRVT)
    }

    pub(crate) fn among(self, known: &[Fault]) -> impl Iterator<Item = Fault> {
        known.iter().copied().filter(move |&fault| self.contains(fault))
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self(1 << (63 - fault as u32))
    }
}

impl BitOrAssign for Faults {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
