//! An M2PA link, as level 3 and the association see it.

mod alignment;
mod service;

use std::collections::VecDeque;

use ss7lab_mtp2::Events;
use ss7lab_types::{Message, Time, Timers};

use self::service::Awaited;
use crate::reception::Reception;
use crate::transmission::Transmission;
use crate::{
    Body, Buffers, Config, Counters, DATA_STREAM, Event, Order, Pdu, PduError, Reason,
    RetrievalError, SendError, Sequence, State, Status, Timer, Trouble,
};

/// The most link status messages that may be unsent or unanswered.
const STATUS_QUEUE: usize = 64;
/// With it, Proving is about as long as User Data (2.3.2.1).
const FILLER: usize = 64;
/// Where level 3 has the priority in the SIO.
const PRIORITY_SHIFT: u8 = 4;
const PRIORITY_MASK: u8 = 3 << PRIORITY_SHIFT;

pub struct Link {
    config: Config,
    state: State,
    timers: Timers<Timer>,

    emergency: bool,
    /// Whether this alignment sends Proving Emergency.
    aligning_in_emergency: bool,
    /// Whether either end asked for the emergency proving period.
    short_proving: bool,
    /// A link status is sent only once, so one that comes too early is kept for its time.
    early: Option<Status>,
    /// The FSN of an early Alignment.
    early_fsn: Sequence,
    /// Until the Ready of alignment has come, User Data may have overtaken Proving.
    proving_has_ended: bool,
    filler_seed: u8,

    local_outage: bool,
    /// Processor Outage was sent, and Processor Recovered not yet.
    outage_is_told: bool,
    remote_outage: bool,
    awaits_flush_or_continue: bool,
    /// The Readys that the far end owes, in the order that it will send them.
    awaited: VecDeque<Awaited>,
    congested: bool,
    busy_is_told: bool,
    remote_busy: bool,
    /// T7 counts from here at the earliest.
    t7_origin: Time,
    /// One bit for each of the last three BSNs, set if it was abnormal.
    abnormal_bsns: u8,

    reception: Reception,
    transmission: Transmission,
    /// Each with its stream, BSN and FSN.
    statuses: VecDeque<(Status, u16, Sequence, Sequence)>,
    outgoing: Vec<u8>,
    events: Events<Reason>,
    trouble: Option<Trouble>,
    counters: Counters,
}

impl Link {
    /// The longest SIO and SIF: the longest label, and the most data that any link carries.
    pub const MAX_MESSAGE: usize = 1 + 7 + Message::MAX_DATA;
    /// The octets at which its buffers are full, however few the messages.
    pub const MAX_OCTETS: usize = 16 << 20;

