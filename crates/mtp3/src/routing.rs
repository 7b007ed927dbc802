//! Which link carries each destination's traffic (Q.704 2.3, 4.2).

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, PointCodeRange};

use crate::diversion::{Holding, Wait};
use crate::links::{Link, Linkset};
use crate::route_management::Offer;
use crate::shortcuts::Shortcuts;
use crate::{RouteConfig, sharing};

/// A flow is a destination's messages with the same low bits of SLS: four, or five in ANSI.
pub(crate) const MOST_FLOWS: usize = 32;
const NO_LINK: u16 = u16::MAX;

/// A link for each flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Spread([u16; MOST_FLOWS]);

impl Spread {
    pub(crate) const NONE: Self = Self([NO_LINK; MOST_FLOWS]);

    #[inline]
    pub(crate) fn link(&self, flow: usize) -> Option<usize> {
        Some(self.0[flow % MOST_FLOWS]).filter(|&link| link != NO_LINK).map(usize::from)
    }

    pub(crate) fn set_link(&mut self, flow: usize, link: Option<usize>) {
        self.0[flow] = link.map_or(NO_LINK, |link| link as u16);
    }
}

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
    pub(crate) priority: u8,
    pub(crate) status: RouteStatus,
}

impl Route {
    /// The lowest is best. `None` if the route to `pc` cannot be used.
    pub(crate) fn rank(&self, pc: PointCode, linksets: &[Linkset]) -> Option<(bool, u8)> {
        let set = &linksets[self.linkset];
        let is_open = set.is_available() && (pc == set.adjacent || !set.neighbour.is_restarting());
        let is_offered = matches!(self.status, RouteStatus::Allowed | RouteStatus::Restricted);
        (is_open && is_offered).then_some((self.status == RouteStatus::Restricted, self.priority))
    }
}

#[derive(Debug)]
pub(crate) struct Destination {
    /// By flow: the link that its last message took, and that the next takes unless it is held.
    links: Spread,
    pub(crate) holding: Option<Box<Holding>>,
    /// The level that a TFC gave, in a network with priorities.
    pub(crate) congestion: u8,
    pub(crate) routes: RouteSet,
}

#[derive(Debug, Default)]
pub(crate) struct RouteSet {
    pub(crate) all: Vec<Route>,
    /// The link sets that share the traffic now. With none, the destination is unavailable.
    pub(crate) current: Vec<usize>,
    /// What an STP last decided to tell its neighbours.
    pub(crate) offer: Offer,
    /// The traffic has been off its normal routes for T11.
    pub(crate) long_diverted: bool,
}

impl Default for Destination {
    fn default() -> Self {
        Self { links: Spread::NONE, holding: None, congestion: 0, routes: RouteSet::default() }
    }
}

impl Destination {
    #[inline]
    pub(crate) fn link(&self, flow: usize) -> Option<usize> {
        self.links.link(flow)
    }

    pub(crate) fn set_link(&mut self, flow: usize, link: Option<usize>) {
        self.links.set_link(flow, link);
    }

    #[inline]
    pub(crate) fn wait(&self, flow: usize) -> Option<Wait> {
        self.holding.as_ref()?.waits[flow]
    }

    pub(crate) fn is_available(&self) -> bool {
        !self.routes.current.is_empty()
    }
}

impl RouteSet {
    pub(crate) fn via(&self, linkset: usize) -> Option<&Route> {
        self.all.iter().find(|route| route.linkset == linkset)
    }

    pub(crate) fn via_mut(&mut self, linkset: usize) -> Option<&mut Route> {
        self.all.iter_mut().find(|route| route.linkset == linkset)
    }

    /// The link sets of the best usable routes.
    pub(crate) fn best(&self, pc: PointCode, linksets: &[Linkset]) -> Vec<usize> {
        let best = self.all.iter().filter_map(|route| route.rank(pc, linksets)).min();
        let is_best = |route: &&Route| best.is_some() && route.rank(pc, linksets) == best;
        self.all.iter().filter(is_best).map(|route| route.linkset).collect()
    }

    /// One of the routes in use. They all have the same priority and status.
    pub(crate) fn in_use(&self) -> Option<&Route> {
        self.via(*self.current.first()?)
    }

