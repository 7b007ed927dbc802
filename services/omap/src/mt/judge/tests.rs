use Reason::*;

use super::*;

fn seconds(count: f64) -> Option<ss7lab_proto::Duration> {
    Duration::from_secs_f64(count).try_into().ok()
}

/// A test that ran as asked, and then `change`.
fn judged(role: Role, change: impl FnOnce(&mut Evidence<'_>, &mut Counts)) -> (Verdict, String) {
    let mut counts = Counts { sent: 1000, received: 1000, ..Counts::default() };
    let mut evidence = Evidence {
        role,
        peer: 2,
        parameters: Parameters { rate: 100, duration_seconds: 10, ..Parameters::default() },
        accepted: true,
        refused: false,
        remedy: None,
        acknowledged: false,
        lab_stopping: false,
        pause_reason: "cut",
        reasons: vec![if role == Role::Generator { T2Expiry } else { PeerRequest }],
        report: Report { elapsed: seconds(10.0), ..Report::default() },
    };
    change(&mut evidence, &mut counts);
    evidence.report.counts = Some(counts);
    let judgement = judge(&evidence);
    (judgement.verdict, judgement.reasons.join("; "))
}

#[track_caller]
fn assert_inconclusive(role: Role, change: impl FnOnce(&mut Evidence<'_>, &mut Counts), why: &str) {
    assert_eq!(judged(role, change), (Verdict::Inconclusive, why.into()));
}

#[test]
fn a_test_that_ran_as_asked_passes() {
    let pass = (Verdict::Pass, String::new());
    assert_eq!(judged(Role::Turnaround, |_, _| ()), pass);
    for crossing in [PeerRequest, Congestion, GpcClash] {
        assert_eq!(judged(Role::Generator, |evidence, _| evidence.reasons.push(crossing)), pass);
    }
    assert_eq!(judged(Role::Generator, |_, counts| (counts.sent, counts.unsent) = (990, 10)), pass);
}

#[test]
fn any_fault_fails_even_a_test_that_was_cut_short() {
    type Field = fn(&mut Counts) -> &mut u64;
    let faults: [(Field, &str); 4] = [
        (|counts| &mut counts.lost, "lost"),
        (|counts| &mut counts.duplicated, "duplicated"),
        (|counts| &mut counts.missequenced, "missequenced"),
        (|counts| &mut counts.corrupted, "corrupted"),
    ];
    for (field, name) in faults {
        let judged = judged(Role::Generator, |evidence, counts| {
            *field(counts) = 1;
            evidence.reasons = vec![PeerRequest];
        });
        let reasons = format!("1 message {name}; cut short after 10.0 of 10 s: point 2 ended it");
        assert_eq!(judged, (Verdict::Fail, reasons));
    }
}

#[test]
fn no_ending_but_t2_lets_a_generator_pass() {
    for (reason, why) in [
        (ControlFunctionRequest, "it was stopped on request"),
        (Congestion, "the network reported congestion"),
        (Clash, "it clashed with a test that point 2 asked for"),
        (UserPartUnavailable, "the tester at point 2 is unavailable"),
        (MtpPause, "point 2 became unavailable: cut"),
    ] {
        let why = format!("cut short after 10.0 of 10 s: {why}");
        assert_inconclusive(Role::Generator, |evidence, _| evidence.reasons = vec![reason], &why);
    }
}

#[test]
fn a_doubt_makes_a_faultless_test_inconclusive() {
    let role = Role::Generator;
    let held = "held for 1.5 s while point 2 was unavailable: cut";
    assert_inconclusive(role, |evidence, _| evidence.report.held = seconds(1.5), held);
    let unanswered = "point 2 did not acknowledge the end of the test";
    assert_inconclusive(role, |evidence, _| evidence.reasons.push(T3Expiry), unanswered);
    let slow = "the rate of 100 a second was not reached: 989 of 1000 messages were sent";
    assert_inconclusive(role, |_, counts| (counts.sent, counts.unsent) = (989, 11), slow);
    let unread = "the lab itself could not take in or account for 1 message";
    assert_inconclusive(role, |_, counts| counts.unread = 1, unread);
    let overloaded = |evidence: &mut Evidence<'_>, counts: &mut Counts| {
        evidence.reasons.push(T3Expiry);
        counts.unsent = 1;
    };
    let ours = format!("{unanswered}, perhaps because we were overloaded");
    assert_inconclusive(role, overloaded, &ours);
    assert_inconclusive(role, |_, counts| *counts = Counts::default(), "no test traffic came");
    let refused = "the test did not start: point 2 refused it";
    assert_inconclusive(
        role,
        |evidence, _| (evidence.accepted, evidence.refused) = (false, true),
        refused,
    );
}

#[test]
fn a_turnaround_passes_only_if_the_generator_ended_it_on_time() {
    let role = Role::Turnaround;
    let early = "cut short after 4.0 of 10 s: point 2 ended it";
    assert_inconclusive(role, |evidence, _| evidence.report.elapsed = seconds(4.0), early);
    let never = "point 2 did not end its test, and T4 expired";
    assert_inconclusive(role, |evidence, _| evidence.reasons = vec![T4Expiry], never);
}
