use std::time::Duration;

use ss7lab_types::{Header, PointCode};

use crate::*;

/// A time at which periods of both lengths begin.
const NOON: u64 = 1_800_000_000;

fn at(seconds: u64) -> Duration {
    Duration::from_secs(NOON + seconds)
}

/// Reads a source that discards a message each second since its birth, if it is there. Gives each
/// period that ends as its minutes, its start, its value and whether it is partial.
fn collect(began: u64, readings: &[(u64, Option<u64>)]) -> Vec<(u32, u64, u64, bool)> {
    let mut collector = Collector::new(at(began));
    let mut read = |&(now, born): &(u64, Option<u64>)| {
        let reading = born.map(|born| Reading {
            epoch: born,
            age: Duration::from_secs(now - born),
            totals: Totals::from([((Row::RoutingDiscards, String::new()), now - born)]),
        });
        collector.read(at(now), reading)
    };
    let brief = |it: Period| {
        (it.span.minutes(), it.start.as_secs() - NOON, it.values.values().sum(), it.partial)
    };
    readings.iter().flat_map(&mut read).map(brief).collect()
}

#[test]
fn periods_are_aligned_and_only_the_first_are_partial() {
    let times = [100, 150].into_iter().chain((1..=12).map(|n| 300 * n));
    let periods = collect(100, &Vec::from_iter(times.map(|now| (now, Some(0)))));
    let (short, long): (Vec<_>, Vec<_>) = periods.into_iter().partition(|it| it.0 == 5);
    assert_eq!(long, [(30, 0, 1700, true), (30, 1800, 1800, false)]);
    assert_eq!(short[0], (5, 0, 200, true));
    assert_eq!(short[1..], Vec::from_iter((1..12).map(|n| (5, 300 * n, 300, false))));
}

#[test]
fn a_restart_of_the_source_spoils_one_period() {
    let readings = [(0, Some(0)), (300, Some(0)), (600, Some(500)), (900, Some(500))];
    assert_eq!(collect(0, &readings)[1..], [(5, 300, 100, true), (5, 600, 300, false)]);
}

#[test]
fn growth_across_an_unread_boundary_is_in_neither_short_period() {
    let born = Some(0);
    let mut readings = Vec::from_iter((0..=12).map(|n| (300 * n, born)));
    readings[7].1 = None;
    let periods = collect(0, &readings);
    assert_eq!(periods[7..10], [(5, 1800, 0, true), (5, 2100, 0, true), (5, 2400, 300, false)]);
    assert_eq!(periods.last(), Some(&(30, 1800, 1800, false)));
}

#[test]
fn a_late_reading_or_a_step_of_the_clock_makes_periods_partial() {
    let read = |times: &[u64]| collect(0, &Vec::from_iter(times.iter().map(|&it| (it, Some(0)))));
    assert_eq!(read(&[0, 300, 602, 900])[1..], [(5, 300, 302, false), (5, 600, 298, false)]);
    assert_eq!(read(&[0, 300, 603, 900])[1..], [(5, 300, 0, true), (5, 600, 297, true)]);
    assert_eq!(read(&[0, 300, 400, 250])[1..], [(5, 300, 100, true)]);
}

#[test]
fn flows_are_bounded_and_no_octet_is_lost() {
    let (mut traffic, mut totals) = (Traffic::new(PointCode::default(), 1), Totals::new());
    traffic.count_flows(true);
    for opc in (1..=5000).filter_map(PointCode::new) {
        traffic.count(0, Direction::Received, &Header { opc, ..Header::default() }, 10);
    }
    traffic.read(["l"].into_iter(), &mut totals);
    assert_eq!(totals[&(Row::ByOpc, "opc other".into())], 10 * (5000 - 4096));
    assert_eq!(totals.iter().filter(|it| it.0.0 == Row::ByOpc).map(|it| it.1).sum::<u64>(), 50_000);
}

