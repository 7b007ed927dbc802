//! Changeover, changeback and rerouting. Numbers are the sheets of Q.782.

use super::*;
use crate::Level2Order::{
    Continue, Emergency, EmergencyCeases, FlushBuffers, Retrieve, Start, Stop,
};

fn two_links() -> Rig {
    Rig::running(configuration_a(2))
}

#[test]
fn retrieved_messages_go_before_held_ones_and_other_flows_are_not_held() {
    let mut rig = two_links();
    rig.fail(0, Some(5));
    rig.send(B, 0, b'c');
    rig.send(B, 1, b'x');
    assert_eq!(rig.sent(), ["1: COO SLC 0 (5)", "1: x"]);
    assert_eq!(rig.level3.explain(pc(B), 0).outcome, Outcome::Held { link: 1 });
    rig.hear(1, numbered(Coa, 0, 9));
    assert_eq!(rig.orders(), [(0, Retrieve { fsnc: Some(9) })]);
    rig.give_back(0, b"ab", Retrieved::default());
    assert_eq!(rig.sent(), ["1: a", "1: b", "1: c"]);
    assert_eq!((rig.alarms(), rig.discards()), (vec!["link_unavailable"], vec![]));
    rig.pass(1000);
    assert_eq!(rig.orders(), [(0, EmergencyCeases), (0, Start)]);
}

#[test]
fn every_pairing_of_normal_and_emergency_messages_has_its_answer_3_1_to_3_12() {
    for (bsnt, heard, expected, fsnc) in [
        (Some(5), numbered(Coo, 0, 9), &["1: COO SLC 0 (5)", "1: COA SLC 0 (5)"][..], Some(9)),
        (Some(5), bare(Eca, 0), &["1: COO SLC 0 (5)"], None),
        (Some(5), bare(Eco, 0), &["1: COO SLC 0 (5)", "1: COA SLC 0 (5)"], None),
        (None, numbered(Coa, 0, 9), &["1: ECO SLC 0"], Some(9)),
        (None, numbered(Coo, 0, 9), &["1: ECO SLC 0", "1: ECA SLC 0"], Some(9)),
        (None, bare(Eco, 0), &["1: ECO SLC 0", "1: ECA SLC 0"], None),
    ] {
        let mut rig = two_links();
        rig.fail(0, bsnt);
        rig.hear(1, heard);
        assert_eq!(rig.sent(), expected);
        assert_eq!(rig.orders(), [(0, Retrieve { fsnc })]);
    }
}

#[test]
fn an_m2pa_link_has_extended_changeover() {
    let mut config = configuration_a(2);
    config.linksets[0].links[0].extended = true;
    let mut rig = Rig::running(config);
    rig.fail(0, Some(70_000));
    rig.hear(1, numbered(Xco, 0, 80_000));
    assert_eq!(rig.sent(), ["1: XCO SLC 0 (70000)", "1: XCA SLC 0 (70000)"]);
    assert_eq!(rig.orders(), [(0, Retrieve { fsnc: Some(80_000) })]);
}

#[test]
fn silence_and_an_unreasonable_fsn_are_alarms_and_their_losses_are_counted_3_3_3_4() {
    for unreasonable_fsnc in [false, true] {
        let mut rig = two_links();
        rig.fail(0, Some(5));
        rig.pass(1399);
        assert_eq!(rig.orders(), []);
        match unreasonable_fsnc {
            true => rig.hear(1, numbered(Coa, 0, 99)),
            false => rig.pass(1),
        }
        rig.give_back(
            0,
            b"",
            Retrieved { unreasonable_fsnc, abandoned: 3, ..Retrieved::default() },
        );
        assert_eq!(rig.alarms(), ["link_unavailable", "changeover"]);
        assert_eq!(rig.discards(), [(Discard::Unacknowledged, 3)]);
    }
}

