mod equipment;
mod faults;
mod mutations;
mod random;

use ss7lab_engine::{
    Conditions, Equipment, Purpose, Report, Verdict, Virtual, assert_verdicts, block_on, run,
};

use crate::{Bench, Order, Profile, SUITE, own_stack};

fn bench(
    equipment: impl Equipment<Order = Order> + 'static,
    conditions: Conditions,
    profile: Profile,
) -> Bench {
    Bench::new(Box::new(Virtual::new(equipment, conditions)), profile)
}

fn run_all(mut bench: Bench) -> Vec<Report> {
    SUITE.cases().map(|case| block_on(run(&mut bench, case))).collect()
}

/// Runs a group, or one case.
fn run_group(mut bench: Bench, name: &str) -> Vec<Report> {
    let cases = SUITE.select(&[name], Purpose::Validation).unwrap();
    cases.iter().map(|case| block_on(run(&mut bench, case))).collect()
}

#[test]
fn the_suite_has_the_sheets_and_compatibility_tests_of_the_recommendation() {
    let numbers = (1..)
        .zip([35, 8, 8, 3, 5, 4, 4, 13, 13, 3])
        .flat_map(|(group, count)| (1..=count).map(move |sheet| format!("{group}.{sheet}")));
    assert!(SUITE.cases().map(|case| case.number).eq(numbers));
    let starred = SUITE.select(&[""; 0], Purpose::Compatibility).unwrap();
    let starred: Vec<_> = starred.iter().map(|case| case.number).collect();
    assert_eq!(starred.join(" "), "1.1 1.2 1.5 1.19 1.25 1.29 1.32 3.5 8.1 9.1");
}

#[test]
fn our_stack_passes_every_case_and_its_timers_are_measured() {
    let reports = run_all(own_stack());
    assert_verdicts(&reports, "", "");
    let timers = ss7lab_mtp2::Config::default().timers;
    for (timer, value) in timers {
        let mut measured = reports.iter().flat_map(|report| &report.measurements);
        assert!(measured.clone().any(|measured| measured.timer == timer.to_string()), "{timer}");
        assert!(
            measured.all(|m| m.timer != timer.to_string() || m.value.abs_diff(value) <= m.error)
        );
    }
}

/// The conformance service spawns runs as tasks.
#[test]
fn a_run_can_move_between_threads() {
    let mut bench = own_stack();
    let running = run(&mut bench, SUITE.cases().next().unwrap());
    let report = std::thread::scope(|scope| scope.spawn(|| block_on(running)).join().unwrap());
    assert_eq!(report.verdict, Verdict::Pass);
}
