//! All the points round A. This file keeps them running; its modules hold the words that cases use.

mod answers;
mod checks;
mod expect;
mod flows;
mod links;
mod send;
mod states;

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_engine::{Event, Heard, NotPassed, Order as _, Outcome, Session, World};
use ss7lab_types::{Message, Time, Variant};

use self::links::End;
pub(crate) use self::states::{Setup, Side, in_a, in_b, in_c, in_d};
use crate::message::{Management, Spec};
use crate::traffic::{Flow, Move};
use crate::{Action, Configuration, Function, Links, Order, Profile, Sp, Target};

/// The bench looks at its own timers this often.
const TICK: Duration = ms(50);
/// The most management messages, and the most moves of streams, that are remembered.
const REMEMBERED: usize = 8192;

pub(crate) const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// A management or test message from A.
#[derive(Debug, Clone)]
pub(crate) struct Arrival {
    pub(crate) at: Time,
    pub(crate) link: Links,
    pub(crate) message: Management,
}

/// All that starts afresh with each part.
#[derive(Default)]
struct Scene {
    configuration: Configuration,
    function: Option<Function>,
    /// The link sets beyond A that are unavailable.
    broken: Vec<u8>,
    /// The precondition is being reached.
    preparing: bool,
    /// The messages that the case answers itself. A TRA here is one that it sends itself.
    withheld: Vec<Spec>,
    /// What the case has not yet taken.
    inbox: VecDeque<Arrival>,
    /// Each adjacent point that A has told of a destination that it cannot reach.
    prohibited: Vec<(Sp, Sp)>,
    flows: Vec<Flow>,
    moves: Vec<Move>,
    /// The bench's traffic takes these links, available or not.
    pinned: Option<Links>,
    /// The bench's traffic waits.
    paused: bool,
    /// While transfer times are measured: the flow, number and time of each message on its way.
    in_transit: Option<VecDeque<(Sp, u32, Time)>>,
    transfer_times: Vec<Duration>,
}

pub struct Bench {
    session: Session<Order>,
    profile: Profile,
    /// What A has been told to be.
    configured: Option<(Configuration, Function)>,
    /// By the world's numbers.
    ends: Vec<End>,
    scene: Scene,
    /// The orders that would take back those that stand.
    undo: Vec<Order>,
    /// The links that either end has asked to inhibit.
    touched: Links,
    observed: Option<&'static str>,
}

impl Bench {
    pub fn new(world: Box<dyn World<Order>>, profile: Profile) -> Self {
        Self {
            session: Session::new(world, profile.capabilities.clone()),
            ends: profile.links.iter().map(|_| End::default()).collect(),
            profile,
            configured: None,
            scene: Scene::default(),
            undo: Vec::new(),
            touched: Links::default(),
            observed: None,
        }
    }

