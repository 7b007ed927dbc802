use super::*;

fn stp() -> Rig {
    Rig::new(true, &[(M3uaSg, 2, 1), (M3uaSg, 3, 1)], &[]).in_service()
}

#[test]
fn equal_routes_share_by_sls_and_a_lower_one_waits() {
    let sets = [(M3uaAsp, 7, 2), (M3uaAsp, 8, 2), (M3uaAsp, 9, 1)];
    let mut rig = Rig::new(false, &sets, &[(2, 0, 0), (2, 1, 0), (2, 2, 1)]).in_service();
    assert_eq!(rig.spread(2), [(0, 4), (1, 4), (2, 4), (3, 4)]);
    rig.cut(0);
    assert_eq!(rig.spread(2), [(1, 8), (2, 4), (3, 4)]);
    rig.cut(1);
    rig.notice(2, Notice::Unavailable(ranges(&[2])));
    assert_eq!(rig.spread(2), [(4, 16)]);
    rig.notice(2, Notice::Restricted(ranges(&[2])));
    assert_eq!(rig.spread(2), [(4, 16)]);
    rig.cut(4);
    assert_eq!(rig.spread(2), [(2, 8), (3, 8)]);
}

#[test]
fn an_stp_relays_a_message_unchanged_whatever_its_length_and_point_codes() {
    let mut rig = stp();
    let long = Message { data: &[7; Message::MAX_DATA], ..message(0xff_ffff, 3, 0xff) };
    rig.receive(0, long);
    assert_eq!(rig.out.batches[&1].units().collect::<Vec<_>>(), [unit(long)]);
}

#[test]
fn a_message_for_this_point_reaches_its_user() {
    let mut rig = stp();
    rig.receive(0, message(2, OWN, 0));
    rig.transfer(OWN, 1);
    assert_eq!(rig.out.delivered, [message(2, OWN, 0).header, message(OWN, OWN, 1).header]);
}

#[test]
fn each_discard_is_counted_and_explained() {
    let mut rig = Rig::new(false, &[(M3uaAsp, 7, 1)], &[]).in_service();
    let for_us = message(7, OWN, 0);
    rig.level3.receive(rig.now, 0, &[0; 11], &mut rig.out);
    rig.receive(0, Message { header: Header { ni: 0, ..for_us.header }, ..for_us });
    rig.receive(0, message(7, 9, 0));
    rig.receive(
        0,
        Message { header: Header { si: ServiceIndicator(0), ..for_us.header }, ..for_us },
    );
    rig.transfer(9, 0);
    let latest: Vec<_> = rig.level3.discards().into_iter().map(|entry| entry.latest).collect();
    assert_eq!(
        latest,
        [
            "a message was too short for its routing label",
            "from 7 to 1 with SI 5: its network indicator is 0, and ours is 2",
            "from 7 to 9 with SI 5: this point is 1 and is not an STP",
            "from 1 to 9 with SI 5: there is no route to 9",
            "from 7 to 1 with SI 0: it is no management message that is expected here",
        ]
    );
    assert!(rig.out.batches.is_empty() && rig.out.delivered.is_empty());
}

#[test]
fn a_user_gets_back_what_could_not_leave_the_point() {
    let mut rig = stp();
    rig.cut(1);
    rig.take();
    rig.transfer(3, 0);
    for opc in [OWN, 2] {
        rig.level3.returned(0, Discard::LinkFull, &unit(message(opc, 2, 0)), &mut rig.out);
    }
    assert_eq!(rig.out.told, ["undelivered to 3", "undelivered to 2"]);
    assert_eq!(rig.discards(), [(Discard::Unavailable, 1), (Discard::LinkFull, 2)]);
}

#[test]
fn a_flood_for_an_unknown_point_gets_few_answers() {
    let mut rig = stp();
    (0..100).for_each(|_| rig.receive(0, message(2, 9, 0)));
    rig.advance(1);
    rig.receive(0, message(2, 9, 0));
    assert_eq!(rig.out.notices, vec![(0, Notice::Unavailable(ranges(&[9]))); 2]);
    assert_eq!(rig.discards(), [(Discard::NoRoute, 101)]);
}

#[test]
fn a_congested_link_still_carries_and_each_sender_is_told() {
    let mut rig = stp();
    rig.level3.set_link_congestion(1, 1, &mut rig.out);
    rig.receive(0, message(2, 3, 0));
    rig.transfer(3, 0);
    let congested = Notice::Congested { affected: ranges(&[3]), level: None, concerned: None };
    let out = rig.take();
    assert_eq!(
        (out.notices, out.told),
        (vec![(0, congested)], vec!["congestion 3 level 0".into()])
    );
    assert_eq!(out.batches[&1].units().count(), 2);

    rig.level3.set_link_congestion(1, 0, &mut rig.out);
    rig.advance(1);
    rig.transfer(3, 0);
    assert!(rig.out.told.is_empty());
}

#[test]
fn an_absent_user_part_is_reported_by_upu_which_an_sg_turns_into_dupu() {
    let mut end = Rig::new(false, &[(M3uaAsp, 7, 1)], &[(2, 0, 0)]).in_service();
    end.level3.set_bound(USER, false);
    end.receive(0, message(2, OWN, 9));
    let upu = end.out.batches[&0].units().next().unwrap().to_vec();
    assert_eq!(upu, [0, 0, 0, 1, 0, 0, 0, 2, 0, 2, 0, 0, 0x1a, 1, 0, 0x05]);

    let mut rig = stp();
    let header = Header { si: ServiceIndicator(0), ..message(3, 2, 0).header };
    rig.receive(1, Message { header, data: &[0x1a, 3, 0, 0x15] });
    rig.receive(
        1,
        Message { header: Header { dpc: pc(OWN), ..header }, data: &[0x1a, 3, 0, 0x25] },
    );
    let dupu =
        Notice::UserUnavailable { pc: pc(3), user: USER, cause: UserUnavailable::Unequipped };
    assert_eq!(rig.out.notices, [(0, dupu)]);
    assert_eq!(rig.out.told, ["Inaccessible user 5 at 3"]);
}
