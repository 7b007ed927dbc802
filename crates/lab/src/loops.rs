//! Routing loops among a lab's own points.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ss7lab_types::PointCode;

use crate::{Lab, Point};

/// For one destination: each STP, as its position in the lab, and the STPs that it prefers.
type Hops = BTreeMap<usize, Vec<usize>>;

impl Lab {
    /// What is allowed but is probably a slip. Alternative routes are left out, because mated STPs
    /// rightly fall back on each other.
    pub fn warnings(&self) -> Vec<String> {
        let describe = |(to, hops): (PointCode, Hops)| {
            let names: Vec<_> =
                find_loop(&hops)?.iter().map(|&at| &*self.points[at].name).collect();
            Some(format!("the routes to {to} make a loop: {}", names.join(" -> ")))
        };
        self.preferred_hops().into_iter().filter_map(describe).collect()
    }

    fn preferred_hops(&self) -> BTreeMap<PointCode, Hops> {
        let key = |point: &Point, pc| (point.variant, point.network_indicator, pc);
        let stps = || self.points.iter().enumerate().filter(|(_, point)| point.stp);
        let positions: HashMap<_, _> = stps().map(|(at, stp)| (key(stp, stp.pc), at)).collect();
        let mut all: BTreeMap<_, Hops> = BTreeMap::new();
        for (at, stp) in stps() {
            let mut routes = stp.routes.clone();
            routes.sort_by_key(|route| (route.to, route.priority));
            for routes in routes.chunk_by(|one, other| one.to == other.to) {
                let preferred = routes.iter().filter(|route| route.priority == routes[0].priority);
                let next = preferred.map(|route| stp.linksets[route.via].adjacent);
                let next = next.filter_map(|pc| positions.get(&key(stp, pc)).copied());
                all.entry(routes[0].to).or_default().insert(at, next.collect());
            }
        }
        all
    }
}

/// One loop, with its first point again at the end.
fn find_loop(hops: &Hops) -> Option<Vec<usize>> {
    let mut untried: BTreeMap<_, _> = hops.iter().map(|(&at, next)| (at, next.iter())).collect();
    let (mut path, mut on_path) = (Vec::new(), BTreeSet::new());
    for &start in hops.keys() {
        let mut next = Some(start);
        loop {
            match next {
                Some(at) if !on_path.insert(at) => {
                    return Some(path.into_iter().skip_while(|&it| it != at).chain([at]).collect());
                }
                Some(at) => path.push(at),
                None => _ = on_path.remove(&path.pop()?),
            }
            let Some(last) = path.last() else { break };
            next = untried.get_mut(last).and_then(Iterator::next).copied();
        }
    }
    None
}
