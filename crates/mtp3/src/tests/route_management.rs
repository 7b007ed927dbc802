//! Numbers are the sheets of Q.782.

use super::*;

fn without_changeover(lines: Vec<String>) -> Vec<String> {
    lines.into_iter().filter(|line| !line.contains("SLC")).collect()
}

#[test]
fn the_alternative_route_is_told_when_it_is_taken_and_when_it_is_left_9_1_9_4() {
    let mut rig = Rig::running(configuration_d());
    rig.fail(0, Some(5));
    assert_eq!(without_changeover(rig.sent()), ["1: TFP 4", "1: TFP 2"]);
    rig.pass(1400);
    rig.give_back(0, b"", Retrieved::default());
    rig.activate(0);
    assert_eq!(without_changeover(rig.sent()), ["0: TFP 4", "0: TFP 5", "1: TFA 4", "1: TFA 2"]);
}

#[test]
fn a_lost_destination_is_broadcast_and_then_answered_for_once_in_t8_9_2_9_3() {
    let mut rig = Rig::running(configuration_d());
    rig.fail(2, Some(5));
    rig.pass(999);
    rig.arrive(1, message(C, F, 0));
    assert_eq!(rig.sent(), ["0: TFP 6", "1: TFP 6"]);
    rig.pass(1);
    (0..2).for_each(|_| rig.arrive(1, message(C, F, 0)));
    rig.arrive(1, message(C, 99, 0));
    assert_eq!(rig.sent(), ["1: TFP 6", "1: TFP 99"]);
}

#[test]
fn the_route_that_brings_a_destination_back_gets_a_tfp_9_5_2() {
    let mut rig = Rig::running(configuration_d());
    (0..2).for_each(|link| rig.hear(link, about(Tfp, D)));
    rig.pass(1000);
    rig.sent();
    rig.hear(1, about(Tfa, D));
    assert_eq!(rig.sent(), ["0: TFA 4", "1: TFP 4", "2: TFA 4"]);
}

#[test]
fn a_message_is_not_sent_back_to_where_it_came_from() {
    let mut rig = Rig::running(configuration_d());
    rig.arrive(0, message(B, D, 0));
    assert_eq!(
        (rig.sent(), rig.discards()),
        (vec!["0: TFP 4".into()], vec![(Discard::Circular, 1)])
    );
}

#[test]
fn two_stps_that_prefer_each_other_trade_messages_no_faster_than_t8() {
    let mut rig = Rig::running(configuration_d());
    [Tfp, Tfa, Tfp, Tfa].into_iter().for_each(|heading| rig.hear(0, about(heading, D)));
    assert_eq!(rig.sent(), ["0: TFA 4", "0: TFP 4", "1: TFP 4"]);
    rig.pass(1000);
    assert_eq!(rig.sent(), ["1: TFA 4"]);
}

#[test]
fn a_prohibited_route_is_tested_every_t10_until_it_is_allowed_9_6() {
    let mut rig = Rig::running(configuration_a(1));
    rig.level3.abandon_test(0, &mut rig.out);
    rig.hear(0, about(Tfp, C));
    assert_eq!(rig.why_not(C), "2 on link set to2 has prohibited it (TFP)");
    rig.pass(70_000);
    rig.hear(0, about(Tfa, C));
    rig.pass(70_000);
    assert_eq!(rig.sent(), ["0: RST 3"; 2]);
}

#[test]
fn a_route_test_is_answered_only_with_news_9_7() {
    let mut rig = Rig::with_links(configuration_d(), [0]);
    rig.hear(0, about(Rst, F));
    assert_eq!(rig.sent(), NOTHING);
    rig.activate(2);
    rig.sent();
    rig.hear(0, about(Rst, F));
    assert_eq!(rig.sent(), ["0: TFA 6"]);
}

#[test]
fn ansi_restricts_a_destination_after_t11_and_takes_cluster_messages() {
    let mut rig = Rig::running(in_variant(Variant::Ansi, configuration_d()));
    (0..3).for_each(|link| rig.level3.abandon_test(link, &mut rig.out));
    rig.hear(0, about(Tfp, D));
    rig.pass(59_999);
    rig.sent();
    rig.pass(1);
    assert_eq!(rig.sent(), ["0: TFR 4", "2: TFR 4"]);
    rig.hear(1, about(Tcp, 0));
    assert!(!rig.level3.is_accessible(pc(D)) && rig.level3.is_accessible(pc(C)));
}

#[test]
fn route_states_cross_a_gateway_both_ways() {
    let mut rig = Rig::with_links(config(true, &[(Mtp, B, 1), (M3uaSg, F, 1)], &[(C, 0, 0)]), [0]);
    rig.set(1, LinkState::Up);
    rig.hear(0, about(Tfp, C));
    let told = [Notice::Available(ranges(&[B, C])), Notice::Unavailable(ranges(&[C]))];
    assert_eq!(rig.out.notices, told.map(|notice| (1, notice)));
    rig.receive(1, message(F, B, 0));
    rig.receive(1, message(0x4000, B, 0));
    rig.arrive(0, message(B, F, 0));
    rig.cut(1);
    assert_eq!(rig.sent(), ["0: TFA 6", "0: data", "0: TFP 6", "1: data"]);
    assert_eq!(rig.discards(), [(Discard::DoesNotFit, 1)]);
}
