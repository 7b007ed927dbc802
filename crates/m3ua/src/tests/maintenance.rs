//! Coming up, staying up, and going down.

use super::*;

fn with_heartbeat(role: Role) -> Bench {
    let config = LinkConfig { heartbeat: Some(Duration::from_secs(1)), ..link_config() };
    Bench::active(role, None, &[config])
}

fn silent(seconds: u64) -> (usize, Event) {
    (0, Event::Close(Trouble::Silent(Duration::from_secs(seconds))))
}

#[test]
fn an_asp_repeats_each_request_after_t_ack() {
    let config = LinkConfig { asp_identifier: Some(5), ..link_config() };
    let mut bench = Bench::connected(Role::Asp, Some(TrafficMode::Loadshare), &[config]);
    let active = format!("0401 000b 0008 00000002 {CONTEXT}");
    for (request, answer) in [("0301 0011 0008 00000005", "0304"), (&active, "0403")] {
        bench.wait(1999);
        bench.expect(0, &[request]);
        bench.wait(1);
        bench.expect(0, &[request]);
        bench.hear(0, answer);
    }
    assert_eq!((bench.set.status(0), bench.set.deadline()), (Status::Up, None));
}

#[test]
fn an_sg_acknowledges_and_then_notifies() {
    let mut bench = Bench::connected(Role::Sg, None, &[link_config()]);
    bench.hear(0, "0301");
    bench.expect(0, &["0304", &format!("0001 000d 0008 00010002 {CONTEXT}")]);
    bench.hear(0, &format!("0401 {CONTEXT} 000b 0008 00000001"));
    let ack = format!("0403 000b 0008 00000001 {CONTEXT}");
    bench.expect(0, &[&ack, &format!("0001 000d 0008 00010003 {CONTEXT}")]);
}

#[test]
fn a_refusal_is_explained_at_both_ends() {
    let mut sg = Bench::connected(Role::Sg, None, &[link_config()]);
    sg.ask(0, "0301");
    assert_eq!(sg.ask(0, "0401 0006 0008 00000063"), "ERR 19");
    let why = "refused ASP Active, as its routing context is 99, and this link has 10";
    assert_eq!(sg.shown(0), format!("waiting for the peer's ASP Active: {why}"));

    let mut asp = Bench::connected(Role::Asp, None, &[link_config()]);
    asp.ask(0, "0304");
    assert_eq!(asp.ask(0, &format!("0000 000c 0008 00000019 {CONTEXT}")), "");
    let why = "the peer sent ERR 0x19 (invalid routing context) for routing context 10";
    assert_eq!(asp.shown(0), format!("waiting for the answer to our ASP Active: {why}"));
    assert_eq!(asp.set.disconnected(asp.now, 0).unwrap().to_string(), why);
}

#[test]
fn of_several_contexts_ours_is_acknowledged_and_the_rest_refused() {
    let mut bench = Bench::connected(Role::Sg, None, &[link_config()]);
    bench.ask(0, "0301");
    bench.hear(0, "0401 0006 000c 00000063 0000000a");
    let sent = bench.sent(0);
    assert_eq!(sent[0][8..26], hex("000c 0008 00000019 0006 0008 00000063 0007"));
    assert_eq!(sent[1], message(&format!("0403 {CONTEXT}")));
}

#[test]
fn an_acknowledgement_for_another_context_activates_nothing() {
    let mut bench = Bench::connected(Role::Asp, None, &[link_config()]);
    bench.ask(0, "0304");
    assert_eq!(bench.ask(0, "0403 0006 0008 00000063"), "ERR 19");
    assert_ne!(bench.set.status(0), Status::Up);
}

#[test]
fn an_sg_defers_asp_active_until_level_3_first_attaches() {
    let mut bench = Bench::cold(Role::Sg, None, &[link_config()]);
    bench.set.connected(bench.now, 0);
    assert_eq!(bench.ask(0, "0301"), "ASP Up Ack, NTFY 1.2");
    assert_eq!(bench.ask(0, "0401"), "");
    bench.wait(4999);
    bench.set.set_attached(bench.now, true);
    assert_eq!((bench.gist(0), bench.shown(0)), ("ASP Active Ack, NTFY 1.3".into(), "up".into()));
}

