use proptest::prelude::*;
use ss7lab_seeded::seeded;

use crate::*;

const LAB: &str = r#"# An end point.
[points.a]
pc = "0-0-1"
routes = [{ to = 2, via = "stp", priority = 1 }]
turnaround = { accept_from = [2] }

[points.a.linksets.stp]
adjacent = 7
links = [{ protocol = "m3ua", role = "asp", connect = "tcp://127.0.0.1:2905", routing_context = 10 }]
"#;

fn parse(text: &str) -> Lab {
    Lab::parse(text, "lab.toml").unwrap()
}

#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    let error = Lab::parse(text, "lab.toml").unwrap_err().to_string();
    assert!(error.starts_with(&format!("lab.toml:{expected}")), "{error}");
}

#[test]
fn a_point_gets_its_defaults_and_a_route_to_its_neighbour() {
    let lab = parse(LAB);
    let point = lab.point("a").unwrap();
    assert_eq!((point.pc.value(), point.network_indicator, point.stp), (1, 0, false));
    let routes = point.routes.iter().map(|route| (route.to.value(), route.via, route.priority));
    assert_eq!(routes.collect::<Vec<_>>(), [(2, 0, 1), (7, 0, 0)]);
    let (_, link) = point.links().next().unwrap();
    assert_eq!((link.name.as_str(), link.protocol.name()), ("stp/0", "m3ua"));
    assert_eq!(link.medium.to_string(), "tcp://127.0.0.1:2905");
}

#[test]
fn point_codes_follow_the_variant_or_the_named_form() {
    for (keys, value) in [
        ("pc = 0x1327", 4903),
        ("pc = '2.100.7'", 4903),
        ("variant = 'ansi'\npc = '255-1-2'", 0xff0102),
        ("variant = 'ttc'\npc = '31-1-2'", 0xf882),
        ("pc_format = '4-2-3-5'\npc = '1-2-3-4'", 0x0664),
    ] {
        assert_eq!(parse(&format!("[points.a]\n{keys}")).points[0].pc.value(), value, "{keys}");
    }
}

#[test]
fn a_fault_is_named_with_its_line_its_key_and_what_would_be_right() {
    let link = "9: points.a.linksets.stp.links[0]";
    for (right, wrong, expected) in [
        ("\"0-0-1\"", "16384", "3: points.a.pc: point code 16384 does not fit in 14 bits"),
        ("\"0-0-1\"", "2.10", "3: points.a.pc: expected a point code in quotes"),
        ("\"0-0-1\"", "0-0-1", "3: this is not valid TOML"),
        ("pc =", "pcc =", "3: points.a.pcc: unknown key: did you mean pc?"),
        ("pc =", "PC = 3\npc =", "4: points.a.pc: pc is given twice"),
        ("pc =", "pc_format = '8-8-8'\npc =", "3: points.a.pc_format: 8-8-8 makes 24 bits"),
        ("pc =", "variant = 'us'\npc =", "3: points.a.variant: expected itu, iup, ansi, ttc,"),
        ("pc =", "mt_timers.t1 = 4\npc =", "3: points.a.mt_timers.t1: expected a time from \"3s\""),
        ("routes", "rutes", "4: points.a.rutes: unknown key: did you mean routes?"),
        ("routes", "colour", "4: points.a.colour: unknown key: here a key is variant, pc_format"),
        (
            "\"stp\"",
            "\"x\"",
            "4: points.a.routes[0].via: there is no link set \"x\": this point has stp",
        ),
        ("to = 2", "to = 1", "4: points.a.routes[0].to: this is the point's own code"),
        ("linksets", "linkset", "7: points.a.linkset: unknown key: did you mean linksets?"),
        ("linksets.stp", "linksets.'s p'", "7: points.a.linksets.s p: a name is 1 to 64"),
        ("adjacent = 7", "", "7: points.a.linksets.stp: adjacent is missing"),
        ("= 10", "= -1", &format!("{link}.routing_context: expected a whole number from 0 to")),
        ("tcp://", "", &format!("{link}.connect: \"127.0.0.1:2905\" must start with a transport")),
        (":2905", "", &format!("{link}.connect: \"127.0.0.1\" is not an address")),
        (":2905", ":0", &format!("{link}.connect: a port is from 1 to 65535")),
        ("connect", "conect", &format!("{link}.conect: unknown key: did you mean connect?")),
        ("role", "peer = 'x', role", &format!("{link}.peer: peer goes with listen")),
    ] {
        assert_refused(&LAB.replacen(right, wrong, 1), expected);
    }
}

#[test]
fn what_two_things_cannot_share_is_refused_with_both_places() {
    assert_refused(
        &format!("{LAB}[points.b]\npc = 1"),
        "11: points.b.pc: point code 1 is taken by points.a.pc on line 3",
    );
    let listening = LAB.replace("connect", "listen");
    assert_refused(
        &format!("{listening}{}", listening.replace("points.a", "points.b").replace("0-1", "0-3")),
        "18: points.b.linksets.stp.links[0].listen: this link cannot be told from points.a.",
    );
}

