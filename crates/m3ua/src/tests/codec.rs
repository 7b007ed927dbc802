use ss7lab_types::PointCodeRange;

use super::*;

fn sg() -> Bench {
    Bench::active(Role::Sg, None, &[link_config()])
}

fn received(bench: &mut Bench) -> Vec<Vec<u8>> {
    let batches = bench.events().into_iter().filter_map(|(_, event)| match event {
        Event::Received(units) => Some(units),
        _ => None,
    });
    batches.flat_map(|units| Units::new(&units).map(<[u8]>::to_vec).collect::<Vec<_>>()).collect()
}

#[test]
fn the_length_counts_the_header_once_and_a_parameter_s_length_no_padding() {
    let mut bench = sg();
    bench.transmit(&[unit(5, 1), unit(5, 4)]);
    let padded =
        "01000101 00000024 0006 0008 0000000a 0210 0011 00000001 00000002 08020005 ee000000";
    let exact =
        "01000101 00000024 0006 0008 0000000a 0210 0014 00000001 00000002 08020005 eeeeeeee";
    assert_eq!(bench.sent(0), [hex(padded), hex(exact)]);
}

#[test]
fn parameters_come_in_any_order_and_unknown_ones_are_passed_over() {
    let mut bench = sg();
    bench.hear(0, &format!("0101 {PROTOCOL_DATA} {CONTEXT}"));
    bench.hear(0, &format!("0101 0013 0008 00000001 7777 0005 01000000 {CONTEXT} {PROTOCOL_DATA}"));
    bench.hear(0, &format!("0101 {PROTOCOL_DATA}"));
    assert_eq!(received(&mut bench), [unit(5, 1), unit(5, 1), unit(5, 1)]);
    bench.expect(0, &[]);
}

#[test]
fn a_stream_is_framed_wherever_it_is_cut_with_or_without_the_last_padding() {
    let unpadded = hex("01000101 00000019 0210 0011 00000001 00000002 08020005 ee");
    let stream =
        [&unpadded[..], &unpadded, &[0; 3], &message(&format!("0101 {PROTOCOL_DATA}"))].concat();
    for size in 1..=stream.len() {
        let mut bench = sg();
        stream.chunks(size).for_each(|octets| bench.set.receive_octets(bench.now, 0, octets));
        assert_eq!(received(&mut bench), vec![unit(5, 1); 3], "{size}");
        assert_eq!(bench.set.take_counts(0), Counts { received: 3, ..Counts::default() });
    }
}

#[test]
fn a_malformed_message_is_answered_and_counted_and_the_link_stays_up() {
    let too_long = format!("0101 0210 1011 00000001 00000002 08020005 {}", "00".repeat(4100));
    for (octets, answer) in [
        (hex("02000301 00000008"), "ERR 01"),
        (message("0501"), "ERR 03"),
        (message("0307"), "ERR 04"),
        (message("0100"), "ERR 04"),
        (message("0401 000b 0008 00000004"), "ERR 05"),
        (message("0101 0210 0010 01000000 00000002 08020005"), "ERR 11"),
        (message(&too_long), "ERR 11"),
        (message("0205 0012 0008 01000002 0204 0008 00000005"), "ERR 11"),
        (message(&format!("0204 {AFFECTED} 0205 0008 00000004")), "ERR 11"),
        (message("0101 0210 000c 00000001 00000002"), "ERR 12"),
        (message("0101 0210 0040 00000001"), "ERR 12"),
        (message("0101 0210 0000"), "ERR 12"),
        (message("0303 00"), "ERR 12"),
        (message("0401 0006 0006 000a0000"), "ERR 12"),
        (message("0203 0012 0004"), "ERR 12"),
        (message(&format!("0101 0006 000c 0000000a 0000000b {PROTOCOL_DATA}")), "ERR 12"),
        (message(&format!("0101 {PROTOCOL_DATA} {PROTOCOL_DATA}")), "ERR 13"),
        (message(&format!("0101 0200 0008 00000001 {PROTOCOL_DATA}")), "ERR 15"),
        (message(&format!("0101 {CONTEXT}")), "ERR 16"),
        (message(&format!("0205 {AFFECTED}")), "ERR 16"),
        (message(&format!("0101 0006 0008 00000063 {PROTOCOL_DATA}")), "ERR 19"),
        (message("0000"), ""),
        (hex("02000000 00000008"), ""),
    ] {
        let mut bench = sg();
        bench.set.receive_octets(bench.now, 0, &octets);
        assert_eq!(bench.gist(0), answer, "{octets:02x?}");
        assert_eq!(bench.set.take_counts(0), Counts { malformed: 1, ..Counts::default() });
        assert!(matches!(bench.events()[..], [(0, Event::Trouble(_))]), "{octets:02x?}");
    }
}

#[test]
fn an_err_carries_what_was_wrong_and_the_first_40_octets() {
    let mut bench = sg();
    bench.hear(0, &format!("0a01 0004 0030 {}", "61".repeat(44)));
    let start = format!("01000a01 00000038 0004 0030 {}", "61".repeat(28));
    bench.expect(0, &[&format!("0000 000c 0008 00000003 0007 002c {start}")]);
    bench.hear(0, "0402 0006 0008 00000063");
    let whole = "0007 0014 01000402 00000010 0006 0008 00000063";
    bench.expect(0, &[&format!("0000 000c 0008 00000019 0006 0008 00000063 {whole}")]);
}

