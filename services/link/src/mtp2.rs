//! MTP2 on its data link, which a test bench can take over.

mod bench;
mod carrier;
mod dahdi;
mod line;
mod unix;

use std::task::{Context, Poll};
use std::time::Duration;

use ss7lab_hdlc::Received;
use ss7lab_lab::DataLink;
use ss7lab_mtp2::{Buffers, Config, Event, FRAMING, Gauge, Link, Order, Reason, State};
use ss7lab_proto::link::v1::{Faults, LinkCounters};
use ss7lab_types::Time;
use tokio::sync::mpsc;

use self::bench::Bench;
pub(crate) use self::bench::Door;
pub(crate) use self::carrier::Carrier;
pub(crate) use self::line::Line;
use self::line::{Next, User};
use crate::level2::{Level2, Upward};

/// How often the line sends what has come due.
const TICK: Duration = Duration::from_millis(4);
/// A real line is never silent, so no standard says when a silent socket has failed.
const SILENCE_LIMIT: Duration = Duration::from_secs(2);
const BENCHED: &str = "a test bench has the data link";

pub(crate) struct Mtp2 {
    link: Link,
    line: Line,
    bench: Option<Bench>,
    benches: mpsc::Receiver<Bench>,
}

impl Mtp2 {
    pub(crate) fn new(config: &Config, line: Line) -> (Self, Door) {
        let (door, benches) = Door::new();
        let link = Link::new(Config { hold_after_outage: true, ..config.clone() });
        (Self { link, line, bench: None, benches }, door)
    }

    fn own<'a>(&'a mut self, up: &'a mut Upward) -> (Own<'a>, &'a mut Line) {
        let changes_only = !self.line.is_continuous();
        (Own { link: &mut self.link, up, changes_only }, &mut self.line)
    }

    fn poll_own(&mut self, cx: &mut Context<'_>, now: Time, up: &mut Upward) -> bool {
        let (mut own, line) = self.own(up);
        let mut progress = line.receive(cx, now, &mut own);
        // After reading, so that a peer is not found late while its units wait for us.
        if own.link.deadline().is_some_and(|deadline| deadline <= now) {
            own.link.handle_deadline(now);
            own.report();
            progress = true;
        }
        if own.link.state() >= State::InService && line.silence(now) >= SILENCE_LIMIT {
            let advice = match line.data_link() {
                DataLink::Bits => "",
                DataLink::Packets { .. } => "; if it sends only changes, set fill = \"changes\"",
            };
            own.lose(now, format!("the far end sent nothing for {SILENCE_LIMIT:?}{advice}"));
        }
        progress | line.transmit(cx, now, TICK, &mut own)
    }
}

impl Level2 for Mtp2 {
    /// 8 s of the line.
    const FULL_OCTETS: usize = 64_000;

    fn order(&mut self, now: Time, order: Order, up: &mut Upward) {
        self.link.order(now, order);
        self.own(up).0.report();
    }

    fn buffers(&mut self) -> &mut impl Buffers {
        &mut self.link
    }

    fn absence(&self) -> Option<String> {
        self.bench.as_ref().map(|_| BENCHED.into()).or_else(|| self.line.absence())
    }

    fn set_faults(&mut self, faults: &Faults) {
        self.line.impairments.set(faults);
    }

    fn gauge(&self, busy: bool) -> Gauge {
        Gauge::of(self.link.counters(), FRAMING, busy)
    }

    fn counters(&self) -> LinkCounters {
        let counters = self.link.counters();
        LinkCounters {
            sent: counters.messages_sent,
            received: counters.messages_received,
            malformed: counters.errored_units + counters.octet_counting_errors,
            discarded: counters.messages_flushed,
            retransmitted: counters.messages_retransmitted,
            alignment_failures: counters.alignment_failures,
            injected: self.line.impairments.injected(),
            ..LinkCounters::default()
        }
    }

    fn poll(&mut self, cx: &mut Context<'_>, now: Time, up: &mut Upward) -> bool {
        if let Poll::Ready(Some(bench)) = self.benches.poll_recv(cx) {
            up.withdrawn(BENCHED);
            self.order(now, Order::Stop, up);
            // Level 2 forgets what it knew of the line, and will tell its fill anew.
            self.link.handle_line_lost();
            self.bench.insert(bench).begin(now, &self.line);
        }
        let Some(bench) = &mut self.bench else { return self.poll_own(cx, now, up) };
        bench.poll(cx, now, &mut self.line).unwrap_or_else(|| {
            self.bench = None;
            true
        })
    }

    fn deadline(&self) -> Option<Time> {
        let others = [self.link.deadline(), self.bench.as_ref().map(Bench::deadline)];
        others.into_iter().chain([self.line.deadline()]).flatten().min()
    }
}

/// The link's own level 2, as the user of the line.
struct Own<'a> {
    link: &'a mut Link,
    up: &'a mut Upward,
    changes_only: bool,
}

impl Own<'_> {
    fn report(&mut self) {
        while let Some(event) = self.link.poll_event() {
            // Whoever caused these has given a better reason.
            if !matches!(event, Event::OutOfService(Reason::Stopped | Reason::LineLost)) {
                self.up.event(event.explained());
            }
        }
    }
}

impl User for Own<'_> {
    const PLAYS_WHILE_LOST: bool = false;

    fn next(&mut self, now: Time) -> Option<Next<'_>> {
        match self.changes_only {
            true => self.link.next_change(now).map(Next::Unit),
            false => Some(Next::Unit(self.link.next_unit(now))),
        }
    }

    fn hear(&mut self, now: Time, received: Received<'_>) {
        let mut message = None;
        match received {
            Received::Unit(unit) => message = self.link.handle_unit(now, unit),
            Received::Errored(_) => self.link.handle_errored_unit(),
            Received::OctetsCounted => self.link.handle_octets_counted(),
            Received::AlignmentLost(_) => {}
        }
        self.report();
        message.into_iter().for_each(|message| self.up.message(message));
    }

    fn lose(&mut self, _: Time, reason: String) {
        self.up.event(Event::OutOfService(reason));
        self.link.handle_line_lost();
        self.report();
    }
}
