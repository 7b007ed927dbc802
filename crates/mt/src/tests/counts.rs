use std::collections::HashSet;

use proptest::prelude::*;

use super::*;

/// A test that has sent `count` messages and asked to end, with none back yet.
fn sent(count: u32, length: u32) -> (Rig, Vec<Vec<u8>>) {
    let parameters = Parameters { rate: count, duration_seconds: 1, length, ..PARAMETERS };
    let mut rig = Rig::generating(parameters);
    rig.advance(millis(1000));
    let traffic = rig.traffic();
    assert!(traffic.iter().all(|message| message.len() as u32 == length - 4));
    (rig, traffic)
}

fn faults(counts: Counts) -> [u64; 4] {
    [counts.lost, counts.duplicated, counts.missequenced, counts.corrupted]
}

#[test]
fn any_flipped_bit_outside_the_heading_and_serial_number_is_corruption() {
    for length in [11, 12, 18, 19, 20, 272] {
        let octets = (1..3).chain(7..length as usize - 4);
        for (octet, bit) in octets.flat_map(|octet| (0..8).map(move |bit| (octet, bit))) {
            let (mut rig, mut traffic) = sent(1, length);
            traffic[0][octet] ^= 1 << bit;
            rig.receive(&traffic[0]);
            assert_eq!(faults(rig.finish().counts), [0, 0, 0, 1], "{length}: {octet}.{bit}");
        }
    }
}

#[test]
fn a_changed_length_is_corruption_and_a_loss_only_without_the_serial_number() {
    for length in (1..60).filter(|&length| length != 36) {
        let (mut rig, mut traffic) = sent(1, 40);
        traffic[0].resize(length, 0);
        rig.receive(&traffic[0]);
        assert_eq!(faults(rig.finish().counts), [u64::from(length < 7), 0, 0, 1], "{length}");
    }
}

#[test]
fn a_serial_number_that_was_never_sent_does_not_disturb_the_others() {
    let (mut rig, mut traffic) = sent(5, 40);
    traffic[1][6] ^= 0x80;
    traffic[3][0] ^= 0x02;
    traffic.iter().for_each(|message| rig.receive(message));
    let counts = rig.finish().counts;
    assert_eq!((counts.received, faults(counts)), (4, [2, 0, 0, 1]));
}

#[test]
fn messages_that_come_after_the_end_or_during_a_hold_are_not_lost() {
    let mut rig = Rig::generating(PARAMETERS);
    rig.advance(millis(250));
    let traffic = rig.traffic();
    rig.mtp(MtpEvent::Pause);
    rig.receive(&traffic[0]);
    rig.mtp(MtpEvent::Resume);
    rig.pdu(Pdu::TerminationRequest);
    for message in &traffic[1..] {
        rig.advance(millis(900));
        assert!(rig.out.results.is_empty());
        rig.receive(message);
    }
    rig.advance(millis(200));
    assert_eq!(
        (rig.out.results[0].counts.received, faults(rig.out.results[0].counts)),
        (3, [0; 4])
    );
}

#[test]
fn the_rest_of_a_backlog_that_outlasts_t3_is_unread_and_only_a_gap_in_it_is_lost() {
    for (acknowledged, late, lost, unread) in
        [(false, &[2, 4][..], 1, 5), (false, &[], 8, 0), (true, &[2, 4], 6, 0)]
    {
        let (mut rig, traffic) = sent(10, 40);
        traffic[..2].iter().for_each(|message| rig.receive(message));
        if acknowledged {
            rig.pdu(Pdu::TerminationAck);
        } else {
            rig.advance(millis(6500));
        }
        late.iter().for_each(|&index| rig.receive(&traffic[index]));
        rig.advance(millis(1000));
        let Report { counts, service_lost, .. } = rig.out.results[0];
        assert_eq!((counts.lost, counts.unread, service_lost), (lost, unread, false));
    }
}

#[test]
fn duplicates_cannot_keep_a_result_waiting() {
    let (mut rig, traffic) = sent(2, 40);
    rig.receive(&traffic[0]);
    rig.pdu(Pdu::TerminationAck);
    for _ in 0..2 {
        rig.receive(&traffic[0]);
        rig.advance(millis(500));
    }
    assert_eq!(faults(rig.out.results[0].counts), [1, 2, 0, 0]);
}

