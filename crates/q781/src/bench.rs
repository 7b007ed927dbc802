//! Signalling point B. This file keeps it running; its modules hold the words that cases use.

mod expect;
mod level3;
mod send;
mod states;

use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_engine::{Event, Heard, NotPassed, Outcome, Session, Signal, World};
use ss7lab_hdlc::Rate;
use ss7lab_mtp2::{Body, Correction, Sequence, State, Timer, Unit};
use ss7lab_types::Time;

use crate::su::{SIOS, Su};
use crate::{Order, Profile};

pub(crate) use states::Period;

/// The one link of configuration 1.
const LINK: usize = 0;
/// The most units that may wait for a case to look at them.
const UNREAD: usize = 8192;

pub(crate) const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// Something that came from A.
#[derive(Debug, Clone)]
pub(crate) struct Arrival {
    pub(crate) at: Time,
    heard: Heard,
}

impl Arrival {
    pub(crate) fn unit(&self) -> Option<Unit<'_>> {
        match &self.heard {
            Heard::Unit(octets) => Unit::parse(octets).ok(),
            _ => None,
        }
    }

    fn is(&self, su: Su) -> bool {
        self.unit().is_some_and(|unit| su.matches(&unit, true))
    }

    /// The unit, if it is a FISU or an MSU.
    fn traffic(&self) -> Option<Unit<'_>> {
        self.unit().filter(|unit| !matches!(unit.body, Body::Status(_)))
    }

    pub(crate) fn message(&self) -> &[u8] {
        match self.unit().map(|unit| unit.body) {
            Some(Body::Message(message)) => message,
            _ => &[],
        }
    }
}

impl fmt::Display for Arrival {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.heard {
            Heard::Unit(octets) => match Unit::parse(octets) {
                Ok(unit) => unit.fmt(f),
                Err(error) => write!(f, "a malformed unit ({error})"),
            },
            Heard::Errored | Heard::Silence => f.write_str("silence"),
            Heard::Lost(cause) => write!(f, "a lost line ({cause})"),
        }
    }
}

/// What B knows of one alignment and the service that follows it.
struct Exchange {
    /// B's FIB and last FSN.
    forward: Sequence,
    /// A's FIB and the last FSN that B took.
    accepted: Sequence,
    /// B's BIB and BSN, while the case chooses them.
    withheld: Option<Sequence>,
    /// The case chooses B's sequence numbers, so B's level 3 must wait.
    scripted: bool,
    /// A's level 3 spoke while the case counted A's messages.
    disturbed: bool,
    greeted: bool,
    /// The messages that B's level 3 has yet to send.
    answers: Vec<Vec<u8>>,
    /// The state that the steps so far have brought A to.
    state: State,
    /// A's timer that the next steps must beat, and when it started.
    running: Option<(Timer, Time)>,
}

impl Exchange {
    const NEW: Self = Self {
        forward: Sequence::INITIAL,
        accepted: Sequence::INITIAL,
        withheld: None,
        scripted: false,
        disturbed: false,
        greeted: false,
        answers: Vec::new(),
        state: State::OutOfService,
        running: None,
    };
}

pub struct Bench {
    session: Session<Order>,
    profile: Profile,
    correction: Correction,
    exchange: Exchange,
    /// What B repeats.
    held: Vec<Su>,
    scripts_given: u64,
    scripts_played: u64,
    /// When the last script was played.
    played: Time,
    corrupt_units_sent: u32,
    step_began: Time,
    /// When A was last given cause to act, or last did what was expected.
    progress: Time,
    /// The last arrival that the case has looked at, and those since.
    current: Arrival,
    unread: VecDeque<Arrival>,
    /// The orders that would take back those that stand.
    to_undo: Vec<Order>,
    /// A was stopped by order, so it will not start by itself.
    stopped: bool,
}

impl Bench {
    pub fn new(world: Box<dyn World<Order>>, profile: Profile) -> Self {
        let now = world.now();
        Self {
            session: Session::new(world, profile.capabilities.clone()),
            correction: profile.correction,
            profile,
            exchange: Exchange::NEW,
            held: vec![SIOS],
            scripts_given: 0,
            scripts_played: 0,
            played: now,
            corrupt_units_sent: 0,
            step_began: now,
            progress: now,
            current: Arrival { at: now, heard: Heard::Silence },
            unread: VecDeque::new(),
            to_undo: Vec::new(),
            stopped: false,
        }
    }

    pub(crate) fn now(&self) -> Time {
        self.session.now()
    }

    pub(crate) fn profile(&self) -> &Profile {
        &self.profile
    }

    pub(crate) fn correction(&self) -> Correction {
        self.correction
    }

    pub(crate) fn note(&mut self, note: String) {
        self.session.note(note);
    }

