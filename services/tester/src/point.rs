//! The task that drives one point's tester.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::time::Duration;

use ss7lab_lab as lab;
use ss7lab_mt::{Indication, MtpEvent, Owner, Settings, Sink, Tester};
use ss7lab_proto::network::v1::bind_response::Indication as Mtp;
use ss7lab_proto::network::v1::{Destination, status};
use ss7lab_proto::tester::v1::control_request::Signal;
use ss7lab_proto::tester::v1::refusal::Cause;
use ss7lab_proto::tester::v1::{self as api, ControlRequest, ControlResponse};
use ss7lab_runtime::{
    Alarm, Callers, Context, Handle, Inbox, Need, Responses, Span, UpstreamEvent, UserPart, now,
};
use ss7lab_types::{Message, PointCode, ServiceIndicator, Time, Units};
use tonic::{Status, Streaming};

use crate::controllers::Controllers;
use crate::convert;
use crate::pulse::Pulse;

pub(crate) struct Point {
    tester: Tester,
    outputs: Outputs,
    requests: Callers<u64, ControlRequest>,
    pulse: Pulse,
}

struct Outputs {
    mtp: UserPart,
    controllers: Controllers,
    /// Each destination that has a route, with the reason if it is unavailable.
    destinations: HashMap<PointCode, Option<String>>,
    /// Why there is no network service, if there is none.
    unbound: Option<String>,
    /// Points whose request no control function can answer.
    to_refuse: Vec<PointCode>,
    next_idle_notice: Time,
    /// Of the tests that are traced, by the other point.
    spans: HashMap<PointCode, Span>,
}

impl Outputs {
    fn unavailability(&self, pc: PointCode) -> Option<&str> {
        let route =
            || self.destinations.get(&pc).map_or(Some("there is no route to it"), Option::as_deref);
        self.unbound.as_deref().or_else(route)
    }

    fn signal(&mut self, owner: Owner, opc: u32, signal: api::indication::Signal) {
        let indication = api::Indication { reference: owner.reference, opc, signal: Some(signal) };
        self.controllers.tell(owner.controller, indication);
    }
}

impl Sink for Outputs {
    #[inline]
    fn send(&mut self, dpc: PointCode, sls: u8, data: &[u8]) {
        self.mtp.transfer(dpc, sls, 0, data);
    }

    fn tell(&mut self, peer: PointCode, owner: Option<Owner>, indication: Indication<'_>) {
        if indication == Indication::TrafficWhenIdle {
            if now() < self.next_idle_notice {
                return;
            }
            self.next_idle_notice = now() + Duration::from_secs(1);
        }
        let answering =
            self.controllers.answering().map(|controller| Owner { controller, reference: 0 });
        match (owner.or(answering), indication) {
            (Some(owner), indication) => {
                let signal = convert::signal(indication, self.unavailability(peer));
                if matches!(signal, api::indication::Signal::TestTermination(_)) {
                    self.spans.remove(&peer);
                }
                self.signal(owner, peer.value(), signal);
            }
            (None, Indication::Request { .. }) => self.to_refuse.push(peer),
            (None, _) => {}
        }
    }
}

pub(crate) fn start(context: &Context, lab: &lab::Point) -> Handle<Point> {
    let lab::MtTimers { t1, t3, t4_margin } = lab.mt_timers;
    let point = Point {
        tester: Tester::new(Settings { pc: lab.pc, variant: lab.variant, t1, t3, t4_margin }),
        outputs: Outputs {
            mtp: UserPart::bind(context, lab, ServiceIndicator::MTP_TESTER),
            controllers: Controllers::default(),
            destinations: HashMap::new(),
            unbound: Some("the tester has not reached the network service yet".into()),
            to_refuse: Vec::new(),
            next_idle_notice: Time::ZERO,
            spans: HashMap::new(),
        },
        requests: Callers::default(),
        pulse: Pulse::new(context, &lab.name),
    };
    let (handle, inbox) = Handle::new();
    context.at(&lab.name).spawn(point.run(inbox, context.needs.add(lab::Service::Network)));
    handle
}

impl Point {
    async fn run(mut self, mut inbox: Inbox<Self>, mut network: Need) {
        let mut alarm = Alarm::default();
        loop {
            let may_generate = !self.outputs.mtp.is_full();
            if !self.tester.is_idle() {
                self.pulse.take();
            }
            tokio::select! {
                event = self.outputs.mtp.next() => match (self.wake(), network.follow(event)) {
                    (now, UpstreamEvent::Reply(response)) => self.handle_mtp(now, response.indication),
                    (now, UpstreamEvent::Lost(reason)) => self.lose_network(now, &reason),
                    (_, UpstreamEvent::Room) => {}
                },
                (controller, request) = self.requests.next() => match (self.wake(), request) {
                    (now, Ok(request)) => {
                        let (dpc, traceparent) = (request.dpc, request.traceparent.clone());
                        let owner = Owner { controller, reference: request.reference };
                        self.handle_request(now, controller, request);
                        self.trace(dpc, owner, &traceparent);
                    }
                    (_, Err(error)) => self.unbind(controller, error),
                },
                question = inbox.next() => question(&mut self),
                () = alarm.until(self.tester.deadline(may_generate)) => {
                    let now = self.wake();
                    self.tester.handle_deadline(now, may_generate, &mut self.outputs);
                }
                () = self.pulse.answered() => {
                    self.wake();
                    self.pulse.end();
                }
            }
            while let Some(peer) = self.outputs.to_refuse.pop() {
                self.tester.refuse(now(), peer, &mut self.outputs);
            }
            while let Some(stalled) = self.outputs.controllers.flush() {
                self.unbind(
                    stalled,
                    Some(Status::resource_exhausted("the caller stopped reading")),
                );
            }
            self.outputs.mtp.flush();
        }
    }

