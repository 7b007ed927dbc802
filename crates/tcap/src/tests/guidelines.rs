//! The example flows of Q.775.

use super::*;

const P1: &[u8] = &[0x04, 1, 1];
const P2: &[u8] = &[0x04, 1, 2];
const P3: &[u8] = &[0x04, 1, 3];

fn started() -> Pair {
    Pair::active(Class::SuccessOrFailure)
}

/// Example E2, as far as B's linked operation.
fn offered_options() -> Pair {
    let mut pair = Pair::new();
    assert_eq!(pair.say(A, D1, begin(), &[invoke(1)]), "BEGIN, INVOKE 1");
    assert_eq!(pair.say(B, D2, Continue, &[linked(2, 1)]), "CONTINUE, INVOKE 2 on 1");
    pair
}

#[test]
fn figure_1_the_timer_ends_every_class_and_is_reported_for_three() {
    use Class::*;
    for class in [SuccessOrFailure, FailureOnly, SuccessOnly, Nothing] {
        let mut pair = Pair::active(class);
        assert_eq!(pair.wait(A, 9), "");
        assert_eq!(pair.wait(A, 1), if class == Nothing { "" } else { "L-CANCEL 1" });
        assert_eq!(pair.ask(A, D1, Cancel(1), &[]), Err(RequestError::NoOperation(1)));
    }
}

#[test]
fn table_1_a_result_in_segments() {
    let mut pair = started();
    assert_eq!(pair.say(B, D2, Continue, &[part(1, false, P1)]), "CONTINUE, RESULT-NL 1 040101");
    assert_eq!(pair.say(B, D2, Continue, &[part(1, false, P2)]), "CONTINUE, RESULT-NL 1 040102");
    assert_eq!(pair.say(B, D2, Continue, &[part(1, true, P3)]), "CONTINUE, RESULT-L 1 040103");
    assert_eq!(pair.wait(A, 30), "");
}

#[test]
fn figure_2_a_segment_does_not_restart_the_timer() {
    let mut pair = started();
    pair.wait(A, 9);
    pair.say(B, D2, Continue, &[part(1, false, P1)]);
    assert_eq!(pair.wait(A, 1), "L-CANCEL 1");
}

#[test]
fn tables_2_3_and_12_a_linked_operation() {
    let mut pair = offered_options();
    assert_eq!(pair.say(A, D1, Continue, &[result(2)]), "CONTINUE, RESULT-L 2");
    assert_eq!(pair.say(B, D2, End, &[result(1)]), "END, RESULT-L 1");
    assert_eq!(pair.open(), [0, 0]);
    assert_eq!(pair.nodes.each_ref().map(Node::deadline), [None, None]);
}

#[test]
fn table_4_a_reply_to_a_cancelled_operation_is_rejected() {
    let mut pair = started();
    pair.say(B, D2, Continue, &[part(1, false, P1)]);
    assert_eq!(pair.say(A, D1, Cancel(1), &[]), "");
    assert_eq!(pair.say(B, D2, Continue, &[part(1, false, P2)]), "CONTINUE, L-REJECT 1 Result 0");
}

#[test]
fn table_5_to_reject_a_linked_operation_spares_the_first() {
    let mut pair = offered_options();
    let unexpected = reject(2, ProblemType::Invoke, 7);
    assert_eq!(pair.say(A, D1, Continue, &[unexpected]), "CONTINUE, U-REJECT 2 Invoke 7");
    assert_eq!(pair.say(B, D2, Continue, &[result(1)]), "CONTINUE, RESULT-L 1");
    assert_eq!(pair.wait(B, 30), "");
}

#[test]
fn table_6_a_lost_invoke() {
    let mut pair = Pair::new();
    pair.ask(A, D1, begin(), &[invoke(1)]).unwrap();
    assert_eq!(pair.wait(A, 10), "L-CANCEL 1");
}

#[test]
fn table_7_a_duplicated_invoke() {
    let mut pair = started();
    assert_eq!(
        pair.inject(B, &hex("65(48(000000a0) 49(000000b0) 6c(a1(020101 020107)))")),
        "CONTINUE, INVOKE 1"
    );
    for _ in 0..2 {
        assert_eq!(
            pair.say(B, D2, Continue, &[part(1, false, P1)]),
            "CONTINUE, RESULT-NL 1 040101"
        );
    }
    let mistyped = reject(1, ProblemType::Result, 2);
    assert_eq!(pair.say(A, D1, Continue, &[mistyped]), "CONTINUE, U-REJECT 1 Result 2");
    assert_eq!(pair.say(B, D2, Continue, &[part(1, false, P2)]), "CONTINUE, L-REJECT 1 Result 0");
    assert_eq!(pair.say(A, D1, Continue, &[]), "CONTINUE, R-REJECT 1 Result 0");
}

#[test]
fn tables_8_and_9_a_segment_after_the_last_is_rejected() {
    for late in [part(1, true, P3), part(1, false, P2)] {
        let mut pair = started();
        pair.say(B, D2, Continue, &[part(1, false, P1)]);
        assert_eq!(pair.say(B, D2, Continue, &[part(1, true, P3)]), "CONTINUE, RESULT-L 1 040103");
        assert_eq!(pair.say(B, D2, Continue, &[late]), "CONTINUE, L-REJECT 1 Result 0");
        assert_eq!(pair.say(A, D1, End, &[]), "END, R-REJECT 1 Result 0");
    }
}

