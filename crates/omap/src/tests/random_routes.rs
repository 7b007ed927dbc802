//! The MRVT against a walk of the tables as a graph, which shares no code with it.

use rand::seq::{IndexedRandom, IteratorRandom};

use super::*;
use crate::Standing;

#[derive(Debug, Default)]
struct Plan {
    count: u32,
    end_points: BTreeSet<u32>,
    links: BTreeSet<(u32, u32)>,
    /// By point and destination.
    tables: BTreeMap<(u32, u32), BTreeSet<u32>>,
    silent: BTreeSet<u32>,
    busy: BTreeSet<u32>,
    /// The first cannot reach the second.
    cut: BTreeSet<(u32, u32)>,
}

/// What a test should find.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Found {
    pub(super) routes: BTreeSet<Vec<u32>>,
    pub(super) faults: BTreeSet<(Fault, u32)>,
}

impl Found {
    /// Adds what it has found to `seen`.
    pub(super) fn check(self, outcome: &Outcome, seen: &mut BTreeSet<String>, seed: u64) {
        let standing = match (self.faults.len(), self.routes.len()) {
            (0, _) => Standing::Success,
            (_, 0) => Standing::Failure,
            _ => Standing::PartialSuccess,
        };
        seen.extend(self.faults.iter().map(|(fault, _)| fault.name().to_owned()));
        seen.insert(format!("{standing:?}"));
        let found = Self { routes: routes(outcome), faults: faults(outcome) };
        assert_eq!((found, outcome.standing), (self, standing), "seed {seed}");
    }
}

impl Plan {
    /// A connected network whose routes are all the shortest ones. The initiator is 1.
    fn sound(rng: &mut SmallRng) -> Self {
        let (stps, count) = (rng.random_range(2..8), rng.random_range(9..12));
        let mut plan = Self { count, ..Self::default() };
        let first_stp = if rng.random_bool(0.3) { 1 } else { 2 };
        let stps = first_stp..first_stp + stps;
        plan.end_points = (1..=count).filter(|point| !stps.contains(point)).collect();
        for point in (1..=count).filter(|&point| point != first_stp) {
            let earlier = stps.start..if stps.contains(&point) { point } else { stps.end };
            for _ in 0..2 {
                let other = rng.random_range(earlier.clone());
                plan.links.extend([(point, other), (other, point)]);
            }
        }
        for to in 1..=count {
            let (mut reached, mut edge) = (BTreeSet::from([to]), BTreeSet::from([to]));
            while !edge.is_empty() {
                let outward =
                    |(near, far): &&(u32, u32)| edge.contains(near) && !reached.contains(far);
                let steps = Vec::from_iter(plan.links.iter().filter(outward).copied());
                for &(near, far) in &steps {
                    plan.tables.entry((far, to)).or_default().insert(near);
                }
                reached.extend(steps.iter().map(|step| step.1));
                edge = steps.iter().map(|step| step.1).filter(|far| stps.contains(far)).collect();
            }
        }
        plan
    }

    fn plant(&mut self, to: u32, rng: &mut SmallRng) {
        let &(point, neighbour) = self.links.iter().choose(rng).unwrap();
        let is_adjacent = |other| self.links.contains(&(point, other)) || point == other;
        match rng.random_range(0..9) {
            0..3 if point != to => self.tables.entry((point, to)).or_default().extend([neighbour]),
            3 if !is_adjacent(to) => self.tables.extend([((point, to), [neighbour].into())]),
            4 if !is_adjacent(to) => drop(self.tables.remove(&(point, to))),
            5 if !is_adjacent(1) => drop(self.tables.remove(&(point, 1))),
            6 if point != 1 => self.silent.extend([point]),
            7 if point != 1 => self.busy.extend([point]),
            // Reports must still reach the initiator.
            8 if neighbour != 1 => self.cut.extend([(point, neighbour)]),
            _ => {}
        }
    }

