//! The driver of one MTP2 or M2PA link: level 3's orders, the operator's holds, status, congestion
//! and retrieval. The protocol and its data link are a [`Level2`].

mod congestion;
mod upward;

use std::future::poll_fn;
use std::task::{Context, Poll};

use ss7lab_mtp2::{Gauge, Order, SendError};
use ss7lab_proto::link::v1::level2_order::Kind;
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{Faults, LinkCounters, LinkState, LinkStatus, Retrieved};
use ss7lab_runtime::{Alarm, now};
use ss7lab_types::{Batch, Time, Units};

pub(crate) use self::upward::{Event, Upward};
use self::upward::{Item, Parcels};
use crate::meter::LinkMeter;
use crate::port::{Holds, Input, Port, STOPPED_BY_OPERATOR, relief};

/// The port has just this link.
const LINK: usize = 0;
/// The inputs that one turn takes before it serves the data link.
const TURN_INPUTS: usize = 32;
/// The most octets kept of what level 3 sent before it learnt of a failure.
const LATE_LIMIT: usize = 4 << 20;
const NOT_STARTED: &str = "level 3 has not started it";

/// A level 2 protocol with its data link. Whatever it has for level 3 goes to `up`, in order.
pub(crate) trait Level2 {
    /// `Start` comes only out of service, with empty buffers and no [`absence`](Self::absence).
    /// After a processor outage, no message is sent until `FlushBuffers` or `Continue`.
    fn order(&mut self, now: Time, order: Order, up: &mut Upward);

    fn send(&mut self, message: &[u8]) -> Result<(), SendError>;

    /// Empties the buffers of a link that is out of service. `take` gets the messages after `fsnc`,
    /// or without it those never sent. False, with nothing changed, if `fsnc` is unreasonable.
    fn retrieve(&mut self, fsnc: Option<u32>, take: impl FnMut(&[u8])) -> bool;

    /// The last message accepted. It stands from a failure until the next start.
    fn bsnt(&self) -> u32;

    /// The messages that are waiting or unacknowledged.
    fn occupancy(&self) -> usize;

    /// How full the buffers are, from 0 to 1.
    fn load(&self) -> f32;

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Down,
    /// Level 3 has started the link, but the operator or the data link holds it back.
    Waiting,
    Aligning,
    InService {
        remote_outage: bool,
    },
}

pub(crate) struct Driver<L> {
    level2: L,
    port: Port,
    meter: LinkMeter,
    up: Upward,
    phase: Phase,
    holds: Holds,
    /// As level 3 ordered.
    emergency: bool,
    /// The emergency, outage and congestion that level 2 has been told of.
    told: [bool; 3],
    /// From a failure until retrieval: the messages that came too late for level 2's buffers.
    late: Option<Batch>,
    congestion: u32,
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
            phase: Phase::Down,
            holds: Holds::default(),
            emergency: false,
            told: [false; 3],
            late: None,
            congestion: 0,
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
        self.meter.follow(now, self.level2.gauge(congested && self.is_in_service()));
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
                if holds.stopped && self.is_running() {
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
            let cause = match (self.level2.send(unit), &mut self.late) {
                (Ok(()), _) => continue,
                (Err(SendError::NotInService), Some(late)) if late.size() < LATE_LIMIT => {
                    late.push(unit);
                    continue;
                }
                (Err(SendError::NotInService), None) => Cause::OutOfService,
                (Err(SendError::NotInService | SendError::Full), _) => Cause::QueueFull,
                (Err(SendError::Length(..3)), _) => Cause::Unspecified,
                (Err(SendError::Length(_)), _) => Cause::TooLong,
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
        if self.is_in_service() {
            self.stop(now, "started again by level 3");
        }
        self.phase = Phase::Waiting;
        self.order(now, Order::Stop);
        self.give_back_buffers();
        self.port.repeat_next_status(LINK);
    }

    fn stop(&mut self, now: Time, reason: &str) {
        if self.phase != Phase::Down {
            self.go_down(reason, true);
            self.order(now, Order::Stop);
        }
    }

    fn go_down(&mut self, reason: &str, by_order: bool) {
        let bsnt = self.is_in_service().then(|| self.level2.bsnt());
        (self.phase, self.late) = (Phase::Down, bsnt.map(|_| Batch::default()));
        self.publish(LinkState::Down, reason, bsnt, by_order);
    }

    fn retrieve(&mut self, now: Time, fsnc: Option<u32>) {
        if self.is_in_service() {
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
        let mut last = Retrieved { last: true, ..Retrieved::default() };
        if self.is_running() {
            return (parcels, last);
        }
        let held = self.level2.occupancy();
        if fsnc.is_none() || !self.level2.retrieve(fsnc, |message| parcels.push(message)) {
            self.level2.retrieve(None, |message| parcels.push(message));
            last.unreasonable_fsnc = fsnc.is_some();
            last.abandoned = (held - parcels.count) as u32;
            self.discarded += u64::from(last.abandoned);
        }
        self.late.take().iter().flat_map(Batch::units).for_each(|message| parcels.push(message));
        (parcels, last)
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
        ordered | (self.phase == Phase::Waiting && self.try_to_align(now))
    }

    fn try_to_align(&mut self, now: Time) -> bool {
        let held = self.holds.stopped;
        let obstacle = if held { Some(STOPPED_BY_OPERATOR.into()) } else { self.level2.absence() };
        self.publish(LinkState::Aligning, obstacle.as_deref().unwrap_or("aligning"), None, held);
        if obstacle.is_none() {
            self.phase = Phase::Aligning;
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
                Item::Event(_) if !self.is_running() => {}
                Item::Event(Event::Failed(reason)) => self.go_down(&reason, false),
                Item::Event(Event::Withdrawn(reason)) => self.go_down(&reason, true),
                Item::Event(event) => {
                    let remote_outage = event == Event::RemoteOutage(true);
                    self.phase = Phase::InService { remote_outage };
                    self.publish_service();
                }
            }
        }
    }

    fn publish_service(&mut self) {
        let Phase::InService { remote_outage } = self.phase else { return };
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
            self.congestion = 0;
        }
    }

    fn follow_load(&mut self) {
        let level = congestion::level(self.congestion, self.level2.load());
        if self.is_in_service() && std::mem::replace(&mut self.congestion, level) != level {
            self.port.congested(LINK, level);
        }
    }

    fn count(&self) {
        let below = self.level2.counters();
        let discarded = below.discarded + self.discarded;
        self.port.count(LINK, |all| {
            *all = LinkCounters { failures: all.failures, discarded, ..below };
        });
    }

    fn is_in_service(&self) -> bool {
        matches!(self.phase, Phase::InService { .. })
    }

    fn is_running(&self) -> bool {
        !matches!(self.phase, Phase::Down | Phase::Waiting)
    }
}
