use std::ops::{Add, AddAssign, Sub};
use std::time::Duration;

use enum_map::{EnumArray, EnumMap};

/// An instant, counted from an origin that the driver chose. Protocols are told the time and never
/// read a clock, so the same code runs in real and in virtual time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    pub const ZERO: Self = Self(0);

    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    pub const fn as_nanos(self) -> u64 {
        self.0
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(duration.as_nanos().try_into().unwrap_or(u64::MAX)))
    }
}

impl AddAssign<Duration> for Time {
    fn add_assign(&mut self, duration: Duration) {
        *self = *self + duration;
    }
}

impl Sub for Time {
    type Output = Duration;

    /// Zero if `earlier` is the later one.
    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}

/// The timers of one state machine, named by an enum that derives [`enum_map::Enum`].
pub struct Timers<T: EnumArray<Option<Time>>>(EnumMap<T, Option<Time>>);

impl<T: EnumArray<Option<Time>>> Default for Timers<T> {
    fn default() -> Self {
        Self(EnumMap::default())
    }
}

impl<T: EnumArray<Option<Time>> + Copy> Timers<T> {
    /// Starts or restarts a timer.
    pub fn start(&mut self, timer: T, expiry: Time) {
        self.0[timer] = Some(expiry);
    }

    pub fn stop(&mut self, timer: T) {
        self.0[timer] = None;
    }

    pub fn stop_all(&mut self) {
        self.0.clear();
    }

    pub fn expiry(&self, timer: T) -> Option<Time> {
        self.0[timer]
    }

    pub fn is_running(&self, timer: T) -> bool {
        self.0[timer].is_some()
    }

    /// The earliest expiry.
    pub fn deadline(&self) -> Option<Time> {
        self.0.values().flatten().copied().min()
    }

    /// Stops and returns the timer that expired first, if any has by `now`.
    pub fn pop_expired(&mut self, now: Time) -> Option<T> {
        let due = self.deadline().filter(|&deadline| deadline <= now)?;
        let (timer, _) = self.0.iter().find(|(_, expiry)| **expiry == Some(due))?;
        self.stop(timer);
        Some(timer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Clone, Copy, PartialEq, enum_map::Enum)]
    enum Timer {
        T1,
        T2,
        T3,
    }

    #[test]
    fn timers_expire_once_each_and_earliest_first() {
        let mut timers = Timers::default();
        timers.start(Timer::T1, Time(20));
        timers.start(Timer::T2, Time(10));
        timers.start(Timer::T3, Time(21));
        assert_eq!(timers.pop_expired(Time(9)), None);
        assert_eq!(timers.pop_expired(Time(20)), Some(Timer::T2));
        assert_eq!(timers.pop_expired(Time(20)), Some(Timer::T1));
        assert_eq!(timers.pop_expired(Time(20)), None);
        assert_eq!(timers.deadline(), Some(Time(21)));
    }

    #[test]
    fn arithmetic_saturates() {
        assert_eq!(Time(1) + Duration::MAX, Time(u64::MAX));
        assert_eq!(Time(1) - Time(2), Duration::ZERO);
    }
}
