//! The driver of one MTP2 or M2PA link: level 3's orders, the operator's holds, status, congestion
//! and retrieval. The protocol and its data link are a [`Level2`].

mod upward;

use std::future::poll_fn;
use std::task::{Context, Poll};

use ss7lab_mtp2::{Buffers, Event, Gauge, Order, Phase, Retrieval, SendError, Supervisor};
use ss7lab_proto::link::v1::level2_order::Kind;
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{Faults, LinkCounters, LinkState, LinkStatus, Retrieved};
use ss7lab_runtime::{Alarm, now};
use ss7lab_types::{Time, Units};

pub(crate) use self::upward::Upward;
use self::upward::{Item, Parcels};
use crate::meter::LinkMeter;
use crate::port::{Holds, Input, Port, STOPPED_BY_OPERATOR, relief};

/// The port has just this link.
const LINK: usize = 0;
/// The inputs that one turn takes before it serves the data link.
const TURN_INPUTS: usize = 32;
const NOT_STARTED: &str = "level 3 has not started it";

/// A level 2 protocol with its data link. Whatever it has for level 3 goes to `up`, in order.
pub(crate) trait Level2 {
    /// The octets that count as full buffers, however few the messages.
    const FULL_OCTETS: usize;

    /// `Start` comes only out of service, with empty buffers and no [`absence`](Self::absence).
    /// After a processor outage, no message is sent until `FlushBuffers` or `Continue`.
    fn order(&mut self, now: Time, order: Order, up: &mut Upward);

    fn buffers(&mut self) -> &mut impl Buffers;

    /// Why there is no data link to align on, if there is none.
    fn absence(&self) -> Option<String>;

    /// They have been [checked](crate::faults::check).
    fn set_faults(&mut self, faults: &Faults);

    /// Totals. The driver adds `failures`, and to `discarded` what it returns or abandons.
    fn counters(&self) -> LinkCounters;

    /// `busy` is whether the far end is being told of congestion here.
    fn gauge(&self, busy: bool) -> Gauge;

    /// Connects, reads, runs the timers that are due and writes, each a bounded amount. True if
    /// anything happened; otherwise it has arranged to be woken, but for its deadline.
    fn poll(&mut self, cx: &mut Context<'_>, now: Time, up: &mut Upward) -> bool;

    fn deadline(&self) -> Option<Time>;
}

pub(crate) struct Driver<L> {
    level2: L,
    port: Port,
    meter: LinkMeter,
    up: Upward,
    supervisor: Supervisor,
    holds: Holds,
    /// As level 3 ordered.
    emergency: bool,
    /// The emergency, outage and congestion that level 2 has been told of.
    told: [bool; 3],
    discarded: u64,
    stopped: bool,
}

impl<L: Level2> Driver<L> {
    pub(crate) fn new(level2: L, port: Port, meter: LinkMeter) -> Self {
        let mut driver = Self {
            level2,
            port,
            meter,
            up: Upward::default(),
            supervisor: Supervisor::default(),
            holds: Holds::default(),
            emergency: false,
            told: [false; 3],
            discarded: 0,
            stopped: false,
        };
        driver.publish(LinkState::Down, NOT_STARTED, None, false);
        driver
    }

    pub(crate) async fn run(mut self) {
        let mut alarm = Alarm::default();
        while !self.stopped {
            let (blockage, deadline) = (self.port.blockage(), self.level2.deadline());
            tokio::select! {
                biased;
                () = poll_fn(|cx| self.turn(cx, blockage.is_some(), deadline)) => {}
                () = alarm.until(deadline) => {}
                () = relief(blockage.as_ref()) => {}
            }
        }
    }

    /// Ready if anything happened, or if what [`Self::run`] waits for is out of date.
    fn turn(&mut self, cx: &mut Context<'_>, blocked: bool, deadline: Option<Time>) -> Poll<()> {
        let now = now();
        let mut progress = false;
        for _ in 0..TURN_INPUTS {
            let Poll::Ready(input) = self.port.poll_input(cx) else { break };
            self.take(now, input);
            self.settle(now, blocked);
            progress = true;
        }
        progress |= self.level2.poll(cx, now, &mut self.up);
        self.pass_up();
        progress |= self.settle(now, blocked);
        self.follow_load();
        self.count();
        let [.., congested] = self.told;
        self.meter
            .follow(now, self.level2.gauge(congested && self.supervisor.phase.is_in_service()));
        self.port.flush();
        let outdated =
            self.level2.deadline() != deadline || self.port.blockage().is_some() != blocked;
        if progress || outdated { Poll::Ready(()) } else { Poll::Pending }
    }

