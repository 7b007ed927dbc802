//! The octets are those of an exchange with the real port.

use bytes::BytesMut;
use proptest::prelude::*;
use ss7lab_seeded::seeded;
use ss7lab_types::{Header, Message, PointCode};

use crate::*;

const REGISTRATION: &str = "02 00000014 02 00001234 00010203 01 4c494e4b31";
const TRANSFER: &str = "01 00000013 95 00010203 00001234 09 deadbeef";
const END: &str = "03 00000006 00";

fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn message(sio: u8, opc: u32, dpc: u32, sls: u8, data: &[u8]) -> Message<'_> {
    let [opc, dpc] = [opc, dpc].map(|pc| PointCode::new(pc).unwrap());
    Message { header: Header { opc, dpc, sls, ..from_sio(sio) }, data }
}

fn take(text: &str) -> Result<Option<Request>, ImpossibleLength> {
    Request::take(&mut octets(text)[..].into())
}

/// A line for each message, up to the first error.
fn read(stream: &[u8], piece: usize) -> Vec<String> {
    let (mut buffer, mut lines) = (BytesMut::new(), Vec::new());
    for piece in stream.chunks(piece) {
        buffer.extend_from_slice(piece);
        while let Some(request) = Request::take(&mut buffer).transpose() {
            match request {
                Ok(Request::Transfers(run)) => lines.extend(run.iter().map(|it| format!("{it:?}"))),
                Ok(other) => lines.push(format!("{other:?}")),
                Err(error) => return [lines, vec![error.to_string()]].concat(),
            }
        }
    }
    lines
}

#[test]
fn the_recorded_requests_are_read_however_they_are_cut() {
    let name = "LINK1".into();
    let registration = Registration { ni: 2, sut: 0x1234, tester: 0x010203, is_stc: false, name };
    let message = message(0x95, 0x010203, 0x1234, 9, &[0xde, 0xad, 0xbe, 0xef]);
    assert_eq!((message.header.ni, message.header.priority, message.header.si.0), (2, 1, 5));
    let transfer = format!("{:?}", Transfer { message, fits: true });
    let expected =
        [&format!("{:?}", Request::Register(registration)), &transfer, &transfer, "Unregister"];
    let stream = octets(&[REGISTRATION, TRANSFER, TRANSFER, END].concat());
    (1..=stream.len()).for_each(|piece| assert_eq!(read(&stream, piece), expected));
}

#[test]
fn replies_are_written_as_recorded() {
    let transfer = message(0x85, 0x1234, 0x010203, 7, &[0xca, 0xfe]);
    for (reply, expected) in [
        (Reply::Transfer(transfer), "00 00000011 85 00001234 00010203 07 cafe"),
        (Reply::Status(Status::Registered), "04 00000006 00"),
        (Reply::Status(Status::NotRegistered), "04 00000006 01"),
        (Reply::Status(Status::Unregistered), "04 00000006 02"),
        (Reply::Status(Status::NotUnregistered), "04 00000006 03"),
        (Reply::Status(Status::NotSent), "04 00000006 05"),
        (Reply::Pause, "05 00000006 00"),
        (Reply::Resume, "06 00000006 00"),
    ] {
        let mut written = Vec::new();
        reply.write(&mut written);
        assert_eq!(written, octets(expected), "{reply:?}");
    }
}

#[test]
fn version_0_is_stc() {
    let request = take("02 00000010 00 00000000 00000000 00 41");
    assert!(matches!(request, Ok(Some(Request::Register(it))) if it.is_stc && it.name == "A"));
}

#[test]
fn an_impossible_length_is_known_from_the_header_alone() {
    for header in ["03 00000004", "09 00000000", "01 0000000e", "02 0000000e", "01 0001000f"] {
        assert!(take(header).is_err(), "{header}");
    }
    assert_eq!(take("01 0001000e"), Ok(None));
    assert_eq!(take("09 00000005"), Ok(Some(Request::Unknown(9))));
    let lines = read(&octets(&[TRANSFER, "01 ffffffff"].concat()), 100);
    assert_eq!(lines[1], "a message of type 1 has length 4294967295, and must have 15 to 65550");
}

#[test]
fn a_point_code_of_more_than_24_bits_does_not_fit() {
    for codes in ["01000001 00000002", "00000001 01000002"] {
        let request = take(&format!("01 0000000f 05 {codes} 00"));
        let Ok(Some(Request::Transfers(run))) = request else { panic!("{request:?}") };
        assert_eq!(run.iter().map(|it| it.fits).collect::<Vec<_>>(), [false]);
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_stream_reads_the_same_whole_and_in_pieces(
        messages in prop::collection::vec((0..5u8, prop::collection::vec(any::<u8>(), 8..40)), 1..9),
        piece in 1..30usize,
    ) {
        let framed = |(kind, body): &(u8, Vec<u8>)| {
            [&[*kind, 0, 0, 0, 5 + body.len() as u8], &body[..]].concat()
        };
        let stream: Vec<_> = messages.iter().flat_map(framed).collect();
        prop_assert_eq!(read(&stream, piece), read(&stream, stream.len()));
    }
}