#[test]
fn table_10_a_new_invoke_after_a_timeout_and_a_late_result_rejected() {
    let mut pair = started();
    assert_eq!(pair.wait(A, 10), "L-CANCEL 1");
    assert_eq!(pair.say(A, D1, Continue, &[invoke(2)]), "CONTINUE, INVOKE 2");
    let told = pair.say(B, D2, Continue, &[result(1), result(2)]);
    assert_eq!(told, "CONTINUE, L-REJECT 1 Result 0, RESULT-L 2");
    assert_eq!(pair.say(A, D1, End, &[]), "END, R-REJECT 1 Result 0");
}

#[test]
fn table_11_components_share_a_message_in_order() {
    let mut pair = Pair::new();
    pair.say(A, D1, begin(), &[invoke(1)]);
    let told = pair.say(B, D2, Continue, &[linked(2, 1), result(1)]);
    assert_eq!(told, "CONTINUE, INVOKE 2 on 1, RESULT-L 1");
    assert_eq!(pair.say(B, D2, Continue, &[linked(3, 1)]), "CONTINUE, L-REJECT 3 Invoke 5");
}

#[test]
fn table_13_a_prearranged_end_is_local() {
    let (mut pair, second) = (Pair::new(), DialogueId(3));
    pair.say(A, D1, begin(), &[invoke(1)]);
    pair.say(A, second, begin(), &[invoke(1)]);
    assert_eq!(pair.say(B, D2, Continue, &[result(1)]), "CONTINUE, RESULT-L 1");
    assert_eq!(pair.logs[A].dialogue, D1);
    pair.ask(B, D3, PrearrangedEnd, &[]).unwrap();
    pair.ask(A, second, PrearrangedEnd, &[]).unwrap();
    assert!(pair.logs.iter().all(|log| log.sent.is_empty()));
    assert_eq!((pair.open(), pair.wait(A, 30)), ([1, 1], String::new()));
}

#[test]
fn table_14_a_basic_end_delivers_its_components() {
    let mut pair = started();
    let told = pair.say(B, D2, End, &[part(1, false, P1), part(1, false, P2), part(1, true, P3)]);
    assert_eq!(told, "END, RESULT-NL 1 040101, RESULT-NL 1 040102, RESULT-L 1 040103");
    assert_eq!(pair.open(), [0, 0]);
}

#[test]
fn table_15_a_user_aborts_with_a_cause() {
    let mut pair = offered_options();
    let details = Details { context: None, information: P1 };
    let abort = Request { dialogue: D1, primitive: Abort(None), details, ..Request::default() };
    pair.request(A, abort).unwrap();
    let sent = pair.intercept(A);
    assert_eq!(sent, [hex("67(49(000000b0) 6b(040101))")]);
    assert_eq!((pair.inject(B, &sent[0]), pair.open()), ("U-ABORT 040101".into(), [0, 0]));
}

/// The table has the abort reach D3, but Q.774 3.3.3.2.2 keeps the first originating ID.
#[test]
fn table_16_a_duplicated_begin() {
    let mut pair = Pair::new();
    pair.ask(A, D1, begin(), &[invoke(1)]).unwrap();
    let first = pair.intercept(A).remove(0);
    assert_eq!([pair.inject(B, &first), pair.inject(B, &first)], ["BEGIN, INVOKE 1"; 2]);
    for dialogue in [D2, D3] {
        assert_eq!(pair.say(B, dialogue, Continue, &[linked(2, 1)]), "CONTINUE, INVOKE 2 on 1");
    }
    assert_eq!((pair.say(A, D1, Abort(None), &[]), pair.logs[B].dialogue), ("U-ABORT".into(), D2));
    assert_eq!((pair.wait(B, 10), pair.logs[B].dialogue), ("L-CANCEL 2".into(), D3));
}

#[test]
fn table_17_a_corrupted_message_aborts_both_ends() {
    let mut pair = Pair::new();
    pair.say(A, D1, begin(), &[invoke(1)]);
    pair.ask(B, D2, Continue, &[linked(2, 1)]).unwrap();
    let mut corrupted = pair.intercept(B).remove(0);
    corrupted[1] += 1;
    assert_eq!(pair.inject(A, &corrupted), "P-ABORT 2");
    assert_eq!((pair.carry(A), pair.open()), ("P-ABORT 2 by peer".into(), [0, 0]));
}

#[test]
fn clause_3_2_2_a_unidirectional_message_opens_nothing() {
    let (mut pair, uni) = (Pair::new(), Primitive::Unidirectional(address(B)));
    let warning = Submitted { class: Class::Nothing, ..invoke(1) };
    assert_eq!((pair.say(A, D1, uni, &[warning]), pair.open()), ("UNI, INVOKE 1".into(), [0, 0]));
    let (back, unknown) =
        (Primitive::Unidirectional(address(A)), reject(1, ProblemType::Invoke, 1));
    assert_eq!(pair.say(B, D1, back, &[unknown]), "UNI, U-REJECT 1 Invoke 1");
    for wrong in [&[invoke(1)][..], &[result(1)], &[]] {
        assert_eq!(pair.ask(A, D1, uni, wrong), Err(RequestError::NotUnidirectional));
    }
}
