//! Table 2, the state transition matrix: a function for each row, and an arm for each cell.
//!
//! `send` is to the other tester and `tell` to the control function. Where the table's congestion
//! row says "stop T3" on entering a stopping state, T3 is started, as 6.2.3 requires.

use crate::Reason::*;
use crate::step::{Arrival, Label, Step, Timer, Timer::*};
use crate::{CongestionResponse, Indication, MtpEvent, Owner, Parameters, Pdu, Refusal, Sink};
use Pdu::{TerminationAck, TerminationRequest};
use State::*;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum State {
    #[default]
    Idle,
    AwaitSetup,
    Generating,
    GenStopping,
    GenHeld,
    WaitCf,
    Turnaround,
    TurnaroundStopping,
}

/// The rows for the control function's signals.
impl<S: Sink> Step<'_, S> {
    pub(crate) fn on_cf_request(&mut self, owner: Owner, parameters: Parameters) {
        match self.state() {
            Idle => self.request(owner, parameters).start(T1).goto(AwaitSetup),
            GenStopping => self.refuse(owner, Refusal::Clash).add_reason(GpcClash).stay(),
            TurnaroundStopping => self.add_reason(Clash).refuse(owner, Refusal::Clash).stay(),
            AwaitSetup | Generating | GenHeld | WaitCf | Turnaround => {
                self.refuse(owner, Refusal::Clash).stay();
            }
        }
    }

    pub(crate) fn on_cf_acceptance(&mut self, owner: Owner, congestion: CongestionResponse) {
        match self.state() {
            WaitCf => self
                .send(Pdu::Acceptance { congestion })
                .start(T4)
                .begin_turnaround(owner)
                .agree(congestion)
                .goto(Turnaround),
            // The table does nothing here; the caller still needs a last word on its reference.
            _ => self.refuse(owner, Refusal::NotRequested).stay(),
        }
    }

    pub(crate) fn on_cf_refusal(&mut self) {
        if self.state() == WaitCf {
            self.send(Pdu::Refusal).goto(Idle);
        }
    }

    pub(crate) fn on_cf_termination_request(&mut self) {
        match self.state() {
            AwaitSetup => self.set_reason(CfRequest).stop(T1).terminate().goto(GenStopping),
            Generating => {
                self.set_reason(CfRequest).stop(T2).terminate().stop_tt().goto(GenStopping);
            }
            GenHeld => self.add_reason(CfRequest).tell_mtp(MtpEvent::Pause).end_acknowledged(),
            Turnaround => self.stop(T4).add_reason(CfRequest).leave_turnaround(),
            Idle | GenStopping | WaitCf | TurnaroundStopping => {}
        }
    }

    fn leave_turnaround(&mut self) {
        match self.is_paused() {
            true => self.end(),
            false => self.terminate().goto(TurnaroundStopping),
        }
    }
}

/// The rows for messages.
impl<S: Sink> Step<'_, S> {
    pub(crate) fn on_message(&mut self, label: Label, pdu: Pdu<'_>, message: &[u8]) {
        if self.state() == Idle {
            self.adopt(label);
        }
        match pdu {
            Pdu::Request { congestion, duration_seconds } => {
                self.on_request(label, congestion, duration_seconds);
            }
            Pdu::Acceptance { congestion } => self.on_acceptance(congestion),
            Pdu::Refusal => self.on_refusal(),
            TerminationRequest => self.on_termination_request(),
            TerminationAck => self.on_termination_ack(),
            Pdu::Traffic { serial, .. } => {
                self.on_traffic(Arrival { sls: label.sls, serial: Some(serial), message });
            }
        }
    }

    fn on_request(
        &mut self,
        request: Label,
        congestion: CongestionResponse,
        duration_seconds: u32,
    ) {
        match self.state() {
            Idle => self.ask_cf(congestion, duration_seconds).goto(WaitCf),
            AwaitSetup => self.set_reason(Clash).answer(request, Pdu::Refusal).end(),
            Generating => {
                self.set_reason(Clash).answer(request, Pdu::Refusal).terminate();
                self.stop(T2).stop_tt().goto(GenStopping);
            }
            GenStopping => self.add_reason(Clash).answer(request, Pdu::Refusal).stay(),
            WaitCf => self.set_reason(GpcClash).answer(request, Pdu::Refusal).end(),
            Turnaround => {
                self.set_reason(GpcClash).answer(request, Pdu::Refusal).terminate();
                self.stop(T4).goto(TurnaroundStopping);
            }
            TurnaroundStopping => {
                self.add_reason(GpcClash)
                    .answer(request, Pdu::Refusal)
                    .send(TerminationRequest)
                    .stay();
            }
            GenHeld => self.discard(),
        }
    }

    fn on_acceptance(&mut self, congestion: CongestionResponse) {
        match self.state() {
            Idle => self.send(TerminationRequest).stay(),
            AwaitSetup => {
                self.stop(T1).start(T2).agree(congestion).begin_generating().goto(Generating)
            }
            _ => self.discard(),
        }
    }

    fn on_refusal(&mut self) {
        match self.state() {
            AwaitSetup => {
                self.tell(Indication::Refusal(Refusal::ByPeer)).set_reason(PeerRequest).end()
            }
            _ => self.discard(),
        }
    }

    fn on_termination_request(&mut self) {
        match self.state() {
            Idle => self.send(TerminationAck).stay(),
            AwaitSetup | WaitCf => self.set_reason(PeerRequest).send(TerminationAck).end(),
            Generating => self.set_reason(PeerRequest).send(TerminationAck).stop_tt().end(),
            GenStopping | Turnaround | TurnaroundStopping => {
                self.add_reason(PeerRequest).send(TerminationAck).end();
            }
            GenHeld => self.discard(),
        }
    }

    fn on_termination_ack(&mut self) {
        match self.state() {
            GenStopping | TurnaroundStopping => self.end_acknowledged(),
            _ => self.discard(),
        }
    }

    #[inline]
    pub(crate) fn on_traffic(&mut self, arrival: Arrival<'_>) {
        match self.state() {
            Generating | GenStopping => self.verify(arrival).stay(),
            // Without the optional GPC check, damage to the GPC reaches the generator's count.
            Turnaround | TurnaroundStopping => self.verify(arrival).turn_around(arrival).stay(),
            // The table has a dash, but a message that came back must not be reported lost.
            GenHeld => self.count(arrival),
            Idle => self.send(TerminationRequest).tell(Indication::TrafficWhenIdle).stay(),
            AwaitSetup | WaitCf => self.discard(),
        }
    }
}

