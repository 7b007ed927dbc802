//! Stacks joined by lines, in virtual time.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use ss7lab_mtp2::{Body, Unit};
use ss7lab_types::Time;

use crate::{Frame, Level2Config, Output, Plan, Stack};

/// A flag and the check bits.
const FRAMING: u32 = 3;

/// One end of a line: a point, and its link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct End {
    pub point: usize,
    pub link: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    pub at: Time,
    pub point: usize,
    pub output: Output,
}

#[derive(Default)]
struct Line {
    /// Changes at each cut, so that what was then on the line never arrives.
    epoch: u32,
    is_cut: bool,
    bit_error_rate: f64,
    /// By side: whether a frame is being sent.
    is_sending: [bool; 2],
}

enum Happening {
    Wake { point: usize },
    Sent { line: usize, side: usize },
    Arrival { line: usize, side: usize, epoch: u32, frame: Frame },
    Detection { line: usize, side: usize, epoch: u32 },
}

pub struct Network {
    plan: Plan,
    stacks: Vec<Stack>,
    lines: Vec<Line>,
    /// By point and link: its line, and which side of it.
    sides: Vec<Vec<(usize, usize)>>,
    /// By point: the earliest wake that is booked.
    wakes: Vec<Option<Time>>,
    /// What is booked for the same time happens in the order of booking.
    agenda: BTreeMap<(Time, u64), Happening>,
    bookings: u64,
    now: Time,
    noise: SmallRng,
    records: VecDeque<Record>,
}

