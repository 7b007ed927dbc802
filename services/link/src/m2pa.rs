//! M2PA on its association.

use std::fmt::Display;
use std::task::{Context, Poll};

use ss7lab_m2pa::{Config, DATA_STREAM, Link, PPID, Reason, STATUS_STREAM, Trouble};
use ss7lab_m3ua::{Framer, FramingLost, first_message};
use ss7lab_mtp2::{Buffers, Event, Gauge, Order, State};
use ss7lab_proto::link::v1::{Faults, LinkCounters};
use ss7lab_transport::{Arrival, Outgoing};
use ss7lab_types::Time;

use crate::connection::{Change, Connection};
use crate::journal::Journal;
use crate::level2::{Level2, Upward};

/// One write takes no more messages once it has this many octets.
const WRITE_SIZE: usize = 128 << 10;

pub(crate) struct M2pa {
    machine: Machine,
    connection: Connection,
    /// For TCP. M2PA has the header of M3UA.
    framer: Framer,
    output: Output,
}

impl M2pa {
    pub(crate) fn new(config: &Config, connection: Connection, journal: Journal) -> Self {
        let link = Link::new(Config { hold_after_outage: true, ..config.clone() });
        Self {
            machine: Machine { link, journal, trouble: None, foreign: 0 },
            connection,
            framer: Framer::default(),
            output: Output::default(),
        }
    }

    fn connect(&mut self, cx: &mut Context<'_>, up: &mut Upward) -> bool {
        let Poll::Ready(change) = self.connection.poll_change(cx) else { return false };
        if let Change::Offered(association) = change {
            self.lose("the peer has connected again", up);
            self.connection.adopt(association);
        }
        true
    }

    fn read(&mut self, cx: &mut Context<'_>, now: Time, up: &mut Upward) -> bool {
        let (machine, mut framing) = (&mut self.machine, Ok(()));
        let outcome = self.connection.poll_receive(cx, |arrival| match arrival {
            Arrival::Octets(octets) => {
                let each = |message: &[u8]| machine.hear(now, DATA_STREAM, message, up);
                framing = framing.and_then(|()| self.framer.feed(octets, each));
            }
            Arrival::Message { stream, ppid: PPID | 0, octets } => {
                machine.hear(now, stream, octets, up);
            }
            Arrival::Message { ppid, .. } => machine.refuse(ppid),
            Arrival::Restart => {
                machine.lose("the peer has restarted".into(), up);
                self.output = Output::default();
            }
        });
        if let Err(FramingLost(length)) = framing {
            let cause = "so the stream is not M2PA or is out of step";
            self.lose(format!("a header states a length of {length} octets, {cause}"), up);
        } else if let Poll::Ready(Err(error)) = &outcome {
            self.lose(error, up);
        }
        outcome.is_ready()
    }

    /// Writes each stream at most once.
    fn write(&mut self, cx: &mut Context<'_>, now: Time) -> bool {
        let mut progress = false;
        for _ in [STATUS_STREAM, DATA_STREAM] {
            if !self.connection.is_connected() {
                break;
            }
            let Some((stream, octets)) = self.output.fill(&mut self.machine.link, now) else {
                break;
            };
            let first = if stream == DATA_STREAM { on::<DATA_STREAM> } else { on::<STATUS_STREAM> };
            let Poll::Ready(count) = self.connection.poll_send(cx, octets, first) else { break };
            self.output.written += count;
            progress = true;
        }
        progress
    }

    fn lose(&mut self, cause: impl Display, up: &mut Upward) {
        if self.connection.is_connected() {
            self.connection.close(cause);
            (self.framer, self.output) = Default::default();
            self.machine.lose(self.connection.reason("the peer"), up);
        }
    }
}

fn on<const STREAM: u16>(octets: &[u8], streams: u16) -> Outgoing {
    Outgoing { length: first_message(octets, streams).0, stream: STREAM, ppid: PPID }
}

impl Level2 for M2pa {
    const FULL_OCTETS: usize = Link::MAX_OCTETS;

    fn order(&mut self, now: Time, order: Order, up: &mut Upward) {
        self.machine.link.order(now, order);
        self.machine.report(up);
    }

    fn buffers(&mut self) -> &mut impl Buffers {
        &mut self.machine.link
    }

    fn absence(&self) -> Option<String> {
        (!self.connection.is_connected()).then(|| self.connection.reason("the peer"))
    }

