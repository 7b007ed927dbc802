//! Numbers are the sheets of Q.782.

use super::*;

#[test]
fn traffic_through_a_neighbour_waits_for_its_tra_or_for_t21_10_5() {
    for sends_tra in [true, false] {
        let mut rig = Rig::of(configuration_a(1));
        rig.activate(0);
        rig.pass(29_999);
        assert_eq!((rig.sent(), rig.take().told), (vec!["0: TRA".into()], vec!["resume 2".into()]));
        assert_eq!(rig.why_not(C), "2 on link set to2 is restarting and has not yet sent TRA");
        if sends_tra {
            rig.hear(0, bare(Tra, 0))
        } else {
            rig.pass(1)
        }
        assert_eq!(rig.out.told, ["resume 3"]);
    }
}

#[test]
fn a_tra_that_comes_before_our_link_test_ends_is_remembered() {
    let mut rig = Rig::of(configuration_a(1));
    let test = rig.align(0);
    rig.hear(0, bare(Tra, 0));
    rig.hear(0, Management { heading: Slta, ..test });
    assert!(rig.level3.is_accessible(pc(C)));
}

#[test]
fn after_a_restart_traffic_is_diverted_by_time_and_otherwise_by_changeback_4_11_10_1() {
    let mut rig = Rig::with_links(configuration_b(), [4]);
    rig.hear(4, about(Tfp, B));
    rig.activate(2);
    rig.hear(2, about(Tfp, D));
    rig.hear(2, bare(Tra, 0));
    rig.send(E, 0, b'e');
    rig.send(D, 1, b'd');
    rig.pass(799);
    assert_eq!(rig.sent(), ["2: TRA", "4: d"]);
    rig.pass(1);
    assert_eq!(rig.sent(), ["2: e"]);

    let mut rig = Rig::with_links(configuration_b(), [4]);
    rig.activate(2);
    assert_eq!(rig.sent(), ["4: CBD SLC 0 (0) to 2"]);
}

#[test]
fn an_stp_tells_a_restarting_neighbour_first_and_others_when_it_is_ready_10_2_1() {
    let mut rig = Rig::with_links(configuration_d(), [1]);
    rig.hear(1, about(Tfp, B));
    rig.activate(0);
    assert_eq!(rig.sent(), ["0: TFP 6", "0: TRA"]);
    rig.hear(0, about(Tfp, E));
    rig.hear(0, bare(Tra, 0));
    assert_eq!(rig.sent(), ["0: TFP 4", "1: TFA 4", "1: TFA 2"]);
    rig.activate(2);
    assert_eq!(rig.sent(), ["0: TFA 6", "1: TFA 6", "2: TRA"]);
}

#[test]
fn a_neighbour_that_returns_by_another_way_is_waited_for_or_told_10_3_10_4() {
    let mut rig = Rig::with_links(configuration_b(), [2]);
    [Tfp, Tfa].into_iter().for_each(|heading| rig.hear(2, about(heading, D)));
    rig.pass(29_999);
    assert_eq!(
        rig.why_not(D),
        "4 is restarting: it can be reached again, and has not yet sent TRA"
    );
    rig.pass(1);
    assert!(rig.level3.is_accessible(pc(D)));

    let mut rig = Rig::with_links(configuration_d(), [1]);
    [Tfp, Tfa].into_iter().for_each(|heading| rig.hear(1, about(heading, B)));
    assert_eq!(rig.sent(), ["1: TFP 2", "1: TFP 6 to 2", "1: TRA to 2"]);
}

#[test]
fn an_stp_that_has_all_its_neighbours_restarts_at_once_10_6() {
    let mut rig = Rig::of(configuration_d());
    (0..3).for_each(|link| rig.activate(link));
    rig.hear(0, bare(Tra, 0));
    assert!(rig.sent().is_empty() && rig.level3.is_restarting());
    rig.hear(1, bare(Tra, 0));
    assert_eq!(rig.sent(), ["0: TFP 4", "0: TFP 5", "0: TRA", "1: TFP 5", "1: TRA", "2: TRA"]);
}

#[test]
fn an_stp_that_lacks_a_neighbour_runs_t18_t19_and_t20_10_6() {
    let mut rig = Rig::of(configuration_d());
    [2, 0].into_iter().for_each(|link| rig.activate(link));
    rig.hear(0, about(Tfp, C));
    rig.hear(0, bare(Tra, 0));
    rig.arrive(2, message(F, D, 0));
    rig.pass(23_999);
    assert_eq!(rig.sent(), ["0: data"]);
    rig.pass(4000);
    assert_eq!(rig.sent(), ["0: TFP 3", "0: TFP 4", "0: TFP 5", "2: TFP 3"]);
    rig.pass(1);
    assert_eq!(rig.sent(), ["0: TRA", "2: TRA"]);
}

#[test]
fn only_an_stp_answers_an_unexpected_tra_and_not_for_ever_10_7() {
    let mut rig = Rig::running(configuration_a(1));
    rig.hear(0, bare(Tra, 0));
    assert_eq!(rig.sent(), NOTHING);

    let mut rig = Rig::with_links(configuration_d(), [1, 2]);
    [B, D].into_iter().for_each(|to| rig.hear(1, about(Tfp, to)));
    rig.sent();
    (0..2).for_each(|_| rig.hear(1, bare(Tra, 0)));
    assert_eq!(rig.sent(), ["1: TFP 2", "1: TFP 4", "1: TRA"]);
}
