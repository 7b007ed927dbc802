use std::time::Duration;

use ss7lab_mtp3::{CongestionMethod, Options, Timer};

use crate::Lab;

fn options(variant: &str, keys: &str) -> Result<Options, String> {
    let text = format!("points.a = {{ pc = 1, variant = '{variant}', mtp3 = {{ {keys} }} }}");
    let lab = Lab::parse(&text, "lab.toml").map_err(|error| error.to_string())?;
    Ok(lab.points[0].mtp3.clone())
}

/// Each point is an STP with its position plus one as its code, and with routes to 9 by others.
fn stps(routes: &[&[(usize, u8)]]) -> Result<Lab, String> {
    let mut text = String::new();
    for (at, routes) in routes.iter().enumerate() {
        text += &format!("[points.p{at}]\npc = {}\nstp = true\n", at + 1);
        let mut list = Vec::new();
        for (set, (via, priority)) in routes.iter().enumerate() {
            let link = "{ protocol = 'm2pa', connect = 'tcp://127.0.0.1:1' }";
            text += &format!("linksets.s{set} = {{ adjacent = {}, links = [{link}] }}\n", via + 1);
            list.push(format!("{{ to = 9, via = 's{set}', priority = {priority} }}"));
        }
        text += &format!("routes = [{}]\n", list.join(", "));
    }
    Lab::parse(&text, "lab.toml").map_err(|error| error.to_string())
}

#[test]
fn keys_are_read_and_timers_have_their_variant_s_numbers() {
    let keys = "timers.t20 = '90s', congestion = 'international', transfer_restricted = false, \
        sls_bits = 5, dialect = 'titan', buffer = 2048";
    let read = options("ansi", keys).unwrap();
    assert_eq!(read.timers[Timer::T22], Duration::from_secs(90));
    assert_eq!((read.congestion, read.buffer), (CongestionMethod::International, 2048));
    assert!(read.short_sls && read.titan && !read.transfer_restricted);
}

#[test]
fn a_key_that_the_variant_does_not_allow_is_refused() {
    for (variant, keys, expected) in [
        ("itu", "timers.t2 = '3s'", r#"mtp3.timers.t2: expected a time from "700ms" to "2s""#),
        ("itu", "timers.t25 = '30s'", "mtp3.timers.t25: unknown key"),
        ("itu", "sls_bits = 5", r#"mtp3.sls_bits: this key goes with variant = "ansi""#),
        ("ttc", "transfer_restricted = true", "this key goes with a variant that has TFR"),
    ] {
        let error = options(variant, keys).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn two_link_sets_to_one_point_are_refused() {
    let error = stps(&[&[(1, 0), (1, 0)]]).unwrap_err();
    assert!(error.contains("s1: the MTP2 and M2PA links to 2 make one link set"), "{error}");
}

#[test]
fn a_loop_of_preferred_routes_is_a_warning_and_a_mated_pair_is_none() {
    let looped = stps(&[&[(1, 0)], &[(2, 0)], &[(3, 0)], &[(8, 0), (1, 0)]]).unwrap();
    assert_eq!(looped.warnings(), ["the routes to 9 make a loop: p1 -> p2 -> p3 -> p1"]);
    let diamond = stps(&[&[(1, 0), (2, 0)], &[(3, 0)], &[(3, 0)], &[(8, 0)]]).unwrap();
    assert!(diamond.warnings().is_empty());
    assert!(stps(&[&[(8, 0), (1, 1)], &[(8, 0), (0, 1)]]).unwrap().warnings().is_empty());
}
