//! RFC 4666 4.4.

use super::*;

const ADJACENT: &str = "020b 0008 00000001";

fn request(fields: &str) -> String {
    format!("0901 0207 {:04x} 020a 0008 00000009 {fields}", 12 + hex(fields).len())
}

fn response(identifier: u32, status: u32, context: u32) -> String {
    format!(
        "0902 0208 001c 020a 0008 {identifier:08x} 0212 0008 {status:08x} 0006 0008 {context:08x}"
    )
}

fn inactive_sg(config: LinkConfig) -> Bench {
    let mut bench = Bench::connected(Role::Sg, Some(TrafficMode::Loadshare), &[config]);
    bench.ask(0, "0301");
    bench
}

fn registering_asp() -> Bench {
    let config = LinkConfig { register: true, ..LinkConfig::default() };
    let mut bench = Bench::connected(Role::Asp, None, &[config]);
    bench.hear(0, "0304");
    bench.expect(0, &["0301", "0901 0207 0014 020a 0008 00000001 020b 0008 00000002"]);
    bench
}

#[test]
fn an_asp_uses_the_context_that_it_is_given_and_gives_it_back() {
    for status in [0, 12] {
        let mut bench = registering_asp();
        bench.hear(0, &response(1, status, 10));
        bench.hear(0, "0403");
        bench.set.stop(bench.now);
        bench.hear(0, "0404");
        bench.hear(0, "0904 0209 0014 0006 0008 0000000a 0213 0008 00000000");
        let [active, inactive, deregister] =
            ["0401", "0402", "0903"].map(|k| format!("{k} {CONTEXT}"));
        bench.expect(0, &[&active, &inactive, &deregister, "0302"]);
    }
}

#[test]
fn a_refused_key_is_explained_and_offered_again() {
    let mut bench = registering_asp();
    assert_eq!(bench.ask(0, &response(1, 5, 0)), "");
    assert!(bench.shown(0).ends_with("refused our routing key with status 5 (permission denied)"));
    bench.wait(2000);
    assert_eq!(bench.gist(0), "REG REQ");
}

#[test]
fn an_sg_gives_its_neighbour_s_key_the_configured_context_or_a_spare_one() {
    for (config, context) in [(link_config(), 10), (LinkConfig::default(), 77)] {
        let mut bench = inactive_sg(config);
        for status in [0, 12] {
            bench.hear(0, &request(ADJACENT));
            bench.expect(0, &[&response(9, status, context)]);
        }
        let active = format!("0401 0006 0008 {context:08x}");
        assert_eq!(bench.ask(0, &active), "ASP Active Ack, NTFY 1.3");
    }
}

#[test]
fn an_sg_says_what_is_wrong_with_any_other_key() {
    for (fields, status) in [
        (format!("{ADJACENT} 0200 0008 00000001"), 3),
        (String::new(), 4),
        ("020b 0008 00000005".into(), 7),
        ("020b 0008 03000001".into(), 7),
        (format!("{ADJACENT} 020c 0005 05000000"), 9),
        (format!("{ADJACENT} 000b 0008 00000001"), 10),
        (format!("{ADJACENT} 0006 0008 00000063"), 11),
    ] {
        let mut bench = inactive_sg(link_config());
        bench.hear(0, &request(&fields));
        bench.expect(0, &[&response(9, status, 0)]);
    }
    let mut bench = inactive_sg(link_config());
    assert_eq!(bench.ask(0, &format!("0901 0207 000c {ADJACENT}")), "ERR 16");
    assert_eq!(bench.ask(0, &request("020b 0009 00000001")), "ERR 12");
}

#[test]
fn only_an_inactive_asp_that_registered_can_deregister() {
    let mut bench = inactive_sg(link_config());
    let register = request(ADJACENT);
    for (before, context, status) in [
        (&[][..], 10, 4),
        (&[&register[..]], 99, 2),
        (&["0401"], 10, 5),
        (&["0402"], 10, 0),
        (&[&register, "0302", "0301"], 10, 4),
    ] {
        before.iter().for_each(|text| drop(bench.ask(0, text)));
        bench.hear(0, &format!("0903 0006 0008 {context:08x}"));
        bench.expect(
            0,
            &[&format!("0904 0209 0014 0006 0008 {context:08x} 0213 0008 {status:08x}")],
        );
    }
}
