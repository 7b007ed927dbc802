//! All the tests of one point, and whose turn it is.

use std::collections::BTreeSet;
use std::time::Duration;

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, Time};

use crate::matrix::State;
use crate::step::{Arrival, Label, Step, Test, Timer};
use crate::{
    CongestionResponse, DecodeError, Indication, MtpEvent, Owner, Parameters, Pdu, Refusal,
    Settings, Sink,
};

const MAX_TESTS: usize = 4096;
/// The most messages generated in one call, so that input is read between bursts.
const BURST: u64 = 1024;
/// After a stall, for what it held back to pass.
const CATCH_UP: Duration = Duration::from_secs(2);

pub struct Tester {
    settings: Settings,
    /// By the other point's code (6.1.5). A test that is idle and has reported is not here.
    tests: FxHashMap<PointCode, Entry>,
    timers: Schedule,
    traffic: Schedule,
    /// Until then, our own point may be the cause of any loss.
    caught_up_at: Time,
}

#[derive(Default)]
struct Entry {
    test: Test,
    timer_due: Option<Time>,
    traffic_due: Option<Time>,
}

#[derive(Default)]
struct Schedule(BTreeSet<(Time, PointCode)>);

impl Schedule {
    fn set(&mut self, peer: PointCode, booked: &mut Option<Time>, due: Option<Time>) {
        if *booked != due {
            if let Some(booked) = *booked {
                self.0.remove(&(booked, peer));
            }
            self.0.extend(due.map(|due| (due, peer)));
            *booked = due;
        }
    }

    fn first_time(&self) -> Option<Time> {
        self.0.first().map(|&(time, _)| time)
    }

    fn due(&self, now: Time) -> Option<PointCode> {
        self.0.first().filter(|&&(time, _)| time <= now).map(|&(_, peer)| peer)
    }
}

/// The control function's signals.
impl Tester {
    pub fn new(settings: Settings) -> Self {
        let (timers, traffic) = Default::default();
        Self { settings, tests: FxHashMap::default(), timers, traffic, caught_up_at: Time::ZERO }
    }

    pub fn request(
        &mut self,
        now: Time,
        peer: PointCode,
        owner: Owner,
        parameters: Parameters,
        sink: &mut impl Sink,
    ) {
        let refusal = match parameters.check(self.settings.variant) {
            Err(error) => error.into(),
            Ok(()) if !self.has_room_for(peer) => Refusal::TooMany,
            Ok(()) if self.tests.get(&peer).is_some_and(|entry| entry.test.awaits_stragglers()) => {
                Refusal::Clash
            }
            Ok(()) => {
                return self.step(now, peer, sink, |step| step.on_cf_request(owner, parameters));
            }
        };
        sink.tell(peer, Some(owner), Indication::Refusal(refusal));
    }

    pub fn accept(
        &mut self,
        now: Time,
        peer: PointCode,
        owner: Owner,
        congestion: CongestionResponse,
        sink: &mut impl Sink,
    ) {
        self.step(now, peer, sink, |step| step.on_cf_acceptance(owner, congestion));
    }

    pub fn refuse(&mut self, now: Time, peer: PointCode, sink: &mut impl Sink) {
        self.step(now, peer, sink, |step| step.on_cf_refusal());
    }

    pub fn terminate(&mut self, now: Time, peer: PointCode, sink: &mut impl Sink) {
        self.step(now, peer, sink, |step| step.on_cf_termination_request());
    }

    /// Every test that has not reported its result, with its owner if it has one.
    pub fn tests(&self) -> impl Iterator<Item = (PointCode, Option<Owner>)> {
        self.tests.iter().map(|(&peer, entry)| (peer, entry.test.owner))
    }

    pub fn is_idle(&self) -> bool {
        self.tests.is_empty()
    }

    pub fn owner(&self, peer: PointCode) -> Option<Owner> {
        self.tests.get(&peer)?.test.owner
    }

    fn has_room_for(&self, peer: PointCode) -> bool {
        self.tests.len() < MAX_TESTS || self.tests.contains_key(&peer)
    }
}

/// MTP's indications.
impl Tester {
    #[inline]
    pub fn receive(
        &mut self,
        now: Time,
        peer: PointCode,
        sls: u8,
        message: &[u8],
        sink: &mut impl Sink,
    ) {
        let serial = match Pdu::decode(message) {
            Ok((_, Pdu::Traffic { serial, .. })) => Some(serial),
            Err(DecodeError::ShortTraffic) => None,
            _ => return self.receive_control(now, peer, sls, message, sink),
        };
        let arrival = Arrival { sls, serial, message };
        let Some(Entry { test, traffic_due, .. }) = self.tests.get_mut(&peer) else {
            return self.receive_control(now, peer, sls, message, sink);
        };
        if now < self.caught_up_at {
            test.meter.write_off();
        }
        if test.awaits_stragglers() {
            return self.step(now, peer, sink, |step| count_straggler(step, arrival));
        }
        Step { now, peer, test, settings: &self.settings, sink }.on_traffic(arrival);
        if traffic_due.is_none() {
            // The window may have opened.
            self.traffic.set(peer, traffic_due, test.next_message_due());
        }
    }

