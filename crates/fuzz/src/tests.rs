use proptest::collection::vec;
use proptest::prelude::*;
use ss7lab_lab::document::Document;
use ss7lab_report::compare::Side;
use ss7lab_results::DatabaseUrl;
use ss7lab_seeded::{mutations, seeded};

use crate::examples::text;
use crate::machines::script;
use crate::{Kind, TARGETS};

const MUTATIONS: u32 = 300;
const SCRIPTS: u32 = 60;

/// Gives a parser its seeds and mutations of them, and a state machine random events.
pub(crate) fn run(name: &str) {
    let target = TARGETS.iter().find(|target| target.name == name).unwrap();
    match target.kind {
        Kind::Parser(examples) => {
            examples().iter().for_each(|example| (target.check)(example));
            proptest!(seeded(MUTATIONS), |(input in mutations(examples()))| (target.check)(&input));
        }
        Kind::Machine(messages) => {
            let steps =
                vec((any::<u8>(), any::<u8>(), mutations(messages())), 0..script::MAX_STEPS);
            proptest!(seeded(SCRIPTS), |(setting: u8, steps in steps)| {
                let steps = steps.iter().map(|(action, argument, octets)| {
                    script::Step { action: *action, argument: *argument, octets }
                });
                (target.check)(&script::write(setting, steps));
            });
        }
    }
}

/// Otherwise a target would test little but refusals.
#[test]
fn the_captures_reach_every_layer_and_hold_no_fault() {
    let reports = crate::examples::captures::files().into_iter().map(|file| {
        let style = ss7lab_decode::Style::Json;
        crate::parsers::captures::report(&file[..], Default::default(), style).unwrap().0
    });
    let text = String::from_iter(reports);
    let layers = ["mtp2", "m2pa", "m2ua", "m3ua", "snm", "mt", "tup", "isup", "scmg", "omap"];
    for layer in layers {
        assert!(text.contains(&format!("\"{layer}\":{{")), "no {layer}");
    }
    assert_eq!(text.lines().find(|line| line.contains("\"error\":")), None);
}

#[test]
fn the_texts_hold_no_fault() {
    let all = |seeds: Vec<Vec<u8>>, is_read: fn(&str) -> bool| {
        assert!(!seeds.is_empty());
        for seed in seeds.into_iter().map(|seed| String::from_utf8(seed).unwrap()) {
            assert!(is_read(&seed), "{seed}");
        }
    };
    all(text::profiles(), |it| ss7lab_conformance::check_profile(&Document::new("", it)).is_ok());
    all(text::routing_plans(), |it| ss7lab_omap::plan::read(&Document::new("", it)).is_ok());
    all(text::verdicts(), |it| it.lines().all(|run| Side::parse(String::new(), run).is_ok()));
    all(text::tup_orders(), |it| crate::parsers::text::read_tup_order(it).is_some());
    all(text::database_urls(), |it| {
        let start = if it.contains("://") { "" } else { "postgres://lab:secret@" };
        DatabaseUrl::parse(&format!("{start}{it}"), |_| Ok(())).is_ok()
    });
}