    pub(crate) fn range(&self, timer: Timer) -> RangeInclusive<Duration> {
        let given = self.profile.capabilities.timers.get(timer.name());
        given.cloned().unwrap_or_else(|| self.profile.timer_set.range(timer))
    }

    pub(crate) fn shortest(&self, timer: Timer) -> Duration {
        *self.range(timer).start()
    }

    pub(crate) fn longest(&self, timer: Timer) -> Duration {
        *self.range(timer).end()
    }

    /// The measuring error.
    pub(crate) fn error(&self) -> Duration {
        self.session.line(LINK).error
    }

    pub(crate) fn guard(&self) -> Duration {
        self.profile.capabilities.response_guard
    }

    /// Not applicable without these orders, and those that take them back.
    pub(crate) fn needs(&self, orders: &[Order]) -> Outcome {
        self.session.needs(orders)?;
        let undo =
            |&order| if order == Order::Stop { Some(Order::Start) } else { Order::undo(order) };
        self.session.needs(&orders.iter().filter_map(undo).collect::<Vec<_>>())
    }

    pub(crate) fn needs_bit_stream(&self) -> Outcome<Rate> {
        let reason = "only a bit-stream line can send corrupt units, flags and breaks";
        self.session.line(LINK).bit_stream.ok_or_else(|| NotPassed::NotApplicable(reason.into()))
    }

    fn latest(&self) -> &Arrival {
        self.unread.back().unwrap_or(&self.current)
    }

    /// Passes over all that the case has not looked at.
    fn catch_up(&mut self) {
        self.current = self.latest().clone();
        self.unread.clear();
    }

    /// Takes in one event. `false` if there is none by `until`.
    async fn pump(&mut self, until: Time) -> Outcome<bool> {
        let Some((at, event)) = self.session.next(until).await? else { return Ok(false) };
        match event {
            Event::Heard { heard: Heard::Errored, .. } | Event::Indicated { .. } => {}
            Event::Heard { heard, .. } => {
                if self.unread.len() == UNREAD {
                    self.catch_up();
                    return Err(NotPassed::Inconclusive("A floods the line".into()));
                }
                let arrival = Arrival { at, heard };
                if let Some(unit) = arrival.traffic() {
                    self.attend(unit);
                }
                self.unread.push_back(arrival);
            }
            Event::Sent { signal, .. } => {
                self.corrupt_units_sent += u32::from(matches!(signal, Signal::Damaged(..)))
            }
            Event::Played { .. } => {
                (self.scripts_played, self.played) =
                    (self.scripts_given.min(self.scripts_played + 1), at)
            }
            Event::Observed(_) | Event::Ordered(_) => self.progress = at,
        }
        Ok(true)
    }

    /// Lets time pass. What A sends meanwhile is left for the next step to judge.
    pub(crate) async fn wait(&mut self, duration: Duration) -> Outcome {
        let until = self.now() + duration;
        while self.pump(until).await? {}
        Ok(())
    }

    /// Gives an order and waits until it is done.
    pub(crate) async fn order(&mut self, order: Order) -> Outcome {
        self.begin_order(order).await?;
        self.finish_order().await
    }

    /// For an order whose effect shows on the line, perhaps long before an operator confirms it.
    pub(crate) async fn begin_order(&mut self, order: Order) -> Outcome {
        self.finish_order().await?;
        self.session.order(order)?;
        self.step_began = self.now();
        self.to_undo.retain(|&undo| undo != order && Some(undo) != order.undo());
        self.to_undo.extend(order.undo());
        match order {
            Order::Stop => self.stopped = true,
            Order::Start => self.stopped = false,
            Order::PowerOn => (self.stopped, self.to_undo) = (false, Vec::new()),
            _ => {}
        }
        Ok(())
    }

    pub(crate) async fn finish_order(&mut self) -> Outcome {
        while let Some(deadline) = self.session.order_deadline() {
            self.pump(deadline).await?;
        }
        Ok(())
    }

    async fn undo_orders(&mut self) -> Outcome {
        self.finish_order().await?;
        while let Some(&undo) = self.to_undo.last() {
            self.order(undo).await.inspect_err(|_| self.to_undo.push(undo))?;
        }
        Ok(())
    }
}

impl ss7lab_engine::Bench for Bench {
    type Order = Order;

    fn session(&mut self) -> &mut Session<Order> {
        &mut self.session
    }

    /// What cannot be undone now is tried again by the next precondition, and reported there.
    async fn tidy(&mut self) {
        self.catch_up();
        if let Err(cause) = self.undo_orders().await {
            self.note(format!("while tidying up: {cause}"));
        }
    }

    async fn recover(&mut self) -> bool {
        self.exchange.disturbed || self.order(Order::PowerOn).await.is_ok()
    }
}
