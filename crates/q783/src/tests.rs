mod equipment;
mod faults;
mod mutations;
mod random;

use ss7lab_engine::{
    Conditions, Mutant, Mutation, Purpose, Report, Virtual, assert_verdicts, block_on, run,
};

use crate::stack::{Stack, conditions};
use crate::{Bench, Order, Profile, SUITE, Timer, own_stack};

fn bench_with(mutation: Mutation<Stack>, conditions: Conditions, profile: Profile) -> Bench {
    let mutant = Mutant { equipment: Stack::new(&profile), mutation };
    Bench::new(Box::new(Virtual::new(mutant, conditions)), profile)
}

fn mutant(mutation: Mutation<Stack>) -> Bench {
    bench_with(mutation, conditions(), Stack::profile())
}

/// With no names, every case.
fn run_cases(mut bench: Bench, names: &[&str]) -> Vec<Report> {
    let cases = SUITE.select(names, Purpose::Validation).unwrap();
    cases.iter().map(|case| block_on(run(&mut bench, case))).collect()
}

#[test]
fn the_suite_has_the_sheets_and_compatibility_tests_of_the_recommendation() {
    assert_eq!(
        SUITE.groups.iter().map(|(_, cases)| cases.len()).collect::<Vec<_>>(),
        [18, 9, 5, 22, 12, 13]
    );
    let starred = SUITE.select(&[""; 0], Purpose::Compatibility).unwrap();
    assert_eq!(
        starred.iter().map(|case| case.number).collect::<Vec<_>>().join(" "),
        "1.1 1.3.1.3 1.3.1.4 1.3.2.1 1.3.2.2 1.3.2.3 1.4.1 1.4.2 2.1.1 2.1.2 2.2.1 2.2.2 2.3.2 2.3.3 \
         2.3.4 2.3.5 3.1 3.2 3.3 3.4 3.5 4.4.1 4.4.2 4.6.1 4.6.2 4.7.1 4.7.2 5.3.6 5.3.7 6.1.1 6.1.2 \
         6.1.3 6.1.5 6.1.7 6.2.4"
    );
}

#[test]
fn our_exchange_passes_every_case_and_its_timers_are_measured() {
    use Timer::*;
    let reports = run_cases(own_stack(), &[]);
    assert_eq!(reports.len(), 79);
    assert_verdicts(&reports, "", "");
    let measurements: Vec<_> = reports.iter().flat_map(|report| &report.measurements).collect();
    for (timer, seconds) in [
        (T2, 25),
        (T3, 8),
        (T4, 8),
        (T5, 60),
        (T6, 8),
        (T9, 3),
        (T10, 120),
        (NoAnswer, 180),
        (ClearBack, 90),
        (Pilot, 6),
    ] {
        let value = std::time::Duration::from_secs(seconds);
        let mut own =
            measurements.iter().filter(|measured| measured.timer == timer.title()).peekable();
        assert!(own.peek().is_some(), "{timer:?}");
        assert!(own.all(|measured| measured.value.abs_diff(value) <= measured.error), "{timer:?}");
    }
}

#[test]
fn an_adapter_reads_every_order_back_and_refuses_a_wrong_one() {
    use ss7lab_engine::Order as _;
    for kind in Order::ALL {
        let given =
            Order { circuit: 7, count: 4, number: "012".parse().unwrap(), ..kind }.arguments();
        let argument =
            |key: &str| given.iter().find(|(name, _)| *name == key).map(|(_, value)| &**value);
        let read = Order::parse(kind.name(), argument).unwrap();
        assert_eq!((read.act, read.arguments()), (kind.act, given.clone()));
    }
    for (name, value, error) in [
        ("dial", None, "there is no order \"dial\""),
        ("block", None, "block needs the argument circuit"),
        ("block", Some("4096"), "circuit: expected a number up to 4095"),
        ("call", Some("1"), "number: expected 2 to 15 digits"),
    ] {
        assert_eq!(Order::parse(name, |_| value), Err(error.into()));
    }
}
