use super::*;
use crate::Status::*;

fn reaching(state: State) -> Bench {
    Bench::reaching(state, Config::default())
}

#[test]
fn figures_11_12_and_20_a_link_aligns_proves_and_is_stopped() {
    let mut bench = Bench::new(Config::default());
    bench.order(Order::Start);
    bench.expect(&[ls(Alignment)]);
    bench.send(&[ls(OutOfService), ls(Alignment)]);
    bench.expect(&[ls(ProvingNormal)]);
    bench.send(&[ls(ProvingNormal)]);
    for _ in 0..82 {
        bench.expect(&[ls(ProvingNormal)]);
        bench.wait(ms(100));
    }
    bench.expect(&[ls(Ready)]);
    assert_eq!(bench.events(), []);
    bench.send(&[ls(Ready)]);
    assert_eq!((bench.events(), bench.link.deadline()), (vec![Event::InService], None));
    bench.order(Order::Stop);
    bench.has_failed(Reason::Stopped);
    assert_eq!(bench.link.counters().failures, 0);
}

#[test]
fn the_filler_varies() {
    let mut bench = reaching(State::Proving);
    let mut next = || {
        bench.wait(ms(100));
        bench.link.next_message(bench.now).unwrap().1.to_vec()
    };
    assert_ne!(next(), next());
}

#[test]
fn a_timer_expiry_in_alignment_is_followed_by_out_of_service() {
    reaching(State::NotAligned).fails_after(ms(20_000), Reason::T2Expired);
    reaching(State::Aligned).fails_after(ms(1250), Reason::T3Expired);
    reaching(State::AlignedReady).fails_after(ms(45_000), Reason::T1Expired);
}

#[test]
fn an_emergency_at_either_end_shortens_proving() {
    let mut bench = reaching(State::Proving);
    bench.order(Order::Emergency);
    bench.expect(&[ls(ProvingEmergency)]);
    bench.wait(ms(500));
    assert_eq!(bench.link.state(), State::AlignedReady);

    let mut bench = reaching(State::Proving);
    bench.send(&[ls(ProvingEmergency)]);
    bench.expect(&[ls(ProvingNormal)]);
    bench.wait(ms(499));
    bench.send(&[ls(ProvingEmergency)]);
    assert_eq!(bench.link.state(), State::Proving);
    bench.wait(ms(1));
    assert_eq!(bench.link.state(), State::AlignedReady);
}

#[test]
fn every_status_has_its_effect_in_every_state() {
    use State::{Aligned as A, AlignedReady as R, InService as S, NotAligned as N, Proving as P};
    let (x, o) = (State::OutOfService, State::ProcessorOutage);
    // The columns are those of `Status::ALL`.
    for (state, after) in [
        (x, [x, x, x, x, x, x, x, x, x]),
        (N, [A, P, P, N, N, N, N, N, N]),
        (A, [A, P, P, A, A, A, A, A, x]),
        (P, [A, P, P, P, P, P, P, P, x]),
        (R, [x, R, R, S, o, S, R, R, x]),
        (S, [x, x, x, S, o, S, S, S, x]),
    ] {
        for (status, after) in Status::ALL.into_iter().zip(after) {
            let mut bench = reaching(state);
            bench.send(&[[Ls0, Ls1][usize::from(status.stream())](status, NONE, NONE)]);
            assert_eq!(bench.link.state(), after, "{status} in {state:?}");
        }
    }
}

#[test]
fn an_alignment_sent_before_our_start_stands_until_it_is_withdrawn() {
    let mut bench = reaching(State::OutOfService);
    bench.send(&[Ls0(Alignment, 0, 0)]);
    bench.order(Order::Start);
    bench.expect(&[ls(Alignment), Ls0(ProvingNormal, NONE, 0)]);

    let mut bench = reaching(State::OutOfService);
    bench.send(&[ls(Alignment), ls(OutOfService)]);
    bench.order(Order::Start);
    bench.expect(&[ls(Alignment)]);
}

#[test]
fn what_the_far_end_says_when_it_has_proved_first_is_kept() {
    let (outage, recovered) =
        (Ls1(ProcessorOutage, NONE, NONE), Ls1(ProcessorRecovered, NONE, NONE));
    for (early, state, answer) in [
        (&[ls(Ready)][..], State::InService, &[ls(Ready)][..]),
        (&[outage, ls(Ready)], State::ProcessorOutage, &[ls(Ready)]),
        (&[outage, recovered], State::InService, &[ls(Ready), Ls1(Ready, NONE, NONE)]),
    ] {
        let mut bench = reaching(State::Proving);
        bench.send(early);
        bench.wait(ms(8200));
        assert_eq!(bench.sent()[1..], *answer);
        assert_eq!(bench.link.state(), state);
    }
}

#[test]
fn user_data_may_overtake_proving_and_ready() {
    let mut bench = reaching(State::AlignedReady);
    bench.send(&[Data(1, 0, NONE), ls(ProvingNormal), ls(Ready), Data(2, 1, NONE)]);
    assert_eq!((bench.events(), bench.received()), (vec![Event::InService], vec![1, 2]));
}

#[test]
fn what_out_of_service_overtook_does_not_disturb_the_next_alignment() {
    let stale = [Data(9, 41, 7), Ls1(ProcessorOutage, 41, 7), Ls1(Ready, 41, 7), Empty(41, 7)];
    for state in [State::Proving, State::AlignedReady] {
        let mut bench = reaching(state);
        bench.send(&stale);
        bench.wait(ms(8200));
        assert_eq!(bench.link.state(), State::AlignedReady);
        assert_eq!((bench.received(), bench.link.counters().messages_discarded), (vec![], 1));
    }
}

#[test]
fn the_first_fsn_follows_that_of_the_link_status_or_is_0() {
    for (in_status, first, taken) in [(0, 1, true), (0, 0, true), (77, 78, true), (NONE, 1, false)]
    {
        let mut bench = reaching(State::AlignedReady);
        bench.send(&[Ls0(Ready, in_status, NONE), Data(1, first, NONE), Data(2, first + 1, NONE)]);
        assert_eq!(bench.received().len(), if taken { 2 } else { 0 });
    }
}

#[test]
fn proving_can_be_left_out() {
    let mut bench =
        Bench::reaching(State::NotAligned, Config { proving: false, ..Config::default() });
    bench.send(&[ls(Alignment), ls(Alignment)]);
    bench.expect(&[ls(Ready)]);
    bench.send(&[ls(Ready)]);
    assert_eq!(bench.events(), [Event::InService]);
}

#[test]
fn figure_14_a_lost_association_fails_the_link_and_the_next_is_told_so() {
    let mut bench = Bench::in_service();
    bench.link.handle_line_lost();
    bench.has_failed(Reason::LineLost);
    bench.link.handle_line_lost();
    bench.expect(&[ls(OutOfService)]);
    assert_eq!((bench.events(), bench.link.counters().failures), (vec![], 1));
}
