//! The dialogue portion, timers, limits, and what SCCP does for a dialogue.

use ss7lab_sccp::Quality;

use super::*;

const CONTEXT: &str = "a1(06(04000001000103))";
const MAP: &str = "0.4.0.0.1.0.1.3";

fn portion(pdu: &str) -> String {
    format!("6b(28(06(00118605010101) a0({pdu})))")
}

fn response(result: u8, diagnostic: &str) -> String {
    portion(&format!("61(80020780 {CONTEXT} a2(02010{result}) a3({diagnostic}))"))
}

/// A has proposed a context, and B has yet to answer.
fn proposed() -> Pair {
    let (mut pair, mut buffer) = (Pair::new(), Vec::new());
    let context = Oid::parse(MAP, &mut buffer).ok();
    let details = Details { context, information: &[0x28, 0] };
    pair.request(A, Request { dialogue: D1, primitive: begin(), details, ..Request::default() })
        .unwrap();
    let request = portion(&format!("60(80020780 {CONTEXT} be(2800))"));
    let sent = pair.intercept(A);
    assert_eq!(sent, [hex(&format!("62(48(000000a0) {request})"))]);
    assert_eq!(pair.inject(B, &sent[0]), format!("BEGIN {MAP} 2800"));
    pair
}

#[test]
fn each_first_answer_to_a_context_has_its_dialogue_pdu() {
    let accepted = response(0, "a1(020100)");
    for (primitive, message, told) in [
        (Continue, format!("65(48(000000b0) 49(000000a0) {accepted})"), format!("CONTINUE {MAP}")),
        (End, format!("64(49(000000a0) {accepted})"), format!("END {MAP}")),
        (Abort(None), format!("67(49(000000a0) {})", portion("64(800100)")), "U-ABORT".into()),
        (
            Abort(Some(Refusal::ContextNotSupported)),
            format!("67(49(000000a0) {})", response(1, "a1(020102)")),
            format!("ContextNotSupported {MAP}"),
        ),
        (
            Abort(Some(Refusal::NoReasonGiven)),
            format!("67(49(000000a0) {})", response(1, "a1(020101)")),
            format!("NoReasonGiven {MAP}"),
        ),
    ] {
        let mut pair = proposed();
        pair.ask(B, D2, primitive, &[]).unwrap();
        assert_eq!(pair.intercept(B), [hex(&message)]);
        assert_eq!(pair.inject(A, &hex(&message)), told);
    }
}

#[test]
fn later_messages_carry_only_the_user_s_information() {
    let mut pair = proposed();
    pair.say(B, D2, Continue, &[]);
    assert_eq!(pair.say(B, D2, Continue, &[]), "CONTINUE");
    let details = Details { context: None, information: &hex("28(06(2a03))") };
    pair.request(A, Request { dialogue: D1, primitive: End, details, ..Request::default() })
        .unwrap();
    assert_eq!(pair.carry(A), "END 280406022a03");
}

#[test]
fn a_proposal_may_lack_its_version_but_not_be_wrong() {
    let abnormal = portion("64(800101)");
    for (pdu, answer) in [
        (format!("60({CONTEXT})"), None),
        (format!("60(80020640 {CONTEXT})"), Some(response(1, "a2(020102)"))),
        ("60(80020780)".into(), Some(abnormal.clone())),
        ("64(800100)".into(), Some(abnormal)),
    ] {
        let mut pair = Pair::new();
        let told = pair.inject(B, &hex(&format!("62(48(77) {})", portion(&pdu))));
        assert_eq!(told, if answer.is_none() { format!("BEGIN {MAP}") } else { String::new() });
        let abort = answer.map(|portion| hex(&format!("67(49(77) {portion})")));
        assert_eq!(pair.intercept(B), Vec::from_iter(abort));
    }
}

