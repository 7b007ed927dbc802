//! Link state control, initial alignment, processor outage and flow control (Q.703 clauses 7 to 9).

use ss7lab_types::Time;

use super::State::*;
use super::{Link, Order};
use crate::Status::*;
use crate::Timer::*;
use crate::monitor::{Aerm, Suerm};
use crate::reception::Reception;
use crate::transmission::Transmission;
use crate::{Body, Event, Reason, Status, Timer};

impl Link {
    /// What is sent when there is no message to send.
    pub(super) fn fill(&self) -> Body<'static> {
        Body::Status(match self.state {
            OutOfService => Sios,
            NotAligned => Sio,
            Aligned | Proving if self.aligning_in_emergency => Sie,
            Aligned | Proving => Sin,
            _ if self.local_outage => Sipo,
            _ => return Body::Fill,
        })
    }

    pub(super) fn obey(&mut self, now: Time, order: Order) {
        match order {
            Order::Start if self.state == OutOfService => self.begin_alignment(now),
            Order::Start => {}
            Order::Stop => self.go_out_of_service(Reason::Stopped),
            Order::Emergency => {
                (self.emergency, self.aligning_in_emergency) = (true, true);
                self.shorten_proving(now);
            }
            Order::EmergencyCeases => self.emergency = false,
            Order::LocalProcessorOutage => self.set_local_outage(now, true),
            Order::LocalProcessorRecovered => self.set_local_outage(now, false),
            Order::FlushBuffers
                if self.state == ProcessorOutage || self.awaits_flush_or_continue =>
            {
                self.transmission.flush(&mut self.counters);
                self.obey(now, Order::Continue);
            }
            Order::Continue if self.awaits_flush_or_continue => {
                self.awaits_flush_or_continue = false;
                self.restart_t7(now);
            }
            Order::FlushBuffers | Order::Continue => {}
            Order::Congestion if self.congested => {}
            Order::Congestion | Order::CongestionCeases => {
                self.congested = order == Order::Congestion;
                self.signal_congestion(now);
            }
        }
    }

    pub(super) fn receive_status(&mut self, now: Time, status: Status) {
        match (self.state, status) {
            (NotAligned, Sio | Sin | Sie) | (Proving, Sio) => {
                self.short_proving |= status == Sie;
                self.timers.stop_all();
                self.start(now, T3);
                self.state = Aligned;
            }
            (Aligned, Sin | Sie) => {
                self.short_proving |= status == Sie;
                self.aerm = Aerm::default();
                self.begin_proving_period(now);
            }
            (Proving, Sie) => self.shorten_proving(now),
            (Aligned | Proving, Sios)
            | (AlignedReady | AlignedNotReady, Sio | Sios)
            | (InService | ProcessorOutage, Sio | Sin | Sie | Sios) => {
                self.go_out_of_service(Reason::Received(status))
            }
            (AlignedReady | AlignedNotReady | InService | ProcessorOutage, Sipo) => {
                self.set_remote_outage(now, true)
            }
            (InService, Sib) => {
                self.start(now, T7);
                if !self.timers.is_running(T6) {
                    self.start(now, T6);
                }
            }
            (OutOfService, _)
            | (NotAligned, Sios)
            | (Aligned, Sio)
            | (Proving, Sin)
            | (AlignedReady | AlignedNotReady, Sin | Sie)
            | (NotAligned | Aligned | Proving, Sipo)
            | (_, Sib | Spare6 | Spare7) => {}
        }
    }

    pub(super) fn expire(&mut self, now: Time, timer: Timer) {
        match timer {
            T1 => self.go_out_of_service(Reason::T1Expired),
            T2 => self.go_out_of_service(Reason::T2Expired),
            T3 => self.go_out_of_service(Reason::T3Expired),
            T4Normal | T4Emergency if self.aerm.period_is_aborted() => {
                self.begin_proving_period(now)
            }
            T4Normal | T4Emergency => {
                self.suerm = Suerm::default();
                self.start(now, T1);
                self.state = if self.local_outage { AlignedNotReady } else { AlignedReady };
            }
            T5 => self.signal_congestion(now),
            T6 => self.go_out_of_service(Reason::T6Expired),
            T7 if self.transmission.awaits_acknowledgement() && self.may_send_messages() => {
                self.go_out_of_service(Reason::T7Expired)
            }
            // SIBs have ceased, and no acknowledgement is owed that could mark the congestion's end.
            T7 => self.timers.stop(T6),
        }
    }

    pub(super) fn count_error(&mut self) {
        if self.state == Proving && self.aerm.count_error() {
            self.go_out_of_service(Reason::ProvingFailed);
        } else if self.state >= AlignedReady && self.suerm.count(true) {
            self.go_out_of_service(Reason::ErrorRate);
        }
    }

    fn begin_alignment(&mut self, now: Time) {
        self.counters.messages_flushed += self.transmission.occupancy() as u64;
        self.transmission = Transmission::new(self.config.correction);
        self.reception = Reception::new(self.config.correction);
        (self.aligning_in_emergency, self.short_proving) = (self.emergency, self.emergency);
        self.start(now, T2);
        self.state = NotAligned;
    }

    fn shorten_proving(&mut self, now: Time) {
        if !std::mem::replace(&mut self.short_proving, true) && self.state == Proving {
            self.begin_proving_period(now);
        }
    }

    pub(super) fn begin_proving_period(&mut self, now: Time) {
        self.aerm.begin_period(self.short_proving);
        self.timers.stop_all();
        self.start(now, if self.short_proving { T4Emergency } else { T4Normal });
        self.state = Proving;
    }

    fn set_local_outage(&mut self, now: Time, outage: bool) {
        self.local_outage = outage;
        match self.state {
            AlignedReady | AlignedNotReady if outage => self.state = AlignedNotReady,
            AlignedNotReady => self.state = AlignedReady,
            InService | ProcessorOutage => self.follow_outages(now),
            _ => {}
        }
    }

    /// The far end has finished proving: it sent SIPO, or else a FISU or an MSU.
    pub(super) fn set_remote_outage(&mut self, now: Time, outage: bool) {
        if self.state < InService {
            self.timers.stop(T1);
            self.tell(Event::InService);
        }
        if std::mem::replace(&mut self.remote_outage, outage) != outage {
            self.tell(match outage {
                true => Event::RemoteProcessorOutage,
                false => Event::RemoteProcessorRecovered,
            });
        }
        self.follow_outages(now);
    }

    fn follow_outages(&mut self, now: Time) {
        let state =
            if self.local_outage || self.remote_outage { ProcessorOutage } else { InService };
        if std::mem::replace(&mut self.state, state) != state {
            self.awaits_flush_or_continue |=
                state == ProcessorOutage && self.config.hold_after_outage;
            self.timers.stop(T6);
            self.restart_t7(now);
            self.signal_congestion(now);
        }
    }

    fn signal_congestion(&mut self, now: Time) {
        self.sib_is_due = self.congested && self.state == InService;
        match self.sib_is_due {
            true => self.start(now, T5),
            false => self.timers.stop(T5),
        }
    }

    pub(super) fn go_out_of_service(&mut self, reason: Reason) {
        match std::mem::replace(&mut self.state, OutOfService) {
            OutOfService => return,
            _ if reason == Reason::Stopped => {}
            InService | ProcessorOutage => self.counters.count_failure(reason),
            _ => self.counters.alignment_failures += 1,
        }
        self.timers.stop_all();
        (self.remote_outage, self.awaits_flush_or_continue) = (false, false);
        self.tell(Event::OutOfService(reason));
    }
}