#[test]
fn an_answer_unasked_is_ignored_and_a_late_order_gets_eca_3_5_3_6() {
    let mut rig = Rig::with_links(configuration_a(2), [1]);
    rig.hear(1, numbered(Coa, 1, 0));
    rig.hear(1, numbered(Coo, 0, 0));
    assert_eq!((rig.sent(), rig.orders()), (vec!["1: ECA SLC 0".into()], vec![]));
    assert_eq!(rig.discards(), [(Discard::UnexpectedManagement, 1)]);
}

#[test]
fn an_order_for_a_link_in_service_stops_it_first_3_21() {
    for (order, answer) in
        [(numbered(Coo, 0, 9), "1: COA SLC 0 (5)"), (bare(Eco, 0), "1: ECA SLC 0")]
    {
        let mut rig = two_links();
        rig.hear(1, order);
        assert_eq!((rig.sent(), rig.orders()), (vec![], vec![(0, Stop)]));
        rig.set(0, LinkState::Down { reason: "stopped".into(), bsnt: Some(5), by_order: true });
        assert_eq!(
            (rig.sent(), rig.reason(0)),
            (vec![answer.into()], "2 ordered a changeover".into())
        );
    }
}

#[test]
fn an_order_is_sent_again_if_its_own_link_fails_3_14() {
    let mut rig = Rig::running(configuration_a(3));
    rig.fail(0, Some(5));
    rig.fail(1, Some(6));
    assert_eq!(rig.sent(), ["1: COO SLC 0 (5)", "2: COO SLC 1 (6)", "2: COO SLC 0 (5)"]);
}

#[test]
fn a_failed_link_s_traffic_is_shared_and_each_link_declares_its_return_3_15_4_7() {
    let mut rig = Rig::running(configuration_a(4));
    assert_eq!(rig.spread(B), [(0, 4), (1, 4), (2, 4), (3, 4)]);
    rig.fail(0, Some(5));
    rig.pass(1400);
    rig.give_back(0, b"", Retrieved::default());
    rig.sent();
    assert_eq!(rig.spread(B), [(1, 6), (2, 5), (3, 5)]);
    rig.activate(0);
    assert_eq!(rig.sent(), ["1: CBD SLC 0 (0)", "2: CBD SLC 0 (1)", "3: CBD SLC 0 (2)"]);
    rig.hear(1, numbered(Cba, 0, 1));
    assert_eq!(rig.spread(B), [(0, 1), (1, 4), (2, 4), (3, 4)]);
}

#[test]
fn a_lost_link_set_s_traffic_takes_every_link_of_the_others_3_18_4_9() {
    let mut rig = Rig::with_links(configuration_b(), 1..6);
    assert_eq!(rig.spread(D), [(1, 5), (2, 3), (3, 3), (4, 3), (5, 2)]);
    rig.fail(1, Some(5));
    rig.hear_from(D, 2, numbered(Coa, 1, 9));
    assert_eq!(rig.sent(), ["2: COO SLC 1 (5) to 4"]);
    rig.give_back(1, b"", Retrieved::default());
    rig.pass(1000);
    rig.activate(1);
    let links: Vec<_> = rig.sent().iter().map(|line| line[..12].to_owned()).collect();
    assert_eq!(links, [2, 3, 4, 5].map(|link| format!("{link}: CBD SLC 1")));
}

#[test]
fn with_no_way_to_the_far_end_changeover_waits_for_t1_3_17() {
    let mut rig = Rig::with_links(configuration_b(), [2, 4]);
    rig.hear(4, about(Tfp, B));
    rig.fail(2, Some(5));
    rig.pass(799);
    assert_eq!((rig.sent(), rig.orders()), (vec![], vec![]));
    rig.pass(1);
    assert_eq!(rig.orders(), [(2, Retrieve { fsnc: None })]);
}