#[test]
fn collection_is_for_each_address_and_never_without_an_obligatory_row() {
    let mut control = Control::<()>::new(&Settings::default());
    let inhibit = |rows: &[Row]| Command::Collect { rows: rows.into(), allow: false };
    let refused = control.obey("lab", inhibit(&[Row::Busy, Row::InService]));
    assert_eq!(refused, Err(Refusal::Obligatory(Row::InService)));
    assert!(control.collects(Row::Busy));
    control.obey("omc", Command::Initialize).unwrap();
    control.obey("lab", inhibit(&[Row::Busy])).unwrap();
    assert!(control.collects(Row::Busy));
    control.obey("omc", Command::ChangeAddress("spare".into())).unwrap();
    assert_eq!(control.obey("omc", Command::Remove), Err(Refusal::UnknownController("omc".into())));
    control.obey("spare", Command::Remove).unwrap();
    assert!(!control.collects(Row::Busy));
    assert_eq!(control.obey("lab", Command::Remove), Err(Refusal::Permanent));
}

#[test]
fn logs_reports_and_rules_have_their_own_thresholds() {
    let rule = Rule { on: Row::Failure, threshold: 3, action: Action::Deactivate, link: None };
    let mut control = Control::new(&Settings { rules: vec![rule], ..Settings::default() });
    for command in [
        Command::CreateLog { name: "few".into(), size: 2 },
        Command::ChangeThreshold(Outlet::Logging, vec![(Row::Failure, 2)]),
        Command::Allow(Outlet::Reporting, vec![(Row::Failure, 4)]),
    ] {
        control.obey("lab", command).unwrap();
    }
    let events = [(1, "a"), (2, "a"), (3, "b"), (4, "a"), (5, "a"), (300, "a")];
    let outcomes = events.map(|(time, link)| {
        let (addresses, rules) = control.occur(at(time), (Row::Failure, link, 1), &time);
        (addresses.len(), rules.len())
    });
    assert_eq!(outcomes, [(0, 0), (0, 0), (0, 0), (0, 1), (1, 0), (0, 0)]);
    let logs = &control.controller("lab").unwrap().logs;
    assert_eq!(logs["recent"].entries, [2, 4, 5]);
    assert_eq!(logs["few"].entries, [4, 5]);

    control.obey("lab", Command::Inhibit(Outlet::Reporting, vec![Row::Failure])).unwrap();
    assert!(control.occur(at(301), (Row::Failure, "a", 9), &301).0.is_empty());
    let change = Command::ChangeThreshold(Outlet::Reporting, vec![(Row::Failure, 1)]);
    assert_eq!(control.obey("lab", change), Err(Refusal::Inhibited(Row::Failure)));
}

#[test]
fn a_rule_that_cannot_work_is_refused() {
    for (on, action, link, works) in [
        (Row::Failure, Action::Test, None, true),
        (Row::InService, Action::Test, None, false),
        (Row::AdjacentLost, Action::Activate, None, false),
        (Row::AdjacentLost, Action::Activate, Some("b/0"), true),
        (Row::AdjacentLost, Action::Activate, Some("b/9"), false),
        (Row::RouteSetFailureStop, Action::Mrvt, None, true),
        (Row::SyntaxError, Action::Mrvt, None, false),
    ] {
        let rule = Rule { on, threshold: 1, action, link: link.map(String::from) };
        assert_eq!(rule.check(|link| link == "b/0").is_ok(), works, "{rule:?}");
    }
}

#[test]
fn addresses_logs_and_rules_have_their_limits() {
    let mut control = Control::<()>::new(&Settings::default());
    let mut accepted = |command: &dyn Fn(usize) -> (String, Command)| {
        (0..99).map(command).take_while(|(to, it)| control.obey(to, it.clone()).is_ok()).count()
    };
    let log = |n: usize, size| ("lab".into(), Command::CreateLog { name: n.to_string(), size });
    let rule = Rule { on: Row::Failure, threshold: 1, action: Action::Test, link: None };
    assert_eq!(accepted(&|n| (n.to_string(), Command::Initialize)), 15);
    assert_eq!(accepted(&|n| log(0, 10_000 + n as u32)), 1);
    assert_eq!(accepted(&|n| log(n, 1)), 7);
    assert_eq!(accepted(&|n| ("lab".into(), Command::SetRules(vec![rule.clone(); n + 1]))), 64);
}

#[test]
fn a_meter_keeps_its_latest_indicators() {
    let mut meter = Meter::default();
    for _ in 0..16_385 {
        meter.indicate(ss7lab_types::Time::ZERO, Row::Failure, "", 1);
    }
    assert_eq!((meter.indicators().len(), meter.indicators()[0].sequence), (16_384, 2));
}