    /// A link that is out of service, and will say so first on its association.
    pub fn new(config: Config) -> Self {
        let mut link = Self {
            config,
            state: State::OutOfService,
            timers: Timers::default(),
            emergency: false,
            aligning_in_emergency: false,
            short_proving: false,
            early: None,
            early_fsn: Sequence::INITIAL,
            proving_has_ended: false,
            filler_seed: 0,
            local_outage: false,
            outage_is_told: false,
            remote_outage: false,
            awaits_flush_or_continue: false,
            awaited: VecDeque::new(),
            congested: false,
            busy_is_told: false,
            remote_busy: false,
            t7_origin: Time::ZERO,
            abnormal_bsns: 0,
            reception: Reception::new(),
            transmission: Transmission::after(Sequence::INITIAL),
            statuses: VecDeque::new(),
            outgoing: Vec::new(),
            events: Events::default(),
            trouble: None,
            counters: Counters::default(),
        };
        link.send_status(Status::OutOfService);
        link
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// Errored units are malformed messages.
    pub fn counters(&self) -> &Counters {
        &self.counters
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// The SIO and SIF of the next message accepted. The end of an outage or of congestion
    /// releases many at once.
    #[inline]
    pub fn poll_received(&mut self) -> Option<&[u8]> {
        self.reception.poll(&mut self.counters)
    }

    /// The first thing that the far end did wrong since the last call.
    pub fn take_trouble(&mut self) -> Option<Trouble> {
        self.trouble.take()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timers.deadline()
    }

    pub fn handle_deadline(&mut self, now: Time) {
        while let Some(timer) = self.timers.pop_expired(now) {
            self.expire(now, timer);
            self.settle(now);
        }
    }

    pub fn order(&mut self, now: Time, order: Order) {
        match order {
            Order::Start if self.state == State::OutOfService => self.begin_alignment(now),
            Order::Start => {}
            Order::Stop => self.go_out_of_service(Reason::Stopped),
            Order::Emergency => self.declare_emergency(now),
            Order::EmergencyCeases => self.emergency = false,
            Order::LocalProcessorOutage => self.local_outage = true,
            Order::LocalProcessorRecovered => self.local_outage = false,
            Order::FlushBuffers => self.flush(),
            Order::Continue => self.awaits_flush_or_continue = false,
            Order::Congestion => self.congested = true,
            Order::CongestionCeases => self.congested = false,
        }
        self.settle(now);
    }

    /// Takes a message. A transport without streams keeps all in order: give [`DATA_STREAM`].
    #[inline]
    pub fn handle_message(&mut self, now: Time, stream: u16, octets: &[u8]) {
        match Pdu::parse(octets) {
            Ok(Pdu { bsn, fsn, body: Body::Status { status, .. } }) => {
                self.receive_status(now, stream, status, bsn, fsn);
            }
            Ok(pdu) => self.receive_user_data(stream, pdu),
            Err(error) => self.receive_malformed(error),
        }
        self.settle(now);
    }

    fn receive_malformed(&mut self, error: PduError) {
        self.counters.errored_units += 1;
        self.trouble.get_or_insert(Trouble::Malformed(error));
        if let PduError::Version { version, is_alignment: true } = error {
            self.go_out_of_service(Reason::Version(version));
            self.announce_out_of_service();
        }
    }

    /// The association is gone or has restarted. The next one is told Out of Service first.
    pub fn handle_line_lost(&mut self) {
        self.go_out_of_service(Reason::LineLost);
        self.announce_out_of_service();
        self.early = None;
    }

    /// The next message for the association, with its stream. Link status goes first (4.1.8), and
    /// an empty acknowledgement only if no data has carried it.
    #[inline]
    pub fn next_message(&mut self, now: Time) -> Option<(u16, &[u8])> {
        self.outgoing.clear();
        let stream = self.compose_status().or_else(|| self.compose_user_data(now));
        if self.state >= State::InService {
            self.watch_far_end(now);
        }
        Some((stream?, &self.outgoing))
    }

    fn compose_status(&mut self) -> Option<u16> {
        let (status, stream, bsn, fsn) = self.statuses.pop_front()?;
        self.filler_seed = self.filler_seed.wrapping_add(1);
        let pattern: [u8; FILLER] = std::array::from_fn(|at| self.filler_seed ^ at as u8);
        let is_proving = matches!(status, Status::ProvingNormal | Status::ProvingEmergency);
        let filler = if is_proving { &pattern[..] } else { &[] };
        Pdu { bsn, fsn, body: Body::Status { status, filler } }.write(&mut self.outgoing);
        Some(stream)
    }

    fn compose_user_data(&mut self, now: Time) -> Option<u16> {
        if self.state < State::InService || self.awaits_answer() {
            return None;
        }
        let owed = std::mem::take(&mut self.reception.owes_acknowledgement);
        let (bsn, fsn) = (self.reception.bsn(), self.transmission.last_sent());
        let pdu = if self.may_send_messages()
            && let Some((fsn, &[sio, ref sif @ ..])) =
                self.transmission.next(now, &mut self.counters)
        {
            let moved = if self.config.priority_octet { sio & PRIORITY_MASK } else { 0 };
            let body = Body::Data { priority: moved >> PRIORITY_SHIFT, sio: sio ^ moved, sif };
            Pdu { bsn, fsn, body }
        } else {
            owed.then_some(Pdu { bsn, fsn, body: Body::Acknowledgement })?
        };
        pdu.write(&mut self.outgoing);
        Some(DATA_STREAM)
    }

    fn send_status(&mut self, status: Status) {
        self.send_status_on(status.stream(), status);
    }

    fn send_status_on(&mut self, stream: u16, status: Status) {
        let (bsn, fsn) = (self.reception.bsn(), self.transmission.last_sent());
        self.statuses.push_back((status, stream, bsn, fsn));
    }

    /// It makes any link status that is still unsent pointless.
    fn announce_out_of_service(&mut self) {
        self.statuses.clear();
        self.send_status(Status::OutOfService);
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
            length if !(3..=Self::MAX_MESSAGE).contains(&length) => Err(SendError::Length(length)),
            _ if self.state < State::InService => Err(SendError::NotInService),
            _ if self.occupancy() >= self.capacity() => Err(SendError::Full),
            _ if self.occupancy_octets() >= Self::MAX_OCTETS => Err(SendError::Full),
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
        self.reception.bsn().number()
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
