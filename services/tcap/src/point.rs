//! The task that drives one point's SCCP and TCAP.

use std::time::Duration;

use bytes::Bytes;
use ss7lab_lab as lab;
use ss7lab_proto::measure::v1::ReadTotalsResponse;
use ss7lab_proto::network::v1::bind_response::Indication as Mtp;
use ss7lab_proto::network::v1::status::Cause;
use ss7lab_proto::tcap::v1::coordination::Step;
use ss7lab_proto::tcap::v1::translate_response::Destination;
use ss7lab_proto::tcap::v1::{self as api, TranslateResponse, indication, request};
use ss7lab_runtime::{
    Alarm, Callers, Context, Feed, Handle, Inbox, Need, Responses, UpstreamEvent, UserPart, now,
};
use ss7lab_sccp::{Event, Gauge, MtpEvent, SERVICE_INDICATOR, Translation};
use ss7lab_tcap::{DialogueId, Indication, Node, Settings, Sink};
use ss7lab_types::{Message, PointCode, Time, Units, Variant};
use tonic::{Status, Streaming};

use crate::encoded::{self, Requests};
use crate::indications::{self, Told};
use crate::requests::{self, Parts, text};
use crate::status;
use crate::users::Users;

/// For the aborts of a stopping service to leave.
const LINGER: Duration = Duration::from_millis(300);

pub(crate) struct Point {
    node: Node,
    outputs: Outputs,
    requests: Callers<u8, Requests>,
    variant: Variant,
    bound: api::Bound,
    /// Why there is no network service, if there is none.
    unbound: Option<String>,
    missed: u64,
    gauge: Gauge,
    pub(crate) feed: Feed,
}

struct Outputs {
    mtp: UserPart,
    users: Users,
}

impl Sink for Outputs {
    fn transfer(&mut self, dpc: PointCode, sls: u8, data: &[u8]) {
        self.mtp.transfer(dpc, sls, 0, data);
    }

    fn indicate(&mut self, ssn: u8, dialogue: DialogueId, indication: Indication<'_>) {
        match indications::told(indication) {
            Told::Primitive(primitive) => self.users.tell(ssn, dialogue.0, primitive),
            Told::Component(component) => self.users.append(ssn, component),
        }
    }

    fn event(&mut self, event: Event) {
        match indications::event(event) {
            (Some(ssn), primitive) => self.users.tell(ssn, 0, primitive),
            (None, primitive) => self.users.tell_all(&primitive),
        }
    }

    fn is_busy(&self, ssn: u8) -> bool {
        self.users.is_busy(ssn)
    }
}

pub(crate) fn start(context: &Context, lab: &lab::Point) -> Handle<Point> {
    let lab::Tcap { max_dialogues, dialogue_timeout, reject_timeout } = lab.tcap;
    let first_transaction = rand::random();
    let settings = Settings { max_dialogues, dialogue_timeout, reject_timeout, first_transaction };
    let point = Point {
        node: Node::new(lab.sccp.clone(), settings),
        outputs: Outputs {
            mtp: UserPart::bind(context, lab, SERVICE_INDICATOR),
            users: Users::default(),
        },
        requests: Callers::default(),
        variant: lab.variant,
        bound: api::Bound {
            pc: lab.pc.value(),
            variant: lab.variant.to_string(),
            pc_format: lab.pc_format.to_string(),
        },
        unbound: Some("it has not been reached yet".into()),
        missed: 0,
        gauge: Gauge::default(),
        feed: Feed::default(),
    };
    let (handle, inbox) = Handle::new();
    let network = context.needs.add(lab::Service::Network);
    context.at(&lab.name).spawn_graceful(point.run(context.clone(), inbox, network));
    handle
}

