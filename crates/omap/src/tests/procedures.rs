//! What the random networks do not reach: limits, and the words of a finding.

use super::*;
use crate::{Standing, StartError};

/// 1, then STPs 7 and 8 in series, then 2.
fn chain(max_tests: usize) -> Network {
    let (mut network, line) = (Network::new(0), [1, 7, 8, 2]);
    for (here, &point) in line.iter().enumerate() {
        network.add(Settings { max_tests, ..settings(point, point > 2) }, Vec::new());
        for (there, &to) in line.iter().enumerate().filter(|&(there, _)| there != here) {
            network.route(point, to, &[line[if there < here { here - 1 } else { here + 1 }]]);
        }
    }
    network
}

fn to(destination: u32) -> Order {
    order(Subject::Destination(pc(destination)), 4)
}

#[test]
fn a_finding_says_whose_table_is_wrong() {
    let mut network = chain(9);
    network.route(8, 2, &[7]);
    let detail = |network: &mut Network| network.test(1, to(2)).findings.remove(0).detail;
    assert_eq!(
        detail(&mut network),
        "the routes to 2 form a loop, which point 8 closes: 7 > 8 > 7"
    );
    network.route(8, 2, &[2]);
    network.route(2, 1, &[]);
    assert_eq!(detail(&mut network), "point 2 has no route back to 1");
}

#[test]
fn without_a_trace_a_sound_route_costs_two_messages_a_hop() {
    let mut network = chain(9);
    let outcome = network.test(1, Order { trace: false, ..to(2) });
    assert_eq!((outcome.standing, outcome.routes.len()), (Standing::Success, 0));
    assert_eq!(network.sent, [(1, 7), (7, 8), (8, 2), (2, 8), (8, 7), (7, 1)]);
}

#[test]
fn an_adjacent_destination_gets_no_message_but_must_be_accessible() {
    let mut network = chain(9);
    assert_eq!(routes(&network.test(1, to(7))), [vec![1, 7]].into());
    network.cut(1, 7);
    assert_eq!(faults(&network.test(1, to(7))), [(Fault::Inaccessible, 7)].into());
    assert_eq!(network.sent, []);
}

#[test]
fn a_fault_whose_report_is_lost_still_fails_the_test() {
    let mut network = chain(9);
    network.route(8, 2, &[]);
    network.cut(8, 1);
    let outcome = network.test(1, to(2));
    assert_eq!(faults(&outcome), [(Fault::UnknownDestination, 7)].into());
    assert!(outcome.findings[0].detail.contains("at or beyond point 7"));
}

#[test]
fn one_test_too_many_meets_local_conditions() {
    let mut network = chain(1);
    network.at(7).start(Time::ZERO, to(2)).unwrap();
    assert_eq!(network.at(7).start(Time::ZERO, to(2)), Err(StartError::InProgress));
    assert_eq!(network.at(7).start(Time::ZERO, to(1)), Err(StartError::Full));
    network.silent.insert(8);
    assert_eq!(faults(&network.test(1, to(2))), [(Fault::LocalConditions, 7)].into());
}

#[test]
fn messages_for_unknown_destinations_cause_few_mrvrs() {
    let mut network = chain(9);
    let mut flood = |now, destinations: &mut dyn Iterator<Item = u32>| {
        let point = network.at(7);
        destinations.for_each(|dpc| point.handle_unknown_destination(now, (pc(1), pc(dpc))));
        std::mem::take(&mut point.outputs.transfers).len()
    };
    assert_eq!(flood(Time::ZERO, &mut [99, 2].into_iter().cycle().take(1000)), 1);
    assert_eq!(flood(Time::ZERO + D / 2, &mut (99..1000)), 63);
    assert_eq!(flood(Time::ZERO + D, &mut (99..1000)), 1);
}

#[test]
fn a_message_for_an_unknown_destination_makes_its_sender_test_the_route() {
    let mut network = chain(9);
    network.route(8, 2, &[]);
    network.at(8).handle_unknown_destination(Time::ZERO, (pc(1), pc(2)));
    network.collect(8);
    network.settle();
    assert_eq!(
        network.at(1).outputs.events,
        [Event::Unexpected { from: pc(8), destination: pc(2) }]
    );
}
