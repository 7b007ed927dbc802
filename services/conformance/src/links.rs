//! The real world of a bench that is a level 3: the link service's MTP2 and M2PA links, and orders.

use std::collections::VecDeque;
use std::time::Duration;

use futures_util::future::select_all;
use futures_util::stream::{self, StreamExt};
use ss7lab_engine::{
    BoxFuture, Control, Event, Heard, Indication, Line, Order, Script, Seconds, World,
};
use ss7lab_hdlc::Rate;
use ss7lab_lab::{DataLink, Link, Point, Protocol, Service};
use ss7lab_proto::link::v1::level2_order::Kind as Level2;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::{
    AttachRequest, AttachResponse, BenchRequest, BenchResponse, Faults, Level2Order,
    LinkIndication, LinkRequest, LinkState, LinkStatus, OperatorOrder, OrderLinkRequest, Retrieve,
    SetFaultsRequest, faults, link_indication, link_request,
};
use ss7lab_runtime::{Alarm, Channel, Upstream, UpstreamEvent, now};
use ss7lab_types::{Batch, Time, Units};
use tonic::{Status, Streaming};

use crate::lines::{CONNECT_PATIENCE, Reach, wire};
use crate::orders::Orders;

/// The bench wakes at least this often, to see whether it is being held up.
const TICK: Duration = Duration::from_millis(10);
/// A started link gives any other reason while it has no data link.
const ALIGNING: &str = "aligning";

pub(crate) struct Links<O> {
    points: Vec<Attached>,
    links: Vec<BenchLink>,
    orders: Orders<O>,
    latency: Duration,
    lateness: Duration,
    alarm: Alarm,
    /// Some are calls, so each waits for those before it.
    commands: VecDeque<(usize, Command)>,
    events: VecDeque<(Time, Event)>,
}

enum Command {
    Control(Control),
    Play(Script),
}

struct Attached {
    name: String,
    client: LinkServiceClient<Channel>,
    stream: Upstream<AttachRequest, AttachResponse>,
    /// The bench's number for its first link.
    first: usize,
}

struct BenchLink {
    point: usize,
    name: String,
    bit_stream: Option<Rate>,
    /// The latest, or `None` from a start until its answer.
    status: Option<LinkStatus>,
    retrieved: Vec<Vec<u8>>,
    /// While a script has the data link.
    takeover: Option<Streaming<BenchResponse>>,
}

impl BenchLink {
    fn new(point: usize, link: &Link) -> Self {
        let bit_stream = match &link.protocol {
            Protocol::Mtp2(mtp2) if mtp2.data_link == DataLink::Bits => Some(mtp2.rate),
            _ => None,
        };
        let (name, status) = (link.name.clone(), Some(LinkStatus::default()));
        Self { point, name, bit_stream, status, retrieved: Vec::new(), takeover: None }
    }

    fn is(&self, state: LinkState) -> bool {
        self.status.as_ref().is_some_and(|status| status.state() == state)
    }

    fn reason(&self) -> &str {
        self.status.as_ref().map_or("it does not start", |status| &status.reason)
    }

    fn follow(&mut self, status: LinkStatus) -> Option<Indication> {
        if self.status.is_none() && status.state() != LinkState::Aligning {
            return None;
        }
        let status = self.status.insert(status);
        match status.state() {
            LinkState::Up => Some(Indication::InService),
            LinkState::Down => {
                Some(Indication::OutOfService { bsnt: status.bsnt, reason: status.reason.clone() })
            }
            _ => None,
        }
    }
}

impl<O: Order> Links<O> {
    /// The bench numbers the links through all the points. Returns once one reaches the equipment,
    /// since the others may do so only in some configuration.
    pub(crate) async fn connect(reach: Reach<O>, points: &[Point]) -> Result<Self, Status> {
        let Reach { mesh, orders, latency } = reach;
        let (mut attached, mut links) = (Vec::new(), Vec::new());
        for (position, point) in points.iter().enumerate() {
            let client = LinkServiceClient::new(mesh.channel(Service::Link, Some(&point.name)));
            attached.push(Attached::new(client, point, links.len()));
            links.extend(point.links().map(|(_, link)| BenchLink::new(position, link)));
        }
        let mut this = Self {
            points: attached,
            links,
            orders,
            latency,
            lateness: Duration::ZERO,
            alarm: Alarm::default(),
            commands: VecDeque::new(),
            events: VecDeque::new(),
        };
        let all_down = |links: &[BenchLink]| links.iter().all(|link| link.is(LinkState::Down));
        this.await_links(None, all_down).await?;
        this.await_links(Some(Control::Start), |links| {
            links.iter().any(|link| link.reason() == ALIGNING)
        })
        .await?;
        this.await_links(Some(Control::Stop), all_down).await?;
        this.events.clear();
        Ok(this)
    }

