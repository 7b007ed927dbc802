//! What the management of routing data needs of level 3 (Q.795 2.1, 2.4).

use std::collections::BTreeMap;
use std::time::Duration;

use ss7lab_types::{Header, PointCode, Time};

use crate::rerouting::Cause;
use crate::routing::{Route, RouteStatus};
use crate::{Event, EventKind, Level3, LinksetKind, Notice, RouteConfig, Sink};

const UNKNOWN_PERIOD: Duration = Duration::from_secs(1);
const MOST_UNKNOWN: usize = 64;

/// The OPCs and DPCs of the unknown destinations that have been reported in this period.
#[derive(Debug, Default)]
pub(crate) struct Unknown {
    until: Time,
    reported: Vec<(PointCode, PointCode)>,
}

impl Level3 {
    /// Traffic that has to leave an MTP link waits for T6, so that it stays in order. A destination
    /// whose routes stay the same is not touched.
    pub fn replace_routes(&mut self, now: Time, routes: Vec<RouteConfig>, sink: &mut dyn Sink) {
        self.now = now;
        let mut sets: BTreeMap<PointCode, [Vec<(usize, u8)>; 2]> = BTreeMap::new();
        for (side, routes) in [&self.config.routes, &routes].into_iter().enumerate() {
            for route in routes {
                sets.entry(route.to).or_default()[side].push((route.via, route.priority));
            }
        }
        sets.retain(|_, [old, new]| old != new);
        self.linksets.iter_mut().for_each(|set| set.destinations.clear());
        routes.iter().for_each(|route| self.linksets[route.via].destinations.push(route.to));
        self.config.routes = routes;

        let mut to_audit: BTreeMap<usize, Vec<PointCode>> = BTreeMap::new();
        for (&pc, [_, new]) in &sets {
            self.set_routes(pc, new);
            for &(via, _) in
                new.iter().filter(|it| self.linksets[it.0].kind == LinksetKind::M3uaAsp)
            {
                to_audit.entry(via).or_default().push(pc);
            }
        }
        to_audit.iter().for_each(|(&via, pcs)| self.notify_of(via, Notice::Audit, pcs, sink));
        self.reroute(&Vec::from_iter(sets.keys().copied()), Cause::NewRoutes, sink);
        for (pc, _) in sets.iter().filter(|(_, [_, new])| new.is_empty()) {
            self.table.remove(*pc);
            for set in &mut self.linksets {
                set.told.remove(pc);
            }
        }
    }

    /// A new route is taken to be allowed until its adjacent point says otherwise.
    fn set_routes(&mut self, pc: PointCode, routes: &[(usize, u8)]) {
        if self.config.stp && self.table.get(pc).is_none() {
            // Any neighbour may have had a TFP for it, by the response method. So each is told
            // afresh, as if it believed the one thing that cannot be offered.
            for &linkset in &self.mtp_linksets {
                self.linksets[linkset].told.insert(pc, RouteStatus::Unconfirmed);
            }
        }
        let known = &mut self.table.entry(pc).routes;
        let route = |&(linkset, priority)| {
            let status = known.via(linkset).map_or(RouteStatus::Allowed, |route| route.status);
            Route { linkset, priority, status }
        };
        known.all = routes.iter().map(route).collect();
    }

    #[cold]
    pub(crate) fn report_unknown(&mut self, Header { opc, dpc, .. }: Header, sink: &mut dyn Sink) {
        let Unknown { until, reported } = &mut self.unknown;
        if self.now >= *until {
            *until = self.now + UNKNOWN_PERIOD;
            reported.clear();
        }
        if reported.len() < MOST_UNKNOWN && !reported.contains(&(opc, dpc)) {
            reported.push((opc, dpc));
            let event =
                Event::new(EventKind::UnknownDestination, dpc, format!("a message from {opc}"));
            Event { origin: Some(opc), alarm: true, ..event }.report(sink);
        }
    }
}
