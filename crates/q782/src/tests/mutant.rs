//! Stands between the bench and our stack, and makes the stack look faulty.

use std::collections::BTreeMap;
use std::time::Duration;

use ss7lab_engine::{BoxFuture, Control, Event, Heard, Indication, Line, Script, World};
use ss7lab_mtp3::{Options, Timer};
use ss7lab_types::{Header, Message, Time, Variant};

use crate::message::msu;
use crate::stack::{Point, Rig, profile};
use crate::{Bench, Order};

#[derive(Debug, Clone)]
pub(super) enum Item {
    Order(Order),
    /// A message to A, on one of the world's links.
    In(usize, Header, Vec<u8>),
    Out(usize, Header, Vec<u8>),
    Late(Duration, Box<Item>),
    /// The rest can be seen, but not changed or made.
    Control(Control),
    Seizure,
    InService(usize),
}

/// Gives what passes in an item's place.
pub(super) type Rule = Box<dyn FnMut(Item) -> Vec<Item> + Send>;

pub(super) enum Fault {
    Rule(Rule),
    /// In milliseconds.
    Timer(Timer, u64),
}

pub(super) fn faulty_bench(fault: Fault) -> Bench {
    let mut options = Options::new(Variant::Itu);
    let rule = match fault {
        Fault::Rule(rule) => rule,
        Fault::Timer(timer, value) => {
            options.timers[timer] = Duration::from_millis(value);
            Box::new(|item| vec![item])
        }
    };
    let rig = Rig::new(Point::new(profile(false), options));
    Bench::new(Box::new(Mutant { rig, rule, due: BTreeMap::new(), serial: 0 }), profile(false))
}

struct Mutant {
    rig: Rig,
    rule: Rule,
    /// The events for the bench, by time and then in order.
    due: BTreeMap<(Time, u64), Event>,
    serial: u64,
}

impl Mutant {
    fn pass(&mut self, item: Item) {
        (self.rule)(item).into_iter().for_each(|item| self.deliver(Duration::ZERO, item));
    }

    fn deliver(&mut self, delay: Duration, item: Item) {
        match item {
            Item::Order(order) => self.rig.order(order),
            Item::In(link, header, data) => {
                self.rig.control(link, Control::Send(msu(header, &data)))
            }
            Item::Out(link, header, data) => {
                self.book(delay, Event::Heard { link, heard: Heard::Unit(msu(header, &data)) })
            }
            Item::Late(delay, item) => self.deliver(delay, *item),
            Item::Control(_) | Item::Seizure | Item::InService(_) => {}
        }
    }

    fn book(&mut self, delay: Duration, event: Event) {
        self.serial += 1;
        self.due.insert((self.now() + delay, self.serial), event);
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Heard { link, heard: Heard::Unit(octets) } => {
                let Message { header, data } = Message::from_msu(Variant::Itu, &octets).unwrap();
                self.pass(Item::Out(link, header, data.into()));
            }
            Event::Indicated { link, indication: Indication::InService } => {
                self.book(Duration::ZERO, event);
                self.pass(Item::InService(link));
            }
            _ => self.book(Duration::ZERO, event),
        }
    }
}

impl World<Order> for Mutant {
    fn now(&self) -> Time {
        self.rig.now()
    }

    fn line(&self, link: usize) -> Line {
        self.rig.line(link)
    }

    fn play(&mut self, link: usize, script: Script) {
        self.pass(Item::Seizure);
        self.rig.play(link, script);
    }

    fn control(&mut self, link: usize, control: Control) {
        let Control::Send(octets) = &control else {
            self.pass(Item::Control(control.clone()));
            return self.rig.control(link, control);
        };
        let Message { header, data } = Message::from_msu(Variant::Itu, octets).unwrap();
        self.pass(Item::In(link, header, data.into()));
    }

    /// A dropped order is still reported as done.
    fn order(&mut self, order: Order) {
        let items = (self.rule)(Item::Order(order));
        if items.is_empty() {
            self.book(Duration::ZERO, Event::Ordered(Ok(())));
        }
        items.into_iter().for_each(|item| self.deliver(Duration::ZERO, item));
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(async move {
            loop {
                let first = self.due.first_key_value().map(|(&(at, _), _)| at);
                if first.is_some_and(|at| at <= self.now()) {
                    return self.due.pop_first().map(|((at, _), event)| (at, event));
                }
                let limit = first.map_or(until, |at| at.min(until));
                match self.rig.next(limit).await {
                    Some((_, event)) => self.take(event),
                    None if first.is_none_or(|at| at > until) => return None,
                    None => {}
                }
            }
        })
    }
}
