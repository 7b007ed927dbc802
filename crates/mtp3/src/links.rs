//! Links and link sets, as level 3 sees them.

use std::ops::Range;

use ss7lab_types::{PointCode, Time};

use crate::{Config, LinkState, LinksetKind};

#[derive(Debug)]
pub struct Link {
    /// `LINKSET/NUMBER`.
    pub name: String,
    pub adjacent: PointCode,
    pub state: LinkState,
    pub congested: bool,
    pub(crate) linkset: usize,
}

impl Link {
    pub fn is_available(&self) -> bool {
        !matches!(self.state, LinkState::Down(_))
    }

    /// Why the link is not up, or nothing.
    pub fn reason(&self) -> &str {
        match &self.state {
            LinkState::Up => "",
            LinkState::Recovering(reason) | LinkState::Down(reason) => reason,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Linkset {
    pub(crate) name: String,
    pub(crate) adjacent: PointCode,
    pub(crate) kind: LinksetKind,
    pub(crate) links: Range<usize>,
    /// The links that take traffic.
    pub(crate) available: Vec<usize>,
    /// An M3UA set chooses the association itself, so one congested link counts for all.
    pub(crate) congested: bool,
    /// The destinations that have a route through this set.
    pub(crate) destinations: Vec<PointCode>,
    pub(crate) audit_due: Option<Time>,
}

impl Linkset {
    pub(crate) fn is_available(&self) -> bool {
        !self.available.is_empty()
    }

    /// Follows a change in one of its links.
    pub(crate) fn refresh(&mut self, links: &[Link]) {
        self.available = self.links.clone().filter(|&link| links[link].is_available()).collect();
        self.congested = self.available.iter().any(|&link| links[link].congested);
    }
}

pub(crate) fn build(config: &Config) -> (Vec<Linkset>, Vec<Link>) {
    let (mut linksets, mut links) = (Vec::new(), Vec::new());
    for (linkset, set) in config.linksets.iter().enumerate() {
        let first = links.len();
        links.extend((0..set.links).map(|number| Link {
            name: format!("{}/{number}", set.name),
            adjacent: set.adjacent,
            state: LinkState::Down("it has not been started".into()),
            congested: false,
            linkset,
        }));
        linksets.push(Linkset {
            name: set.name.clone(),
            adjacent: set.adjacent,
            kind: set.kind,
            links: first..links.len(),
            available: Vec::new(),
            congested: false,
            destinations: Vec::new(),
            audit_due: None,
        });
    }
    for route in &config.routes {
        linksets[route.via].destinations.push(route.to);
    }
    (linksets, links)
}