#[test]
fn a_wrong_answer_to_a_proposal_aborts_the_dialogue() {
    let here = "P-ABORT AbnormalDialogue { by_peer: false }";
    let abort = |portion| format!("67(49(000000a0) {portion})");
    for (message, told, aborts) in [
        ("65(48(77) 49(000000a0) 6c(a1(020101 020107)))".into(), here, true),
        (format!("65(48(77) 49(000000a0) {})", response(1, "a1(020101)")), here, true),
        ("64(49(000000a0))".into(), here, false),
        (abort(response(0, "a1(020100)")), here, false),
        (abort(response(1, "a2(020102)")), "P-ABORT NoCommonDialoguePortion", false),
        (abort(portion("64(800101)")), "P-ABORT AbnormalDialogue { by_peer: true }", false),
        (abort("4a0103".into()), "P-ABORT 3 by peer", false),
    ] {
        let mut pair = proposed();
        assert_eq!((pair.inject(A, &hex(&message)), pair.open()[A]), (told.into(), 0));
        let sent = aborts.then(|| hex(&format!("67(49(77) {})", portion("64(800101)"))));
        assert_eq!(pair.intercept(A), Vec::from_iter(sent));
    }
}

#[test]
fn a_silent_dialogue_is_aborted_at_both_ends() {
    let mut pair = Pair::active(Class::Nothing);
    pair.wait(A, 59);
    pair.say(B, D2, Continue, &[]);
    assert_eq!((pair.wait(A, 59), pair.wait(A, 1)), (String::new(), "P-ABORT Timeout".into()));
    assert_eq!((pair.carry(A), pair.open()), ("P-ABORT 4 by peer".into(), [0, 0]));
}

#[test]
fn an_unanswered_begin_times_out_by_its_user_s_timer_and_sends_nothing() {
    let mut pair = Pair::new();
    pair.nodes[A].bind(Time::ZERO, SSN, Some(Duration::from_secs(3)), &mut Log::default());
    pair.say(A, D1, begin(), &[]);
    assert_eq!((pair.wait(A, 3), pair.intercept(A)), ("P-ABORT Timeout".into(), vec![]));
    assert_eq!(pair.say(B, D2, Continue, &[]), "");
    assert_eq!((pair.carry(A), pair.open()), ("P-ABORT 1 by peer".into(), [0, 0]));
}

#[test]
fn a_result_can_be_rejected_until_the_reject_timer_expires() {
    for (seconds, outcome) in [(1, Ok(())), (2, Err(RequestError::NoOperation(1)))] {
        let mut pair = Pair::active(Class::SuccessOrFailure);
        pair.say(B, D2, Continue, &[result(1)]);
        assert_eq!(pair.wait(A, seconds), "");
        assert_eq!(pair.ask(A, D1, Continue, &[reject(1, ProblemType::Result, 2)]), outcome);
    }
}

#[test]
fn a_reject_of_a_result_never_ends_the_next_operation_of_that_id() {
    let mut pair = Pair::active(Class::SuccessOrFailure);
    pair.say(B, D2, Continue, &[result(1)]);
    let mistyped = reject(1, ProblemType::Result, 2);
    let too_late = pair.ask(A, D1, Continue, &[invoke(1), mistyped]);
    assert_eq!(too_late, Err(RequestError::NoOperation(1)));
    let told = pair.say(A, D1, Continue, &[mistyped, invoke(1)]);
    assert_eq!(told, "CONTINUE, U-REJECT 1 Result 2, INVOKE 1");
    assert_eq!(pair.wait(A, 10), "L-CANCEL 1");
}

#[test]
fn a_refused_request_has_no_effect() {
    use RequestError::*;
    let mut pair = Pair::active(Class::SuccessOrFailure);
    let (waiting, free) = (DialogueId(2), DialogueId(3));
    pair.say(A, waiting, begin(), &[]);
    let bare = submit(Component::Result { id: 1, last: true, operation: None, parameter: &[5, 0] });
    for (dialogue, primitive, components, error) in [
        (D1, begin(), &[][..], UnusableId),
        (D2, begin(), &[], UnusableId),
        (free, Continue, &[], NoDialogue),
        (DialogueId(1 << 32 | 0xa0), Continue, &[], NoDialogue),
        (free, begin(), &[invoke(1), invoke(1)], InvokeIdInUse(1)),
        (waiting, Continue, &[], Unanswered),
        (waiting, End, &[invoke(1)], Unanswered),
        (D1, Continue, &[invoke(2), invoke(1)], InvokeIdInUse(1)),
        (D1, End, &[bare], NoOperationCode),
        (D1, End, &[part(1, true, &[0; 4000])], TooLong(4028)),
        (D1, Abort(Some(Refusal::NoReasonGiven)), &[], NotFirstAnswer),
    ] {
        assert_eq!(pair.ask(A, dialogue, primitive, components), Err(error));
        assert_eq!((pair.intercept(A), pair.open()[A]), (vec![], 2));
    }
    assert_eq!(pair.say(A, D1, Continue, &[invoke(2)]), "CONTINUE, INVOKE 2");
}