    fn receive_control(
        &mut self,
        now: Time,
        peer: PointCode,
        sls: u8,
        message: &[u8],
        sink: &mut impl Sink,
    ) {
        let has_room = self.has_room_for(peer);
        self.step(now, peer, sink, |step| {
            let Ok((gpc, pdu)) = Pdu::decode(message) else { return step.discard() };
            if matches!(pdu, Pdu::Request { .. }) {
                // The other point's new test ends the wait for the last one's messages.
                if step.test.awaits_stragglers() {
                    step.tell_result();
                }
                if !has_room {
                    return step.answer(Label { gpc, sls }, Pdu::Refusal).stay();
                }
            }
            step.on_message(Label { gpc, sls }, pdu, message);
        });
    }

    pub fn handle_mtp(
        &mut self,
        now: Time,
        peer: PointCode,
        event: MtpEvent,
        sink: &mut impl Sink,
    ) {
        self.step(now, peer, sink, |step| step.on_mtp(event));
    }

    /// Our own point gave back a message that it could not send.
    pub fn undelivered(&mut self, peer: PointCode, message: &[u8]) {
        if let (Some(entry), Ok((_, Pdu::Traffic { .. }))) =
            (self.tests.get_mut(&peer), Pdu::decode(message))
        {
            entry.test.meter.undelivered += 1;
        }
    }

    /// Our own point dropped messages that had come for the tester.
    pub fn unread(&mut self, peer: PointCode, count: u64) {
        if let Some(entry) = self.tests.get_mut(&peer) {
            entry.test.meter.unread += count;
        }
    }

    /// Our own point failed, so the network cannot be blamed for what was on its way.
    pub fn write_off(&mut self, peer: PointCode) {
        if let Some(entry) = self.tests.get_mut(&peer) {
            entry.test.meter.write_off();
        }
    }

    /// Our own point has stood still until now. Messages may be held up in it, and the network may
    /// drop those that it did not take, so all are written off until it has caught up.
    pub fn note_stall(&mut self, now: Time) {
        if std::mem::replace(&mut self.caught_up_at, now + CATCH_UP) <= now {
            self.tests.values_mut().for_each(|entry| entry.test.meter.write_off());
        }
    }
}

/// Time. `may_generate` is false while MTP can take no more traffic.
impl Tester {
    pub fn deadline(&self, may_generate: bool) -> Option<Time> {
        let traffic = self.traffic.first_time().filter(|_| may_generate);
        self.timers.first_time().into_iter().chain(traffic).min()
    }

    pub fn handle_deadline(&mut self, now: Time, may_generate: bool, sink: &mut impl Sink) {
        let mut budget = if may_generate { BURST } else { 0 };
        while let Some(peer) = self.traffic.due(now).filter(|_| budget > 0) {
            self.step(now, peer, sink, |step| budget -= step.generate(budget));
        }
        while let Some(peer) = self.timers.due(now) {
            self.step(now, peer, sink, |step| {
                let Some(timer) = step.test.timers.pop_expired(now) else { return };
                if timer == Timer::T2 && may_generate {
                    // Its last slots came before T2, even if other tests took the budget.
                    step.generate(BURST);
                }
                step.on_expiry(timer);
            });
        }
    }

    fn step<S: Sink>(
        &mut self,
        now: Time,
        peer: PointCode,
        sink: &mut S,
        act: impl FnOnce(&mut Step<'_, S>),
    ) {
        let Entry { test, timer_due, traffic_due } = self.tests.entry(peer).or_default();
        act(&mut Step { now, peer, test, settings: &self.settings, sink });
        if now < self.caught_up_at {
            test.meter.write_off();
        }
        self.timers.set(peer, timer_due, test.timers.deadline());
        // A test that is behind goes to the back, so that it cannot starve the others.
        self.traffic.set(peer, traffic_due, test.next_message_due().map(|due| due.max(now)));
        if test.state == State::Idle && !test.awaits_stragglers() {
            self.tests.remove(&peer);
        }
    }

    #[cfg(test)]
    pub(crate) fn test(&self, peer: PointCode) -> Option<&Test> {
        self.tests.get(&peer).map(|entry| &entry.test)
    }
}

/// Only a message that was missing makes the wait longer, so it always ends.
fn count_straggler(step: &mut Step<'_, impl Sink>, arrival: Arrival<'_>) {
    let outstanding = step.test.meter.outstanding();
    step.verify(arrival);
    if step.test.meter.outstanding() < outstanding {
        step.test.meter.outlasted_t3 = step.test.t3_expired();
        step.await_stragglers();
    }
}
