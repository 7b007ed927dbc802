//! Random networks whose routes have no loops, except that mated STPs fall back on each other.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use ss7lab_mtp2::{Correction, TimerSet};
use ss7lab_mtp3::{CongestionMethod, Timer};
use ss7lab_types::Variant;

use crate::{Level2Config, LineConfig, Plan};

/// Small enough for a burst to fill.
const LINK_BUFFER: usize = 256;

/// STPs come first. Each link set has `least_links` links or more.
pub(crate) fn random(rng: &mut SmallRng, least_links: usize) -> Plan {
    let variant = *Variant::ALL.choose(rng).unwrap_or(&Variant::Itu);
    let stps = rng.random_range(0..=4);
    let points = stps + if stps == 0 { 2 } else { rng.random_range(2..=4) };
    let (mut plan, has_priorities) = (Plan::default(), rng.random());
    for point in 0..points {
        plan.add_point(variant, point < stps);
        let options = &mut plan.points[point].options;
        options.congestion = match has_priorities {
            true => CongestionMethod::Priorities,
            false => CongestionMethod::International,
        };
        for timer in Timer::all() {
            options.timers[timer] = rng.random_range(timer.range(variant));
        }
    }
    let edges = edges(rng, stps, points);
    for &edge in &edges {
        let count = rng.random_range(least_links..=4);
        plan.add_linkset(edge, &(0..count).map(|_| line(rng, variant)).collect::<Vec<_>>());
    }
    (0..points).for_each(|to| add_routes(&mut plan, rng, &edges, stps, to));
    plan
}

fn edges(rng: &mut SmallRng, stps: usize, points: usize) -> BTreeSet<[usize; 2]> {
    let mut edges = BTreeSet::new();
    for point in 1..points {
        let parents = if stps == 0 { 1 } else { point.min(stps) };
        edges.insert([rng.random_range(0..parents), point]);
        for other in 0..point {
            if rng.random_bool(if other < stps { 0.5 } else { 0.15 }) {
                edges.insert([other, point]);
            }
        }
    }
    edges
}

fn line(rng: &mut SmallRng, variant: Variant) -> LineConfig {
    let timers = if variant == Variant::Ansi { TimerSet::Ansi } else { TimerSet::Itu };
    let mut line = if rng.random() { LineConfig::mtp2(timers) } else { LineConfig::m2pa(timers) };
    line.delay = Duration::from_millis(rng.random_range(1..=30));
    match &mut line.level2 {
        Level2Config::Mtp2(config) => {
            config.buffer = LINK_BUFFER;
            if rng.random_bool(0.05) {
                config.correction = Correction::PCR;
            }
        }
        Level2Config::M2pa(config) => config.buffer = LINK_BUFFER,
    }
    line
}

fn add_routes(
    plan: &mut Plan,
    rng: &mut SmallRng,
    edges: &BTreeSet<[usize; 2]>,
    stps: usize,
    to: usize,
) {
    let points = plan.points.len();
    let neighbours =
        |at: usize| (0..points).filter(move |&it| edges.contains(&[at.min(it), at.max(it)]));
    let (mut distances, mut queue) = (vec![usize::MAX; points], VecDeque::from([to]));
    distances[to] = 0;
    while let Some(at) = queue.pop_front() {
        for next in neighbours(at) {
            if distances[next] == usize::MAX {
                distances[next] = distances[at] + 1;
                queue.extend((next < stps).then_some(next));
            }
        }
    }
    for from in (0..points).filter(|&from| from != to) {
        for via in neighbours(from).filter(|&via| via < stps && via != to) {
            if distances[via] < distances[from] {
                plan.add_route(from, to, via, rng.random_range(0..=1));
            } else if from >= stps {
                plan.add_route(from, to, via, rng.random_range(0..=2));
            } else if via == from ^ 1 && distances[via] == distances[from] {
                plan.add_route(from, to, via, 2);
            }
        }
    }
}