impl Network {
    /// The seed is for bit errors.
    pub fn new(plan: Plan, seed: u64) -> Self {
        let points = 0..plan.points.len();
        let mut sides: Vec<_> =
            points.clone().map(|at| vec![(0, 0); plan.link_count(at)]).collect();
        for (line, (ends, _)) in plan.lines.iter().enumerate() {
            (0..2).for_each(|side| sides[ends[side].point][ends[side].link] = (line, side));
        }
        let mut network = Self {
            stacks: Vec::new(),
            lines: plan.lines.iter().map(|_| Line::default()).collect(),
            sides,
            wakes: vec![None; points.len()],
            plan,
            agenda: BTreeMap::new(),
            bookings: 0,
            now: Time::ZERO,
            noise: SmallRng::seed_from_u64(seed),
            records: VecDeque::new(),
        };
        network.stacks = points.clone().map(|point| network.new_stack(point)).collect();
        points.for_each(|point| network.serve(point));
        network
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn stack(&self, point: usize) -> &Stack {
        &self.stacks[point]
    }

    /// Does something to a point now, and sends on what comes of it.
    pub fn act<T>(&mut self, point: usize, action: impl FnOnce(&mut Stack, Time) -> T) -> T {
        let outcome = action(&mut self.stacks[point], self.now);
        self.serve(point);
        outcome
    }

    /// Runs to the next output and returns it, or else to `limit`.
    pub fn next_record(&mut self, limit: Time) -> Option<Record> {
        while self.records.is_empty() {
            let Some(next) = self.agenda.first_entry().filter(|next| next.key().0 <= limit) else {
                self.now = self.now.max(limit);
                break;
            };
            self.now = next.key().0;
            let happening = next.remove();
            self.happen(happening);
        }
        self.records.pop_front()
    }

    pub fn run_for(&mut self, duration: Duration) -> Vec<Record> {
        let limit = self.now + duration;
        std::iter::from_fn(|| self.next_record(limit)).collect()
    }

    /// Each end finds out after its own time.
    pub fn cut(&mut self, line: usize, detection: [Duration; 2]) {
        let cut = &mut self.lines[line];
        (cut.is_cut, cut.epoch) = (true, cut.epoch + 1);
        let epoch = cut.epoch;
        for (side, delay) in detection.into_iter().enumerate() {
            self.book(self.now + delay, Happening::Detection { line, side, epoch });
        }
    }

    pub fn restore(&mut self, line: usize) {
        if self.lines[line].is_cut {
            // An end that has not yet found out does so now.
            self.set_lines(line, false);
            (self.lines[line].is_cut, self.lines[line].epoch) = (false, self.lines[line].epoch + 1);
            self.set_lines(line, true);
        }
    }

    /// M2PA sees none.
    pub fn set_bit_error_rate(&mut self, line: usize, rate: f64) {
        self.lines[line].bit_error_rate = rate;
    }

    /// The point loses all that it knew and held, and its lines are cut. Returns what it was.
    pub fn crash(&mut self, point: usize, detection: Duration) -> Stack {
        let mut fresh = self.new_stack(point);
        for (link, line) in self.lines_of(point).into_iter().enumerate() {
            fresh.set_line(self.now, link, false);
            self.cut(line, [detection; 2]);
        }
        self.act(point, |stack, _| std::mem::replace(stack, fresh))
    }

    /// By link.
    pub fn lines_of(&self, point: usize) -> Vec<usize> {
        self.sides[point].iter().map(|&(line, _)| line).collect()
    }

    fn new_stack(&self, point: usize) -> Stack {
        let level2 = |line: usize| self.plan.lines[line].1.level2.clone();
        let links = self.lines_of(point).into_iter().map(level2).collect();
        Stack::new(self.now, self.plan.points[point].clone(), links)
    }

    fn end(&self, line: usize, side: usize) -> End {
        self.plan.lines[line].0[side]
    }

    fn set_lines(&mut self, line: usize, has_line: bool) {
        for End { point, link } in self.plan.lines[line].0 {
            self.act(point, |stack, now| stack.set_line(now, link, has_line));
        }
    }

    fn book(&mut self, at: Time, happening: Happening) {
        self.bookings += 1;
        self.agenda.insert((at, self.bookings), happening);
    }

    fn happen(&mut self, happening: Happening) {
        match happening {
            Happening::Wake { point } if self.wakes[point] == Some(self.now) => {
                self.wakes[point] = None;
                self.act(point, Stack::handle_deadline);
            }
            Happening::Sent { line, side } => {
                self.lines[line].is_sending[side] = false;
                self.serve(self.end(line, side).point);
            }
            Happening::Arrival { line, side, epoch, frame } if self.lines[line].epoch == epoch => {
                self.arrive(line, side, &frame);
            }
            Happening::Detection { line, side, epoch } if self.lines[line].epoch == epoch => {
                let End { point, link } = self.end(line, side);
                self.act(point, |stack, now| stack.set_line(now, link, false));
            }
            Happening::Wake { .. } | Happening::Arrival { .. } | Happening::Detection { .. } => {}
        }
    }

    fn arrive(&mut self, line: usize, side: usize, frame: &Frame) {
        let (End { point, link }, rate) = (self.end(line, side), self.lines[line].bit_error_rate);
        let is_errored = rate > 0.0
            && matches!(self.plan.lines[line].1.level2, Level2Config::Mtp2(_))
            && !self.noise.random_bool((1.0 - rate).powi(8 * frame.octets.len() as i32));
        // Fill would have been repeated, so it gets through in the end.
        let is_message =
            || Unit::parse(&frame.octets).is_ok_and(|it| matches!(it.body, Body::Message(_)));
        self.act(point, |stack, now| {
            if is_errored {
                stack.handle_errored_unit(now, link);
            }
            if !(is_errored && is_message()) {
                stack.handle_frame(now, link, frame);
            }
        });
    }

    /// Takes a point's frames and output, and books its next deadline.
    fn serve(&mut self, point: usize) {
        for link in 0..self.sides[point].len() {
            let (line, side) = self.sides[point][link];
            if !self.lines[line].is_sending[side]
                && let Some(frame) = self.stacks[point].next_frame(self.now, link)
            {
                self.send(line, side, frame);
            }
        }
        while let Some(output) = self.stacks[point].poll_output() {
            self.records.push_back(Record { at: self.now, point, output });
        }
        if let Some(due) = self.stacks[point].deadline().map(|due| due.max(self.now))
            && self.wakes[point].is_none_or(|booked| due < booked)
        {
            self.wakes[point] = Some(due);
            self.book(due, Happening::Wake { point });
        }
    }

    fn send(&mut self, line: usize, side: usize, frame: Frame) {
        let config = &self.plan.lines[line].1;
        let sent = self.now + config.octet * (frame.octets.len() as u32 + FRAMING);
        let (arrival, epoch) = (sent + config.delay, self.lines[line].epoch);
        self.lines[line].is_sending[side] = true;
        self.book(sent, Happening::Sent { line, side });
        if !self.lines[line].is_cut {
            self.book(arrival, Happening::Arrival { line, side: 1 - side, epoch, frame });
        }
    }
}
