//! A lab that has been read and checked.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use ss7lab_types::{PointCode, PointCodeFormat, ServiceIndicator, Variant};

use crate::{Address, Link, Omap, Tcap};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lab {
    /// The file's, without its folder and extension. Stored routing data belongs to it.
    pub name: String,
    pub points: Vec<Point>,
    /// Where `serve` puts each service, if not beside the API's address.
    pub services: Placement,
    /// The conformance profiles that a caller of the API can name.
    pub profiles: Vec<(String, PathBuf)>,
}

impl Lab {
    pub fn point(&self, name: &str) -> Option<&Point> {
        self.points.iter().find(|point| point.name == name)
    }

    /// The address of the service that hosts a point, or of the lab's own. `None` if it would be
    /// counted from the API's port and there is no such port.
    pub fn locate(&self, service: Service, point: Option<&str>, api: &Address) -> Option<Address> {
        let of_point = point.and_then(|name| self.point(name)?.services.get(&service));
        of_point.or(self.services.get(&service)).cloned().or_else(|| {
            Some(Address { host: api.host.clone(), port: api.port.checked_add(service as u16)? })
        })
    }
}

pub type Placement = BTreeMap<Service, Address>;

#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub name: String,
    pub pc: PointCode,
    pub variant: Variant,
    pub pc_format: PointCodeFormat,
    pub network_indicator: u8,
    pub stp: bool,
    pub linksets: Vec<Linkset>,
    /// The written routes, and one to each adjacent point that has none over its own link set.
    pub routes: Vec<Route>,
    pub mtp3: ss7lab_mtp3::Options,
    pub turnaround: Turnaround,
    pub mt_timers: MtTimers,
    pub sccp: ss7lab_sccp::Settings,
    pub tcap: Tcap,
    pub omap: Omap,
    pub measurements: ss7lab_measure::Settings,
    pub test_port: Option<TestPort>,
    /// Overrides [`Lab::services`] for this point.
    pub services: Placement,
}

impl Point {
    /// Every link with its link set. A link's position here is its number in the link API.
    pub fn links(&self) -> impl Iterator<Item = (&Linkset, &Link)> {
        self.linksets.iter().flat_map(|set| set.links.iter().map(move |link| (set, link)))
    }

    pub fn has_link(&self, name: &str) -> bool {
        self.links().any(|(_, link)| link.name == name)
    }
}

/// All the links of a set are M3UA, in the same role, or none is.
#[derive(Debug, Clone, PartialEq)]
pub struct Linkset {
    pub name: String,
    pub adjacent: PointCode,
    pub links: Vec<Link>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Route {
    pub to: PointCode,
    /// A position in [`Point::linksets`].
    pub via: usize,
    /// The lowest number is preferred; equal ones share the load.
    pub priority: u8,
}

/// Which incoming MT tests a point accepts. The default is none.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Turnaround {
    pub accept_from: Vec<PointCode>,
    /// Whether the point agrees when a generator asks to continue through congestion.
    pub continue_on_congestion: bool,
}

/// The timers of Q.755.1 6.4.2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MtTimers {
    pub t1: Duration,
    pub t3: Duration,
    /// T4 less T2.
    pub t4_margin: Duration,
}

impl Default for MtTimers {
    fn default() -> Self {
        let seconds = Duration::from_secs;
        Self { t1: seconds(4), t3: seconds(5), t4_margin: seconds(5) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TestPort {
    pub listen: Address,
    pub stc: Vec<StcDestination>,
}

/// Where the data goes of a port that registers in STC mode with this name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StcDestination {
    pub name: String,
    pub to: PointCode,
    pub si: ServiceIndicator,
}

/// In the order of their default ports, counted from the API's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Service {
    Omap,
    Link,
    Network,
    Tester,
    Results,
    Tcap,
    Conformance,
}

impl Service {
    pub const ALL: [Self; 7] = [
        Self::Omap,
        Self::Link,
        Self::Network,
        Self::Tester,
        Self::Results,
        Self::Tcap,
        Self::Conformance,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Omap => "omap",
            Self::Link => "link",
            Self::Network => "network",
            Self::Tester => "tester",
            Self::Results => "results",
            Self::Tcap => "tcap",
            Self::Conformance => "conformance",
        }
    }
}

impl fmt::Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
