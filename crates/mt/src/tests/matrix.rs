//! Table 2, cell by cell. A cell reads "messages sent | told to the control function | next
//! state", and "-" is a cell in which nothing happens.

use super::*;
use crate::matrix::State::{self, *};
use crate::step::Timer::{self, *};
use CongestionResponse::{Continue, Terminate};

const STATES: [State; 8] =
    [Idle, AwaitSetup, Generating, GenStopping, GenHeld, WaitCf, Turnaround, TurnaroundStopping];

const fn request(congestion: CongestionResponse) -> Pdu<'static> {
    Pdu::Request { congestion, duration_seconds: 10 }
}

/// The stopping states are reached by the control function's request.
fn rig_in(state: State, congestion: CongestionResponse) -> Rig {
    let mut rig = Rig::new();
    let parameters = Parameters { congestion, ..PARAMETERS };
    match state {
        Idle => {}
        AwaitSetup => rig.request(PEER, parameters),
        Generating | GenStopping | GenHeld => rig = Rig::generating(parameters),
        WaitCf | Turnaround | TurnaroundStopping => rig.pdu(request(congestion)),
    }
    if matches!(state, Turnaround | TurnaroundStopping) {
        rig.accept(congestion);
    }
    match state {
        GenStopping | TurnaroundStopping => rig.terminate(),
        GenHeld => rig.mtp(MtpEvent::Pause),
        _ => {}
    }
    assert_eq!(state_of(&rig), state);
    rig.out = Output::default();
    rig
}

/// Also checks the table's "timers running" row.
fn state_of(rig: &Rig) -> State {
    let Some(test) = rig.tester.test(PEER) else { return Idle };
    let running: Vec<_> =
        [T1, T2, T3, T4].into_iter().filter(|&timer| test.timers.is_running(timer)).collect();
    let expected: &[Timer] = match test.state {
        Idle | WaitCf => &[],
        AwaitSetup => &[T1],
        Generating | GenHeld => &[T2],
        GenStopping | TurnaroundStopping => &[T3],
        Turnaround => &[T4],
    };
    assert_eq!(running, expected, "timers in {:?}", test.state);
    test.state
}

/// Does `event`, and describes what followed.
fn cell(rig: &mut Rig, event: impl FnOnce(&mut Rig)) -> String {
    let before = state_of(rig);
    rig.out = Output::default();
    event(rig);
    let names = rig.out.sent.iter().map(|(dpc, sls, message)| {
        assert_eq!((*dpc, *sls), (PEER, 5));
        let pdu = format!("{:?}", Pdu::decode(message).unwrap().1);
        pdu.split(' ').next().unwrap().to_uppercase().replace("TERMINATION", "TERM-")
    });
    let (sent, told) = (names.collect::<Vec<_>>().join(" "), rig.out.told.join(" "));
    match state_of(rig) {
        after if after == before && sent.is_empty() && told.is_empty() => "-".into(),
        after => format!("{sent} | {told} | {after:?}").trim().replace("  ", " "),
    }
}

#[track_caller]
fn row_with(congestion: CongestionResponse, event: impl Fn(&mut Rig), cells: [&str; 8]) {
    for (state, expected) in STATES.into_iter().zip(cells) {
        assert_eq!(cell(&mut rig_in(state, congestion), &event), expected, "in {state:?}");
    }
}

#[track_caller]
fn row(event: impl Fn(&mut Rig), cells: [&str; 8]) {
    row_with(Terminate, event, cells);
}

#[test]
fn test_request_from_the_control_function() {
    row(
        |rig| rig.request(PEER, PARAMETERS),
        [
            "REQUEST | | AwaitSetup",
            "| Refusal(Clash) | AwaitSetup",
            "| Refusal(Clash) | Generating",
            "| Refusal(Clash) | GenStopping",
            "| Refusal(Clash) | GenHeld",
            "| Refusal(Clash) | WaitCf",
            "| Refusal(Clash) | Turnaround",
            "| Refusal(Clash) | TurnaroundStopping",
        ],
    );
}

