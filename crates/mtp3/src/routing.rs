//! Which link sets carry each destination's traffic (Q.704 2.3, 4.2).

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, PointCodeRange};

use crate::RouteConfig;
use crate::links::{Link, Linkset};

/// What the adjacent point has said of a destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RouteStatus {
    Allowed,
    /// Used only if no route is allowed.
    Restricted,
    Prohibited,
    /// It has been asked and has not answered.
    Unconfirmed,
}

#[derive(Debug)]
pub(crate) struct Route {
    pub(crate) linkset: usize,
    priority: u8,
    pub(crate) status: RouteStatus,
}

#[derive(Debug, Default)]
pub(crate) struct Destination {
    routes: Vec<Route>,
    /// The link sets that share the traffic now. With none, the destination is unavailable.
    pub(crate) current: Vec<usize>,
}

impl Destination {
    pub(crate) fn route_via(&mut self, linkset: usize) -> Option<&mut Route> {
        self.routes.iter_mut().find(|route| route.linkset == linkset)
    }

    /// Chooses the best usable routes, and returns the link sets that were in use before.
    pub(crate) fn reselect(&mut self, linksets: &[Linkset]) -> Vec<usize> {
        let rank = |route: &Route| match route.status {
            _ if !linksets[route.linkset].is_available() => None,
            RouteStatus::Allowed => Some((0, route.priority)),
            RouteStatus::Restricted => Some((1, route.priority)),
            RouteStatus::Prohibited | RouteStatus::Unconfirmed => None,
        };
        let best = self.routes.iter().filter_map(rank).min();
        let chosen = self.routes.iter().filter(|route| best.is_some() && rank(route) == best);
        std::mem::replace(&mut self.current, chosen.map(|route| route.linkset).collect())
    }

    /// The link set and link for an SLS. The two choices use different parts of it, so that every
    /// link of every set gets traffic.
    #[inline]
    pub(crate) fn choose(&self, sls: u8, linksets: &[Linkset]) -> Option<(usize, usize)> {
        let (sls, sets) = (usize::from(sls), self.current.len());
        let linkset = share(&self.current, sls)?;
        let within = if sets == 1 { sls } else { sls / sets };
        Some((linkset, share(&linksets[linkset].available, within)?))
    }

    /// Why no route is usable, or nothing if one is.
    pub(crate) fn reason(&self, linksets: &[Linkset], links: &[Link]) -> String {
        let explain = |route: &Route| {
            let set @ Linkset { name, adjacent, .. } = &linksets[route.linkset];
            match route.status {
                _ if !set.is_available() => {
                    let first = links[set.links.clone()].first().map_or("", Link::reason);
                    format!("link set {name} is down: {first}")
                }
                RouteStatus::Unconfirmed => {
                    format!("{adjacent} on link set {name} has not yet said that it is available")
                }
                _ => format!("{adjacent} on link set {name} says that it is unavailable"),
            }
        };
        let routes = self.routes.iter().filter(|_| self.current.is_empty());
        routes.map(explain).collect::<Vec<_>>().join("; ")
    }
}

#[inline]
fn share(choices: &[usize], key: usize) -> Option<usize> {
    match *choices {
        [] => None,
        [only] => Some(only),
        _ => Some(choices[key % choices.len()]),
    }
}

#[derive(Debug, Default)]
pub(crate) struct RoutingTable(FxHashMap<PointCode, Destination>);

impl RoutingTable {
    pub(crate) fn new(routes: &[RouteConfig]) -> Self {
        let mut table = Self::default();
        for &RouteConfig { to, via, priority } in routes {
            let route = Route { linkset: via, priority, status: RouteStatus::Allowed };
            table.0.entry(to).or_default().routes.push(route);
        }
        table
    }

    #[inline]
    pub(crate) fn get(&self, pc: PointCode) -> Option<&Destination> {
        self.0.get(&pc)
    }

    pub(crate) fn get_mut(&mut self, pc: PointCode) -> Option<&mut Destination> {
        self.0.get_mut(&pc)
    }

    /// In order of point code.
    pub(crate) fn all(&self) -> Vec<PointCode> {
        let mut all: Vec<_> = self.0.keys().copied().collect();
        all.sort_unstable();
        all
    }

    /// The known destinations in any of the ranges, once each and in order.
    pub(crate) fn within(&self, ranges: &[PointCodeRange]) -> Vec<PointCode> {
        let (single, wide): (Vec<PointCodeRange>, Vec<_>) =
            ranges.iter().partition(|range| range.mask == 0);
        let mut found: Vec<_> =
            single.iter().map(|range| range.pc).filter(|pc| self.0.contains_key(pc)).collect();
        if !wide.is_empty() {
            found.extend(self.0.keys().filter(|&&pc| wide.iter().any(|range| range.contains(pc))));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
