//! A signalling link's level 2, as level 3 and the line see it.

mod control;

use ss7lab_types::{Time, Timers};

use crate::monitor::{Aerm, Suerm};
use crate::reception::{Reception, Trust};
use crate::transmission::Transmission;
use crate::{
    Body, Buffers, Config, Counters, Event, Events, Reason, RetrievalError, SendError, Sequence,
    Status, Timer, Unit,
};

/// A standing unit has had all its effects after this many repetitions.
const SETTLING_REPEATS: usize = 3;

/// The states of link state control, with those of initial alignment (Q.703 Figures 8 and 9).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    OutOfService,
    NotAligned,
    Aligned,
    Proving,
    AlignedReady,
    AlignedNotReady,
    InService,
    ProcessorOutage,
}

/// Emergency, local processor outage and congestion stand until they are countermanded, even across
/// failures. An order that means nothing in the present state is ignored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Drops the messages that were not retrieved.
    Start,
    Stop,
    Emergency,
    EmergencyCeases,
    LocalProcessorOutage,
    LocalProcessorRecovered,
    /// Drops the messages held up by a processor outage, and lets transmission go on after it.
    FlushBuffers,
    /// Lets transmission go on after a processor outage, with the messages that it held up.
    Continue,
    /// The receiving side can take no more: send SIBs and withhold acknowledgements.
    Congestion,
    CongestionCeases,
}

pub struct Link {
    config: Config,
    state: State,
    timers: Timers<Timer>,
    emergency: bool,
    /// Whether this alignment sends SIE.
    aligning_in_emergency: bool,
    /// Whether either end asked for the emergency proving period.
    short_proving: bool,
    local_outage: bool,
    remote_outage: bool,
    awaits_flush_or_continue: bool,
    congested: bool,
    sib_is_due: bool,
    aerm: Aerm,
    suerm: Suerm,
    reception: Reception,
    transmission: Transmission,
    /// The last unit received, if the line leaves out its repetitions.
    standing: Option<Unit<'static>>,
    /// The last unit sent, unless it was an MSU.
    last_fill: Option<Unit<'static>>,
    outgoing: Vec<u8>,
    events: Events<Reason>,
    counters: Counters,
}

impl Link {
    /// A link that is powered on and out of service.
    pub fn new(config: Config) -> Self {
        Self {
            state: State::OutOfService,
            timers: Timers::default(),
            emergency: false,
            aligning_in_emergency: false,
            short_proving: false,
            local_outage: false,
            remote_outage: false,
            awaits_flush_or_continue: false,
            congested: false,
            sib_is_due: false,
            aerm: Aerm::default(),
            suerm: Suerm::default(),
            reception: Reception::new(config.correction),
            transmission: Transmission::new(config.correction),
            standing: None,
            last_fill: None,
            outgoing: Vec::new(),
            events: Events::default(),
            counters: Counters::default(),
            config,
        }
    }

    pub fn state(&self) -> State {
        self.state
    }

    pub fn counters(&self) -> &Counters {
        &self.counters
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timers.deadline()
    }

    pub fn handle_deadline(&mut self, now: Time) {
        while let Some(timer) = self.timers.pop_expired(now) {
            self.expire(now, timer);
            self.repeat_standing(now);
        }
    }

    pub fn order(&mut self, now: Time, order: Order) {
        self.obey(now, order);
        self.repeat_standing(now);
    }