#[test]
fn the_links_of_a_set_must_agree() {
    let second = r#"10 }, { protocol = "m3ua", role = "sg", connect = "tcp://127.0.0.1:1" }]"#;
    assert_refused(
        &LAB.replace("10 }]", second),
        "9: points.a.linksets.stp.links[1]: the links of a set must have the same role",
    );
}

#[test]
fn udp_ports_and_several_addresses_are_read() {
    let endpoint = |keys: &str| {
        let lab = parse(&LAB.replace("\"tcp://127.0.0.1:2905\"", keys));
        lab.points[0].linksets[0].links[0].medium.endpoint().unwrap().clone()
    };
    let over_udp = endpoint("'sctp+udp://a:1', udp_port = 2, peer_udp_port = 3").transport;
    assert_eq!(over_udp, crate::Transport::SctpUdp { port: Some(2), peer_port: Some(3) });
    let homed = endpoint("['sctp://a:1', 'sctp://[::1]:1'], bind = ['c', 'd']");
    assert_eq!(homed.to_string(), "sctp://a:1,[::1]:1");
    assert!(matches!(homed.side, crate::Side::Connect { bind, .. } if bind.len() == 2));
}

#[test]
fn addresses_and_udp_ports_that_cannot_work_are_refused() {
    for (keys, expected) in [
        ("[]", "connect: give at least one address"),
        ("['sctp+udp://a:1', 'sctp+udp://b:1']", "connect: only sctp:// can have several"),
        ("['sctp://a:1', 'tcp://b:1']", "connect[1]: every address takes the same transport"),
        ("['sctp://a:1', 'sctp://b:2']", "connect: the addresses of one end have the same port"),
        ("'sctp://a:1', bind = ['b', 'b']", "bind: an address is given twice"),
        ("'sctp://a:1', udp_port = 9899", "udp_port: this key goes with sctp+udp://"),
    ] {
        let expected = format!("9: points.a.linksets.stp.links[0].{expected}");
        assert_refused(&LAB.replace("\"tcp://127.0.0.1:2905\"", keys), &expected);
    }
}

#[test]
fn m3ua_keys_are_read() {
    let keys = "'ipsp', exchange = 'double', peer_routing_context = 20, traffic_mode = 'load-share', \
        network_appearance = 5, asp_identifier = 6, heartbeat = 'off'";
    let expected = M3ua {
        role: Role::Ipsp,
        double_exchange: true,
        traffic_mode: Some(TrafficMode::Loadshare),
        routing_context: Some(10),
        peer_routing_context: Some(20),
        register: false,
        network_appearance: Some(5),
        asp_identifier: Some(6),
        heartbeat: None,
    };
    let lab = parse(&LAB.replace("\"asp\"", keys));
    assert_eq!(lab.points[0].linksets[0].links[0].protocol, Protocol::M3ua(expected));
}

#[test]
fn an_m3ua_key_that_would_have_no_effect_is_refused() {
    for (keys, expected) in [
        ("'asp', exchange = 'single'", "exchange: this key goes with role = \"ipsp\""),
        ("'ipsp', peer_routing_context = 1", "peer_routing_context: this key goes with exchange"),
        ("'sg', asp_identifier = 1", "asp_identifier: this key goes with role = \"asp\" or"),
        ("'sg', register = true", "register: this key goes with role = \"asp\" or"),
        ("'asp', register = true", "routing_context: this key goes with register = false"),
    ] {
        let expected = format!("9: points.a.linksets.stp.links[0].{expected}");
        assert_refused(&LAB.replace("\"asp\"", keys), &expected);
    }
}

fn with_links(variant: &str, links: &[&str]) -> String {
    let links: Vec<_> =
        links.iter().map(|keys| format!("{{ protocol = 'mtp2', {keys} }}")).collect();
    let set = format!("{{ adjacent = 2, links = [{}] }}", links.join(", "));
    format!("points.a = {{ pc = 1, variant = '{variant}', linksets.s = {set} }}")
}

#[test]
fn mtp2_keys_are_read_and_the_variant_chooses_the_timers() {
    use ss7lab_mtp2::{Correction, Timer};
    let keys = "data_link = 'packets', fill = 'changes', listen = 'unix:///run/a', slc = 9, \
        rate = 56, correction = 'pcr', n1 = 20, timers.t3 = '14s'";
    let lab = parse(&with_links("ansi", &[keys, "data_link = 'bits', connect = 'dahdi://16'"]));
    let [first, second] = &lab.points[0].linksets[0].links[..] else { panic!() };
    assert_eq!(
        (first.slc, &first.medium),
        (9, &Medium::Unix { path: "/run/a".into(), listens: true })
    );
    assert_eq!((second.slc, &second.medium), (1, &Medium::Dahdi { channel: 16 }));
    let Protocol::Mtp2(Mtp2 { level2, data_link, rate }) = &first.protocol else { panic!() };
    assert_eq!((*data_link, rate.bits()), (DataLink::Packets { changes_only: true }, 7));
    assert_eq!(level2.correction, Correction::Pcr { n1: 20, n2: 4000 });
    assert_eq!(
        [Timer::T3, Timer::T4Normal].map(|timer| level2.timers[timer].as_millis()),
        [14_000, 2300]
    );
}

