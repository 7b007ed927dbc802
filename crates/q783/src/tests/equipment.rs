//! Equipment that is unlike ours: slow, less able, or faulty in one thing only.

use std::time::Duration;

use ss7lab_engine::{Conditions, Fate, Passing, Verdict, assert_verdicts, cases_with};
use ss7lab_tup::Message;
use ss7lab_tup::Signal::*;

use super::faults::*;
use super::{bench_with, mutant, run_cases};
use crate::Profile;
use crate::order::Act;
use crate::stack::{Stack, conditions};

fn with_profile(change: impl FnOnce(&mut Profile)) -> crate::Bench {
    let mut profile = Stack::profile();
    change(&mut profile);
    bench_with(none(), conditions(), profile)
}

fn with_orders_taking(seconds: u64) -> crate::Bench {
    let order_delay = Duration::from_secs(seconds) / 2;
    bench_with(none(), Conditions { order_delay, ..conditions() }, Stack::profile())
}

#[test]
fn a_check_that_nobody_observed_is_named_and_does_not_pass() {
    let blind = || {
        with_profile(|profile| {
            profile.capabilities.orders.retain(|name| !name.starts_with("observe"))
        })
    };
    let reports = run_cases(blind(), &[]);
    assert_eq!(
        cases_with(Verdict::Pass, &reports),
        "1.3.1.1 1.3.1.2 1.3.1.3 1.3.1.4 1.3.2.1 1.3.2.2 1.3.2.3 1.3.2.4 5.2 5.3.3 5.3.4"
    );
    for report in reports.iter().filter(|report| report.verdict != Verdict::Pass) {
        assert_eq!(report.verdict, Verdict::Inconclusive, "{}", report.reason);
        assert!(report.reason.contains("nobody observed"), "{}", report.reason);
    }
}

#[test]
fn a_missing_order_or_number_leaves_out_only_what_needs_it() {
    let bench = with_profile(|profile| {
        profile
            .capabilities
            .orders
            .retain(|name| !["call_satellite", "unblock_hardware"].contains(&&**name));
        profile.numbers.retain(|&name, _| !["coinbox", "sst"].contains(&name));
        profile.unallocated = None;
    });
    assert_verdicts(&run_cases(bench, &[]), "2.3.1 2.3.2", "1.1 1.3.1.2 4.9.2");
}

#[test]
fn other_circuits_and_the_other_side_in_control_change_nothing() {
    let bench = with_profile(|profile| {
        (profile.header, profile.circuits) = (profile.header.reversed(), 4092..=4095);
    });
    assert_verdicts(&run_cases(bench, &[]), "", "");
}

#[test]
fn a_slow_operator_never_makes_a_sound_exchange_fail() {
    for seconds in [1, 3, 8, 14, 28] {
        let reports = run_cases(with_orders_taking(seconds), &[]);
        assert_verdicts(&reports, &cases_with(Verdict::Inconclusive, &reports), "");
    }
}

#[test]
fn one_fault_fails_only_the_cases_that_are_about_it() {
    for (fault, failing) in [
        (ignores(RSC), "1.2.1 5.4.1 5.4.2 6.2.2"),
        (ignores(HGU), "1.3.1.1"),
        (disobeys(Act::UnblockGroup, None), "1.3.1.4"),
        (sends_for(ANC, ANU), "2.3.1"),
    ] {
        let mut reports = run_cases(mutant(fault), &[]);
        assert_eq!(cases_with(Verdict::Fail, &reports), failing);
        reports.retain(|report| report.verdict != Verdict::Fail);
        assert_verdicts(&reports, "", "");
    }
}

#[test]
fn a_message_too_many_or_a_malformed_one_fails() {
    let twice = on(RSC, |a, now, rsc| (0..2).for_each(|_| deliver(a, now, rsc)));
    let stray = on(UBL, |a, now, ubl| {
        [ubl, Message { cic: 9, ..ubl }].into_iter().for_each(|each| deliver(a, now, each))
    });
    let padded: Fault = Box::new(|_, _, passing| {
        if let Passing::Outward { unit, .. } = passing {
            unit.push(0);
        }
        Fate::Pass
    });
    for (case, fault, expected) in [
        ("1.2.1", twice, "no further"),
        ("1.5.1", stray, "no further"),
        ("1.2.1", padded, "a well-formed"),
    ] {
        run_cases(mutant(fault), &[case])[0].failed_at("", expected).unwrap();
    }
}

#[test]
fn an_exchange_that_floods_or_is_silent_ends_every_case_without_a_pass() {
    let floods: Fault = Box::new(|a, now, passing| {
        if let Passing::Outward { .. } = passing {
            deliver(a, now, Message::bare(9, UBL));
        }
        Fate::Pass
    });
    let silent: Fault = Box::new(|_, _, passing| match passing {
        Passing::Outward { .. } => Fate::Drop,
        _ => Fate::Pass,
    });
    for fault in [floods, silent] {
        for report in run_cases(mutant(fault), &["1.2", "3.1"]) {
            assert_eq!(report.verdict, Verdict::Fail, "{}: {}", report.case, report.reason);
        }
    }
}