    fn take(&mut self, now: Time, input: Input) {
        match input {
            Input::Units(_, packed) => self.send(Units::new(&packed)),
            Input::Order(_, order) => self.obey(now, order),
            Input::Retrieve(_, fsnc) => self.retrieve(now, fsnc),
            Input::Notice(..) => self.port.reject(LINK, "only M3UA links carry notices"),
            Input::Attached(true) => {}
            Input::Attached(false) => {
                self.emergency = false;
                self.stop(now, "level 3 has detached");
                self.give_back_buffers();
            }
            Input::Holds(_, holds) => {
                self.holds = holds;
                if holds.stopped && self.supervisor.phase.is_running() {
                    self.stop(now, STOPPED_BY_OPERATOR);
                }
                self.publish_service();
            }
            Input::Faults(_, faults) => self.level2.set_faults(&faults),
            Input::Stop => {
                self.stop(now, "stopped");
                self.stopped = true;
            }
        }
    }

    fn send(&mut self, mut units: Units<'_>) {
        let mut returns =
            [Cause::OutOfService, Cause::QueueFull, Cause::TooLong, Cause::Unspecified]
                .map(|cause| (cause, Parcels::default()));
        for unit in &mut units {
            let cause = match self.supervisor.send(self.level2.buffers(), unit) {
                Ok(()) => continue,
                Err(SendError::NotInService) => Cause::OutOfService,
                Err(SendError::Full) => Cause::QueueFull,
                Err(SendError::Length(..3)) => Cause::Unspecified,
                Err(SendError::Length(_)) => Cause::TooLong,
            };
            returns.iter_mut().filter(|each| each.0 == cause).for_each(|each| each.1.push(unit));
        }
        for (cause, parcels) in returns {
            self.give_back(cause, parcels);
        }
        self.port.check_whole(LINK, &units);
    }

    fn obey(&mut self, now: Time, order: Kind) {
        match order {
            Kind::Start => self.start(now),
            Kind::Stop => self.stop(now, "stopped by level 3"),
            Kind::Emergency => self.emergency = true,
            Kind::EmergencyCeases => self.emergency = false,
            Kind::FlushBuffers => self.order(now, Order::FlushBuffers),
            Kind::Continue => self.order(now, Order::Continue),
            Kind::Unspecified => self.port.reject(LINK, "its order is of no known kind"),
        }
    }

    fn order(&mut self, now: Time, order: Order) {
        self.level2.order(now, order, &mut self.up);
        self.pass_up();
    }

    fn start(&mut self, now: Time) {
        if self.supervisor.phase.is_in_service() {
            self.stop(now, "started again by level 3");
        }
        self.supervisor.phase = Phase::Waiting;
        self.order(now, Order::Stop);
        self.give_back_buffers();
        self.port.repeat_next_status(LINK);
    }

    fn stop(&mut self, now: Time, reason: &str) {
        if self.supervisor.phase != Phase::Down {
            self.go_down(reason, true);
            self.order(now, Order::Stop);
        }
    }

    fn go_down(&mut self, reason: &str, by_order: bool) {
        let bsnt = self.supervisor.go_down(self.level2.buffers());
        self.publish(LinkState::Down, reason, bsnt, by_order);
    }

    fn retrieve(&mut self, now: Time, fsnc: Option<u32>) {
        if self.supervisor.phase.is_in_service() {
            self.stop(now, "stopped by level 3 for retrieval");
        }
        let (parcels, last) = self.empty_buffers(fsnc);
        self.count();
        let mut parcels = parcels.finish();
        let last = Retrieved { units: parcels.pop().unwrap_or_default(), ..last };
        for units in parcels {
            self.port.retrieved(LINK, Retrieved { units, last: false, abandoned: 0, ..last });
        }
        self.port.retrieved(LINK, last);
    }

