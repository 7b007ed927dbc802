//! Seeded random input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_seeded::seeded;

use super::matrix::MESSAGES;
use super::*;

const ROLES: [Role; 4] = [Role::Asp, Role::Sg, Role::IpspSingle, Role::IpspDouble];
const MODES: [Option<TrafficMode>; 3] =
    [None, Some(TrafficMode::Override), Some(TrafficMode::Broadcast)];

/// Two sets of one link, joined back to back.
struct Pair([Bench; 2]);

impl Pair {
    fn new(role: Role, register: bool) -> Self {
        let peer = if role == Role::Asp { Role::Sg } else { role };
        let heartbeat = Some(Duration::from_secs(1));
        let config = LinkConfig { heartbeat, peer_routing_context: Some(10), ..link_config() };
        let follower = LinkConfig { follows: true, ..config };
        let [own_pc, adjacent_pc] = [1, 2].map(|pc| PointCode::new(pc).unwrap());
        let far = Config { role: peer, traffic_mode: None, own_pc, adjacent_pc, spare_context: 1 };
        let mut far = Bench { set: LinkSet::new(Time::ZERO, far, [follower]), now: Time::ZERO };
        far.set.connected(Time::ZERO, 0);
        Self([Bench::connected(role, None, &[LinkConfig { register, ..config }]), far])
    }

    /// False if the end had nothing to send.
    fn carry(&mut self, from: usize) -> bool {
        let octets = self.0[from].sent(0).concat();
        let to = &mut self.0[1 - from];
        if !octets.is_empty() {
            to.set.receive_octets(to.now, 0, &octets);
        }
        !octets.is_empty()
    }

    fn run(&mut self, half_seconds: usize) {
        for _ in 0..half_seconds {
            assert!((0..50).any(|_| !(self.carry(0) | self.carry(1))), "an endless exchange");
            self.0.iter_mut().for_each(|end| end.wait(500));
        }
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn whatever_happens_each_message_is_sent_or_counted_and_all_output_is_sound(
        role in select(&ROLES[..]),
        mode in select(&MODES[..2]),
        steps in vec((0..12, 0..2usize, select(&MESSAGES[..]), any::<(u8, u8)>()), 0..80),
    ) {
        let mut bench = Bench::active(role, mode, &[link_config(); 2]);
        let (mut offered, mut sent) = (0, 0);
        for (action, link, text, (at, value)) in steps {
            let mut octets = message(text);
            match action {
                0 => bench.wait(u64::from(value) * 10),
                1 => bench.set.set_attached(bench.now, value > 60),
                2 => bench.set.restarted(bench.now, link),
                3 | 4 => {
                    bench.transmit(&[unit(value, at.into())]);
                    offered += 1;
                }
                5 => {
                    let at = usize::from(at) % octets.len();
                    octets[at] = value;
                    bench.set.receive_message(bench.now, link, 0, PPID, &octets);
                }
                6 => {
                    let is_data = |octets: &&Vec<u8>| Pdu::parse(octets).unwrap().kind == Kind::Data;
                    sent += bench.sent(link).iter().filter(is_data).count();
                }
                _ => bench.hear(link, text),
            }
        }
        bench.set.stop(bench.now);
        for link in 0..2 {
            bench.set.disconnected(bench.now, link);
        }
        prop_assert_eq!(sent + bench.returned().len(), offered);
        prop_assert_eq!(bench.set.take_counts(0).sent + bench.set.take_counts(1).sent, sent as u64);
    }

    #[test]
    fn two_ends_come_up_once_both_have_a_level_3(
        role in select(&[Role::Asp, Role::IpspSingle, Role::IpspDouble][..]),
        register in any::<bool>(),
        steps in vec((0..6, 0..2usize), 0..30),
    ) {
        let mut pair = Pair::new(role, register);
        for (action, end) in steps {
            match action {
                0 | 1 => pair.0[end].set.set_attached(pair.0[end].now, action == 0),
                2 => pair.run(1),
                _ => drop(pair.carry(end)),
            }
        }
        pair.0.iter_mut().for_each(|end| end.set.set_attached(end.now, true));
        pair.run(12);
        prop_assert_eq!([pair.0[0].shown(0), pair.0[1].shown(0)], ["up", "up"]);
    }

    #[test]
    fn any_stream_is_survived(
        role in select(&ROLES[..]),
        mode in select(&MODES[..]),
        reads in vec(vec(prop_oneof![5 => Just(0u8), 4 => 1..20u8, 1 => any::<u8>()], 0..40), 0..20),
    ) {
        let mut bench = Bench::active(role, mode, &[link_config()]);
        reads.iter().for_each(|octets| bench.set.receive_octets(bench.now, 0, octets));
        prop_assert!(bench.sent(0).iter().all(|octets| Pdu::parse(octets).is_ok()));
    }
}
