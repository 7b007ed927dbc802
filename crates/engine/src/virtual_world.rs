//! A world whose clock jumps from one happening to the next.

use std::collections::VecDeque;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use ss7lab_hdlc::{Decoder, Encoder, LINE_OCTET, Rate, Received};
use ss7lab_types::Time;

use crate::{BoxFuture, Changes, Event, Heard, Line, Player, Script, Signal, World};

const NEVER: Time = Time::from_nanos(u64::MAX);

/// Runs a future that waits for nothing but a [`Virtual`] world.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!("a virtual world never waits"),
    }
}

/// Protocol code under test in virtual time.
pub trait Equipment: Send {
    type Order;

    fn order(&mut self, now: Time, order: Self::Order) -> Result<(), String>;
    /// The answer to an order that has [choices](crate::Order::choices), just before it is given.
    fn observe(&mut self, _now: Time, _order: &Self::Order) -> Option<&'static str> {
        None
    }
    fn receive(&mut self, now: Time, link: usize, received: Received<'_>);
    /// Writes the next unit to the empty `unit`. If it writes none, it is asked again only after
    /// one of the other calls.
    fn transmit(&mut self, now: Time, link: usize, unit: &mut Vec<u8>);
    fn deadline(&self) -> Option<Time>;
    fn handle_deadline(&mut self, now: Time);
}

/// The lines, and the delays of a real bench.
#[derive(Debug, Clone, Copy)]
pub struct Conditions {
    pub links: usize,
    /// Without it, the lines carry packets.
    pub bit_stream: Option<Rate>,
    /// Whether the equipment should send without pause, so that silence is reported.
    pub continuous: bool,
    /// The round trip between the bench and its lines.
    pub latency: Duration,
    /// From an order to its effect, and again from there to the word that it is done.
    pub order_delay: Duration,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            links: 1,
            bit_stream: Some(Rate::Kbit64),
            continuous: true,
            latency: Duration::ZERO,
            order_delay: Duration::ZERO,
        }
    }
}

enum Progress<O> {
    Given(O),
    Done(Result<(), String>),
}

/// One direction of a line.
#[derive(Default)]
struct Path {
    in_flight: Vec<u8>,
    /// When that arrives. `None` while the path is idle.
    arrival: Option<Time>,
}

struct Wire {
    player: Player,
    encoder: Encoder,
    decoder: Decoder,
    changes: Changes,
    outward: Path,
    inward: Path,
    silence: Option<Time>,
}

pub struct Virtual<E: Equipment> {
    equipment: E,
    conditions: Conditions,
    now: Time,
    wires: Vec<Wire>,
    scripts: VecDeque<(Time, usize, Script)>,
    order: Option<(Time, Progress<E::Order>)>,
    events: VecDeque<(Time, Event)>,
}

impl<E: Equipment> Virtual<E> {
    pub fn new(equipment: E, conditions: Conditions) -> Self {
        let rate = conditions.bit_stream.unwrap_or_default();
        let wire = |_| Wire {
            player: Player::default(),
            encoder: Encoder::new(rate),
            decoder: Decoder::new(rate),
            changes: Changes::default(),
            outward: Path::default(),
            inward: Path { in_flight: Vec::new(), arrival: Some(Time::ZERO) },
            silence: conditions.continuous.then_some(Time::ZERO + Line::SILENCE),
        };
        Self {
            equipment,
            conditions,
            now: Time::ZERO,
            wires: (0..conditions.links).map(wire).collect(),
            scripts: VecDeque::new(),
            order: None,
            events: VecDeque::new(),
        }
    }

    fn advance(&mut self, until: Time) -> Option<(Time, Event)> {
        while self.events.is_empty() {
            let due = self.next_due();
            self.now = self.now.max(due.min(until));
            if due > until {
                break;
            }
            self.happen();
        }
        self.events.pop_front()
    }

    fn next_due(&self) -> Time {
        let earlier = |due: Time, other: Option<Time>| due.min(other.unwrap_or(NEVER));
        let mut due = earlier(NEVER, self.equipment.deadline());
        due = earlier(due, self.scripts.front().map(|script| script.0));
        due = earlier(due, self.order.as_ref().map(|order| order.0));
        for wire in &self.wires {
            due = earlier(
                earlier(earlier(due, wire.outward.arrival), wire.inward.arrival),
                wire.silence,
            );
        }
        due
    }