impl Point {
    async fn run(mut self, context: Context, mut inbox: Inbox<Self>, mut network: Need) {
        let (mut alarm, mut stopping) = (Alarm::default(), std::pin::pin!(context.stopping()));
        loop {
            let has_room = !self.outputs.mtp.is_full();
            let deadline = self.node.deadline().into_iter().chain(self.gauge.deadline()).min();
            tokio::select! {
                event = self.outputs.mtp.next() => match network.follow(event) {
                    UpstreamEvent::Reply(response) => self.handle_mtp(now(), response.indication),
                    UpstreamEvent::Lost(reason) => self.lose_network(now(), reason),
                    UpstreamEvent::Room => {}
                },
                (ssn, batch) = self.requests.next(), if has_room => match batch {
                    Ok(batch) => self.handle_requests(now(), ssn, batch),
                    Err(error) => self.unbind(ssn, error),
                },
                question = inbox.next() => question(&mut self),
                () = alarm.until(deadline) => {
                    self.node.handle_deadline(now(), &mut self.outputs);
                }
                () = &mut stopping => return self.stop().await,
            }
            self.flush();
        }
    }

    fn flush(&mut self) {
        while let Some(stalled) = self.outputs.users.flush() {
            self.unbind(stalled, Some(Status::resource_exhausted("the caller stopped reading")));
        }
        self.outputs.mtp.flush();
        self.gauge.follow(now(), self.node.sccp().counts());
        self.feed.publish(&mut self.gauge.meter);
    }

    async fn stop(mut self) {
        let linger = if self.node.open_dialogues() > 0 { LINGER } else { Duration::ZERO };
        for ssn in self.outputs.users.subsystems() {
            self.unbind(ssn, Some(Status::unavailable("the tcap service is stopping")));
        }
        self.flush();
        tokio::time::sleep(linger).await;
    }

    fn handle_mtp(&mut self, now: Time, indication: Option<Mtp>) {
        let Self { node, outputs, .. } = self;
        let pc = |value: u32| PointCode::from_low_bits(value.into(), PointCode::MAX_BITS);
        let mut tell = |value, event| node.handle_mtp(now, pc(value), event, outputs);
        match indication {
            Some(Mtp::Pause(destination)) => tell(destination.pc, MtpEvent::Pause),
            Some(Mtp::Resume(destination)) => tell(destination.pc, MtpEvent::Resume),
            Some(Mtp::Status(status)) if status.cause() == Cause::Congestion => {
                tell(status.pc, MtpEvent::Congestion);
            }
            Some(Mtp::Status(status)) => tell(status.pc, MtpEvent::UserUnavailable),
            Some(Mtp::Bound(bound)) => {
                self.unbound = None;
                self.gauge.set_failure(now, None);
                let available = bound.destinations.iter().filter(|to| to.available);
                available.for_each(|destination| tell(destination.pc, MtpEvent::Resume));
            }
            Some(Mtp::Transfers(batch)) => {
                for Message { header, data } in Units::new(&batch.packed).messages() {
                    node.receive(now, header.opc, header.sls, data, outputs);
                }
            }
            Some(Mtp::Undelivered(batch)) => {
                for Message { header, data } in Units::new(&batch.packed).messages() {
                    node.undelivered(now, header.dpc, data, outputs);
                }
            }
            Some(Mtp::Missed(missed)) => self.missed += missed.count,
            None => {}
        }
    }

    /// To a user part, a lost network service is MTP-PAUSE.
    fn lose_network(&mut self, now: Time, reason: String) {
        self.gauge.set_failure(now, Some(&reason));
        self.unbound = Some(reason);
        for state in self.node.sccp().states() {
            if let Event::Point { pc, .. } = state {
                self.node.handle_mtp(now, pc, MtpEvent::Pause, &mut self.outputs);
            }
        }
    }