#[test]
fn an_sg_without_level_3_puts_its_asps_down_and_refuses_them() {
    let mut never_came = Bench::cold(Role::Sg, None, &[link_config()]);
    never_came.set.connected(never_came.now, 0);
    never_came.ask(0, "0301");
    never_came.wait(5000);
    let mut left = Bench::active(Role::Sg, None, &[link_config()]);
    left.set.set_attached(left.now, false);
    for mut bench in [never_came, left] {
        bench.expect(0, &["0305"]);
        assert_eq!(bench.shown(0), "level 3 is not attached");
        assert_eq!(bench.ask(0, "0301"), "ERR 0d");
        bench.set.set_attached(bench.now, true);
        assert_eq!(bench.ask(0, "0301"), "ASP Up Ack, NTFY 1.2");
    }
}

#[test]
fn an_asp_is_active_only_while_level_3_is_attached() {
    let mut bench = Bench::cold(Role::Asp, None, &[link_config()]);
    bench.set.connected(bench.now, 0);
    assert_eq!(bench.ask(0, "0304"), "ASP Up");
    for _ in 0..2 {
        bench.set.set_attached(bench.now, true);
        assert_eq!((bench.ask(0, "0403"), bench.shown(0)), ("ASP Active".into(), "up".into()));
        bench.set.set_attached(bench.now, false);
        assert_eq!(bench.shown(0), "level 3 is not attached");
        assert_eq!(bench.ask(0, "0404"), "ASP Inactive");
    }
}

#[test]
fn a_stop_sends_what_is_queued_and_then_withdraws() {
    let mut bench = Bench::active(Role::Asp, None, &[link_config()]);
    bench.transmit(&[unit(0, 1)]);
    bench.set.stop(bench.now);
    assert_eq!(bench.gist(0), "DATA, ASP Inactive");
    assert_eq!((bench.ask(0, "0404"), bench.set.is_finished(0)), ("ASP Down".into(), false));
    assert_eq!((bench.ask(0, "0305"), bench.set.is_finished(0)), (String::new(), true));
}

#[test]
fn one_link_is_stopped_in_order_and_stays_so_until_it_is_started() {
    let mut bench = Bench::active(Role::Asp, None, &[link_config(); 2]);
    bench.set.set_stopped(bench.now, 1, true);
    bench.transmit(&[unit(1, 1)]);
    assert_eq!((bench.gist(0), bench.gist(1)), ("DATA".into(), "ASP Inactive".into()));
    assert_eq!(bench.ask(1, "0404"), "ASP Down");
    bench.hear(1, "0305");
    bench.set.set_attached(bench.now, true);
    assert_eq!((bench.gist(1), bench.shown(1)), (String::new(), "stopped".into()));
    assert_eq!([0, 1].map(|link| bench.set.is_finished(link)), [false, true]);
    bench.set.set_stopped(bench.now, 1, false);
    assert_eq!(bench.gist(1), "ASP Up");
}

#[test]
fn a_stop_of_the_last_active_link_leaves_the_as_pending_only_for_another_link() {
    let mut bench = Bench::active(Role::Sg, None, &[link_config(); 2]);
    bench.ask(1, "0402");
    bench.set.set_stopped(bench.now, 0, true);
    bench.transmit(&[unit(0, 1)]);
    assert_eq!((bench.gist(0), bench.gist(1)), ("ASP Down Ack".into(), "NTFY 1.4".into()));
    assert_eq!(bench.ask(1, "0401"), "ASP Active Ack, NTFY 1.3, DATA");
    bench.set.set_stopped(bench.now, 1, true);
    assert_eq!([bench.shown(0), bench.shown(1)], ["stopped", "stopped"]);
}

#[test]
fn a_stop_does_not_object_to_the_answer_that_it_overtook() {
    let mut bench = Bench::connected(Role::Asp, None, &[link_config()]);
    bench.ask(0, "0304");
    bench.set.stop(bench.now);
    assert_eq!((bench.ask(0, "0403"), bench.shown(0)), ("ASP Down".into(), "stopped".into()));
}