/// The rows for MTP's indications and for timers.
impl<S: Sink> Step<'_, S> {
    pub(crate) fn on_mtp(&mut self, event: MtpEvent) {
        match event {
            MtpEvent::Pause => self.on_pause(),
            MtpEvent::Resume => self.on_resume(),
            MtpEvent::Congestion => self.on_congestion(),
            MtpEvent::UserUnavailable => self.on_user_unavailable(),
        }
    }

    fn on_pause(&mut self) {
        let pause = MtpEvent::Pause;
        match self.state() {
            AwaitSetup => self.set_reason(MtpPause).tell_mtp(pause).end(),
            Generating => self.set_reason(MtpPause).tell_mtp(pause).stop_tt().hold().goto(GenHeld),
            GenStopping | TurnaroundStopping => self.add_reason(MtpPause).end(),
            WaitCf => self.tell_mtp(pause).goto(Idle),
            Turnaround => self.tell_mtp(pause).hold().add_reason(MtpPause).stay(),
            Idle | GenHeld => {}
        }
    }

    fn on_resume(&mut self) {
        let resume = MtpEvent::Resume;
        match self.state() {
            GenHeld => self.release_hold().tell_mtp(resume).goto(Generating),
            Turnaround => self.tell_mtp(resume).release_hold().remove_reason(MtpPause).stay(),
            _ => {}
        }
    }

    fn on_congestion(&mut self) {
        let terminates = self.count_congestion() == CongestionResponse::Terminate;
        match self.state() {
            AwaitSetup if terminates => {
                self.set_reason(Congestion).stop(T1).terminate().goto(GenStopping);
            }
            Generating if terminates => {
                self.set_reason(Congestion).stop(T2).terminate().stop_tt().goto(GenStopping);
            }
            WaitCf if terminates => self.tell_congestion().send(Pdu::Refusal).goto(Idle),
            Turnaround if terminates => {
                self.set_reason(Congestion).stop(T4).terminate().goto(TurnaroundStopping);
            }
            AwaitSetup | Generating | WaitCf | Turnaround => self.tell_congestion().stay(),
            GenStopping | TurnaroundStopping => self.add_reason(Congestion).stay(),
            Idle | GenHeld => {}
        }
    }

    fn on_user_unavailable(&mut self) {
        match self.state() {
            AwaitSetup | Turnaround => self.set_reason(UserUnavailable).end(),
            Generating => self.set_reason(UserUnavailable).stop_tt().end(),
            GenStopping | TurnaroundStopping => self.add_reason(UserUnavailable).end(),
            WaitCf => self.tell_mtp(MtpEvent::UserUnavailable).goto(Idle),
            Idle | GenHeld => {}
        }
    }

    /// Each timer runs only in the states that have a cell for its expiry.
    pub(crate) fn on_expiry(&mut self, timer: Timer) {
        match (timer, self.state()) {
            (T1, _) => self.set_reason(T1Expiry).end(),
            (T2, GenHeld) => self.add_reason(T2Expiry).end_acknowledged(),
            (T2, _) => self.set_reason(T2Expiry).terminate().stop_tt().goto(GenStopping),
            (T3, _) => self.add_reason(T3Expiry).end(),
            (T4, _) => self.add_reason(T4Expiry).leave_turnaround(),
            (Progress, _) => self.tell_progress(),
            (Stragglers, _) => self.tell_result(),
        }
    }
}
