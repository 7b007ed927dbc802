//! Flow control. Numbers are the sheets of Q.782.

use super::*;

fn tfc(destination: u32, level: u8) -> Management {
    Management::new(Tfc, 0, Fields::Congestion { pc: pc(destination), level })
}

fn with_priority(priority: u8, message: Message<'static>) -> Message<'static> {
    Message { header: Header { priority, ..message.header }, ..message }
}

fn stp() -> Config {
    config(true, &[(Mtp, B, 1), (Mtp, C, 1)], &[])
}

#[test]
fn one_message_in_eight_brings_a_tfc_and_none_is_discarded_8_2() {
    let mut rig = Rig::running(stp());
    rig.level3.set_link_congestion(1, 3, &mut rig.out);
    (0..17).for_each(|_| rig.arrive(0, message(B, C, 0)));
    assert_eq!(rig.sent(), [&["0: TFC 3 level 0"; 3][..], &["1: data"; 17]].concat());
}

#[test]
fn with_priorities_the_lowest_are_warned_and_then_discarded() {
    let mut rig = Rig::running(in_variant(Variant::Ansi, stp()));
    rig.level3.set_link_congestion(1, 2, &mut rig.out);
    for (priority, expected) in
        [(2, &["1: data"][..]), (1, &["0: TFC 3 level 2", "1: data"]), (0, &["0: TFC 3 level 2"])]
    {
        rig.pass(100);
        rig.arrive(0, with_priority(priority, message(B, C, 0)));
        assert_eq!(rig.sent(), expected);
    }
    assert_eq!(rig.discards(), [(Discard::Congestion, 1)]);
}

#[test]
fn a_level_from_a_tfc_falls_by_one_with_each_unanswered_test() {
    let mut rig = Rig::running(in_variant(Variant::Ansi, configuration_a(1)));
    rig.hear(0, tfc(C, 2));
    assert_eq!(rig.take().told, ["congestion 3 level 2"]);
    for (wait, priority) in [(2500, 1), (1700, 0)] {
        rig.pass(wait - 1);
        rig.level3.transfer(rig.now, with_priority(priority, message(OWN, C, 0)), &mut rig.out);
        rig.pass(1);
        let batch = rig.take().batches.remove(&0).unwrap();
        let sent = batch.units().map(|unit| rig.decode(0, unit));
        let sent: Vec<_> = sent.map(|(message, it)| (message.header.priority, it)).collect();
        assert_eq!(sent, [(priority, Some(bare(Rct, 0)))]);
    }
    rig.pass(1700);
    rig.send(C, 0, b'a');
    assert_eq!(rig.sent(), ["0: a"]);
}

#[test]
fn congestion_crosses_a_gateway_both_ways() {
    let mut rig = Rig::with_links(config(true, &[(Mtp, B, 1), (M3uaSg, F, 1)], &[(C, 0, 0)]), [0]);
    rig.set(1, LinkState::Up);
    rig.take();
    let data = &tfc(C, 0).encode(Variant::Itu.into());
    rig.arrive(0, Message { header: tfc(C, 0).header(Variant::Itu, 2, pc(B), pc(F)), data });
    rig.level3.set_link_congestion(0, 1, &mut rig.out);
    rig.receive(1, message(F, B, 0));
    let scon =
        |to, concerned| Notice::Congested { affected: ranges(&[to]), level: None, concerned };
    assert_eq!(rig.take().notices, [(1, scon(C, None)), (1, scon(B, None))]);

    rig.notice(1, scon(F, Some(pc(C))));
    rig.level3.set_link_congestion(1, 1, &mut rig.out);
    rig.arrive(0, message(B, F, 0));
    assert_eq!(rig.sent(), ["0: TFC 6 level 0 to 3", "0: TFC 6 level 0", "1: data"]);
}

#[test]
fn an_absent_user_part_gets_upu_and_a_spare_indicator_gets_nothing_2_3_8_4() {
    let mut rig = Rig::running(configuration_a(1));
    rig.level3.set_bound(USER, false);
    let from_c = message(C, OWN, 0);
    rig.arrive(0, from_c);
    rig.arrive(
        0,
        Message { header: Header { si: ServiceIndicator(15), ..from_c.header }, ..from_c },
    );
    assert_eq!(rig.sent(), ["0: UPU 1 SI 5 to 3"]);
}
