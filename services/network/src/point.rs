//! The task that drives one point's level 3.

use ss7lab_lab as lab;
use ss7lab_mtp3::{
    Event, Indication, Level2Order, Level3, Notice, Order, Progress, Refusal, Retrieved, Sink,
    Taking,
};
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::{AttachResponse, LinkIndication};
use ss7lab_proto::measure::v1::ReadTotalsResponse;
use ss7lab_proto::network::v1::{self as api, BindRequest, BindResponse};
use ss7lab_runtime::{Alarm, Callers, Context, Feed, Inbox, Responses, UpstreamEvent, now};
use ss7lab_types::{Batch, Message, ServiceIndicator, Time, Units};
use tokio::sync::oneshot;
use tonic::{Status, Streaming};

use crate::events::Events;
use crate::links::Links;
use crate::orders::{self, Pending};
use crate::ports::{Ports, Sender};
use crate::route_table::{Revision, Table};
use crate::users::Users;
use crate::{config, level2, notice, status, transfers};

pub(crate) type Handle = ss7lab_runtime::Handle<Point>;

pub(crate) struct Point {
    lab: lab::Point,
    pub(crate) level3: Level3,
    pub(crate) table: Table,
    pub(crate) feed: Feed,
    pub(crate) outputs: Outputs,
    /// Served only while the links have room.
    pub(crate) port_traffic: Handle,
    requests: Callers<ServiceIndicator, BindRequest>,
    events: Events,
    pending: Vec<Pending>,
}

pub(crate) struct Outputs {
    links: Links,
    users: Users,
    pub(crate) ports: Ports,
    events: Vec<Event>,
}

impl Sink for Outputs {
    #[inline]
    fn batch(&mut self, link: usize) -> &mut Batch {
        self.links.batch(link)
    }

    fn notify(&mut self, link: usize, notice: Notice) {
        self.links.notify(link, notice::to_api(notice));
    }

    fn order(&mut self, link: usize, order: Level2Order) {
        self.links.order(link, level2::request(order));
    }

    #[inline]
    fn deliver(&mut self, message: Message<'_>) -> bool {
        self.users.deliver(message)
    }

    fn indicate(&mut self, indication: Indication<'_>) {
        self.ports.indicate(&indication, self.users.link_service_lost);
        self.users.indicate(indication);
    }

    fn report(&mut self, event: Event) {
        self.events.push(event);
    }

    fn offer(&mut self, link: usize, message: Message<'_>) -> Taking {
        self.ports.offer(link, message)
    }

    fn give_back(&mut self, message: Message<'_>) -> bool {
        self.ports.give_back(message)
    }
}

pub(crate) fn start(context: &Context, lab: &lab::Point, events: Events) -> Handle {
    let links = Links::attach(context, lab);
    let (users, ports) = (Users::default(), Ports::default());
    let (port_traffic, port_inbox) = Handle::new();
    let point = Point {
        lab: lab.clone(),
        level3: Level3::new(config::of(lab)),
        table: Table::new(lab),
        feed: Feed::default(),
        outputs: Outputs { links, users, ports, events: Vec::new() },
        port_traffic,
        requests: Callers::default(),
        events,
        pending: Vec::new(),
    };
    let (handle, inbox) = Handle::new();
    context.at(&lab.name).spawn(point.run(inbox, port_inbox));
    handle
}

impl Point {
    async fn run(mut self, mut inbox: Inbox<Self>, mut port_inbox: Inbox<Self>) {
        let mut alarm = Alarm::default();
        loop {
            let has_room = !self.outputs.links.is_full();
            let deadline = self.level3.deadline().into_iter().chain(self.outputs.users.deadline());
            tokio::select! {
                event = self.outputs.links.next() => match event {
                    UpstreamEvent::Reply(response) => self.handle_links(now(), response),
                    UpstreamEvent::Lost(reason) => self.lose_links(now(), &reason),
                    UpstreamEvent::Room => {}
                },
                (user, request) = self.requests.next(), if has_room => match request {
                    Ok(request) => self.handle_request(now(), user, request),
                    Err(error) => self.unbind(user, error),
                },
                send = port_inbox.next(), if has_room => send(&mut self),
                question = inbox.next() => question(&mut self),
                () = alarm.until(deadline.min()) => self.level3.handle_deadline(now(), &mut self.outputs),
            }
            self.outputs.links.flush();
            self.outputs.ports.flush();
            while let Some(gone) = self.outputs.users.flush() {
                self.unbind(gone, None);
            }
            self.feed.publish(self.level3.meter_mut());
            for event in self.outputs.events.drain(..) {
                orders::settle(&mut self.pending, &self.level3, &event);
                self.table.note(&event);
                self.events.publish(&self.lab.name, &self.level3, event);
            }
        }
    }

