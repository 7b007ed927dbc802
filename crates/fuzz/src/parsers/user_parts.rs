use ss7lab_mtp3::{Dialect, Management};
use ss7lab_omap_protocol::{Failure, Operation};
use ss7lab_sccp::{EncodeError, Scmg};
use ss7lab_tcap::{Components, DialoguePortion, ansi, ber};
use ss7lab_types::{Message, Units, Variant};

use crate::examples::user_parts::tup_behind_sls;
use crate::examples::written;

pub(crate) fn mtp3(octets: &[u8]) {
    let mut units = Units::new(octets);
    let lengths: usize = units.by_ref().map(|unit| size_of::<u16>() + unit.len()).sum();
    assert_eq!(lengths + units.remainder().len(), octets.len());
    if let Some(message) = Message::from_protocol_data(octets) {
        assert_eq!(written(|out| message.write_protocol_data(out)), octets);
    }
    for (variant, titan) in Variant::ALL.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let dialect = Dialect { variant, titan };
        let Some(message) = Message::from_msu(dialect.label(), octets) else { continue };
        let msu = written(|out| message.write_msu(dialect.label(), out));
        assert_eq!(Message::from_msu(dialect.label(), &msu), Some(message));
        let Ok(management) = Management::decode(dialect, message) else { continue };
        let again =
            Management::decode(dialect, Message { data: &management.encode(dialect), ..message });
        assert_eq!(again.as_ref(), Ok(&management), "{management} in {dialect:?}");
    }
    agree_with_the_bench(octets);
}

/// The bench of Q.782 has a reader of its own, for the headings of its sheets.
fn agree_with_the_bench(octets: &[u8]) {
    let described = ss7lab_q782::describe(Variant::Itu, octets).replace("extended CO", "XC");
    let message = Message::from_msu(Variant::Itu, octets);
    if let Some(Ok(ours)) = message.map(|it| Management::decode(Variant::Itu.into(), it)) {
        let names = [ours.heading.to_string(), format!("heading {:02X}", ours.heading.code())];
        assert!(names.iter().any(|name| described.starts_with(name)), "{ours}, or {described}");
    }
}

pub(crate) fn mt(octets: &[u8]) {
    let Ok((gpc, pdu)) = ss7lab_mt::Pdu::decode(octets) else { return };
    assert_eq!(ss7lab_mt::Pdu::decode(&written(|out| pdu.encode(gpc, out))), Ok((gpc, pdu)));
}

pub(crate) fn tup(octets: &[u8]) {
    let decode = |octets: &[u8]| ss7lab_tup::Message::decode(*octets.first()?, &octets[1..]).ok();
    let Some(message) = decode(octets) else { return };
    assert_eq!(decode(&tup_behind_sls(&message)), Some(message), "{message}");
    assert!(message.to_string().starts_with(message.signal.name()));
}

pub(crate) fn sccp(octets: &[u8]) {
    use ss7lab_sccp::Message::{self, Unitdata};
    for variant in Variant::ALL {
        let Ok(Unitdata(message)) = Message::decode(variant, octets) else { continue };
        let mut again = Vec::new();
        match message.encode(variant, &mut again) {
            Ok(()) => assert_eq!(Message::decode(variant, &again), Ok(Unitdata(message))),
            // Its parts came in another order, or overlapped.
            Err(error) => assert_eq!(error, EncodeError::TooLong),
        }
        if let Ok(scmg) = Scmg::decode(variant, message.data) {
            assert_eq!(Scmg::decode(variant, &written(|out| scmg.encode(variant, out))), Ok(scmg));
        }
    }
}

/// Reads the contents of every element as elements in turn.
pub(crate) fn ber(octets: &[u8]) {
    let mut unread = vec![octets];
    while let Some(mut rest) = unread.pop() {
        let mut reader = ber::Reader::new(rest);
        while let Ok(Some(element)) = reader.any() {
            rest = rest.strip_prefix(element.octets).expect("elements follow each other");
            let whole = written(|out| ber::write(out, element.tag, element.contents));
            let again = ber::Reader::new(&whole).required(element.tag, "element");
            assert_eq!(again.map(|it| it.contents), Ok(element.contents));
            if let Ok(number) = element.integer::<i64>("number") {
                let whole = written(|out| ber::write_integer(out, ber::INTEGER, number));
                let again = ber::Reader::new(&whole).required(ber::INTEGER, "number");
                assert_eq!(again.and_then(|it| it.integer("number")), Ok(number));
            }
            unread.push(element.contents);
        }
    }
}

pub(crate) fn tcap(octets: &[u8]) {
    use ss7lab_tcap::Message;
    let is_ansi = ansi::Package::decode(octets).is_some();
    let Ok(message) = Message::decode(octets) else { return };
    assert!(!is_ansi);
    assert_eq!(Message::decode(&written(|out| message.encode(out))), Ok(message));
    if let Some(Ok(portion)) = message.dialogue.map(DialoguePortion::decode) {
        assert_eq!(DialoguePortion::decode(&written(|out| portion.encode(out))), Ok(portion));
    }
    let components = || Components::new(message.components).flatten();
    let again = written(|out| components().for_each(|component| component.encode(out)));
    assert!(Components::new(&again).eq(components().map(Ok)));
}

pub(crate) fn omap(parameter: &[u8]) {
    for (variant, code) in Variant::ALL.into_iter().flat_map(|it| [(it, 0), (it, 7)]) {
        let Ok(operation) = Operation::decode(variant, code, parameter) else { continue };
        let again = Operation::decode(variant, operation.code(), &operation.encode(variant));
        assert_eq!(again, Ok(operation));
    }
    if let Ok(failure) = Failure::decode(parameter) {
        assert_eq!(Failure::decode(&failure.encode()), Ok(failure));
    }
}
