//! The example flows of Q.775.

use super::*;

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
fn clause_2_2_1_each_operation_has_its_own_time() {
    let mut pair = Pair::new();
    pair.nodes[A].bind(Time::ZERO, SSN, Some(Duration::from_secs(600)), &mut Log::default());
    let [short, long] = [2, 60].map(Duration::from_secs);
    let translation = Submitted { timeout: short, ..invoke(1) };
    let routine_test = Submitted { timeout: long, class: Class::FailureOnly, ..invoke(2) };
    pair.say(A, D1, begin(), &[translation, routine_test]);
    let told = [1, 1, 57, 1].map(|seconds| pair.wait(A, seconds));
    assert_eq!(told, ["", "L-CANCEL 1", "", "L-CANCEL 2"]);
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
fn clause_2_2_2_a_linked_operation_can_outlast_the_first() {
    let mut pair = offered_options();
    assert_eq!(pair.say(B, D2, Continue, &[result(1)]), "CONTINUE, RESULT-L 1");
    assert_eq!(pair.say(A, D1, End, &[result(2)]), "END, RESULT-L 2");
}

#[test]
fn table_4_a_reply_to_a_cancelled_operation_is_rejected() {
    let mut pair = started();
    pair.say(B, D2, Continue, &[part(1, false, P1)]);
    assert_eq!(pair.say(A, D1, Cancel(1), &[]), "");
    assert_eq!(pair.say(B, D2, Continue, &[part(1, false, P2)]), "CONTINUE, L-REJECT 1 Result 0");
}

#[test]
fn clause_2_3_3_to_reject_a_segment_with_any_code_ends_the_operation() {
    for (code, source) in [(0, "R"), (1, "R"), (2, "U")] {
        let mut pair = started();
        pair.say(B, D2, Continue, &[part(1, false, P1)]);
        let told = pair.say(A, D1, Continue, &[reject(1, ProblemType::Result, code)]);
        assert_eq!(told, format!("CONTINUE, {source}-REJECT 1 Result {code}"));
        let told = pair.say(B, D2, Continue, &[part(1, false, P2)]);
        assert_eq!(told, "CONTINUE, L-REJECT 1 Result 0");
    }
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
    let accepted = ["RESULT-NL 1 040101", "RESULT-NL 1 040102", "RESULT-L 1 040103"];
    for (early, late) in [(&[0, 1, 2][..], 2), (&[0, 2], 1)] {
        let mut pair = started();
        let parts = [part(1, false, P1), part(1, false, P2), part(1, true, P3)];
        let sent = parts.map(|part| pair.withhold(B, D2, Continue, &[part]));
        for &index in early {
            assert_eq!(pair.inject(A, &sent[index]), format!("CONTINUE, {}", accepted[index]));
        }
        assert_eq!(pair.inject(A, &sent[late]), "CONTINUE, L-REJECT 1 Result 0");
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

/// Q.774 3.2.1.3 too.
#[test]
fn clause_3_2_1_5_a_prearranged_end_discards_what_is_pending() {
    let mut pair = started();
    pair.say(B, D2, Continue, &[result(9)]);
    for (end, dialogue, component) in [(A, D1, invoke(2)), (B, D2, result(1))] {
        assert_eq!(pair.say(end, dialogue, PrearrangedEnd, &[component]), "");
    }
    assert_eq!(pair.open(), [0, 0]);
    assert_eq!(pair.nodes.each_ref().map(Node::deadline), [None, None]);
}

#[test]
fn clause_3_2_1_1_an_end_can_leave_operations_open_and_invoke_more() {
    let mut pair = offered_options();
    assert_eq!(pair.say(B, D2, End, &[invoke(3)]), "END, INVOKE 3");
    assert_eq!([pair.wait(A, 60), pair.wait(B, 0)], ["", ""]);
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
    assert_eq!((pair.say(B, D3, Abort(None), &[]), pair.open()), (String::new(), [0, 0]));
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

#[test]
fn clause_3_2_2_a_wrong_unidirectional_invoke_is_reported_by_the_user() {
    let mut pair = Pair::new();
    assert_eq!(pair.inject(B, &hex("61(6c(a1(020101)))")), "UNI, L-REJECT 1 General 1");
    assert!(pair.intercept(B).is_empty());
    let (back, mistyped) =
        (Primitive::Unidirectional(address(A)), reject(1, ProblemType::General, 1));
    let report = pair.withhold(B, D1, back, &[mistyped]);
    assert_eq!(report, hex("61(6c(a4(020101 800101)))"));
    assert_eq!(pair.inject(A, &report), "UNI, R-REJECT 1 General 1");
}

#[test]
fn clause_4_5_2_a_check_of_a_closed_user_group() {
    let (question, answer, barred) = ("30(81(3132) 82(03) 83(0313214365))", "30(82(03))", "87(35)");
    let (octets, code) = ([question, answer, barred].map(hex), Code::Local(1));
    let check = Component::Invoke { id: 1, linked: None, operation: code, parameter: &octets[0] };
    for (reply, fields, told) in [
        (
            Component::Result { id: 1, last: true, operation: Some(code), parameter: &octets[1] },
            format!("a2(020101 30(020101 {answer}))"),
            "END, RESULT-L 1 3003820103",
        ),
        (
            Component::Error { id: 1, code, parameter: &octets[2] },
            format!("a3(020101 020101 {barred})"),
            "END, U-ERROR 1",
        ),
    ] {
        let mut pair = Pair::new();
        let first = pair.withhold(A, D1, begin(), &[submit(check)]);
        assert_eq!(first, hex(&format!("62(48(000000a0) 6c(a1(020101 020101 {question})))")));
        pair.inject(B, &first);
        let last = pair.withhold(B, D2, End, &[submit(reply)]);
        assert_eq!(last, hex(&format!("64(49(000000a0) 6c({fields}))")));
        assert_eq!(pair.inject(A, &last), told);
    }
}
