//! Two users. Like a link, one calls whenever it has no association, and the other answers.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::sync::Once;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tokio::sync::{mpsc, oneshot};
use tokio::task::{JoinHandle, LocalSet, spawn_local, yield_now};
use tokio::time::{Instant, advance};

use super::ledger::Ledger;
use super::wire::{Fault, Wire};
use crate::tests::first;
use crate::userland::hub::Port;
use crate::userland::pipe::BATCH_SIZE;
use crate::userland::session::Session;
use crate::userland::{BACKLOG, Carrier};
use crate::{Arrival, Association};

pub(super) const CALLER: usize = 0;
pub(super) const LISTENER: usize = 1;
const BUSY_TICK: Duration = Duration::from_millis(2);
const IDLE_TICK: Duration = Duration::from_millis(50);
const PATIENCE: Duration = Duration::from_mins(2);
const PROBE: Traffic = Traffic { stream: 2, length: 12, count: 1 };

#[derive(Debug, Clone, Copy)]
pub(super) struct Traffic {
    pub(super) stream: u8,
    pub(super) length: usize,
    pub(super) count: usize,
}

/// Times are in milliseconds.
#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    Send(usize, Traffic),
    Read(usize, bool),
    ShutDown(usize),
    Drop(usize),
    /// The caller vanishes without a word, and comes back on the same port.
    Crash,
    Spoil {
        from: usize,
        after: usize,
        count: usize,
        fault: Fault,
    },
    Outage(u64),
    Wait(u64),
}

struct User {
    association: Association,
    life: usize,
    backlog: VecDeque<Traffic>,
}

pub(super) struct World {
    pub(super) ledger: Ledger,
    wire: Wire,
    ports: [Rc<Port>; 2],
    users: [Option<User>; 2],
    reads: [bool; 2],
    call: Option<oneshot::Receiver<io::Result<Association>>>,
    callers_session: Option<JoinHandle<()>>,
    callers: mpsc::Receiver<io::Result<Association>>,
}

thread_local! {
    static PANICS: Cell<usize> = const { Cell::new(0) };
}

/// Gives `test` two users that have just associated. No task may panic, or outlive them.
pub(super) fn simulate(seed: u64, test: impl AsyncFnOnce(&mut World)) {
    // The runtime would keep a task's panic to itself.
    static COUNTING: Once = Once::new();
    COUNTING.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            PANICS.set(PANICS.get() + 1);
            report(panic);
        }));
    });
    PANICS.set(0);
    // The library's tags and TSNs.
    fastrand::seed(seed);
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    LocalSet::new().block_on(&runtime.enable_all().start_paused(true).build().unwrap(), async {
        let mut world = World::new();
        world.until("an association", |world| world.users.iter().all(Option::is_some)).await;
        test(&mut world).await;
        world.end().await;
    });
}

impl World {
    fn new() -> Self {
        let carrier = Carrier::Udp { port: None, peer_port: None };
        let ports = [(); 2].map(|()| Port::open(carrier, ([127, 0, 0, 1], 0).into()).unwrap());
        let (listener, callers) = mpsc::channel(BACKLOG);
        ports[LISTENER].clone().listen(listener).unwrap();
        Self {
            ledger: Ledger::new(),
            wire: Wire::between(ports.each_ref().map(|port| port.address())),
            ports,
            users: [None, None],
            reads: [true; 2],
            call: None,
            callers_session: None,
            callers,
        }
    }

    pub(super) fn life(&self, side: usize) -> Option<usize> {
        self.users[side].as_ref().map(|user| user.life)
    }

    pub(super) async fn take(&mut self, steps: &[Step]) {
        for &step in steps {
            let after = |millis| Instant::now() + Duration::from_millis(millis);
            match step {
                Step::Send(side, traffic) => {
                    self.users[side].iter_mut().for_each(|user| user.backlog.push_back(traffic));
                }
                Step::Read(side, reads) => self.reads[side] = reads,
                Step::ShutDown(side) => self.users[side].iter_mut().for_each(|user| {
                    self.ledger.closes(user.life);
                    user.association.shut_down();
                }),
                Step::Drop(side) => self.users[side] = None,
                Step::Crash => {
                    self.callers_session.iter().for_each(JoinHandle::abort);
                    (self.users[CALLER], self.call) = (None, None);
                }
                Step::Spoil { from, after, count, fault } => {
                    self.wire.spoil(from, after, count, fault);
                }
                Step::Outage(millis) => self.wire.down_until = after(millis),
                Step::Wait(millis) => {
                    let end = after(millis);
                    self.until("time to pass", |_| end <= Instant::now()).await;
                }
            }
            self.tick().await;
        }
    }

