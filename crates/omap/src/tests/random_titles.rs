//! The SRVT against a walk of the translations as a graph, which shares no code with it.

use rand::seq::IndexedRandom;
use ss7lab_sccp::{Address, GlobalTitle, Rewrite, Subsystem, TitleKind};

use super::random_routes::Found;
use super::*;
use crate::Standing;

const PRIMARY: u32 = 20;
const SECONDARY: u32 = 21;

fn title(digits: &str) -> Address {
    let kind = TitleKind { translation_type: Some(0), numbering_plan: Some(1), nature: Some(4) };
    let title = GlobalTitle { kind, other_encoding: None, digits: digits.parse().unwrap() };
    Address { title: Some(title), ..Address::default() }
}

#[derive(Debug, Clone, Default)]
struct Point {
    /// Its translation, and with a subsystem the final one.
    to: Vec<u32>,
    ssn: Option<u8>,
    mate: Option<u32>,
    replica: Option<u32>,
    lacks_subsystem: bool,
    lacks_near_end: bool,
    silent: bool,
    busy: bool,
    no_route: Option<u32>,
    cut: Option<u32>,
}

/// The initiator 1, layers of one or two translation points, and two destinations.
fn sound(rng: &mut SmallRng) -> BTreeMap<u32, Point> {
    let mut layers = vec![vec![1]];
    for layer in 1..rng.random_range(2..5) {
        layers.push(Vec::from_iter(2 * layer..2 * layer + rng.random_range(1..3)));
    }
    let mut points = BTreeMap::new();
    for (index, layer) in layers.iter().enumerate() {
        let (next, mated) = (layers.get(index + 1), layer.len() == 2 && rng.random());
        for &point in layer {
            let to = next.cloned().unwrap_or(vec![PRIMARY, SECONDARY]);
            let (ssn, mate) = (next.is_none().then_some(6), mated.then_some(point ^ 1));
            points.insert(point, Point { to, ssn, mate, ..Point::default() });
        }
    }
    for point in [PRIMARY, SECONDARY] {
        let to = if rng.random() { vec![PRIMARY, SECONDARY] } else { Vec::new() };
        points.insert(
            point,
            Point { to, ssn: Some(6), replica: Some(point ^ 1), ..Point::default() },
        );
    }
    points
}

fn plant(points: &mut BTreeMap<u32, Point>, rng: &mut SmallRng) {
    let all = Vec::from_iter(points.keys().copied());
    let (here, other) = (*all.choose(rng).unwrap(), *all[1..].choose(rng).unwrap());
    let point = points.get_mut(&here).unwrap();
    // Only the way onward is spoilt, so that every answer and report can come back.
    let onward = point.to.first().copied().filter(|&next| next >= PRIMARY && here < PRIMARY);
    match rng.random_range(0..13) {
        0 => point.to.clear(),
        1 | 2 if other != here && !point.to.contains(&other) => point.to.push(other),
        3 => point.to.reverse(),
        4 => point.to.truncate(1),
        5 => point.mate = None,
        6 => point.replica = None,
        7 => point.lacks_subsystem = true,
        8 => point.lacks_near_end = true,
        9 if here != 1 => point.silent = true,
        10 if here != 1 => point.busy = true,
        11 => point.no_route = onward,
        12 => point.cut = onward,
        _ => {}
    }
}

fn build(points: &BTreeMap<u32, Point>, seed: u64) -> Network {
    let mut network = Network::new(seed);
    for (&here, point) in points {
        let rule = |prefix: &str, to: &[u32], ssn: Option<u8>| Rule {
            prefix: prefix.parse().unwrap(),
            to: to.iter().copied().map(pc).collect(),
            ssn,
            route_on_ssn: ssn.is_some(),
            ..Rule::default()
        };
        let rules = [
            (!point.to.is_empty()).then(|| rule("44", &point.to, point.ssn)),
            (!point.lacks_near_end).then(|| rule("33", &[1], Some(8))),
        ];
        let subsystem = Subsystem { ssn: 6, replica: point.replica.map(pc) };
        let settings = Settings {
            max_tests: if point.busy { 0 } else { 4096 },
            mate: point.mate.map(pc),
            subsystems: Vec::from_iter(point.serves(here).then_some(subsystem)),
            ..settings(here, true)
        };
        network.add(settings, rules.into_iter().flatten().collect());
        for &to in points.keys().filter(|&&to| to != here && Some(to) != point.no_route) {
            network.route(here, to, &[to]);
        }
        point.cut.into_iter().for_each(|to| network.cut(here, to));
        network.silent.extend(point.silent.then_some(here));
    }
    network
}

impl Point {
    fn serves(&self, here: u32) -> bool {
        here >= PRIMARY && !self.lacks_subsystem
    }
}

struct Walk<'a> {
    points: &'a BTreeMap<u32, Point>,
    threshold: usize,
    found: Found,
}