#[test]
fn our_own_points_discards_are_reported_apart() {
    let (mut rig, traffic) = sent(10, 40);
    traffic[..3].iter().for_each(|message| rig.tester.undelivered(PEER, message));
    rig.tester.unread(PEER, 2);
    traffic[6..].iter().for_each(|message| rig.receive(message));
    let expected =
        Counts { sent: 7, received: 4, lost: 1, unsent: 3, unread: 2, ..Counts::default() };
    assert_eq!(rig.finish().counts, expected);
}

#[test]
fn what_was_on_its_way_when_our_own_point_failed_is_not_lost() {
    let (mut rig, traffic) = sent(10, 40);
    traffic[1..6].iter().for_each(|message| rig.receive(message));
    (0..2).for_each(|_| rig.tester.write_off(PEER));
    let counts = rig.finish().counts;
    assert_eq!((counts.lost, counts.unread), (1, 4));
}

#[test]
fn what_was_written_off_and_then_came_excuses_no_later_loss() {
    let mut rig = Rig::generating(PARAMETERS);
    rig.advance(millis(450));
    rig.tester.write_off(PEER);
    rig.advance(millis(500));
    rig.traffic()[..7].to_vec().iter().for_each(|message| rig.receive(message));
    rig.terminate();
    let Report { counts, service_lost, .. } = rig.finish();
    assert_eq!((counts.lost, counts.unread, service_lost), (3, 0, true));
}

#[test]
fn a_stall_excuses_what_is_sent_until_the_point_has_caught_up_and_no_more() {
    let mut rig = Rig::generating(PARAMETERS);
    rig.advance(millis(950));
    let before = rig.traffic();
    before[1..8].iter().for_each(|message| rig.receive(message));
    rig.tester.note_stall(rig.now);
    rig.advance(millis(3000));
    rig.terminate();
    let Report { counts, service_lost, .. } = rig.finish();
    assert_eq!((counts.lost, counts.unread, service_lost), (1 + 10, 2 + 20, true));
}

#[test]
fn a_message_that_is_written_off_and_given_back_is_counted_once() {
    let (mut rig, traffic) = sent(10, 40);
    rig.tester.write_off(PEER);
    traffic[..4].iter().for_each(|message| rig.tester.undelivered(PEER, message));
    rig.tester.unread(PEER, 1);
    assert_eq!(rig.finish().counts, Counts { sent: 6, unsent: 4, unread: 6, ..Counts::default() });
}

#[test]
fn a_duplicate_just_behind_the_acknowledgement_is_counted_and_no_new_test_hides_it() {
    let (mut rig, traffic) = sent(1, 40);
    rig.receive(&traffic[0]);
    rig.pdu(Pdu::TerminationAck);
    rig.request(PEER, PARAMETERS);
    assert_eq!(rig.out.told, ["Refusal(Clash)"]);
    rig.receive(&traffic[0]);
    assert_eq!(faults(rig.finish().counts), [0, 1, 0, 0]);
}

fn turnaround() -> Rig {
    let mut rig = Rig::new();
    rig.pdu(Pdu::Request { congestion: CongestionResponse::Continue, duration_seconds: 10 });
    rig.accept(CongestionResponse::Continue);
    rig
}

#[test]
fn after_a_stall_the_turnaround_blames_no_gap_on_the_network_until_it_has_caught_up() {
    let mut rig = turnaround();
    rig.tester.note_stall(rig.now);
    for serial in [1, 2, 6, 7, 10, 11, 13] {
        rig.pdu(Pdu::Traffic { serial, information: &[] });
        rig.advance(millis(450));
    }
    rig.pdu(Pdu::TerminationRequest);
    let counts = rig.out.results[0].counts;
    assert_eq!((counts.lost, counts.unread), (1, 5));
}

#[test]
fn a_congested_turnaround_counts_what_is_given_back_after_its_end() {
    let mut rig = turnaround();
    rig.pdu(Pdu::Traffic { serial: 1, information: &[] });
    rig.mtp(MtpEvent::Congestion);
    rig.pdu(Pdu::TerminationRequest);
    let traffic = rig.traffic();
    rig.tester.undelivered(PEER, &traffic[0]);
    rig.advance(millis(1000));
    assert_eq!(rig.out.results[0].counts, Counts { received: 1, unsent: 1, ..Counts::default() });
}

