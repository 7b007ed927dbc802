use super::*;

/// Wakes the tester only now and then, as a real clock does.
fn run_with_wakeups(rig: &mut Rig, every: Duration, until: Duration) {
    while rig.now - Time::ZERO < until {
        rig.now += every;
        rig.tester.handle_deadline(rig.now, rig.may_generate, &mut rig.out);
    }
}

#[test]
fn late_wakeups_do_not_make_the_rate_drift() {
    for (rate, seconds) in [(5000, 10), (7, 3), (1, 1)] {
        let parameters = Parameters { rate, duration_seconds: seconds, length: 11, ..PARAMETERS };
        let mut rig = Rig::generating(parameters);
        run_with_wakeups(
            &mut rig,
            Duration::from_micros(1700),
            Duration::from_secs(seconds.into()),
        );
        let counts = rig.finish().counts;
        assert_eq!((counts.sent, counts.unsent), (u64::from(rate * seconds), 0));
        assert_eq!(rig.out.progress.len() as u32, seconds - 1);
    }
}

#[test]
fn a_hold_is_timed_and_not_made_up_for() {
    let mut rig = Rig::generating(PARAMETERS);
    rig.advance(millis(1950));
    rig.mtp(MtpEvent::Pause);
    rig.advance(millis(3000));
    rig.mtp(MtpEvent::Resume);
    rig.advance(millis(5050));
    let Report { counts, held, elapsed, .. } = rig.finish();
    assert_eq!((counts.sent, counts.unsent, held, elapsed), (70, 0, millis(3000), millis(10_000)));
}

#[test]
fn a_blocked_generator_catches_up_on_one_second_and_reports_the_rest_unsent() {
    let mut rig = Rig::generating(PARAMETERS);
    rig.may_generate = false;
    rig.advance(millis(3000));
    rig.may_generate = true;
    rig.advance(Duration::ZERO);
    assert_eq!(rig.traffic().len(), 11);
    rig.may_generate = false;
    rig.advance(millis(7000));
    let counts = rig.finish().counts;
    assert_eq!((counts.sent, counts.unsent), (11, 89));
}

#[test]
fn a_window_bounds_the_messages_on_their_way() {
    let mut rig = Rig::generating(Parameters { window: 3, ..PARAMETERS });
    rig.advance(millis(900));
    let traffic = rig.traffic();
    assert_eq!(traffic.len(), 3);
    rig.receive(&traffic[1]);
    rig.advance(Duration::ZERO);
    assert_eq!(rig.traffic().len(), 2);
}

#[test]
fn a_window_full_of_lost_messages_opens_again() {
    let mut rig = Rig::generating(Parameters { window: 3, ..PARAMETERS });
    rig.advance(millis(1000));
    assert_eq!(rig.traffic().len(), 6);
}

#[test]
fn both_roles_run_at_once_towards_many_points_and_a_greedy_test_starves_none() {
    let mut rig = Rig::generating(Parameters { rate: 100_000_000, length: 11, ..PARAMETERS });
    let congestion = CongestionResponse::Terminate;
    let peers = (100..140).map(|pc| PointCode::new(pc).unwrap());
    for peer in peers.clone() {
        if peer.value() % 2 == 0 {
            rig.request(peer, PARAMETERS);
            rig.pdu_from(peer, Pdu::Acceptance { congestion });
        } else {
            rig.pdu_from(peer, Pdu::Request { congestion, duration_seconds: 10 });
            rig.tester.accept(rig.now, peer, OWNER, congestion, &mut rig.out);
            (1..=5)
                .for_each(|serial| rig.pdu_from(peer, Pdu::Traffic { serial, information: &[] }));
        }
    }
    run_with_wakeups(&mut rig, millis(10), millis(450));
    for peer in peers {
        let traffic = rig.out.sent.iter().filter(|(dpc, _, data)| *dpc == peer && data[0] == 0x01);
        assert_eq!(traffic.count(), 5, "to {peer}");
    }
}

#[test]
fn one_test_too_many_is_refused_from_either_side() {
    let mut rig = Rig::new();
    (100..4196).for_each(|pc| rig.request(PointCode::new(pc).unwrap(), PARAMETERS));
    rig.out = Output::default();
    rig.request(PEER, PARAMETERS);
    rig.pdu(Pdu::Request { congestion: CongestionResponse::Terminate, duration_seconds: 10 });
    assert_eq!(rig.out.told, ["Refusal(TooMany)"]);
    assert_eq!(rig.out.sent, [(PEER, 5, vec![0x20, 2, 0])]);
}
