use proptest::prelude::*;

use super::*;

#[test]
fn addresses_have_the_layout_of_their_variant() {
    use Variant::*;
    for (variant, octets, meaning) in [
        (Itu, "42 08", "route on SSN, SSN 8"),
        (Itu, "43 ff3f 06", "route on SSN, point 16383, SSN 6"),
        (Ttc, "43 feff 06", "route on SSN, point 65534, SSN 6"),
        (China, "43 0302ff 06", "route on SSN, point 16712195, SSN 6"),
        (Ansi, "c3 06 0302ff", "route on SSN, point 16712195, SSN 6"),
        (Ansi, "c1 06", "route on SSN, SSN 6"),
        (Ansi, "c2 030201", "route on SSN, point 66051"),
        (Ansi, "43 0201 06", "route on SSN, point 258, SSN 6"),
        (Ansi, "89 06 0a 2143", "route on title, SSN 6, title 1234, type 10"),
        (Ansi, "84 0a 11 2103", "route on title, title 123, type 10, plan 1"),
        (Itu, "04 84 2100", "route on title, title 120, nature 4"),
        (Itu, "04 04 2100", "route on title, title 1200, nature 4"),
        (Itu, "08 09 21cb", "route on title, title 12bc, type 9"),
        (Itu, "0c 09 71 2100", "route on title, title 120, type 9, plan 7"),
        (Itu, "0c 09 73 2100", "route on title, title 1200, type 9, plan 7"),
        (Itu, "12 06 00 12 04 2100", "route on title, SSN 6, title 1200, type 0, plan 1, nature 4"),
        (Itu, "12 06 00 11 04 2100", "route on title, SSN 6, title 120, type 0, plan 1, nature 4"),
    ] {
        let address = Address::decode(variant, &hex(octets)).unwrap();
        assert_eq!(address.to_string(), meaning);
        let mut again = Vec::new();
        address.encode(variant, &mut again).unwrap();
        assert_eq!(again, hex(octets));
    }
}

#[test]
fn an_address_that_the_variant_cannot_carry_is_refused() {
    let wide = at(0x4000, 6).encode(Variant::Itu, &mut Vec::new());
    assert_eq!(wide, Err(EncodeError::PointCode(pc(0x4000))));
    let with_nature = Address { national: true, ..titled("1") };
    assert_eq!(with_nature.title_indicator(Variant::Ansi), Err(EncodeError::TitleFormat));
}

#[test]
fn pointers_are_followed_whatever_the_order_of_the_parts() {
    let usual = hex("09 80 03 05 09  02 4208  04 43020008  02 aabb");
    let reversed = hex("09 80 0b 05 01  02 aabb  04 43020008  02 4208");
    let message = udt(Address { pc: None, ..at(0, 8) }, &[0xaa, 0xbb]);
    assert_eq!(encoded(Variant::Itu, &message), usual);
    assert_eq!(decoded(Variant::Itu, &reversed), message);
}

#[test]
fn extended_and_long_messages_keep_their_options() {
    for (name, octets) in [
        ("XUDT", "11 81 0a 04 06 08 09  024206 024208 01aa  1004c1030201 120105 00"),
        ("XUDTS", "12 0c 0a 04 06 08 09  024206 024208 01aa  1004c1030201 120105 00"),
        ("LUDT", "13 81 0a 0700 0800 0900 0a00  024206 024208 0100aa  1004c1030201 120105 00"),
    ] {
        let octets = hex(octets);
        let message = decoded(Variant::Itu, &octets);
        assert_eq!((message.kind().name(), message.hop_counter), (Some(name), 10));
        let segment = Segment { first: true, in_sequence: true, remaining: 1, reference: 0x010203 };
        assert_eq!((message.segment, message.data), (Some(segment), &[0xaa][..]));
        assert_eq!(message.options.iter().collect::<Vec<_>>(), [(0x12, &[5][..])]);
        assert_eq!(encoded(Variant::Itu, &message), octets);
    }
}