impl Walk<'_> {
    fn fault(&mut self, fault: Fault, at: u32) {
        self.found.faults.insert((fault, at));
    }

    /// Whether `here` acts on a message from `sender`.
    fn hears(&mut self, here: u32, sender: u32) -> bool {
        let point = &self.points[&here];
        if point.silent || [point.cut, point.no_route].contains(&Some(sender)) {
            self.fault(Fault::TimerExpired, here);
        }
        !point.silent
    }

    fn translate(&mut self, path: &[u32]) {
        let [before @ .., here] = path else { return };
        let (here, point) = (*here, &self.points[here]);
        let is_final = |next: u32| point.ssn.is_some() || next == here;
        let translators = point.to.iter().copied().filter(|&next| !is_final(next));
        let mut blocked = Vec::new();
        for &next in &point.to {
            if point.no_route == Some(next) {
                blocked.push((Fault::NoRoute, here));
            } else if point.cut == Some(next) {
                blocked.push((Fault::Inaccessible, next));
            }
        }
        if here != 1 && point.lacks_near_end {
            self.fault(Fault::UnknownInitiator, here);
        } else if point.to.is_empty() {
            self.fault(Fault::UnknownDestination, here);
        } else if translators.chain(point.mate).any(|next| before.contains(&next)) {
            self.fault(Fault::Loop, here);
        } else if before.len() == self.threshold {
            self.fault(Fault::ExcessiveLength, here);
        } else if point.busy {
            self.fault(Fault::LocalConditions, here);
        } else if blocked.is_empty() {
            for &next in &point.to {
                match (self.hears(next, here), is_final(next)) {
                    (false, _) => {}
                    (true, true) => self.arrive(path, next, &point.to),
                    (true, false) => self.translate(&[path, &[next]].concat()),
                }
            }
            point.mate.into_iter().for_each(|mate| self.compare(here, mate));
        } else {
            self.found.faults.extend(blocked);
        }
    }

    fn compare(&mut self, here: u32, mate: u32) {
        let (ours, theirs) = (&self.points[&here], &self.points[&mate]);
        let fault = match () {
            () if !self.hears(mate, here) => return,
            () if theirs.mate != Some(here) => Fault::NotMate,
            () if theirs.to.is_empty() => Fault::UnknownDestination,
            () if theirs.to == ours.to => return,
            () if ours.ssn.is_none() => Fault::WrongIntermediate,
            () if theirs.to[0] != ours.to[0] => Fault::WrongPrimary,
            () => Fault::WrongSecondary,
        };
        self.fault(fault, mate);
    }

    fn arrive(&mut self, path: &[u32], here: u32, pair: &[u32]) {
        let point = &self.points[&here];
        let place = |points: &[u32]| points.iter().position(|&other| other == here);
        let has_part =
            point.serves(here) && (point.to.is_empty() || place(&point.to) == place(pair));
        let knows_partner = match point.to.is_empty() {
            true => pair.iter().all(|&other| other == here || Some(other) == point.replica),
            false => point.to == pair,
        };
        match (has_part, knows_partner, pair[0] == here) {
            (false, _, true) => self.fault(Fault::NotPrimary, here),
            (false, _, false) => self.fault(Fault::NotSecondary, here),
            (true, false, true) => self.fault(Fault::UnknownSecondary, here),
            (true, false, false) => self.fault(Fault::UnknownPrimary, here),
            (true, true, _) if path.last() == Some(&here) => {
                self.found.routes.extend([path.into()])
            }
            (true, true, _) => self.found.routes.extend([[path, &[here]].concat()]),
        }
    }
}

#[test]
fn the_srvt_finds_what_a_walk_of_the_translations_finds() {
    let mut seen = BTreeSet::new();
    for (seed, mut rng) in seeds() {
        let mut points = sound(&mut rng);
        let planted = *[0, 1, 2, 4].choose(&mut rng).unwrap();
        (0..planted).for_each(|_| plant(&mut points, &mut rng));
        let threshold = if planted == 0 { 8 } else { rng.random_range(3..9) };
        let order = Order {
            near_end: Some(title("331")),
            ..order(Subject::Title(title("44770")), threshold)
        };
        let outcome = build(&points, seed).test(1, order);
        assert!(planted > 0 || outcome.standing == Standing::Success, "seed {seed}");

        let mut walk =
            Walk { points: &points, threshold: threshold.into(), found: Found::default() };
        walk.translate(&[1]);
        walk.found.check(&outcome, &mut seen, seed);
    }
    assert_eq!(seen.len(), 16 + 3, "{seen:?}");
}

#[test]
fn a_title_that_changes_on_the_way_is_tested_as_it_arrives() {
    for (prepend, standing) in [("0", Standing::Success), ("9", Standing::Failure)] {
        let rewrite = Rewrite { strip: 2, prepend: prepend.parse().unwrap(), ..Rewrite::default() };
        let first = Rule { to: vec![pc(2)], rewrite, ..Rule::default() };
        let prefix = "0770".parse().unwrap();
        let last = Rule { prefix, to: vec![pc(2)], ssn: Some(6), ..Rule::default() };
        let subsystems = vec![Subsystem { ssn: 6, replica: None }];
        let mut network = Network::new(0);
        network.add(settings(1, false), vec![first]);
        network.add(Settings { subsystems, ..settings(2, false) }, vec![last]);
        network.route(1, 2, &[2]);
        network.route(2, 1, &[1]);
        assert_eq!(network.test(1, order(Subject::Title(title("44770")), 2)).standing, standing);
    }
}
