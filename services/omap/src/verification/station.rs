//! The task that drives one point's OMAP, and follows its routing table.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use ss7lab_lab::{Point, Service};
use ss7lab_omap_protocol::{Answer, Event, Omap, Order, Outcome, Request, Settings, Sink, Subject};
use ss7lab_proto::network::v1::route_table_service_client::RouteTableServiceClient;
use ss7lab_proto::network::v1::watch_route_table_response::News;
use ss7lab_proto::network::v1::{Relation, WatchRouteTableRequest, WatchRouteTableResponse};
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::point_state::State;
use ss7lab_proto::tcap::v1::tcap_service_client::TcapServiceClient;
use ss7lab_proto::tcap::v1::{self as tcap, BindRequest, BindResponse, Binding, Indication};
use ss7lab_runtime::{Alarm, Context, Inbox, MAX_ANSWER, Need, Upstream, UpstreamEvent, now};
use ss7lab_types::{PointCode, Time};
use tokio::sync::oneshot;

use super::tables::PointTables;
use super::{Cause, primitives};
use crate::management::{Management, Site};

/// While its services are this new, a test waits for its links to come up.
const YOUTH: Duration = Duration::from_secs(5);
const MOST_IN_A_REQUEST: usize = 128;

pub(crate) struct Station {
    management: Arc<Management>,
    site: Arc<Site>,
    omap: Omap,
    tables: PointTables,
    outputs: Outputs,
    /// Bound once there is a table to answer from.
    tcap: Option<Upstream<BindRequest, BindResponse>>,
    /// When the last of the services that a test needs came, or came back.
    whole_since: Time,
    initiators: HashMap<Subject, oneshot::Sender<Outcome>>,
}

struct Outputs {
    ssn: u8,
    requests: Vec<tcap::Request>,
    events: Vec<Event>,
}

impl Sink for Outputs {
    fn request(&mut self, dialogue_id: u64, request: Request) {
        let primitive = Some(primitives::request(request, self.ssn));
        self.requests.push(tcap::Request { dialogue_id, primitive });
    }

    fn event(&mut self, event: Event) {
        self.events.push(event);
    }
}

pub(super) struct Started {
    /// It is dropped if one of the lab's services is lost.
    pub(super) outcome: oneshot::Receiver<Outcome>,
    /// The relation under test, if it is closed.
    pub(super) closed: Option<Relation>,
}

fn new_omap(point: &Point) -> Omap {
    Omap::new(Settings {
        variant: point.variant,
        pc: point.pc,
        stp: point.stp,
        hop_time: point.omap.hop_time,
        max_tests: point.omap.max_tests,
        mate: point.omap.mate,
        subsystems: point.sccp.subsystems.clone(),
    })
}

fn pc(value: u32) -> PointCode {
    PointCode::from_low_bits(value.into(), PointCode::MAX_BITS)
}

fn watch_table(context: &Context, point: &Point) -> Upstream<(), WatchRouteTableResponse> {
    let channel = context.mesh.channel(Service::Network, Some(&point.name));
    let request = WatchRouteTableRequest { point: point.name.clone() };
    Upstream::new(format!("the routing table of point {}", point.name), (), move |_| {
        let (client, request) = (RouteTableServiceClient::new(channel.clone()), request.clone());
        let mut client = client.max_decoding_message_size(MAX_ANSWER);
        async move { client.watch_route_table(request).await }
    })
}

fn bind(context: &Context, point: &Point) -> Upstream<BindRequest, BindResponse> {
    let channel = context.mesh.channel(Service::Tcap, Some(&point.name));
    // Beyond T1 for the highest threshold that a peer can send.
    let dialogue_timeout = (point.omap.hop_time * 258).try_into().ok();
    let binding =
        Binding { point: point.name.clone(), ssn: point.omap.ssn.into(), dialogue_timeout };
    let first = BindRequest { binding: Some(binding), requests: Vec::new() };
    Upstream::new(format!("OMAP of point {}", point.name), first, move |requests| {
        let mut client = TcapServiceClient::new(channel.clone());
        async move { client.bind(requests).await }
    })
}

