//! From the lab file to the protocol's configuration.

use std::collections::HashSet;

use ss7lab_lab::{self as lab, Link, Linkset, M3ua, Point, Protocol, Side};
use ss7lab_m3ua::{Config, LinkConfig, LinkSet, Role, TrafficMode};
use ss7lab_runtime::now;

/// `shared` is any of the set's links, for the settings that they share.
pub(crate) fn machine(point: &Point, set: &Linkset, shared: &M3ua, spare_context: u32) -> LinkSet {
    let config = Config {
        role: match shared.role {
            lab::Role::Asp => Role::Asp,
            lab::Role::Sg => Role::Sg,
            lab::Role::Ipsp if shared.double_exchange => Role::IpspDouble,
            lab::Role::Ipsp => Role::IpspSingle,
        },
        traffic_mode: shared.traffic_mode.map(|mode| match mode {
            lab::TrafficMode::Override => TrafficMode::Override,
            lab::TrafficMode::Loadshare => TrafficMode::Loadshare,
            lab::TrafficMode::Broadcast => TrafficMode::Broadcast,
        }),
        own_pc: point.pc,
        adjacent_pc: set.adjacent,
        spare_context,
    };
    let link_config = |(link, m3ua): (&Link, &M3ua)| LinkConfig {
        routing_context: m3ua.routing_context,
        peer_routing_context: m3ua.peer_routing_context,
        network_appearance: m3ua.network_appearance,
        asp_identifier: m3ua.asp_identifier,
        register: m3ua.register,
        heartbeat: m3ua.heartbeat,
        follows: link.medium.endpoint().is_some_and(|end| matches!(end.side, Side::Listen { .. })),
    };
    LinkSet::new(now(), config, m3ua_links(set).map(link_config))
}

fn m3ua_links(set: &Linkset) -> impl Iterator<Item = (&Link, &M3ua)> {
    set.links.iter().filter_map(|link| match &link.protocol {
        Protocol::M3ua(m3ua) => Some((link, m3ua)),
        Protocol::Mtp2(_) | Protocol::M2pa(_) => None,
    })
}

/// The routing contexts that the point's links do not have: one for each set to give to a peer
/// that registers (RFC 4666 4.4.1).
pub(crate) fn spare_contexts(point: &Point) -> impl Iterator<Item = u32> + use<> {
    let links = point.linksets.iter().flat_map(m3ua_links);
    let taken: HashSet<_> =
        links.flat_map(|(_, link)| [link.routing_context, link.peer_routing_context]).collect();
    (1..).filter(move |&context| !taken.contains(&Some(context)))
}