    async fn await_links(
        &mut self,
        control: Option<Control>,
        are_ready: impl Fn(&[BenchLink]) -> bool,
    ) -> Result<(), Status> {
        for link in 0..self.links.len() {
            control.iter().for_each(|control| self.control(link, control.clone()));
        }
        self.obey().await;
        let deadline = now() + CONNECT_PATIENCE;
        while !are_ready(&self.links) {
            if now() > deadline {
                let (link, patience) = (&self.links[0], Seconds(CONNECT_PATIENCE));
                let (name, point, cause) =
                    (&link.name, &self.points[link.point].name, link.reason());
                return Err(Status::unavailable(format!(
                    "no link reached the equipment in {patience}; link {name} of point {point}: {cause}"
                )));
            }
            self.gather(deadline).await;
        }
        Ok(())
    }

    async fn obey(&mut self) {
        while let Some((link, command)) = self.commands.pop_front() {
            if let Err(status) = self.carry_out(link, command).await {
                self.lose(link, status.message().into());
            }
        }
    }

    async fn carry_out(&mut self, number: usize, command: Command) -> Result<(), Status> {
        use OperatorOrder::{Busy, BusyCeases, Outage, OutageCeases};
        let link = &mut self.links[number];
        let point = &mut self.points[link.point];
        match command {
            Command::Play(script) => link.takeover = Some(point.take_over(link, script).await?),
            Command::Control(Control::Send(message)) => {
                let mut batch = Batch::default();
                batch.push(&message);
                point.request(number, link_request::Kind::Units(batch.take()));
            }
            Command::Control(Control::Start) => {
                (link.takeover, link.status) = (None, None);
                point.order(number, Level2::Emergency);
                point.order(number, Level2::Start);
            }
            Command::Control(Control::Stop) => point.order(number, Level2::Stop),
            Command::Control(Control::Retrieve(fsnc)) => {
                link.takeover = None;
                point.request(number, link_request::Kind::Retrieve(Retrieve { fsnc }));
            }
            Command::Control(Control::Outage(true)) => point.hold(link, Outage).await?,
            Command::Control(Control::Outage(false)) => {
                point.hold(link, OutageCeases).await?;
                point.order(number, Level2::FlushBuffers);
            }
            Command::Control(Control::Busy(true)) => point.hold(link, Busy).await?,
            Command::Control(Control::Busy(false)) => point.hold(link, BusyCeases).await?,
            Command::Control(Control::Delay(delay)) => point.delay(link, delay).await?,
        }
        Ok(())
    }

    fn lose(&mut self, link: usize, cause: String) {
        self.events.push_back((now(), Event::Heard { link, heard: Heard::Lost(cause) }));
    }

    async fn gather(&mut self, until: Time) {
        let wake = until.max(now()).min(now() + TICK);
        let news = select_all(self.points.iter_mut().map(|point| Box::pin(point.stream.next())));
        let news = async {
            let (news, point, _) = news.await;
            (news, point)
        };
        tokio::select! {
            biased;
            ended = self.orders.ended() => self.events.extend(ended.map(|event| (now(), event))),
            (news, point) = news => self.take(point, news),
            () = self.alarm.until(Some(wake)) => {}
        }
        self.lateness = self.lateness.max(now() - wake);
    }

    fn take(&mut self, point: usize, news: UpstreamEvent<AttachResponse>) {
        let first = self.points[point].first;
        match news {
            UpstreamEvent::Reply(response) => {
                for LinkIndication { link, kind } in response.indications {
                    kind.into_iter().for_each(|kind| self.indicate(first + link as usize, kind));
                }
            }
            UpstreamEvent::Room => {}
            UpstreamEvent::Lost(cause) => self.lose(first, cause),
        }
    }

