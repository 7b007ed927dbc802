//! The seeds, and the proof that each check can fail.

use std::ops::Range;

use ss7lab_mtp3::Level2Order;

use crate::simulation::Simulation;
use crate::*;

fn run(seeds: Range<u64>) -> Summary {
    let (mut total, mut failures) = (Summary::default(), Vec::new());
    for seed in seeds {
        match simulate(seed) {
            Ok(summary) => {
                total.sent += summary.sent;
                total.lost += summary.lost;
                total.reordered += summary.reordered;
                total.changeovers += summary.changeovers;
            }
            Err(failure) => failures.push(failure.to_string()),
        }
    }
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
    total
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap())
}

#[test]
fn a_quick_batch_of_seeds_passes_and_meets_real_trouble() {
    let total = run(0..60);
    assert!(total.changeovers > 300 && total.lost > 100, "{total:?}");
}

#[test]
#[ignore = "takes minutes"]
fn many_seeds_pass() {
    let first = setting("SS7LAB_SEED").unwrap_or(0);
    println!("{:?}", run(first..first + setting("SS7LAB_SEEDS").unwrap_or(10_000)));
}

#[test]
#[ignore = "prints one seed's run"]
fn replay() {
    let outcome = trace(setting("SS7LAB_SEED").unwrap_or(0), &mut |line| println!("{line}"));
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn a_seed_runs_the_same_every_time() {
    let lines = || {
        let mut lines = Vec::new();
        trace(3, &mut |line| lines.push(line)).unwrap();
        lines
    };
    assert!(lines() == lines());
}

/// The violation of the first seed that notices the defect.
fn caught(first_seed: u64, defect: impl Fn() -> Filter) -> Violation {
    let run = |seed| Simulation::new(seed, &|| Some(defect()), None).run().err();
    (first_seed..20).step_by(2).find_map(run).expect("the defect went unnoticed").violation
}

/// Does something to one user's message in 500.
fn now_and_then(change: fn(Vec<u8>) -> Vec<Vec<u8>>) -> Filter {
    let mut count = 0;
    Box::new(move |_, request| match request {
        Request::Send(message) if message[0] & 0x0f == 5 => {
            count += 1;
            let messages = if count % 500 == 0 { change(message) } else { vec![message] };
            messages.into_iter().map(Request::Send).collect()
        }
        other => vec![other],
    })
}

#[test]
fn a_repeated_a_damaged_and_a_vanished_message_are_each_caught() {
    let repeated = caught(1, || now_and_then(|message| vec![message; 2]));
    assert!(matches!(repeated, Violation::Repeated(_)), "{repeated}");
    let damaged = caught(1, || now_and_then(|message| vec![[message, vec![0]].concat()]));
    assert!(matches!(damaged, Violation::Misdelivered(_)), "{damaged}");
    let vanished = caught(1, || now_and_then(|_| vec![]));
    assert!(matches!(vanished, Violation::Unaccounted { .. }), "{vanished}");
}

#[test]
fn a_changeover_that_ignores_the_far_end_s_number_is_caught_though_it_counts_its_losses() {
    let violation = caught(0, || {
        Box::new(|_, request| match request {
            Request::Order(Level2Order::Retrieve { .. }) => {
                vec![Request::Order(Level2Order::Retrieve { fsnc: None })]
            }
            other => vec![other],
        })
    });
    assert!(matches!(violation, Violation::Lost(_)), "{violation}");
}

#[test]
fn a_link_that_swaps_messages_is_caught() {
    let violation = caught(0, || {
        let (mut kept, mut count) = (None, 0);
        Box::new(move |link, request| {
            let is_user_s = matches!(&request, Request::Send(message) if message[0] & 0x0f == 5);
            count += u32::from(is_user_s);
            if is_user_s && count % 10 == 0 && count < 200 && kept.is_none() {
                kept = Some((link, request));
                return vec![];
            }
            let late = kept.take_if(|(its_link, _)| *its_link == link).map(|(_, request)| request);
            [request].into_iter().chain(late).collect()
        })
    });
    assert!(matches!(violation, Violation::Reordered(_)), "{violation}");
}

#[test]
fn a_link_that_is_never_restarted_is_caught() {
    let violation = caught(1, || {
        let mut started = std::collections::BTreeSet::new();
        Box::new(move |link, request| match request {
            Request::Order(Level2Order::Start) if !started.insert(link) => vec![],
            other => vec![other],
        })
    });
    assert!(matches!(violation, Violation::NotRecovered(_)), "{violation}");
}