    pub(crate) fn now(&self) -> Time {
        self.session.now()
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub(crate) fn guard(&self) -> Duration {
        self.profile.capabilities.response_guard
    }

    pub(crate) fn error(&self) -> Duration {
        (0..self.ends.len()).map(|link| self.session.line(link).error).max().unwrap_or_default()
    }

    pub(crate) fn note(&mut self, note: &str) {
        self.session.note(note.into());
    }

    pub(crate) fn failure(&self, expected: impl ToString, came: impl ToString) -> NotPassed {
        self.session.failure(expected.to_string(), came.to_string(), self.now())
    }

    /// Not applicable unless the profile has these orders.
    pub(crate) fn needs(&self, orders: &[Order]) -> Outcome {
        self.session.needs(orders)
    }

    pub(crate) fn can(&self, action: Action) -> bool {
        self.profile.capabilities.orders.contains(action.words().0)
    }

    /// The same, but the part cannot pass without it.
    pub(crate) fn may_try(&mut self, action: Action) -> bool {
        if !self.can(action) {
            self.leave_out("a step", action.words().0);
        }
        self.can(action)
    }

    fn leave_out(&mut self, what: &str, order: &str) {
        self.session.doubt(format!("left out {what}: the profile has no order {order}"));
    }

    pub(crate) fn needs_to(&self, actions: &[Action]) -> Outcome {
        let is_wanted =
            |order: &&Order| matches!(order, Order::Link(it, _) if actions.contains(it));
        self.needs(&Order::ALL.iter().filter(is_wanted).cloned().collect::<Vec<_>>())
    }

    /// Does not wait for the order's end, so that the case can answer what it sets off.
    pub(crate) async fn order(&mut self, order: Order) -> Outcome {
        self.wait(Duration::ZERO).await?;
        self.session.order(order.clone())?;
        self.undo.retain(|undo| *undo != order);
        self.undo.extend(match order {
            Order::StartTraffic { .. } => Some(Order::StopTraffic),
            Order::StopUserPart => Some(Order::StartUserPart),
            Order::Link(Action::Deactivate, link) => Some(Order::Link(Action::Activate, link)),
            _ => None,
        });
        Ok(())
    }

    pub(crate) async fn order_link(&mut self, action: Action, link: Links) -> Outcome {
        if action == Action::Inhibit {
            self.touched = self.touched | link;
        } else if action == Action::Deactivate {
            self.end_mut(link).steady = false;
        }
        let (adjacent, slc) = (self.profile.pc(self.adjacent(link)), self.slc(link));
        self.order(Order::Link(action, Target { link, adjacent, slc })).await
    }

    /// `None`, and no pass, if the profile cannot put the question.
    async fn ask(&mut self, order: Order, what: &str) -> Outcome<Option<&'static str>> {
        if !self.session.has(&order) {
            self.leave_out(what, order.name());
            return Ok(None);
        }
        self.order(order).await?;
        self.wait(Duration::ZERO).await?;
        Ok(self.observed.take())
    }

    /// Counts from the end of the order under way.
    pub(crate) async fn wait(&mut self, time: Duration) -> Outcome {
        self.until(time, |_| None::<()>).await.map(drop)
    }

    /// Runs until something is `found`, or for `patience` from the end of the order under way.
    pub(crate) async fn until<T>(
        &mut self,
        patience: Duration,
        mut found: impl FnMut(&mut Self) -> Option<T> + Send,
    ) -> Outcome<Option<T>> {
        let mut deadline = self.now() + patience;
        loop {
            if let Some(it) = found(self) {
                return Ok(Some(it));
            }
            let is_ordered = self.session.order_deadline().is_some();
            if !is_ordered && self.now() >= deadline {
                return Ok(None);
            }
            let tick = self.now() + TICK;
            self.turn(if is_ordered { tick } else { tick.min(deadline) }).await?;
            if is_ordered {
                deadline = self.now() + patience;
            }
        }
    }

    async fn turn(&mut self, until: Time) -> Outcome {
        self.tend_links();
        let due = self.generate().map_or(until, |due| due.min(until));
        let Some((at, event)) = self.session.next(due).await? else { return Ok(()) };
        match event {
            Event::Heard { link, heard: Heard::Unit(octets) } => self.receive(at, link, &octets),
            Event::Heard { link, heard: Heard::Lost(cause) } => {
                self.ends[link] = End::named(self.ends[link].name);
                return Err(NotPassed::Inconclusive(format!("the links are lost: {cause}")));
            }
            Event::Indicated { link, indication } => self.follow_level2(at, link, indication)?,
            Event::Observed(choice) => self.observed = Some(choice),
            Event::Heard { .. } | Event::Sent { .. } | Event::Played { .. } | Event::Ordered(_) => {
            }
        }
        Ok(())
    }

    fn receive(&mut self, at: Time, number: usize, octets: &[u8]) {
        let end = &mut self.ends[number];
        end.accepted += 1;
        let (link, is_heard) = (end.name, end.is_heard());
        let Some(message) = Message::from_msu(Variant::Itu, octets).filter(|_| is_heard) else {
            return;
        };
        match Management::read(message) {
            Some(message) => self.take_management(Arrival { at, link, message }),
            None => self.take_traffic(at, link, message),
        }
    }
}

impl ss7lab_engine::Bench for Bench {
    type Order = Order;

    fn session(&mut self) -> &mut Session<Order> {
        &mut self.session
    }

    async fn tidy(&mut self) {
        if let Err(cause) = self.take_back().await {
            self.session.note(format!("could not take back all orders: {cause}"));
        }
    }

    /// Each part already starts from a restart, if there is an order for it.
    async fn recover(&mut self) -> bool {
        false
    }
}
