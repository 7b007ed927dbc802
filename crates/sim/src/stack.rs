//! One signalling point: a level 3 joined to its MTP2 and M2PA links.

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_mtp2::Counters;
use ss7lab_mtp3::{
    Config, Event, Indication, Level2Order, Level3, Notice, Order, Progress, Refusal, Retrieved,
    Sink,
};
use ss7lab_types::{Batch, Header, Message, ServiceIndicator, Time};

use crate::terminal::{Report, Terminal};
use crate::{Frame, Level2Config};

/// What a stack has for its users and its operator.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Output {
    /// MTP-TRANSFER indication.
    Delivered(Header, Vec<u8>),
    /// A user's own message that never left the point.
    Undelivered(Header, Vec<u8>),
    /// Any other indication.
    Told(Indication<'static>),
    Event(Event),
    /// The SIO and SIF of every message that a link accepts, whoever it is for.
    Accepted {
        link: usize,
        message: Vec<u8>,
    },
}

/// What level 3 asks of a link.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    /// An SIO and SIF.
    Send(Vec<u8>),
    Order(Level2Order),
}

/// Given a link and a request, it gives the requests that the link gets in its place.
pub type Filter = Box<dyn FnMut(usize, Request) -> Vec<Request> + Send>;

/// After each call, drain [`Stack::poll_output`], and [`Stack::next_frame`] for each link whose line
/// is free. Call [`Stack::handle_deadline`] when [`Stack::deadline`] comes; the first starts the links.
pub struct Stack {
    level3: Level3,
    terminals: Vec<Terminal>,
    outbox: Outbox,
    /// Each with its link and the time when it arrives.
    down: VecDeque<(Time, usize, Request)>,
    up: VecDeque<(Time, usize, Report)>,
    latency: Duration,
    filter: Option<Filter>,
}

#[derive(Default)]
struct Outbox {
    /// The latest messages, all for one link.
    open: (usize, Batch),
    requests: Vec<(usize, Request)>,
    outputs: VecDeque<Output>,
}

impl Outbox {
    fn close(&mut self) {
        if !self.open.1.is_empty() {
            let (link, batch) = std::mem::take(&mut self.open);
            self.requests.extend(batch.units().map(|unit| (link, Request::Send(unit.into()))));
        }
    }
}

impl Sink for Outbox {
    fn batch(&mut self, link: usize) -> &mut Batch {
        self.close();
        self.open.0 = link;
        &mut self.open.1
    }

    fn notify(&mut self, _: usize, _: Notice) {
        unreachable!("a stack has no M3UA links");
    }

    fn order(&mut self, link: usize, order: Level2Order) {
        self.close();
        self.requests.push((link, Request::Order(order)));
    }

    fn deliver(&mut self, message: Message<'_>) -> bool {
        self.outputs.push_back(Output::Delivered(message.header, message.data.into()));
        true
    }

    fn indicate(&mut self, indication: Indication<'_>) {
        use Indication::*;
        self.outputs.push_back(match indication {
            Undelivered(message) => Output::Undelivered(message.header, message.data.into()),
            Pause { pc, reason } => Output::Told(Pause { pc, reason }),
            Resume { pc } => Output::Told(Resume { pc }),
            Congestion { pc, level, user } => Output::Told(Congestion { pc, level, user }),
            UserUnavailable { pc, user, cause } => {
                Output::Told(UserUnavailable { pc, user, cause })
            }
        });
    }

    fn report(&mut self, event: Event) {
        self.outputs.push_back(Output::Event(event));
    }
}

impl Stack {
    /// Every link set is of the MTP kind, and `links` has one entry for each link, in order.
    pub fn new(now: Time, config: Config, links: Vec<Level2Config>) -> Self {
        let mut stack = Self {
            level3: Level3::new(config),
            terminals: links.into_iter().map(Terminal::new).collect(),
            outbox: Outbox::default(),
            down: VecDeque::new(),
            up: VecDeque::new(),
            latency: Duration::ZERO,
            filter: None,
        };
        assert_eq!(stack.terminals.len(), stack.level3.links().len(), "one level 2 for each link");
        (0..stack.terminals.len()).for_each(|link| stack.collect(now, link));
        stack
    }

    /// The time each way between the levels, as when they are separate services. It starts at none.
    pub fn set_latency(&mut self, latency: Duration) {
        self.latency = latency;
    }

    /// Makes the stack misbehave.
    pub fn set_filter(&mut self, filter: Filter) {
        self.filter = Some(filter);
    }

    pub fn level3(&self) -> &Level3 {
        &self.level3
    }

    /// Starts or pauses Table 6 of Q.791.
    pub fn count_flows(&mut self, counts: bool) {
        self.level3.count_flows(counts);
    }

    pub fn counters(&self, link: usize) -> &Counters {
        self.terminals[link].level2.counters()
    }

    /// The messages that would be lost if the point stopped now.
    pub fn held(&self) -> usize {
        let in_report = |(_, _, report): &(_, _, Report)| match report {
            Report::Received(_) | Report::Returned(..) => 1,
            Report::Retrieved { units, abandoned, .. } => {
                units.units().count() + *abandoned as usize
            }
            Report::State(_) | Report::Congestion(_) => 0,
        };
        let going_down = self.down.iter().filter(|(_, _, it)| matches!(it, Request::Send(_)));
        let between = going_down.count() + self.up.iter().map(in_report).sum::<usize>();
        self.level3.held() + between + self.terminals.iter().map(Terminal::held).sum::<usize>()
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.outbox.outputs.pop_front()
    }