    fn set_faults(&mut self, faults: &Faults) {
        self.connection.set_faults(faults);
    }

    fn gauge(&self, busy: bool) -> Gauge {
        Gauge::of(self.machine.link.counters(), 0, busy)
    }

    fn counters(&self) -> LinkCounters {
        let counters = self.machine.link.counters();
        LinkCounters {
            // M2PA sends nothing again but after an outage, so whatever it discards may be lost.
            discarded: counters.messages_flushed + counters.messages_discarded,
            malformed: counters.errored_units + self.machine.foreign,
            sent: counters.messages_sent,
            received: counters.messages_received,
            retransmitted: counters.messages_retransmitted,
            alignment_failures: counters.alignment_failures,
            ..LinkCounters::default()
        }
    }

    fn poll(&mut self, cx: &mut Context<'_>, now: Time, up: &mut Upward) -> bool {
        let mut progress = self.connect(cx, up) | self.read(cx, now, up);
        // After reading, so that a peer is not found late while its messages wait for us.
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.machine.link.handle_deadline(now);
            self.machine.report(up);
            progress = true;
        }
        if self.machine.link.state() > State::NotAligned {
            self.connection.proved();
        }
        self.machine.note_trouble();
        progress | self.write(cx, now)
    }

    fn deadline(&self) -> Option<Time> {
        self.machine.link.deadline()
    }
}

/// The protocol, and the account of what the peer does wrong.
struct Machine {
    link: Link,
    journal: Journal,
    /// The first since the link last failed, which may be why it fails next.
    trouble: Option<Trouble>,
    /// Messages with the PPID of another protocol.
    foreign: u64,
}

impl Machine {
    #[inline]
    fn hear(&mut self, now: Time, stream: u16, message: &[u8], up: &mut Upward) {
        self.link.handle_message(now, stream, message);
        self.report(up);
    }

    fn refuse(&mut self, ppid: u32) {
        self.foreign += 1;
        let complaint = format_args!("discarded a message with PPID {ppid}: that of M2PA is 5");
        self.journal.write(true, complaint);
    }

    fn lose(&mut self, reason: String, up: &mut Upward) {
        up.event(Event::OutOfService(reason));
        self.link.handle_line_lost();
        self.report(up);
    }

    fn note_trouble(&mut self) {
        if let Some(trouble) = self.link.take_trouble() {
            self.journal.write(true, trouble);
            self.trouble.get_or_insert(trouble);
        }
    }

    #[inline]
    fn report(&mut self, up: &mut Upward) {
        while let Some(event) = self.link.poll_event() {
            match event {
                Event::OutOfService(reason) => self.report_failure(reason, up),
                event => up.event(event.explained()),
            }
        }
        while let Some(message) = self.link.poll_received() {
            up.message(message);
        }
    }

    fn report_failure(&mut self, reason: Reason, up: &mut Upward) {
        self.note_trouble();
        let before = self.trouble.take().map(|trouble| format!("; before that, {trouble}"));
        // Whoever caused these has given a better reason.
        if !matches!(reason, Reason::Stopped | Reason::LineLost) {
            up.event(Event::OutOfService(format!("{reason}{}", before.unwrap_or_default())));
        }
    }
}

/// Encoded messages on their way to the association: a run for one stream, and perhaps the first
/// message of the next run.
#[derive(Default)]
struct Output {
    run: Vec<u8>,
    stream: u16,
    written: usize,
    next: Option<(u16, Vec<u8>)>,
}

impl Output {
    /// What is to be written, and on which stream. It takes more only once the run is written.
    fn fill(&mut self, link: &mut Link, now: Time) -> Option<(u16, &[u8])> {
        if self.written == self.run.len() {
            self.run.clear();
            self.written = 0;
            if let Some((stream, message)) = self.next.take() {
                self.stream = stream;
                self.run.extend(message);
            }
            while self.run.len() < WRITE_SIZE
                && let Some((stream, message)) = link.next_message(now)
            {
                if !self.run.is_empty() && stream != self.stream {
                    self.next = Some((stream, message.to_vec()));
                    break;
                }
                self.stream = stream;
                self.run.extend_from_slice(message);
            }
        }
        Some((self.stream, &self.run[self.written..])).filter(|(_, octets)| !octets.is_empty())
    }
}