#[test]
fn an_mtp2_link_that_cannot_work_is_refused() {
    let dahdi = "data_link = 'bits', connect = 'dahdi://1'";
    let also = |keys| format!("data_link = 'bits', connect = 'unix://a', {keys}");
    for (keys, expected) in [
        (also("timers.t3 = '14s'"), ".timers.t3: expected a time from \"1s\" to \"1.5s\""),
        (also("fill = 'changes'"), ".fill: this key goes with data_link = \"packets\""),
        (also("n2 = 1"), ".n2: this key goes with correction = \"pcr\""),
        (also("slc = 0"), ": slc 0 is taken by points.a.linksets.s.links[0]"),
        (dahdi.into(), ".connect: dahdi://1 is taken by points.a.linksets.s.links[0].connect"),
        (dahdi.replace("connect", "listen"), ".listen: a DAHDI channel goes with connect"),
        (dahdi.replace("dahdi://", "sctp://a:"), ".connect: bits go over tcp://, unix:// or"),
        (
            "data_link = 'packets', connect = 'tcp://a:1'".into(),
            ".connect: packets go over unix://",
        ),
    ] {
        let expected = format!("1: points.a.linksets.s.links[1]{expected}");
        assert_refused(&with_links("itu", &[dahdi, &keys]), &expected);
    }
    let mixed = LAB.replace("10 }]", &format!("10 }}, {{ protocol = 'mtp2', {dahdi} }}]"));
    assert_refused(&mixed, "9: points.a.linksets.stp.links[1]: M3UA links cannot share a set");
}

#[test]
fn a_list_or_a_name_past_its_limit_is_refused() {
    let list = |count, item: fn(usize) -> String| Vec::from_iter((0..count).map(item)).join(",");
    let link = |keys: String| LAB.replace("connect = \"tcp://127.0.0.1:2905\"", &keys);
    let point = |keys: String| format!("[points.a]\npc = 1\n{keys}");
    let check = |most: usize, lab: &dyn Fn(usize) -> String, cause: &str| {
        parse(&lab(most));
        let error = Lab::parse(&lab(most + 1), "").unwrap_err().message;
        assert!(error.contains(cause), "{error}");
    };
    let homes =
        |count| link(format!("connect = [{}]", list(count, |n| format!("'sctp://h{n}:1'"))));
    check(16, &homes, "there are 17 addresses, and the limit is 16");
    let peers = |count| list(count, |n| format!("'h{n}'"));
    check(256, &|count| link(format!("listen = 'tcp://a:1', peer = [{}]", peers(count))), "is 256");
    check(253, &|count| link(format!("connect = 'tcp://{}:1'", "h".repeat(count))), "an address");
    check(
        64,
        &|count| LAB.replace("points.a", &format!("points.{}", "a".repeat(count))),
        "1 to 64",
    );
    let links = |count| list(count, |_| "{ protocol = 'm2pa', connect = 'tcp://a:1' }".into());
    let set = |count| point(format!("linksets.s = {{ adjacent = 2, links = [{}] }}", links(count)));
    check(16, &set, "a link set has 1 to 16 links");
    let to = |count| point(format!("sccp.translations.to = [{}]", list(count, |n| n.to_string())));
    check(16, &to, "there are 17 points, and the limit is 16");
    let rules = |count| list(count, |_| "{ on = 1.2, action = 'test' }".into());
    check(64, &|count| point(format!("measurements.rules = [{}]", rules(count))), "65 rules");
    let points = |count| list(count, |n| format!("p{n} = {{ pc = {n} }}"));
    check(16_384, &|count| format!("points = {{ {} }}", points(count)), "at most 16384 points");
}

#[test]
fn a_table_of_very_many_keys_or_a_very_long_one_is_refused() {
    let keys = String::from_iter((0..50_000).map(|number| format!("k{number} = 1\n")));
    assert_refused(&format!("[points.a]\npc = 1\n{keys}"), "3: points.a.k0: unknown key");
    assert_refused(
        &format!("[points.a]\n{} = 1", "p".repeat(1 << 20)),
        "1: points.a: pc is missing",
    );
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_line(at in 0..LAB.len(), cut in 0..8usize, text in ".{0,4}") {
        let damaged = format!("{}{text}{}", &LAB[..at], &LAB[(at + cut).min(LAB.len())..]);
        if let Err(error) = Lab::parse(&damaged, "lab.toml") {
            prop_assert!(error.line.is_some(), "{}", error);
        }
    }
}
