//! The losses, duplicates and crossings that Q.775 tells of without a table.

use super::*;
use crate::Class::SuccessOrFailure;

#[test]
fn clause_2_4_1_only_the_last_segment_of_a_result_is_missed() {
    for (lost, told) in [(0, ""), (1, "L-CANCEL 1")] {
        let mut pair = Pair::active(SuccessOrFailure);
        let parts = [part(1, false, P1), part(1, true, P2)];
        let sent = parts.map(|part| pair.withhold(B, D2, Continue, &[part]));
        assert!(pair.inject(A, &sent[1 - lost]).starts_with("CONTINUE, RESULT"));
        assert_eq!(pair.wait(A, 10), told);
    }
}

#[test]
fn clause_2_4_1_a_lost_linked_operation_spares_the_first() {
    let mut pair = Pair::active(SuccessOrFailure);
    let brief = Submitted { timeout: Duration::from_secs(2), ..linked(2, 1) };
    pair.withhold(B, D2, Continue, &[brief]);
    assert_eq!([pair.wait(B, 2), pair.wait(A, 0)], ["L-CANCEL 2", ""]);
    assert_eq!(pair.say(B, D2, End, &[result(1)]), "END, RESULT-L 1");
}

#[test]
fn clause_2_4_1_a_lost_reject_leaves_the_operation_to_its_timer() {
    let mut pair = Pair::active(SuccessOrFailure);
    pair.withhold(B, D2, Continue, &[reject(1, ProblemType::Invoke, 1)]);
    assert_eq!(pair.wait(A, 10), "L-CANCEL 1");
}

#[test]
fn clause_3_2_1_3_ends_that_cross_deliver_nothing() {
    let mut pair = Pair::active(SuccessOrFailure);
    let from_a = pair.withhold(A, D1, End, &[invoke(2)]);
    let from_b = pair.withhold(B, D2, End, &[result(1)]);
    for (end, message) in [(B, from_a), (A, from_b)] {
        assert_eq!((pair.inject(end, &message), pair.intercept(end)), (String::new(), vec![]));
    }
}

#[test]
fn clause_3_2_1_4_after_a_lost_begin_nothing_can_be_sent() {
    let mut pair = Pair::new();
    pair.withhold(A, D1, begin(), &[]);
    assert_eq!(pair.ask(A, D1, Continue, &[]), Err(RequestError::Unanswered));
    assert_eq!((pair.wait(A, 60), pair.open()), ("P-ABORT Timeout".into(), [0, 0]));
}

#[test]
fn clause_3_2_1_4_a_lost_end_is_found_by_the_timers() {
    let mut pair = Pair::active(SuccessOrFailure);
    pair.withhold(B, D2, End, &[result(1)]);
    assert_eq!([pair.wait(A, 10), pair.wait(A, 50)], ["L-CANCEL 1", "P-ABORT Timeout"]);
    assert_eq!((pair.carry(A), pair.open()), (String::new(), [0, 0]));
}

#[test]
fn clause_3_2_1_4_a_continue_is_delivered_twice_and_an_end_once() {
    let mut pair = Pair::active(SuccessOrFailure);
    let next = pair.withhold(B, D2, Continue, &[part(1, false, P1)]);
    assert_eq!([(); 2].map(|()| pair.inject(A, &next)), ["CONTINUE, RESULT-NL 1 040101"; 2]);
    let last = pair.withhold(B, D2, End, &[part(1, true, P2)]);
    assert_eq!([(); 2].map(|()| pair.inject(A, &last)), ["END, RESULT-L 1 040102", ""]);
    assert!(pair.intercept(A).is_empty());
}

#[test]
fn clause_3_2_1_4_a_continue_that_the_end_overtook_is_aborted() {
    let mut pair = Pair::active(SuccessOrFailure);
    let next = pair.withhold(B, D2, Continue, &[part(1, false, P1)]);
    assert_eq!(pair.say(B, D2, End, &[part(1, true, P2)]), "END, RESULT-L 1 040102");
    assert_eq!(pair.inject(A, &next), "");
    assert_eq!(pair.intercept(A), [hex("67(49(000000b0) 4a0101)")]);
}
