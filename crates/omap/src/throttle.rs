use std::time::Duration;

use ss7lab_types::Time;

/// How many different things pass in a period.
const MOST: usize = 64;

/// Lets each thing pass once in a period, and only so many things.
pub(crate) struct Throttle<T> {
    period: Duration,
    passed: Vec<(T, Time)>,
}

impl<T: PartialEq> Throttle<T> {
    pub(crate) fn new(period: Duration) -> Self {
        Self { period, passed: Vec::new() }
    }

    pub(crate) fn allows(&mut self, now: Time, thing: T) -> bool {
        self.passed.retain(|(_, time)| now - *time < self.period);
        let allowed = self.passed.len() < MOST && self.passed.iter().all(|(t, _)| *t != thing);
        if allowed {
            self.passed.push((thing, now));
        }
        allowed
    }
}