    /// The link that each of the first `flows` flows should have.
    pub(crate) fn share(
        &self,
        flows: usize,
        linksets: &[Linkset],
        links: &[Link],
    ) -> [Option<usize>; MOST_FLOWS] {
        let priority = self.in_use().map(|route| route.priority);
        let peers = self.all.iter().filter(|route| Some(route.priority) == priority);
        let sets: Vec<_> = peers.map(|route| route.linkset).collect();
        std::array::from_fn(|flow| {
            let is_current = |position| flow < flows && self.current.contains(&sets[position]);
            let position = sharing::pick(flow, sets.len(), is_current)?;
            let key = sharing::key_within(flow, flows, position, sets.len());
            let members = &linksets[sets[position]].links;
            let is_available = |number: usize| links[members.start + number].available;
            Some(members.start + sharing::pick(key, members.len(), is_available)?)
        })
    }
}

#[derive(Debug, Default)]
pub(crate) struct RoutingTable {
    destinations: FxHashMap<PointCode, Destination>,
    /// Whatever could change a destination ends its shortcut.
    shortcuts: Shortcuts,
}

impl RoutingTable {
    pub(crate) fn new(routes: &[RouteConfig]) -> Self {
        let mut table = Self::default();
        for &RouteConfig { to, via, priority } in routes {
            let route = Route { linkset: via, priority, status: RouteStatus::Allowed };
            table.entry(to).routes.all.push(route);
        }
        table
    }

    /// The flow's link, if the destination is known to be neither held nor congested.
    #[inline]
    pub(crate) fn shortcut(&self, pc: PointCode, flow: usize) -> Option<usize> {
        self.shortcuts.get(pc)?.link(flow)
    }

    pub(crate) fn learn_shortcut(&mut self, pc: PointCode) {
        if let Some(Destination { links, holding: None, congestion: 0, .. }) =
            self.destinations.get(&pc)
        {
            self.shortcuts.insert(pc, links);
        }
    }

    #[inline]
    pub(crate) fn get(&self, pc: PointCode) -> Option<&Destination> {
        self.destinations.get(&pc)
    }

    pub(crate) fn get_mut(&mut self, pc: PointCode) -> Option<&mut Destination> {
        self.shortcuts.remove(pc);
        self.destinations.get_mut(&pc)
    }

    pub(crate) fn entry(&mut self, pc: PointCode) -> &mut Destination {
        self.shortcuts.remove(pc);
        self.destinations.entry(pc).or_default()
    }

    pub(crate) fn remove(&mut self, pc: PointCode) {
        self.shortcuts.remove(pc);
        self.destinations.remove(&pc);
    }

    pub(crate) fn destinations(&self) -> impl Iterator<Item = &Destination> {
        self.destinations.values()
    }

    /// In order of point code.
    pub(crate) fn all(&self) -> Vec<PointCode> {
        let mut all: Vec<_> = self.destinations.keys().copied().collect();
        all.sort_unstable();
        all
    }

    /// The known destinations in any of the ranges, once each and in order.
    pub(crate) fn within(&self, ranges: &[PointCodeRange]) -> Vec<PointCode> {
        let (single, mut wide): (Vec<PointCodeRange>, Vec<_>) =
            ranges.iter().partition(|range| range.mask == 0);
        let mut found: Vec<_> = single
            .iter()
            .map(|range| range.pc)
            .filter(|pc| self.destinations.contains_key(pc))
            .collect();
        if !wide.is_empty() {
            // One notice can hold 16,000 ranges: too many to try each for each destination.
            let first = |range: &PointCodeRange| {
                range.pc.value() & u32::MAX.unbounded_shl(range.mask.into())
            };
            wide.sort_unstable_by_key(|range| (first(range), u8::MAX - range.mask));
            wide.dedup_by(|later, earlier| earlier.contains(later.pc));
            let is_named = |pc: PointCode| {
                let begun = wide.partition_point(|range| first(range) <= pc.value());
                wide[..begun].last().is_some_and(|range| range.contains(pc))
            };
            found.extend(self.destinations.keys().filter(|&&pc| is_named(pc)));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
