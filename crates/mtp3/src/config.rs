use ss7lab_types::{PointCode, Variant};

#[derive(Debug, Clone)]
pub struct Config {
    pub pc: PointCode,
    pub variant: Variant,
    pub network_indicator: u8,
    pub stp: bool,
    /// Links are numbered through all the sets, in this order.
    pub linksets: Vec<LinksetConfig>,
    pub routes: Vec<RouteConfig>,
}

#[derive(Debug, Clone)]
pub struct LinksetConfig {
    pub name: String,
    pub adjacent: PointCode,
    pub kind: LinksetKind,
    pub links: usize,
}

/// What this end of a link set is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinksetKind {
    /// It learns of destinations from its gateway.
    M3uaAsp,
    /// It tells its application server of destinations.
    M3uaSg,
    /// Its routes are available whenever it is.
    M3uaIpsp,
}

#[derive(Debug, Clone, Copy)]
pub struct RouteConfig {
    pub to: PointCode,
    /// A position in [`Config::linksets`].
    pub via: usize,
    /// The lowest is preferred.
    pub priority: u8,
}