#[test]
fn the_peer_s_withdrawal_is_orderly_and_its_faults_are_not() {
    for (role, text, orderly) in
        [(Role::Sg, "0402", true), (Role::Asp, "0305", true), (Role::Sg, "0301", false)]
    {
        let mut bench = Bench::active(role, None, &[link_config()]);
        bench.hear(0, text);
        let (Status::Down(reason) | Status::Recovering(reason)) = bench.set.status(0) else {
            panic!("{text}")
        };
        assert_eq!(reason.is_orderly(), orderly, "{text}");
    }
}

#[test]
fn after_an_sctp_restart_an_asp_begins_again() {
    let mut bench = Bench::active(Role::Asp, None, &[link_config()]);
    bench.transmit(&[unit(0, 1)]);
    bench.set.restarted(bench.now, 0);
    bench.expect(0, &["0301"]);
    assert_eq!(bench.shown(0), "waiting for the answer to our ASP Up: the peer has restarted");
    assert_eq!(bench.returned(), [(ReturnCause::OutOfService, unit(0, 1))]);
}

#[test]
fn a_heartbeat_is_echoed_unchanged() {
    let mut bench = with_heartbeat(Role::Sg);
    bench.hear(0, "0303 0009 0005 ab000000 7777 0004");
    bench.expect(0, &["0306 0009 0005 ab000000 7777 0004"]);
}

#[test]
fn a_silent_peer_is_found_after_two_periods() {
    let mut bench = with_heartbeat(Role::Asp);
    bench.wait(1999);
    assert_eq!((bench.gist(0), bench.events()), ("BEAT".into(), vec![]));
    bench.wait(1);
    assert_eq!(bench.events(), [silent(2)]);
}

#[test]
fn until_asp_up_is_answered_it_stands_in_for_the_heartbeat() {
    let config = LinkConfig { heartbeat: Some(Duration::from_millis(100)), ..link_config() };
    let mut bench = Bench::connected(Role::Asp, None, &[config]);
    bench.events();
    bench.wait(3999);
    assert_eq!((bench.gist(0), bench.events()), ("ASP Up, ASP Up".into(), vec![]));
    bench.wait(1);
    assert!(bench.events().contains(&silent(4)));
}

#[test]
fn any_traffic_from_the_peer_keeps_the_link() {
    let mut bench = with_heartbeat(Role::Sg);
    for _ in 0..10 {
        bench.wait(1900);
        bench.hear(0, &format!("0101 {PROTOCOL_DATA}"));
    }
    assert!(matches!(bench.events()[..], [(0, Event::Received(_))]));
}

#[test]
fn heartbeats_overtake_a_backlog_but_never_split_a_message() {
    let mut bench = with_heartbeat(Role::Sg);
    bench.transmit(&[unit(0, 1), unit(1, 1)]);
    bench.set.written(0, 30);
    bench.wait(1000);
    bench.hear(0, "0303");
    assert_eq!(bench.set.output(0), hex("0000 ee000000"));
    bench.set.written(0, 6);
    assert_eq!(bench.gist(0), "BEAT, BEAT Ack, DATA");
    assert_eq!(bench.set.take_counts(0).sent, 2);
}

#[test]
fn time_in_which_we_do_not_read_is_not_the_peer_s_silence() {
    let mut bench = with_heartbeat(Role::Sg);
    bench.wait(1500);
    bench.set.set_reading(bench.now, false);
    bench.wait(60_000);
    assert_eq!(bench.sent(0).len(), 61, "our own heartbeats go on");
    bench.set.set_reading(bench.now, true);
    bench.wait(499);
    assert_eq!(bench.events(), []);
    bench.wait(1);
    assert_eq!(bench.events(), [silent(2)]);
}

#[test]
fn a_peer_is_not_blamed_for_a_heartbeat_that_we_sent_late() {
    let mut bench = with_heartbeat(Role::Sg);
    bench.now += Duration::from_secs(30);
    bench.wait(999);
    assert_eq!((bench.gist(0), bench.events()), ("BEAT".into(), vec![]));
}
