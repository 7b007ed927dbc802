//! Numbers are the sheets of Q.782.

use super::*;

/// Link 0 of two, by us, by B, or by both.
fn inhibited(local: bool, remote: bool) -> Rig {
    let mut rig = Rig::running(configuration_a(2));
    if local {
        assert_eq!(rig.order(0, Order::Inhibit), Ok(Progress::Pending));
        rig.hear(1, bare(Lia, 0));
        assert_eq!(rig.sent(), ["1: LIN SLC 0"]);
    }
    if remote {
        rig.hear(1, bare(Lin, 0));
        assert_eq!(rig.sent(), ["1: LIA SLC 0"]);
    }
    rig
}

#[test]
fn traffic_leaves_after_t1_and_returns_by_changeback_7_1_7_6() {
    let mut rig = inhibited(true, false);
    rig.send(B, 0, b'a');
    rig.pass(799);
    assert_eq!((rig.sent(), rig.reason(0)), (vec![], "inhibited by this point".into()));
    rig.pass(1);
    rig.order(0, Order::Uninhibit).unwrap();
    rig.hear(1, bare(Lua, 0));
    assert_eq!(rig.sent(), ["1: a", "1: LUN SLC 0", "1: CBD SLC 0 (0)"]);
    assert_eq!((rig.alarms(), rig.orders()), (vec![], vec![]));
}

#[test]
fn the_last_link_is_not_inhibited_7_2() {
    let mut rig = inhibited(false, true);
    assert_eq!(rig.order(1, Order::Inhibit), Err(Refusal::WouldIsolate(pc(C))));
    assert_eq!(rig.order(0, Order::Uninhibit), Err(Refusal::InhibitedByFarEnd(pc(B))));
    rig.hear(1, bare(Lin, 1));
    assert_eq!(rig.sent(), ["1: LID SLC 1"]);
    assert_eq!(
        Rig::of(configuration_a(1)).order(0, Order::Inhibit),
        Err(Refusal::Unreachable(pc(B)))
    );
}

#[test]
fn two_requests_at_once_do_not_take_both_links() {
    let mut rig = Rig::running(configuration_a(2));
    (0..2).for_each(|link| drop(rig.order(link, Order::Inhibit)));
    (0..2).for_each(|slc| rig.hear(1, bare(Lia, slc)));
    assert_eq!(rig.sent().last().unwrap(), "1: LUN SLC 1");
    assert!(rig.level3.is_accessible(pc(B)));
}

#[test]
fn a_request_is_made_twice_and_then_given_up_7_3_7_7() {
    for (local, order, line, alarm) in [
        (false, Order::Inhibit, "1: LIN SLC 0", "inhibit_failed"),
        (true, Order::Uninhibit, "1: LUN SLC 0", "uninhibit_failed"),
    ] {
        let mut rig = inhibited(local, false);
        rig.order(0, order).unwrap();
        rig.pass(10_000);
        assert_eq!((rig.sent(), rig.alarms()), (vec![line.into(); 2], vec![alarm]));
        assert_eq!(rig.level3.links()[0].is_locally_inhibited(), local);
    }
}

#[test]
fn an_inhibited_link_is_taken_back_when_the_other_fails_7_9_7_10_7_14() {
    for (local, remote, heard, expected) in [
        (true, false, &[Lua][..], &["0: LUN SLC 0", "0: TRA"][..]),
        (false, true, &[Lun], &["0: LFU SLC 0", "0: LUA SLC 0", "0: TRA"]),
        (true, true, &[Lfu, Lun, Lua], &["0: LFU SLC 0", "0: LUN SLC 0", "0: LUA SLC 0", "0: TRA"]),
    ] {
        let mut rig = inhibited(local, remote);
        rig.fail(1, Some(5));
        heard.iter().for_each(|&heading| rig.hear(0, bare(heading, 0)));
        assert_eq!(rig.sent(), expected);
        assert!(rig.level3.is_accessible(pc(B)));
    }
}

#[test]
fn an_unanswered_forced_uninhibit_frees_the_link_all_the_same_7_11() {
    let mut rig = inhibited(false, true);
    rig.fail(1, Some(5));
    rig.pass(2300);
    assert_eq!(rig.sent(), ["0: LFU SLC 0", "0: LFU SLC 0", "0: TRA"]);
}

#[test]
fn the_inhibit_tests_are_periodic_and_mend_a_disagreement_7_17() {
    let mut rig = inhibited(true, true);
    [Llt, Lrt].into_iter().for_each(|heading| rig.hear(1, bare(heading, 0)));
    (0..2).for_each(|link| rig.level3.abandon_test(link, &mut rig.out));
    rig.pass(400_000);
    assert_eq!(rig.sent(), ["1: LLT SLC 0", "1: LRT SLC 0"].repeat(2));

    let mut rig = inhibited(false, false);
    [Llt, Lrt].into_iter().for_each(|heading| rig.hear(1, bare(heading, 0)));
    assert_eq!(rig.sent(), ["1: LFU SLC 0", "1: LUN SLC 0"]);
}
