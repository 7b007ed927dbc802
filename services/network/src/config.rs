//! From a point of the lab file to level 3's configuration.

use ss7lab_lab::{Link, Linkset, Point, Protocol, Role};
use ss7lab_mtp3::{Config, LinkConfig, LinksetConfig, LinksetKind, RouteConfig};

pub(crate) fn of(point: &Point) -> Config {
    Config {
        pc: point.pc,
        variant: point.variant,
        network_indicator: point.network_indicator,
        stp: point.stp,
        linksets: point.linksets.iter().map(linkset).collect(),
        routes: routes(point).collect(),
        options: point.mtp3.clone(),
    }
}

pub(crate) fn routes(point: &Point) -> impl Iterator<Item = RouteConfig> {
    point.routes.iter().map(|it| RouteConfig { to: it.to, via: it.via, priority: it.priority })
}

fn linkset(linkset: &Linkset) -> LinksetConfig {
    let kind = match &linkset.links[0].protocol {
        Protocol::Mtp2(_) | Protocol::M2pa(_) => LinksetKind::Mtp,
        Protocol::M3ua(m3ua) => match m3ua.role {
            Role::Asp => LinksetKind::M3uaAsp,
            Role::Sg => LinksetKind::M3uaSg,
            Role::Ipsp => LinksetKind::M3uaIpsp,
        },
    };
    let (name, adjacent) = (linkset.name.clone(), linkset.adjacent);
    LinksetConfig { name, adjacent, kind, links: linkset.links.iter().map(link).collect() }
}

fn link(link: &Link) -> LinkConfig {
    LinkConfig { slc: link.slc, extended: matches!(link.protocol, Protocol::M2pa(_)) }
}
