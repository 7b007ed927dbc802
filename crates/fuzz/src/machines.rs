//! Two ends of a protocol, and a wire between them that loses, repeats, reorders, damages and
//! forges. Whatever a script does, timers advance, exchanges end and what is sent is sound. When
//! the script is over, the two must work again.

pub(crate) mod level2;
pub(crate) mod m3ua;
pub(crate) mod measurements;
pub(crate) mod mt;
pub(crate) mod mtp3;
pub(crate) mod omap;
pub(crate) mod script;
pub(crate) mod supervisor;
pub(crate) mod tcap;
pub(crate) mod tup;

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_types::{PointCode, Time};

use self::script::Step;
use crate::examples::pc;

/// More messages than this in one instant will never end.
const ENDLESS: usize = 50_000;
const SECOND: Duration = Duration::from_secs(1);

trait End {
    /// Something that its user or its surroundings do. The action is below 16.
    fn act(&mut self, now: Time, step: Step<'_>);
    fn receive(&mut self, now: Time, message: &[u8]);
    /// Takes its output, and checks it.
    fn sent(&mut self, now: Time) -> Vec<Vec<u8>>;
    fn deadline(&self) -> Option<Time>;
    fn handle_deadline(&mut self, now: Time);
}

/// An end's own point, and the other's.
fn points(side: u8) -> (PointCode, PointCode) {
    (pc(1 + side), pc(2 - side))
}

fn choose<T: Copy>(choices: &[T], number: u8) -> T {
    choices[usize::from(number) % choices.len()]
}

struct Pair<E> {
    ends: [E; 2],
    /// What is on its way to each end.
    wires: [VecDeque<Vec<u8>>; 2],
    now: Time,
}

impl<E: End> Pair<E> {
    fn new(end: impl Fn(u8) -> E) -> Self {
        Self { ends: [0, 1].map(end), wires: Default::default(), now: Time::ZERO }
    }

    /// Ends with nothing on the wire.
    fn play<'a>(&mut self, steps: impl Iterator<Item = Step<'a>>) {
        for step @ Step { action, argument, octets } in steps {
            let (side, wire) = (usize::from(action & 1), &mut self.wires[usize::from(action & 1)]);
            match action / 2 % 32 {
                action @ 0..16 => self.ends[side].act(self.now, Step { action, ..step }),
                16..20 => self.ends[side].receive(self.now, octets),
                20 => drop(wire.pop_front()),
                21 => wire.extend(wire.front().cloned()),
                22 => wire.make_contiguous().reverse(),
                23 => {
                    let message = wire.front_mut().map_or(&mut [][..], Vec::as_mut_slice);
                    if let Some(octet) = message.get_mut(usize::from(argument / 8)) {
                        *octet ^= 1 << (argument % 8);
                    }
                }
                24..27 => drop(self.carry(side)),
                27 => self.run(Duration::ZERO),
                28 => self.run(SECOND * argument.into() / 100),
                29 => self.run(SECOND * argument.into() / 8),
                _ => self.wait(SECOND * argument.into() / 32, |_| {}),
            }
            self.collect();
        }
        self.run(Duration::ZERO);
    }

    fn collect(&mut self) {
        for side in 0..2 {
            self.wires[1 - side].extend(self.ends[side].sent(self.now));
        }
    }

    /// False if nothing was on its way.
    fn carry(&mut self, to: usize) -> bool {
        self.wires[to].pop_front().map(|next| self.ends[to].receive(self.now, &next)).is_some()
    }

    /// With a wire that delivers at once.
    fn run(&mut self, duration: Duration) {
        self.wait(duration, |pair| {
            let is_quiet = |_| {
                pair.collect();
                !(pair.carry(0) | pair.carry(1))
            };
            assert!((0..ENDLESS).any(is_quiet), "an exchange of messages never ends");
        });
    }

    fn wait(&mut self, duration: Duration, between: impl Fn(&mut Self)) {
        let (until, mut repeats) = (self.now + duration, 0);
        between(self);
        while let Some(due) =
            self.ends.iter().filter_map(E::deadline).min().filter(|&due| due <= until)
        {
            repeats = if due > self.now { 0 } else { repeats + 1 };
            assert!(repeats < 10, "a deadline does not advance");
            self.now = self.now.max(due);
            let is_due = |end: &&mut E| end.deadline().is_some_and(|due| due <= self.now);
            self.ends.iter_mut().filter(is_due).for_each(|end| end.handle_deadline(self.now));
            self.collect();
            between(self);
        }
        self.now = until;
    }

    fn both(&mut self, act: impl Fn(&mut E, Time)) {
        self.ends.iter_mut().for_each(|end| act(end, self.now));
    }
}
