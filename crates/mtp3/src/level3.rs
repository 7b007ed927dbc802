//! A point's state, and how a change in a link or a route spreads through it.

use std::collections::BTreeSet;

use ss7lab_types::{PointCode, ServiceIndicator, Time};

use crate::discards::Discards;
use crate::links::{self, Linkset};
use crate::routing::RoutingTable;
use crate::throttle::Throttle;
use crate::{Config, Discarded, Indication, Link, LinkState, Sink};

pub struct Level3 {
    pub(crate) config: Config,
    pub(crate) linksets: Vec<Linkset>,
    pub(crate) links: Vec<Link>,
    pub(crate) table: RoutingTable,
    /// By service indicator.
    pub(crate) bound: [bool; 16],
    pub(crate) discards: Discards,
    pub(crate) throttle: Throttle,
    /// When each link set is next audited.
    pub(crate) audits: BTreeSet<(Time, usize)>,
}

/// A destination whose traffic has moved, with the link sets that had it before.
pub(crate) struct Rerouted {
    pub(crate) pc: PointCode,
    pub(crate) before: Vec<usize>,
}

impl Level3 {
    /// Every link starts down, so every destination starts unavailable.
    pub fn new(config: Config) -> Self {
        let (linksets, links) = links::build(&config);
        Self {
            table: RoutingTable::new(&config.routes),
            config,
            linksets,
            links,
            bound: [false; 16],
            discards: Discards::default(),
            throttle: Throttle::default(),
            audits: BTreeSet::new(),
        }
    }

    pub fn set_bound(&mut self, user: ServiceIndicator, bound: bool) {
        if let Some(slot) = self.bound.get_mut(usize::from(user.0)) {
            *slot = bound;
        }
    }

    pub fn set_link_state(
        &mut self,
        now: Time,
        link: usize,
        state: LinkState,
        sink: &mut impl Sink,
    ) {
        let Some(link) = self.links.get_mut(link) else { return };
        let came_up = state == LinkState::Up && link.state != LinkState::Up;
        (link.state, link.congested) = (state, false);
        let position = link.linkset;
        let linkset = &mut self.linksets[position];
        let was_available = linkset.is_available();
        linkset.refresh(&self.links);
        if linkset.is_available() != was_available {
            let destinations = linkset.destinations.clone();
            self.restart_audit(now, position, sink);
            self.reroute(&destinations, sink);
        }
        if came_up {
            self.introduce_destinations(position, sink);
        }
    }

    pub fn set_link_congestion(&mut self, link: usize, congested: bool) {
        if let Some(link) = self.links.get_mut(link) {
            link.congested = congested;
            let linkset = link.linkset;
            self.linksets[linkset].refresh(&self.links);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.audits.first().map(|&(due, _)| due)
    }

    pub fn handle_deadline(&mut self, now: Time, sink: &mut impl Sink) {
        while let Some(&(_, linkset)) = self.audits.first().filter(|&&(due, _)| due <= now) {
            self.audit_again(now, linkset, sink);
        }
    }

    /// Chooses routes afresh, and tells the users and the neighbours what changed.
    pub(crate) fn reroute(&mut self, destinations: &[PointCode], sink: &mut impl Sink) {
        let mut moved = Vec::new();
        for &pc in destinations {
            let Some(destination) = self.table.get_mut(pc) else { continue };
            let before = destination.reselect(&self.linksets);
            match (before.is_empty(), destination.current.is_empty()) {
                (true, false) => sink.indicate(Indication::Resume { pc }),
                (false, true) => {
                    let reason = destination.reason(&self.linksets, &self.links);
                    sink.indicate(Indication::Pause { pc, reason });
                }
                _ => {}
            }
            if before != destination.current {
                moved.push(Rerouted { pc, before });
            }
        }
        self.announce(&moved, sink);
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// Each destination in order, with the reason if it is unavailable.
    pub fn destinations(&self) -> impl Iterator<Item = (PointCode, Option<String>)> {
        self.table.all().into_iter().map(|pc| {
            let unavailable =
                self.table.get(pc).filter(|destination| destination.current.is_empty());
            (pc, unavailable.map(|destination| destination.reason(&self.linksets, &self.links)))
        })
    }

    pub fn discards(&self) -> Vec<Discarded> {
        self.discards.list(&self.config)
    }
}
