//! Level 3's state, as the API shows it.

use ss7lab_lab as lab;
use ss7lab_mtp3::{Level3, Link, Outcome};
use ss7lab_proto::network::v1 as api;
use ss7lab_proto::network::v1::explain_route_response::Outcome as ApiOutcome;
use tonic::Status;

pub(crate) fn point(lab: &lab::Point, level3: &Level3) -> api::Point {
    let links = level3.links();
    let available = links.iter().any(Link::is_available);
    let reason = match (available, links.len()) {
        (true, _) if level3.is_restarting() => "restarting: waiting for its links and neighbours",
        (true, _) => "",
        (false, 0) => "it has no links",
        (false, _) => "none of its links is up",
    };
    let discards = level3.discards().into_iter().map(|discarded| api::Discards {
        cause: discarded.cause.name().into(),
        count: discarded.count,
        latest: discarded.latest,
    });
    api::Point {
        name: lab.name.clone(),
        pc: lab.pc.value(),
        variant: lab.variant.name().into(),
        pc_format: lab.pc_format.to_string(),
        stp: lab.stp,
        available,
        reason: reason.into(),
        links: links.iter().map(link).collect(),
        destinations: destinations(level3),
        discards: discards.collect(),
        restarting: level3.is_restarting(),
    }
}

pub(crate) fn link(link: &Link) -> api::Link {
    api::Link {
        name: link.name.clone(),
        adjacent_pc: link.adjacent.value(),
        available: link.is_available(),
        reason: link.reason(),
        congested: link.congestion > 0,
        locally_inhibited: link.is_locally_inhibited(),
        remotely_inhibited: link.is_remotely_inhibited(),
    }
}

pub(crate) fn destinations(level3: &Level3) -> Vec<api::Destination> {
    let destinations = level3.destinations().map(|(pc, reason)| api::Destination {
        pc: pc.value(),
        available: reason.is_none(),
        reason: reason.unwrap_or_default(),
        service_lost: false,
    });
    destinations.collect()
}

pub(crate) fn route(
    lab: &lab::Point,
    level3: &Level3,
    dpc: u32,
    sls: u32,
) -> Result<api::ExplainRouteResponse, Status> {
    let dpc = lab.pc_format.check(dpc.into());
    let dpc = dpc.map_err(|error| Status::invalid_argument(error.to_string()))?;
    let most = level3.config().dialect().label().max_sls();
    let fitting = u8::try_from(sls).ok().filter(|&sls| sls <= most).ok_or_else(|| {
        Status::invalid_argument(format!("the SLS is {sls}, and the most is {most}"))
    })?;
    let explanation = level3.explain(dpc, fitting);
    let (outcome, link) = match explanation.outcome {
        Outcome::Local => (ApiOutcome::Local, None),
        Outcome::Sent { link } => (ApiOutcome::Sent, Some(link)),
        Outcome::Held { link } => (ApiOutcome::Held, Some(link)),
        Outcome::Discarded => (ApiOutcome::Discarded, None),
    };
    let routes = explanation.routes.into_iter().map(|route| api::Route {
        linkset: route.linkset,
        adjacent_pc: route.adjacent.value(),
        priority: route.priority.into(),
        usable: route.usable,
        in_use: route.in_use,
        reason: route.reason,
    });
    Ok(api::ExplainRouteResponse {
        outcome: outcome.into(),
        link: link.map(|link| level3.links()[link].name.clone()).unwrap_or_default(),
        reason: explanation.reason,
        routes: routes.collect(),
    })
}
