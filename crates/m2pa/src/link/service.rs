//! A link in service: User Data, processor outage and flow control (RFC 4165 4.1.4, 4.1.5, 4.2.1).

use ss7lab_types::Time;

use super::{Link, PRIORITY_MASK, PRIORITY_SHIFT, STATUS_QUEUE};
use crate::State::*;
use crate::Timer::{T6, T7};
use crate::{Body, Buffers, DATA_STREAM, Event, Pdu, Reason, Sequence, Status, Trouble};

/// An outage ends with Processor Recovered, a Ready that answers it, and a Ready that confirms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Awaited {
    Answer,
    Confirmation,
}

impl Link {
    #[inline]
    pub(super) fn receive_user_data(&mut self, stream: u16, Pdu { bsn, fsn, body }: Pdu<'_>) {
        if stream != DATA_STREAM {
            self.trouble.get_or_insert(Trouble::WrongStream(stream));
        }
        let Body::Data { priority, sio, sif } = body else {
            if self.state >= InService {
                self.check_bsn(bsn);
            }
            return;
        };
        if !self.screen(fsn, 1 + sif.len()) {
            return self.counters.messages_discarded += 1;
        }
        // It takes the place of Ready, or has overtaken it.
        if self.state < InService {
            self.enter_service();
        }
        // A far end that sends data has left out its confirmation.
        self.awaited.pop_front_if(|awaited| *awaited == Awaited::Confirmation);
        let sio = match self.config.priority_octet {
            true => sio & !PRIORITY_MASK | priority << PRIORITY_SHIFT,
            false => sio,
        };
        self.reception.hold(fsn, sio, sif);
        self.check_bsn(bsn);
    }

    /// Whether a message can be taken.
    #[inline]
    fn screen(&mut self, fsn: Sequence, length: usize) -> bool {
        let trouble = if self.state < AlignedReady {
            return false;
        } else if length > Self::MAX_MESSAGE {
            Trouble::TooLong(length)
        } else if self.reception.is_in_order(fsn) {
            return self.reception.occupancy() < self.config.buffer;
        } else if self.state == ProcessorOutage {
            // The gap that a flush leaves is no fault of the far end.
            return false;
        } else {
            Trouble::OutOfOrder { fsn: fsn.number(), expected: self.reception.expected().number() }
        };
        self.trouble.get_or_insert(trouble);
        false
    }

    /// Two abnormal BSNs in three fail the link (Q.703 5.3.1).
    #[inline]
    fn check_bsn(&mut self, bsn: Sequence) {
        let is_abnormal = !self.transmission.acknowledge(bsn);
        self.abnormal_bsns = (self.abnormal_bsns << 1 | u8::from(is_abnormal)) & 0b111;
        if is_abnormal {
            let last_sent = self.transmission.last_sent().number();
            self.trouble.get_or_insert(Trouble::AbnormalBsn { bsn: bsn.number(), last_sent });
        }
        if self.abnormal_bsns.count_ones() >= 2 {
            self.go_out_of_service(Reason::AbnormalBsn);
        }
    }

    /// A BSN on stream 0 is not used: one that it has overtaken would then look abnormal.
    pub(super) fn receive_busy(&mut self, now: Time, is_busy: bool) {
        if std::mem::replace(&mut self.remote_busy, is_busy) && !is_busy {
            self.t7_origin = now;
        }
    }

    pub(super) fn receive_outage(&mut self, bsn: Sequence) {
        self.transmission.acknowledge(bsn);
        if !std::mem::replace(&mut self.remote_outage, true) {
            self.awaits_flush_or_continue |= self.config.hold_after_outage;
            self.tell(Event::RemoteProcessorOutage);
        }
    }

    pub(super) fn receive_recovered(&mut self, bsn: Sequence) {
        if !std::mem::take(&mut self.remote_outage) {
            return;
        }
        self.transmission.resynchronise(bsn);
        // Our BSN cannot cover what we hold, so the far end will number over it.
        self.reception.discard_held(0, &mut self.counters);
        self.send_status_on(DATA_STREAM, Status::Ready);
        self.awaited.push_back(Awaited::Confirmation);
        self.tell(Event::RemoteProcessorRecovered);
    }

