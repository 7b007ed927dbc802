use std::time::Duration;

use enum_map::EnumMap;
use ss7lab_types::{PointCode, Variant};

use crate::{Dialect, Heading, Timer};

#[derive(Debug, Clone)]
pub struct Config {
    pub pc: PointCode,
    pub variant: Variant,
    pub network_indicator: u8,
    pub stp: bool,
    /// Links are numbered through all the sets, in this order. An adjacent point has at most one
    /// set of [`LinksetKind::Mtp`].
    pub linksets: Vec<LinksetConfig>,
    /// Each adjacent point needs one over its own link set.
    pub routes: Vec<RouteConfig>,
    pub options: Options,
}

impl Config {
    pub const MAX_LINKS: usize = u16::MAX as usize;

    pub fn dialect(&self) -> Dialect {
        Dialect { variant: self.variant, titan: self.options.titan }
    }

    pub(crate) fn has_restart(&self) -> bool {
        self.dialect().has(Heading::Tra) && !self.options.answers_only
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Options {
    pub timers: EnumMap<Timer, Duration>,
    pub congestion: CongestionMethod,
    /// Whether an STP sends TFR and DRST, which are a national option (Q.704 13.4).
    pub transfer_restricted: bool,
    /// The users' SLS is cut to five bits, as older ANSI networks have it.
    pub short_sls: bool,
    /// See [`Dialect::titan`].
    pub titan: bool,
    /// No network management, but for the simple answers of the TITAN test port. Not for an STP.
    pub answers_only: bool,
    /// The most octets in all the changeover, changeback and rerouting buffers together.
    pub buffer: usize,
}

impl Options {
    pub fn new(variant: Variant) -> Self {
        Self {
            timers: Timer::defaults(variant),
            congestion: match variant {
                Variant::Ansi | Variant::Ttc | Variant::Ttc3b => CongestionMethod::Priorities,
                Variant::Itu | Variant::Iup | Variant::China => CongestionMethod::International,
            },
            transfer_restricted: variant == Variant::Ansi,
            short_sls: false,
            titan: false,
            answers_only: false,
            buffer: 16 << 20,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CongestionMethod {
    /// One level, and no discarding (Q.704 13.6).
    International,
    /// Three levels against each message's priority, with the congestion test (13.7, 13.9).
    Priorities,
}

#[derive(Debug, Clone)]
pub struct LinksetConfig {
    pub name: String,
    pub adjacent: PointCode,
    pub kind: LinksetKind,
    pub links: Vec<LinkConfig>,
}

/// Neither field means anything on M3UA.
#[derive(Debug, Clone, Copy, Default)]
pub struct LinkConfig {
    pub slc: u8,
    /// Its sequence numbers have 24 bits, as on M2PA, so its changeover uses XCO and XCA.
    pub extended: bool,
}

/// What this end of a link set is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinksetKind {
    /// MTP2 and M2PA links, which level 3 manages.
    Mtp,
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