#[test]
fn an_oversized_message_is_skipped() {
    let mut bench = sg();
    let oversized = [hex("01000101 00020000"), vec![1; 0x20000 - 8]].concat();
    let stream = [oversized, message(&format!("0101 {PROTOCOL_DATA}"))].concat();
    stream.chunks(50_000).for_each(|octets| bench.set.receive_octets(bench.now, 0, octets));
    assert_eq!((bench.gist(0), received(&mut bench)), ("ERR 07".into(), vec![unit(5, 1)]));
}

#[test]
fn only_a_length_that_loses_the_framing_closes_the_connection() {
    for (octets, length) in [(hex("01000301 00000007"), 7), (b"GET / HTTP/1.1".into(), 0x2f204854)]
    {
        let mut bench = sg();
        bench.set.receive_octets(bench.now, 0, &octets);
        assert_eq!(bench.events(), [(0, Event::Close(Trouble::Framing(FramingLost(length))))]);
        assert_eq!(bench.set.take_counts(0).malformed, 1);
    }
}

#[test]
fn sctp_messages_are_checked_for_stream_ppid_and_length() {
    let data = message(&format!("0101 {PROTOCOL_DATA}"));
    for (stream, ppid, octets, answer, delivered) in [
        (1, 3, &data[..], "", 1),
        (1, 0, &data, "", 1),
        (1, 3_u32.swap_bytes(), &data, "", 0),
        (0, 3, &data, "ERR 09", 0),
        (1, 3, &message("0302"), "ERR 09", 0),
        (1, 3, &data[..24], "ERR 07", 0),
        (1, 3, &data[..3], "ERR 07", 0),
        (1, 3, &[&data[..], &[0]].concat(), "ERR 07", 0),
    ] {
        let mut bench = sg();
        bench.set.receive_message(bench.now, 0, stream, ppid, octets);
        assert_eq!((bench.gist(0).as_str(), received(&mut bench).len()), (answer, delivered));
        assert_eq!(bench.set.take_counts(0).malformed, 1 - delivered as u64);
    }
}

#[test]
fn data_never_takes_stream_0_and_management_always_does() {
    let mut bench = sg();
    for (sls, streams, stream) in [(0, 17, 1), (15, 17, 16), (16, 17, 1), (255, 2, 1)] {
        bench.transmit(&[unit(sls, 1), unit(1, 1)]);
        assert_eq!(first_message(bench.set.output(0), streams), (36, stream));
        bench.sent(0);
    }
    assert_eq!(first_message(&message("0301"), 17), (8, 0));
}

#[test]
fn every_notice_is_read_and_written() {
    let pc = |value| PointCode::new(value).unwrap();
    let one = vec![pc(2).into()];
    let two = vec![pc(2).into(), PointCodeRange { pc: pc(0x010203), mask: 8 }];
    let list = "0012 000c 00000002 08010203";
    let congested = |level, concerned| NoticeKind::Congested { level, concerned };
    for (code, parameters, kind, affected) in [
        ("0201", list, NoticeKind::Unavailable, &two),
        ("0202", list, NoticeKind::Available, &two),
        ("0203", AFFECTED, NoticeKind::Audit, &one),
        ("0204", AFFECTED, congested(None, None), &one),
        (
            "0204",
            "0012 0008 00000002 0206 0008 00000009 0205 0008 00000003",
            congested(Some(3), Some(pc(9))),
            &one,
        ),
        (
            "0205",
            "0012 0008 00000002 0204 0008 00010008",
            NoticeKind::UserUnavailable { user: 8, cause: 1 },
            &one,
        ),
        ("0206", list, NoticeKind::Restricted, &two),
    ] {
        let mut bench = Bench::active(Role::IpspSingle, None, &[link_config()]);
        let text = format!("{code} {CONTEXT} {parameters}");
        let notice = Notice { kind, affected: affected.clone() };
        bench.set.send_notice(0, &notice);
        bench.expect(0, &[&text]);
        bench.hear(0, &text);
        assert_eq!(bench.events(), [(0, Event::Notice(notice))]);
    }
}

#[test]
fn a_long_notice_is_split() {
    let mut bench = sg();
    let affected = (0..300).map(|pc| PointCode::new(pc).unwrap().into()).collect();
    bench.set.send_notice(0, &Notice { kind: NoticeKind::Unavailable, affected });
    let counts: Vec<_> = bench.sent(0).iter().map(|octets| (octets.len() - 20) / 4).collect();
    assert_eq!(counts, [128, 128, 44]);
}

#[test]
fn a_network_appearance_goes_first_and_a_wrong_one_is_sent_back() {
    let config = LinkConfig { network_appearance: Some(6), ..link_config() };
    let mut bench = Bench::active(Role::Asp, None, &[config]);
    let data = format!("0101 0200 0008 00000006 {CONTEXT} {PROTOCOL_DATA}");
    bench.transmit(&[unit(5, 1)]);
    bench.expect(0, &[&data]);
    bench.hear(0, &data);
    bench.hear(0, &format!("0201 {AFFECTED} 0200 0008 00000007"));
    assert_eq!(bench.sent(0)[0][8..24], hex("000c 0008 00000015 0200 0008 00000007"));
    assert_eq!(received(&mut bench), [unit(5, 1)]);
}

#[test]
fn an_asp_that_was_given_no_context_or_appearance_takes_the_sg_s() {
    let mut bench = Bench::active(Role::Asp, None, &[LinkConfig::default()]);
    bench.hear(0, &format!("0101 0200 0008 00000006 {CONTEXT} {PROTOCOL_DATA}"));
    assert_eq!(received(&mut bench), [unit(5, 1)]);
}
