//! A test bench's use of a line: it plays the caller's scripts and reports what happens.

mod script;

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use ss7lab_engine::{self as engine, Changes, Player, Signal};
use ss7lab_hdlc::Received;
use ss7lab_proto::link::v1::line_event::{Kind, Nothing};
use ss7lab_proto::link::v1::{BenchRequest, BenchResponse, LineEvent, Script};
use ss7lab_runtime::{Outlet, Responses};
use ss7lab_types::Time;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio_stream::Stream;
use tonic::{Status, Streaming};

use super::line::{Line, Next, User};

const TICK: Duration = Duration::from_millis(1);
const MARK_INTERVAL: Duration = Duration::from_millis(3);
/// The time of a few short units.
const BASE_ERROR: Duration = Duration::from_millis(3);
/// What came during a stall is read in the turns after it, so its error stands for a while.
const ERROR_HOLD: Duration = Duration::from_millis(100);
/// A caller that closes one stream and opens the next can be here before the close.
const PATIENCE: Duration = Duration::from_secs(1);
/// While this many octets wait for the caller, what is heard is dropped.
const CAPACITY: usize = 1 << 20;
const UNREAD_LIMIT: usize = 8 << 20;
/// The most that is heard between two responses: over a second of any real line.
const MAX_HEARD: usize = 2048;
const MAX_SCRIPT_OCTETS: usize = 16 << 20;

/// Lets one bench at a time through to a link's driver.
pub(crate) struct Door {
    benches: mpsc::Sender<Bench>,
    key: Arc<Semaphore>,
}

impl Door {
    pub(super) fn new() -> (Self, mpsc::Receiver<Bench>) {
        let (benches, receiver) = mpsc::channel(1);
        (Self { benches, key: Arc::new(Semaphore::new(1)) }, receiver)
    }

    pub(crate) async fn enter(
        &self,
        first: BenchRequest,
        requests: Streaming<BenchRequest>,
    ) -> Result<Responses<BenchResponse>, Status> {
        let key = tokio::time::timeout(PATIENCE, self.key.clone().acquire_owned()).await;
        let taken = || Status::already_exists(format!("link {} already has a bench", first.link));
        let _key = key.ok().and_then(Result::ok).ok_or_else(taken)?;
        let (outlet, responses) = Outlet::of_responses(CAPACITY);
        let bench = Bench { _key, requests, first: first.scripts, outlet, state: State::default() };
        self.benches.send(bench).await.or(Err(crate::stopping()))?;
        Ok(responses)
    }
}

pub(super) struct Bench {
    _key: OwnedSemaphorePermit,
    requests: Streaming<BenchRequest>,
    first: Vec<Script>,
    outlet: Outlet<BenchResponse>,
    state: State,
}

#[derive(Default)]
struct State {
    origin: Time,
    player: Player,
    /// The size of each script that has not been played, and their sum.
    sizes: VecDeque<usize>,
    size: usize,
    changes: Changes,
    events: Vec<LineEvent>,
    /// How much more may be heard before the next response.
    room: usize,
    dropping: bool,
    /// Since when nothing correct has come, unless that has been reported.
    quiet_since: Option<Time>,
    last_turn: Time,
    next_mark: Time,
    error: Duration,
    error_ends: Time,
}

impl Bench {
    pub(super) fn begin(&mut self, now: Time, line: &Line) {
        let state = &mut self.state;
        (state.origin, state.last_turn, state.room) = (now, now, MAX_HEARD);
        state.quiet_since = Some(now);
        line.absence().into_iter().for_each(|reason| state.lose(now, reason));
    }

    pub(super) fn deadline(&self) -> Time {
        self.state.next_mark
    }

    /// Whether anything happened, or `None` once the stream has ended.
    pub(super) fn poll(
        &mut self,
        cx: &mut Context<'_>,
        now: Time,
        line: &mut Line,
    ) -> Option<bool> {
        let taken = self.take_scripts(cx, line);
        let mut progress = taken.map_err(|status| self.outlet.fail(status)).ok()??;
        let was_present = line.is_present();
        progress |= line.receive(cx, now, &mut self.state);
        if line.is_present() && !was_present {
            self.state.quiet_since = Some(now);
        }
        self.state.watch_silence(now, line);
        progress |= line.transmit(cx, now, TICK, &mut self.state);
        self.state.measure(now, line);
        if !self.state.events.is_empty() || self.state.next_mark <= now {
            self.respond(now, line);
        }
        Some(progress)
    }

