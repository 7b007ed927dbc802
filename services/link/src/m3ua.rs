//! The driver of an M3UA link set.

mod config;
mod notice;

use std::fmt::Display;
use std::future::poll_fn;
use std::task::{Context, Poll};
use std::time::Duration;

use ss7lab_m3ua::{Counts, Event, LinkSet, PPID, ReturnCause, Stage, Status, first_message};
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{LinkState, LinkStatus};
use ss7lab_runtime::{Alarm, now};
use ss7lab_transport::{Arrival, Outgoing};
use ss7lab_types::{Time, Units};

pub(crate) use self::config::{machine, spare_contexts};
use crate::connection::{Change, Connection};
use crate::faults::CUT;
use crate::port::{Input, Port, STOPPED_BY_OPERATOR, relief};

/// How long a stop waits for the peer's acknowledgements and its close.
const STOP_LIMIT: Duration = Duration::from_millis(500);
/// A turn stops taking input after this many octets, and goes on to write them.
const TURN_SIZE: usize = 256 << 10;
/// What any input counts for, so that a turn takes no more than 32.
const INPUT_SIZE: usize = TURN_SIZE / 32;

pub(crate) struct Driver {
    set: LinkSet,
    port: Port,
    connections: Vec<Connection>,
    /// By link.
    closings: Vec<Option<Closing>>,
    /// The service is.
    stopping: bool,
}

/// An association on its way down in order (RFC 4666 4.9).
#[derive(Clone, Copy)]
struct Closing {
    limit: Time,
    is_shut_down: bool,
}

impl Driver {
    pub(crate) fn new(set: LinkSet, port: Port, connections: Vec<Connection>) -> Self {
        let closings = vec![None; connections.len()];
        let mut driver = Self { set, port, connections, closings, stopping: false };
        for link in driver.links() {
            driver.publish(link, driver.set.status(link));
        }
        driver
    }

    fn links(&self) -> std::ops::Range<usize> {
        0..self.connections.len()
    }

    pub(crate) async fn run(mut self) {
        let mut alarm = Alarm::default();
        while !self.stopping || self.connections.iter().any(Connection::is_connected) {
            let blockage = self.port.blockage();
            let reading = blockage.is_none();
            self.set.set_reading(now(), reading);
            let limits = self.closings.iter().flatten().map(|closing| closing.limit);
            let deadline = limits.chain(self.set.deadline()).min();
            tokio::select! {
                biased;
                () = poll_fn(|cx| self.turn(cx, reading, deadline)) => {}
                () = alarm.until(deadline) => {}
                () = relief(blockage.as_ref()) => {}
            }
        }
    }

    /// At most one read and one write for each link. Ready if anything happened.
    fn turn(&mut self, cx: &mut Context<'_>, reading: bool, deadline: Option<Time>) -> Poll<()> {
        // Other link sets may have filled the way to level 3 while this one waited.
        if reading && self.port.blockage().is_some() {
            return Poll::Ready(());
        }
        let now = now();
        let mut progress = self.take_input(cx, now);
        for link in self.links() {
            progress |=
                self.closings[link].is_none() && !self.stopping && self.connect(cx, now, link);
            progress |= reading && self.read(cx, now, link);
        }
        // After reading, so that a peer is not found silent while its octets wait for us.
        if deadline.is_some_and(|deadline| deadline <= now) {
            self.set.handle_deadline(now);
            progress = true;
        }
        for link in self.links() {
            progress |= self.write(cx, link) | self.close(cx, now, link);
        }
        if !progress {
            return Poll::Pending;
        }
        self.report(now);
        Poll::Ready(())
    }

    fn take_input(&mut self, cx: &mut Context<'_>, now: Time) -> bool {
        let mut taken = 0;
        while taken < TURN_SIZE
            && let Poll::Ready(input) = self.port.poll_input(cx)
        {
            taken += INPUT_SIZE;
            match input {
                Input::Units(link, packed) => {
                    taken += packed.len();
                    let packed = self.connections[link].impairments.sent.thin(packed);
                    self.transmit(link, Units::new(&packed));
                }
                Input::Notice(link, notice) => match notice::from_api(&notice) {
                    Ok(notice) => self.set.send_notice(link, &notice),
                    Err(complaint) => self.port.reject(link, complaint),
                },
                Input::Order(link, _) | Input::Retrieve(link, _) => {
                    self.port.reject(link, "an M3UA link has no level 2");
                }
                Input::Holds(link, holds) => {
                    self.connections[link].held = holds.stopped;
                    self.follow_stop(now, link);
                    self.show(now, link);
                }
                Input::Faults(link, faults) => {
                    self.connections[link].set_faults(&faults);
                    if self.connections[link].is_cut() {
                        self.lose(now, link, CUT);
                    }
                    self.show(now, link);
                }
                Input::Attached(attached) => {
                    self.set.set_attached(now, attached);
                    // What follows from one stream's end must not reach the next stream.
                    self.report(now);
                }
                Input::Stop => {
                    self.stopping = true;
                    self.set.stop(now);
                    self.links().for_each(|link| self.begin_closing(now, link));
                }
            }
        }
        taken > 0
    }

    fn transmit(&mut self, link: usize, mut units: Units<'_>) {
        self.set.transmit(link, &mut units);
        self.port.check_whole(link, &units);
    }

    /// A close that has begun runs to its end, even if the link is started meanwhile.
    fn follow_stop(&mut self, now: Time, link: usize) {
        let held = self.connections[link].held;
        if held {
            self.begin_closing(now, link);
        }
        self.set.set_stopped(now, link, held || self.stopping || self.closings[link].is_some());
    }

