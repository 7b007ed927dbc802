use super::*;
use crate::Status::*;

fn retrieve(bench: &mut Bench, fsnc: Option<u32>) -> Result<Vec<u8>, RetrievalError> {
    let mut marks = Vec::new();
    bench.link.retrieve(fsnc, |message| marks.push(message[1])).map(|()| marks)
}

/// Message 0 is acknowledged, 1 and 2 are sent, and 3 is not.
fn failed_under_traffic() -> Bench {
    let mut bench = Bench::in_service();
    bench.offer(0..3);
    bench.sent();
    bench.offer([3]);
    bench.send(&[Data(7, 0, 0), Ls0(OutOfService, 1, 0), Data(8, 1, 0)]);
    bench
}

#[test]
fn a_batch_gets_one_acknowledgement_which_data_carries_if_it_can() {
    let mut bench = Bench::in_service();
    bench.send(&[Data(1, 0, NONE), Data(2, 1, NONE), Data(3, 2, NONE)]);
    bench.expect(&[Empty(NONE, 2)]);
    bench.send(&[Data(4, 3, NONE)]);
    bench.offer([9]);
    bench.expect(&[Data(9, 0, 3)]);
    bench.send(&[Empty(3, 0)]);
    bench.expect(&[]);
    assert_eq!((bench.received(), bench.link.occupancy()), (vec![1, 2, 3, 4], 0));
    assert_eq!(bench.link.deadline(), None);
}

#[test]
fn user_data_out_of_order_is_discarded_and_explained() {
    let mut bench = Bench::in_service();
    bench.send(&[Data(1, 0, NONE), Data(3, 2, NONE), Data(1, 0, NONE), Data(2, 1, NONE)]);
    assert_eq!((bench.received(), bench.link.counters().messages_discarded), (vec![1, 2], 2));
    assert_eq!(bench.link.take_trouble(), Some(Trouble::OutOfOrder { fsn: 2, expected: 1 }));
}

#[test]
fn numbers_wrap_after_24_bits() {
    let mut bench = Bench::reaching(State::AlignedReady, Config::default());
    let before = NONE - 1;
    bench.send(&[Ls0(Ready, before, NONE), Ls1(ProcessorOutage, before, NONE)]);
    bench.send(&[Ls1(ProcessorRecovered, before, before)]);
    bench.send(&[Data(1, NONE, before), Data(2, 0, before)]);
    bench.offer([8, 9]);
    bench.expect(&[Ls1(Ready, before, before), Data(8, NONE, 0), Data(9, 0, 0)]);
    bench.send(&[Empty(0, 0)]);
    assert_eq!((bench.received(), bench.link.occupancy()), (vec![1, 2], 0));
}

#[test]
fn t7_follows_each_message_and_not_the_last_acknowledgement() {
    let mut bench = Bench::in_service();
    for mark in 0..2 {
        bench.offer([mark]);
        bench.sent();
        bench.wait(ms(500));
    }
    bench.send(&[Empty(NONE, 0)]);
    bench.fails_after(ms(750), Reason::T7Expired);
    assert_eq!(bench.link.counters().failures_acknowledgement_delay, 1);
}

#[test]
fn a_backlog_beyond_the_window_waits_and_does_not_run_t7() {
    let mut bench = Bench::in_service();
    (0..1000).for_each(|_| bench.link.send(&[0; 992]).unwrap());
    for (count, last) in [(256, 255), (256, 511), (256, 767), (232, 999)] {
        assert_eq!(bench.sent().len(), count);
        bench.wait(ms(1000));
        bench.send(&[Empty(NONE, last)]);
    }
    assert_eq!((bench.events(), bench.link.occupancy()), (vec![], 0));
}

#[test]
fn two_abnormal_bsns_in_three_fail_the_link() {
    let (good, bad) = (Empty(NONE, NONE), Empty(NONE, 5));
    let mut bench = Bench::in_service();
    bench.send(&[bad, good, good, bad, good]);
    assert_eq!(bench.events(), []);
    bench.send(&[bad]);
    bench.has_failed(Reason::AbnormalBsn);
}

#[test]
fn busy_may_overtake_acknowledgements() {
    let mut bench = Bench::in_service();
    bench.offer(0..3);
    bench.sent();
    bench.send(&[Ls0(Busy, NONE, 2), Empty(NONE, 0), Empty(NONE, 1)]);
    assert_eq!((bench.events(), bench.link.take_trouble()), (vec![], None));
}

#[test]
fn figure_17_a_busy_far_end_is_sent_only_acknowledgements() {
    let mut bench = Bench::in_service();
    bench.offer([0]);
    bench.sent();
    bench.send(&[ls(Busy), Data(7, 0, NONE)]);
    bench.offer([1]);
    bench.expect(&[Empty(0, 0)]);
    bench.wait(ms(4000));
    bench.send(&[Ls0(BusyEnded, 0, NONE)]);
    bench.expect(&[Data(1, 1, 0)]);
    bench.fails_after(ms(1250), Reason::T7Expired);
}

#[test]
fn figure_18_t6_ends_a_long_busy_however_often_it_is_repeated() {
    for is_sent in [true, false] {
        let mut bench = Bench::in_service();
        bench.offer([0]);
        if is_sent {
            bench.sent();
        }
        bench.send(&[ls(Busy)]);
        bench.wait(ms(3000));
        bench.send(&[ls(Busy)]);
        bench.fails_after(ms(1500), Reason::T6Expired);
    }
}

#[test]
fn while_we_are_busy_we_send_and_hold_what_comes_unacknowledged() {
    let mut bench = Bench::in_service();
    bench.order(Order::Congestion);
    bench.send(&[Data(1, 0, NONE), Data(2, 1, NONE)]);
    bench.offer([9]);
    bench.expect(&[ls(Busy), Data(9, 0, NONE)]);
    assert_eq!(bench.received(), []);
    bench.order(Order::CongestionCeases);
    bench.expect(&[Ls0(BusyEnded, 0, NONE), Empty(0, 1)]);
    assert_eq!(bench.received(), [1, 2]);
}

#[test]
fn figure_21_retrieval_gives_what_the_far_end_lacks() {
    for (fsnc, expected) in [(Some(0), &[1, 2, 3][..]), (Some(2), &[3]), (None, &[3])] {
        let mut bench = failed_under_traffic();
        assert_eq!((bench.link.bsnt(), bench.received()), (0, vec![7]));
        for wrong in [NONE, 3, 1 << 24] {
            assert_eq!(
                retrieve(&mut bench, Some(wrong)),
                Err(RetrievalError::UnreasonableFsn(wrong))
            );
        }
        assert_eq!(retrieve(&mut bench, fsnc).unwrap(), expected);
        assert_eq!((bench.link.occupancy(), bench.link.occupancy_octets()), (0, 0));
    }
    assert_eq!(retrieve(&mut Bench::in_service(), None), Err(RetrievalError::NotOutOfService));
}

#[test]
fn what_cannot_be_sent_is_refused() {
    let mut bench = Bench::reaching(State::InService, Config { buffer: 1, ..Config::default() });
    assert_eq!(bench.link.send(&[0; 2]), Err(SendError::Length(2)));
    assert_eq!(bench.link.send(&[0; 4105]), Err(SendError::Length(4105)));
    assert_eq!(bench.link.send(&[0; 4104]), Ok(()));
    assert_eq!(bench.link.send(&[0; 3]), Err(SendError::Full));
    bench.order(Order::Stop);
    assert_eq!(bench.link.send(&[0; 3]), Err(SendError::NotInService));
    bench.order(Order::Start);
    assert_eq!(bench.link.counters().messages_flushed, 1);
}
