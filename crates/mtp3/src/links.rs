//! Links and link sets, as level 3 sees them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use ss7lab_types::PointCode;

use crate::activation::Phase;
use crate::changeover::Changeover;
use crate::inhibiting::Inhibiting;
use crate::link_test::LinkTest;
use crate::restart::Neighbour;
use crate::routing::RouteStatus;
use crate::{Config, LinkState, LinksetKind};

#[derive(Debug)]
pub struct Link {
    /// `LINKSET/NUMBER`.
    pub name: String,
    pub adjacent: PointCode,
    pub slc: u8,
    /// From 0, for none, to 3.
    pub congestion: u8,
    pub(crate) linkset: usize,
    pub(crate) is_mtp: bool,
    pub(crate) extended: bool,
    /// As last reported.
    pub(crate) state: LinkState,
    pub(crate) available: bool,
    pub(crate) phase: Phase,
    pub(crate) deactivated: bool,
    /// It has been told to stop, and has not yet gone down.
    pub(crate) stopping: bool,
    /// Why level 3 stopped it or it last failed, until it is next available.
    pub(crate) fault: Option<String>,
    pub(crate) test: LinkTest,
    pub(crate) changeover: Changeover,
    pub(crate) inhibiting: Inhibiting,
    pub(crate) next_changeback_code: u32,
    /// Relayed messages since the link became congested.
    pub(crate) relayed_in_congestion: u32,
}

impl Link {
    /// Whether it takes user traffic.
    pub fn is_available(&self) -> bool {
        self.available
    }

    pub fn is_locally_inhibited(&self) -> bool {
        self.inhibiting.local
    }

    pub fn is_remotely_inhibited(&self) -> bool {
        self.inhibiting.remote
    }

    /// Why the link is not up, or nothing.
    pub fn reason(&self) -> String {
        let inhibited = match (self.inhibiting.local, self.inhibiting.remote) {
            (true, true) => Some(format!("inhibited by this point and by {}", self.adjacent)),
            (true, false) => Some("inhibited by this point".into()),
            (false, true) => Some(format!("inhibited by {}", self.adjacent)),
            (false, false) => None,
        };
        self.trouble().into_iter().chain(inhibited).collect::<Vec<_>>().join(", and ")
    }

    fn trouble(&self) -> Option<String> {
        let after = |now: &str| match &self.fault {
            Some(fault) if !now.contains(fault) => format!("{now} (it last failed: {fault})"),
            _ => now.to_owned(),
        };
        Some(match &self.state {
            _ if self.deactivated => "deactivated by the operator".into(),
            LinkState::Up if !self.is_mtp || self.test.passed => return None,
            LinkState::Up => after("testing: the link test has not been answered yet"),
            LinkState::Aligning(reason) if reason.is_empty() => after("aligning"),
            LinkState::Aligning(reason) => after(reason),
            LinkState::LocalOutage => "blocked by a local processor outage".into(),
            LinkState::RemoteOutage => "blocked by a remote processor outage".into(),
            LinkState::Recovering { reason, .. } | LinkState::Down { reason, .. } => reason.clone(),
        })
    }

    pub(crate) fn is_blocked(&self) -> bool {
        matches!(self.state, LinkState::LocalOutage | LinkState::RemoteOutage)
    }

    /// Whether it can carry management messages, even if it is inhibited.
    pub(crate) fn is_working(&self) -> bool {
        self.state == LinkState::Up && self.test.passed
    }

    pub(crate) fn should_be_available(&self) -> bool {
        match self.is_mtp {
            true => self.is_working() && !self.inhibiting.local && !self.inhibiting.remote,
            false => matches!(self.state, LinkState::Up | LinkState::Recovering { .. }),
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
    /// The highest level of its available links.
    pub(crate) congestion: u8,
    /// The destinations that have a route through this set.
    pub(crate) destinations: Vec<PointCode>,
    pub(crate) neighbour: Neighbour,
    /// What the adjacent point was last told of each destination, unless that was TFA.
    pub(crate) told: FxHashMap<PointCode, RouteStatus>,
    /// It has had the state of every destination since the set came up, and gets each change.
    pub(crate) briefed: bool,
}

impl Linkset {
    pub(crate) fn is_available(&self) -> bool {
        !self.available.is_empty()
    }

    /// Follows a change in one of its links.
    pub(crate) fn refresh(&mut self, links: &[Link]) {
        self.available = self.links.clone().filter(|&link| links[link].available).collect();
        let levels = self.available.iter().map(|&link| links[link].congestion);
        self.congestion = levels.max().unwrap_or(0);
    }

    /// Why no link is available. The links of an M3UA set are alike, so the first speaks for all.
    pub(crate) fn reason(&self, links: &[Link]) -> String {
        let count = if self.kind == LinksetKind::Mtp { self.links.len() } else { 1 };
        let mut reasons: Vec<_> =
            self.links.clone().take(count).map(|n| links[n].reason()).collect();
        reasons.dedup();
        reasons.join(" | ")
    }
}

pub(crate) fn build(config: &Config) -> (Vec<Linkset>, Vec<Link>) {
    let (mut linksets, mut links) = (Vec::new(), Vec::new());
    for (linkset, set) in config.linksets.iter().enumerate() {
        let first = links.len();
        links.extend(set.links.iter().enumerate().map(|(number, link)| Link {
            name: format!("{}/{number}", set.name),
            adjacent: set.adjacent,
            slc: link.slc,
            congestion: 0,
            linkset,
            is_mtp: set.kind == LinksetKind::Mtp,
            extended: link.extended,
            state: LinkState::failed("it has not been started"),
            available: false,
            phase: Phase::Detached,
            deactivated: false,
            stopping: false,
            fault: None,
            test: LinkTest::default(),
            changeover: Changeover::default(),
            inhibiting: Inhibiting::default(),
            next_changeback_code: 0,
            relayed_in_congestion: 0,
        }));
        linksets.push(Linkset {
            name: set.name.clone(),
            adjacent: set.adjacent,
            kind: set.kind,
            links: first..links.len(),
            available: Vec::new(),
            congestion: 0,
            destinations: Vec::new(),
            neighbour: Neighbour::default(),
            told: FxHashMap::default(),
            briefed: false,
        });
    }
    assert!(links.len() <= Config::MAX_LINKS, "a lab has fewer links");
    for route in &config.routes {
        linksets[route.via].destinations.push(route.to);
    }
    (linksets, links)
}