    fn indicate(&mut self, number: usize, kind: link_indication::Kind) {
        let (link, at) = (&mut self.links[number], now());
        let indication = match kind {
            link_indication::Kind::Units(units) => {
                let heard =
                    |unit: &[u8]| Event::Heard { link: number, heard: Heard::Unit(unit.into()) };
                return self.events.extend(Units::new(&units).map(|unit| (at, heard(unit))));
            }
            link_indication::Kind::Status(status) => {
                if link.is(LinkState::RemoteOutage) {
                    self.points[link.point].order(number, Level2::Continue);
                }
                link.follow(status)
            }
            link_indication::Kind::Retrieved(part) => {
                link.retrieved.extend(Units::new(&part.units).map(Vec::from));
                part.last.then(|| Indication::Retrieved(std::mem::take(&mut link.retrieved)))
            }
            _ => None,
        };
        let event = |indication| (at, Event::Indicated { link: number, indication });
        self.events.extend(indication.map(event));
    }
}

impl Attached {
    fn new(client: LinkServiceClient<Channel>, point: &Point, first: usize) -> Self {
        let (name, caller) = (point.name.clone(), client.clone());
        let links = point.links().map(|(_, link)| link.name.clone()).collect();
        let request = AttachRequest { point: name.clone(), links, requests: Vec::new() };
        let stream = Upstream::new(format!("the bench's point {name}"), request, move |requests| {
            let mut client = caller.clone();
            async move { client.attach(requests).await }
        });
        Self { name, client, stream, first }
    }

    fn request(&self, number: usize, kind: link_request::Kind) {
        let request = LinkRequest { link: (number - self.first) as u32, kind: Some(kind) };
        self.stream.send(AttachRequest { requests: vec![request], ..AttachRequest::default() });
    }

    fn order(&self, number: usize, kind: Level2) {
        self.request(number, link_request::Kind::Order(Level2Order { kind: kind.into() }));
    }

    async fn hold(&mut self, link: &mut BenchLink, order: OperatorOrder) -> Result<(), Status> {
        let (point, link) = (self.name.clone(), link.name.clone());
        self.client
            .order_link(OrderLinkRequest { point, link, order: order.into() })
            .await
            .map(drop)
    }

    async fn delay(&mut self, link: &mut BenchLink, delay: Duration) -> Result<(), Status> {
        let (delay, direction) = (delay.try_into().ok(), faults::Direction::Sent.into());
        let faults = Some(Faults { delay, direction, ..Faults::default() });
        let (point, link) = (self.name.clone(), link.name.clone());
        self.client.set_faults(SetFaultsRequest { point, link, faults }).await.map(drop)
    }

    async fn take_over(
        &mut self,
        link: &mut BenchLink,
        script: Script,
    ) -> Result<Streaming<BenchResponse>, Status> {
        let (point, link) = (self.name.clone(), link.name.clone());
        let first = BenchRequest { point, link, scripts: vec![wire::script(script)] };
        let requests = stream::iter([first]).chain(stream::pending());
        Ok(self.client.bench(requests).await?.into_inner())
    }
}

impl<O: Order> World<O> for Links<O> {
    fn now(&self) -> Time {
        now()
    }

    fn line(&self, link: usize) -> Line {
        Line { bit_stream: self.links[link].bit_stream, error: self.latency + self.lateness }
    }

    fn take_lateness(&mut self) -> Duration {
        std::mem::take(&mut self.lateness)
    }

    fn play(&mut self, link: usize, script: Script) {
        self.commands.push_back((link, Command::Play(script)));
    }

    fn control(&mut self, link: usize, control: Control) {
        self.commands.push_back((link, Command::Control(control)));
    }

    fn order(&mut self, order: O) {
        self.events.retain(|(_, event)| !matches!(event, Event::Observed(_) | Event::Ordered(_)));
        self.orders.begin(&order);
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(async move {
            self.obey().await;
            while self.events.is_empty() {
                self.gather(until).await;
                if now() >= until {
                    break;
                }
            }
            self.events.pop_front()
        })
    }
}
