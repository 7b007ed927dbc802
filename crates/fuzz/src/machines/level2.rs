//! MTP2 and M2PA, which have the same orders.

use std::time::Duration;

use ss7lab_mtp2::Order::{self, *};
use ss7lab_mtp2::{Buffers, Correction, State};
use ss7lab_types::Time;

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose};
use crate::examples::{behind, links};

const BUFFER: usize = 20;
/// A slow line, so that a minute is few units.
const UNIT_TIME: Duration = Duration::from_millis(50);
const ORDERS: [Order; 12] = [
    Start,
    Start,
    Start,
    Stop,
    Emergency,
    EmergencyCeases,
    LocalProcessorOutage,
    LocalProcessorRecovered,
    FlushBuffers,
    Continue,
    Congestion,
    CongestionCeases,
];

/// The two links' methods differ in little but their types.
macro_rules! level2 {
    ($end:ident) => {
        impl $end {
            fn obey(&mut self, now: Time, Step { action, argument, .. }: Step<'_>) {
                match action {
                    0..10 => self.link.order(now, choose(&ORDERS, argument)),
                    10..14 => (0..argument % 24).for_each(|n| _ = self.link.send(&[n; 5])),
                    14 if argument < 64 => self.link.handle_line_lost(),
                    _ => {
                        let (before, mut taken) = (self.link.occupancy(), 0);
                        let fsnc = (argument < 128).then_some((argument % 8).into());
                        if self.link.retrieve(fsnc, |_| taken += 1).is_ok() {
                            assert!(taken <= before && self.link.occupancy() == 0);
                        }
                    }
                }
                assert!(self.link.occupancy() <= BUFFER);
            }

            fn align(pair: &mut Pair<Self>) {
                pair.both(|end, now| {
                    [Emergency, Start].into_iter().for_each(|it| end.link.order(now, it))
                });
                pair.run(2 * SECOND);
                pair.both(|end, _| assert_eq!(end.link.state(), State::InService));
            }

            fn check<'a>(mut pair: Pair<Self>, steps: impl Iterator<Item = Step<'a>>) {
                Self::align(&mut pair);
                pair.play(steps);
                for order in [Stop, LocalProcessorRecovered, CongestionCeases] {
                    pair.both(|end, now| end.link.order(now, order));
                }
                pair.run(SECOND);
                Self::align(&mut pair);
                let messages = [[1; 5], [2; 5]];
                pair.both(|end, _| {
                    end.received.clear();
                    messages.iter().for_each(|it| assert_eq!(end.link.send(it), Ok(())));
                });
                pair.run(SECOND);
                pair.both(|end, _| assert!(end.received == messages && end.link.occupancy() == 0));
            }
        }
    };
}

struct Mtp2 {
    link: ss7lab_mtp2::Link,
    sends_changes_only: bool,
    next_unit: Time,
    received: Vec<Vec<u8>>,
}

level2!(Mtp2);

impl End for Mtp2 {
    fn act(&mut self, now: Time, step: Step<'_>) {
        match step.action {
            14 if step.argument >= 64 => {
                (64..step.argument).for_each(|_| self.link.handle_octets_counted())
            }
            _ => self.obey(now, step),
        }
    }

    fn receive(&mut self, now: Time, unit: &[u8]) {
        self.received.extend(self.link.handle_unit(now, unit).map(Vec::from));
    }

    fn sent(&mut self, now: Time) -> Vec<Vec<u8>> {
        if now < self.next_unit {
            return Vec::new();
        }
        self.next_unit = now + UNIT_TIME;
        let unit = match self.sends_changes_only {
            true => self.link.next_change(now),
            false => Some(self.link.next_unit(now)),
        };
        assert!(unit.is_none_or(|unit| ss7lab_mtp2::Unit::parse(unit).is_ok()));
        unit.map(Vec::from).into_iter().collect()
    }

    fn deadline(&self) -> Option<Time> {
        self.link.deadline().into_iter().chain([self.next_unit]).min()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.link.handle_deadline(now);
    }
}

pub(crate) fn mtp2(input: &[u8]) {
    let (setting, steps) = script::read(input);
    let corrections = [Correction::Basic, Correction::PCR, Correction::Pcr { n1: 3, n2: 12 }];
    let config = ss7lab_mtp2::Config {
        correction: choose(&corrections, setting / 4),
        buffer: BUFFER,
        hold_after_outage: setting & 1 == 1,
        receives_changes_only: setting & 2 == 2,
        ..Default::default()
    };
    let end = |_| Mtp2 {
        link: ss7lab_mtp2::Link::new(config.clone()),
        sends_changes_only: config.receives_changes_only,
        next_unit: Time::ZERO,
        received: Vec::new(),
    };
    Mtp2::check(Pair::new(end), steps);
}

/// On the wire, each message is behind its stream.
struct M2pa {
    link: ss7lab_m2pa::Link,
    received: Vec<Vec<u8>>,
}

level2!(M2pa);

impl End for M2pa {
    fn act(&mut self, now: Time, step: Step<'_>) {
        self.obey(now, step);
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        if let [stream, message @ ..] = message {
            self.link.handle_message(now, (*stream).into(), message);
        }
    }

    fn sent(&mut self, now: Time) -> Vec<Vec<u8>> {
        while let Some(message) = self.link.poll_received() {
            self.received.push(message.into());
        }
        let next = || {
            let (stream, message) = self.link.next_message(now)?;
            assert!(ss7lab_m2pa::Pdu::parse(message).is_ok());
            Some([&[stream as u8], message].concat())
        };
        std::iter::from_fn(next).collect()
    }

    fn deadline(&self) -> Option<Time> {
        self.link.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.link.handle_deadline(now);
    }
}

pub(crate) fn m2pa_messages() -> Vec<Vec<u8>> {
    [behind(&[0], links::m2pa()), behind(&[1], links::m2pa())].concat()
}

pub(crate) fn m2pa(input: &[u8]) {
    let (setting, steps) = script::read(input);
    let config = ss7lab_m2pa::Config {
        buffer: BUFFER,
        hold_after_outage: setting & 1 == 1,
        proving: setting & 2 == 0,
        ..Default::default()
    };
    let end = |_| M2pa { link: ss7lab_m2pa::Link::new(config.clone()), received: Vec::new() };
    M2pa::check(Pair::new(end), steps);
}