    fn happen(&mut self) {
        let now = self.now;
        let is_due = |time: Option<Time>| time.is_some_and(|time| time <= now);
        let mut stirred = is_due(self.equipment.deadline());
        if stirred {
            self.equipment.handle_deadline(now);
        }
        stirred |= self.follow_order();
        while let Some((_, link, script)) = self.scripts.pop_front_if(|script| script.0 <= now) {
            let wire = &mut self.wires[link];
            assert!(wire.player.load(script), "a bench outran its line");
            wire.outward.arrival.get_or_insert(now);
        }
        for link in 0..self.wires.len() {
            if is_due(self.wires[link].outward.arrival) {
                self.carry_outward(link);
                stirred = true;
            }
        }
        for link in 0..self.wires.len() {
            if self.wires[link].inward.arrival.map_or(stirred, |arrival| arrival <= now) {
                self.carry_inward(link);
            }
            let wire = &mut self.wires[link];
            if wire.silence.take_if(|silence| *silence <= now).is_some() {
                wire.changes.forget();
                self.events.push_back((now, Event::Heard { link, heard: Heard::Silence }));
            }
        }
    }

    /// Tells whether the equipment got an order.
    fn follow_order(&mut self) -> bool {
        match self.order.take_if(|(due, _)| *due <= self.now) {
            Some((_, Progress::Given(order))) => {
                let observed = self.equipment.observe(self.now, &order);
                self.events.extend(observed.map(|choice| (self.now, Event::Observed(choice))));
                let done = Progress::Done(self.equipment.order(self.now, order));
                self.order = Some((self.now + self.conditions.order_delay, done));
                return true;
            }
            Some((_, Progress::Done(result))) => {
                self.events.push_back((self.now, Event::Ordered(result)))
            }
            None => {}
        }
        false
    }

    fn carry_outward(&mut self, link: usize) {
        let Self { equipment, events, now, .. } = self;
        let Wire { player, encoder, decoder, outward, .. } = &mut self.wires[link];
        let bit_stream = self.conditions.bit_stream.is_some();
        if bit_stream {
            decoder
                .decode(&outward.in_flight, |_, received| equipment.receive(*now, link, received));
        } else if !outward.in_flight.is_empty() {
            equipment.receive(*now, link, Received::Unit(&outward.in_flight));
        }
        outward.in_flight.clear();
        let next = player.advance(|| events.push_back((*now, Event::Played { link })));
        if let Some((signal, true)) = next {
            events.push_back((*now, Event::Sent { link, signal: signal.clone() }));
        }
        outward.arrival = match next.map(|(signal, _)| signal) {
            signal if bit_stream => {
                signal.unwrap_or(&Signal::Flag).encode(encoder, &mut outward.in_flight);
                Some(after_octets(*now, outward.in_flight.len()))
            }
            Some(Signal::Unit(unit)) => {
                outward.in_flight.extend_from_slice(unit);
                Some(after_unit(*now, unit))
            }
            Some(signal) => unreachable!("a case sent {signal:?} on a packet line"),
            None => None,
        };
    }

    fn carry_inward(&mut self, link: usize) {
        let Wire { changes, inward, silence, .. } = &mut self.wires[link];
        if !inward.in_flight.is_empty() {
            *silence = self.conditions.continuous.then(|| self.now + Line::SILENCE);
            if changes.is_news(&inward.in_flight) {
                let heard = Heard::Unit(inward.in_flight.clone());
                self.events.push_back((self.now, Event::Heard { link, heard }));
            }
        }
        inward.in_flight.clear();
        self.equipment.transmit(self.now, link, &mut inward.in_flight);
        inward.arrival =
            (!inward.in_flight.is_empty()).then(|| after_unit(self.now, &inward.in_flight));
    }
}

fn after_octets(now: Time, octets: usize) -> Time {
    Time::from_nanos(now.as_nanos() + LINE_OCTET.as_nanos() as u64 * octets as u64)
}

/// A unit takes its check bits and a flag along.
fn after_unit(now: Time, unit: &[u8]) -> Time {
    after_octets(now, unit.len() + 3)
}

impl<E: Equipment<Order: Send>> World<E::Order> for Virtual<E> {
    fn now(&self) -> Time {
        self.now
    }

    /// The error is the time of a few short units.
    fn line(&self, _link: usize) -> Line {
        Line { bit_stream: self.conditions.bit_stream, error: Duration::from_millis(5) }
    }

    fn play(&mut self, link: usize, script: Script) {
        self.scripts.push_back((self.now + self.conditions.latency, link, script));
    }

    fn order(&mut self, order: E::Order) {
        self.order = Some((self.now + self.conditions.order_delay, Progress::Given(order)));
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(std::future::ready(self.advance(until)))
    }
}
