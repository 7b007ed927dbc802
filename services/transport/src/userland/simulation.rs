//! Random events at the two ends of an association, and on the wire between them.
//!
//! The hubs, sessions and sockets are the product's. They run on the test's thread, in virtual time.

mod ledger;
mod wire;
mod world;

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use ss7lab_seeded::seeded;

use self::wire::Fault;
use self::world::{CALLER, LISTENER, Step, Traffic, simulate};

fn honest_fault() -> impl Strategy<Value = Fault> {
    prop_oneof![
        Just(Fault::Lose),
        Just(Fault::Repeat),
        (1..2000u64).prop_map(|millis| Fault::Delay(Duration::from_millis(millis))),
        (0..64usize).prop_map(Fault::Damage),
        (1..6u8).prop_map(Fault::LoseEachCopy),
    ]
}

/// Mostly in the headers of the first chunks.
fn forgery() -> impl Strategy<Value = Fault> {
    let octet = prop_oneof![any::<u8>(), 0..16u8];
    (prop_oneof![12..16usize, 0..64usize], octet).prop_map(|(at, octet)| Fault::Forge(at, octet))
}

fn script(fault: impl Strategy<Value = Fault> + 'static) -> impl Strategy<Value = Vec<Step>> {
    let side = || CALLER..=LISTENER;
    let size = prop_oneof![
        12 => (12..300usize, 1..60usize),
        6 => (1000..9000usize, 1..20usize),
        1 => (60_000..=65_536usize, 1..60usize),
    ];
    let traffic =
        (0..3u8, size).prop_map(|(stream, (length, count))| Traffic { stream, length, count });
    let millis = || prop_oneof![6 => 0..50u64, 3 => 0..2000u64, 1 => 0..16_000u64];
    let step = prop_oneof![
        10 => (side(), traffic).prop_map(|(side, traffic)| Step::Send(side, traffic)),
        8 => (side(), 0..4usize, 1..16usize, fault)
            .prop_map(|(from, after, count, fault)| Step::Spoil { from, after, count, fault }),
        6 => millis().prop_map(Step::Wait),
        1 => millis().prop_map(Step::Outage),
        3 => (side(), any::<bool>()).prop_map(|(side, reads)| Step::Read(side, reads)),
        2 => side().prop_map(Step::ShutDown),
        1 => side().prop_map(Step::Drop),
        1 => Just(Step::Crash),
    ];
    vec(step, 0..40)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn what_arrives_is_what_was_sent_whatever_the_wire_and_the_users_do(
        seed: u64, steps in script(honest_fault()),
    ) {
        simulate(seed, async |world| {
            world.take(&steps).await;
            world.recover().await;
        });
    }

    #[test]
    fn a_new_association_works_whatever_the_peer_of_the_old_one_sent(
        seed: u64, steps in script(forgery()),
    ) {
        simulate(seed, async |world| {
            world.ledger.is_checked = false;
            world.take(&steps).await;
            world.start_afresh().await;
            world.recover().await;
        });
    }
}

fn send(count: usize, length: usize) -> Step {
    Step::Send(CALLER, Traffic { stream: 1, length, count })
}

fn assert_arrive(count: usize, steps: &[Step]) {
    simulate(0, async |world| {
        let life = world.life(CALLER).unwrap();
        world.take(steps).await;
        world.recover().await;
        assert_eq!(world.ledger.delivered(life, 1), count);
    });
}

#[test]
fn a_shutdown_waits_for_what_was_lost_and_what_is_unsent() {
    let loss = Step::Spoil { from: CALLER, after: 0, count: 11, fault: Fault::Lose };
    assert_arrive(20, &[loss, send(20, 3000), Step::ShutDown(CALLER)]);
}

#[test]
fn a_peer_that_restarts_or_falls_silent_loses_nothing_that_was_acknowledged() {
    let unread = [Step::Read(LISTENER, false), send(60, 3000), Step::Wait(1000)];
    for mishap in [Step::Crash, Step::Outage(20_000)] {
        assert_arrive(60, &[&unread[..], &[mishap, Step::Wait(20_000)]].concat());
    }
}

#[test]
fn a_window_that_fills_behind_a_lost_packet_opens_again() {
    for (length, times) in [(12, 3), (12, 5), (3000, 4)] {
        let fault = Fault::LoseEachCopy(times);
        let loss = Step::Spoil { from: CALLER, after: 0, count: 1, fault };
        assert_arrive(101, &[loss, send(1, length), send(100, 3000), Step::Wait(20_000)]);
    }
}

/// The library sends new DATA while what it must send again does not fit the window.
#[test]
fn a_burst_after_an_outage_does_not_fill_the_buffer_behind_a_gap() {
    let burst = Step::Send(LISTENER, Traffic { stream: 0, length: 61_463, count: 24 });
    let pause = [Step::Read(CALLER, false), Step::Wait(0)];
    let outage = [Step::Wait(48), Step::Wait(0), Step::Outage(7000), Step::Wait(379)];
    assert_arrive(4, &[&outage[..], &[send(4, 1646)], &pause, &[burst]].concat());
}
