use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_types::Time;

use crate::{
    Control, Event, Failure, Happening, Line, Measurement, NotPassed, Order, Outcome, Report,
    Script, Seconds, Signal, Trace, Verdict, World,
};

/// No part of a case runs for longer, whatever the equipment does.
const PART_GUARD: Duration = Duration::from_secs(30 * 60);
/// A line that stops for little longer than this rightly fails (Q.703 10.2).
const STALL: Duration = Duration::from_millis(100);

/// What a profile says of the equipment, whatever the suite.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Capabilities {
    /// The [names](Order::name) of the orders that can reach it.
    pub orders: BTreeSet<String>,
    /// By name, the timer ranges that replace the standard's.
    pub timers: BTreeMap<String, RangeInclusive<Duration>>,
    /// How long it may take over something that the standard has it do at once.
    pub response_guard: Duration,
    /// How long an order may take. An operator needs minutes.
    pub order_guard: Duration,
}

impl Default for Capabilities {
    fn default() -> Self {
        Self {
            orders: BTreeSet::new(),
            timers: BTreeMap::new(),
            response_guard: Duration::from_secs(2),
            order_guard: Duration::from_secs(30),
        }
    }
}

/// A bench's way to the world, and the evidence of the case in hand.
pub struct Session<O> {
    world: Box<dyn World<O>>,
    capabilities: Capabilities,
    /// An event from after the time that was asked for.
    early: Option<(Time, Event)>,
    /// The unfinished order, and when to give it up.
    order: Option<(O, Time)>,
    case_began: Time,
    part_began: Time,
    step: String,
    doubts: Vec<String>,
    notes: Vec<String>,
    measurements: Vec<Measurement>,
    trace: Trace,
}

impl<O: Order> Session<O> {
    pub fn new(world: Box<dyn World<O>>, capabilities: Capabilities) -> Self {
        let now = world.now();
        Self {
            world,
            capabilities,
            early: None,
            order: None,
            case_began: now,
            part_began: now,
            step: String::new(),
            doubts: Vec::new(),
            notes: Vec::new(),
            measurements: Vec::new(),
            trace: Trace::default(),
        }
    }

    pub fn now(&self) -> Time {
        self.world.now()
    }