#[test]
fn past_a_limit_a_begin_is_refused() {
    let mut pair = Pair::new();
    pair.logs[B].busy = true;
    assert_eq!(
        (pair.say(A, D1, begin(), &[]), pair.carry(B)),
        (String::new(), "P-ABORT 4 by peer".into())
    );
    pair.logs[B].busy = false;
    for id in 1..=3 {
        pair.say(A, DialogueId(id), begin(), &[]);
    }
    assert_eq!(pair.ask(A, DialogueId(4), begin(), &[]), Err(RequestError::Full(3)));
    assert_eq!(pair.inject(B, &hex("62(48(77))")), "");
    assert_eq!(pair.intercept(B), [hex("67(49(77) 4a0104)")]);
}

#[test]
fn a_user_that_goes_away_has_its_dialogues_aborted() {
    let mut pair = Pair::active(Class::SuccessOrFailure);
    pair.nodes[B].unbind(pair.now, SSN, &mut pair.logs[B]);
    assert_eq!((pair.carry(B), pair.open()), ("U-ABORT".into(), [0, 0]));
}

#[test]
fn a_returned_begin_is_a_notice_for_its_dialogue_even_in_segments() {
    let mut pair = Pair::new();
    let quality = Some(Quality { return_on_error: true, ..Quality::default() });
    let primitive = Primitive::Begin(Address { ssn: Some(99), ..address(B) });
    let components = &[part(1, true, &[0; 600])];
    pair.request(A, Request { dialogue: D1, primitive, quality, components, ..Request::default() })
        .unwrap();
    pair.carry(A);
    assert_eq!((pair.carry(B), pair.logs[A].dialogue), ("NOTICE unequipped user".into(), D1));
}

#[test]
fn a_notice_finds_the_user_that_called_from_another_subsystem() {
    let mut pair = Pair::new();
    let calling = Some(Address { ssn: Some(8), ..address(A) });
    let primitive = Primitive::Begin(address(9));
    pair.request(A, Request { dialogue: D1, primitive, calling, ..Request::default() }).unwrap();
    assert_eq!(pair.told(A), "NOTICE MTP failure");
    assert_eq!((pair.logs[A].ssn, pair.logs[A].dialogue), (SSN, D1));
}

#[test]
fn a_dialogue_keeps_its_class_and_sls_in_both_directions() {
    let mut pair = Pair::new();
    let quality = Some(Quality { in_sequence: true, ..Quality::default() });
    let request =
        Request { dialogue: D1, primitive: begin(), quality, sls: Some(9), ..Request::default() };
    pair.request(A, request).unwrap();
    for (end, dialogue) in [(B, D2), (A, D1)] {
        pair.carry(1 - end);
        pair.ask(end, dialogue, Continue, &[]).unwrap();
        let (sls, octets) = &pair.logs[end].sent[0];
        assert_eq!((*sls, octets[1]), (9, 0x01));
    }
}

#[test]
fn the_first_answer_can_move_the_dialogue_to_another_address() {
    let mut pair = Pair::new();
    pair.say(A, D1, begin(), &[]);
    let moved = Address { ssn: Some(8), ..address(B) };
    pair.request(B, Request { dialogue: D2, calling: Some(moved), ..Request::default() }).unwrap();
    pair.carry(B);
    pair.ask(A, D1, End, &[]).unwrap();
    assert_eq!(pair.logs[A].sent[0].1[5..10], hex("04 43020008"));
}

#[test]
fn a_dialogue_can_stay_within_its_point() {
    let mut pair = Pair::new();
    pair.ask(A, D1, Primitive::Begin(address(A)), &[invoke(1)]).unwrap();
    pair.ask(A, pair.logs[A].dialogue, End, &[result(1)]).unwrap();
    assert_eq!((pair.told(A), pair.open()), ("BEGIN, INVOKE 1, END, RESULT-L 1".into(), [0, 0]));
}