#[test]
fn a_short_outage_loses_nothing_and_a_long_one_is_flushed() {
    for (length, orders, link) in
        [(799, &[(0, Continue)][..], 0), (800, &[(0, FlushBuffers), (0, Continue)], 1)]
    {
        let mut rig = two_links();
        rig.set(0, LinkState::RemoteOutage);
        assert_eq!(rig.reason(0), "blocked by a remote processor outage");
        rig.send(B, 0, b'a');
        rig.pass(length);
        rig.set(0, LinkState::Up);
        assert_eq!(rig.orders(), orders);
        assert_eq!(rig.sent()[0], format!("{link}: a"));
    }
}

#[test]
fn the_end_of_our_outage_is_not_held_back_by_the_far_end_s() {
    let mut rig = two_links();
    rig.set(0, LinkState::LocalOutage);
    rig.set(0, LinkState::RemoteOutage);
    assert_eq!(rig.orders(), [(0, Continue)]);
}

#[test]
fn an_unanswered_declaration_is_repeated_once_and_a_wrong_code_is_no_answer_4_5_13_4() {
    let mut rig = Rig::with_links(configuration_a(2), [1]);
    rig.activate(0);
    rig.send(B, 0, b'a');
    rig.hear(1, numbered(Cba, 0, 7));
    rig.pass(1599);
    assert_eq!(rig.sent(), ["1: CBD SLC 0 (0)"; 2]);
    rig.pass(1);
    assert_eq!((rig.sent(), rig.alarms()), (vec!["0: a".into()], vec!["changeback"]));
    rig.hear(1, numbered(Cbd, 0, 42));
    assert_eq!(rig.sent(), ["1: CBA SLC 0 (42)"]);
}

#[test]
fn rerouting_is_at_once_when_forced_and_after_t6_when_controlled_5_6() {
    let mut rig = Rig::with_links(configuration_b(), [2, 4]);
    rig.hear(2, about(Tfp, E));
    rig.send(E, 0, b'a');
    rig.hear(2, about(Tfa, E));
    rig.send(E, 0, b'b');
    rig.pass(799);
    assert_eq!(rig.sent(), ["4: a"]);
    rig.pass(1);
    assert_eq!(rig.sent(), ["2: b"]);
}

#[test]
fn the_buffers_are_bounded_and_what_they_hold_comes_back_if_the_destination_goes() {
    let mut config = configuration_a(2);
    config.options.buffer = 30;
    let mut rig = Rig::running(config);
    rig.fail(0, Some(5));
    (0..5).for_each(|_| rig.send(B, 0, b'a'));
    rig.pass(1400);
    rig.give_back(0, b"b", Retrieved::default());
    assert_eq!((rig.level3.held(), rig.discards()), (0, vec![(Discard::BufferFull, 4)]));

    let mut rig = two_links();
    rig.fail(0, Some(5));
    rig.send(B, 0, b'a');
    rig.level3.lose_links(rig.now, "no link service", &mut rig.out);
    assert_eq!(rig.out.told.last().unwrap(), "undelivered to 2");
    assert_eq!(
        (rig.level3.held(), rig.why_not(B)),
        (0, "link set to2 is down: no link service".into())
    );
    rig.take();
    rig.cut(0);
    assert_eq!(rig.orders(), [(0, Emergency), (0, Start)]);
}

#[test]
fn an_operator_s_stop_is_no_alarm_and_lasts_until_it_is_countermanded() {
    let mut rig = Rig::running(configuration_a(1));
    assert_eq!(rig.order(0, Order::Deactivate), Ok(Progress::Done));
    rig.set(0, LinkState::Down { reason: "stopped".into(), bsnt: Some(5), by_order: true });
    rig.pass(800);
    rig.give_back(0, b"", Retrieved::default());
    rig.pass(60_000);
    assert_eq!(
        (rig.alarms(), rig.orders()),
        (vec![], vec![(0, Stop), (0, Retrieve { fsnc: None })])
    );
    assert_eq!(rig.why_not(C), "link set to2 is down: deactivated by the operator");
    rig.order(0, Order::Activate).unwrap();
    assert_eq!(rig.orders(), [(0, Emergency), (0, Start)]);
}
