//! Traffic modes, queues and returns.

use super::*;
use crate::TrafficMode::{Broadcast, Loadshare, Override};
use crate::queue::{ABATEMENT, LIMIT, ONSET};

fn sg(mode: TrafficMode, links: usize) -> Bench {
    Bench::active(Role::Sg, Some(mode), &vec![link_config(); links])
}

fn each_sls() -> Vec<Vec<u8>> {
    (0..16).map(|sls| unit(sls, 1)).collect()
}

/// The SLS of each DATA that a link sent.
fn selections(bench: &mut Bench, link: usize) -> Vec<u8> {
    bench.sent(link).iter().filter(|octets| octets[2] == 1).map(|octets| octets[31]).collect()
}

#[test]
fn load_sharing_moves_only_the_flows_of_an_asp_that_leaves() {
    let mut bench = sg(Loadshare, 3);
    bench.transmit(&each_sls());
    assert_eq!(selections(&mut bench, 0), [0, 3, 6, 9, 12, 15]);
    assert_eq!(selections(&mut bench, 1), [1, 4, 7, 10, 13]);
    assert_eq!(selections(&mut bench, 2), [2, 5, 8, 11, 14]);
    assert_eq!(bench.ask(0, "0402"), "ASP Inactive Ack");
    bench.transmit(&each_sls());
    assert_eq!(selections(&mut bench, 1), [0, 1, 4, 6, 7, 10, 12, 13]);
    assert_eq!(selections(&mut bench, 2), [2, 3, 5, 8, 9, 11, 14, 15]);
}

#[test]
fn when_a_load_shared_asp_is_lost_every_unsent_message_is_returned_and_counted() {
    let mut bench = Bench::connected(Role::Sg, Some(Loadshare), &[link_config(); 2]);
    for (link, text) in [(0, "0301"), (0, "0401"), (1, "0301 0011 0008 00000007"), (1, "0401")] {
        bench.ask(link, text);
    }
    bench.transmit(&each_sls());
    bench.set.written(1, 2 * 36 + 35);
    bench.set.disconnected(bench.now, 1);
    let lost = [5, 7, 9, 11, 13, 15].map(|sls| (ReturnCause::OutOfService, unit(sls, 1)));
    assert_eq!(bench.returned(), lost);
    assert_eq!(bench.set.take_counts(1), Counts { sent: 2, discarded: 6, ..Counts::default() });
    let failure = format!("0001 000d 0008 00020003 0011 0008 00000007 {CONTEXT}");
    assert_eq!(bench.sent(0)[8..], [message(&failure)]);
}

#[test]
fn an_overriding_asp_takes_all_the_traffic_with_no_gap() {
    let mut bench = Bench::connected(Role::Sg, None, &[link_config(); 2]);
    for (link, text) in
        [(0, "0301"), (0, "0401 000b 0008 00000001"), (1, "0301 0011 0008 00000007")]
    {
        bench.ask(link, text);
    }
    assert_eq!(bench.ask(1, "0401 000b 0008 00000002"), "ERR 05");
    bench.events();
    assert_eq!(bench.ask(1, "0401"), "ASP Active Ack");
    bench.expect(0, &[&format!("0001 000d 0008 00020002 0011 0008 00000007 {CONTEXT}")]);
    let events = bench.events();
    assert!(matches!(
        events[..],
        [(1, Event::Status(Status::Up)), (0, Event::Status(Status::Down(_)))]
    ));
    bench.transmit(&each_sls());
    assert_eq!((bench.sent(0).len(), bench.sent(1).len()), (0, 16));
}

#[test]
fn an_overridden_asp_stands_by_and_takes_over_with_what_was_queued() {
    let mut bench = Bench::active(Role::Asp, Some(Override), &[link_config(); 2]);
    bench.hear(0, "0001 000d 0008 00020002 0006 0008 00000063");
    assert_eq!(bench.shown(0), "up");
    bench.hear(0, &format!("0001 000d 0008 00020002 {CONTEXT}"));
    bench.wait(60_000);
    assert_eq!(bench.shown(0), "standing by while another ASP is active");
    bench.set.disconnected(bench.now, 1);
    bench.transmit(&[unit(1, 1)]);
    assert_eq!(bench.ask(0, "0001 000d 0008 00010004"), "ASP Active");
    assert_eq!(bench.ask(0, "0403"), "DATA");
}

#[test]
fn a_broadcast_marks_the_first_message_of_each_flow_after_an_asp_joins() {
    let mut bench = sg(Broadcast, 2);
    let plain = format!("0101 {CONTEXT} {PROTOCOL_DATA}");
    for correlation in [1, 2] {
        bench.transmit(&[unit(5, 1), unit(5, 1)]);
        let marked = format!("{plain} 0013 0008 0000000{correlation}");
        (0..2).for_each(|link| bench.expect(link, &[&marked, &plain]));
        drop((bench.ask(1, "0402"), bench.ask(1, "0401")));
    }
}

