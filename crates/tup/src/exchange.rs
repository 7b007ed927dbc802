//! A simulated exchange at one end of a group of both-way circuits.
//!
//! After each call that takes the time, drain [`Exchange::poll_message`] and wait for
//! [`Exchange::deadline`].

mod circuit;
mod groups;
mod incoming;
mod lines;
mod outbox;
mod outgoing;
mod supervision;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use ss7lab_types::{PointCode, Time};

use self::circuit::{Circuit, Turn};
pub use self::circuit::{Observation, Tone, Use};
pub use self::groups::Reason;
pub use self::lines::{LINES, Line};
use self::outbox::Outbox;
use crate::{Cic, Initial, Message};

/// A call that a subscriber of this exchange makes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Call {
    /// Its indicators say what the route needs. The exchange adds the end of pulsing.
    pub initial: Initial,
    pub overlap: bool,
}

/// What subscribers, staff and faults do to one circuit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// If the circuit cannot be used, the caller hears congestion.
    Call(Call),
    CallerClears,
    /// Also answers again.
    Answer {
        charge: bool,
    },
    CalledPartyClears,
    Block(bool),
    Reset,
    TestContinuity,
    /// Whether the far end sends a check tone back.
    ReturnTone(bool),
    /// Whether the pilot of the transmission system is interrupted (Q.724 9.2).
    PilotLost(bool),
    /// Whether a fault keeps the circuit from returning to idle (Q.724 6.2).
    Jam(bool),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub received: u64,
    pub sent: u64,
    pub malformed: u64,
    /// For a circuit that does not exist.
    pub unallocated: u64,
    /// Out of place in the state of their circuit (Q.724 6.5).
    pub unreasonable: u64,
    /// Not sent, because too many were waiting.
    pub overflowed: u64,
}

pub struct Exchange {
    first: Cic,
    circuits: Vec<Circuit>,
    office: Office,
}

/// What the circuits share.
struct Office {
    /// Which calls go on in a dual seizure (Q.724 2.5).
    controls_even: bool,
    outbox: Outbox,
    /// The circuits about which the staff have an alert that they have not read.
    alerts: BTreeSet<Cic>,
    counts: Counts,
}

impl Exchange {
    pub fn new(own: PointCode, far: PointCode, circuits: RangeInclusive<Cic>) -> Self {
        let office = Office {
            controls_even: own.value() > far.value(),
            outbox: Outbox::default(),
            alerts: BTreeSet::new(),
            counts: Counts::default(),
        };
        Self { first: *circuits.start(), circuits: circuits.map(Circuit::new).collect(), office }
    }

    /// MTP-TRANSFER indication.
    pub fn receive(&mut self, now: Time, sls: u8, data: &[u8]) {
        self.office.counts.received += 1;
        let Ok(message) = Message::decode(sls, data) else {
            return self.office.counts.malformed += 1;
        };
        if self.circuit(message.cic).is_none() {
            self.office.counts.unallocated += 1;
            self.office.alerts.insert(message.cic);
        } else if message.signal.is_for_group() {
            self.receive_for_group(now, message);
        } else {
            self.turn(now, message.cic, |turn| turn.receive(message));
        }
    }

    /// For a message from a point to which the exchange has no circuits.
    pub fn receive_from_stranger(&mut self) {
        self.office.counts.received += 1;
        self.office.counts.unallocated += 1;
    }

    pub fn act(&mut self, now: Time, cic: Cic, action: Action) -> Result<(), String> {
        let done = self.turn(now, cic, |turn| turn.act(action));
        done.unwrap_or(Err("does not exist")).map_err(|cause| format!("circuit {cic} {cause}"))
    }

    /// A circuit that does not exist is as quiet as an idle one.
    pub fn observe(&self, cic: Cic) -> Observation {
        self.circuit(cic).map(Circuit::observe).unwrap_or_default()
    }

    /// Whether the staff were alerted about this circuit since the last call.
    pub fn take_alert(&mut self, cic: Cic) -> bool {
        self.office.alerts.remove(&cic)
    }

    pub fn poll_message(&mut self) -> Option<Message> {
        self.office.outbox.pop().inspect(|_| self.office.counts.sent += 1)
    }

    pub fn counts(&self) -> Counts {
        Counts { overflowed: self.office.outbox.overflowed, ..self.office.counts }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.circuits
            .iter()
            .filter_map(Circuit::deadline)
            .chain(self.office.outbox.deadline())
            .min()
    }

    pub fn handle_deadline(&mut self, now: Time) {
        self.office.outbox.repeat(now, &mut self.office.alerts);
        for cic in (self.first..).take(self.circuits.len()) {
            self.turn(now, cic, |turn| turn.expire());
        }
    }

    fn circuit(&self, cic: Cic) -> Option<&Circuit> {
        self.circuits.get(usize::from(cic.checked_sub(self.first)?))
    }

    /// Works on a circuit if it exists, and then places any call that lost it.
    fn turn<T>(&mut self, now: Time, cic: Cic, work: impl FnOnce(&mut Turn<'_>) -> T) -> Option<T> {
        let circuit = self.circuits.get_mut(usize::from(cic.checked_sub(self.first)?))?;
        let mut turn = Turn { now, circuit, office: &mut self.office, displaced: None };
        let result = work(&mut turn);
        if let Some(call) = turn.displaced {
            self.repeat_attempt(now, cic, call);
        }
        Some(result)
    }

    /// Q.724 clause 3. A circuit that this exchange controls is the least likely to be lost again.
    fn repeat_attempt(&mut self, now: Time, lost: Cic, call: Call) {
        let free = self.circuits.iter().filter(|other| other.cic != lost && other.is_available());
        match free.map(|other| other.cic).min_by_key(|&cic| !self.office.controls(cic)) {
            Some(cic) => self.turn(now, cic, |turn| turn.seize(call, false)),
            None => self.turn(now, lost, |turn| turn.circuit.treatment = Tone::Congestion),
        };
    }
}

impl Office {
    fn controls(&self, cic: Cic) -> bool {
        cic.is_multiple_of(2) == self.controls_even
    }
}
