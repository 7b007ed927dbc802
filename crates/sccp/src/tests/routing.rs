use super::*;

#[test]
fn a_caller_that_names_no_point_is_known_by_its_label() {
    let log = Bench::new(vec![]).receive_octets(4, 9, &hex("09 01 030507 024206 024208 01aa"));
    let [(envelope, data)] = &log.delivered[..] else { panic!() };
    assert_eq!((envelope.calling, &data[..]), (at(4, 8), &[0xaa][..]));
    assert_eq!(envelope.quality, Quality { in_sequence: true, sls: 9, ..Quality::default() });
}

#[test]
fn the_longest_prefix_wins_and_then_the_rule_that_names_most_fields() {
    let other_plan = TitleKind { numbering_plan: Some(7), ..E164 };
    let mut bench = Bench::new(vec![
        rule("", &[2]),
        rule("44", &[2]),
        Rule { kind: E164, ..rule("44", &[3]) },
        rule("4470", &[4]),
        Rule { kind: other_plan, ..rule("44701", &[2]) },
    ]);
    for (digits, dpc) in [("4", 2), ("44", 3), ("447", 3), ("4470", 4), ("447012", 4)] {
        assert_eq!(bench.send(titled(digits), b"x").only().0, dpc, "{digits}");
    }
    assert_eq!(bench.count(Counter::Translated), 5);
}

#[test]
fn every_title_format_is_translated() {
    let mut bench = Bench::new(vec![rule("12", &[3])]);
    for octets in ["04 04 2143", "08 09 2143", "0c 09 12 2143", "10 00 12 04 2143"] {
        let called = Address::decode(Variant::Itu, &hex(octets)).unwrap();
        assert_eq!(bench.receive(&udt(called, b"x")).only(), (3, udt(called, b"x")));
    }
}

#[test]
fn a_relay_rewrites_the_title_and_records_the_caller() {
    let kind = TitleKind { nature: Some(3), ..TitleKind::default() };
    let rewrite = Rewrite { strip: 2, prepend: "0".parse().unwrap(), kind };
    let mut bench = Bench::new(vec![Rule { rewrite, ..final_rule("44", &[3]) }]);
    let calling = Address { pc: None, ..at(0, 8) };
    let log = bench.receive(&Unitdata { calling, ..udt(titled("4471"), b"x") });
    let expected = hex("09 80 030a0e  07 52 06 001103 7001  04 43020008  01 78");
    assert_eq!(log.sent, [(3, expected)]);
}

#[test]
fn a_title_with_a_point_code_is_left_for_that_point_to_translate() {
    let called = Address { pc: Some(pc(4)), ..titled("44") };
    let log = Bench::new(vec![rule("44", &[3])]).send(called, b"x");
    assert_eq!((log.only().0, log.only().1.called), (4, called));
}

#[test]
fn a_title_can_be_the_point_s_own() {
    let mut bench = Bench::new(vec![Rule { ssn: Some(6), ..rule("44", &[1]) }]);
    assert_eq!(bench.receive(&udt(titled("44"), b"x")).delivered.len(), 1);
}

#[test]
fn the_backup_serves_while_the_primary_cannot() {
    let mut bench = Bench::new(vec![final_rule("", &[3, 4])]);
    let next = |bench: &mut Bench| bench.receive(&udt(titled("1"), b"x"));
    assert_eq!(next(&mut bench).only().0, 3);
    bench.scmg(3, "02 06 0300 00");
    assert_eq!(next(&mut bench).only().0, 4);
    bench.mtp(4, MtpEvent::Pause);
    assert_eq!(next(&mut bench).returned(), ReturnCause::SUBSYSTEM_FAILURE);
    bench.scmg(3, "01 06 0300 00");
    assert_eq!(next(&mut bench).only().0, 3);
    assert_eq!(bench.sccp.counts().sent_to_backup, [((pc(4), 6), 1)].into());
}

#[test]
fn load_is_shared_by_sls_among_the_points_that_are_up() {
    let mut bench = Bench::new(vec![Rule { share: true, ..rule("", &[3, 4]) }]);
    let octets = encoded(Variant::Itu, &udt(titled("1"), b"x"));
    let spread =
        |bench: &mut Bench| [0, 1, 2, 3].map(|sls| bench.receive_octets(2, sls, &octets).only().0);
    assert_eq!(spread(&mut bench), [3, 4, 3, 4]);
    bench.mtp(3, MtpEvent::Pause);
    assert_eq!(spread(&mut bench), [4; 4]);
}