#[test]
fn connection_oriented_messages_show_references_and_addresses() {
    let read = |octets: &str| match Message::decode(Variant::Itu, &hex(octets)).unwrap() {
        Message::Connection(m) => (
            m.kind.name().unwrap(),
            [m.destination_reference, m.source_reference],
            [m.called, m.calling].map(|address| address.and_then(|address| address.ssn)),
            m.data.map(<[u8]>::len),
        ),
        other => panic!("{other:?}"),
    };
    let request = read("01 010000 02 02 04 0242fe 04024208 0f01aa 00");
    assert_eq!(request, ("CR", [None, Some(1)], [Some(254), Some(8)], Some(1)));
    assert_eq!(read("02 010000 020000 02 00"), ("CC", [Some(1), Some(2)], [None; 2], None));
    assert_eq!(read("06 030201 00 01 02aabb"), ("DT1", [Some(0x010203), None], [None; 2], Some(2)));
}

#[test]
fn damage_is_named() {
    for (octets, error) in [
        ("", DecodeError::Short("message")),
        ("15", DecodeError::UnknownType(0x15)),
        ("09 02 030507 024206 024208 01aa", DecodeError::Class(2)),
        ("09 00 000507 024206 024208 01aa", DecodeError::Pointer("called address")),
        ("09 00 030570 024206 024208 01aa", DecodeError::Pointer("data")),
        ("09 00 030507 024206 024208 02aa", DecodeError::Short("data")),
        ("09 00 030507 024306 024208 01aa", DecodeError::Short("address")),
        ("09 00 030507 025606 024208 01aa", DecodeError::TitleFormat(5)),
        ("11 00 0f 04060809 024206 024208 01aa 1004c1", DecodeError::Short("optional part")),
    ] {
        assert_eq!(Message::decode(Variant::Itu, &hex(octets)), Err(error), "{octets}");
    }
    assert_eq!("1".repeat(41).parse::<Digits>(), Err(DigitsError));
    assert_eq!("+1".parse::<Digits>(), Err(DigitsError));
}

#[test]
fn management_messages_have_the_point_codes_of_their_variant() {
    for (variant, octets, name, point) in [
        (Variant::Itu, "02 06 3412 00", "SSP", 0x1234),
        (Variant::Itu, "06 06 3412 00 03", "SSC", 0x1234),
        (Variant::Ansi, "fd 06 563412 02", "SBR", 0x123456),
    ] {
        let message = Scmg::decode(variant, &hex(octets)).unwrap();
        assert_eq!((message.kind.name(), message.ssn, message.pc), (Some(name), 6, pc(point)));
        let mut again = Vec::new();
        message.encode(variant, &mut again);
        assert_eq!(again, hex(octets));
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    /// A damaged message never panics, and whatever still decodes keeps its meaning.
    #[test]
    fn what_decodes_survives_encoding(
        variant in prop::sample::select(&Variant::ALL[..]),
        form in prop::sample::select(&[Form::Plain, Form::Extended, Form::Long][..]),
        digits in "[0-9a-f]{0,40}",
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4),
    ) {
        let segment = Some(Segment { first: true, in_sequence: false, remaining: 2, reference: 9 });
        let message = Unitdata { form, segment, ..udt(titled(&digits), b"data") };
        let mut octets = encoded(variant, &message);
        prop_assert_eq!(decoded(variant, &octets).called, message.called);
        for (place, octet) in damage {
            *place.get_mut(&mut octets) = octet;
        }
        if let Ok(Message::Unitdata(message)) = Message::decode(variant, &octets) {
            let again = encoded(variant, &message);
            prop_assert_eq!(decoded(variant, &again), message);
        }
        let log = Bench::with(variant, vec![rule("", &[3])], &[]).receive_octets(2, 0, &octets);
        prop_assert!(log.sent.iter().all(|(_, sent)| Message::decode(variant, sent).is_ok()));
    }
}
