//! Why a destination is unavailable, and how a message would be routed.

use ss7lab_types::PointCode;

use crate::Level3;
use crate::diversion::Wait;
use crate::routing::{Destination, Route, RouteStatus};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    pub outcome: Outcome,
    /// For people.
    pub reason: String,
    /// By priority.
    pub routes: Vec<RouteState>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// It is for this point.
    Local,
    Sent {
        link: usize,
    },
    /// It would wait in a buffer, and then take this link if nothing else changed.
    Held {
        link: usize,
    },
    Discarded,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteState {
    pub linkset: String,
    pub adjacent: PointCode,
    pub priority: u8,
    pub usable: bool,
    pub in_use: bool,
    /// Why it is not in use, or nothing.
    pub reason: String,
}

impl Level3 {
    /// Each destination in order, with the reason if it is unavailable.
    pub fn destinations(&self) -> impl Iterator<Item = (PointCode, Option<String>)> {
        self.table
            .all()
            .into_iter()
            .map(|pc| (pc, (!self.is_accessible(pc)).then(|| self.reason(pc))))
    }

    /// What would become of a user's message if it were sent now.
    pub fn explain(&self, dpc: PointCode, sls: u8) -> Explanation {
        let (outcome, reason) = match self.table.get(dpc) {
            _ if dpc == self.config.pc => (Outcome::Local, "it is this point's own code".into()),
            None => (Outcome::Discarded, format!("there is no route to {dpc}")),
            Some(destination) => self.explain_flow(dpc, destination, sls),
        };
        let known = self.table.get(dpc).into_iter();
        let mut routes: Vec<_> = known
            .flat_map(|it| it.routes.all.iter().map(move |route| self.route_state(dpc, it, route)))
            .collect();
        routes.sort_by_key(|route| route.priority);
        Explanation { outcome, reason, routes }
    }

    /// Why no route is in use.
    pub(crate) fn reason(&self, pc: PointCode) -> String {
        if self.awaits_distant_restart(pc) {
            return format!(
                "{pc} is restarting: it can be reached again, and has not yet sent TRA"
            );
        }
        if self.table.get(pc).is_some_and(|found| found.routes.all.is_empty()) {
            return "its routes were deleted".into();
        }
        let routes = self.table.get(pc).into_iter().flat_map(|found| &found.routes.all);
        routes.filter_map(|route| self.obstacle(pc, route)).collect::<Vec<_>>().join("; ")
    }

    pub(crate) fn routes_in_use(&self, pc: PointCode) -> String {
        let sets = self.table.get(pc).into_iter().flat_map(|found| &found.routes.current);
        let names: Vec<_> = sets.map(|&linkset| self.linksets[linkset].name.as_str()).collect();
        if names.is_empty() { "by no route".into() } else { format!("by {}", names.join(" and ")) }
    }

    fn explain_flow(&self, pc: PointCode, destination: &Destination, sls: u8) -> (Outcome, String) {
        let flow = self.flow(sls);
        let targets = destination.routes.share(self.flows, &self.linksets, &self.links);
        let Some(link) = targets[flow] else { return (Outcome::Discarded, self.reason(pc)) };
        let procedure = match destination.wait(flow) {
            Some(Wait::Changeover { link }) => {
                format!("the changeover from {}", self.links[link].name)
            }
            Some(Wait::Changeback { .. }) => "a changeback".into(),
            Some(Wait::Rerouting(_)) => "a controlled rerouting".into(),
            None => {
                let sets = destination.routes.current.iter();
                let count: usize = sets.map(|&set| self.linksets[set].available.len()).sum();
                let mut reason = format!("traffic to {pc} goes {}, ", self.routes_in_use(pc));
                reason += &match count {
                    1 => "which has one available link".into(),
                    _ => format!("and SLS {sls} takes this one of {count} available links"),
                };
                if let level @ 1.. = destination.congestion {
                    reason += &format!("; congestion discards priorities below {level}");
                }
                return (Outcome::Sent { link }, reason);
            }
        };
        (Outcome::Held { link }, format!("SLS {sls} is held until {procedure} ends"))
    }

    fn route_state(&self, pc: PointCode, destination: &Destination, route: &Route) -> RouteState {
        let (set, obstacle) = (&self.linksets[route.linkset], self.obstacle(pc, route));
        let in_use = destination.routes.current.contains(&route.linkset);
        RouteState {
            linkset: set.name.clone(),
            adjacent: set.adjacent,
            priority: route.priority,
            usable: obstacle.is_none(),
            in_use,
            reason: obstacle.unwrap_or_else(|| match route.status {
                _ if in_use => String::new(),
                _ if !destination.is_available() => self.reason(pc),
                RouteStatus::Restricted => format!("{} says that it is restricted", set.adjacent),
                _ => "a better route is in use".into(),
            }),
        }
    }

    /// Why a route cannot be used.
    fn obstacle(&self, pc: PointCode, route: &Route) -> Option<String> {
        let set = &self.linksets[route.linkset];
        let (name, adjacent) = (&set.name, set.adjacent);
        let saying = match route.status {
            _ if route.rank(pc, &self.linksets).is_some() => return None,
            _ if !set.is_available() => {
                return Some(format!("link set {name} is down: {}", set.reason(&self.links)));
            }
            RouteStatus::Unconfirmed => "has not yet said that it is available",
            RouteStatus::Prohibited if self.links[set.links.start].is_mtp => {
                "has prohibited it (TFP)"
            }
            RouteStatus::Prohibited => "says that it is unavailable",
            RouteStatus::Allowed | RouteStatus::Restricted => {
                "is restarting and has not yet sent TRA"
            }
        };
        Some(format!("{adjacent} on link set {name} {saying}"))
    }
}
