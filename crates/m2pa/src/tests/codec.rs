use proptest::prelude::*;
use ss7lab_seeded::seeded;

use super::*;

/// Laid out by hand from Figures 5 and 6 and clause 2.3.
const DATA: [u8; 21] =
    [1, 0, 11, 1, 0, 0, 0, 21, 0, 0x12, 0x34, 0x56, 0, 0xab, 0xcd, 0xef, 0x80, 0x83, 7, 8, 9];
const EMPTY: [u8; 16] = [1, 0, 11, 1, 0, 0, 0, 16, 0, 0, 0, 8, 0, 0, 0, 7];
const PROVING: [u8; 22] =
    [1, 0, 11, 2, 0, 0, 0, 22, 0, 255, 255, 255, 0, 255, 255, 255, 0, 0, 0, 3, 0xaa, 0xbb];

fn with<const N: usize>(mut octets: [u8; N], at: usize, value: u8) -> [u8; N] {
    octets[at] = value;
    octets
}

#[test]
fn each_kind_of_message_has_the_octets_of_the_rfc() {
    let proving = Body::Status { status: Status::ProvingEmergency, filler: &[0xaa, 0xbb] };
    for (octets, bsn, fsn, body) in [
        (&DATA[..], 0x12_3456, 0xab_cdef, Body::Data { priority: 2, sio: 0x83, sif: &[7, 8, 9] }),
        (&EMPTY, 8, 7, Body::Acknowledgement),
        (&PROVING, NONE, NONE, proving),
    ] {
        let pdu = Pdu { bsn: Sequence::new(bsn), fsn: Sequence::new(fsn), body };
        assert_eq!(Pdu::parse(octets), Ok(pdu));
        let mut written = Vec::new();
        pdu.write(&mut written);
        assert_eq!(written, octets);
    }
}

#[test]
fn spare_fields_and_padding_are_ignored() {
    let spare = with(with(with(with(DATA, 1, 0xff), 8, 0xff), 12, 0xff), 16, 0xbf);
    assert_eq!(Pdu::parse(&spare), Pdu::parse(&DATA));
    assert_eq!(Pdu::parse(&[&DATA[..], &[0; 3]].concat()), Pdu::parse(&DATA));
    assert_eq!(Pdu::parse(&[&with(EMPTY, 7, 17)[..], &[0]].concat()), Pdu::parse(&EMPTY));
}

#[test]
fn each_fault_is_named() {
    use PduError::*;
    let cases: [(&[u8], _); 9] = [
        (&EMPTY[..15], Short(15)),
        (&with(EMPTY, 3, 2), Short(16)),
        (&DATA[..20], Length { stated: 21, actual: 20 }),
        (&with(DATA, 7, 17), Length { stated: 17, actual: 21 }),
        (&with(EMPTY, 7, 15), Length { stated: 15, actual: 16 }),
        (&with(DATA, 0, 2), Version { version: 2, is_alignment: false }),
        (&with(DATA, 2, 1), Class(1)),
        (&with(DATA, 3, 3), Type(3)),
        (&with(PROVING, 19, 10), Status(10)),
    ];
    for (octets, error) in cases {
        assert_eq!(Pdu::parse(octets), Err(error));
    }
}

#[test]
fn an_alignment_of_another_version_is_answered_with_out_of_service() {
    let alignment = with(with(PROVING, 19, 1), 0, 2);
    let mut bench = Bench::reaching(State::NotAligned, Config::default());
    bench.link.handle_message(bench.now, 0, &alignment);
    bench.has_failed(Reason::Version(2));
    bench.link.handle_message(bench.now, 0, &alignment);
    bench.expect(&[ls(Status::OutOfService)]);
}

#[test]
fn ttc_carries_the_priority_before_the_sio() {
    for (priority_octet, on_the_wire, to_level_3) in
        [(true, [0xc0, 0x83], 0xa3), (false, [0x00, 0xb3], 0x83)]
    {
        let config = Config { priority_octet, ..Config::default() };
        let Bench { mut link, now } = Bench::reaching(State::InService, config);
        link.send(&[0xb3, 1, 2]).unwrap();
        assert_eq!(link.next_message(now).unwrap().1[16..18], on_the_wire);
        let mut first = DATA;
        first[8..16].fill(0);
        link.handle_message(now, 1, &first);
        assert_eq!(link.poll_received(), Some(&[to_level_3, 7, 8, 9][..]));
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn damaged_messages_are_survived_and_counted(
        damage in prop::collection::vec((0..3usize, 0..22usize, 0..12u8, 0..2u16), 0..200),
    ) {
        let mut bench = Bench::in_service();
        let mut malformed = 0;
        for (kind, at, value, stream) in damage {
            let mut octets = [&DATA[..], &EMPTY, &PROVING][kind].to_vec();
            match octets.get_mut(at) {
                Some(octet) => *octet = value,
                None => octets.truncate(value.into()),
            }
            malformed += u64::from(Pdu::parse(&octets).is_err());
            bench.link.handle_message(bench.now, stream, &octets);
            bench.order(Order::Start);
            bench.wait(ms(300));
            bench.sent();
        }
        prop_assert_eq!(bench.link.counters().errored_units, malformed);
    }
}
