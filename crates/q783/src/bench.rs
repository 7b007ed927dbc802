//! SP B. It has no call control of its own: a case sends and expects each message.
//!
//! MTP keeps order only within a circuit, so a case takes each circuit's messages by themselves. Any
//! that it has not taken by its end make the sequence wrong.

mod calls;
mod expect;
mod ledger;
mod orders;
mod upkeep;

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use ss7lab_engine::{Event, Heard, Indication, NotPassed, Outcome, Script, Session, World};
use ss7lab_tup::Signal::{self, *};
use ss7lab_tup::{Body, Cic, Digits, Message};
use ss7lab_types::Time;

use self::ledger::Ledger;
use crate::{Number, Order, Profile, Timer, unit};

/// More messages than any sheet leaves waiting.
const FLOOD: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    A,
    B,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrival {
    pub(crate) at: Time,
    pub(crate) message: Message,
}

pub struct Bench {
    session: Session<Order>,
    profile: Profile,
    /// The first circuit of the group that the part in hand uses.
    first: Cic,
    /// Messages for other circuits are answered as an exchange would, and are not judged.
    judged: BTreeSet<Cic>,
    inbox: VecDeque<Arrival>,
    ledger: Ledger,
    /// The orders that take back those which stand.
    standing: Vec<Order>,
    /// When the last order was given, and when it was done.
    ordered: Range<Time>,
    observed: Option<&'static str>,
    /// A timer that B's last message started, and that may rightly end the call.
    running: Option<(Timer, Time)>,
    /// Why A cannot be reached.
    lost: Option<String>,
}

impl Bench {
    pub fn new(world: Box<dyn World<Order>>, profile: Profile) -> Self {
        Self {
            session: Session::new(world, profile.capabilities.clone()),
            first: *profile.circuits.start(),
            profile,
            judged: BTreeSet::new(),
            inbox: VecDeque::new(),
            ledger: Ledger::default(),
            standing: Vec::new(),
            ordered: Time::ZERO..Time::ZERO,
            observed: None,
            running: None,
            lost: None,
        }
    }

    /// An idle circuit, and the first of an idle group.
    pub(crate) fn circuit(&self) -> Cic {
        self.first
    }

    pub(crate) fn group(&self) -> Range<Cic> {
        self.first..self.first + Profile::GROUP
    }

    /// The higher point code controls the even circuits (Q.724 2.5).
    pub(crate) fn circuit_controlled_by(&self, side: Side) -> Cic {
        let a_is_higher = self.profile.header.dpc.value() > self.profile.header.opc.value();
        let is_even = a_is_higher == (side == Side::A);
        self.first + Cic::from(self.first.is_multiple_of(2) != is_even)
    }

    pub(crate) fn unallocated_circuit(&mut self) -> Outcome<Cic> {
        let lack = || NotPassed::NotApplicable("the profile has no unallocated circuit".into());
        let circuit = self.profile.unallocated.ok_or_else(lack)?;
        self.judged.insert(circuit);
        Ok(circuit)
    }

    pub(crate) fn number(&self, number: Number) -> Outcome<Digits> {
        let lack =
            || NotPassed::NotApplicable(format!("the profile has no number {}", number.name()));
        self.profile.numbers.get(number.name()).copied().ok_or_else(lack)
    }

    pub(crate) fn note(&mut self, note: &str) {
        self.session.note(note.into());
    }

    /// Stops judging these circuits, for the rest of the part.
    pub(crate) fn excuse(&mut self, is_excused: impl Fn(Cic) -> bool) {
        self.judged.retain(|&circuit| !is_excused(circuit));
        for arrival in std::mem::take(&mut self.inbox) {
            self.sort(arrival);
        }
    }

    pub(crate) fn send(&mut self, circuit: Cic, signal: Signal) -> Time {
        self.send_message(Message::bare(circuit, signal))
    }

    pub(crate) fn send_message(&mut self, message: Message) -> Time {
        let now = self.session.now();
        self.session.step(format!("B: {message}"));
        self.running = match (message.signal, message.body) {
            (ACM, _) => Some((Timer::NoAnswer, now)),
            (CBK, _) => Some((Timer::ClearBack, now)),
            (_, Body::Initial(initial)) if initial.continuity() != 0 => Some((Timer::T1, now)),
            _ => None,
        };
        self.transmit(message);
        now
    }

    fn transmit(&mut self, message: Message) {
        let mut octets = Vec::new();
        unit::write(self.profile.header, message, &mut octets);
        let once = vec![(ss7lab_engine::Signal::Unit(octets), 1)];
        self.session.play(0, Script { once, held: Vec::new() });
        self.ledger.record(Side::B, message);
    }

    /// Takes in one event. `false` once `until` has passed.
    async fn listen(&mut self, until: Time) -> Outcome<bool> {
        let Some((at, event)) = self.session.next(until).await? else { return Ok(false) };
        match event {
            Event::Heard { heard: Heard::Unit(octets), .. } => self.take_in(at, &octets)?,
            Event::Heard { heard: Heard::Lost(cause), .. } => {
                let end = NotPassed::Inconclusive(format!("A could not be reached: {cause}"));
                self.lost = Some(cause);
                return if self.judged.is_empty() { Ok(true) } else { Err(end) };
            }
            Event::Indicated { indication: Indication::InService, .. } => self.lost = None,
            Event::Observed(choice) => self.observed = Some(choice),
            Event::Ordered(_) => self.ordered.end = at,
            _ => {}
        }
        Ok(true)
    }

    fn take_in(&mut self, at: Time, octets: &[u8]) -> Outcome {
        let read = unit::read(octets);
        self.ledger.has_missed |= read.is_err();
        match read {
            Ok(message) if self.inbox.len() == FLOOD => {
                Err(self.fault("the sheet's messages", format!("a flood, with {message}"), at))
            }
            Ok(message) => {
                self.ledger.record(Side::A, message);
                self.sort(Arrival { at, message });
                Ok(())
            }
            Err(_) if self.judged.is_empty() => Ok(()),
            Err(_) => Err(self.fault("a well-formed message", unit::describe(octets), at)),
        }
    }

    /// No sheet is about requests for information, charging or congestion, and any call may have them.
    fn sort(&mut self, arrival: Arrival) {
        let Message { cic, signal, .. } = arrival.message;
        if self.judged.contains(&cic) && !matches!(signal, GRQ | CHG | ACC) {
            self.inbox.push_back(arrival);
        } else if let Some(answer) = courtesy(arrival.message) {
            self.transmit(answer);
        }
    }

    pub(crate) fn fault(&self, expected: &str, came: impl ToString, at: Time) -> NotPassed {
        self.session.failure(expected.into(), came.to_string(), at)
    }
}

/// The answer that leaves A nothing to repeat.
fn courtesy(message: Message) -> Option<Message> {
    let Message { cic, signal, body } = message;
    Some(match (signal, body) {
        (IAM | IAI, _) => Message::bare(cic, SSB),
        (GRQ, _) => Message { cic, signal: GSM, body: Body::Indicators(0) },
        (GRS, Body::Group(group)) => Message::for_group(cic, GRA, group.range),
        _ if signal.is_refusal() => Message::bare(cic, CLF),
        _ => Message { signal: signal.acknowledgement()?, ..message },
    })
}
