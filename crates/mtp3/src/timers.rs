//! The timers of Q.704 16.8 and Q.707 5.5, and their counterparts in ANSI T1.111.

use std::ops::RangeInclusive;
use std::time::Duration;

use enum_map::{Enum, EnumMap};
use ss7lab_types::Variant;

/// Numbered as in the Q.704 of 1988, whose restart procedure Q.782 tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Timer {
    /// The delay of time-controlled changeover.
    T1,
    /// For a changeover acknowledgement.
    T2,
    /// The delay of time-controlled changeback.
    T3,
    /// For a changeback acknowledgement.
    T4,
    /// The same, on the second attempt.
    T5,
    /// The delay of controlled rerouting.
    T6,
    /// Between TFPs for one destination.
    T8,
    /// Between route set tests.
    T10,
    /// On an alternative route before TFR is sent.
    T11,
    /// For an uninhibit acknowledgement.
    T12,
    /// For the answer to a forced uninhibit.
    T13,
    /// For an inhibit acknowledgement.
    T14,
    /// Before a route set congestion test.
    T15,
    /// For the answer to one.
    T16,
    /// Before a failed link is aligned again.
    T17,
    /// A restarting STP waits for its links,
    T18,
    /// then for TRAs,
    T19,
    /// then sends TFPs.
    T20,
    /// For an adjacent point's TRA.
    T21,
    /// Between local inhibit tests.
    T22,
    /// Between remote inhibit tests.
    T23,
    /// For the answer to a link test.
    TestT1,
    /// Between link tests.
    TestT2,
}

impl Timer {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::LENGTH).map(Self::from_usize)
    }

    /// The key in a lab file, which has the number that the variant's standard gives it.
    pub const fn name(self, variant: Variant) -> &'static str {
        self.row(variant).0
    }

    pub fn defaults(variant: Variant) -> EnumMap<Self, Duration> {
        EnumMap::from_fn(|timer: Self| Duration::from_millis(timer.row(variant).1[1]))
    }

    pub fn range(self, variant: Variant) -> RangeInclusive<Duration> {
        let [least, _, most] = self.row(variant).1.map(Duration::from_millis);
        least..=most
    }

    /// The name; and the least value, ours and the greatest, in milliseconds. The restart timers
    /// have only provisional values, so their ranges also take in those of later editions.
    const fn row(self, variant: Variant) -> (&'static str, [u64; 3]) {
        match (self, matches!(variant, Variant::Ansi)) {
            (Self::T1, _) => ("t1", [500, 800, 1_200]),
            (Self::T2, _) => ("t2", [700, 1_400, 2_000]),
            (Self::T3, _) => ("t3", [500, 800, 1_200]),
            (Self::T4, _) => ("t4", [500, 800, 1_200]),
            (Self::T5, _) => ("t5", [500, 800, 1_200]),
            (Self::T6, _) => ("t6", [500, 800, 1_200]),
            (Self::T8, _) => ("t8", [800, 1_000, 1_200]),
            (Self::T10, _) => ("t10", [30_000, 35_000, 60_000]),
            (Self::T11, _) => ("t11", [30_000, 60_000, 90_000]),
            (Self::T12, _) => ("t12", [800, 1_150, 1_500]),
            (Self::T13, _) => ("t13", [800, 1_150, 1_500]),
            (Self::T14, _) => ("t14", [2_000, 2_500, 3_000]),
            (Self::T15, _) => ("t15", [2_000, 2_500, 3_000]),
            (Self::T16, _) => ("t16", [1_400, 1_700, 2_000]),
            (Self::T17, _) => ("t17", [800, 1_000, 1_500]),
            (Self::T18, false) => ("t18", [1_000, 20_000, 60_000]),
            (Self::T19, false) => ("t19", [1_000, 4_000, 69_000]),
            (Self::T20, false) => ("t20", [1_000, 4_000, 61_000]),
            (Self::T21, false) => ("t21", [1_000, 30_000, 65_000]),
            (Self::T22, false) => ("t22", [180_000, 200_000, 360_000]),
            (Self::T23, false) => ("t23", [180_000, 200_000, 360_000]),
            (Self::T18, true) => ("t22", [1_000, 20_000, 60_000]),
            (Self::T19, true) => ("t23", [1_000, 4_000, 60_000]),
            (Self::T20, true) => ("t24", [1_000, 4_000, 60_000]),
            (Self::T21, true) => ("t25", [30_000, 32_000, 35_000]),
            (Self::T22, true) => ("t20", [90_000, 100_000, 120_000]),
            (Self::T23, true) => ("t21", [90_000, 100_000, 120_000]),
            (Self::TestT1, _) => ("test_t1", [4_000, 8_000, 12_000]),
            (Self::TestT2, _) => ("test_t2", [30_000, 60_000, 90_000]),
        }
    }
}
