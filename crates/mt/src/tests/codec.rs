use proptest::prelude::*;

use super::*;
use CongestionResponse::{Continue, Terminate};

#[test]
fn messages_are_as_figures_4_and_5_draw_them() {
    let gpc = PointCode::new(0x2a51).unwrap();
    for (pdu, octets) in [
        (
            Pdu::Request { congestion: Continue, duration_seconds: 0x030201 },
            &[0x00, 0x51, 0x6a, 1, 2, 3][..],
        ),
        (Pdu::Acceptance { congestion: Terminate }, &[0x10, 0x51, 0x2a]),
        (Pdu::Acceptance { congestion: Continue }, &[0x10, 0x51, 0x6a]),
        (Pdu::Refusal, &[0x20, 0x51, 0x2a]),
        (Pdu::TerminationRequest, &[0x30, 0x51, 0x2a]),
        (Pdu::TerminationAck, &[0x40, 0x51, 0x2a]),
        (
            Pdu::Traffic { serial: 0x04030201, information: &[9] },
            &[0x01, 0x51, 0x2a, 1, 2, 3, 4, 9],
        ),
    ] {
        let mut encoded = Vec::new();
        pdu.encode(gpc, &mut encoded);
        assert_eq!(encoded, octets);
        assert_eq!(Pdu::decode(octets), Ok((gpc, pdu)));
    }
}

#[test]
fn a_wide_point_code_gives_its_low_14_bits() {
    let mut encoded = Vec::new();
    Pdu::Refusal.encode(PointCode::new(0xff_ffff).unwrap(), &mut encoded);
    assert_eq!(encoded, [0x20, 0xff, 0x3f]);
}

#[test]
fn reserved_bits_are_not_examined_and_a_reserved_indicator_terminates() {
    assert_eq!(Pdu::decode(&[0x40, 2, 0xc0]), Ok((PEER, Pdu::TerminationAck)));
    let acceptance = Pdu::Acceptance { congestion: Terminate };
    assert_eq!(Pdu::decode(&[0x10, 2, 0xc0]), Ok((PEER, acceptance)));
}

#[test]
fn undefined_messages_are_discarded_and_counted() {
    let mut rig = Rig::generating(PARAMETERS);
    for message in [&[][..], &[0x50, 2, 0], &[0x11, 2, 0], &[0x00, 2, 0, 10, 0], &[0x30, 2]] {
        rig.receive(message);
    }
    rig.terminate();
    assert_eq!(rig.finish().discarded, 5);
}

#[test]
fn parameters_out_of_range_are_refused_with_the_range() {
    for (parameters, variant, expected) in [
        (Parameters { length: 10, ..PARAMETERS }, Variant::Itu, "from 11 to 272"),
        (Parameters { length: 273, ..PARAMETERS }, Variant::Itu, "from 11 to 272"),
        (Parameters { length: 13, ..PARAMETERS }, Variant::Ansi, "from 14 to 272"),
        (Parameters { rate: 0, ..PARAMETERS }, Variant::Itu, "rate 0"),
        (Parameters { duration_seconds: 1 << 24, ..PARAMETERS }, Variant::Itu, "1 to 16777215"),
        (Parameters { sls: 16, ..PARAMETERS }, Variant::Itu, "from 0 to 15"),
    ] {
        let error = parameters.check(variant).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let mut rig = Rig::new();
    rig.request(PEER, Parameters { length: 0, ..PARAMETERS });
    assert!(rig.out.sent.is_empty() && rig.out.told[0].starts_with("Refusal(Parameter"));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn whatever_a_peer_sends_a_test_ends_with_one_result(
        messages in prop::collection::vec((0..0x60u8, prop::collection::vec(any::<u8>(), 0..12)), 0..40)
    ) {
        let mut rig = Rig::generating(PARAMETERS);
        for (heading, rest) in messages {
            let heading = if heading % 2 == 1 { 0x01 } else { heading & 0xf0 };
            rig.receive(&[&[heading][..], &rest].concat());
            rig.tester.refuse(rig.now, PEER, &mut rig.out);
            rig.advance(millis(100));
        }
        rig.advance(millis(20_000));
        prop_assert_eq!((rig.out.results.len(), rig.tester.tests().count()), (1, 0));
    }
}