    fn build(&self, seed: u64) -> Network {
        let mut network = Network::new(seed);
        for point in 1..=self.count {
            let max_tests = if self.busy.contains(&point) { 0 } else { 4096 };
            let stp = !self.end_points.contains(&point);
            network.add(Settings { max_tests, ..settings(point, stp) }, Vec::new());
        }
        for (&(point, to), via) in &self.tables {
            network.route(point, to, &Vec::from_iter(via.iter().copied()));
        }
        self.cut.iter().for_each(|&(point, to)| network.cut(point, to));
        network.silent.clone_from(&self.silent);
        network
    }

    fn next(&self, point: u32, to: u32) -> BTreeSet<u32> {
        self.tables.get(&(point, to)).cloned().unwrap_or_default()
    }

    /// Follows every route on from the last point of `path`, which has just been sent the test.
    fn walk(&self, path: &[u32], to: u32, threshold: usize, found: &mut Found) {
        let [before @ .., here] = path else { return };
        let (here, sender) = (*here, before[before.len() - 1]);
        // A point that cannot answer its sender looks silent, whatever else it reports.
        if self.silent.contains(&here) || self.cut.contains(&(here, sender)) {
            found.faults.insert((Fault::TimerExpired, here));
        }
        let stps = Vec::from_iter(before.iter().filter(|point| !self.end_points.contains(point)));
        let next = &self.next(here, to) - &[sender].into();
        let blocked = Vec::from_iter(next.iter().filter(|&&next| self.cut.contains(&(here, next))));
        let fault = if self.silent.contains(&here) {
            return;
        } else if here != 1 && self.next(here, 1).is_empty() {
            if self.cut.contains(&(here, sender)) {
                return;
            }
            Fault::UnknownInitiator
        } else if here == to {
            return found.routes.extend([path.to_vec()]);
        } else if self.end_points.contains(&here) || self.next(here, to).is_empty() {
            Fault::UnknownDestination
        } else if next.is_empty() || stps.iter().any(|stp| next.contains(stp)) {
            Fault::Loop
        } else if stps.len() == threshold {
            Fault::ExcessiveLength
        } else if self.busy.contains(&here) {
            Fault::LocalConditions
        } else if blocked.is_empty() {
            let onward = |next| self.walk(&[path, &[next]].concat(), to, threshold, found);
            return next.into_iter().for_each(onward);
        } else {
            return found.faults.extend(blocked.iter().map(|&&next| (Fault::Inaccessible, next)));
        };
        found.faults.insert((fault, here));
    }

    fn expected(&self, to: u32, threshold: usize) -> Found {
        let mut found = Found::default();
        if self.next(1, to).is_empty() {
            found.faults.insert((Fault::UnknownDestination, 1));
        }
        for next in self.next(1, to) {
            match next {
                _ if self.cut.contains(&(1, next)) => {
                    found.faults.extend([(Fault::Inaccessible, next)]);
                }
                _ if next == to => found.routes.extend([vec![1, to]]),
                _ => self.walk(&[1, next], to, threshold, &mut found),
            }
        }
        found
    }
}

#[test]
fn the_mrvt_finds_what_a_walk_of_the_tables_finds() {
    let mut seen = BTreeSet::new();
    for (seed, mut rng) in seeds() {
        let mut plan = Plan::sound(&mut rng);
        let to = rng.random_range(2..=plan.count);
        let planted = *[0, 2, 5, 12].choose(&mut rng).unwrap();
        (0..planted).for_each(|_| plan.plant(to, &mut rng));
        let threshold = if planted == 0 { 8 } else { rng.random_range(1..8) };
        let subject = Subject::Destination(pc(to));
        let outcome = plan.build(seed).test(1, order(subject, threshold));
        assert!(planted > 0 || outcome.standing == Standing::Success, "seed {seed}");
        plan.expected(to, threshold.into()).check(&outcome, &mut seen, seed);

        let untraced =
            plan.build(seed).test(1, Order { trace: false, ..order(subject, threshold) });
        assert_eq!(untraced.findings, outcome.findings, "seed {seed}");
    }
    assert_eq!(seen.len(), 7 + 3, "{seen:?}");
}
