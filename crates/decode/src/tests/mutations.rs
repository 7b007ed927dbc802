//! Whatever is done to a capture, decoding ends without a panic, and its output is well formed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use ss7lab_seeded::seeded;

use super::*;

fn captures() -> Vec<Vec<u8>> {
    let begin = hex(BEGIN);
    let units = [
        msu(0, &hex("14 0900")),
        msu(1, &hex("11 20 abcd")),
        msu(3, &udt(&begin)),
        msu(3, &udt(&hex("e208 c70401020304 e800"))),
        msu(3, &xudt_segment(0x81, 1, &begin[..20])),
        msu(3, &xudt_segment(0, 1, &begin[20..])),
        msu(3, &hex("01 010203 02 0204 0242fe 0f0100 00")),
        msu(5, &hex("0100 0c 0200 028090")),
        msu(8, &hex("01 0100 01000000 abcd")),
    ];
    let key = &adaptation(0, 0, &[(0x20a, &[0; 4]), (0x20e, &[0; 8])])[8..];
    let chunks = [
        chunk(3, 1, 3, &adaptation(9, 1, &[(0x207, key), (4, b"text"), (0x12, &[0; 4])])),
        chunk(3, 2, 2, &adaptation(6, 1, &[(1, &[0; 4]), (0x300, &units[7])])),
        chunk(3, 3, 5, &[hex("01000b01 0000001c 00000001 00000002 00"), units[1].clone()].concat()),
        chunk(2, 4, 3, &m3ua(0)[..40]),
        chunk(1, 5, 3, &m3ua(0)[40..]),
    ];
    let packet = sctp(&chunks);
    let ipv6 =
        [hex("60000000 0000 0040"), vec![1; 32], hex("2c00 000000000000 8400 0000 00000001")];
    let packets = [
        ipv4_fragment(132, 1, 0x2000, &packet[..64]),
        ipv4_fragment(132, 1, 8, &packet[64..]),
        ipv4(17, &[hex("26ab 26ab 0000 0000"), sctp(&[chunk(3, 6, 3, &m3ua(1))])].concat()),
        [ipv6.concat(), sctp(&[chunk(3, 7, 0, &m3ua(2))])].concat(),
        tcp(0, &m3ua(3)[..30]),
        tcp(60, &m3ua(3)[60..]),
        tcp(30, &m3ua(3)[30..60]),
    ];
    let behind = |head: &str, all: &[Vec<u8>]| {
        Vec::from_iter(all.iter().map(|x| [hex(head), x.clone()].concat()))
    };
    vec![
        pcap(MTP3, &units),
        pcap(139, &behind("01000001 81823f", &units)),
        pcap(252, &behind("000c0004 6d747033 00140004 01020304 00000000", &units)),
        pcap(ETHERNET, &behind("000000000000 000000000000 8100 0001 0800", &packets)),
        pcapng(RAW_IP, &hex("0002 0001 61000000 0009 0001 09000000"), &packets),
    ]
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn no_mutation_breaks_the_decoder_or_its_output(
        mut file in select(captures()),
        changes in vec((any::<Index>(), prop_oneof![any::<u8>(), 0..20u8, Just(0xff)]), 1..8),
        variant in select(&Variant::ALL[..]),
        style in select(&[Style::Json, Style::Json, Style::Line, Style::Fields][..]),
    ) {
        for (at, octet) in changes {
            *at.get_mut(&mut file) = octet;
        }
        let Ok(decoded) = Decoded::new(&file, variant, style, Filter::default()) else { return Ok(()) };
        prop_assert!(!decoded.text.contains(|found: char| found.is_control() && found != '\n'));
        if style == Style::Json {
            prop_assert!(decoded.messages().iter().all(|message| message["frame"].is_u64()));
        }
    }
}

#[test]
fn the_captures_to_mutate_reach_the_user_parts() {
    for file in captures() {
        let text = read(&file).text;
        assert!(
            ["\"tcap\"", "\"isup\"", "\"SLTM\""].iter().all(|part| text.contains(part)),
            "{text}"
        );
    }
}
