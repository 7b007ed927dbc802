//! Release, reset and blocking of one circuit.

use std::time::Duration;

use super::Reason::Maintenance;
use super::circuit::{Outgoing, State, Turn};
use crate::Message;
use crate::Signal::{self, *};

/// How long a change of the pilot must last to be believed (Q.724 9.2).
const PILOT_GUARD: Duration = Duration::from_secs(6);

impl Turn<'_> {
    /// Sends a CLF or RLG. A circuit that cannot be released is blocked first (Q.724 6.2).
    pub(super) fn release(&mut self, signal: Signal) {
        if !self.circuit.faults.jam {
            return self.finish_release(signal);
        }
        self.circuit.faults.stuck = true;
        self.alert();
        self.request(BLO);
        self.enter(State::Jammed(signal));
    }

    fn finish_release(&mut self, signal: Signal) {
        if signal == CLF {
            self.clear_forward();
        } else {
            self.send(RLG);
            self.enter(State::Idle);
        }
    }

    pub(super) fn jam(&mut self, on: bool) {
        self.circuit.faults.jam = on;
        if !on && std::mem::take(&mut self.circuit.faults.stuck) {
            self.announce_blocking();
            self.settle_jam();
        }
    }

    fn settle_jam(&mut self) {
        if let State::Jammed(owed) = self.circuit.state {
            self.finish_release(owed);
        }
    }

    pub(super) fn request(&mut self, signal: Signal) {
        self.office.outbox.request(self.now, Message::bare(self.circuit.cic, signal));
    }

    pub(super) fn reset(&mut self) {
        self.displace();
        self.circuit.blocked_there[Maintenance] = false;
        self.request(RSC);
        self.enter(State::Resetting);
    }

    /// The reset has made the far end forget this end's blocking.
    pub(super) fn reset_acknowledged(&mut self, signal: Signal) {
        self.office.outbox.acknowledge(Message::bare(self.circuit.cic, RLG));
        self.enter(State::Idle);
        if signal == CLF {
            self.send(RLG);
        }
        self.remind_of_blocking();
    }

    /// Q.724 1.15.1.
    pub(super) fn receive_reset(&mut self) {
        self.circuit.blocked_there[Maintenance] = false;
        self.remind_of_blocking();
        self.displace();
        match self.circuit.state {
            State::Resetting => self.send(RLG),
            State::Outgoing(_) | State::Jammed(CLF) => self.finish_release(CLF),
            State::Idle | State::Incoming(_) | State::Jammed(_) => self.finish_release(RLG),
        }
    }

    fn remind_of_blocking(&mut self) {
        if self.circuit.is_withdrawn() {
            self.request(BLO);
        }
    }

    pub(super) fn block(&mut self, on: bool) {
        self.circuit.blocked_here[Maintenance] = on;
        self.announce_blocking();
    }

    fn announce_blocking(&mut self) {
        self.request(if self.circuit.is_withdrawn() { BLO } else { UBL });
    }

    /// Q.724 5.1 and 6.5.
    pub(super) fn receive_blocking(&mut self, signal: Signal) {
        if let Some(acknowledgement) = signal.acknowledgement() {
            self.send(acknowledgement);
            self.circuit.blocked_there[Maintenance] = signal == BLO;
            return self.leave_if_blocked();
        }
        if !self.office.outbox.acknowledge(Message::bare(self.circuit.cic, signal)) {
            self.discard();
            if (signal == BLA) != self.circuit.is_withdrawn() {
                self.announce_blocking();
            }
        } else if signal == BLA {
            self.settle_jam();
        }
    }

    /// A call that has had a backward signal goes on.
    pub(super) fn leave_if_blocked(&mut self) {
        let is_seized = matches!(self.circuit.state, State::Outgoing(Outgoing::Seized { .. }));
        if is_seized && self.circuit.blocked_there[Maintenance] {
            self.displace();
            self.release(CLF);
        }
    }

    pub(super) fn pilot(&mut self, lost: bool) {
        let faults = &mut self.circuit.faults;
        let due = faults.pilot_changes.unwrap_or(self.now + PILOT_GUARD);
        faults.pilot_changes = (lost != faults.pilot_lost).then_some(due);
    }

    pub(super) fn believe_pilot(&mut self) {
        self.circuit.faults.pilot_lost ^= true;
        self.announce_blocking();
    }
}
