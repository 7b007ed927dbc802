use super::*;

const GATEWAYS: [(LinksetKind, u32, usize); 2] = [(M3uaAsp, 7, 1), (M3uaAsp, 8, 1)];

fn replace(rig: &mut Rig, routes: &[(u32, usize, u8)]) {
    let config = Rig::new(false, &GATEWAYS, routes).level3.config().clone();
    rig.level3.replace_routes(rig.now, config.routes, &mut rig.out);
}

#[test]
fn only_the_destinations_whose_routes_change_are_touched() {
    let mut rig =
        Rig::new(false, &GATEWAYS, &[(2, 0, 0), (3, 0, 0), (4, 0, 0), (4, 1, 1)]).in_service();
    rig.notice(0, Notice::Unavailable(ranges(&[4])));
    rig.take();
    replace(&mut rig, &[(2, 1, 0), (4, 0, 0), (4, 1, 2), (5, 0, 0)]);
    let out = rig.take();
    assert_eq!(out.told, ["pause 3: its routes were deleted", "resume 5"]);
    let audit = |pcs: &[u32]| Notice::Audit(ranges(pcs));
    assert_eq!(out.notices, [(0, audit(&[4, 5])), (1, audit(&[2, 4]))]);
    assert!(out.events.iter().all(|event| !event.alarm));
    let links = [2, 3, 4, 5].map(|dpc| rig.spread(dpc));
    assert_eq!(links, [vec![(1, 16)], vec![], vec![(1, 16)], vec![(0, 16)]]);
    assert_eq!(rig.discards(), [(Discard::NoRoute, 16)]);

    rig.cut(1);
    assert_eq!([2, 5].map(|dpc| rig.level3.is_accessible(pc(dpc))), [false, true]);
}

#[test]
fn traffic_waits_for_t6_to_leave_an_mtp_link_and_the_neighbours_are_told() {
    let stp = |routes: &[(u32, usize, u8)]| config(true, &[(Mtp, B, 1), (Mtp, C, 1)], routes);
    let mut rig = Rig::running(stp(&[(D, 0, 0), (E, 0, 0)]));
    rig.level3.replace_routes(rig.now, stp(&[(D, 1, 0), (F, 0, 0)]).routes, &mut rig.out);
    rig.send(D, 0, b'd');
    rig.send(B, 0, b'b');
    assert_eq!(rig.sent(), ["0: TFA 4", "0: TFP 6", "0: b", "1: TFP 4", "1: TFP 5", "1: TFA 6"]);
    rig.pass(1200);
    assert_eq!(rig.sent(), ["1: d"]);
}

#[test]
fn unknown_destinations_are_reported_at_a_bounded_rate() {
    let mut rig = Rig::new(true, &[(M3uaSg, 2, 1)], &[]).in_service();
    for _ in 0..2 {
        (100..1100).for_each(|n| rig.receive(0, message(2, n / 2, 0)));
        let events = rig.take().events;
        let reported = events.iter().map(|event| (event.kind, event.origin, event.pc));
        let expected = (50..114).map(|dpc| (EventKind::UnknownDestination, Some(pc(2)), pc(dpc)));
        assert!(reported.eq(expected));
        rig.advance(1);
    }
}
