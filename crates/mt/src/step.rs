//! One test's variables, and the actions that the cells of Table 2 are made of.

use std::time::Duration;

use ss7lab_types::{PointCode, Time, Timers};

use crate::generator::Generator;
use crate::matrix::State;
use crate::meter::Meter;
use crate::{
    CongestionResponse, Fault, Indication, MtpEvent, Owner, Parameters, Pdu, Reason, Reasons,
    Refusal, Settings, Sink,
};

const SECOND: Duration = Duration::from_secs(1);
/// How long a result waits when nothing is missing, in case something comes twice.
const LAST_DUPLICATE: Duration = Duration::from_millis(200);

/// Tt is the generator's pacer. The last two are ours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, enum_map::Enum)]
pub(crate) enum Timer {
    T1,
    T2,
    T3,
    T4,
    Progress,
    /// Messages can still be on their way when a test ends, so its result waits while they come.
    Stragglers,
}

#[derive(Default)]
pub(crate) struct Test {
    pub(crate) state: State,
    pub(crate) timers: Timers<Timer>,
    pub(crate) meter: Meter,
    pub(crate) owner: Option<Owner>,
    parameters: Option<Parameters>,
    label: Label,
    duration: Duration,
    congestion: CongestionResponse,
    expected_serial: u32,
    reasons: Reasons,
    acknowledged: bool,
}

impl Test {
    /// When Tt expires, if it is running and the window is open.
    pub(crate) fn next_message_due(&self) -> Option<Time> {
        let generator =
            self.meter.generator.as_ref().filter(|_| self.state == State::Generating)?;
        generator.pacer.next_due().filter(|_| generator.room(self.meter.ledger.highest) > 0)
    }

    pub(crate) fn t3_expired(&self) -> bool {
        self.reasons.0[Reason::T3Expiry]
    }

    pub(crate) fn awaits_stragglers(&self) -> bool {
        self.timers.is_running(Timer::Stragglers)
    }
}

/// What every control message of a test has in common.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Label {
    pub(crate) gpc: PointCode,
    pub(crate) sls: u8,
}

/// A TEST TRAFFIC message, which may be too short for a serial number.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrival<'a> {
    pub(crate) sls: u8,
    pub(crate) serial: Option<u32>,
    pub(crate) message: &'a [u8],
}

pub(crate) struct Step<'a, S> {
    pub(crate) now: Time,
    pub(crate) peer: PointCode,
    pub(crate) test: &'a mut Test,
    pub(crate) settings: &'a Settings,
    pub(crate) sink: &'a mut S,
}

/// State, reasons and timers.
impl<S: Sink> Step<'_, S> {
    pub(crate) fn state(&self) -> State {
        self.test.state
    }

    pub(crate) fn goto(&mut self, state: State) {
        self.test.state = state;
    }

    pub(crate) fn stay(&mut self) {}

    pub(crate) fn set_reason(&mut self, reason: Reason) -> &mut Self {
        self.test.reasons = Reasons::default();
        self.add_reason(reason)
    }

    pub(crate) fn add_reason(&mut self, reason: Reason) -> &mut Self {
        self.test.reasons.0[reason] = true;
        self
    }

    pub(crate) fn remove_reason(&mut self, reason: Reason) -> &mut Self {
        self.test.reasons.0[reason] = false;
        self
    }

    pub(crate) fn start(&mut self, timer: Timer) -> &mut Self {
        let duration = match timer {
            Timer::T1 => self.settings.t1,
            Timer::T2 => self.test.duration,
            Timer::T3 => self.settings.t3,
            Timer::T4 => self.test.duration + self.settings.t4_margin,
            Timer::Progress | Timer::Stragglers => SECOND,
        };
        self.test.timers.start(timer, self.now + duration);
        self
    }

    pub(crate) fn stop(&mut self, timer: Timer) -> &mut Self {
        self.test.timers.stop(timer);
        self
    }

    pub(crate) fn stop_tt(&mut self) -> &mut Self {
        if let Some(generator) = &mut self.test.meter.generator {
            generator.pacer.stop(self.now);
        }
        self
    }

    pub(crate) fn hold(&mut self) -> &mut Self {
        self.test.meter.hold(self.now);
        self
    }

    /// Starts Tt again at the generator.
    pub(crate) fn release_hold(&mut self) -> &mut Self {
        self.test.meter.release_hold(self.now);
        if let Some(generator) = &mut self.test.meter.generator {
            generator.pacer.skip_to(self.now);
        }
        self
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.test.meter.is_held()
    }
}

