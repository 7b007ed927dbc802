use super::*;

fn asp() -> Rig {
    Rig::new(false, &[(M3uaAsp, 7, 1)], &[(8, 0, 0), (9, 0, 0)])
}

#[test]
fn a_destination_that_was_never_up_is_unavailable() {
    let reason = Some("link set to7 is down: it has not been started".to_owned());
    let expected = [7, 8, 9].map(|value| (pc(value), reason.clone()));
    assert_eq!(asp().level3.destinations().collect::<Vec<_>>(), expected);
}

#[test]
fn an_asp_audits_when_it_comes_up_and_while_a_destination_is_away() {
    let mut rig = asp();
    rig.set(0, LinkState::Up);
    let out = rig.take();
    assert_eq!(out.notices, [(0, Notice::Audit(ranges(&[8, 9])))]);
    assert_eq!(out.told, ["resume 7"]);

    rig.notice(0, Notice::Available(ranges(&[8, 99])));
    rig.notice(0, Notice::Unavailable(ranges(&[9])));
    rig.advance(2);
    rig.advance(10);
    assert_eq!(rig.out.told, ["resume 8"]);
    assert_eq!(rig.out.notices, vec![(0, Notice::Audit(ranges(&[9]))); 2]);

    rig.cut(0);
    assert_eq!(rig.level3.deadline(), None);
}

#[test]
fn a_gateway_that_ignores_audits_is_taken_to_have_the_routes() {
    let mut rig = asp();
    rig.set(0, LinkState::Up);
    rig.advance(1);
    assert_eq!(rig.take().told, ["resume 7"]);
    rig.advance(1);
    assert_eq!(rig.out.told, ["resume 8", "resume 9"]);
}

#[test]
fn a_mask_covers_a_range_and_each_change_is_told_once() {
    let mut rig = asp().in_service();
    let range = PointCodeRange { pc: pc(8), mask: 3 };
    rig.notice(0, Notice::Unavailable(vec![range, range]));
    rig.cut(0);
    let away = "7 on link set to7 says that it is unavailable";
    let down = "pause 7: link set to7 is down: cut".to_owned();
    assert_eq!(rig.out.told, [format!("pause 8: {away}"), format!("pause 9: {away}"), down]);
}

#[test]
fn congestion_reaches_the_users_unless_its_level_is_0() {
    let mut rig = asp().in_service();
    for level in [None, Some(0), Some(2)] {
        rig.notice(0, Notice::Congested { affected: ranges(&[8]), level, concerned: None });
    }
    assert_eq!(rig.out.told, ["congestion 8 level 0", "congestion 8 level 2"]);
}

#[test]
fn an_sg_tells_a_new_asp_the_state_and_every_asp_each_change() {
    let mut rig = Rig::new(true, &[(M3uaSg, 2, 1), (M3uaSg, 3, 1)], &[]);
    rig.set(0, LinkState::Up);
    assert_eq!(rig.take().notices, [(0, Notice::Unavailable(ranges(&[3])))]);
    rig.set(1, LinkState::Up);
    let told = [(0, Notice::Available(ranges(&[3]))), (1, Notice::Available(ranges(&[2])))];
    assert_eq!(rig.take().notices, told);
    rig.set(1, LinkState::Recovering { reason: "pending".into(), by_order: false });
    assert!(rig.out.notices.is_empty());
    rig.cut(1);
    assert_eq!(rig.out.notices, [(0, Notice::Unavailable(ranges(&[3])))]);
}

#[test]
fn an_sg_answers_an_audit_and_offers_no_route_back_through_the_asker() {
    for (stp, unavailable, available) in
        [(true, &[4, 9][..], &[1, 3][..]), (false, &[3, 4, 9], &[1])]
    {
        let mut rig = Rig::new(stp, &[(M3uaSg, 2, 1), (M3uaSg, 3, 1)], &[(4, 0, 0)]).in_service();
        rig.notice(0, Notice::Audit(ranges(&[1, 3, 4, 9])));
        let answers =
            [Notice::Unavailable(ranges(unavailable)), Notice::Available(ranges(available))];
        assert_eq!(rig.out.notices, answers.map(|answer| (0, answer)));
    }
}

#[test]
fn an_stp_passes_on_what_its_own_gateway_says() {
    let mut rig = Rig::new(true, &[(M3uaAsp, 7, 1), (M3uaSg, 2, 1)], &[(9, 0, 0)]).in_service();
    for notice in [
        Notice::Congested { affected: ranges(&[9]), level: Some(1), concerned: None },
        Notice::UserUnavailable { pc: pc(9), user: USER, cause: UserUnavailable::Unknown },
        Notice::Unavailable(ranges(&[9])),
    ] {
        rig.notice(0, notice.clone());
        assert_eq!(rig.take().notices, [(1, notice)]);
    }
}