    fn handle_links(&mut self, now: Time, response: AttachResponse) {
        let Self { level3, outputs, table, .. } = self;
        level3.set_time(now);
        if std::mem::take(&mut outputs.users.link_service_lost) {
            table.note_absence("");
        }
        for LinkIndication { link, kind } in response.indications {
            let link = link as usize;
            match kind {
                Some(Kind::Units(units)) => {
                    Units::new(&units).for_each(|unit| level3.receive(now, link, unit, outputs));
                }
                Some(Kind::Notice(received)) => {
                    if let Some(notice) = notice::from_api(received) {
                        level3.handle_notice(now, link, notice, outputs);
                    }
                }
                Some(Kind::Status(status)) => {
                    level3.set_link_state(now, link, level2::state(status), outputs);
                }
                Some(Kind::CongestionLevel(level)) => {
                    level3.set_link_congestion(link, level.try_into().unwrap_or(u8::MAX), outputs);
                }
                Some(Kind::Returned(returned)) => {
                    let cause = level2::discard(returned.cause());
                    Units::new(&returned.units)
                        .for_each(|unit| level3.returned(link, cause, unit, outputs));
                }
                Some(Kind::Retrieved(part)) => {
                    let part = Retrieved {
                        units: &part.units,
                        last: part.last,
                        unreasonable_fsnc: part.unreasonable_fsnc,
                        abandoned: part.abandoned,
                    };
                    level3.retrieved(now, link, part, outputs);
                }
                None => {}
            }
        }
    }

    /// To level 3, a lost link service is failed links.
    fn lose_links(&mut self, now: Time, reason: &str) {
        self.outputs.users.link_service_lost = true;
        let reason = format!("no link service: {reason}");
        self.table.note_absence(&reason);
        self.level3.lose_links(now, &reason, &mut self.outputs);
    }

    pub(crate) fn bind(
        &mut self,
        user: ServiceIndicator,
        packed: bool,
        first: BindRequest,
        requests: Streaming<BindRequest>,
    ) -> Result<Responses<BindResponse>, Status> {
        let bound = api::Bound {
            pc: self.lab.pc.value(),
            destinations: status::destinations(&self.level3),
        };
        let responses = self.outputs.users.bind(user, packed, bound).ok_or_else(|| {
            let point = &self.lab.name;
            Status::already_exists(format!("service indicator {user} of point {point} has a user"))
        })?;
        self.level3.set_bound(user, true);
        self.requests.insert(user, Some(first), requests);
        Ok(responses)
    }

    fn unbind(&mut self, user: ServiceIndicator, error: Option<Status>) {
        if let Some(status) = error {
            self.outputs.users.fail(user, status);
        }
        self.level3.set_bound(user, false);
        self.outputs.users.unbind(user);
        self.requests.remove(&user);
    }

    fn handle_request(&mut self, now: Time, user: ServiceIndicator, request: BindRequest) {
        self.outputs.ports.sender = Sender::UserPart;
        match transfers::check(&request, self.level3.config().dialect().label()) {
            Ok(()) => transfers::messages(user, &request).for_each(|message| {
                self.level3.transfer(now, message, &mut self.outputs);
            }),
            Err(status) => self.unbind(user, Some(status)),
        }
    }

    pub(crate) fn replace_routes(&mut self, revision: Revision) {
        self.level3.replace_routes(now(), self.table.replace(revision), &mut self.outputs);
    }

    pub(crate) fn reading(&mut self, distribution: Option<bool>) -> ReadTotalsResponse {
        if let Some(counts) = distribution {
            self.level3.count_flows(counts);
        }
        self.feed.reading(self.level3.totals(now()))
    }

    pub(crate) fn status(&self) -> api::Point {
        status::point(&self.lab, &self.level3)
    }

    pub(crate) fn explain(&self, dpc: u32, sls: u32) -> Result<api::ExplainRouteResponse, Status> {
        status::route(&self.lab, &self.level3, dpc, sls)
    }

    pub(crate) fn order(
        &mut self,
        name: &str,
        order: Order,
    ) -> Result<oneshot::Receiver<api::ManageLinkResponse>, Status> {
        let links = self.level3.links();
        let link = links.iter().position(|link| link.name == name).ok_or_else(|| {
            let names: Vec<_> = links.iter().take(32).map(|link| link.name.as_str()).collect();
            let (point, names) = (&self.lab.name, names.join(", "));
            Status::not_found(format!("point {point} has no link {name:?}: it has [{names}]"))
        })?;
        let (answer, answered) = oneshot::channel();
        let pending = Pending { link, order, answer };
        match self.level3.order(now(), link, order, &mut self.outputs) {
            Ok(Progress::Pending) => self.pending.push(pending),
            Ok(Progress::Done) => pending.finish(&self.level3, None),
            Err(refusal @ Refusal::NotManaged) => {
                return Err(Status::invalid_argument(format!("{name} is an M3UA link: {refusal}")));
            }
            Err(refusal) => pending.finish(&self.level3, Some(refusal.to_string())),
        }
        Ok(answered)
    }
}
