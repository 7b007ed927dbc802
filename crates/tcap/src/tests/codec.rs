use proptest::prelude::*;

use super::*;
use crate::ber::Reader;

/// Decodes every layer, and builds the message again from what was decoded.
fn rebuilt(octets: &[u8]) -> Option<Vec<u8>> {
    let message = Message::decode(octets).ok()?;
    let (mut portion, mut components, mut again) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(contents) = message.dialogue {
        DialoguePortion::decode(contents).ok()?.encode(&mut portion);
    }
    for component in Components::new(message.components) {
        component.ok()?.encode(&mut components);
    }
    let dialogue = message.dialogue.and(Some(&portion[..]));
    Message { dialogue, components: &components, ..message }.encode(&mut again);
    Some(again)
}

const SAMPLES: [&str; 4] = [
    "62(48(01020304) 6b(28(06(00118605010101) a0(60(80020780 a1(06(04000001000103)) be(2800))))) \
     6c(a1(0201ff 800102 06(2a03) 30(0400))))",
    "65(48(01) 49(0203) 6c(a7(020101 30(02020100 bf3400)) a2(020101) a3(020102 020122 0a0100)))",
    "61(6b(28(06(00118605010201) a0(60(80020780 a1(06(2a03)))))) 6c(a4(0500 800102)))",
    "67(49(01) 4a0104)",
];

#[test]
fn every_kind_of_message_and_component_survives() {
    for sample in SAMPLES.map(hex) {
        assert_eq!(rebuilt(&sample), Some(sample));
    }
}

#[test]
fn lengths_take_their_shortest_form() {
    for (length, header) in [(127, "04 7f"), (128, "04 8180"), (255, "04 81ff"), (256, "04 820100")]
    {
        let (contents, mut octets) = (vec![7; length], Vec::new());
        ber::write(&mut octets, 0x04, &contents);
        assert_eq!(octets, [hex(header), contents.clone()].concat());
        assert_eq!(Reader::new(&octets).required(0x04, "").unwrap().contents, contents);
    }
}

#[test]
fn a_parameter_keeps_its_own_lengths_inside_any_others() {
    let parameter = "30 80 a0 80 04 8102 0000 0000 30(a1 80 0000) 0000";
    let definite = hex(&format!("62(48(01) 6c(a1(020101 020107 {parameter})))"));
    let mixed = hex(&format!("62(48(01) 6c 80 a1 80 020101 020107 {parameter} 0000 0000)"));
    assert_eq!(rebuilt(&definite).as_ref(), Some(&definite));
    assert_eq!(rebuilt(&mixed), Some(definite));
}

#[test]
fn ber_has_its_limits() {
    let nested = |depth| hex(&("3080".repeat(depth) + &"0000".repeat(depth)));
    assert!(Reader::new(&nested(ber::MAX_DEPTH)).any().is_ok());
    for (octets, error) in [
        (nested(ber::MAX_DEPTH + 1), ber::Error::Depth),
        (hex("9f81818101 00"), ber::Error::Tag),
        (hex("0000"), ber::Error::Tag),
        (hex("04 80 0000"), ber::Error::Indefinite),
        (hex("30 80 0400"), ber::Error::Short),
        (hex("04 88 ffffffffffffffff"), ber::Error::Short),
        (hex("04 89 ffffffffffffffffff"), ber::Error::Short),
    ] {
        assert_eq!(Reader::new(&octets).any(), Err(error));
    }
}

#[test]
fn integers_are_signed_and_shortest() {
    for (value, contents) in [(0, "00"), (127, "7f"), (128, "0080"), (-128, "80"), (-129, "ff7f")] {
        let mut octets = Vec::new();
        ber::write_integer(&mut octets, 0x9f34, value);
        assert_eq!(octets, hex(&format!("9f34({contents})")));
        assert_eq!(Reader::new(&octets).required(0x9f34, "").unwrap().integer(""), Ok(value));
    }
}

#[test]
fn object_identifiers_are_written_with_dots() {
    for (text, contents) in [("0.0.17.773.1.1.1", "00118605010101"), ("2.999.0", "883700")] {
        assert_eq!(Oid::parse(text, &mut Vec::new()).unwrap().contents(), hex(contents));
        assert_eq!(Oid::new(&hex(contents)).unwrap().to_string(), text);
    }
    for text in ["", "1", "3.1", "1.40", "1.2.x", "1.2.18446744073709551615"] {
        assert_eq!(Oid::parse(text, &mut Vec::new()), Err(OidError), "{text}");
    }
}

#[test]
fn an_ansi_package_shows_its_type_and_ids() {
    let (first, second) = (Some(&[1, 2, 3, 4][..]), Some(&[5, 6, 7, 8][..]));
    for (octets, name, otid, dtid) in [
        ("e2(c7(01020304) e8())", "query_with_permission", first, None),
        ("e4(c7(05060708))", "response", None, second),
        ("e5(c7(0102030405060708))", "conversation_with_permission", first, second),
        ("e1(c7())", "unidirectional", None, None),
    ] {
        assert_eq!(
            ansi::Package::decode(&hex(octets)),
            Some(Ok(ansi::Package { name, otid, dtid }))
        );
    }
    assert_eq!(ansi::Package::decode(&hex(SAMPLES[0])), None);
}

#[test]
fn the_users_problems_are_those_that_q_772_gives_them() {
    let codes = ProblemType::ALL.map(|kind| {
        let named =
            (0..=u8::MAX).map(|code| Problem(kind, code)).filter(|it| it.to_string().contains(':'));
        named.map(|problem| if problem.is_the_users() { 'U' } else { 'R' }).collect::<String>()
    });
    assert_eq!(codes, ["RRR", "UUUUURUU", "RRU", "RRUUU"]);
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// A damaged message never panics, and whatever still decodes keeps its meaning.
    #[test]
    fn what_decodes_survives_encoding(
        sample in prop::sample::select(&SAMPLES[..]),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut octets = hex(sample);
        for (place, octet) in damage {
            *place.get_mut(&mut octets) = octet;
        }
        let _ = ansi::Package::decode(&octets);
        if let Some(again) = rebuilt(&octets) {
            let components = |octets| Components::new(Message::decode(octets).unwrap().components);
            prop_assert!(components(&octets).eq(components(&again)));
            prop_assert_eq!(rebuilt(&again), Some(again));
        }
    }
}
