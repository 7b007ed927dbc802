//! Timer Tt. Each message has its slot, counted from the start, so lateness never adds up.

use std::time::Duration;

use ss7lab_types::Time;

const NANOS: u128 = 1_000_000_000;

#[derive(Debug)]
pub(crate) struct Pacer {
    start: Time,
    rate: u64,
    slots: u64,
    next_slot: u64,
    missed: u64,
}

impl Pacer {
    pub(crate) fn new(start: Time, rate: u32, duration_seconds: u32) -> Self {
        let rate = u64::from(rate);
        Self { start, rate, slots: rate * u64::from(duration_seconds), next_slot: 0, missed: 0 }
    }

    /// When the next message is due, unless all have been.
    pub(crate) fn next_due(&self) -> Option<Time> {
        let nanos = (u128::from(self.next_slot) * NANOS).div_ceil(self.rate.into());
        (self.next_slot < self.slots).then(|| self.start + Duration::from_nanos(nanos as u64))
    }

    /// Takes up to `limit` slots that are due. A sender can catch up on one second: a longer burst
    /// would test the network at a rate that nobody asked for.
    pub(crate) fn take(&mut self, now: Time, limit: u64) -> u64 {
        let backlog = self.backlog(now);
        let stale = backlog.saturating_sub(self.rate + 1);
        let taken = (backlog - stale).min(limit);
        self.missed += stale;
        self.next_slot += stale + taken;
        taken
    }

    /// Gives up the slots that are due, as missed.
    pub(crate) fn stop(&mut self, now: Time) {
        self.missed += self.backlog(now);
        self.skip_to(now);
    }

    /// Passes over the slots of a time in which nothing was to be sent.
    pub(crate) fn skip_to(&mut self, now: Time) {
        self.next_slot += self.backlog(now);
    }

    pub(crate) fn missed(&self) -> u64 {
        self.missed
    }

    fn backlog(&self, now: Time) -> u64 {
        let passed = (now - self.start).as_nanos() * u128::from(self.rate) / NANOS;
        (passed as u64 + 1).min(self.slots).saturating_sub(self.next_slot)
    }
}
