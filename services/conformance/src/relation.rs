//! The real world of a bench that is a user part: a signalling relation over whatever links the
//! profile has, and orders. Its one link carries units of an SIO and a SIF.

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_engine::{
    BoxFuture, Event, Heard, Indication, Line, Order, Script, Seconds, Signal, World,
};
use ss7lab_lab::Service;
use ss7lab_proto::network::v1::status::Cause;
use ss7lab_proto::network::v1::{BindResponse, Destination, bind_response};
use ss7lab_runtime::{Alarm, UpstreamEvent, UserPart, now};
use ss7lab_types::{Header, Message, Time, Units, Variant};
use tonic::Status;

use crate::lines::Reach;
use crate::orders::Orders;

/// For a link to align with normal proving, pass its test and restart.
const CONNECT_PATIENCE: Duration = Duration::from_secs(30);
/// The bench wakes this often, to learn whether it is being held up.
const PULSE: Duration = Duration::from_millis(20);
/// Shorter delays upset no user part, and count only as measuring error.
const HOLD_UP: Duration = Duration::from_millis(500);

/// The bench's end of the relation.
pub(crate) struct End {
    pub(crate) point: String,
    pub(crate) variant: Variant,
    /// Of the bench's messages.
    pub(crate) header: Header,
}

pub(crate) struct Relation<O> {
    user: UserPart,
    variant: Variant,
    header: Header,
    orders: Orders<O>,
    latency: Duration,
    /// The greatest since it was taken.
    lateness: Duration,
    pulse: Alarm,
    /// Why the equipment cannot be reached.
    absence: Option<String>,
    /// More is read only when this is empty.
    events: VecDeque<(Time, Event)>,
}

impl<O: Order> Relation<O> {
    /// Returns once MTP says that the equipment can be reached.
    pub(crate) async fn connect(reach: Reach<O>, end: &End) -> Result<Self, Status> {
        let (Reach { mesh, orders, latency }, End { point, variant, header }) = (reach, end);
        let network = mesh.channel(Service::Network, Some(point));
        let mut this = Self {
            user: UserPart::bind_through(network, point, *variant, header.si),
            variant: *variant,
            header: *header,
            orders,
            latency,
            lateness: Duration::ZERO,
            pulse: Alarm::default(),
            absence: Some("the bench is not bound".into()),
            events: VecDeque::new(),
        };
        let deadline = now() + CONNECT_PATIENCE;
        while let Some(cause) = &this.absence {
            if now() >= deadline {
                let patience = Seconds(CONNECT_PATIENCE);
                return Err(Status::unavailable(format!(
                    "point {point} did not reach the equipment in {patience}: {cause}"
                )));
            }
            this.events.clear();
            this.gather(deadline).await;
        }
        Ok(this)
    }

    /// Safe to cancel.
    async fn gather(&mut self, until: Time) {
        let due = until.min(now() + PULSE);
        tokio::select! {
            biased;
            ended = self.orders.ended() => self.events.extend(ended.map(|event| (now(), event))),
            news = self.user.next() => match news {
                UpstreamEvent::Reply(BindResponse { indication }) => {
                    indication.into_iter().for_each(|indication| self.take(indication))
                }
                UpstreamEvent::Lost(cause) => self.set_absence(Some(cause)),
                UpstreamEvent::Room => {}
            },
            () = self.pulse.until(Some(due)) => {}
        }
        self.lateness = self.lateness.max(now() - due);
    }

    fn take(&mut self, indication: bind_response::Indication) {
        use bind_response::Indication::*;
        let equipment = self.header.dpc.value();
        match indication {
            Bound(bound) => bound.destinations.into_iter().for_each(|each| self.follow(each)),
            Pause(destination) | Resume(destination) => self.follow(destination),
            Transfers(all) => Units::new(&all.packed)
                .messages()
                .filter(|each| each.header.opc.value() == equipment)
                .for_each(|each| self.hear(each)),
            Status(status) if status.pc == equipment && status.cause() != Cause::Congestion => {
                self.miss("it says that this user part is unavailable")
            }
            Status(_) => {}
            Undelivered(_) => self.miss("a message of the bench was not sent"),
            Missed(_) => self.miss("the bench missed messages"),
        }
    }

    fn hear(&mut self, Message { header: Header { sls, priority, .. }, data }: Message<'_>) {
        let (header, mut unit) = (Header { sls, priority, ..self.header.reversed() }, Vec::new());
        Message { header, data }.write_msu(self.variant, &mut unit);
        self.report(Event::Heard { link: 0, heard: Heard::Unit(unit) });
    }

    fn follow(&mut self, Destination { pc, available, reason, .. }: Destination) {
        if pc == self.header.dpc.value() {
            self.set_absence((!available).then_some(reason));
        }
    }

    fn set_absence(&mut self, absence: Option<String>) {
        self.report(match absence.clone() {
            Some(cause) => Event::Heard { link: 0, heard: Heard::Lost(cause) },
            None => Event::Indicated { link: 0, indication: Indication::InService },
        });
        self.absence = absence;
    }

    /// A loss that spoils the part in hand, and no later one.
    fn miss(&mut self, cause: &str) {
        if self.absence.is_none() {
            self.set_absence(Some(cause.into()));
            self.set_absence(None);
        }
    }

    fn report(&mut self, event: Event) {
        self.events.push_back((now(), event));
    }
}

impl<O: Order> World<O> for Relation<O> {
    fn now(&self) -> Time {
        now()
    }

    fn line(&self, _link: usize) -> Line {
        Line { bit_stream: None, error: self.latency + self.lateness }
    }

    fn take_lateness(&mut self) -> Duration {
        Some(std::mem::take(&mut self.lateness)).filter(|&late| late >= HOLD_UP).unwrap_or_default()
    }

    fn play(&mut self, link: usize, script: Script) {
        for (signal, _) in script.once {
            let Signal::Unit(unit) = &signal else { unreachable!("a user part sent {signal:?}") };
            match Message::from_msu(self.variant, unit).filter(|_| !self.user.is_full()) {
                Some(Message { header, data }) => {
                    self.user.transfer(header.dpc, header.sls, header.priority, data);
                    self.report(Event::Sent { link, signal });
                }
                None => self.miss("a message of the bench was not sent"),
            }
        }
        self.user.flush();
        self.report(Event::Played { link });
    }

    fn order(&mut self, order: O) {
        self.events.retain(|(_, event)| !matches!(event, Event::Observed(_) | Event::Ordered(_)));
        self.orders.begin(&order);
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(async move {
            while self.events.is_empty() && now() < until {
                self.gather(until).await;
            }
            self.events.pop_front_if(|(at, _)| *at <= until)
        })
    }
}