impl Station {
    pub(crate) fn spawn(management: &Arc<Management>, site: &Arc<Site>, inbox: Inbox<Self>) {
        let context = management.context();
        let [network, mut tcap] = [Service::Network, Service::Tcap].map(|it| context.needs.add(it));
        tcap.set_met(!site.lab.omap.enabled);
        context.spawn(Self::run(management.clone(), site.clone(), inbox, [network, tcap]));
    }

    async fn run(
        management: Arc<Management>,
        site: Arc<Site>,
        mut inbox: Inbox<Self>,
        [mut network, mut tcap]: [Need; 2],
    ) {
        let (mut table, mut alarm) =
            (watch_table(management.context(), &site.lab), Alarm::default());
        let mut this = Self {
            omap: new_omap(&site.lab),
            tables: PointTables::new(&site.lab),
            outputs: Outputs { ssn: site.lab.omap.ssn, requests: Vec::new(), events: Vec::new() },
            tcap: None,
            whole_since: now(),
            initiators: HashMap::new(),
            management,
            site,
        };
        loop {
            tokio::select! {
                event = table.next() => this.handle_network(network.follow(event)),
                Some(event) = async { Some(this.tcap.as_mut()?.next().await) } => {
                    this.handle_tcap(tcap.follow(event));
                }
                question = inbox.next() => question(&mut this),
                () = alarm.until(this.omap.deadline()) => this.omap.handle_deadline(now(), &mut this.outputs),
            }
            this.flush();
        }
    }

    /// `None` if the test has to wait.
    pub(super) fn start(&mut self, order: Order) -> Option<Started> {
        let (sender, outcome) = oneshot::channel();
        if self.site.services.borrow().can_test().is_err() {
            return Some(Started { outcome, closed: None });
        }
        if now() - self.whole_since < YOUTH && !self.tables.all_are_accessible() {
            return None;
        }
        self.omap.start(now(), order, &self.tables, &mut self.outputs).ok()?;
        self.initiators.insert(order.subject, sender);
        let closed = match order.subject {
            Subject::Destination(destination) => self.tables.closed(destination).cloned(),
            Subject::Title(_) | Subject::Circuit { .. } => None,
        };
        Some(Started { outcome, closed })
    }

    /// Gives up the tests whose outcome nobody waits for.
    pub(super) fn cancel_abandoned(&mut self) {
        for (subject, _) in self.initiators.extract_if(|_, sender| sender.is_closed()) {
            self.omap.cancel(subject, &mut self.outputs);
        }
    }

    fn handle_network(&mut self, event: UpstreamEvent<WatchRouteTableResponse>) {
        let point = &self.site.lab;
        match event {
            UpstreamEvent::Reply(WatchRouteTableResponse { news: Some(News::Table(table)) }) => {
                let table = Arc::new(table);
                self.tables.set_routes(point, table.clone());
                if self.site.services.borrow().table.is_err() {
                    self.whole_since = now();
                }
                self.site.services.send_modify(|services| services.table = Ok(table));
                if self.tcap.is_none() && point.omap.enabled {
                    self.tcap = Some(bind(self.management.context(), point));
                }
            }
            UpstreamEvent::Reply(WatchRouteTableResponse {
                news: Some(News::UnknownDestination(message)),
            }) => {
                let label = (pc(message.opc), pc(message.dpc));
                self.omap.handle_unknown_destination(now(), label, &self.tables, &mut self.outputs);
            }
            UpstreamEvent::Reply(WatchRouteTableResponse {
                news: Some(News::LinkServiceAbsence(reason)),
            }) => {
                let link = if reason.is_empty() { Ok(()) } else { Err(reason) };
                self.site.services.send_modify(|services| services.link = link);
                self.whole_since = now();
                self.interrupt();
            }
            UpstreamEvent::Lost(reason) => {
                self.site.services.send_modify(|it| (it.table, it.link) = (Err(reason), Ok(())));
                self.interrupt();
            }
            UpstreamEvent::Reply(_) | UpstreamEvent::Room => {}
        }
    }

