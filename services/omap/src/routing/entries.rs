//! What a step makes of a point's overrides. The network service judges the routes themselves.

use std::collections::{BTreeMap, BTreeSet};

use ss7lab_proto::network::v1::{Relation, Via};
use ss7lab_proto::results::v1::routing_entry::Action;
use ss7lab_proto::results::v1::{RoutingEntry, RoutingStep};

use crate::management::Site;

const MOST_LISTED: usize = 8;

pub(super) struct Edit {
    pub(super) overrides: Vec<Relation>,
    pub(super) destinations: BTreeSet<u32>,
    pub(super) summary: String,
}

pub(super) fn edit(
    site: &Site,
    overrides: &[Relation],
    step: &RoutingStep,
    opens_at_once: bool,
) -> Result<Edit, String> {
    let written: BTreeSet<_> = site.lab.routes.iter().map(|route| route.to.value()).collect();
    let mut overrides: BTreeMap<_, _> = overrides.iter().map(|it| (it.dpc, it.clone())).collect();
    let (mut destinations, mut summaries) = (BTreeSet::new(), Vec::new());
    for entry in &step.entries {
        let dpc = site.remote(&entry.destination)?.value();
        let wrong = |what: &str| format!("the relation to {dpc}: {what}");
        if !destinations.insert(dpc) {
            return Err(wrong("it is given twice in one step"));
        }
        let before = overrides.remove(&dpc);
        let exists = before.as_ref().map_or(written.contains(&dpc), |it| !it.routes.is_empty());
        check(entry, exists).map_err(wrong)?;
        let is_untested = !exists || before.is_some_and(|before| before.closed);
        let closed = is_untested && !opens_at_once && !entry.routes.is_empty();
        if closed && !site.lab.omap.enabled {
            return Err(wrong("this point has no OMAP to test it: waive the MRVT"));
        }
        if written.contains(&dpc) || !entry.routes.is_empty() {
            overrides.insert(dpc, Relation { dpc, routes: entry.routes.clone(), closed });
        }
        summaries.push(summary(entry, dpc));
    }
    Ok(Edit {
        overrides: overrides.into_values().collect(),
        destinations,
        summary: listed(&summaries),
    })
}

fn check(entry: &RoutingEntry, exists: bool) -> Result<(), &'static str> {
    Err(match (entry.action(), exists, entry.routes.is_empty()) {
        (Action::Unspecified, ..) => "it has no action",
        (Action::Add, true, _) => "it exists: modify it instead",
        (Action::Modify | Action::Delete, false, _) => "there is none",
        (Action::Add | Action::Modify, _, true) => "it needs a route",
        (Action::Delete, _, false) => "a deletion takes no routes",
        _ => return Ok(()),
    })
}

pub(super) fn listed(items: &[String]) -> String {
    match items.split_at_checked(MOST_LISTED) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}

fn summary(entry: &RoutingEntry, dpc: u32) -> String {
    let via = |Via { linkset, priority }: &Via| match priority {
        0 => linkset.clone(),
        _ => format!("{linkset}:{priority}"),
    };
    let routes = Vec::from_iter(entry.routes.iter().map(via)).join(" and ");
    match entry.action() {
        Action::Add => format!("add {dpc} via {routes}"),
        Action::Modify => format!("modify {dpc} via {routes}"),
        Action::Delete | Action::Unspecified => format!("delete {dpc}"),
    }
}

/// Earlier overrides, for use again. A relation that has opened since then stays open.
pub(super) fn restored(mut earlier: Vec<Relation>, now: &[Relation]) -> Edit {
    let by_dpc: BTreeMap<_, _> = now.iter().map(|relation| (relation.dpc, relation)).collect();
    let mut destinations = BTreeSet::from_iter(by_dpc.keys().copied());
    for relation in &mut earlier {
        match by_dpc.get(&relation.dpc).filter(|now| now.routes == relation.routes) {
            Some(now) => {
                relation.closed &= now.closed;
                destinations.remove(&relation.dpc)
            }
            None => destinations.insert(relation.dpc),
        };
    }
    Edit { overrides: earlier, destinations, summary: String::new() }
}
