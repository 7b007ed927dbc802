//! What the bench is told about A.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use enum_map::EnumMap;
use ss7lab_engine::Capabilities;
use ss7lab_types::PointCode;

use crate::{Configuration, Format, Links, Sp};

#[derive(Debug, Clone)]
pub struct Profile {
    /// Its timers are named by [`Timer::name`].
    pub capabilities: Capabilities,
    pub network_indicator: u8,
    pub points: EnumMap<Sp, Option<PointCode>>,
    /// By the world's numbers for them. A configuration takes the first links of each point.
    pub links: Vec<ProfileLink>,
    /// Those that A can have. More than one needs the order `configure`, as do two functions.
    pub configurations: Vec<Configuration>,
    /// The first serves for the sheets that apply to all types of point.
    pub functions: Vec<Function>,
    /// Of the traffic that A itself sends and receives.
    pub format: Format,
}

#[derive(Debug, Clone, Copy)]
pub struct ProfileLink {
    pub point: Sp,
    pub slc: u8,
    pub is_m2pa: bool,
}

impl Profile {
    /// The world's number for one link of a configuration.
    pub(crate) fn number(&self, configuration: Configuration, link: Links) -> Option<usize> {
        let point = configuration.adjacent(link);
        (0..self.links.len()).filter(|&at| self.links[at].point == point).nth(link.position())
    }

    pub(crate) fn links_in(&self, configuration: Configuration) -> Links {
        let links = configuration.links().each();
        links.filter(|&link| self.number(configuration, link).is_some()).collect()
    }

    /// For a point that the profile lacks, it is [`Self::unknown_pc`].
    pub(crate) fn pc(&self, point: Sp) -> PointCode {
        self.points[point].unwrap_or_else(|| self.unknown_pc())
    }

    pub(crate) fn point(&self, pc: PointCode) -> Option<Sp> {
        self.points.iter().find(|(_, known)| **known == Some(pc)).map(|(point, _)| point)
    }

    pub(crate) fn unknown_pc(&self) -> PointCode {
        let mut candidates = (12_345..).map(|code| PointCode::from_low_bits(code, 14));
        candidates.find(|&pc| self.point(pc).is_none()).unwrap_or_default()
    }

    pub(crate) fn range(&self, timer: Timer) -> RangeInclusive<Duration> {
        let own = self.capabilities.timers.get(timer.name()).cloned();
        let [least, most] = timer.row().1.map(Duration::from_millis);
        own.unwrap_or(least..=most)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    /// A point with no STP function.
    Sp,
    Stp,
}

impl Function {
    pub const ALL: [Self; 2] = [Self::Sp, Self::Stp];

    /// The name in profiles and orders.
    pub const fn name(self) -> &'static str {
        ["sp", "stp"][self as usize]
    }
}

/// The timers of Q.704 and Q.707 that the sheets judge or wait for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, enum_map::Enum)]
pub enum Timer {
    T1,
    T2,
    T3,
    T4,
    T5,
    T6,
    T8,
    T10,
    T12,
    T13,
    T14,
    T18,
    T19,
    T20,
    T21,
    T22,
    T23,
    TestT1,
}

impl Timer {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..<Self as enum_map::Enum>::LENGTH).map(enum_map::Enum::from_usize)
    }

    /// The name in profiles.
    pub const fn name(self) -> &'static str {
        self.row().0
    }

    /// The range is in milliseconds. T18 to T21 have only provisional values, which get a tenth
    /// each way.
    const fn row(self) -> (&'static str, [u64; 2]) {
        match self {
            Self::T1 => ("t1", [500, 1_200]),
            Self::T2 => ("t2", [700, 2_000]),
            Self::T3 => ("t3", [500, 1_200]),
            Self::T4 => ("t4", [500, 1_200]),
            Self::T5 => ("t5", [500, 1_200]),
            Self::T6 => ("t6", [500, 1_200]),
            Self::T8 => ("t8", [800, 1_200]),
            Self::T10 => ("t10", [30_000, 60_000]),
            Self::T12 => ("t12", [800, 1_500]),
            Self::T13 => ("t13", [800, 1_500]),
            Self::T14 => ("t14", [2_000, 3_000]),
            Self::T18 => ("t18", [18_000, 22_000]),
            Self::T19 => ("t19", [3_600, 4_400]),
            Self::T20 => ("t20", [3_600, 4_400]),
            Self::T21 => ("t21", [27_000, 33_000]),
            Self::T22 => ("t22", [180_000, 360_000]),
            Self::T23 => ("t23", [180_000, 360_000]),
            Self::TestT1 => ("test_t1", [4_000, 12_000]),
        }
    }
}

impl fmt::Display for Timer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TestT1 => f.write_str("Q.707 T1"),
            _ => fmt::Debug::fmt(self, f),
        }
    }
}