    pub fn line(&self, link: usize) -> Line {
        self.world.line(link)
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    pub fn has(&self, order: &O) -> bool {
        self.capabilities.orders.contains(order.name())
    }

    /// Not applicable unless all these orders can reach the equipment.
    pub fn needs(&self, orders: &[O]) -> Outcome {
        orders.iter().find(|order| !self.has(order)).map_or(Ok(()), |missing| {
            Err(NotPassed::NotApplicable(format!("the profile has no order {}", missing.name())))
        })
    }

    /// Names what the bench does now, for the trace and for any failure that follows.
    pub fn step(&mut self, step: String) {
        self.trace.push(self.now(), Happening::Step(step.clone()));
        self.step = step;
    }

    pub fn play(&mut self, link: usize, script: Script) {
        self.world.play(link, script);
    }

    pub fn control(&mut self, link: usize, control: Control) {
        if let Control::Send(unit) = &control {
            let signal = Signal::Unit(unit.clone());
            self.trace.push(self.now(), Happening::Sent { link, signal });
        }
        self.world.control(link, control);
    }

    /// Begins an order. [`Self::next`] ends the part if it is refused or takes too long.
    pub fn order(&mut self, order: O) -> Outcome {
        self.needs(std::slice::from_ref(&order))?;
        self.step(format!("A: {order}"));
        self.order = Some((order.clone(), self.now() + self.capabilities.order_guard));
        self.world.order(order);
        Ok(())
    }

    /// When the unfinished order, if there is one, will be given up.
    pub fn order_deadline(&self) -> Option<Time> {
        self.order.as_ref().map(|&(_, deadline)| deadline)
    }

    /// The next event that happened by `until`.
    pub async fn next(&mut self, until: Time) -> Outcome<Option<(Time, Event)>> {
        if self.now() > self.part_began + PART_GUARD {
            return Err(NotPassed::Inconclusive(format!("not over in {}", Seconds(PART_GUARD))));
        }
        let limit = self.order_deadline().map_or(until, |deadline| deadline.min(until));
        if self.early.is_none() {
            self.early = self.world.next(limit).await;
        }
        if let Some((at, event)) = self.early.take_if(|(at, _)| *at <= limit) {
            self.record(at, &event)?;
            return Ok(Some((at, event)));
        }
        match self.order.take_if(|(_, deadline)| *deadline <= until) {
            Some((order, _)) => Err(NotPassed::Inconclusive(format!(
                "the order {} was not carried out in {}",
                order.name(),
                Seconds(self.capabilities.order_guard)
            ))),
            None => Ok(None),
        }
    }

    fn record(&mut self, at: Time, event: &Event) -> Outcome {
        match event.clone() {
            Event::Heard { link, heard } => self.trace.push(at, Happening::Heard { link, heard }),
            Event::Sent { link, signal } => self.trace.push(at, Happening::Sent { link, signal }),
            Event::Played { .. } => {}
            Event::Indicated { link, indication } => {
                self.trace.push(at, Happening::Indicated { link, text: indication.to_string() })
            }
            Event::Observed(choice) => self.trace.push(at, Happening::Observed(choice)),
            Event::Ordered(result) => {
                self.trace.push(at, Happening::Ordered(result.clone()));
                if let (Some((order, _)), Err(cause)) = (self.order.take(), result) {
                    let name = order.name();
                    return Err(NotPassed::Inconclusive(format!(
                        "the order {name} failed: {cause}"
                    )));
                }
            }
        }
        Ok(())
    }

    pub fn failure(&self, expected: String, came: String, at: Time) -> NotPassed {
        let (step, at) = (self.step.clone(), at - self.case_began);
        NotPassed::Failed(Box::new(Failure { step, expected, came, at }))
    }

    /// Reports a timer that ended at `at`, and judges it. One that is too near a limit lets the part
    /// go on, but not pass.
    pub fn measure(&mut self, measurement: Measurement, at: Time) -> Outcome {
        let Measurement { timer, range, .. } = &measurement;
        let range = format!("{timer} of {} to {}", Seconds(*range.start()), Seconds(*range.end()));
        self.measurements.push(measurement.clone());
        match measurement.verdict() {
            Verdict::Fail => return Err(self.failure(range, measurement.to_string(), at)),
            Verdict::Inconclusive => {
                self.doubts.push(format!("{measurement} is too near a limit for a {range}"))
            }
            _ => {}
        }
        Ok(())
    }

    /// Lets the part go on, but not pass.
    pub fn doubt(&mut self, doubt: String) {
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub(crate) fn begin_case(&mut self) {
        self.case_began = self.now();
    }

    pub(crate) fn begin_part(&mut self, name: &'static str) {
        self.part_began = self.now();
        self.step = "the start".into();
        self.world.take_lateness();
        self.trace.push(self.part_began, Happening::Part(name));
    }

    /// How long the bench was held up during this part, if that was long enough to upset a link.
    pub(crate) fn stall(&mut self) -> Option<Duration> {
        Some(self.world.take_lateness()).filter(|&lateness| lateness >= STALL)
    }

    /// Also renews the guard, for the bench to tidy up under.
    pub(crate) fn end_part(&mut self) -> Outcome {
        self.part_began = self.now();
        match take(&mut self.doubts) {
            doubts if doubts.is_empty() => Ok(()),
            doubts => Err(NotPassed::Inconclusive(doubts.join("; "))),
        }
    }

    pub(crate) fn end_case(
        &mut self,
        case: &'static str,
        verdict: Verdict,
        reason: String,
        failure: Option<Failure>,
    ) -> Report {
        Report {
            case,
            verdict,
            reason,
            failure,
            measurements: take(&mut self.measurements),
            notes: take(&mut self.notes),
            duration: self.now() - self.case_began,
            trace: take(&mut self.trace),
        }
    }
}