    pub fn deadline(&self) -> Option<Time> {
        let between = [self.down.front().map(|it| it.0), self.up.front().map(|it| it.0)];
        let links = self.terminals.iter().map(|terminal| terminal.deadline);
        links.chain(between).chain([self.level3.deadline()]).flatten().min()
    }

    pub fn handle_deadline(&mut self, now: Time) {
        for link in 0..self.terminals.len() {
            if self.terminals[link].deadline.is_some_and(|due| due <= now) {
                self.terminals[link].level2.handle_deadline(now);
                self.collect(now, link);
            }
        }
        self.level3.handle_deadline(now, &mut self.outbox);
        self.exchange(now);
    }

    /// Carries requests and reports between the levels until none is due.
    fn exchange(&mut self, now: Time) {
        loop {
            self.outbox.close();
            for (link, request) in self.outbox.requests.drain(..) {
                let timed = |request| (now + self.latency, link, request);
                match &mut self.filter {
                    Some(filter) => self.down.extend(filter(link, request).into_iter().map(timed)),
                    None => self.down.push_back(timed(request)),
                }
            }
            if let Some((_, link, request)) = self.down.pop_front_if(|it| it.0 <= now) {
                match request {
                    Request::Send(message) => self.terminals[link].send(message),
                    Request::Order(order) => self.terminals[link].obey(now, order),
                }
                self.collect(now, link);
            } else if let Some((_, link, report)) = self.up.pop_front_if(|it| it.0 <= now) {
                self.tell_level3(now, link, report);
            } else {
                return;
            }
        }
    }

    fn collect(&mut self, now: Time, link: usize) {
        self.terminals[link].settle();
        for report in self.terminals[link].reports.drain(..) {
            if let Report::Received(message) = &report {
                self.outbox.outputs.push_back(Output::Accepted { link, message: message.clone() });
            }
            self.up.push_back((now + self.latency, link, report));
        }
    }

    fn tell_level3(&mut self, now: Time, link: usize, report: Report) {
        let Self { level3, outbox, .. } = self;
        level3.set_time(now);
        match report {
            Report::Received(message) => level3.receive(now, link, &message, outbox),
            Report::State(state) => level3.set_link_state(now, link, state, outbox),
            Report::Congestion(level) => level3.set_link_congestion(link, level, outbox),
            Report::Returned(cause, message) => level3.returned(link, cause, &message, outbox),
            Report::Retrieved { mut units, unreasonable_fsnc, abandoned } => {
                let part =
                    Retrieved { units: &units.take(), last: true, unreasonable_fsnc, abandoned };
                level3.retrieved(now, link, part, outbox);
            }
        }
    }

    fn at_terminal(&mut self, now: Time, link: usize, action: impl FnOnce(&mut Terminal)) {
        action(&mut self.terminals[link]);
        self.collect(now, link);
        self.exchange(now);
    }
}

/// Its users and its operator.
impl Stack {
    pub fn set_bound(&mut self, user: ServiceIndicator, bound: bool) {
        self.level3.set_bound(user, bound);
    }

    pub fn transfer(&mut self, now: Time, message: Message<'_>) {
        self.level3.transfer(now, message, &mut self.outbox);
        self.exchange(now);
    }

    pub fn order(&mut self, now: Time, link: usize, order: Order) -> Result<Progress, Refusal> {
        let outcome = self.level3.order(now, link, order, &mut self.outbox);
        self.exchange(now);
        outcome
    }

    /// Local processor outage.
    pub fn set_outage(&mut self, now: Time, link: usize, outage: bool) {
        self.at_terminal(now, link, |terminal| terminal.set_outage(now, outage));
    }

    /// Receive congestion.
    pub fn set_busy(&mut self, now: Time, link: usize, busy: bool) {
        use ss7lab_mtp2::Order::{Congestion, CongestionCeases};
        let order = if busy { Congestion } else { CongestionCeases };
        self.at_terminal(now, link, |terminal| terminal.level2.order(now, order));
    }

    /// The link's next failure, whatever its cause, needs an emergency changeover.
    pub fn lose_bsnt(&mut self, link: usize) {
        self.terminals[link].loses_bsnt = true;
    }

    /// The link fails and cannot say what it last accepted, so its changeover is an emergency one.
    pub fn fail_terminal(&mut self, now: Time, link: usize) {
        self.at_terminal(now, link, |terminal| terminal.stop(now, "its terminal failed", false));
    }
}

/// Its lines.
impl Stack {
    /// Whether the link has its data link or association. It starts with one.
    pub fn set_line(&mut self, now: Time, link: usize, has_line: bool) {
        self.at_terminal(now, link, |terminal| terminal.set_line(now, has_line));
    }

    pub fn handle_frame(&mut self, now: Time, link: usize, frame: &Frame) {
        if self.terminals[link].has_line {
            self.at_terminal(now, link, |terminal| terminal.level2.handle_frame(now, frame));
        }
    }

    pub fn handle_errored_unit(&mut self, now: Time, link: usize) {
        self.at_terminal(now, link, |terminal| terminal.level2.handle_errored_unit());
    }

    /// An MTP2 link that repeats its fill always has one.
    pub fn next_frame(&mut self, now: Time, link: usize) -> Option<Frame> {
        self.terminals[link].next_frame(now)
    }
}