#[test]
fn test_acceptance_from_the_control_function() {
    let refused = STATES.map(|state| format!("| Refusal(NotRequested) | {state:?}"));
    let mut cells = refused.each_ref().map(String::as_str);
    cells[5] = "ACCEPTANCE | | Turnaround";
    row(|rig| rig.accept(Terminate), cells);
}

#[test]
fn test_refusal_from_the_control_function() {
    row(
        |rig| rig.tester.refuse(rig.now, PEER, &mut rig.out),
        ["-", "-", "-", "-", "-", "REFUSAL | | Idle", "-", "-"],
    );
}

#[test]
fn test_termination_request_from_the_control_function() {
    row(
        Rig::terminate,
        [
            "-",
            "TERM-REQUEST | | GenStopping",
            "TERM-REQUEST | | GenStopping",
            "-",
            "| Pause ack[CfRequest, MtpPause] | Idle",
            "-",
            "TERM-REQUEST | | TurnaroundStopping",
            "-",
        ],
    );
}

#[test]
fn test_termination_acknowledgement_message() {
    let ended = "| ack[CfRequest] | Idle";
    row(|rig| rig.pdu(Pdu::TerminationAck), ["-", "-", "-", ended, "-", "-", "-", ended]);
}

#[test]
fn test_request_message() {
    row(
        |rig| rig.pdu(request(Terminate)),
        [
            "| Request | WaitCf",
            "REFUSAL | end[Clash] | Idle",
            "REFUSAL TERM-REQUEST | | GenStopping",
            "REFUSAL | | GenStopping",
            "-",
            "REFUSAL | end[GpcClash] | Idle",
            "REFUSAL TERM-REQUEST | | TurnaroundStopping",
            "REFUSAL TERM-REQUEST | | TurnaroundStopping",
        ],
    );
}

#[test]
fn test_acceptance_message() {
    let accepted = "| Acceptance(Terminate) | Generating";
    row(
        |rig| rig.pdu(Pdu::Acceptance { congestion: Continue }),
        ["TERM-REQUEST | | Idle", accepted, "-", "-", "-", "-", "-", "-"],
    );
}

#[test]
fn test_refusal_message() {
    let refused = "| Refusal(ByPeer) end[PeerRequest] | Idle";
    row(|rig| rig.pdu(Pdu::Refusal), ["-", refused, "-", "-", "-", "-", "-", "-"]);
}

#[test]
fn test_termination_request_message() {
    let (ended, both) =
        ("TERM-ACK | end[PeerRequest] | Idle", "TERM-ACK | end[CfRequest, PeerRequest] | Idle");
    row(
        |rig| rig.pdu(Pdu::TerminationRequest),
        ["TERM-ACK | | Idle", ended, ended, both, "-", ended, ended, both],
    );
}

#[test]
fn test_traffic_message_with_the_expected_number() {
    row(
        |rig| rig.pdu(Pdu::Traffic { serial: 1, information: b"not ours" }),
        [
            "TERM-REQUEST | TrafficWhenIdle | Idle",
            "-",
            "| 1 damaged | Generating",
            "| 1 damaged | GenStopping",
            "-",
            "-",
            "TRAFFIC | | Turnaround",
            "TRAFFIC | | TurnaroundStopping",
        ],
    );
}

#[test]
fn test_traffic_messages_out_of_sequence() {
    let traffic = |serial| Pdu::Traffic { serial, information: &[] };
    row(
        |rig| [3, 2].into_iter().for_each(|serial| rig.pdu(traffic(serial))),
        [
            "TERM-REQUEST TERM-REQUEST | TrafficWhenIdle TrafficWhenIdle | Idle",
            "-",
            "| 3 for 1 2 for 4 | Generating",
            "| 3 for 1 2 for 4 | GenStopping",
            "-",
            "-",
            "TRAFFIC TRAFFIC | 3 for 1 2 for 4 | Turnaround",
            "TRAFFIC TRAFFIC | 3 for 1 2 for 4 | TurnaroundStopping",
        ],
    );
}

