//! What the Q.781 suite cannot see from the line: events, counters, buffers and other kinds of line.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use ss7lab_seeded::seeded;
use ss7lab_types::Time;

use super::*;

/// Two links back to back, with a millisecond for each unit.
struct Pair {
    now: Time,
    ends: [Link; 2],
    received: [Vec<Vec<u8>>; 2],
    units: usize,
    changes_only: bool,
}

impl Pair {
    fn in_service(config: &Config) -> Self {
        let ends = [Link::new(config.clone()), Link::new(config.clone())];
        let mut pair = Self {
            now: Time::ZERO,
            ends,
            received: Default::default(),
            units: 0,
            changes_only: config.receives_changes_only,
        };
        for end in 0..2 {
            pair.order(end, Order::Emergency);
            pair.order(end, Order::Start);
            pair.run(10);
        }
        pair.run(700);
        assert_eq!([pair.events(0), pair.events(1)], [[Event::InService]; 2]);
        pair
    }

    fn order(&mut self, end: usize, order: Order) {
        self.ends[end].order(self.now, order);
    }

    fn events(&mut self, end: usize) -> Vec<Event> {
        std::iter::from_fn(|| self.ends[end].poll_event()).collect()
    }

    fn send(&mut self, numbers: std::ops::Range<u16>) {
        messages(numbers).iter().for_each(|message| self.ends[0].send(message).unwrap());
    }

    fn run(&mut self, milliseconds: usize) {
        self.run_with_errors(milliseconds, |_| false);
    }

    fn run_with_errors(&mut self, milliseconds: usize, errored: impl Fn(usize) -> bool) {
        for _ in 0..milliseconds {
            self.now += Duration::from_millis(1);
            for (from, to) in [(0, 1), (1, 0)] {
                self.ends[from].handle_deadline(self.now);
                let unit = match self.changes_only {
                    true => self.ends[from].next_change(self.now),
                    false => Some(self.ends[from].next_unit(self.now)),
                };
                let Some(unit) = unit.map(<[u8]>::to_vec) else { continue };
                self.units += 1;
                if errored(self.units) {
                    self.ends[to].handle_errored_unit();
                } else if let Some(message) = self.ends[to].handle_unit(self.now, &unit) {
                    self.received[to].push(message.to_vec());
                }
            }
        }
    }
}

fn messages(numbers: std::ops::Range<u16>) -> Vec<Vec<u8>> {
    let message = |n: u16| [&n.to_le_bytes()[..], &vec![7; 1 + usize::from(n) % 271]].concat();
    numbers.map(message).collect()
}

/// The octets are libss7's.
#[test]
fn units_have_the_octets_of_an_independent_stack() {
    let mut link = Link::new(Config::default());
    assert_eq!(link.next_unit(Time::ZERO), [0xff, 0xff, 1, 3]);
    let tra = [0xff, 0x80, 6, 0x80, 2, 0x40, 0, 0, 0x17];
    let unit = Unit::parse(&tra).unwrap();
    assert_eq!(unit.body, Body::Message(&tra[3..]));
    assert_eq!((unit.forward.number(), unit.forward.indicator()), (0, true));
}

#[test]
fn a_malformed_unit_is_explained_and_counted() {
    let mut link = Link::new(Config::default());
    for (octets, error) in [
        (vec![0xff; 2], UnitError::TooShort(2)),
        (vec![0xff; 277], UnitError::TooLong(277)),
        (vec![0xff; 65], UnitError::WrongLength { indicator: 63, length: 62 }),
    ] {
        assert_eq!(Unit::parse(&octets), Err(error));
        link.handle_unit(Time::ZERO, &octets);
    }
    assert_eq!(link.counters().errored_units, 3);
}

#[test]
fn our_timer_values_are_within_their_ranges() {
    for set in [TimerSet::Itu, TimerSet::Ansi] {
        assert!(set.defaults().iter().all(|(timer, value)| set.range(timer).contains(value)));
    }
}

#[test]
fn a_timer_expiry_in_any_alignment_state_is_followed_by_sios() {
    for (statuses, reason) in [
        (&[][..], Reason::T2Expired),
        (&[Status::Sio], Reason::T3Expired),
        (&[Status::Sio, Status::Sin], Reason::T1Expired),
    ] {
        let mut link = Link::new(Config::default());
        link.order(Time::ZERO, Order::Start);
        for &status in statuses {
            link.handle_unit(Time::ZERO, &[0xff, 0xff, 1, status as u8]);
        }
        while let Some(deadline) = link.deadline() {
            link.handle_deadline(deadline);
        }
        assert_eq!(link.poll_event(), Some(Event::OutOfService(reason)));
        assert_eq!(link.next_unit(Time::ZERO), [0xff, 0xff, 1, 3]);
        assert_eq!(link.counters().alignment_failures, 1);
    }
}

#[test]
fn a_stop_is_not_a_failure() {
    let mut pair = Pair::in_service(&Config::default());
    pair.order(0, Order::Stop);
    pair.run(2);
    assert_eq!(pair.events(0), [Event::OutOfService(Reason::Stopped)]);
    assert_eq!(pair.events(1), [Event::OutOfService(Reason::Received(Status::Sios))]);
    assert_eq!(pair.ends.each_ref().map(|end| end.counters().failures), [0, 1]);
}