    /// Takes a unit whose check bits were right. Returns the SIO and SIF of an accepted message,
    /// which level 3 should get after any events that this call queued.
    pub fn handle_unit<'a>(&mut self, now: Time, octets: &'a [u8]) -> Option<&'a [u8]> {
        let Ok(unit) = Unit::parse(octets) else {
            self.handle_errored_unit();
            return None;
        };
        if self.state >= State::AlignedReady {
            self.suerm.count(false);
        }
        let accepted = self.receive(now, unit);
        let fill = as_fill(unit);
        self.counters.messages_discarded += u64::from(fill.is_none() && accepted.is_none());
        self.standing = fill.filter(|unit| {
            self.config.receives_changes_only && unit.body != Body::Status(Status::Sib)
        });
        self.repeat_standing(now);
        accepted
    }

    pub fn handle_errored_unit(&mut self) {
        self.counters.errored_units += 1;
        self.count_error();
    }

    /// Sixteen octets passed in octet counting. A line in alarm calls this every 2 ms.
    pub fn handle_octets_counted(&mut self) {
        self.counters.octet_counting_errors += 1;
        self.count_error();
    }

    /// The socket or device is gone. The next line is told our fill anew.
    pub fn handle_line_lost(&mut self) {
        (self.standing, self.last_fill) = (None, None);
        self.go_out_of_service(Reason::LineLost);
    }

    /// The unit to send now, for a line that sends without pause.
    pub fn next_unit(&mut self, now: Time) -> &[u8] {
        self.compose(now);
        &self.outgoing
    }

    /// The same, for a line that sends only changes: `None` in place of a repeated FISU or LSSU.
    /// Call it after every other call, until it gives `None`. A FISU follows the last MSU. With
    /// preventive cyclic retransmission, MSUs come until they are acknowledged, so pace the line.
    pub fn next_change(&mut self, now: Time) -> Option<&[u8]> {
        let before = self.last_fill;
        self.compose(now);
        (before.is_none() || before != self.last_fill).then_some(&self.outgoing)
    }

    fn compose(&mut self, now: Time) {
        let (backward, forward) = (self.reception.backward, self.transmission.last_sent());
        let mut unit = Unit { backward, forward, body: self.fill() };
        if std::mem::take(&mut self.sib_is_due) && self.state == State::InService {
            unit.body = Body::Status(Status::Sib);
        } else if self.may_send_messages()
            && let Some((forward, message)) = self.transmission.next(&mut self.counters)
        {
            unit = Unit { backward, forward, body: Body::Message(message) };
            if !self.timers.is_running(Timer::T7) {
                self.timers.start(Timer::T7, now + self.config.timers[Timer::T7]);
            }
        }
        self.outgoing.clear();
        unit.write(&mut self.outgoing);
        self.last_fill = as_fill(unit);
    }

    fn may_send_messages(&self) -> bool {
        self.state == State::InService && !self.awaits_flush_or_continue
    }

    fn repeat_standing(&mut self, now: Time) {
        if let Some(unit) = self.standing {
            for _ in 0..SETTLING_REPEATS {
                self.receive(now, unit);
            }
        }
    }

    fn receive<'a>(&mut self, now: Time, unit: Unit<'a>) -> Option<&'a [u8]> {
        if self.state == State::Proving && self.aerm.period_is_aborted() {
            self.begin_proving_period(now);
        }
        if let Body::Status(status) = unit.body {
            self.receive_status(now, status);
            return None;
        }
        if self.state < State::AlignedReady {
            return None;
        }
        match self.reception.screen(&unit, self.transmission.bsn_is_valid(unit.backward)) {
            Ok(Trust::All) => {
                // The unit that ends a remote outage is itself discarded (Q.781 tests 8.9 and 9.7).
                let accepting = !(self.local_outage || self.remote_outage || self.congested);
                self.note_far_end_in_service(now, unit.backward);
                return accepting.then(|| self.reception.accept(&unit, &mut self.counters))?;
            }
            Ok(Trust::Acknowledgement) => self.note_far_end_in_service(now, unit.backward),
            Ok(Trust::Nothing) => {}
            Err(reason) => self.go_out_of_service(reason),
        }
        None
    }

    fn note_far_end_in_service(&mut self, now: Time, backward: Sequence) {
        self.set_remote_outage(now, false);
        if self.transmission.acknowledge(backward, &mut self.counters) {
            self.timers.stop(Timer::T6);
            self.restart_t7(now);
        }
    }

    fn restart_t7(&mut self, now: Time) {
        self.timers.stop(Timer::T7);
        if self.may_send_messages() && self.transmission.awaits_acknowledgement() {
            self.start(now, Timer::T7);
        }
    }

    fn start(&mut self, now: Time, timer: Timer) {
        self.timers.start(timer, now + self.config.timers[timer]);
    }

    fn tell(&mut self, event: Event) {
        self.events.push(event, &mut self.counters);
    }
}

impl Buffers for Link {
    #[inline]
    fn send(&mut self, message: &[u8]) -> Result<(), SendError> {
        match message.len() {
            length if !Unit::MESSAGE_LENGTHS.contains(&length) => Err(SendError::Length(length)),
            _ if self.state < State::InService => Err(SendError::NotInService),
            _ if self.occupancy() >= self.capacity() => Err(SendError::Full),
            _ => {
                self.transmission.push(message);
                Ok(())
            }
        }
    }

    fn capacity(&self) -> usize {
        self.config.buffer
    }

    fn occupancy(&self) -> usize {
        self.transmission.occupancy()
    }

    fn occupancy_octets(&self) -> usize {
        self.transmission.occupancy_octets()
    }

    fn bsnt(&self) -> u32 {
        self.reception.backward.number().into()
    }

    fn retrieve(
        &mut self,
        fsnc: Option<u32>,
        take: impl FnMut(&[u8]),
    ) -> Result<(), RetrievalError> {
        match self.state {
            State::OutOfService => self.transmission.retrieve(fsnc, take),
            _ => Err(RetrievalError::NotOutOfService),
        }
    }
}

/// The unit, unless it is an MSU.
fn as_fill(Unit { backward, forward, body }: Unit<'_>) -> Option<Unit<'static>> {
    let body = match body {
        Body::Fill => Body::Fill,
        Body::Status(status) => Body::Status(status),
        Body::Message(_) => return None,
    };
    Some(Unit { backward, forward, body })
}
