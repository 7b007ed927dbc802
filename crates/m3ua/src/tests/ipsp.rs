//! RFC 4666 5.6.

use super::*;

const PEER_CONTEXT: &str = "0006 0008 00000014";

fn double() -> LinkConfig {
    LinkConfig { peer_routing_context: Some(20), ..link_config() }
}

#[test]
fn in_single_exchange_a_follower_takes_each_step_that_the_peer_leaves() {
    let config = LinkConfig { follows: true, ..link_config() };
    let mut bench = Bench::connected(Role::IpspSingle, None, &[config]);
    bench.wait(1999);
    assert_eq!(bench.ask(0, "0301"), "ASP Up Ack, NTFY 1.2");
    bench.wait(1999);
    bench.expect(0, &[]);
    bench.wait(1);
    bench.expect(0, &[&format!("0401 {CONTEXT}")]);
    bench.ask(0, "0403");
    bench.transmit(&[unit(5, 1)]);
    bench.expect(0, &[&format!("0101 {CONTEXT} {PROTOCOL_DATA}")]);
}

#[test]
fn in_single_exchange_a_peer_that_withdrew_is_left_to_return() {
    let mut bench = Bench::active(Role::IpspSingle, None, &[link_config()]);
    bench.ask(0, "0402");
    bench.hear(0, "0001 000d 0008 00010004");
    bench.wait(60_000);
    assert_eq!(bench.gist(0), "NTFY 1.2");
    assert_eq!(bench.ask(0, "0401"), "ASP Active Ack, NTFY 1.3");
}

#[test]
fn double_exchange_keeps_a_routing_context_for_each_direction() {
    let mut bench = Bench::connected(Role::IpspDouble, None, &[double()]);
    bench.hear(0, "0304");
    bench.hear(0, &format!("0403 {CONTEXT}"));
    bench.expect(0, &["0301", &format!("0401 {CONTEXT}")]);
    assert_eq!(bench.shown(0), "waiting for the peer's ASP Active");
    assert_eq!(bench.ask(0, &format!("0401 {CONTEXT}")), "ERR 19, NTFY 1.2");
    bench.hear(0, &format!("0401 {PEER_CONTEXT}"));
    bench.transmit(&[unit(5, 1)]);
    let sent = ["0403 #", "0001 000d 0008 00010003 #", &format!("0101 # {PROTOCOL_DATA}")];
    assert_eq!(bench.sent(0), sent.map(|text| message(&text.replace('#', PEER_CONTEXT))));

    assert_eq!(bench.ask(0, &format!("0101 {CONTEXT} {PROTOCOL_DATA}")), "");
    assert_eq!(bench.ask(0, &format!("0101 {PEER_CONTEXT} {PROTOCOL_DATA}")), "ERR 19");
    assert_eq!(bench.set.take_counts(0).received, 1);
}

#[test]
fn double_exchange_without_level_3_closes_both_directions() {
    let mut bench = Bench::active(Role::IpspDouble, None, &[double()]);
    bench.set.set_attached(bench.now, false);
    let inactive = format!("0001 000d 0008 00010002 {PEER_CONTEXT}");
    bench.expect(0, &[&format!("0404 {PEER_CONTEXT}"), &inactive, &format!("0402 {CONTEXT}")]);
    assert_eq!(bench.ask(0, "0401"), "ERR 0d");
}

#[test]
fn in_single_exchange_withdrawals_that_cross_hold_neither_end_back() {
    let mut bench = Bench::active(Role::IpspSingle, None, &[link_config()]);
    bench.set.set_attached(bench.now, false);
    drop((bench.ask(0, "0402"), bench.ask(0, "0404")));
    bench.set.set_attached(bench.now, true);
    assert_eq!(bench.gist(0), "ASP Active");
}
