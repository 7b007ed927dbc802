//! One circuit: its state, its timers, and what can be observed on it.

use std::time::Duration;

use enum_map::{Enum, EnumMap};
use ss7lab_types::{Time, Timers};

use super::{Action, Call, Office, Reason};
use crate::Signal::{self, *};
use crate::{Cic, Initial, Message};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Idle,
    Outgoing(Outgoing),
    Incoming(Incoming),
    /// It could not be released. This signal is owed once its blocking is acknowledged (Q.724 6.2).
    Jammed(Signal),
    Resetting,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Outgoing {
    /// No backward signal has come.
    Seized {
        call: Call,
        checking: bool,
        may_repeat: bool,
    },
    Alerting,
    Speaking,
    ClearedBack,
    Clearing,
    /// A continuity test call, and the pause before the next.
    Testing {
        failures: u8,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Incoming {
    /// Waits for more digits or for continuity.
    Seized {
        initial: Initial,
        checking: bool,
    },
    Ringing,
    Speaking,
    ClearedBack,
    Refused,
    Looped,
    AwaitingRecheck,
}

/// Those of a call. A change of state stops them all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub(super) enum Timer {
    T1,
    T2,
    T3,
    T4,
    T5,
    T6,
    T7,
    T8,
    T9,
    T10,
    NextDigit,
    NoAnswer,
    ClearBack,
    /// Not of the protocol: how long the check tone takes to come back and die away.
    Continuity,
    SatelliteContinuity,
}

impl Timer {
    fn duration(self) -> Duration {
        Duration::from_millis(match self {
            Self::T1 => 12_000,
            Self::T2 => 25_000,
            Self::T3 | Self::T4 | Self::T6 => 8_000,
            Self::T5 | Self::T7 => 60_000,
            Self::T8 => 1_900,
            Self::T9 => 3_000,
            Self::T10 => 120_000,
            Self::NextDigit => 17_000,
            Self::NoAnswer => 180_000,
            Self::ClearBack => 90_000,
            Self::Continuity => 120,
            Self::SatelliteContinuity => 1_200,
        })
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Use {
    #[default]
    Idle,
    Busy,
    Blocked,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Silence,
    Ringing,
    Busy,
    Congestion,
    Unobtainable,
    SpecialInformation,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Observation {
    pub state: Use,
    /// What the calling party hears, at whichever end it is.
    pub tone: Tone,
    pub speech: bool,
    /// The route needs an echo suppressor, and half of it is missing.
    pub echo: bool,
    /// A check tone from the far end would come back.
    pub looped: bool,
    /// Since this exchange last seized the circuit.
    pub check_tone_sent: bool,
}

pub(super) struct Circuit {
    pub(super) cic: Cic,
    pub(super) state: State,
    pub(super) timers: Timers<Timer>,
    /// What a caller whose call has failed hears, until it clears.
    pub(super) treatment: Tone,
    pub(super) echo: bool,
    pub(super) check_tone_sent: bool,
    pub(super) tone_returns: bool,
    pub(super) blocked_here: EnumMap<Reason, bool>,
    pub(super) blocked_there: EnumMap<Reason, bool>,
    pub(super) faults: Faults,
    /// The last group message that named it, which waits for its twin until this time.
    pub(super) unconfirmed: Option<(Message, Time)>,
}

#[derive(Default)]
pub(super) struct Faults {
    pub(super) jam: bool,
    /// The jam has kept it from being released.
    pub(super) stuck: bool,
    /// As far as the exchange believes.
    pub(super) pilot_lost: bool,
    /// When it will believe the opposite.
    pub(super) pilot_changes: Option<Time>,
}

impl Circuit {
    pub(super) fn new(cic: Cic) -> Self {
        Self {
            cic,
            state: State::Idle,
            timers: Timers::default(),
            treatment: Tone::Silence,
            echo: false,
            check_tone_sent: false,
            tone_returns: false,
            blocked_here: EnumMap::default(),
            blocked_there: EnumMap::default(),
            faults: Faults::default(),
            unconfirmed: None,
        }
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        let call = if self.state == State::Idle { None } else { self.timers.deadline() };
        call.into_iter().chain(self.faults.pilot_changes).min()
    }

    fn is_faulty(&self) -> bool {
        self.faults.stuck || self.faults.pilot_lost
    }

    /// Whether the far end should hold it as blocked by a BLO or MGB.
    pub(super) fn is_withdrawn(&self) -> bool {
        self.is_faulty() || self.blocked_here[Reason::Maintenance]
    }

    /// Blocking stops only the calls of the exchange that is told of it (Q.724 5.1).
    pub(super) fn is_available(&self) -> bool {
        self.state == State::Idle && !self.is_faulty() && !any(&self.blocked_there)
    }

    pub(super) fn observe(&self) -> Observation {
        use self::State::*;
        use self::{Incoming as In, Outgoing as Out};
        let is_blocked = self.is_faulty() || any(&self.blocked_here) || any(&self.blocked_there);
        let speech = matches!(self.state, Outgoing(Out::Speaking) | Incoming(In::Speaking));
        Observation {
            state: match self.state {
                Idle if is_blocked => Use::Blocked,
                Idle => Use::Idle,
                _ => Use::Busy,
            },
            tone: match self.state {
                Outgoing(Out::Alerting) | Incoming(In::Ringing) => Tone::Ringing,
                _ => self.treatment,
            },
            speech,
            echo: speech && self.echo,
            looped: match self.state {
                Incoming(In::Seized { initial, checking }) => {
                    checking && initial.continuity() == crate::iam::CHECK_THIS_CIRCUIT
                }
                state => state == Incoming(In::Looped),
            },
            check_tone_sent: self.check_tone_sent,
        }
    }
}

pub(super) fn any(blocked: &EnumMap<Reason, bool>) -> bool {
    blocked.as_slice().contains(&true)
}

/// The handling of one event on one circuit.
pub(super) struct Turn<'a> {
    pub(super) now: Time,
    pub(super) circuit: &'a mut Circuit,
    pub(super) office: &'a mut Office,
    /// A call that must be tried on another circuit.
    pub(super) displaced: Option<Call>,
}

impl Turn<'_> {
    pub(super) fn receive(&mut self, message: Message) {
        match (self.circuit.state, message.signal) {
            (_, BLO | UBL | BLA | UBA) => self.receive_blocking(message.signal),
            (_, RSC) => self.receive_reset(),
            (_, ACC | CHG | FOT | CCL | GSM) => {}
            (State::Resetting, RLG | CLF) => self.reset_acknowledged(message.signal),
            (State::Outgoing(state), _) => self.receive_outgoing(state, message),
            (State::Incoming(state), _) => self.receive_incoming(state, message),
            (State::Idle, _) => self.receive_idle(message),
            (State::Jammed(_) | State::Resetting, _) => self.discard(),
        }
    }

    pub(super) fn act(&mut self, action: Action) -> Result<(), &'static str> {
        match action {
            Action::Call(call) if self.circuit.is_available() => self.seize(call, true),
            Action::Call(_) => self.circuit.treatment = Tone::Congestion,
            Action::CallerClears => self.caller_clears(),
            Action::Answer { charge } => self.answer(charge)?,
            Action::CalledPartyClears => self.called_party_clears(),
            Action::Block(on) => self.block(on),
            Action::Reset => self.reset(),
            Action::TestContinuity if self.circuit.state == State::Idle => self.test(0),
            Action::TestContinuity => return Err("is not idle"),
            Action::ReturnTone(on) => self.circuit.tone_returns = on,
            Action::PilotLost(lost) => self.pilot(lost),
            Action::Jam(on) => self.jam(on),
        }
        Ok(())
    }

    pub(super) fn expire(&mut self) {
        if self.circuit.faults.pilot_changes.take_if(|due| *due <= self.now).is_some() {
            self.believe_pilot();
        }
        while let Some(timer) = self.circuit.timers.pop_expired(self.now) {
            match timer {
                Timer::NextDigit => self.refuse(ADI),
                Timer::T1 | Timer::T3 => self.refuse(CFL),
                Timer::T4 => self.send_again(CFL, timer),
                Timer::T6 => self.send_again(CLF, timer),
                Timer::T5 | Timer::T7 => {
                    self.alert();
                    self.reset();
                }
                Timer::T2 | Timer::NoAnswer | Timer::ClearBack => self.give_up(Tone::Congestion),
                Timer::T8 => self.check_failed(),
                Timer::T9 | Timer::T10 => self.test_again(),
                Timer::Continuity | Timer::SatelliteContinuity => self.check_succeeded(),
            }
        }
    }

    pub(super) fn enter(&mut self, state: State) {
        self.circuit.state = state;
        self.circuit.timers.stop_all();
    }

    pub(super) fn start(&mut self, timer: Timer) {
        self.circuit.timers.start(timer, self.now + timer.duration());
    }

    pub(super) fn send(&mut self, signal: Signal) {
        self.office.outbox.push(Message::bare(self.circuit.cic, signal));
    }

    fn send_again(&mut self, signal: Signal, timer: Timer) {
        self.send(signal);
        self.start(timer);
    }

    pub(super) fn alert(&mut self) {
        self.office.alerts.insert(self.circuit.cic);
    }

    /// For a message that is out of place (Q.724 6.5).
    pub(super) fn discard(&mut self) {
        self.office.counts.unreasonable += 1;
    }

    /// For one that is out of place before any backward signal.
    pub(super) fn distrust(&mut self) {
        self.discard();
        self.reset();
    }
}
