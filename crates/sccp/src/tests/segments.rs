use proptest::prelude::*;

use super::*;

fn piece(first: bool, remaining: u8, reference: u32) -> Unitdata<'static> {
    let segment = Some(Segment { first, in_sequence: false, remaining, reference });
    Unitdata { form: Form::Extended, segment, ..udt(at(1, 6), if first { b"one" } else { b"two" }) }
}

fn kinds(log: &Log) -> Vec<&'static str> {
    log.sent.iter().map(|(_, octets)| MessageType(octets[0]).name().unwrap()).collect()
}

#[test]
fn data_stays_in_one_udt_for_as_long_as_a_narrowband_link_takes_it() {
    let mut bench = Bench::new(vec![]);
    let longest = bench.send(at(2, 8), &[0; 252]);
    assert_eq!((kinds(&longest), longest.sent[0].1.len()), (vec!["UDT"], 268));
    assert_eq!(kinds(&bench.send(at(2, 8), &[0; 253])), ["XUDT"; 2]);
}

#[test]
fn the_form_is_chosen_after_translation() {
    let rewrite = Rewrite { prepend: "0000".parse().unwrap(), ..Rewrite::default() };
    let mut bench = Bench::new(vec![rule("1", &[3]), Rule { rewrite, ..rule("2", &[3]) }]);
    for (digits, forms) in [("11", &["UDT"][..]), ("22", &["XUDT"; 2])] {
        assert_eq!(kinds(&bench.send(titled(digits), &[0; 251])), forms);
        assert_eq!(kinds(&bench.receive(&udt(titled(digits), &[0; 251]))), forms);
    }
}

#[test]
fn sixteen_segments_are_the_most() {
    let mut bench = Bench::new(vec![]);
    assert_eq!(bench.send(at(2, 8), &[0; 16 * 243]).sent.len(), 16);
    let log = bench.send(at(2, 8), &[0; 16 * 243 + 1]);
    assert_eq!((log.sent.len(), log.notices[0].2), (0, ReturnCause::SEGMENTATION_FAILURE));
}

#[test]
fn the_assured_length_fits_between_the_longest_addresses() {
    let called = Address { pc: Some(pc(2)), ssn: Some(8), ..titled(&"1".repeat(Digits::MAX)) };
    let envelope = Envelope { called, calling: called, quality: Quality::default() };
    let mut bench = Bench::with(Variant::China, vec![], &[]);
    let log = bench.act(|sccp, now, log| sccp.send(now, &envelope, &[0; Sccp::ASSURED_DATA], log));
    assert_eq!(log.sent.len(), 16);
}

#[test]
fn a_return_that_would_be_too_long_is_cut() {
    let calling = Address { pc: None, ..at(0, 8) };
    let log = Bench::new(vec![]).receive(&Unitdata { calling, ..udt(at(1, 99), &[0; 254]) });
    assert_eq!((log.returned(), log.sent[0].1.len()), (ReturnCause::UNEQUIPPED_USER, 268));
}

#[test]
fn interleaved_messages_are_kept_apart() {
    let mut bench = Bench::new(vec![]);
    bench.receive(&piece(true, 1, 1));
    bench.receive(&piece(true, 2, 2));
    bench.receive(&piece(false, 1, 2));
    assert_eq!(bench.receive(&piece(false, 0, 1)).delivered[0].1, b"onetwo");
    assert_eq!(bench.receive(&piece(false, 0, 2)).delivered[0].1, b"onetwotwo");
    assert_eq!(bench.sccp.deadline(), None);
}

#[test]
fn a_gap_or_a_timeout_returns_the_first_segment() {
    let mut bench = Bench::new(vec![]);
    bench.receive(&piece(true, 2, 1));
    let gap = bench.receive(&piece(false, 0, 1));
    bench.receive(&piece(true, 2, 2));
    bench.receive(&piece(false, 1, 2));
    for log in [gap, bench.expire(12)] {
        assert_eq!(
            (log.returned(), log.only().1.data),
            (ReturnCause::ERROR_IN_TRANSPORT, &b"one"[..])
        );
    }
    let stray = bench.receive(&piece(false, 0, 2));
    assert!(stray.sent.is_empty() && stray.delivered.is_empty());
    assert_eq!(bench.count(Counter::ReassemblyFailure), 3);
}

#[test]
fn reassembly_is_bounded_in_number_and_length() {
    let mut reassembler = Reassembler::new(Duration::from_secs(10));
    let mut fault = |message: Unitdata<'_>| match reassembler.accept(
        Time::ZERO,
        (pc(2), pc(1)),
        0,
        &message,
        message.segment.unwrap(),
    ) {
        Progress::Failed(fault, _) => Some(fault),
        _ => None,
    };
    assert!((0..4096).all(|reference| fault(piece(true, 1, reference)).is_none()));
    assert_eq!(fault(piece(true, 1, 4096)), Some(ReassemblyFault::Full));
    let long = Unitdata { data: &[0; 4094], ..piece(false, 0, 0) };
    assert_eq!(fault(long), Some(ReassemblyFault::TooLong));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn data_of_any_length_arrives_whole(length in 1..=16 * 243usize) {
        let data: Vec<_> = (0..length).map(|index| (index % 251) as u8).collect();
        let mut bench = Bench::new(vec![]);
        let sent = bench.send(at(2, 6), &data).sent;
        prop_assert!(sent.iter().all(|(_, octets)| octets.len() <= sent[0].1.len().min(268)));
        prop_assert!(sent[1..].iter().all(|(_, octets)| octets[1] == 0x01), "class 1, no return");
        let arrivals = sent.iter().flat_map(|(_, sent)| bench.receive_octets(2, 0, sent).delivered);
        let arrivals: Vec<_> = arrivals.map(|(envelope, data)| (envelope.quality, data)).collect();
        let quality = Quality { return_on_error: true, ..Quality::default() };
        prop_assert_eq!(arrivals, [(quality, data)]);
    }
}
