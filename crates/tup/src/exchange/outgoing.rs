//! Calls and continuity checks that this exchange begins.

use super::circuit::Outgoing::{self, *};
use super::circuit::{State, Timer, Turn};
use super::{Call, Tone};
use crate::Signal::{self, *};
use crate::{Body, Digits, Initial, Message, acm, iam};

impl Turn<'_> {
    pub(super) fn seize(&mut self, call: Call, may_repeat: bool) {
        let (cic, continuity) = (self.circuit.cic, call.initial.continuity());
        self.enter(State::Outgoing(Seized { call, checking: continuity != 0, may_repeat }));
        (self.circuit.treatment, self.circuit.check_tone_sent) = (Tone::Silence, false);
        let initial = Initial { digits: call.initial.digits.then(Digits::ST), ..call.initial };
        match call.overlap {
            true => self.office.outbox.extend(Message::overlapped(cic, initial)),
            false => self.office.outbox.push(Message::initial(cic, initial)),
        }
        self.start(Timer::T2);
        match continuity {
            0 => {}
            iam::CHECK_THIS_CIRCUIT => {
                self.send_check_tone(initial.indicators & iam::SATELLITE != 0)
            }
            _ => self.start(Timer::Continuity),
        }
    }

    pub(super) fn receive_outgoing(&mut self, state: Outgoing, message: Message) {
        match (state, message.signal, message.body) {
            (Seized { call, checking: false, .. }, ACM, Body::Indicators(indicators)) => {
                self.circuit.echo = call.initial.indicators & iam::ECHO_SUPPRESSOR != 0
                    && indicators & acm::ECHO_SUPPRESSOR == 0;
                self.wait_in(Alerting, Timer::NoAnswer);
            }
            (Seized { .. }, GRQ, _) => {
                let nothing = Message { signal: GSM, body: Body::Indicators(0), ..message };
                self.office.outbox.push(nothing);
            }
            (Seized { .. }, IAM | IAI, _) => self.dual_seizure(message),
            (Seized { .. } | Alerting, signal, _) if signal.is_refusal() => {
                self.give_up(tone(signal))
            }
            (Seized { .. }, ..) => self.distrust(),
            (Alerting, ANC | ANN | ANU, _) | (ClearedBack, RAN, _) => {
                self.enter(State::Outgoing(Speaking))
            }
            (Speaking, CBK, _) => self.wait_in(ClearedBack, Timer::ClearBack),
            (Speaking | ClearedBack, CFL, _) => self.give_up(Tone::Congestion),
            (Clearing, RLG, _) => self.enter(State::Idle),
            _ => self.discard(),
        }
    }

    fn wait_in(&mut self, state: Outgoing, timer: Timer) {
        self.enter(State::Outgoing(state));
        self.start(timer);
    }

    /// The exchange that does not control the circuit backs off without a CLF (Q.724 2.5).
    fn dual_seizure(&mut self, message: Message) {
        if !self.office.controls(message.cic) {
            self.displace();
            self.enter(State::Idle);
            self.receive_idle(message);
        }
    }

    /// Takes the caller off the circuit, for one repeat attempt if no backward signal has come.
    pub(super) fn displace(&mut self) {
        match self.circuit.state {
            State::Outgoing(Seized { call, may_repeat: true, .. }) => self.displaced = Some(call),
            _ if self.has_caller() => self.circuit.treatment = Tone::Congestion,
            _ => {}
        }
    }

    fn has_caller(&self) -> bool {
        matches!(
            self.circuit.state,
            State::Outgoing(Seized { .. } | Alerting | Speaking | ClearedBack)
        )
    }

    pub(super) fn caller_clears(&mut self) {
        self.circuit.treatment = Tone::Silence;
        if self.has_caller() {
            self.release(CLF);
        }
    }

    pub(super) fn give_up(&mut self, tone: Tone) {
        self.circuit.treatment = tone;
        self.release(CLF);
    }

    pub(super) fn clear_forward(&mut self) {
        self.send(CLF);
        self.wait_in(Clearing, Timer::T6);
        self.start(Timer::T7);
    }

    /// A continuity test call (Q.724 7.5), after this many checks have failed.
    pub(super) fn test(&mut self, failures: u8) {
        self.enter(State::Outgoing(Testing { failures }));
        self.send(CCR);
        self.send_check_tone(false);
    }

    pub(super) fn test_again(&mut self) {
        if let State::Outgoing(Testing { failures }) = self.circuit.state {
            self.test(failures);
        }
    }

    fn send_check_tone(&mut self, by_satellite: bool) {
        self.circuit.check_tone_sent = true;
        self.start(match (self.circuit.tone_returns, by_satellite) {
            (false, _) => Timer::T8,
            (true, false) => Timer::Continuity,
            (true, true) => Timer::SatelliteContinuity,
        });
    }

    pub(super) fn check_succeeded(&mut self) {
        match &mut self.circuit.state {
            State::Outgoing(Seized { checking, .. }) => {
                *checking = false;
                self.send(COT);
            }
            _ => self.release(CLF),
        }
    }

    /// Q.724 7.3 and 7.5.3.
    pub(super) fn check_failed(&mut self) {
        self.send(CCF);
        self.displace();
        let (failures, pause) = match self.circuit.state {
            State::Outgoing(Testing { failures }) => (failures.saturating_add(1), Timer::T10),
            _ => (1, Timer::T9),
        };
        if failures == 2 {
            self.alert();
        }
        self.wait_in(Testing { failures }, pause);
    }
}

fn tone(refusal: Signal) -> Tone {
    match refusal {
        SSB | EUM => Tone::Busy,
        ADI | UNN | LOS | ACB => Tone::Unobtainable,
        SST => Tone::SpecialInformation,
        _ => Tone::Congestion,
    }
}
