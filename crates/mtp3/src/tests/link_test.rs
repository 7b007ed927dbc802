//! Numbers are the sheets of Q.782.

use super::*;

fn tests_sent(rig: &mut Rig) -> usize {
    rig.out.batches.remove(&0).map_or(0, |batch| batch.units().count())
}

#[test]
fn a_link_that_fails_the_test_twice_is_restarted_and_says_why_12_3() {
    let mut rig = Rig::of(configuration_a(1));
    rig.align(0);
    rig.orders();
    assert_eq!(
        rig.why_not(B),
        "link set to2 is down: testing: the link test has not been answered yet"
    );
    rig.pass(15_999);
    assert_eq!((tests_sent(&mut rig), rig.orders()), (1, vec![]));
    rig.pass(1);
    assert_eq!((rig.alarms(), rig.orders()), (vec!["test_failed"], vec![(0, Level2Order::Stop)]));
    rig.set(0, LinkState::Down { reason: "stopped".into(), bsnt: Some(5), by_order: true });
    rig.give_back(0, b"", Retrieved::default());
    rig.pass(1000);
    rig.set(0, LinkState::Aligning("aligning".into()));
    assert!(rig.reason(0).starts_with("aligning (it last failed: the link test failed: no answer"));
}

#[test]
fn each_wrong_field_of_the_answer_fails_an_attempt_12_4() {
    for (opc, slc, wrong_pattern, why) in [
        (B, 1, false, "the answer has link code 1, and ours is 0"),
        (C, 0, false, "the answer came from 3, not from 2"),
        (B, 0, true, "the answer has the wrong pattern"),
    ] {
        let mut rig = Rig::of(configuration_a(1));
        let test = rig.align(0);
        let fields = if wrong_pattern { Fields::Pattern(vec![1]) } else { test.fields };
        (0..2).for_each(|_| rig.hear_from(opc, 0, Management::new(Slta, slc, fields.clone())));
        assert_eq!((tests_sent(&mut rig), rig.out.events[0].detail.as_str()), (1, why));
        assert!(!rig.level3.links()[0].is_available());
    }
}

#[test]
fn a_test_is_answered_only_if_it_names_its_link_12_5_13_11() {
    let mut rig = Rig::of(configuration_a(2));
    rig.align(1);
    (0..2).for_each(|slc| rig.hear(1, Management::new(Sltm, slc, Fields::Pattern(vec![7]))));
    assert_eq!(rig.sent(), ["1: SLTA SLC 1"]);
    assert_eq!(rig.discards(), [(Discard::UnknownSubject, 1)]);
}

#[test]
fn a_link_in_use_is_tested_every_t2_and_on_demand() {
    let mut rig = Rig::running(configuration_a(1));
    rig.pass(26_999);
    assert_eq!(tests_sent(&mut rig), 0);
    rig.pass(1);
    assert_eq!(tests_sent(&mut rig), 1);

    let mut rig = Rig::running(configuration_a(1));
    assert_eq!(rig.order(0, Order::Test), Ok(Progress::Pending));
    rig.set(0, LinkState::LocalOutage);
    assert_eq!((tests_sent(&mut rig), rig.out.events[0].kind), (1, EventKind::TestFailed));
    let blocked = Refusal::NotInService("blocked by a local processor outage".into());
    assert_eq!(rig.order(0, Order::Test), Err(blocked));
}

#[test]
fn japan_tests_by_srt_and_has_neither_restart_nor_inhibiting() {
    let mut rig = Rig::of(in_variant(Variant::Ttc, configuration_a(2)));
    rig.activate(0);
    assert!(rig.level3.is_accessible(pc(C)));
    assert_eq!((rig.align(1).heading, rig.sent()), (Srt, vec![]));
    rig.hear_from(C, 0, Management::new(Srt, 3, Fields::Pattern(vec![0x11, 0x77])));
    assert_eq!(rig.sent(), ["0: SRA SLC 3 to 3"]);
    assert_eq!(rig.order(0, Order::Inhibit), Err(Refusal::NoInhibiting));
}
