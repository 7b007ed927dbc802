//! All that is counted and timed in one test, in either role.

use std::time::Duration;

use ss7lab_types::Time;

use crate::generator::Generator;
use crate::ledger::{Ledger, WrittenOff};
use crate::{Counts, Report};

const FAULTS_A_SECOND: u32 = 100;
const GREAT_LEAP: u64 = 100;

#[derive(Debug, Default)]
pub(crate) struct Meter {
    /// Absent at the turnaround, and until the test is accepted.
    pub(crate) generator: Option<Box<Generator>>,
    pub(crate) ledger: Ledger,
    pub(crate) received: u64,
    pub(crate) turned_around: u64,
    pub(crate) undelivered: u64,
    pub(crate) unread: u64,
    pub(crate) discarded: u64,
    pub(crate) congestion_indications: u64,
    pub(crate) started: Option<Time>,
    /// Traffic still came back after T3. The turnaround gives up by its own timers about then, so
    /// what was queued behind the last arrival may have reached it too late.
    pub(crate) outlasted_t3: bool,
    corrupted: u64,
    written_off: WrittenOff,
    service_lost: bool,
    /// At the turnaround, the gap before the next new serial number is our own point's doing.
    awaits_first_after_failure: bool,
    /// The last arrival's serial number, if it was counted as damaged for being so far ahead.
    leap: Option<u64>,
    received_by_last_second: u64,
    stopped: Option<Time>,
    held_since: Option<Time>,
    held: Duration,
    unreported_faults: u64,
    faults_this_second: u32,
    congestion_this_second: bool,
}

impl Meter {
    /// Counts a TEST TRAFFIC message, which may be too short for a serial number, and returns
    /// whether it is intact as far as this role can tell.
    #[inline]
    pub(crate) fn count_arrival(&mut self, now: Time, serial: Option<u32>, message: &[u8]) -> bool {
        let (whole_serial, intact) = match (&mut self.generator, serial) {
            (Some(generator), Some(serial)) => {
                let sent = generator.serial_sent(serial);
                (sent, sent.is_some() && generator.verify(now, serial, message))
            }
            (None, Some(serial)) => {
                let nearest = self.serial_at_turnaround(serial);
                (nearest, nearest.is_some())
            }
            (_, None) => (None, false),
        };
        if let Some(serial) = whole_serial {
            self.enter(serial);
        }
        self.received += 1;
        self.corrupted += u64::from(!intact);
        intact
    }

    #[inline]
    fn enter(&mut self, serial: u64) {
        if self.awaits_first_after_failure && serial > self.ledger.highest {
            self.awaits_first_after_failure = false;
            self.written_off.add(self.ledger.highest + 1..serial);
        }
        if self.ledger.enter(serial) {
            self.written_off.recover(serial);
        }
    }

    /// A turnaround does not know what was sent, so it takes a great leap for damage until the
    /// next message goes on from there.
    fn serial_at_turnaround(&mut self, serial: u32) -> Option<u64> {
        let ahead = serial.wrapping_sub(self.ledger.highest as u32) as i32;
        let nearest = self.ledger.highest.checked_add_signed(ahead.into()).filter(|&it| it > 0)?;
        let leap = self.leap.take();
        if nearest <= self.ledger.highest + GREAT_LEAP {
            return Some(nearest);
        }
        match leap.filter(|&leap| (leap + 1..=leap + GREAT_LEAP).contains(&nearest)) {
            Some(leap) => {
                self.corrupted -= 1;
                self.enter(leap);
                Some(nearest)
            }
            None => {
                self.leap = Some(nearest);
                None
            }
        }
    }

    /// Messages that the generator sent and has no account of.
    pub(crate) fn outstanding(&self) -> u64 {
        self.generator.as_ref().map_or(0, |generator| self.missing_up_to(generator.generated))
    }

