//! The abnormal cases of Q.774, with a peer whose octets are written out.

use proptest::prelude::*;

use super::*;
use crate::Class::*;

fn continuing(components: &str) -> Vec<u8> {
    hex(&format!("65(48(000000b0) 49(000000a0) 6c({components}))"))
}

#[test]
fn table_4_wrong_components() {
    let both = SuccessOrFailure;
    // The class of operation 1, what comes, what the user is told, the fields of the reject that
    // is sent, and whether operation 1 goes on.
    for (class, components, told, reject, alive) in [
        (both, "a1(020101)", "L-REJECT 1 General 1", "020101 800101", true),
        (both, "a1(020102 800101 0205)", "L-REJECT 2 General 2", "020102 800102", true),
        (both, "a1 7f 020102", "L-REJECT 2 General 2", "020102 800102", true),
        (both, "a1(02020001 020107)", "L-REJECT - General 1", "0500 800101", true),
        (both, "a1(020102 020107 0400 0400)", "L-REJECT 2 General 1", "020102 800101", true),
        (both, "a1(020102 800109 020107)", "L-REJECT 2 Invoke 5", "020102 810105", true),
        (both, "a2(020101 0400)", "L-REJECT 1 General 1", "020101 800101", false),
        (both, "a7(020101 3005)", "L-REJECT 1 General 2", "020101 800102", false),
        (both, "a3(020101)", "L-REJECT 1 General 1", "020101 800101", false),
        (both, "a2(020109)", "L-REJECT 9 Result 0", "020109 820100", true),
        (both, "a7(020109)", "L-REJECT 9 Result 0", "020109 820100", true),
        (both, "a3(020109 020101)", "L-REJECT 9 Error 0", "020109 830100", true),
        (FailureOnly, "a2(020101)", "L-REJECT 1 Result 1", "020101 820101", false),
        (Nothing, "a7(020101)", "L-REJECT 1 Result 1", "020101 820101", false),
        (SuccessOnly, "a3(020101 020101)", "L-REJECT 1 Error 1", "020101 830101", false),
        (Nothing, "a3(020101 020101)", "L-REJECT 1 Error 1", "020101 830101", false),
        (both, "a4(020101)", "L-REJECT 1 General 1", "", true),
        (both, "a4(020101 8100)", "L-REJECT 1 General 1", "", false),
        (both, "a4(050101 800100)", "L-REJECT - General 1", "", true),
        (both, "a5(020101)", "L-REJECT 1 General 0", "020101 800100", true),
        (both, "a5(0400)", "L-REJECT - General 0", "0500 800100", true),
        // Nothing after a malformed component counts.
        (both, "a5(0400) a2(020101)", "L-REJECT - General 0", "0500 800100", true),
        // The remote end's columns.
        (both, "a4(020101 800101)", "R-REJECT 1 General 1", "", false),
        (Nothing, "a4(020101 810105)", "R-REJECT 1 Invoke 5", "", false),
        (both, "a4(020101 820100)", "R-REJECT 1 Result 0", "", true),
        (both, "a4(0500 800100)", "R-REJECT - General 0", "", true),
        // What each class does report.
        (FailureOnly, "a3(020101 020101)", "U-ERROR 1", "", false),
        (SuccessOnly, "a2(020101)", "RESULT-L 1", "", false),
    ] {
        let mut pair = Pair::active(class);
        assert_eq!(pair.inject(A, &continuing(components)), format!("CONTINUE, {told}"));
        assert!(pair.intercept(A).is_empty(), "a reject waits for the user's next message");
        assert_eq!(pair.ask(A, D1, Cancel(1), &[]).is_ok(), alive, "{components}");
        pair.ask(A, D1, End, &[]).unwrap();
        let portion = if reject.is_empty() { String::new() } else { format!("6c(a4({reject}))") };
        assert_eq!(
            pair.intercept(A),
            [hex(&format!("64(49(000000b0) {portion})"))],
            "{components}"
        );
    }
}

#[test]
fn a_general_problem_that_may_be_about_our_reply_ends_no_operation() {
    let mut pair = Pair::active(SuccessOrFailure);
    pair.say(B, D2, Continue, &[invoke(1)]);
    pair.say(A, D1, Continue, &[result(1)]);
    pair.inject(A, &continuing("a4(020101 800101)"));
    assert_eq!(pair.say(B, D2, End, &[result(1)]), "END, RESULT-L 1");
}