#[test]
fn mtp_pause() {
    let stopped = "| end[CfRequest, MtpPause] | Idle";
    row(
        |rig| rig.mtp(MtpEvent::Pause),
        [
            "-",
            "| Pause end[MtpPause] | Idle",
            "| Pause | GenHeld",
            stopped,
            "-",
            "| Pause | Idle",
            "| Pause | Turnaround",
            stopped,
        ],
    );
}

#[test]
fn mtp_resume() {
    row(
        |rig| rig.mtp(MtpEvent::Resume),
        ["-", "-", "-", "-", "| Resume | Generating", "-", "| Resume | Turnaround", "-"],
    );
}

#[test]
fn congestion_when_the_response_is_to_terminate() {
    row(
        |rig| rig.mtp(MtpEvent::Congestion),
        [
            "-",
            "TERM-REQUEST | | GenStopping",
            "TERM-REQUEST | | GenStopping",
            "-",
            "-",
            "REFUSAL | Congestion | Idle",
            "TERM-REQUEST | | TurnaroundStopping",
            "-",
        ],
    );
}

#[test]
fn congestion_when_the_response_is_to_continue() {
    row_with(
        Continue,
        |rig| rig.mtp(MtpEvent::Congestion),
        [
            "-",
            "| Congestion | AwaitSetup",
            "| Congestion | Generating",
            "-",
            "-",
            "| Congestion | WaitCf",
            "| Congestion | Turnaround",
            "-",
        ],
    );
}

#[test]
fn user_part_unavailable() {
    let (ended, both) =
        ("| end[UserUnavailable] | Idle", "| end[CfRequest, UserUnavailable] | Idle");
    row(
        |rig| rig.mtp(MtpEvent::UserUnavailable),
        ["-", ended, ended, both, "-", "| UserUnavailable | Idle", ended, both],
    );
}

/// The rows for T1 to T4: in each state only its own timer expires, and exactly on time.
#[test]
fn timer_expiry() {
    for (state, after, expected) in [
        (Idle, 1_000_000, "-"),
        (AwaitSetup, 4000, "| end[T1Expiry] | Idle"),
        (Generating, 10_000, "TERM-REQUEST | | GenStopping"),
        (GenStopping, 6000, "| end[CfRequest, T3Expiry] | Idle"),
        (GenHeld, 10_000, "| ack[MtpPause, T2Expiry] | Idle"),
        (WaitCf, 1_000_000, "-"),
        (Turnaround, 15_000, "TERM-REQUEST | | TurnaroundStopping"),
        (TurnaroundStopping, 6000, "| end[CfRequest, T3Expiry] | Idle"),
    ] {
        let mut rig = rig_in(state, Terminate);
        rig.may_generate = false;
        assert_eq!(cell(&mut rig, |rig| rig.advance(millis(after - 1))), "-", "in {state:?}");
        assert_eq!(cell(&mut rig, |rig| rig.advance(millis(1))), expected, "in {state:?}");
    }
}

#[test]
fn tt_expiry() {
    let sent = "TRAFFIC TRAFFIC | | Generating";
    row(|rig| rig.advance(millis(100)), ["-", "-", sent, "-", "-", "-", "-", "-"]);
}