    /// What the lab loses must not be blamed on the network.
    fn interrupt(&mut self) {
        for (subject, _) in self.initiators.drain() {
            self.omap.cancel(subject, &mut self.outputs);
        }
    }

    fn handle_tcap(&mut self, event: UpstreamEvent<BindResponse>) {
        match event {
            UpstreamEvent::Reply(response) => {
                let now = now();
                response.indications.iter().for_each(|indication| self.handle(now, indication));
            }
            UpstreamEvent::Lost(reason) => {
                self.site.services.send_modify(|services| services.tcap = Err(reason));
                self.omap = new_omap(&self.site.lab);
                self.initiators.clear();
                self.tables.accessible.clear();
            }
            UpstreamEvent::Room => {}
        }
    }

    fn handle(&mut self, now: Time, indication: &Indication) {
        let (Self { omap, tables, outputs, .. }, dialogue) = (&mut *self, indication.dialogue_id);
        let answer = match &indication.primitive {
            Some(Primitive::TcBegin(begin) | Primitive::TcUni(begin)) => {
                let invoke = primitives::invoke(&begin.components);
                return omap.handle_begin(now, (dialogue, pc(begin.opc)), invoke, tables, outputs);
            }
            Some(Primitive::TcContinue(next)) => {
                let Some(answer) = primitives::answer(&next.components) else { return };
                outputs.request(dialogue, Request::End(None));
                answer
            }
            Some(Primitive::TcEnd(end)) => {
                primitives::answer(&end.components).unwrap_or(Answer::Invalid)
            }
            Some(Primitive::TcUAbort(_) | Primitive::TcPAbort(_)) => Answer::Invalid,
            Some(Primitive::TcNotice(_)) => Answer::Returned,
            Some(Primitive::Refused(_)) => Answer::Refused,
            Some(Primitive::NPcstate(point)) => {
                match point.state() {
                    State::Accessible => tables.accessible.insert(point.pc),
                    State::Inaccessible | State::SccpUnavailable => {
                        tables.accessible.remove(&point.pc)
                    }
                    State::Congested | State::Unspecified => false,
                };
                return;
            }
            Some(Primitive::Bound(_)) => {
                self.whole_since = now;
                return self.site.services.send_modify(|services| services.tcap = Ok(()));
            }
            Some(Primitive::TcLCancel(_) | Primitive::NState(_) | Primitive::NCoord(_)) | None => {
                return;
            }
        };
        omap.handle_answer(now, dialogue, answer, tables, outputs);
    }

    fn flush(&mut self) {
        let mut requests = self.outputs.requests.drain(..).peekable();
        while let Some(tcap) = requests.peek().and(self.tcap.as_ref()) {
            let requests = requests.by_ref().take(MOST_IN_A_REQUEST).collect();
            tcap.send(BindRequest { binding: None, requests });
        }
        let point = &self.site.lab.name;
        for event in self.outputs.events.drain(..) {
            match event {
                Event::Finished(outcome) => {
                    if let Some(initiator) = self.initiators.remove(&outcome.subject) {
                        // Its run may just have been stopped.
                        let _ = initiator.send(outcome);
                    }
                }
                Event::Stopped { initiator, finding } => {
                    tracing::warn!(point, "a test by {initiator} stopped here: {}", finding.detail);
                }
                Event::Reported { from, findings } => {
                    let details = Vec::from_iter(findings.into_iter().take(8).map(|it| it.detail));
                    tracing::warn!(point, "{from} reports, for no test: {}", details.join("; "));
                }
                Event::Unexpected { from, destination } => {
                    tracing::warn!(point, "{from} has no route for our messages to {destination}");
                    let (management, site) = (self.management.clone(), self.site.clone());
                    let test = management.verify(site, destination, Cause::UnexpectedMrvr);
                    self.management.context().spawn_graceful(test);
                }
            }
        }
    }
}