    /// The time. The tester learns of a stall before it acts on anything that follows it.
    fn wake(&mut self) -> Time {
        let now = now();
        if self.pulse.is_overdue(now) {
            self.tester.note_stall(now);
        }
        now
    }

    /// Gives a test that has just begun its span.
    fn trace(&mut self, dpc: u32, owner: Owner, traceparent: &str) {
        if let Some(peer) = PointCode::new(dpc)
            && self.tester.owner(peer) == Some(owner)
            && let Entry::Vacant(place) = self.outputs.spans.entry(peer)
            && let Some(span) = Span::serve("Q.755.1 test", traceparent)
        {
            place.insert(span);
        }
    }

    fn handle_mtp(&mut self, now: Time, indication: Option<Mtp>) {
        let Self { tester, outputs, .. } = self;
        let pc = |value: u32| PointCode::from_low_bits(value.into(), PointCode::MAX_BITS);
        match indication {
            Some(Mtp::Transfers(batch)) => {
                for Message { header, data } in Units::new(&batch.packed).messages() {
                    tester.receive(now, header.opc, header.sls, data, outputs);
                }
            }
            Some(Mtp::Undelivered(batch)) => {
                for Message { header, data } in Units::new(&batch.packed).messages() {
                    tester.undelivered(header.dpc, data);
                }
            }
            Some(Mtp::Missed(missed)) => tester.unread(pc(missed.opc), missed.count),
            Some(Mtp::Status(status)) => {
                let event = match status.cause() {
                    status::Cause::Congestion => MtpEvent::Congestion,
                    _ => MtpEvent::UserUnavailable,
                };
                tester.handle_mtp(now, pc(status.pc), event, outputs);
            }
            Some(Mtp::Pause(destination) | Mtp::Resume(destination)) => {
                self.follow(now, pc(destination.pc), destination);
            }
            Some(Mtp::Bound(bound)) => {
                (outputs.unbound, outputs.destinations) = (None, HashMap::new());
                for destination in bound.destinations {
                    self.follow(now, pc(destination.pc), destination);
                }
            }
            None => {}
        }
    }

    fn follow(&mut self, now: Time, pc: PointCode, destination: Destination) {
        let Destination { available, reason, service_lost, .. } = destination;
        self.outputs.destinations.insert(pc, (!available).then_some(reason));
        if service_lost {
            self.tester.write_off(pc);
        }
        let event = if available { MtpEvent::Resume } else { MtpEvent::Pause };
        self.tester.handle_mtp(now, pc, event, &mut self.outputs);
    }

    /// To a user part, a lost network service is MTP-PAUSE.
    fn lose_network(&mut self, now: Time, reason: &str) {
        if self.outputs.unbound.replace(format!("no network service: {reason}")).is_none() {
            for (peer, _) in self.tester.tests().collect::<Vec<_>>() {
                self.tester.write_off(peer);
                self.tester.handle_mtp(now, peer, MtpEvent::Pause, &mut self.outputs);
            }
        }
    }

    pub(crate) fn bind(
        &mut self,
        takes_incoming_tests: bool,
        requests: Streaming<ControlRequest>,
    ) -> Result<Responses<ControlResponse>, Status> {
        let (controller, responses) = self.outputs.controllers.add(takes_incoming_tests)?;
        self.requests.insert(controller, None, requests);
        Ok(responses)
    }

    /// Ends the tests of a control function that has gone.
    fn unbind(&mut self, controller: u64, error: Option<Status>) {
        let was_answering = self.outputs.controllers.answering() == Some(controller);
        self.outputs.controllers.remove(controller, error);
        self.requests.remove(&controller);
        for (peer, owner) in self.tester.tests().collect::<Vec<_>>() {
            match owner {
                Some(owner) if owner.controller == controller => {
                    self.tester.terminate(now(), peer, &mut self.outputs);
                }
                None if was_answering => self.tester.refuse(now(), peer, &mut self.outputs),
                _ => {}
            }
        }
    }

    fn handle_request(&mut self, now: Time, controller: u64, request: ControlRequest) {
        let Self { tester, outputs, .. } = self;
        let owner = Owner { controller, reference: request.reference };
        let answers = outputs.controllers.answering() == Some(controller);
        let problem = match (PointCode::new(request.dpc), request.signal) {
            (Some(peer), Some(Signal::TestRequest(parameters))) => {
                return match outputs.unavailability(peer).filter(|_| tester.owner(peer).is_none()) {
                    None => {
                        tester.request(now, peer, owner, convert::parameters(parameters), outputs)
                    }
                    Some(reason) => {
                        let reason = format!("point {peer} is unavailable: {reason}");
                        let refusal = convert::refusal(Cause::DestinationUnavailable, reason);
                        outputs.signal(owner, peer.value(), refusal);
                    }
                };
            }
            (Some(peer), Some(Signal::TestAcceptance(acceptance))) if answers => {
                let congestion = convert::congestion(acceptance.congestion_response());
                return tester.accept(now, peer, owner, congestion, outputs);
            }
            (Some(peer), Some(Signal::TestRefusal(_))) if answers => {
                return tester.refuse(now, peer, outputs);
            }
            (Some(peer), Some(Signal::TestTerminationRequest(_))) => {
                // The test may have ended, and another begun, while this was on its way.
                if tester.owner(peer) == Some(owner) {
                    tester.terminate(now, peer, outputs);
                }
                return;
            }
            (None, _) => "a point code has 24 bits at most",
            (_, None) => "a request needs a signal",
            (_, Some(Signal::Bind(_))) => "only the first request can be bind",
            (_, Some(_)) => "this stream does not take incoming tests",
        };
        self.unbind(controller, Some(Status::invalid_argument(problem)));
    }
}