/// The cells that set or add a reason, which shows only when the test ends.
#[test]
fn reasons_are_kept_for_the_result() {
    let congestion: fn(&mut Rig) = |rig| rig.mtp(MtpEvent::Congestion);
    let their_request: fn(&mut Rig) = |rig| rig.pdu(request(Terminate));
    let our_request: fn(&mut Rig) = |rig| rig.request(PEER, PARAMETERS);
    for (state, event, reasons) in [
        (AwaitSetup, congestion, "Congestion"),
        (AwaitSetup, Rig::terminate, "CfRequest"),
        (Generating, congestion, "Congestion"),
        (Generating, their_request, "Clash"),
        (Generating, |rig| rig.advance(millis(10_000)), "T2Expiry"),
        (GenStopping, congestion, "CfRequest, Congestion"),
        (GenStopping, their_request, "CfRequest, Clash"),
        (GenStopping, our_request, "CfRequest, GpcClash"),
        (Turnaround, congestion, "Congestion"),
        (Turnaround, their_request, "GpcClash"),
        (Turnaround, |rig| rig.advance(millis(15_000)), "T4Expiry"),
        (TurnaroundStopping, congestion, "CfRequest, Congestion"),
        (TurnaroundStopping, their_request, "CfRequest, GpcClash"),
        (TurnaroundStopping, our_request, "CfRequest, Clash"),
    ] {
        let mut rig = rig_in(state, Terminate);
        event(&mut rig);
        rig.finish();
        assert_eq!(rig.out.told.last(), Some(&format!("ack[{reasons}]")), "from {state:?}");
    }
}

#[test]
fn a_paused_turnaround_ends_without_a_message_until_it_is_resumed() {
    let t4: fn(&mut Rig) = |rig| rig.advance(millis(15_000));
    for (event, result) in [
        (t4, "| end[MtpPause, T4Expiry] | Idle"),
        (Rig::terminate, "| end[CfRequest, MtpPause] | Idle"),
    ] {
        let mut rig = rig_in(Turnaround, Terminate);
        rig.mtp(MtpEvent::Pause);
        assert_eq!(cell(&mut rig, event), result);

        let mut rig = rig_in(Turnaround, Terminate);
        rig.mtp(MtpEvent::Pause);
        rig.mtp(MtpEvent::Resume);
        assert_eq!(cell(&mut rig, event), "TERM-REQUEST | | TurnaroundStopping");
        rig.finish();
        assert!(!rig.out.told[0].contains("MtpPause"));
    }
}

#[test]
fn a_test_continues_through_congestion_only_if_both_ends_ask_to() {
    for (first, second) in
        [(Continue, Continue), (Continue, Terminate), (Terminate, Continue), (Terminate, Terminate)]
    {
        let mut generator = rig_in(AwaitSetup, first);
        generator.pdu(Pdu::Acceptance { congestion: second });
        let mut turnaround = rig_in(WaitCf, first);
        turnaround.accept(second);
        for mut rig in [generator, turnaround] {
            rig.mtp(MtpEvent::Congestion);
            let continued = matches!(state_of(&rig), Generating | Turnaround);
            assert_eq!(continued, (first, second) == (Continue, Continue));
        }
    }
}

#[test]
fn the_turnaround_keeps_the_generators_gpc_sls_and_octets() {
    let mut rig = Rig::new();
    let traffic = [0x01, 2, 0xc0, 1, 0, 0, 0, 0xaa];
    rig.tester.receive(rig.now, PEER, 9, &[0x00, 2, 0, 10, 0, 0], &mut rig.out);
    rig.accept(Terminate);
    rig.tester.receive(rig.now, PEER, 3, &traffic, &mut rig.out);
    rig.terminate();
    let expected = [(9, vec![0x10, 2, 0]), (3, traffic.to_vec()), (9, vec![0x30, 2, 0])];
    assert_eq!(rig.out.sent, expected.map(|(sls, message)| (PEER, sls, message)));
}

#[test]
fn a_refusal_names_the_test_that_it_refuses() {
    let mut rig = rig_in(Generating, Terminate);
    rig.tester.receive(rig.now, PEER, 9, &[0x00, 2, 0, 10, 0, 0], &mut rig.out);
    assert_eq!(rig.out.sent, [(PEER, 9, vec![0x20, 2, 0]), (PEER, 5, vec![0x30, 1, 0])]);
}
