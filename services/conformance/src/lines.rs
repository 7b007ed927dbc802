//! The real world of a bench that makes its own signal units: data links that it has taken over
//! from the link service, and orders.

pub(crate) mod wire;

use std::collections::VecDeque;
use std::time::Duration;

use futures_util::future::select_all;
use ss7lab_engine::{BoxFuture, Event, Heard, Line, Order, Script, Seconds, World};
use ss7lab_hdlc::Rate;
use ss7lab_lab::Service;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::{BenchRequest, BenchResponse};
use ss7lab_runtime::{Mesh, Upstream, UpstreamEvent, now};
use ss7lab_types::Time;
use tonic::Status;

use crate::orders::Orders;

/// For the data links to come up at the start of a run.
pub(crate) const CONNECT_PATIENCE: Duration = Duration::from_secs(10);
/// For the clocks to be compared a few times, and the equipment's first units to come.
const SETTLING: Duration = Duration::from_millis(100);

/// The ways to the equipment.
pub(crate) struct Reach<O> {
    /// Has the services that host the profile's points.
    pub(crate) mesh: Mesh,
    pub(crate) orders: Orders<O>,
    /// The equipment's share of the measuring error.
    pub(crate) latency: Duration,
}

/// An MTP2 link of a profile.
pub(crate) struct LinkName {
    pub(crate) point: String,
    pub(crate) link: String,
}

pub(crate) struct Lines<O> {
    lines: Vec<TakenLine>,
    orders: Orders<O>,
    latency: Duration,
    events: Timeline,
}

/// Events in order of time. A line is read only once all that can be given out has been.
#[derive(Default)]
struct Timeline(VecDeque<(Time, Event)>);

impl Timeline {
    fn insert(&mut self, at: Time, event: Event) {
        self.0.insert(self.0.partition_point(|&(earlier, _)| earlier <= at), (at, event));
    }
}

struct TakenLine {
    position: usize,
    stream: Upstream<BenchRequest, BenchResponse>,
    /// When the line's clock began, by ours. `None` while there is no stream.
    origin: Option<Time>,
    /// All that happened before this has been reported.
    mark: Time,
    unplayed: usize,
    bit_stream: Option<Rate>,
    /// The line's share of the measuring error. It and the next are the greatest since they were taken.
    error: Duration,
    /// How long the line was held up, or its news waited for the bench.
    lateness: Duration,
    /// Why the data link is not there.
    absence: Option<String>,
}

impl<O: Order> Lines<O> {
    /// Returns once every data link is there. The bench knows a link by its position in `links`.
    pub(crate) async fn connect(reach: Reach<O>, links: &[LinkName]) -> Result<Self, Status> {
        let Reach { mesh, orders, latency } = reach;
        let take = |(position, name)| TakenLine::new(&mesh, position, name);
        let lines = links.iter().enumerate().map(take).collect();
        let mut this = Self { lines, orders, latency, events: Timeline::default() };
        let deadline = now() + CONNECT_PATIENCE;
        while let Some((line, cause)) = this.absent() {
            if now() > deadline {
                let (LinkName { point, link }, patience) =
                    (&links[line], Seconds(CONNECT_PATIENCE));
                return Err(Status::unavailable(format!(
                    "link {link} of point {point} did not reach the equipment in {patience}: {cause}"
                )));
            }
            this.gather().await;
        }
        this.events
            .0
            .retain(|(_, event)| !matches!(event, Event::Heard { heard: Heard::Lost(_), .. }));
        let settled = now() + SETTLING;
        while this.horizon() < settled {
            this.gather().await;
        }
        Ok(this)
    }

    fn absent(&self) -> Option<(usize, String)> {
        self.lines.iter().find_map(|line| Some((line.position, line.absence.clone()?)))
    }

    /// All that happened before this is known.
    fn horizon(&self) -> Time {
        self.lines.iter().map(|line| line.mark).min().unwrap_or_else(now)
    }

