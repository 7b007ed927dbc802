use super::*;
use crate::{Characteristics, Circuit, Medium, Standing};

/// Two exchanges that agree on CIC 300, until `spoil` has changed one.
fn validate(end: u32, spoil: fn(&mut Network, u32, u32)) -> Outcome {
    let mut network = Network::new(0);
    for (point, other) in [(1, 2), (2, 1)] {
        network.add(settings(point, false), Vec::new());
        network.route(point, other, &[other]);
        let group = Characteristics {
            controls_odd: Some(point == 1),
            releases_at_once: Some(true),
            medium: Some(Medium::Digital),
        };
        let circuit = Circuit { equipped: true, name: Some("trunk/1".into()), group };
        network.at(point).circuits.insert((pc(other), 300), circuit);
    }
    spoil(&mut network, end, 3 - end);
    let subject = Subject::Circuit { far_end: pc(2), cic: 300 };
    let outcome = network.test(1, Order { trace: false, ..order(subject, 0) });
    let stops_here = outcome.findings.iter().any(|finding| finding.at == pc(1));
    assert!(!stops_here || network.sent.is_empty());
    outcome
}

fn circuit(network: &mut Network, point: u32) -> &mut Circuit {
    network.at(point).circuits.values_mut().next().unwrap()
}

#[test]
fn ends_that_agree_pass() {
    let outcome = validate(1, |_, _, _| {});
    assert_eq!((outcome.standing, outcome.notes.len()), (Standing::Success, 0));
    let outcome = validate(2, |network, end, _| circuit(network, end).group.medium = None);
    assert_eq!(outcome.standing, Standing::Success);
    assert_eq!(outcome.notes, ["not compared, as it is unavailable at 2: the medium"]);
}

#[test]
fn each_end_checks_its_own_data() {
    for end in [1, 2] {
        let found = |spoil| Vec::from_iter(faults(&validate(end, spoil)));
        assert_eq!(
            found(|n, end, _| n.at(end).circuits.clear()),
            [(Fault::CircuitUnassigned, end)]
        );
        assert_eq!(
            found(|n, end, _| circuit(n, end).equipped = false),
            [(Fault::CircuitUnequipped, end)]
        );
        assert_eq!(found(|n, end, _| circuit(n, end).name = None), [(Fault::CircuitUnnamed, end)]);
    }
}

#[test]
fn the_near_end_finds_each_difference_and_each_obstacle() {
    let found = |spoil| Vec::from_iter(faults(&validate(1, spoil)));
    let group = [(Fault::GroupMismatch, 2)];
    assert_eq!(
        found(|n, a, _| circuit(n, a).name = Some("x".into())),
        [(Fault::CircuitMismatch, 2)]
    );
    assert_eq!(found(|n, a, _| circuit(n, a).group.controls_odd = Some(false)), group);
    assert_eq!(found(|n, _, b| circuit(n, b).group.releases_at_once = Some(false)), group);
    assert_eq!(found(|n, _, b| circuit(n, b).group.medium = Some(Medium::Mixed)), group);
    assert_eq!(found(|n, a, b| n.route(a, b, &[])), [(Fault::NoRoute, 1)]);
    assert_eq!(found(|n, a, b| n.cut(a, b)), [(Fault::Inaccessible, 2)]);
    assert_eq!(found(|n, _, b| n.silent.extend([b])), [(Fault::TimerExpired, 2)]);
}
