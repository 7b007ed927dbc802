use proptest::prelude::*;
use serde_json::json;
use ss7lab_seeded::seeded;

use super::*;

fn packets(chunks: impl IntoIterator<Item = Vec<u8>>) -> Decoded {
    read(&pcap(RAW_IP, &Vec::from_iter(chunks.into_iter().map(|c| ipv4(132, &sctp(&[c]))))))
}

#[test]
fn a_retransmission_is_counted_and_not_shown() {
    let decoded = packets([u32::MAX, 0, u32::MAX, 2048, 1, 1].map(|n| chunk(3, n, 3, &m3ua(0))));
    assert_eq!(decoded.column("/frame"), json!([1, 2, 4, 5]));
    assert!(decoded.remarks.ends_with("not shown: 2"), "{}", decoded.remarks);
}

#[test]
fn the_protocol_is_known_by_its_identifier_or_else_its_header() {
    let ppids = [3, 0, 0x0300_0000, 4].into_iter().zip(0..);
    let decoded = packets(ppids.map(|(ppid, tsn)| chunk(3, tsn, ppid, &m3ua(0))));
    assert_eq!(decoded.column("/frame"), json!([1, 2, 3]));
}

#[test]
fn the_oldest_fragments_are_forgotten_and_counted() {
    let message = m3ua(0);
    let firsts = (0..1100).map(|n| chunk(2, 2 * n, 3, &message[..20]));
    let decoded = packets(firsts.chain([1, 2199].map(|tsn| chunk(1, tsn, 3, &message[20..]))));
    assert_eq!(decoded.column("/frame"), json!([1102]));
    assert!(decoded.remarks.ends_with("no whole message: 1100"), "{}", decoded.remarks);

    let packet = sctp(&[chunk(3, 0, 3, &message)]);
    let firsts = (0..20).map(|id| ipv4_fragment(132, id, 0x2000, &packet[..16]));
    let frames = firsts.cycle().take(40).chain([ipv4_fragment(132, 0, 2, &packet[16..])]);
    assert_eq!(read(&pcap(RAW_IP, &Vec::from_iter(frames))).messages().len(), 0, "too late");
}

#[test]
fn a_damaged_frame_is_shown_with_its_cause_and_decoding_goes_on() {
    let ethernet = |packet: &[u8]| [&[0; 12], &[8, 0][..], packet].concat();
    let whole = |tsn| ethernet(&ipv4(132, &sctp(&[chunk(3, tsn, 3, &m3ua(0))])));
    let bad_chunk = ethernet(&ipv4(132, &sctp(&[hex("00030002")])));
    let frames = [vec![0; 5], ethernet(&[0x45]), bad_chunk, whole(1)[..120].into(), whole(2)];
    let decoded = read(&pcap(ETHERNET, &frames));
    let errors = json!([
        "frame: it is too short for its link type",
        "IP: the header is damaged or cut short",
        "SCTP: a chunk has no sound length",
        "M3UA: it states 96 octets and has 58; SCCP: the SCCP data is cut short; \
         TCAP: badly formatted transaction portion: an element is cut short",
        null
    ]);
    assert_eq!(decoded.column("/error"), errors);
    let cut = &decoded.messages()[3];
    assert_eq!([&cut["sccp"]["called"]["digits"], &cut["tcap"]["otid"]], ["12345", "0a0b"]);
}

#[test]
fn tcp_goes_on_after_a_segment_that_was_never_captured() {
    let stream = Vec::from_iter((0..4).flat_map(m3ua));
    let frames = [0..100, 150..300, 300..384].map(|at| tcp(at.start as u32, &stream[at]));
    let decoded = read(&pcap(RAW_IP, &frames));
    assert_eq!(decoded.column("/frame"), json!([1, 2, 2, 3]));
    assert_eq!(decoded.column("/mtp3/sls"), json!([0, null, 2, 3]));
    assert_eq!(decoded.column("/error")[1], "TCP: the capture lacks 50 octets before this segment");
}

#[test]
fn tcp_waits_for_a_missing_segment_only_so_long() {
    let frames = (0..100).filter(|&n| n != 1).chain([1]).map(|n| tcp(96 * n, &m3ua(n as u8)));
    let shown = read(&pcap(RAW_IP, &Vec::from_iter(frames))).column("/mtp3/sls");
    let expected = (0..100).map(|n| if n == 1 { Value::Null } else { n.into() });
    assert_eq!(shown, Value::from_iter(expected));
}

#[test]
fn other_traffic_is_passed_over() {
    let frames =
        [tcp(0, b"GET / HTTP/1.1\r\n"), tcp(16, &[1]), tcp(17, &[9; 40]), ipv4(17, &[7; 60])];
    let decoded = read(&pcap(RAW_IP, &frames));
    assert_eq!([decoded.text, decoded.remarks], ["", "note: no signalling was found"]);
}

/// Pieces of `length` octets or less, each with its offset: in any order, and some twice.
fn pieces(length: usize) -> impl Strategy<Value = Vec<(usize, Vec<u8>)>> {
    let stream = Vec::from_iter((0..5).flat_map(m3ua));
    (length / 5..length).prop_flat_map(move |size| {
        let pieces = stream.chunks(size).enumerate().map(|(n, piece)| (n * size, piece.to_vec()));
        Just(Vec::from_iter(pieces.clone().chain(pieces.step_by(3)))).prop_shuffle()
    })
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn tcp_segments_may_be_split_joined_reordered_and_repeated(
        pieces in pieces(200),
        start in prop_oneof![any::<u32>(), Just(u32::MAX - 100)],
    ) {
        let segments = pieces.iter().map(|(at, piece)| tcp(start.wrapping_add(*at as u32), piece));
        let frames = Vec::from_iter([tcp(start, &[1])].into_iter().chain(segments));
        prop_assert_eq!(read(&pcap(RAW_IP, &frames)).column("/mtp3/sls"), json!([0, 1, 2, 3, 4]));
    }

    #[test]
    fn sctp_fragments_may_come_in_any_order(order in Just(Vec::from_iter(0..6u32)).prop_shuffle()) {
        let message = m3ua(7);
        let decoded = packets(order.iter().map(|&n| {
            let flags = u8::from(n == 0) * 2 + u8::from(n == 5);
            chunk(flags, n.wrapping_sub(3), 3, &message[16 * n as usize..][..16])
        }));
        prop_assert_eq!(decoded.column("/frame"), json!([6]));
        prop_assert_eq!(decoded.column("/tcap/otid"), json!(["0a0b"]));
    }
}