    /// Safe to cancel.
    async fn gather(&mut self) {
        let news = select_all(self.lines.iter_mut().map(|line| Box::pin(line.stream.next())));
        let news = async {
            let (news, position, _) = news.await;
            (news, position)
        };
        tokio::select! {
            ended = self.orders.ended() => ended.for_each(|event| self.events.insert(now(), event)),
            (news, position) = news => self.lines[position].take(news, &mut self.events),
        }
    }
}

impl TakenLine {
    fn new(mesh: &Mesh, position: usize, LinkName { point, link }: &LinkName) -> Self {
        let client = LinkServiceClient::new(mesh.channel(Service::Link, Some(point)));
        let first = BenchRequest { point: point.clone(), link: link.clone(), scripts: Vec::new() };
        let stream = Upstream::new(format!("the bench's link {link}"), first, move |requests| {
            let mut client = client.clone();
            async move { client.bench(requests).await }
        });
        Self {
            position,
            stream,
            origin: None,
            mark: now(),
            unplayed: 0,
            bit_stream: None,
            error: Duration::ZERO,
            lateness: Duration::ZERO,
            absence: Some("it is not connected".into()),
        }
    }

    fn take(&mut self, news: UpstreamEvent<BenchResponse>, events: &mut Timeline) {
        match news {
            UpstreamEvent::Reply(response) => self.take_response(response, events),
            UpstreamEvent::Room => {}
            UpstreamEvent::Lost(cause) => {
                let link = self.position;
                (self.origin, self.mark, self.absence) = (None, now(), Some(cause.clone()));
                events.insert(self.mark, Event::Heard { link, heard: Heard::Lost(cause) });
                for _ in 0..std::mem::take(&mut self.unplayed) {
                    events.insert(self.mark, Event::Played { link });
                }
            }
        }
    }

    fn take_response(&mut self, response: BenchResponse, events: &mut Timeline) {
        // The response that came quickest tells best how the two clocks stand.
        let origin = Time::from_nanos(now().as_nanos().saturating_sub(response.mark));
        let origin = *self.origin.insert(self.origin.map_or(origin, |best| best.min(origin)));
        let ours = |nanos| (origin + Duration::from_nanos(nanos)).max(self.mark);
        for line_event in response.events {
            let at = ours(line_event.time);
            let Some(event) = wire::event(self.position, line_event) else { continue };
            match &event {
                Event::Played { .. } => self.unplayed = self.unplayed.saturating_sub(1),
                Event::Heard { heard: Heard::Lost(cause), .. } => {
                    self.absence = Some(cause.clone())
                }
                _ => {}
            }
            events.insert(at, event);
        }
        let mark = ours(response.mark);
        self.lateness = self.lateness.max(now() - std::mem::replace(&mut self.mark, mark));
        self.error = self.error.max(Duration::from_nanos(response.error));
        self.bit_stream = wire::rate(response.bit_rate);
        self.absence.take_if(|_| response.connected);
    }
}

impl<O: Order> World<O> for Lines<O> {
    fn now(&self) -> Time {
        now()
    }

    fn line(&self, link: usize) -> Line {
        let line = &self.lines[link];
        Line { bit_stream: line.bit_stream, error: self.latency + line.error }
    }

    fn take_lateness(&mut self) -> Duration {
        let each = self.lines.iter_mut().map(|line| {
            line.error = Duration::ZERO;
            std::mem::take(&mut line.lateness)
        });
        each.max().unwrap_or_default()
    }

    fn play(&mut self, link: usize, script: Script) {
        let line = &mut self.lines[link];
        if line.origin.is_none() {
            return self.events.insert(now(), Event::Played { link });
        }
        line.unplayed += 1;
        line.stream
            .send(BenchRequest { scripts: vec![wire::script(script)], ..Default::default() });
    }

    fn order(&mut self, order: O) {
        self.events.0.retain(|(_, event)| !matches!(event, Event::Observed(_) | Event::Ordered(_)));
        self.orders.begin(&order);
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(async move {
            loop {
                let horizon = self.horizon();
                match self.events.0.pop_front_if(|(at, _)| *at <= horizon.min(until)) {
                    None if horizon < until => self.gather().await,
                    event => return event,
                }
            }
        })
    }
}