#[test]
fn a_lost_copy_of_a_broadcast_is_counted_and_only_the_last_is_returned() {
    let mut bench = sg(Broadcast, 2);
    bench.transmit(&[unit(5, 1)]);
    for link in 0..2 {
        bench.set.disconnected(bench.now, link);
        assert_eq!((bench.returned().len(), bench.set.take_counts(link).discarded), (link, 1));
    }
}

#[test]
fn an_asp_never_broadcasts() {
    let mut bench = Bench::active(Role::Asp, Some(Broadcast), &[link_config(); 2]);
    bench.transmit(&each_sls());
    assert_eq!((bench.sent(0).len(), bench.sent(1).len()), (8, 8));
}

#[test]
fn a_pending_server_queues_for_t_r() {
    let mut bench = sg(Override, 1);
    bench.ask(0, "0402");
    bench.transmit(&each_sls());
    bench.wait(1999);
    assert_eq!(bench.shown(0), "recovering: waiting for the peer's ASP Active");
    bench.hear(0, "0401");
    assert_eq!(bench.set.output(0)[..4], hex("01000403"));
    assert_eq!(selections(&mut bench, 0), (0..16).collect::<Vec<_>>());

    bench.ask(0, "0402");
    bench.transmit(&[unit(3, 1)]);
    bench.wait(2000);
    assert_eq!(bench.gist(0), "NTFY 1.2");
    assert_eq!(bench.shown(0), "waiting for the peer's ASP Active");
    assert_eq!(bench.returned(), [(ReturnCause::OutOfService, unit(3, 1))]);
}

#[test]
fn what_no_link_can_carry_is_returned_with_its_cause() {
    let mut bench = Bench::active(Role::Asp, None, &[link_config()]);
    bench.transmit(&[unit(0, 4096), unit(0, 4097), vec![1]]);
    assert_eq!(bench.gist(0), "DATA");
    bench.set.disconnected(bench.now, 0);
    bench.transmit(&[unit(0, 1)]);
    let expected = [
        (ReturnCause::TooLong, unit(0, 4097)),
        (ReturnCause::NotProtocolData, vec![1]),
        (ReturnCause::OutOfService, unit(0, 1)),
    ];
    assert_eq!(bench.returned(), expected);
    assert_eq!(bench.set.take_counts(0).discarded, 3);
}

#[test]
fn a_queue_has_an_onset_an_abatement_and_a_limit() {
    let mut bench = sg(Loadshare, 1);
    let kibibytes = |octets: usize| vec![unit(0, 1024 - 32); octets / 1024];
    bench.transmit(&kibibytes(ONSET));
    assert_eq!(bench.events(), []);
    bench.transmit(&kibibytes(LIMIT - ONSET));
    assert_eq!(bench.events(), [(0, Event::Congested(true))]);
    bench.transmit(&[unit(0, 1)]);
    assert_eq!(bench.returned(), [(ReturnCause::QueueFull, unit(0, 1))]);
    bench.set.written(0, LIMIT - ABATEMENT - 1);
    assert_eq!(bench.events(), []);
    bench.set.written(0, 1);
    assert_eq!(bench.events(), [(0, Event::Congested(false))]);
    assert_eq!(bench.sent(0).len(), ABATEMENT / 1024);
    assert_eq!(bench.set.take_counts(0).sent, LIMIT as u64 / 1024);
}

#[test]
fn the_pending_queue_is_bounded_too() {
    let mut bench = sg(Loadshare, 1);
    bench.ask(0, "0402");
    bench.transmit(&vec![unit(0, 4096 - 14); LIMIT / 4096]);
    assert_eq!(bench.events().last(), Some(&(0, Event::Congested(true))));
    bench.transmit(&[unit(0, 1)]);
    assert_eq!(bench.returned(), [(ReturnCause::QueueFull, unit(0, 1))]);
}

#[test]
fn answers_to_a_peer_that_never_reads_are_bounded_and_counted() {
    let mut bench = sg(Loadshare, 1);
    let beat = message(&format!("0303 0009 0ff8 {}", "00".repeat(4084)));
    (0..100).for_each(|_| bench.set.receive_octets(bench.now, 0, &beat));
    assert_eq!((bench.sent(0).len(), bench.set.take_counts(0).discarded), (64, 36));
}

#[test]
fn an_audit_goes_to_one_peer_and_other_notices_to_all() {
    let mut bench = Bench::active(Role::IpspSingle, None, &[link_config(); 2]);
    for kind in [NoticeKind::Audit, NoticeKind::Available] {
        bench.set.send_notice(1, &Notice { kind, affected: vec![PointCode::default().into()] });
    }
    assert_eq!([bench.gist(0), bench.gist(1)], ["DAVA", "DAUD, DAVA"]);
}
