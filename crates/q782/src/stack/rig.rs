//! The virtual world: our own point, the lines, and the bench's level 2 at their other ends.

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_engine::{
    BoxFuture, Control, Event, Heard, Indication, Line, Player, Script, Signal, World,
};
use ss7lab_hdlc::Rate;
use ss7lab_mtp2 as mtp2;
use ss7lab_mtp3::{Level2Order, LinkState};
use ss7lab_sim::{Frame, LineConfig, Report, Terminal};
use ss7lab_types::Time;

use super::{Point, line};
use crate::Order;

/// A flag and the check bits.
const FRAMING: u32 = 3;
const PROPAGATION: Duration = Duration::from_micros(500);

pub(crate) struct Rig {
    point: Point,
    wires: Vec<Wire>,
    now: Time,
    events: VecDeque<(Time, Event)>,
}

struct Wire {
    terminal: Terminal,
    octet: Duration,
    /// It has the line in place of the terminal.
    player: Option<Player>,
    to_a: Path,
    from_a: Path,
    /// When it next has anything to do.
    due: Option<Time>,
}

/// One direction of a line. `None` is an errored unit.
#[derive(Default)]
struct Path {
    busy_until: Option<Time>,
    delay: Duration,
    in_flight: VecDeque<(Time, Option<Frame>)>,
}

impl Path {
    fn is_free(&mut self, now: Time) -> bool {
        self.busy_until.take_if(|until| *until <= now);
        self.busy_until.is_none()
    }

    fn send(&mut self, now: Time, octet: Duration, frame: Option<Frame>) {
        let octets = frame.as_ref().map_or(0, |frame| frame.octets.len() as u32);
        let sent = now + octet * (octets + FRAMING);
        self.busy_until = Some(sent);
        self.in_flight.push_back((sent + PROPAGATION + self.delay, frame));
    }

    fn arrive(&mut self, now: Time) -> Option<Option<Frame>> {
        self.in_flight.pop_front_if(|(at, _)| *at <= now).map(|(_, frame)| frame)
    }

    fn deadline(&self) -> Option<Time> {
        self.busy_until.into_iter().chain(self.in_flight.front().map(|it| it.0)).min()
    }
}

impl Wire {
    fn new(LineConfig { level2, octet, .. }: LineConfig) -> Self {
        let mut terminal = Terminal::new(level2);
        terminal.reports.clear();
        let (to_a, from_a) = Default::default();
        Self { terminal, octet, player: None, to_a, from_a, due: Some(Time::ZERO) }
    }

    fn serve(&mut self, now: Time, point: &mut Point, number: usize) {
        while let Some(frame) = self.to_a.arrive(now) {
            match (point.link(number), frame) {
                (Some(link), Some(frame)) => point.stack.handle_frame(now, link, &frame),
                (Some(link), None) => point.stack.handle_errored_unit(now, link),
                (None, _) => {}
            }
        }
        while let Some(Some(frame)) = self.from_a.arrive(now) {
            self.terminal.level2.handle_frame(now, &frame);
            self.terminal.settle();
        }
        self.terminal.level2.handle_deadline(now);
        self.terminal.settle();
        self.from_a.is_free(now);
        if self.to_a.is_free(now) {
            self.send_to_a(now);
        }
        self.book();
    }

    fn book(&mut self) {
        let each = [self.to_a.deadline(), self.from_a.deadline(), self.terminal.level2.deadline()];
        self.due = each.into_iter().flatten().min();
    }

    fn send_to_a(&mut self, now: Time) {
        let frame = match self.player.as_mut().map(|player| player.advance(|| {})) {
            None => self.terminal.level2.next_frame(now).map(Some),
            Some(Some((Signal::Unit(unit), _))) => {
                Some(Some(Frame { stream: 0, octets: unit.clone() }))
            }
            Some(signal) => signal.map(|_| None),
        };
        if let Some(frame) = frame {
            self.to_a.send(now, self.octet, frame);
        }
    }
}

impl Rig {
    pub(crate) fn new(point: Point) -> Self {
        let wires = point.profile.links.iter().map(|link| Wire::new(line(link))).collect();
        Self { point, wires, now: Time::ZERO, events: VecDeque::new() }
    }

