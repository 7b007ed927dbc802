//! Calls and continuity checks that the far end begins.

use super::circuit::Incoming::{self, *};
use super::circuit::{State, Timer, Turn, any};
use super::{Tone, lines};
use crate::Signal::{self, *};
use crate::{Body, Initial, Message, acm, iam};

impl Turn<'_> {
    pub(super) fn receive_idle(&mut self, message: Message) {
        match (message.signal, message.body) {
            // The far end has missed the blocking, or is testing it (Q.724 5.1).
            (IAM | IAI, _) if self.circuit.is_withdrawn() => self.request(BLO),
            (IAM | IAI, _) if any(&self.circuit.blocked_here) => self.discard(),
            (_, Body::Initial(initial)) => {
                (self.circuit.treatment, self.circuit.echo) = (Tone::Silence, false);
                let checking = initial.continuity() != 0;
                if checking {
                    self.start(Timer::T1);
                }
                self.analyse(initial, checking);
            }
            (CCR, _) => self.enter(State::Incoming(Looped)),
            (CLF, _) => self.send(RLG),
            (RLG, _) => self.discard(),
            _ => self.distrust(),
        }
    }

    pub(super) fn receive_incoming(&mut self, state: Incoming, message: Message) {
        match (state, message.signal) {
            (_, CLF) => self.release(RLG),
            (Seized { initial, checking }, SAM | SAO) => {
                let digits = initial.digits.then(message.digits());
                self.analyse(Initial { digits, ..initial }, checking);
            }
            (Seized { initial, checking: true }, COT) => {
                self.circuit.timers.stop(Timer::T1);
                self.analyse(initial, false);
            }
            (Seized { checking: true, .. } | Looped | Refused, CCF) => {
                self.enter(State::Incoming(AwaitingRecheck))
            }
            (AwaitingRecheck, CCR) => self.enter(State::Incoming(Looped)),
            (Seized { .. }, _) => self.distrust(),
            // The far end could not know that the address was complete, or refused.
            (Ringing | Refused, SAM | SAO) | (Refused, COT) => {}
            _ => self.discard(),
        }
    }

    /// No ACM is sent before the continuity signal has come (Q.724 1.6).
    fn analyse(&mut self, initial: Initial, checking: bool) {
        self.circuit.state = State::Incoming(Seized { initial, checking });
        match lines::analyse(&initial) {
            None => self.start(Timer::NextDigit),
            Some(Err(refusal)) => self.refuse(refusal),
            Some(Ok(_)) if checking => self.circuit.timers.stop(Timer::NextDigit),
            Some(Ok(kind)) => {
                let needs_suppressor = initial.indicators & iam::ECHO_SUPPRESSOR != 0;
                let suppressor = if needs_suppressor { acm::ECHO_SUPPRESSOR } else { 0 };
                let body = Body::Indicators(kind | acm::SUBSCRIBER_FREE | suppressor);
                self.office.outbox.push(Message { cic: self.circuit.cic, signal: ACM, body });
                self.enter(State::Incoming(Ringing));
            }
        }
    }

    /// Q.724 6.4.3 b.
    pub(super) fn refuse(&mut self, refusal: Signal) {
        self.send(refusal);
        self.enter(State::Incoming(Refused));
        if refusal == CFL {
            self.start(Timer::T4);
            self.start(Timer::T5);
        } else {
            self.start(Timer::T3);
        }
    }

    pub(super) fn answer(&mut self, charge: bool) -> Result<(), &'static str> {
        match self.circuit.state {
            State::Incoming(Ringing) => self.send(if charge { ANC } else { ANN }),
            State::Incoming(ClearedBack) => self.send(RAN),
            _ => return Err("has no call to answer"),
        }
        self.enter(State::Incoming(Speaking));
        Ok(())
    }

    pub(super) fn called_party_clears(&mut self) {
        if self.circuit.state == State::Incoming(Speaking) {
            self.send(CBK);
            self.enter(State::Incoming(ClearedBack));
        }
    }
}