    /// Returns the messages, and what the last answer says of them.
    fn empty_buffers(&mut self, fsnc: Option<u32>) -> (Parcels, Retrieved) {
        let mut parcels = Parcels::default();
        let Retrieval { unreasonable_fsnc, abandoned } =
            self.supervisor.retrieve(self.level2.buffers(), fsnc, |message| parcels.push(message));
        self.discarded += u64::from(abandoned);
        (parcels, Retrieved { last: true, unreasonable_fsnc, abandoned, units: Default::default() })
    }

    fn give_back_buffers(&mut self) {
        let (parcels, _) = self.empty_buffers(None);
        self.give_back(Cause::OutOfService, parcels);
    }

    fn give_back(&mut self, cause: Cause, parcels: Parcels) {
        self.discarded += parcels.count as u64;
        for units in parcels.finish() {
            self.count();
            self.port.returned(LINK, cause, units);
        }
    }

    /// Gives level 2 the orders that follow from how things stand. True if there were any.
    fn settle(&mut self, now: Time, blocked: bool) -> bool {
        use Order::*;
        let Holds { emergency, outage, busy, .. } = self.holds;
        let standing = [
            (emergency || self.emergency, Emergency, EmergencyCeases),
            (outage, LocalProcessorOutage, LocalProcessorRecovered),
            (busy || blocked, Congestion, CongestionCeases),
        ];
        let mut ordered = false;
        for (index, (stands, set, clear)) in standing.into_iter().enumerate() {
            if std::mem::replace(&mut self.told[index], stands) != stands {
                self.order(now, if stands { set } else { clear });
                ordered = true;
            }
        }
        ordered | (self.supervisor.phase == Phase::Waiting && self.try_to_align(now))
    }

    fn try_to_align(&mut self, now: Time) -> bool {
        let held = self.holds.stopped;
        let obstacle = if held { Some(STOPPED_BY_OPERATOR.into()) } else { self.level2.absence() };
        self.publish(LinkState::Aligning, obstacle.as_deref().unwrap_or("aligning"), None, held);
        if obstacle.is_none() {
            self.supervisor.phase = Phase::Aligning;
            self.order(now, Order::Start);
        }
        obstacle.is_none()
    }

    fn pass_up(&mut self) {
        while let Some(item) = self.up.pop() {
            self.count();
            match item {
                Item::Messages(units) => self.port.received(LINK, units),
                // The end of an alignment that the driver itself has called off.
                Item::Event(_) | Item::Withdrawn(_) if !self.supervisor.phase.is_running() => {}
                Item::Event(Event::OutOfService(reason)) => self.go_down(&reason, false),
                Item::Withdrawn(reason) => self.go_down(reason, true),
                Item::Event(event) => {
                    let remote_outage = event == Event::RemoteProcessorOutage;
                    self.supervisor.phase = Phase::InService { remote_outage };
                    self.publish_service();
                }
            }
        }
    }

    fn publish_service(&mut self) {
        let Phase::InService { remote_outage } = self.supervisor.phase else { return };
        let (state, reason) = match (self.holds.outage, remote_outage) {
            (true, _) => (LinkState::LocalOutage, "processor outage, ordered by the operator"),
            (false, true) => (LinkState::RemoteOutage, "processor outage at the far end"),
            (false, false) => (LinkState::Up, ""),
        };
        self.publish(state, reason, None, false);
    }

    fn publish(&mut self, state: LinkState, reason: &str, bsnt: Option<u32>, by_order: bool) {
        let status = LinkStatus { state: state.into(), reason: reason.into(), bsnt, by_order };
        if self.port.set_status(LINK, status, by_order) {
            self.supervisor.forget_congestion();
        }
    }

    fn follow_load(&mut self) {
        let buffers = self.level2.buffers();
        let by_messages = buffers.occupancy() as f32 / buffers.capacity() as f32;
        let by_octets = buffers.occupancy_octets() as f32 / L::FULL_OCTETS as f32;
        if let Some(level) = self.supervisor.follow_load(by_messages.max(by_octets)) {
            self.port.congested(LINK, level.into());
        }
    }

    fn count(&self) {
        let below = self.level2.counters();
        let discarded = below.discarded + self.discarded;
        self.port.count(LINK, |all| {
            *all = LinkCounters { failures: all.failures, discarded, ..below };
        });
    }
}