    pub(super) fn receive_ready(&mut self, bsn: Sequence, fsn: Sequence) {
        let Some(awaited) = self.awaited.pop_front() else { return };
        self.reception.resynchronise(fsn, &mut self.counters);
        match awaited {
            Awaited::Answer => {
                self.transmission.resynchronise(bsn);
                self.accept_unless_held_up();
                self.send_status_on(DATA_STREAM, Status::Ready);
            }
            // We may have sent more since, which this BSN cannot speak of.
            Awaited::Confirmation => drop(self.transmission.acknowledge(bsn)),
        }
    }

    pub(super) fn flush(&mut self) {
        if self.state == ProcessorOutage || self.awaits_flush_or_continue {
            self.transmission.flush(&mut self.counters);
            // What only congestion holds came after the outage, and would leave a gap.
            if self.outage_is_told {
                self.reception.discard_held(0, &mut self.counters);
            }
            self.awaits_flush_or_continue = false;
        }
    }

    pub(super) fn awaits_answer(&self) -> bool {
        self.awaited.contains(&Awaited::Answer)
    }

    /// A local outage does not stop transmission (4.1.4).
    pub(super) fn may_send_messages(&self) -> bool {
        let is_held = self.awaits_flush_or_continue && !self.local_outage;
        !(self.remote_outage || self.remote_busy || is_held)
    }

    #[inline]
    fn accept_unless_held_up(&mut self) {
        if !(self.outage_is_told || self.congested || self.awaits_answer()) {
            self.reception.accept_held();
        }
    }

    /// Does all that follows from the conditions at both ends, after any input.
    #[inline]
    pub(super) fn settle(&mut self, now: Time) {
        if self.statuses.len().max(self.awaited.len()) > STATUS_QUEUE {
            self.go_out_of_service(Reason::StatusBacklog);
        }
        if self.state < AlignedReady {
            return;
        }
        if self.local_outage && !std::mem::replace(&mut self.outage_is_told, true) {
            self.send_status(Status::ProcessorOutage);
            self.awaits_flush_or_continue |=
                self.config.hold_after_outage && self.state >= InService;
        }
        if self.state < InService {
            self.state = if self.local_outage { AlignedNotReady } else { AlignedReady };
            return;
        }
        if std::mem::replace(&mut self.busy_is_told, self.congested) != self.congested {
            self.send_status(if self.congested { Status::Busy } else { Status::BusyEnded });
        }
        // The BSN of Processor Recovered depends on whether level 3 flushes.
        if self.outage_is_told && !self.local_outage && !self.awaits_flush_or_continue {
            self.recover();
        }
        self.accept_unless_held_up();
        let is_out = self.outage_is_told || self.remote_outage || self.awaits_answer();
        self.state = if is_out { ProcessorOutage } else { InService };
        self.watch_far_end(now);
    }

    fn recover(&mut self) {
        self.outage_is_told = false;
        self.accept_unless_held_up();
        self.send_status(Status::ProcessorRecovered);
        self.awaited.push_back(Awaited::Answer);
        self.timers.stop(T7);
    }

    /// Runs T6 and T7. T7 follows the oldest message, whatever else is acknowledged (4.2.1).
    #[inline]
    pub(super) fn watch_far_end(&mut self, now: Time) {
        let is_busy = self.state == InService && self.remote_busy;
        // A message that Busy keeps from being sent starts T6 too, or it could wait for ever.
        if !is_busy {
            self.timers.stop(T6);
        } else if self.occupancy() > 0 && !self.timers.is_running(T6) {
            self.start(now, T6);
        }
        if self.awaits_answer() && !self.remote_outage {
            if !self.timers.is_running(T7) {
                self.start(now, T7);
            }
        } else if let Some(oldest) = self.transmission.oldest()
            && self.state == InService
            && !is_busy
        {
            self.start(oldest.max(self.t7_origin), T7);
        } else {
            self.timers.stop(T7);
        }
    }
}
