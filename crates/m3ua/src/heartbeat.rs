//! Finds a peer that has gone silent (RFC 4666 4.3.4.6).

use std::time::Duration;

use ss7lab_types::Time;

#[derive(Debug)]
pub(crate) struct Heartbeat {
    period: Duration,
    next_beat: Time,
    heard: Time,
}

impl Heartbeat {
    pub(crate) fn new(now: Time, period: Duration) -> Self {
        Self { period, next_beat: now + period, heard: now }
    }

    /// Anything from the peer shows that it is there.
    pub(crate) fn hear(&mut self, now: Time) {
        self.heard = now;
    }

    /// Leaves out of the silence a time in which we did not listen.
    pub(crate) fn excuse(&mut self, now: Time, pause: Duration) {
        self.heard = now.min(self.heard + pause);
    }

    /// The silence that ends the association, if the peer is probed no more often than `probe`.
    pub(crate) fn patience(&self, probe: Duration) -> Duration {
        2 * self.period.max(probe)
    }

    pub(crate) fn give_up_at(&self, probe: Duration) -> Time {
        self.heard + self.patience(probe)
    }

    pub(crate) fn next_beat(&self) -> Time {
        self.next_beat
    }

    /// Whether a BEAT is due. If we are late with it, the peer still gets a period to answer.
    pub(crate) fn beat(&mut self, now: Time) -> bool {
        let due = self.next_beat <= now;
        if due {
            self.excuse(now, now - self.next_beat);
            self.next_beat = now + self.period;
        }
        due
    }
}