    /// Takes the messages that are on their way out of the account, unless they come after all.
    pub(crate) fn write_off(&mut self) {
        self.service_lost = true;
        match &self.generator {
            Some(generator) => {
                self.written_off.add(self.ledger.highest + 1..generator.generated + 1)
            }
            None => self.awaits_first_after_failure = true,
        }
    }

    /// Opens a window that a second without an arrival has shown to be full of lost messages.
    pub(crate) fn reopen_window(&mut self) {
        let silent =
            std::mem::replace(&mut self.received_by_last_second, self.received) == self.received;
        if let Some(generator) = self.generator.as_mut().filter(|_| silent) {
            generator.give_up_waiting();
        }
    }

    fn missing_up_to(&self, serial: u64) -> u64 {
        self.unexplained_up_to(serial).saturating_sub(self.written_off.count())
    }

    /// Serial numbers that have not come, and that our point has not said it dropped.
    fn unexplained_up_to(&self, serial: u64) -> u64 {
        let withdrawn = if self.generator.is_some() { self.undelivered } else { 0 };
        (serial - self.ledger.first_copies).saturating_sub(withdrawn + self.unread)
    }

    /// Whether our point may still give back messages that the turnaround has sent.
    pub(crate) fn expects_returns(&self) -> bool {
        self.turned_around > 0 && self.congestion_indications + self.undelivered > 0
    }

    pub(crate) fn hold(&mut self, now: Time) {
        self.held_since.get_or_insert(now);
    }

    pub(crate) fn release_hold(&mut self, now: Time) {
        self.held += self.held_since.take().map_or(Duration::ZERO, |since| now - since);
    }

    pub(crate) fn is_held(&self) -> bool {
        self.held_since.is_some()
    }

    /// The test proper is over, though messages may still come.
    pub(crate) fn stop(&mut self, now: Time) {
        self.release_hold(now);
        self.stopped.get_or_insert(now);
    }

    pub(crate) fn may_report_fault(&mut self) -> bool {
        let allowed = self.faults_this_second < FAULTS_A_SECOND;
        self.faults_this_second += u32::from(allowed);
        self.unreported_faults += u64::from(!allowed);
        allowed
    }

    pub(crate) fn may_report_congestion(&mut self) -> bool {
        !std::mem::replace(&mut self.congestion_this_second, true)
    }

    /// Before the end, a message after the highest that came may still be on its way.
    pub(crate) fn report(&mut self, now: Time, is_last: bool) -> Report {
        (self.faults_this_second, self.congestion_this_second) = (0, false);
        let (delay, recent_delay) =
            self.generator.as_mut().map_or((None, None), |generator| generator.take_delays());
        let (offered, missed) = match &self.generator {
            Some(generator) => (generator.generated, generator.pacer.missed()),
            None => (self.turned_around, 0),
        };
        let last = if self.generator.is_some() { offered } else { self.ledger.highest };
        if is_last && self.outlasted_t3 {
            self.written_off.add(self.ledger.highest + 1..last + 1);
        }
        let counts = Counts {
            sent: offered.saturating_sub(self.undelivered),
            received: self.received,
            lost: self.missing_up_to(if is_last { last } else { self.ledger.highest }),
            duplicated: self.ledger.duplicated,
            missequenced: self.ledger.missequenced,
            corrupted: self.corrupted,
            unsent: missed + self.undelivered,
            // A message that was written off may have been given back or dropped as well.
            unread: self.unread + self.written_off.count().min(self.unexplained_up_to(last)),
        };
        Report {
            counts,
            delay,
            recent_delay,
            elapsed: self
                .started
                .map_or(Duration::ZERO, |start| self.stopped.unwrap_or(now) - start),
            held: self.held + self.held_since.map_or(Duration::ZERO, |since| now - since),
            congestion_indications: self.congestion_indications,
            unreported_faults: self.unreported_faults,
            discarded: self.discarded,
            service_lost: self.service_lost,
            approximate: self.ledger.approximate,
        }
    }
}
