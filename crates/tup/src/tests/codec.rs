use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_seeded::seeded;

use crate::Signal::*;
use crate::*;

fn encoded(message: Message) -> Vec<u8> {
    let mut data = Vec::new();
    message.encode(&mut data);
    data
}

/// The octets are worked out from the layouts that docs/q783.md names, not by the encoder.
#[test]
fn each_format_has_its_octets() {
    let cic = 0xabc;
    let indicators =
        iam::NATIONAL | iam::SATELLITE | iam::CHECK_PREVIOUS_CIRCUIT | iam::DIGITAL_PATH;
    let initial =
        Initial { category: 10, indicators, digits: Digits::of(0x1234f), user_group: None };
    let sixteen = Initial { digits: Digits::of(0x1234567890123456), ..initial };
    let with = |signal, body| Message { cic, signal, body };
    for (message, octets) in [
        (Message::initial(cic, initial), "ab 11 0a 26 52 21 43 0f"),
        (Message::initial(cic, sixteen), "ab 11 0a 26 02 21 43 65 87 09 21 43 65"),
        (with(IAI, Body::Initial(initial)), "ab 21 0a 26 52 21 43 0f 00"),
        (
            Message::initial(cic, Initial { user_group: Some(7), ..initial }),
            "ab 21 0a 26 52 21 43 0f 02 03 07 00 00 00",
        ),
        (with(SAM, Body::Subsequent(Digits::of(0x567))), "ab 31 30 65 07"),
        (with(SAO, Body::Subsequent(Digits::ST)), "ab 41 0f"),
        (with(ACM, Body::Indicators(acm::NO_CHARGE | acm::ECHO_SUPPRESSOR)), "ab 14 0a"),
        (Message::bare(cic, CLF), "ab 46"),
        (Message::for_group(cic, GRS, 31), "ab 98 1f"),
        (Message::for_group(cic, GRA, 7), "ab a8 07 00"),
        (Message::for_group(cic, MGB, 8), "ab 18 08 ff 01"),
        (Message::for_group(cic, HGU, 0), "ab 78 00"),
    ] {
        let octets = hex::decode(octets.replace(' ', "")).unwrap();
        assert_eq!((message.sls(), encoded(message)), (0xc, octets.clone()), "{message}");
        assert_eq!(Message::decode(0xc, &octets), Ok(message));
    }
}

#[test]
fn the_headings_count_up_within_their_groups() {
    for (h0, first_h1, names) in [
        (1, 1, "IAM IAI SAM SAO"),
        (2, 1, "GSM - COT CCF"),
        (3, 1, "GRQ"),
        (4, 1, "ACM CHG"),
        (5, 1, "SEC CGC NNC ADI CFL SSB UNN LOS SST ACB DPN - - - EUM"),
        (6, 0, "ANU ANC ANN CBK CLF RAN FOT CCL"),
        (7, 1, "RLG BLO BLA UBL UBA CCR RSC"),
        (8, 1, "MGB MBA MGU MUA HGB HBA HGU HUA GRS GRA SGB SBA SGU SUA"),
        (10, 1, "ACC"),
    ] {
        for (h1, name) in (first_h1..).zip(names.split(' ')) {
            assert_eq!(Signal::from_heading(h1 << 4 | h0).map_or("-", Signal::name), name);
        }
    }
}

#[test]
fn a_malformed_message_is_refused_with_its_cause() {
    for (data, error) in [
        (&[1][..], DecodeError::NoHeading),
        (&[1, 0x22], DecodeError::UnknownHeading(17, 0x22)),
        (&[1, 0x11, 10, 0, 0x30, 0x21], DecodeError::CutShort(17, IAM)),
        (&[1, 0x21, 10, 0, 0x10, 1, 2, 3, 0], DecodeError::CutShort(17, IAI)),
        (&[1, 0x18, 8, 0xff], DecodeError::CutShort(17, MGB)),
        (&[1, 0x46, 0], DecodeError::TooLong(17, CLF)),
    ] {
        assert_eq!(Message::decode(1, data), Err(error));
    }
}

#[test]
fn a_number_to_call_has_2_to_15_digits() {
    assert_eq!("012345678901234".parse::<Digits>().unwrap().to_string(), "012345678901234");
    assert!(
        ["1", "0123456789012345", "01234567890123456", "12f", ""]
            .iter()
            .all(|text| text.parse::<Digits>().is_err())
    );
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn whatever_decodes_encodes_to_the_same_message(
        sls: u8,
        high: u8,
        signal in select(Signal::ALL),
        rest in vec(any::<u8>(), 40),
    ) {
        let data = [&[high, signal as u8], &rest[..]].concat();
        let prefixes = (0..=data.len()).filter_map(|end| Message::decode(sls, &data[..end]).ok());
        let messages: Vec<_> = prefixes.collect();
        prop_assert!(!messages.is_empty());
        for message in messages {
            prop_assert_eq!(Message::decode(message.sls(), &encoded(message)), Ok(message));
        }
    }
}