/// Setting a test up and ending it.
impl<S: Sink> Step<'_, S> {
    pub(crate) fn request(&mut self, owner: Owner, parameters: Parameters) -> &mut Self {
        let Parameters { congestion, duration_seconds, sls, .. } = parameters;
        (self.test.owner, self.test.parameters) = (Some(owner), Some(parameters));
        self.adopt(Label { gpc: self.settings.pc, sls: sls as u8 });
        self.save(congestion, duration_seconds).send(Pdu::Request { congestion, duration_seconds })
    }

    pub(crate) fn ask_cf(&mut self, congestion: CongestionResponse, seconds: u32) -> &mut Self {
        let request =
            Indication::Request { sls: self.test.label.sls, duration_seconds: seconds, congestion };
        self.save(congestion, seconds).tell(request)
    }

    fn save(&mut self, congestion: CongestionResponse, duration_seconds: u32) -> &mut Self {
        (self.test.congestion, self.test.duration) = (congestion, SECOND * duration_seconds);
        self
    }

    pub(crate) fn adopt(&mut self, label: Label) {
        self.test.label = label;
    }

    /// A test continues through congestion only if both ends ask to.
    pub(crate) fn agree(&mut self, other: CongestionResponse) -> &mut Self {
        if other == CongestionResponse::Terminate {
            self.test.congestion = other;
        }
        self
    }

    /// Starts Tt too.
    pub(crate) fn begin_generating(&mut self) -> &mut Self {
        let generator = |parameters| Box::new(Generator::new(self.now, self.settings, parameters));
        self.test.meter.generator = self.test.parameters.as_ref().map(generator);
        let agreed = self.test.congestion;
        self.begin().tell(Indication::Acceptance(agreed))
    }

    pub(crate) fn begin_turnaround(&mut self, owner: Owner) -> &mut Self {
        self.test.owner = Some(owner);
        self.begin()
    }

    fn begin(&mut self) -> &mut Self {
        (self.test.expected_serial, self.test.meter.started) = (1, Some(self.now));
        self.start(Timer::Progress)
    }

    /// The termination procedure of 6.2.3.
    pub(crate) fn terminate(&mut self) -> &mut Self {
        self.test.meter.stop(self.now);
        self.stop(Timer::Progress).start(Timer::T3).send(Pdu::TerminationRequest)
    }

    /// "Test termination acknowledge to CF, release resources, go to Idle."
    pub(crate) fn end_acknowledged(&mut self) {
        self.test.acknowledged = true;
        self.end();
    }

    /// "Test termination indication to CF, release resources, go to Idle."
    pub(crate) fn end(&mut self) {
        self.test.meter.stop(self.now);
        self.test.timers.stop_all();
        self.goto(State::Idle);
        self.await_stragglers();
    }

    pub(crate) fn await_stragglers(&mut self) {
        let meter = &self.test.meter;
        let has_sent = meter.generator.as_ref().is_some_and(|generator| generator.generated > 0);
        let wait = if meter.outstanding() > 0 || meter.expects_returns() {
            SECOND
        } else if has_sent {
            LAST_DUPLICATE
        } else {
            return self.tell_result();
        };
        self.test.timers.start(Timer::Stragglers, self.now + wait);
    }

    pub(crate) fn tell_result(&mut self) {
        let report = self.test.meter.report(self.now, true);
        let (acknowledged, reasons) = (self.test.acknowledged, self.test.reasons);
        self.tell(Indication::Termination { acknowledged, reasons, report });
        *self.test = Test::default();
    }
}

