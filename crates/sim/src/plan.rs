//! A network before it runs.

use std::time::Duration;

use ss7lab_mtp2::TimerSet;
use ss7lab_mtp3::{Config, LinkConfig, LinksetConfig, LinksetKind, Options, RouteConfig};
use ss7lab_types::{PointCode, Variant};

use crate::{End, Level2Config};

#[derive(Debug, Clone)]
pub struct LineConfig {
    pub level2: Level2Config,
    /// The time to send one octet.
    pub octet: Duration,
    pub delay: Duration,
}

impl LineConfig {
    /// At 64 kbit/s. Fill is not repeated, so an idle line costs nothing.
    pub fn mtp2(timers: TimerSet) -> Self {
        let config =
            ss7lab_mtp2::Config { receives_changes_only: true, ..ss7lab_mtp2::Config::new(timers) };
        let (octet, delay) = (Duration::from_micros(125), Duration::from_millis(5));
        Self { level2: Level2Config::Mtp2(config), octet, delay }
    }

    /// At 8 Mbit/s.
    pub fn m2pa(timers: TimerSet) -> Self {
        let (octet, delay) = (Duration::from_micros(1), Duration::from_millis(1));
        Self { level2: Level2Config::M2pa(ss7lab_m2pa::Config::new(timers)), octet, delay }
    }
}

/// Points and lines are named by their positions.
#[derive(Debug, Clone, Default)]
pub struct Plan {
    pub points: Vec<Config>,
    pub lines: Vec<([End; 2], LineConfig)>,
}

impl Plan {
    /// Its point code is its position plus one.
    pub fn add_point(&mut self, variant: Variant, stp: bool) -> usize {
        self.points.push(Config {
            pc: PointCode::from_low_bits(self.points.len() as u64 + 1, variant.point_code_bits()),
            variant,
            network_indicator: 2,
            stp,
            linksets: Vec::new(),
            routes: Vec::new(),
            options: Options::new(variant),
        });
        self.points.len() - 1
    }

    /// Joins two points by a link set, and gives each a route to the other with priority 0.
    pub fn add_linkset(&mut self, points: [usize; 2], lines: &[LineConfig]) {
        let firsts = points.map(|point| self.link_count(point));
        for (number, line) in lines.iter().enumerate() {
            let ends = [0, 1].map(|side| End { point: points[side], link: firsts[side] + number });
            self.lines.push((ends, line.clone()));
        }
        for (near, far) in [(points[0], points[1]), (points[1], points[0])] {
            let adjacent = self.points[far].pc;
            let link = |(slc, line): (u8, &LineConfig)| LinkConfig {
                slc,
                extended: matches!(line.level2, Level2Config::M2pa(_)),
            };
            let (name, links) = (format!("to{adjacent}"), (0..).zip(lines).map(link).collect());
            let linkset = LinksetConfig { name, adjacent, kind: LinksetKind::Mtp, links };
            self.points[near].linksets.push(linkset);
            self.add_route(near, far, far, 0);
        }
    }

    /// `via` is a point that `from` has a link set to.
    pub fn add_route(&mut self, from: usize, to: usize, via: usize, priority: u8) {
        let (to, adjacent) = (self.points[to].pc, self.points[via].pc);
        let point = &mut self.points[from];
        let via = point.linksets.iter().position(|linkset| linkset.adjacent == adjacent);
        point.routes.push(RouteConfig { to, via: via.expect("the points are adjacent"), priority });
    }

    pub(crate) fn link_count(&self, point: usize) -> usize {
        self.points[point].linksets.iter().map(|linkset| linkset.links.len()).sum()
    }
}