    pub(crate) fn bind(
        &mut self,
        ssn: u8,
        timeout: Option<Duration>,
        first: Requests,
        requests: Streaming<Requests>,
    ) -> Result<Responses<Bytes>, Status> {
        // The last user may have gone without its end being read yet.
        self.flush();
        let taken = || Status::already_exists(format!("subsystem {ssn} has a user at this point"));
        let responses = self.outputs.users.add(ssn).ok_or_else(taken)?;
        self.outputs.users.tell(ssn, 0, indication::Primitive::Bound(self.bound.clone()));
        for state in self.node.sccp().states() {
            self.outputs.users.tell(ssn, 0, indications::event(state).1);
        }
        self.node.bind(now(), ssn, timeout, &mut self.outputs);
        self.requests.insert(ssn, Some(first), requests);
        Ok(responses)
    }

    fn unbind(&mut self, ssn: u8, error: Option<Status>) {
        self.requests.remove(&ssn);
        self.outputs.users.remove(ssn, error);
        self.node.unbind(now(), ssn, &mut self.outputs);
    }

    fn handle_requests(&mut self, now: Time, ssn: u8, batch: Requests) {
        if batch.binding.is_some() {
            let error = Status::invalid_argument("only the first request can have a binding");
            return self.unbind(ssn, Some(error));
        }
        for request in batch.requests {
            let request: api::Request = match encoded::decode(request) {
                Ok(request) => request,
                Err(error) => return self.unbind(ssn, Some(error)),
            };
            if let Err(reason) = self.handle_request(now, ssn, &request) {
                let refused = indication::Primitive::Refused(api::Refused { reason });
                self.outputs.users.tell(ssn, request.dialogue_id, refused);
            }
        }
    }

    fn handle_request(&mut self, now: Time, ssn: u8, request: &api::Request) -> Result<(), String> {
        let Self { node, outputs, variant, .. } = self;
        match &request.primitive {
            Some(request::Primitive::NState(state)) => {
                node.set_in_service(now, ssn, state.in_service, outputs);
                Ok(())
            }
            Some(request::Primitive::NCoord(coordination)) => match coordination.step() {
                Step::Request => node.request_withdrawal(now, ssn, outputs).map_err(text),
                Step::Grant => node.grant_withdrawal(now, ssn, outputs).map_err(text),
                Step::Denial | Step::Unspecified => Err("the step is a request or a grant".into()),
            },
            primitive => Parts::of(primitive.as_ref(), *variant)?.lend(
                DialogueId(request.dialogue_id),
                *variant,
                |request| node.request(now, ssn, request, outputs),
            ),
        }
    }

    pub(crate) fn translate(
        &self,
        called: Option<&api::Address>,
    ) -> Result<TranslateResponse, String> {
        let called =
            requests::address(called.ok_or("the called address is missing")?, self.variant)?;
        let sccp = self.node.sccp();
        Ok(match sccp.translate(&called) {
            Ok(Translation { rule, called }) => {
                let destinations = rule.to.iter().map(|&pc| Destination {
                    pc: pc.value(),
                    obstacle: sccp.obstacle(pc, &called).map(indications::failure),
                });
                TranslateResponse {
                    failure: None,
                    called: Some(indications::address(&called)),
                    destinations: destinations.collect(),
                    shared: rule.share,
                }
            }
            Err(cause) => TranslateResponse {
                failure: Some(indications::failure(cause)),
                ..Default::default()
            },
        })
    }

    pub(crate) fn reading(&self) -> ReadTotalsResponse {
        self.feed.reading(self.gauge.totals(now(), self.node.sccp().counts()))
    }

    pub(crate) fn status(&self, name: String) -> api::Point {
        api::Point {
            name,
            pc: self.bound.pc,
            unavailable_reason: self.unbound.clone().unwrap_or_default(),
            bound_ssns: self.outputs.users.subsystems().into_iter().map(u32::from).collect(),
            open_dialogues: self.node.open_dialogues() as u64,
            counts: status::counts(&self.node, self.missed),
            sent_to_backup: status::sent_to_backup(&self.node),
        }
    }
}