/// Messages and indications.
impl<S: Sink> Step<'_, S> {
    pub(crate) fn send(&mut self, pdu: Pdu<'_>) -> &mut Self {
        self.answer(self.test.label, pdu)
    }

    /// For an answer about a test other than the one in place.
    pub(crate) fn answer(&mut self, label: Label, pdu: Pdu<'_>) -> &mut Self {
        let mut message = Vec::new();
        pdu.encode(label.gpc, &mut message);
        self.sink.send(self.peer, label.sls, &message);
        self
    }

    pub(crate) fn tell(&mut self, indication: Indication<'_>) -> &mut Self {
        self.sink.tell(self.peer, self.test.owner, indication);
        self
    }

    pub(crate) fn tell_mtp(&mut self, event: MtpEvent) -> &mut Self {
        self.tell(Indication::Mtp(event))
    }

    /// Answers a signal that is not about the test in place.
    pub(crate) fn refuse(&mut self, owner: Owner, refusal: Refusal) -> &mut Self {
        self.sink.tell(self.peer, Some(owner), Indication::Refusal(refusal));
        self
    }

    pub(crate) fn tell_progress(&mut self) {
        let elapsed = self.now - self.test.meter.started.unwrap_or(self.now);
        let to_next_second = SECOND - Duration::new(0, elapsed.subsec_nanos());
        self.test.timers.start(Timer::Progress, self.now + to_next_second);
        self.test.meter.reopen_window();
        let report = self.test.meter.report(self.now, false);
        self.tell(Indication::Progress(report));
    }

    pub(crate) fn count_congestion(&mut self) -> CongestionResponse {
        self.test.meter.congestion_indications += 1;
        self.test.congestion
    }

    pub(crate) fn tell_congestion(&mut self) -> &mut Self {
        match self.test.meter.may_report_congestion() {
            true => self.tell_mtp(MtpEvent::Congestion),
            false => self,
        }
    }

    /// An undefined or unexpected message (6.1.2, note).
    pub(crate) fn discard(&mut self) {
        self.test.meter.discarded += 1;
    }

    /// The row for Tt expiry, for as many slots as are due. Returns how many were sent.
    pub(crate) fn generate(&mut self, limit: u64) -> u64 {
        let Test { state, meter, label, .. } = self.test;
        let (Some(generator), State::Generating) = (&mut meter.generator, *state) else { return 0 };
        let limit = limit.min(generator.room(meter.ledger.highest));
        generator.generate(self.now, limit, |message| self.sink.send(self.peer, label.sls, message))
    }

    pub(crate) fn count(&mut self, arrival: Arrival<'_>) {
        self.test.meter.count_arrival(self.now, arrival.serial, arrival.message);
    }

    #[inline]
    pub(crate) fn verify(&mut self, Arrival { sls, serial, message }: Arrival<'_>) -> &mut Self {
        let intact = self.test.meter.count_arrival(self.now, serial, message);
        let expected = self.test.expected_serial;
        self.test.expected_serial = serial.unwrap_or(expected).wrapping_add(1);
        let in_sequence = serial.is_none_or(|serial| serial == expected);
        if (intact && in_sequence) || !self.test.meter.may_report_fault() {
            return self;
        }
        let (serial, received) = (serial.unwrap_or(0), self.test.meter.received);
        let fault = Fault { sls, serial, expected, received, contents: message };
        self.tell(match in_sequence {
            true => Indication::TrafficError(fault),
            false => Indication::SequenceError(fault),
        })
    }

    #[inline]
    pub(crate) fn turn_around(&mut self, arrival: Arrival<'_>) -> &mut Self {
        self.test.meter.turned_around += 1;
        self.sink.send(self.peer, arrival.sls, arrival.message);
        self
    }
}