    /// Does all that is due now.
    fn happen(&mut self) {
        let now = self.now;
        for (number, wire) in self.wires.iter_mut().enumerate() {
            if wire.due.is_some_and(|due| due <= now) {
                wire.serve(now, &mut self.point, number);
                let reports = wire.terminal.reports.drain(..);
                self.events.extend(reports.filter_map(|it| event(number, it)).map(|it| (now, it)));
            }
        }
        self.point.run(now);
        for (link, &number) in self.point.links.iter().enumerate() {
            let wire = &mut self.wires[number];
            if wire.from_a.busy_until.is_none()
                && let Some(frame) = self.point.stack.next_frame(now, link)
            {
                wire.from_a.send(now, wire.octet, Some(frame));
                wire.book();
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.wires.iter().filter_map(|wire| wire.due).chain(self.point.deadline()).min()
    }

    fn wire(&mut self, link: usize) -> &mut Wire {
        self.wires[link].due = Some(self.now);
        &mut self.wires[link]
    }

    fn advance(&mut self, until: Time) -> Option<(Time, Event)> {
        while self.events.is_empty() {
            self.happen();
            if self.events.is_empty() {
                let due = self.deadline().filter(|&due| due <= until);
                self.now = self.now.max(due.unwrap_or(until));
                due?;
            }
        }
        self.events.pop_front()
    }
}

fn event(link: usize, report: Report) -> Option<Event> {
    let indication = match report {
        Report::Received(unit) => return Some(Event::Heard { link, heard: Heard::Unit(unit) }),
        Report::State(LinkState::Up) => Indication::InService,
        Report::State(LinkState::Down { reason, bsnt, .. }) => {
            Indication::OutOfService { bsnt, reason }
        }
        Report::Retrieved { units, .. } => {
            Indication::Retrieved(units.units().map(Vec::from).collect())
        }
        Report::State(_) | Report::Congestion(_) | Report::Returned(..) => return None,
    };
    Some(Event::Indicated { link, indication })
}

impl World<Order> for Rig {
    fn now(&self) -> Time {
        self.now
    }

    /// The error is the time of a few short units.
    fn line(&self, link: usize) -> Line {
        let bit_stream = (!self.point.profile.links[link].is_m2pa).then_some(Rate::Kbit64);
        Line { bit_stream, error: Duration::from_millis(5) }
    }

    fn play(&mut self, link: usize, script: Script) {
        let (now, wire) = (self.now, self.wire(link));
        wire.terminal.obey(now, Level2Order::Stop);
        assert!(wire.player.get_or_insert_default().load(script), "a bench outran its line");
    }

    fn control(&mut self, link: usize, control: Control) {
        let (now, Wire { terminal, player, to_a, .. }) = (self.now, self.wire(link));
        match control {
            Control::Send(message) => terminal.send(message),
            Control::Start => {
                *player = None;
                terminal.obey(now, Level2Order::Emergency);
                terminal.obey(now, Level2Order::Start);
            }
            Control::Stop => terminal.obey(now, Level2Order::Stop),
            Control::Retrieve(fsnc) => terminal.obey(now, Level2Order::Retrieve { fsnc }),
            Control::Outage(outage) => {
                terminal.set_outage(now, outage);
                if !outage {
                    terminal.obey(now, Level2Order::FlushBuffers);
                }
            }
            Control::Busy(true) => terminal.level2.order(now, mtp2::Order::Congestion),
            Control::Busy(false) => terminal.level2.order(now, mtp2::Order::CongestionCeases),
            Control::Delay(delay) => to_a.delay = delay,
        }
    }

    fn order(&mut self, order: Order) {
        if matches!(order, Order::Configure(..) | Order::Restart) {
            for wire in &mut self.wires {
                wire.terminal.set_line(self.now, false);
                wire.terminal.set_line(self.now, true);
                (wire.player, wire.to_a, wire.from_a) = Default::default();
                wire.due = Some(self.now);
            }
        }
        let observed = self.point.order(self.now, order).map(Event::Observed);
        let events = observed.into_iter().chain([Event::Ordered(Ok(()))]);
        self.events.extend(events.map(|event| (self.now, event)));
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(std::future::ready(self.advance(until)))
    }
}