    /// Whether a request came, or `None` if no more will.
    fn take_scripts(&mut self, cx: &mut Context<'_>, line: &Line) -> Result<Option<bool>, Status> {
        if self.outlet.queued() > UNREAD_LIMIT {
            return Err(Status::resource_exhausted("the responses were not read"));
        }
        let (came, later) = match Pin::new(&mut self.requests).poll_next(cx) {
            Poll::Ready(Some(request)) => (true, request?.scripts),
            Poll::Pending if !self.outlet.is_closed() => (false, Vec::new()),
            Poll::Ready(None) | Poll::Pending => return Ok(None),
        };
        for script in std::mem::take(&mut self.first).into_iter().chain(later) {
            let script = script::from_api(script, line.bit_stream().is_some());
            self.state.load(script.map_err(Status::invalid_argument)?)?;
        }
        Ok(Some(came))
    }

    fn respond(&mut self, now: Time, line: &Line) {
        let state = &mut self.state;
        self.outlet.send(BenchResponse {
            events: std::mem::take(&mut state.events),
            mark: state.stamp(now),
            error: state.error.as_nanos() as u64,
            bit_rate: line.bit_stream().map_or(0, |rate| 8000 * rate.bits()),
            connected: line.is_present(),
        });
        state.next_mark = now + MARK_INTERVAL;
        state.room = if self.outlet.is_full() { 0 } else { MAX_HEARD };
        if state.error_ends <= now {
            state.error = Duration::ZERO;
        }
    }
}

impl State {
    fn stamp(&self, now: Time) -> u64 {
        (now - self.origin).as_nanos() as u64
    }

    fn load(&mut self, script: engine::Script) -> Result<(), Status> {
        let size = script::size(&script);
        self.sizes.push_back(size);
        self.size += size;
        match self.size <= MAX_SCRIPT_OCTETS && self.player.load(script) {
            true => Ok(()),
            false => Err(Status::resource_exhausted("too many scripts are waiting")),
        }
    }

    fn tell(&mut self, now: Time, kind: Kind) {
        self.events.push(LineEvent { time: self.stamp(now), kind: Some(kind) });
    }

    fn tell_heard(&mut self, now: Time, kind: Kind) {
        if self.room == 0 || !matches!(kind, Kind::Unit(_)) {
            self.changes.forget();
        }
        let was_dropping = std::mem::replace(&mut self.dropping, self.room == 0);
        if !self.dropping {
            self.room -= 1;
            self.tell(now, kind);
        } else if !was_dropping {
            self.tell(
                now,
                Kind::Lost("more came than could be reported: events were dropped".into()),
            );
        }
    }

    fn watch_silence(&mut self, now: Time, line: &Line) {
        let is_over = |since: &mut Time| now - *since >= engine::Line::SILENCE;
        if line.is_present() && line.is_continuous() && self.quiet_since.take_if(is_over).is_some()
        {
            self.tell_heard(now, Kind::Silence(Nothing {}));
        }
    }

    /// An event bears the time of its turn, and really happened between the start of the turn before
    /// and the end of this one. A measurement has an event at each end.
    fn measure(&mut self, now: Time, line: &Line) {
        let doubt = ss7lab_runtime::now() - std::mem::replace(&mut self.last_turn, now);
        let error = BASE_ERROR + line.latency(now) + 2 * doubt;
        if error >= self.error {
            (self.error, self.error_ends) = (error, now + ERROR_HOLD);
        }
    }
}

impl User for State {
    const PLAYS_WHILE_LOST: bool = true;

    fn next(&mut self, now: Time) -> Option<Next<'_>> {
        let time = self.stamp(now);
        let mut tell = |kind| self.events.push(LineEvent { time, kind: Some(kind) });
        let (signal, is_news) = self.player.advance(|| {
            self.size -= self.sizes.pop_front().unwrap_or_default();
            tell(Kind::Played(Nothing {}));
        })?;
        if is_news {
            tell(Kind::Sent(script::signal_to_api(signal)));
        }
        Some(match signal {
            Signal::Unit(unit) => Next::Unit(unit),
            other => Next::Other(other),
        })
    }

    fn hear(&mut self, now: Time, received: Received<'_>) {
        match received {
            Received::Unit(unit) => {
                self.quiet_since = Some(now);
                if self.changes.is_news(unit) {
                    self.tell_heard(now, Kind::Unit(Bytes::copy_from_slice(unit)));
                }
            }
            Received::Errored(_) | Received::AlignmentLost(_) => {
                self.tell_heard(now, Kind::Errored(Nothing {}));
            }
            Received::OctetsCounted => {}
        }
    }

    fn lose(&mut self, now: Time, reason: String) {
        self.changes.forget();
        self.quiet_since = Some(now);
        self.tell(now, Kind::Lost(reason));
    }
}