#[test]
fn each_failure_is_returned_with_its_cause_and_counted() {
    let untitled = Address::default();
    for (called, cause, counter) in [
        (untitled, ReturnCause::NO_TRANSLATION_FOR_NATURE, Counter::NoTranslationForNature),
        (titled("2"), ReturnCause::NO_TRANSLATION_FOR_ADDRESS, Counter::NoTranslationForAddress),
        (titled("1"), ReturnCause::MTP_FAILURE, Counter::NetworkFailure),
        (at(1, 99), ReturnCause::UNEQUIPPED_USER, Counter::UnequippedUser),
    ] {
        let mut bench = Bench::new(vec![rule("1", &[9])]);
        let returned = Unitdata::plain(Purpose::Returned(cause), at(2, 8), called, b"x");
        assert_eq!(bench.receive(&udt(called, b"x")).only(), (2, returned));

        let purpose = Purpose::Data { in_sequence: false, return_on_error: false };
        assert_eq!(bench.receive(&Unitdata { purpose, ..udt(called, b"x") }).sent, []);
        let purpose = Purpose::Returned(cause);
        assert_eq!(bench.receive(&Unitdata { purpose, ..udt(called, b"x") }).sent, []);
        assert_eq!(bench.send(called, b"x").notices, [(6, called, cause)]);
        assert_eq!((bench.count(counter), bench.count(Counter::ReturnsSent)), (4, 1));
    }
}

#[test]
fn a_returned_message_is_a_notice_to_its_sender() {
    let cause = ReturnCause::SUBSYSTEM_FAILURE;
    let returned = Unitdata::plain(Purpose::Returned(cause), at(1, 6), titled("44"), b"x");
    assert_eq!(Bench::new(vec![]).receive(&returned).notices, [(6, titled("44"), cause)]);
}

#[test]
fn what_mtp_hands_back_goes_back_to_its_sender() {
    let mut bench = Bench::new(vec![rule("", &[3])]);
    let (_, own) = bench.send(at(3, 8), b"x").sent.remove(0);
    let (_, relayed) = bench.receive(&udt(titled("1"), b"x")).sent.remove(0);
    let log = bench.act(|sccp, now, log| sccp.undelivered(now, pc(3), &own, log));
    assert_eq!(log.notices, [(6, at(3, 8), ReturnCause::NETWORK_CONGESTION)]);
    bench.mtp(3, MtpEvent::Pause);
    let log = bench.act(|sccp, now, log| sccp.undelivered(now, pc(3), &relayed, log));
    assert_eq!(log.returned(), ReturnCause::MTP_FAILURE);
}

#[test]
fn what_mtp_hands_back_is_a_notice_to_a_user_that_calls_from_a_title() {
    let mut bench = Bench::new(vec![rule("", &[3]), final_rule("44", &[1])]);
    let notices = |bench: &mut Bench, called, digits| {
        let calling = Address { ssn: Some(6), ..titled(digits) };
        let envelope = Envelope { called, calling, quality: Quality::default() };
        let (_, own) =
            bench.act(|sccp, now, log| sccp.send(now, &envelope, b"x", log)).sent.remove(0);
        bench.act(|sccp, now, log| sccp.undelivered(now, pc(3), &own, log)).notices
    };
    let congestion = ReturnCause::NETWORK_CONGESTION;
    assert_eq!(notices(&mut bench, titled("1"), "55"), [(6, titled("1"), congestion)]);

    let calling = Address { ssn: Some(6), ..titled("55") };
    let (_, relayed) =
        bench.receive(&Unitdata { calling, ..udt(titled("1"), b"x") }).sent.remove(0);
    let log = bench.act(|sccp, now, log| sccp.undelivered(now, pc(3), &relayed, log));
    assert_eq!((log.only().1.purpose, log.notices.len()), (Purpose::Returned(congestion), 0));
    assert_eq!(notices(&mut bench, titled("1"), "44"), [(6, titled("1"), congestion)]);
    assert_eq!(notices(&mut bench, at(3, 8), "55"), [(6, at(3, 8), congestion)]);
}

#[test]
fn each_translation_takes_a_hop() {
    let mut bench = Bench::new(vec![rule("", &[3])]);
    let xudt =
        |hop_counter| Unitdata { form: Form::Extended, hop_counter, ..udt(titled("1"), b"x") };
    assert_eq!(bench.receive(&xudt(2)).only(), (3, xudt(1)));
    for hops in [1, 0] {
        let log = bench.receive(&xudt(hops));
        assert_eq!(log.returned(), ReturnCause::HOP_COUNTER_VIOLATION);
        assert_eq!((log.only().1.kind().name(), log.only().1.hop_counter), (Some("XUDTS"), 15));
    }
}

#[test]
fn what_cannot_be_handled_is_counted() {
    let mut bench = Bench::new(vec![]);
    assert_eq!(bench.receive_octets(2, 0, &hex("09 80 03")).sent, []);
    assert_eq!(bench.receive_octets(2, 0, &hex("05 010000 020000")).sent, []);
    assert_eq!([Counter::SyntaxError, Counter::ConnectionOriented].map(|c| bench.count(c)), [1, 1]);
}
