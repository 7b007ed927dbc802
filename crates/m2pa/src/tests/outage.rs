use super::*;
use crate::Status::*;

/// In service with level 3 in charge of outages, and numbered as Figure 16 begins.
fn numbered(sent: u8, received: u32) -> Bench {
    let config = Config { hold_after_outage: true, ..Config::default() };
    let mut bench = Bench::reaching(State::AlignedReady, config);
    bench.send(&[Ls0(Ready, received, NONE)]);
    bench.offer(0..=sent);
    bench.sent();
    bench.send(&[Empty(received, sent.into())]);
    bench.events();
    bench
}

#[test]
fn figure_16_as_a() {
    let mut a = numbered(0, 10);
    a.offer(1..=3);
    a.expect(&[Data(1, 1, 10), Data(2, 2, 10), Data(3, 3, 10)]);
    a.send(&[Data(11, 11, 0), Data(12, 12, 0), Data(13, 13, 0)]);
    a.order(Order::LocalProcessorOutage);
    a.send(&[Data(14, 14, 3), Data(15, 15, 3), Data(16, 16, 3)]);
    a.offer(4..=6);
    a.expect(&[Ls1(ProcessorOutage, 3, 13), Data(4, 4, 13), Data(5, 5, 13), Data(6, 6, 13)]);
    a.send(&[Empty(16, 4), Empty(16, 5)]);
    a.wait(ms(60_000));
    a.order(Order::LocalProcessorRecovered);
    a.expect(&[]);
    a.order(Order::FlushBuffers);
    a.expect(&[Ls1(ProcessorRecovered, 6, 13)]);
    a.send(&[Ls1(Ready, 13, 5), Data(24, 14, 5)]);
    a.expect(&[Ls1(Ready, 5, 13), Empty(5, 14)]);
    a.offer([7]);
    a.expect(&[Data(7, 6, 14)]);
    a.send(&[Data(25, 15, 5), Empty(15, 6)]);
    a.expect(&[Empty(6, 15)]);
    assert_eq!(a.received(), [11, 12, 13, 24, 25]);
    assert_eq!(
        (a.link.state(), a.events(), a.link.take_trouble()),
        (State::InService, vec![], None)
    );
}

#[test]
fn figure_16_as_b() {
    let mut b = numbered(10, 0);
    b.offer(11..=16);
    b.sent();
    b.send(&[Data(1, 1, 10), Data(2, 2, 10), Data(3, 3, 10), Ls1(ProcessorOutage, 3, 11)]);
    assert_eq!(b.events(), [Event::RemoteProcessorOutage]);
    b.send(&[Data(4, 4, 13)]);
    b.expect(&[Empty(16, 4)]);
    b.send(&[Data(5, 5, 13)]);
    b.expect(&[Empty(16, 5)]);
    b.wait(ms(60_000));
    b.send(&[Ls1(ProcessorRecovered, 6, 13)]);
    b.expect(&[Ls1(Ready, 13, 5)]);
    assert_eq!(b.events(), [Event::RemoteProcessorRecovered]);
    b.order(Order::FlushBuffers);
    b.offer([24]);
    b.expect(&[Data(24, 14, 5)]);
    b.send(&[Ls1(Ready, 5, 13), Empty(5, 14)]);
    b.offer([25]);
    b.expect(&[Data(25, 15, 5)]);
    b.send(&[Data(7, 6, 14), Empty(6, 15)]);
    b.expect(&[Empty(15, 6)]);
    assert_eq!(b.received(), [1, 2, 3, 4, 5, 7]);
    assert_eq!((b.link.counters().messages_flushed, b.link.occupancy()), (3, 0));
}

#[test]
fn continue_delivers_what_was_held_and_nothing_is_sent_until_ready() {
    let mut a = numbered(0, 10);
    a.order(Order::LocalProcessorOutage);
    a.send(&[Data(11, 11, 0)]);
    assert_eq!(a.received(), []);
    a.order(Order::LocalProcessorRecovered);
    a.order(Order::Continue);
    a.offer([1]);
    a.expect(&[Ls1(ProcessorOutage, 0, 10), Ls1(ProcessorRecovered, 0, 11)]);
    assert_eq!(a.received(), [11]);
    // A late Ready of alignment is no answer.
    a.send(&[Ls0(Ready, 10, NONE)]);
    a.expect(&[]);
    a.fails_after(ms(1250), Reason::NotResynchronised);
}

#[test]
fn data_that_crosses_processor_recovered_is_kept_unless_the_far_end_numbers_over_it() {
    for (last, delivered) in [(11, &[11, 22][..]), (10, &[22])] {
        let mut a = numbered(0, 10);
        for order in [Order::LocalProcessorOutage, Order::LocalProcessorRecovered, Order::Continue]
        {
            a.order(order);
        }
        a.send(&[Data(11, 11, 0), Ls1(Ready, last, 0), Data(22, last + 1, 0)]);
        assert_eq!(a.received(), delivered);
    }
}

#[test]
fn a_far_end_that_does_not_renumber_after_our_flush_is_followed() {
    let mut a = numbered(0, 10);
    a.order(Order::LocalProcessorOutage);
    a.send(&[Data(11, 11, 0)]);
    a.order(Order::FlushBuffers);
    a.order(Order::LocalProcessorRecovered);
    a.send(&[Ls1(Ready, 11, 0), Data(12, 12, 0)]);
    assert_eq!((a.received(), a.link.bsnt()), (vec![12], 12));
}

#[test]
fn an_outage_during_alignment_takes_the_place_of_ready() {
    let mut a = Bench::reaching(State::Proving, Config::default());
    a.order(Order::LocalProcessorOutage);
    a.wait(ms(8200));
    a.expect(&[ls(ProvingNormal), Ls1(ProcessorOutage, NONE, NONE)]);
    assert_eq!(a.link.state(), State::AlignedNotReady);
    a.order(Order::LocalProcessorRecovered);
    a.send(&[ls(Ready)]);
    a.expect(&[Ls1(ProcessorRecovered, NONE, NONE)]);
}

#[test]
fn a_far_end_that_never_reads_cannot_fill_the_queue() {
    let mut b = Bench::in_service();
    for _ in 0..65 {
        b.events();
        b.send(&[Ls1(ProcessorOutage, NONE, NONE), Ls1(ProcessorRecovered, NONE, NONE)]);
    }
    assert_eq!(b.events().last(), Some(&Event::OutOfService(Reason::StatusBacklog)));
}
