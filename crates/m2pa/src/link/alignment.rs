//! Alignment, proving and failure (RFC 4165 4.1.3, 4.1.6, after Q.703 clause 7).

use ss7lab_types::Time;

use super::Link;
use crate::State::*;
use crate::Status::{
    Alignment, Busy, BusyEnded, ProcessorRecovered, ProvingEmergency, ProvingNormal, Ready,
};
use crate::Timer::*;
use crate::transmission::Transmission;
use crate::{Event, Reason, STATUS_STREAM, Sequence, Status, Timer};

impl Link {
    pub(super) fn begin_alignment(&mut self, now: Time) {
        self.counters.messages_flushed += self.transmission.occupancy() as u64;
        self.transmission = Transmission::after(Sequence::INITIAL);
        self.reception.begin_after(Sequence::INITIAL);
        (self.aligning_in_emergency, self.short_proving) = (self.emergency, self.emergency);
        self.send_status(Alignment);
        self.start(now, T2);
        self.state = NotAligned;
        if self.early.take() == Some(Alignment) {
            self.reception.begin_after(self.early_fsn);
            self.become_aligned(now);
        }
    }

    pub(super) fn receive_status(
        &mut self,
        now: Time,
        stream: u16,
        status: Status,
        bsn: Sequence,
        fsn: Sequence,
    ) {
        if (NotAligned..InService).contains(&self.state) {
            match status {
                Alignment | ProvingNormal | ProvingEmergency => self.reception.begin_after(fsn),
                Ready if stream == STATUS_STREAM => self.reception.begin_after(fsn),
                Busy | BusyEnded | Status::OutOfService => {}
                // Out of Service overtook it, so it is left from before this alignment.
                _ if fsn != self.reception.bsn() && fsn != Sequence::INITIAL => return,
                Ready | Status::ProcessorOutage | ProcessorRecovered => {}
            }
        }
        match (self.state, status) {
            (OutOfService, Alignment) => (self.early, self.early_fsn) = (Some(status), fsn),
            (OutOfService, Status::OutOfService) => self.early = None,
            (OutOfService, _) | (NotAligned, Status::OutOfService) | (Aligned, Alignment) => {}
            (NotAligned | Proving, Alignment) => self.become_aligned(now),
            (NotAligned | Aligned | Proving, ProvingNormal | ProvingEmergency) => {
                self.receive_proving(now, status == ProvingEmergency);
            }
            (NotAligned, _) | (Aligned | Proving, Busy | BusyEnded) => {}
            // The far end has proved first. Its Ready may trail what it sent later on stream 1.
            (Aligned | Proving, Ready) => self.early = self.early.or(Some(Ready)),
            (Aligned | Proving, Status::ProcessorOutage | ProcessorRecovered) => {
                self.early = Some(status);
            }
            (_, ProvingNormal | ProvingEmergency) if !self.proving_has_ended => {}
            // Without proving, nothing has yet told the far end to stop repeating Alignment.
            (_, Alignment) if !self.config.proving && !self.proving_has_ended => {}
            (_, Alignment | ProvingNormal | ProvingEmergency | Status::OutOfService) => {
                self.go_out_of_service(Reason::Received(status));
                (self.early, self.early_fsn) = ((status == Alignment).then_some(status), fsn);
            }
            (_, Busy | BusyEnded) => self.receive_busy(now, status == Busy),
            (AlignedReady | AlignedNotReady, _) => self.finish_alignment(status),
            (_, Ready) if stream == STATUS_STREAM => self.proving_has_ended = true,
            (_, Ready) => self.receive_ready(bsn, fsn),
            (_, Status::ProcessorOutage) => self.receive_outage(bsn),
            (_, ProcessorRecovered) => self.receive_recovered(bsn),
        }
    }

    fn become_aligned(&mut self, now: Time) {
        self.early = None;
        self.timers.stop_all();
        if !self.config.proving {
            return self.end_proving(now);
        }
        self.send_proving();
        self.start(now, T3);
        self.state = Aligned;
    }

