//! Two links, whose streams cross at random.

use std::collections::VecDeque;

use proptest::prelude::*;
use ss7lab_seeded::seeded;

use super::*;

struct End {
    link: Link,
    /// What is on its way here, by stream.
    streams: [VecDeque<Vec<u8>>; 2],
    offered: u16,
    received: Vec<u16>,
}

struct Pair {
    ends: [End; 2],
    now: Time,
}

fn serial(message: &[u8]) -> u16 {
    u16::from_be_bytes([message[1], message[2]])
}

impl Pair {
    fn in_service(hold_after_outage: bool) -> Self {
        let end = |_| End {
            link: Link::new(Config { hold_after_outage, ..Config::default() }),
            streams: Default::default(),
            offered: 0,
            received: Vec::new(),
        };
        let mut pair = Self { ends: [0, 1].map(end), now: Time::ZERO };
        pair.settle(&[Order::Start]);
        pair.now += ms(8200);
        pair.ends.iter_mut().for_each(|end| end.link.handle_deadline(pair.now));
        pair.settle(&[]);
        pair
    }

    fn act(&mut self, side: usize, action: usize, orders: &[Order]) {
        let [a, b] = &mut self.ends;
        let (end, other) = if side == 0 { (a, b) } else { (b, a) };
        match action {
            0..6 => {
                let stream = usize::from(action > 0);
                if let Some(octets) = end.streams[stream].pop_front() {
                    end.link.handle_message(self.now, stream as u16, &octets);
                }
            }
            6..9 => {
                while let Some((stream, octets)) = end.link.next_message(self.now) {
                    other.streams[usize::from(stream)].push_back(octets.to_vec());
                }
            }
            9..12 => {
                let [high, low] = end.offered.to_be_bytes();
                end.link.send(&[0x83, high, low]).unwrap();
                end.offered += 1;
            }
            _ => end.link.order(self.now, orders[(action - 12) % orders.len()]),
        }
        end.received.extend(std::iter::from_fn(|| end.link.poll_received().map(serial)));
    }

    /// Gives both ends the orders, and carries messages until none is left.
    fn settle(&mut self, orders: &[Order]) {
        loop {
            for side in [0, 1] {
                (0..orders.len()).for_each(|index| self.act(side, 12 + index, orders));
                self.act(side, 6, &[]);
            }
            if self.ends.iter().flat_map(|end| &end.streams).all(VecDeque::is_empty) {
                return;
            }
            for (side, action) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                self.act(side, action, &[]);
            }
        }
    }
}

const HEALING: [Order; 3] =
    [Order::LocalProcessorRecovered, Order::CongestionCeases, Order::Continue];
const ORDERS: [Order; 6] = [
    Order::LocalProcessorOutage,
    Order::Congestion,
    HEALING[0],
    HEALING[1],
    HEALING[2],
    Order::FlushBuffers,
];

fn actions() -> impl Strategy<Value = Vec<(usize, usize)>> {
    prop::collection::vec((0..2usize, 0..18usize), 0..300)
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn outages_and_congestion_lose_nothing_and_nor_does_changeover(
        actions in actions(), holds: bool, fails: bool,
    ) {
        let mut pair = Pair::in_service(holds);
        actions.into_iter().for_each(|(side, action)| pair.act(side, action, &ORDERS[..5]));
        if !fails {
            pair.settle(&HEALING);
        }
        pair.ends.iter_mut().for_each(|end| end.link.handle_line_lost());
        for [from, to] in [[0, 1], [1, 0]] {
            let [from, to] = pair.ends.get_disjoint_mut([from, to]).unwrap();
            prop_assert!(fails || from.link.occupancy() == 0);
            let diverted = |message: &[u8]| to.received.push(serial(message));
            from.link.retrieve(Some(to.link.bsnt()), diverted).unwrap();
            prop_assert_eq!(&to.received, &Vec::from_iter(0..from.offered));
            prop_assert_eq!(from.link.take_trouble(), None);
        }
    }

    #[test]
    fn a_flush_never_repeats_or_reorders_and_traffic_goes_on(actions in actions(), holds: bool) {
        let mut pair = Pair::in_service(holds);
        actions.into_iter().for_each(|(side, action)| pair.act(side, action, &ORDERS));
        pair.settle(&HEALING);
        pair.act(0, 9, &[]);
        pair.act(1, 9, &[]);
        pair.settle(&[]);
        let [a, b] = &pair.ends;
        for (from, to) in [(a, b), (b, a)] {
            prop_assert!(to.received.is_sorted_by(|earlier, later| earlier < later));
            prop_assert_eq!(to.received.last(), Some(&(from.offered - 1)));
            let lost = u64::from(from.offered) - to.received.len() as u64;
            prop_assert!(lost <= from.link.counters().messages_flushed);
            prop_assert_eq!((from.link.state(), from.link.occupancy()), (State::InService, 0));
        }
    }
}