/// 0 stands for a failure of our own point.
fn turned_around(serials: &[u32]) -> Counts {
    let mut rig = turnaround();
    for &serial in serials {
        match serial {
            0 => rig.tester.write_off(PEER),
            serial => rig.pdu(Pdu::Traffic { serial, information: &[] }),
        }
    }
    rig.pdu(Pdu::TerminationRequest);
    rig.out.results[0].counts
}

#[test]
fn the_turnaround_tells_a_damaged_serial_number_from_a_long_gap() {
    assert_eq!(faults(turned_around(&[1, 2, 3 | 1 << 30, 4, 5])), [1, 0, 0, 1]);
    assert_eq!(faults(turned_around(&[1, 2, 5003, 5004, 5005])), [5000, 0, 0, 0]);
}

#[test]
fn the_turnaround_does_not_blame_the_network_for_its_own_points_failure() {
    let counts = turned_around(&[1, 2, 0, 8, 9, 11]);
    assert_eq!((counts.lost, counts.unread), (1, 5));
}

#[test]
fn the_turnaround_counts_what_it_can_see() {
    let counts = turned_around(&[1, 3, 2, 2, 6]);
    assert_eq!((counts.sent, counts.received, faults(counts)), (5, 5, [2, 1, 1, 0]));
}

#[test]
fn serial_numbers_go_on_past_32_bits() {
    let settings = Settings {
        pc: OURS,
        variant: Variant::Itu,
        t1: Duration::ZERO,
        t3: Duration::ZERO,
        t4_margin: Duration::ZERO,
    };
    let mut generator = crate::generator::Generator::new(Time::ZERO, &settings, &PARAMETERS);
    generator.generated = (1 << 32) + 1;
    let whole = [u32::MAX, 0, 1].map(|serial| generator.serial_sent(serial));
    assert_eq!(whole, [Some((1 << 32) - 1), Some(1 << 32), Some((1 << 32) + 1)]);
}

#[test]
fn delay_is_measured_where_there_is_room_for_a_stamp() {
    for (length, has_room) in [(18, false), (19, true)] {
        let mut rig =
            Rig::generating(Parameters { rate: 1, length, duration_seconds: 100, ..PARAMETERS });
        for delay in 1..=100 {
            rig.advance(millis(delay));
            let message = rig.traffic().remove(0);
            rig.receive(&message);
            rig.advance(millis(1000 - delay));
        }
        let recent = rig.out.progress[41].recent_delay.map(|delay| (delay.min, delay.max));
        assert_eq!(recent, has_room.then_some((42_000, 42_000)));
        let delay = rig.finish().delay;
        assert_eq!(delay.map(|delay| (delay.min, delay.max)), has_room.then_some((1000, 100_000)));
        if let Some(Delay { median, p99, .. }) = delay {
            assert!(median.abs_diff(50_000) <= 500 && p99.abs_diff(99_000) <= 990);
        }
    }
}

#[test]
fn fault_indications_are_bounded_and_the_rest_counted() {
    let (mut rig, traffic) = sent(250, 40);
    traffic.iter().rev().for_each(|message| rig.receive(message));
    assert_eq!(rig.out.told.len(), 100);
    assert_eq!(rig.finish().unreported_faults, 150);
}

proptest! {
    #![proptest_config(seeded(256))]

    /// Against the definitions, worked out the slow way.
    #[test]
    fn counts_are_exact_under_any_mix_of_faults(
        arrivals in prop::collection::vec((0..50usize, prop::bool::weighted(0.2)), 0..120)
    ) {
        let (mut rig, traffic) = sent(50, 30);
        let mut expected = Counts { sent: 50, received: arrivals.len() as u64, ..Counts::default() };
        let mut seen = HashSet::new();
        for (index, damaged) in arrivals {
            let mut message = traffic[index].clone();
            message[7 + index % 19] ^= u8::from(damaged);
            rig.receive(&message);
            expected.corrupted += u64::from(damaged);
            let after_higher = seen.iter().any(|&earlier| earlier > index);
            match seen.insert(index) {
                true => expected.missequenced += u64::from(after_higher),
                false => expected.duplicated += 1,
            }
        }
        expected.lost = 50 - seen.len() as u64;
        prop_assert_eq!(rig.finish().counts, expected);
    }
}