#[test]
fn table_6_wrong_transaction_portions() {
    // What comes, the cause of the abort sent to transaction 77, and what the user is told.
    for (message, cause, told) in [
        ("61(48(77) 6c(a1(020101 020107)))", None, ""),
        ("61()", None, ""),
        ("62(6c(a1(020101 020107)))", None, ""),
        ("62(48(0102030405))", None, ""),
        ("62(48())", None, ""),
        ("62(48(77) 49(000000a0))", Some(3), ""),
        ("62(48(77) 6c05)", Some(2), ""),
        ("62 80 48(77)", Some(2), ""),
        ("62(48(77)) 00", Some(2), ""),
        ("65(49(000000a0))", None, ""),
        ("65(48(77))", Some(3), ""),
        ("65(48(77) 49(000000a1))", Some(1), ""),
        ("65(48(77) 49(a0))", Some(1), ""),
        ("65(48(77) 49(000000a0) 6d())", Some(3), "P-ABORT 3"),
        ("65(49(000000a0) 48(77))", Some(3), "P-ABORT 3"),
        ("65(48(77) 49(000000a0) 6c05)", Some(2), "P-ABORT 2"),
        ("64()", None, ""),
        ("64(49(000000a1))", None, ""),
        ("67(49(000000a1) 4a0101)", None, ""),
        ("64(48(77) 49(000000a0))", None, "P-ABORT 3"),
        ("67(49(000000a0) 4a05)", None, "P-ABORT 2"),
        ("67(49(000000a0) 4a0101 6b())", None, "P-ABORT 3"),
        ("", None, ""),
        ("63(49(000000a0))", None, ""),
        ("63(48(77))", Some(0), ""),
        ("63(48(77) 49(000000a1))", Some(0), ""),
        ("66(48(77) 49(000000a0))", Some(0), "P-ABORT 0"),
    ] {
        let mut pair = Pair::active(SuccessOrFailure);
        assert_eq!(pair.inject(A, &hex(message)), told, "{message}");
        let abort = cause.map(|cause: u8| hex(&format!("67(49(77) 4a01{cause:02x})")));
        assert_eq!(pair.intercept(A), Vec::from_iter(abort), "{message}");
        assert_eq!(pair.open()[A], usize::from(told.is_empty()), "{message}");
        let counts = pair.nodes[A].counts();
        assert_eq!(counts[Counter::BadMessages] + counts[Counter::UnknownTransaction], 1);
    }
}

#[test]
fn a_continue_before_we_have_answered_is_out_of_place() {
    let mut pair = Pair::new();
    pair.say(A, D1, begin(), &[]);
    assert_eq!(pair.inject(B, &hex("65(48(000000a0) 49(000000b0))")), "P-ABORT 3");
    assert_eq!((pair.carry(B), pair.open()), ("P-ABORT 3 by peer".into(), [0, 0]));
}

#[test]
fn rejects_that_do_not_fit_wait_for_the_next_message() {
    let mut pair = Pair::active(SuccessOrFailure);
    pair.say(B, D2, Continue, &[invoke(1), result(9)]);
    let mut long = Vec::new();
    ber::write(&mut long, 0x04, &[0; 3100]);
    assert!(!pair.say(A, D1, Continue, &[part(1, true, &long)]).contains("REJECT"));
    assert_eq!(pair.say(A, D1, Continue, &[]), "CONTINUE, R-REJECT 9 Result 0");
    assert_eq!(pair.say(A, D1, Continue, &[]), "CONTINUE");
}

#[test]
fn stored_rejects_are_bounded_and_an_abort_discards_them() {
    let mut pair = Pair::active(SuccessOrFailure);
    pair.say(B, D2, Continue, &[result(9); 40]);
    assert_eq!(pair.say(A, D1, Continue, &[]).matches("R-REJECT").count(), 32);
    assert_eq!(pair.nodes[A].counts()[Counter::RejectsNotSent], 8);
    pair.say(B, D2, Continue, &[result(9)]);
    assert_eq!(pair.say(A, D1, Abort(None), &[]), "U-ABORT");
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Whatever the users and the network do, all that is sent is sound and both tables empty.
    #[test]
    fn any_course_of_events_ends_clean(
        steps in prop::collection::vec(
            (0..2usize, 0..9u8, 0..3i8, any::<(prop::sample::Index, u8)>()),
            0..60,
        ),
    ) {
        let mut pair = Pair::new();
        for (end, action, id, (place, octet)) in steps {
            let dialogue = [DialogueId(1 + id as u64), DialogueId(D2.0 + id as u64)][end];
            let mistyped = reject(id, ProblemType::Result, 2);
            let components = [invoke(id), result(id), linked(id, 1), mistyped];
            let components = &components[usize::from(octet % 4)..][..1];
            let primitive = [begin(), begin(), Continue, Continue, Continue, End, Cancel(id)];
            if let Some(&primitive) = primitive.get(usize::from(action)) {
                let _ = pair.ask(end, dialogue, primitive, components);
            }
            pair.wait(end, u64::from(action == 7) * 7);
            for mut message in pair.intercept(end) {
                let components = Message::decode(&message).unwrap().components;
                prop_assert!(Components::new(components).all(|component| component.is_ok()));
                if octet > 180 {
                    *place.get_mut(&mut message) ^= octet.wrapping_mul(37);
                }
                let unsent = std::mem::take(&mut pair.logs[1 - end].sent);
                pair.inject(1 - end, &message);
                pair.logs[1 - end].sent.extend(unsent);
            }
        }
        pair.wait(A, 60);
        pair.wait(B, 60);
        prop_assert_eq!(pair.open(), [0, 0]);
        prop_assert_eq!(pair.nodes.each_ref().map(Node::deadline), [None, None]);
    }
}
