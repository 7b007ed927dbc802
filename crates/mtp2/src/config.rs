use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use enum_map::{Enum, EnumMap};

/// The timers of Q.703 12.3.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Timer {
    /// Aligned ready.
    T1,
    /// Not aligned.
    T2,
    /// Aligned.
    T3,
    /// The normal proving period.
    T4Normal,
    /// The emergency proving period.
    T4Emergency,
    /// Between SIBs.
    T5,
    /// Remote congestion.
    T6,
    /// Excessive delay of acknowledgement.
    T7,
}

impl Timer {
    pub const ALL: [Self; 8] = {
        use Timer::*;
        [T1, T2, T3, T4Normal, T4Emergency, T5, T6, T7]
    };

    /// The name in lab files and profiles.
    pub const fn name(self) -> &'static str {
        ["t1", "t2", "t3", "t4n", "t4e", "t5", "t6", "t7"][self as usize]
    }
}

impl fmt::Display for Timer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "T{}", &self.name()[1..])
    }
}

/// A standard's timer values for links of 56 and 64 kbit/s.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum TimerSet {
    #[default]
    Itu,
    Ansi,
}

impl TimerSet {
    pub fn defaults(self) -> EnumMap<Timer, Duration> {
        EnumMap::from_fn(|timer| self.row(timer)[1])
    }

    /// The values that the standard allows.
    pub fn range(self, timer: Timer) -> RangeInclusive<Duration> {
        let [least, _, most] = self.row(timer);
        least..=most
    }

    /// The least value, ours, and the greatest.
    fn row(self, timer: Timer) -> [Duration; 3] {
        match (self, timer) {
            (Self::Itu, Timer::T1) => [40_000, 45_000, 50_000],
            (Self::Itu, Timer::T2) => [5_000, 20_000, 150_000],
            (Self::Itu, Timer::T3) => [1_000, 1_250, 1_500],
            (Self::Itu, Timer::T4Normal) => [7_500, 8_200, 9_500],
            (Self::Itu, Timer::T4Emergency) => [400, 500, 600],
            (Self::Itu, Timer::T6) => [3_000, 4_500, 6_000],
            (Self::Ansi, Timer::T1) => [12_900, 14_000, 16_000],
            (Self::Ansi, Timer::T2) => [5_000, 11_500, 30_000],
            (Self::Ansi, Timer::T3) => [5_000, 11_500, 14_000],
            // 2^14 and 2^12 octet times, within 10%, at either rate.
            (Self::Ansi, Timer::T4Normal) => [1_800, 2_300, 2_600],
            (Self::Ansi, Timer::T4Emergency) => [450, 600, 660],
            (Self::Ansi, Timer::T6) => [1_000, 4_500, 6_000],
            (_, Timer::T5) => [80, 100, 120],
            (_, Timer::T7) => [500, 1_250, 2_000],
        }
        .map(Duration::from_millis)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Correction {
    #[default]
    Basic,
    /// Preventive cyclic retransmission. It is forced once `n1` messages (127 at most) or `n2` of
    /// their SIO and SIF octets await acknowledgement (Q.703 6.4).
    Pcr { n1: usize, n2: usize },
}

impl Correction {
    /// N2 is a loop delay of 500 ms at 64 kbit/s.
    pub const PCR: Self = Self::Pcr { n1: 127, n2: 4000 };
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    pub timers: EnumMap<Timer, Duration>,
    pub correction: Correction,
    /// The most messages that may be waiting or unacknowledged.
    pub buffer: usize,
    /// After a processor outage, send no message until level 3 orders flush or continue, as the
    /// editions since 1993 have it. Otherwise transmission resumes by itself.
    pub hold_after_outage: bool,
    /// The line delivers a FISU or LSSU only when it differs from the unit before it, so the last
    /// one received stands until another comes.
    pub receives_changes_only: bool,
}

impl Config {
    pub fn new(timers: TimerSet) -> Self {
        Self {
            timers: timers.defaults(),
            correction: Correction::Basic,
            buffer: 1024,
            hold_after_outage: false,
            receives_changes_only: false,
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(TimerSet::Itu)
    }
}
