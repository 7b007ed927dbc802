//! Level 3's state, as the API shows it.

use ss7lab_lab as lab;
use ss7lab_mtp3::{Level3, Link};
use ss7lab_proto::network::v1 as api;

pub(crate) fn point(lab: &lab::Point, level3: &Level3) -> api::Point {
    let links = level3.links();
    let available = links.iter().any(Link::is_available);
    let reason = match (available, links.len()) {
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
    }
}

fn link(link: &Link) -> api::Link {
    api::Link {
        name: link.name.clone(),
        adjacent_pc: link.adjacent.value(),
        available: link.is_available(),
        reason: link.reason().into(),
        congested: link.congested,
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