    fn begin_closing(&mut self, now: Time, link: usize) {
        if self.connections[link].is_connected() {
            self.closings[link]
                .get_or_insert(Closing { limit: now + STOP_LIMIT, is_shut_down: false });
        }
    }

    /// Takes a close a step further. True if it did.
    fn close(&mut self, cx: &mut Context<'_>, now: Time, link: usize) -> bool {
        let Some(closing) = &mut self.closings[link] else { return false };
        self.connections[link].release(cx);
        if closing.limit <= now {
            self.lose(now, link, Stage::Stopped);
            return true;
        }
        let is_due = !closing.is_shut_down && self.set.is_finished(link);
        let shuts_down = is_due && self.connections[link].shut_down();
        closing.is_shut_down |= shuts_down;
        shuts_down
    }

    /// Publishes a reason that may have changed where the status has not.
    fn show(&mut self, now: Time, link: usize) {
        self.pass_events(now);
        self.publish(link, self.set.status(link));
    }

    fn connect(&mut self, cx: &mut Context<'_>, now: Time, link: usize) -> bool {
        let Poll::Ready(change) = self.connections[link].poll_change(cx) else { return false };
        match change {
            Change::Offered(association) => {
                self.lose(now, link, "the peer has connected again");
                self.report(now);
                self.connections[link].adopt(association);
                self.set.connected(now, link);
            }
            Change::Setback => self.show(now, link),
        }
        true
    }

    fn read(&mut self, cx: &mut Context<'_>, now: Time, link: usize) -> bool {
        let outcome = self.connections[link].poll_receive(cx, |arrival| match arrival {
            Arrival::Octets(octets) => self.set.receive_octets(now, link, octets),
            Arrival::Message { stream, ppid, octets } => {
                self.set.receive_message(now, link, stream, ppid, octets);
            }
            Arrival::Restart => self.set.restarted(now, link),
        });
        if let Poll::Ready(Err(error)) = &outcome {
            self.lose(now, link, error);
        }
        outcome.is_ready()
    }

    fn write(&mut self, cx: &mut Context<'_>, link: usize) -> bool {
        let output = self.set.output(link);
        if output.is_empty() {
            return false;
        }
        let first = |octets: &[u8], streams| {
            let (length, stream) = first_message(octets, streams);
            Outgoing { length, stream, ppid: PPID }
        };
        let written = self.connections[link].poll_send(cx, output, first);
        written.map(|count| self.set.written(link, count)).is_ready()
    }

    fn lose(&mut self, now: Time, link: usize, cause: impl Display) {
        if !self.connections[link].is_connected() {
            return;
        }
        let trouble = self.set.disconnected(now, link);
        let connection = &mut self.connections[link];
        match (self.closings[link].take(), trouble) {
            (Some(_), _) => {
                connection.close(Stage::Stopped);
                self.follow_stop(now, link);
            }
            (None, Some(trouble)) => connection.close(format!("{cause}; before that, {trouble}")),
            (None, None) => connection.close(cause),
        }
    }

    /// Passes on all that the set has to tell.
    fn report(&mut self, now: Time) {
        self.pass_events(now);
        self.links().for_each(|link| self.count(link));
        self.port.flush();
    }

    /// Counts go first, so that none lags its indication.
    fn pass_events(&mut self, now: Time) {
        while let Some((link, event)) = self.set.poll_event() {
            self.count(link);
            match event {
                Event::Received(units) => {
                    let units = self.connections[link].impairments.received.thin(units);
                    if !units.is_empty() {
                        self.port.received(link, units);
                    }
                }
                Event::Notice(notice) => self.port.notice(link, notice::to_api(&notice)),
                Event::Status(status) => self.publish(link, status),
                Event::Congested(congested) => self.port.congested(link, congested.into()),
                Event::Returned(cause, units) => self.port.returned(link, api_cause(cause), units),
                Event::Trouble(trouble) => self.port.log(link, !trouble.is_orderly(), trouble),
                Event::Close(trouble) => self.lose(now, link, trouble),
            }
        }
    }

    fn count(&mut self, link: usize) {
        let counts = self.set.take_counts(link);
        let injected = self.connections[link].impairments.injected();
        if counts != Counts::default() || injected > 0 {
            self.port.count(link, |total| {
                total.sent += counts.sent;
                total.received += counts.received;
                total.malformed += counts.malformed;
                total.discarded += counts.discarded;
                total.injected = injected;
            });
        }
    }

    fn publish(&mut self, link: usize, status: Status) {
        let connection = &mut self.connections[link];
        let (state, reason) = match status {
            Status::Up => {
                connection.proved();
                let up = LinkStatus { state: LinkState::Up.into(), ..LinkStatus::default() };
                self.port.set_status(link, up, true);
                return;
            }
            Status::Recovering(reason) => (LinkState::Recovering, reason),
            Status::Down(reason) => (LinkState::Down, reason),
        };
        let text = match reason.stage {
            Stage::NoAssociation => connection.reason(self.set.role().peer()),
            Stage::Stopped if connection.held => STOPPED_BY_OPERATOR.into(),
            _ => reason.to_string(),
        };
        let status =
            LinkStatus { state: state.into(), reason: text, bsnt: None, by_order: connection.held };
        self.port.set_status(link, status, reason.is_orderly());
    }
}

fn api_cause(cause: ReturnCause) -> Cause {
    match cause {
        ReturnCause::OutOfService => Cause::OutOfService,
        ReturnCause::QueueFull => Cause::QueueFull,
        ReturnCause::TooLong => Cause::TooLong,
        ReturnCause::NotProtocolData => Cause::Unspecified,
    }
}