    fn receive_proving(&mut self, now: Time, is_emergency: bool) {
        if self.state == NotAligned {
            self.become_aligned(now);
        }
        let shortens = is_emergency && !self.short_proving;
        self.short_proving |= is_emergency;
        if self.state == Aligned || (self.state == Proving && shortens) {
            self.begin_proving_period(now);
        }
    }

    pub(super) fn declare_emergency(&mut self, now: Time) {
        self.emergency = true;
        let is_news = !std::mem::replace(&mut self.aligning_in_emergency, true);
        let shortens = !std::mem::replace(&mut self.short_proving, true);
        match self.state {
            Proving if shortens => self.begin_proving_period(now),
            Aligned | Proving if is_news => self.send_proving(),
            _ => {}
        }
    }

    fn begin_proving_period(&mut self, now: Time) {
        self.timers.stop_all();
        self.start(now, if self.short_proving { T4Emergency } else { T4Normal });
        self.start(now, T5);
        self.send_proving();
        self.state = Proving;
    }

    fn send_proving(&mut self) {
        self.send_status(if self.aligning_in_emergency { ProvingEmergency } else { ProvingNormal });
    }

    /// In a local outage, Processor Outage takes the place of Ready.
    fn end_proving(&mut self, now: Time) {
        self.timers.stop_all();
        self.start(now, T1);
        self.state = AlignedReady;
        if !self.local_outage {
            self.send_status(Ready);
        }
        if let Some(status) = self.early.take() {
            self.finish_alignment(status);
        }
    }

    /// The far end has finished proving, and `status` is what it last said.
    fn finish_alignment(&mut self, status: Status) {
        self.enter_service();
        self.proving_has_ended = status == Ready;
        if status != Ready {
            self.receive_outage(Sequence::INITIAL);
        }
        if status == ProcessorRecovered {
            self.receive_recovered(Sequence::INITIAL);
        }
    }

    pub(super) fn enter_service(&mut self) {
        self.timers.stop(T1);
        self.state = InService;
        self.tell(Event::InService);
    }

    pub(super) fn expire(&mut self, now: Time, timer: Timer) {
        match timer {
            T1 => self.go_out_of_service(Reason::T1Expired),
            T2 => self.go_out_of_service(Reason::T2Expired),
            T3 => self.go_out_of_service(Reason::T3Expired),
            T4Normal | T4Emergency => self.end_proving(now),
            T5 => {
                if self.statuses.is_empty() {
                    self.send_proving();
                }
                self.start(now, T5);
            }
            T6 => self.go_out_of_service(Reason::T6Expired),
            T7 if self.awaits_answer() => self.go_out_of_service(Reason::NotResynchronised),
            T7 => self.go_out_of_service(Reason::T7Expired),
        }
    }

    pub(super) fn go_out_of_service(&mut self, reason: Reason) {
        if self.state == OutOfService {
            return;
        }
        self.count_failure(reason);
        self.state = OutOfService;
        self.timers.stop_all();
        self.reception.discard_held(0, &mut self.counters);
        self.awaited.clear();
        (self.early, self.proving_has_ended, self.abnormal_bsns) = (None, false, 0);
        (self.outage_is_told, self.remote_outage) = (false, false);
        (self.busy_is_told, self.remote_busy) = (false, false);
        self.awaits_flush_or_continue = false;
        self.announce_out_of_service();
        self.tell(Event::OutOfService(reason));
    }

    /// Sorts failures as Table 1 of Q.791 does.
    fn count_failure(&mut self, reason: Reason) {
        let count = &mut self.counters;
        match reason {
            Reason::Stopped => return,
            _ if self.state < InService => return count.alignment_failures += 1,
            Reason::AbnormalBsn => count.failures_abnormal_fib_or_bsn += 1,
            Reason::T6Expired => count.failures_congestion += 1,
            Reason::T7Expired | Reason::NotResynchronised => {
                count.failures_acknowledgement_delay += 1;
            }
            _ => {}
        }
        count.failures += 1;
    }
}
