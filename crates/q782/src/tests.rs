mod faults;
mod mutant;
mod mutations;
mod random;

use ss7lab_engine::{Purpose, Report, Verdict, assert_verdicts, block_on, cases_with, run};
use ss7lab_mtp3::Options;
use ss7lab_types::Variant;

use crate::stack::{Point, Rig, profile};
use crate::{Bench, Configuration, Format, Function, Profile, SUITE};

fn bench(profile: Profile) -> Bench {
    let rig = Rig::new(Point::new(profile.clone(), Options::new(Variant::Itu)));
    Bench::new(Box::new(rig), profile)
}

fn run_all(mut bench: Bench) -> Vec<Report> {
    SUITE.cases().map(|case| block_on(run(&mut bench, case))).collect()
}

#[test]
fn the_suite_has_the_sheets_and_compatibility_tests_of_the_recommendation() {
    let sizes: Vec<_> = SUITE.groups.iter().map(|(_, cases)| cases.len()).collect();
    assert_eq!(sizes, [3, 13, 21, 11, 1, 1, 27, 4, 11, 10, 1, 6, 12]);
    let starred = SUITE.select(&[""; 0], Purpose::Compatibility).unwrap();
    assert_eq!(
        starred.iter().map(|case| case.number).collect::<Vec<_>>().join(" "),
        "1.1 1.2 1.3 2.4.1 2.5.1 2.7 3.16 3.17 3.20 4.1 4.8 4.11 5 6 7.1.1 7.1.2 7.2.1 7.2.2 7.6.1 \
         7.6.2 7.8 7.17.1 9.1.1 9.1.2 9.2.1 9.2.2 9.4.1 9.4.2 9.5.1 9.5.2 10.1.1 10.2.1 10.5 10.6 \
         12.1 12.6"
    );
}

#[test]
fn our_stack_passes_every_case_on_mtp2_and_its_timers_are_measured() {
    let reports = run_all(crate::own_stack());
    assert_verdicts(&reports, "", "");
    let measured = || reports.iter().flat_map(|report| &report.measurements);
    for (timer, value) in Options::new(Variant::Itu).timers {
        let name = format!("{timer:?}");
        let mut of_timer = measured().filter(|measured| measured.timer == name);
        assert!(of_timer.all(|it| it.value.abs_diff(value).as_millis() < 50), "{name}");
    }
    for name in "T1 T2 T3 T4 T5 T6 T10 T12 T13 T14 T21 T22 T23".split(' ') {
        assert!(measured().any(|measured| measured.timer == name), "{name}");
    }
}

#[test]
fn an_stp_with_isup_traffic_that_cannot_be_restarted_passes_all_that_is_for_it() {
    let mut profile = profile(false);
    (profile.functions, profile.format) = (vec![Function::Stp], Format::Isup);
    profile.capabilities.orders.remove("restart");
    assert_verdicts(&run_all(bench(profile)), "", "10.1.1 10.1.2 10.3 10.5 10.7.1");
}

#[test]
fn a_small_profile_runs_what_fits_and_says_what_it_lacks() {
    let mut profile = profile(false);
    (profile.configurations, profile.functions) = (vec![Configuration::A], vec![Function::Sp]);
    profile.links.truncate(1);
    profile.capabilities.orders.retain(|order| order.ends_with("_traffic"));
    let reports = run_all(bench(profile));
    assert_eq!(
        [Verdict::Pass, Verdict::Inconclusive, Verdict::Fail].map(|it| cases_with(it, &reports)),
        [
            "2.1 2.2 2.3 2.6.1 2.6.2 4.2 4.3 7.2.3 7.17.2 9.6 10.7.1 13.1 13.6 13.10 13.11 13.12",
            "1.1 8.1 8.3 13.7",
            ""
        ]
    );
    for (case, reason) in [
        ("1.2", "the profile has no order activate"),
        ("2.7", "the sheet is for an STP"),
        ("3.1", "the sheet needs link 1-2, which is link 2 to point B"),
        ("5", "the sheet needs configuration B"),
        ("8.1", "left out the report of a congested destination: the profile has no order"),
    ] {
        let report = reports.iter().find(|report| report.case == case).unwrap();
        assert!(report.reason.starts_with(reason), "{case}: {}", report.reason);
    }
}

#[test]
fn our_stack_passes_on_m2pa_all_but_the_sheets_that_need_faults_of_mtp2() {
    assert_verdicts(&run_all(bench(profile(true))), "3.19 3.20", "");
}
