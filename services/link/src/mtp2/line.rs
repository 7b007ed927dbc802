//! A data link at line rate: framing, pacing, faults and the tap, whoever makes the units.

use std::fmt::Display;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use ss7lab_engine::Signal;
use ss7lab_hdlc::{Decoder, Encoder, Fault, MAX_UNIT, MIN_UNIT, Rate, Received};
use ss7lab_lab::{DataLink, Mtp2};
use ss7lab_types::Time;

use super::carrier::{Carrier, Change, Input};
use crate::faults::{CUT, Impairment, Impairments};
use crate::tap::Tap;
use crate::transit::Transit;

/// A peer that takes nothing for this long is hung up on.
const BLOCKAGE_LIMIT: Duration = Duration::from_secs(5);
/// What stands for the check bits of a packet.
const PLACEHOLDER: [u8; 2] = [0; 2];

pub(super) enum Next<'a> {
    Unit(&'a [u8]),
    /// For a bit stream only.
    Other(&'a Signal),
}

/// A level 2, or a test bench.
pub(super) trait User {
    const PLAYS_WHILE_LOST: bool;

    /// What to send now. With nothing, a bit stream carries a flag.
    fn next(&mut self, now: Time) -> Option<Next<'_>>;
    fn hear(&mut self, now: Time, received: Received<'_>);
    fn lose(&mut self, now: Time, reason: String);
}

pub(crate) struct Line {
    carrier: Carrier,
    data_link: DataLink,
    rate: Rate,
    tap: Arc<Tap>,
    pub(super) impairments: Impairments,
    /// Whether the user believes that the line is there.
    present: bool,
    encoder: Encoder,
    decoder: Decoder,
    /// Line octets whose time has not come. For packets, scratch space.
    encoded: Vec<u8>,
    outward: Transit,
    inward: Transit,
    /// The time up to which the line has been given something to send.
    clock: Time,
    /// When to send more. `None` while there is nothing to send.
    tick: Option<Time>,
    blocked_since: Option<Time>,
    last_read: Time,
    last_arrival: Time,
}

impl Line {
    pub(crate) fn new(carrier: Carrier, config: &Mtp2, tap: Arc<Tap>) -> Self {
        Self {
            carrier,
            data_link: config.data_link,
            rate: config.rate,
            tap,
            impairments: Impairments::default(),
            present: false,
            encoder: Encoder::new(config.rate),
            decoder: Decoder::new(config.rate),
            encoded: Vec::new(),
            outward: Transit::default(),
            inward: Transit::default(),
            clock: Time::ZERO,
            tick: None,
            blocked_since: None,
            last_read: Time::ZERO,
            last_arrival: Time::ZERO,
        }
    }

    pub(super) fn data_link(&self) -> DataLink {
        self.data_link
    }

    /// The rate, if every bit is made here.
    pub(super) fn bit_stream(&self) -> Option<Rate> {
        (self.data_link == DataLink::Bits).then_some(self.rate)
    }

    /// Whether both ends send without pause.
    pub(super) fn is_continuous(&self) -> bool {
        self.data_link != DataLink::Packets { changes_only: true }
    }

    pub(super) fn is_present(&self) -> bool {
        self.present
    }

    pub(super) fn absence(&self) -> Option<String> {
        let reason = || if self.is_severed() { CUT.into() } else { self.carrier.reason() };
        (!self.present).then(reason)
    }

    /// A cut line of packets is like a span in alarm. The socket stays, as a peer may not call again.
    fn is_severed(&self) -> bool {
        self.impairments.received.cut && self.data_link != DataLink::Bits
    }

    /// For how long nothing has come that should have.
    pub(super) fn silence(&self, now: Time) -> Duration {
        if self.is_continuous() { now - self.last_arrival } else { Duration::ZERO }
    }

    /// The time that signals spend in queues at present, out and back.
    pub(super) fn latency(&self, now: Time) -> Duration {
        let Impairments { sent, received } = &self.impairments;
        let blocked = now - self.blocked_since.unwrap_or(now);
        self.carrier.timing().queue + sent.delay + received.delay + blocked
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        let outward = self.blocked_since.map(|since| since + BLOCKAGE_LIMIT);
        let interval = self.carrier.timing().poll_interval.filter(|_| self.carrier.is_connected());
        let read = interval.map(|interval| self.last_read + interval);
        let dues = [self.tick, outward.or(self.outward.deadline()), self.inward.deadline(), read];
        dues.into_iter().flatten().min()
    }

    /// Connects and reads. True if anything happened.
    pub(super) fn receive(
        &mut self,
        cx: &mut Context<'_>,
        now: Time,
        user: &mut impl User,
    ) -> bool {
        let change = self.carrier.poll_change(cx);
        if change == Poll::Ready(Change::Connected) {
            self.part(now, user, "the peer has connected again".into());
        }
        match (self.present, self.carrier.is_connected() && !self.is_severed()) {
            (false, true) => {
                (self.present, self.last_arrival) = (true, now);
                (self.encoder, self.decoder) = (Encoder::new(self.rate), Decoder::new(self.rate));
                self.encoded.clear();
            }
            (true, false) => self.part(now, user, CUT.into()),
            _ => {}
        }

        self.last_read = now;
        let (present, due) = (self.present, now + self.impairments.received.delay);
        let has_room = !self.inward.is_full();
        let mut take = |input: Input<'_>| match input {
            _ if !present => {}
            Input::Octets(octets) => self.inward.push(due, (), octets),
            Input::Errored(fault) => user.hear(now, Received::Errored(fault)),
        };
        let read = if has_room { self.carrier.poll_read(cx, &mut take) } else { Poll::Pending };
        if read.is_ready() || !has_room {
            self.last_arrival = now;
        }
        let progress = self.deliver(now, user) || change.is_ready() || read.is_ready();
        if let Poll::Ready(Err(error)) = read {
            self.hang_up(now, user, error);
        }
        progress
    }

    fn deliver(&mut self, now: Time, user: &mut impl User) -> bool {
        let (impairment, mut delivered) = (&mut self.impairments.received, false);
        let mut hear = |impairment: &mut Impairment, received: Received<'_>| match received {
            Received::Unit(_) if impairment.loses() => {}
            Received::Unit(unit) => {
                self.tap.offer(false, None, unit);
                user.hear(now, received);
            }
            _ => user.hear(now, received),
        };
        while let Some(((), octets)) = self.inward.due(now) {
            if self.data_link == DataLink::Bits {
                impairment.corrupt(octets);
                self.decoder.decode(octets, |_, received| hear(impairment, received));
            } else {
                hear(impairment, unpacked(octets));
            }
            let length = octets.len();
            self.inward.advance(length);
            delivered = true;
        }
        delivered
    }

    /// Sends what has come due, no more often than `tick`. True if the line was lost.
    pub(super) fn transmit<U: User>(
        &mut self,
        cx: &mut Context<'_>,
        now: Time,
        tick: Duration,
        user: &mut U,
    ) -> bool {
        if !self.present && !U::PLAYS_WHILE_LOST {
            self.tick = None;
        } else if self.tick.is_none_or(|due| due <= now) {
            let lag =
                if self.tick.is_some() { self.carrier.timing().catch_up } else { Duration::ZERO };
            self.clock += (now - self.clock).saturating_sub(lag);
            let goes_on = self.blocked_since.is_some()
                || match self.data_link {
                    DataLink::Bits => self.make_bits(now, user),
                    DataLink::Packets { .. } => self.make_packets(now, user),
                };
            self.tick = goes_on.then_some(now + tick);
        }
        let trouble = self.write(cx, now).err();
        trouble.map(|trouble| self.hang_up(now, user, trouble)).is_some()
    }

    fn make_bits(&mut self, now: Time, user: &mut impl User) -> bool {
        let octet = self.carrier.timing().octet;
        let count = ((now - self.clock).as_nanos() / octet.as_nanos()) as usize;
        let Self { encoder, encoded, tap, .. } = self;
        let impairment = &mut self.impairments.sent;
        while encoded.len() < count {
            match user.next(now) {
                Some(Next::Unit(unit)) => {
                    if self.present {
                        tap.offer(true, None, unit);
                    }
                    match impairment.loses() {
                        true => encoder.flags(unit.len() + 3, encoded),
                        false => encoder.unit(unit, encoded),
                    }
                }
                Some(Next::Other(signal)) => signal.encode(encoder, encoded),
                None => encoder.flags(1, encoded),
            }
        }
        if self.present && count > 0 {
            impairment.corrupt(&mut encoded[..count]);
            self.outward.push(now + impairment.delay, (), &encoded[..count]);
        }
        encoded.drain(..count);
        self.clock += octet * count as u32;
        true
    }

    /// False if the user has nothing more.
    fn make_packets(&mut self, now: Time, user: &mut impl User) -> bool {
        while self.clock <= now {
            let Some(Next::Unit(unit)) = user.next(now) else { return false };
            // A packet takes the time that its bits would.
            self.encoded.clear();
            self.encoder.unit(unit, &mut self.encoded);
            self.clock += self.carrier.timing().octet * self.encoded.len() as u32;
            if self.present {
                self.tap.offer(true, None, unit);
            }
            if self.present && !self.impairments.sent.loses() {
                self.encoded.clear();
                self.encoded.extend(unit.iter().chain(&PLACEHOLDER));
                self.outward.push(now + self.impairments.sent.delay, (), &self.encoded);
            }
        }
        true
    }

    fn write(&mut self, cx: &mut Context<'_>, now: Time) -> Result<(), String> {
        while let Some(((), octets)) = self.outward.due(now) {
            let Poll::Ready(written) = self.carrier.poll_write(cx, octets) else {
                return match now - *self.blocked_since.get_or_insert(now) < BLOCKAGE_LIMIT {
                    true => Ok(()),
                    false => Err(format!("the far end read nothing for {BLOCKAGE_LIMIT:?}")),
                };
            };
            self.outward.advance(written.map_err(|error| error.to_string())?);
            self.blocked_since = None;
        }
        Ok(())
    }

    fn hang_up(&mut self, now: Time, user: &mut impl User, cause: impl Display) {
        self.carrier.close(cause);
        self.part(now, user, self.carrier.reason());
    }

    fn part(&mut self, now: Time, user: &mut impl User, reason: String) {
        if std::mem::take(&mut self.present) {
            (self.outward, self.inward, self.blocked_since) = Default::default();
            user.lose(now, reason);
        }
    }
}

fn unpacked(packet: &[u8]) -> Received<'_> {
    match packet.len().saturating_sub(PLACEHOLDER.len()) {
        ..MIN_UNIT => Received::Errored(Fault::TooShort),
        length @ MIN_UNIT..=MAX_UNIT => Received::Unit(&packet[..length]),
        _ => Received::Errored(Fault::TooLong),
    }
}