    /// Ends every association that has met a forgery, and checks arrivals again.
    pub(super) async fn start_afresh(&mut self) {
        self.wire.mend();
        self.reads = [true; 2];
        let ends = [Step::Outage(3000), Step::Crash, Step::Drop(LISTENER), Step::Wait(2000)];
        self.take(&ends).await;
        while self.callers.try_recv().is_ok() {}
        self.users = [None, None];
        self.ledger.is_checked = true;
    }

    /// On a sound wire, the two must come to have an association that has carried all they sent.
    pub(super) async fn recover(&mut self) {
        self.wire.mend();
        self.reads = [true; 2];
        let mut probed = Vec::new();
        self.until("recovery", |Self { users, ledger, .. }| {
            users.iter_mut().fold(true, |is_well, user| {
                let Some(User { life, backlog, .. }) = user else { return false };
                if !probed.contains(life) {
                    probed.push(*life);
                    backlog.push_back(PROBE);
                }
                let is_through = backlog.is_empty() && ledger.has_all_arrived(*life);
                is_well && is_through && !ledger.is_closing(*life)
            })
        })
        .await;
    }

    async fn end(self) {
        let Self { mut wire, ports, users, call, callers, .. } = self;
        drop((users, call, callers));
        let limit = Instant::now() + Duration::from_secs(2);
        while ports.iter().any(|port| Rc::strong_count(port) > 1) {
            assert!(Instant::now() < limit, "a session outlives its user");
            pass_time(wire.carry()).await;
        }
    }

    async fn until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let limit = Instant::now() + PATIENCE;
        while !is_done(self) {
            assert!(Instant::now() < limit, "waited in vain for {what}");
            self.tick().await;
        }
    }

    async fn tick(&mut self) {
        let mut was_busy = false;
        for side in [CALLER, LISTENER] {
            let Some(user) = &mut self.users[side] else { continue };
            if self.reads[side] && user.read(&mut self.ledger).is_err() {
                self.users[side] = None;
            } else {
                was_busy |= user.write(&mut self.ledger);
            }
        }
        self.associate();
        pass_time(self.wire.carry() || was_busy).await;
    }

    fn associate(&mut self) {
        let mut new_user = |association| User {
            association,
            life: self.ledger.begin_life(),
            backlog: VecDeque::new(),
        };
        if let Some(Ok(outcome)) = self.call.as_mut().map(oneshot::Receiver::try_recv) {
            (self.users[CALLER], self.call) = (outcome.ok().map(&mut new_user), None);
        }
        // A call waits until the last association has ended.
        if self.users[LISTENER].is_none()
            && let Ok(Ok(association)) = self.callers.try_recv()
        {
            self.users[LISTENER] = Some(new_user(association));
        }
        if self.users[CALLER].is_none() && self.call.is_none() {
            let ([ours, theirs], (reply, answer)) = (&self.ports, oneshot::channel());
            let session = Session::new(ours.clone(), theirs.address(), self.wire.address());
            self.callers_session = Some(spawn_local(session.call(reply)));
            self.call = Some(answer);
        }
    }
}

/// A packet needs a turn for its socket to be polled, one for its hub and one for its session.
async fn pass_time(is_busy: bool) {
    advance(if is_busy { BUSY_TICK } else { IDLE_TICK }).await;
    for _ in 0..3 {
        yield_now().await;
    }
    assert_eq!(PANICS.get(), 0, "a task has panicked");
}

impl User {
    fn read(&mut self, ledger: &mut Ledger) -> io::Result<()> {
        let cx = &mut Context::from_waker(Waker::noop());
        while let Poll::Ready(outcome) =
            self.association.poll_receive(cx, |arrival| match arrival {
                Arrival::Message { stream, octets, .. } => {
                    ledger.arrived(self.life, stream, octets)
                }
                Arrival::Restart if ledger.is_closing(self.life) => {
                    self.life = ledger.begin_life();
                    ledger.closes(self.life);
                }
                Arrival::Restart => self.life = ledger.begin_life(),
                Arrival::Octets(_) => panic!("SCTP has messages"),
            })
        {
            outcome.inspect_err(|cause| ledger.ended(self.life, cause))?;
        }
        Ok(())
    }

    /// Whether any was taken.
    fn write(&mut self, ledger: &mut Ledger) -> bool {
        let Some(Traffic { stream, length, count }) = self.backlog.front_mut() else {
            return false;
        };
        let lengths = vec![*length; (BATCH_SIZE / *length).min(*count)];
        let octets = ledger.next_messages(self.life, *stream, &lengths);
        let cx = &mut Context::from_waker(Waker::noop());
        let Poll::Ready(taken) = self.association.poll_send(cx, &octets, first) else {
            return false;
        };
        assert_eq!(taken, octets.len());
        ledger.sent(self.life, *stream, &lengths);
        *count -= lengths.len();
        self.backlog.retain(|traffic| traffic.count > 0);
        true
    }
}