#[test]
fn both_methods_deliver_everything_once_and_in_order_through_errors() {
    for correction in [Correction::Basic, Correction::PCR] {
        let mut pair = Pair::in_service(&Config { correction, ..Config::default() });
        pair.send(0..600);
        pair.run_with_errors(1500, |unit| unit % 61 == 0);
        pair.run(1500);
        assert_eq!(pair.received[1], messages(0..600), "{correction:?}");
        assert!(pair.ends[0].counters().messages_retransmitted > 0);
        assert_eq!((pair.ends[0].occupancy(), pair.ends[0].state()), (0, State::InService));
    }
}

#[test]
fn a_line_that_carries_only_changes_aligns_and_recovers_from_an_outage() {
    let mut pair = Pair::in_service(&Config { receives_changes_only: true, ..Config::default() });
    pair.order(1, Order::LocalProcessorOutage);
    pair.send(0..3);
    pair.run(3000);
    pair.order(1, Order::LocalProcessorRecovered);
    pair.run(3000);
    assert_eq!(pair.received[1], messages(0..3));
    assert!(pair.units < 30, "{} units", pair.units);
}

#[test]
fn retrieval_returns_exactly_what_the_far_end_lacks() {
    let mut pair = Pair::in_service(&Config::default());
    pair.send(0..200);
    pair.run(140);
    pair.run_with_errors(10, |_| true);
    assert_eq!(pair.ends[0].retrieve(None, |_| ()), Err(RetrievalError::NotOutOfService));
    pair.ends[0].handle_line_lost();
    assert_eq!(pair.ends[0].retrieve(Some(99), |_| ()), Err(RetrievalError::UnreasonableFsn(99)));
    let fsnc = pair.ends[1].bsnt();
    pair.ends[0].retrieve(Some(fsnc), |message| pair.received[1].push(message.to_vec())).unwrap();
    assert_eq!(pair.received[1], messages(0..200));
}

#[test]
fn after_an_outage_level_3_chooses_between_flush_and_continue() {
    for (order, delivered, flushed) in [(Order::Continue, 0..6, 0), (Order::FlushBuffers, 5..6, 5)]
    {
        let mut pair = Pair::in_service(&Config { hold_after_outage: true, ..Config::default() });
        pair.send(0..5);
        pair.order(1, Order::LocalProcessorOutage);
        pair.run(3000);
        pair.order(1, Order::LocalProcessorRecovered);
        pair.run(3000);
        assert_eq!(pair.events(0), [Event::RemoteProcessorOutage, Event::RemoteProcessorRecovered]);
        assert!(pair.received[1].is_empty());
        pair.order(0, order);
        pair.send(5..6);
        pair.run(3000);
        assert_eq!(pair.received[1], messages(delivered));
        assert_eq!((pair.ends[0].counters().messages_flushed, pair.events(0)), (flushed, vec![]));
    }
}

#[test]
fn a_short_congestion_loses_nothing_and_fails_no_link_even_an_idle_one() {
    for count in [0, 5] {
        let mut pair = Pair::in_service(&Config::default());
        pair.order(1, Order::Congestion);
        pair.send(0..count);
        pair.run(2500);
        assert!(pair.received[1].is_empty());
        pair.order(1, Order::CongestionCeases);
        pair.run(7000);
        assert_eq!(pair.received[1], messages(0..count));
        assert_eq!(pair.events(0), []);
    }
}

#[test]
fn refused_messages_are_explained() {
    let config = Config { buffer: 2, ..Config::default() };
    assert_eq!(Link::new(config.clone()).send(&[0; 3]), Err(SendError::NotInService));
    let mut pair = Pair::in_service(&config);
    pair.send(0..2);
    let link = &mut pair.ends[0];
    assert_eq!(link.send(&[0; 274]), Err(SendError::Length(274)));
    assert_eq!(link.send(&[0; 3]), Err(SendError::Full));
    assert_eq!((link.occupancy(), link.occupancy_octets()), (2, 7));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_units_and_orders_leave_a_link_that_sends_well_formed_units(
        pcr: bool,
        inputs in vec(any::<(u8, u8, u8)>(), 300),
    ) {
        use Order::*;
        let correction = if pcr { Correction::PCR } else { Correction::Basic };
        let mut pair = Pair::in_service(&Config { correction, ..Config::default() });
        let orders = [
            Start, Emergency, LocalProcessorOutage, LocalProcessorRecovered, FlushBuffers, Continue,
            Congestion, CongestionCeases,
        ];
        for (kind, first, second) in inputs {
            match kind {
                0..4 => _ = pair.ends[0].handle_unit(pair.now, &[first, second, 0]),
                4..6 => _ = pair.ends[0].handle_unit(pair.now, &[0, 0, 1, first]),
                6..90 => pair.order(usize::from(first & 1), orders[usize::from(second & 7)]),
                _ => _ = pair.ends[0].send(&[first; 40]),
            }
            pair.run(usize::from(second & 3));
            prop_assert!(Unit::parse(pair.ends[0].next_unit(pair.now)).is_ok());
        }
    }
}
