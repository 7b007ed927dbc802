//! A link of a lab that has been read and checked.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use ss7lab_hdlc::Rate;

use crate::Address;

#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    /// `LINKSET/NUMBER`, counted from 0.
    pub name: String,
    /// The signalling link code, unique in the set.
    pub slc: u8,
    pub medium: Medium,
    pub protocol: Protocol,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Protocol {
    Mtp2(Mtp2),
    M2pa(M2pa),
    M3ua(M3ua),
}

impl Protocol {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Mtp2(_) => "mtp2",
            Self::M2pa(_) => "m2pa",
            Self::M3ua(_) => "m3ua",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mtp2 {
    pub level2: ss7lab_mtp2::Config,
    pub data_link: DataLink,
    pub rate: Rate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DataLink {
    /// Line octets, with HDLC done here.
    Bits,
    /// One signal unit a packet, then two octets in place of the check bits.
    Packets {
        /// Neither end repeats a FISU or LSSU.
        changes_only: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct M2pa {
    pub level2: ss7lab_m2pa::Config,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct M3ua {
    pub role: Role,
    /// IPSP only: each direction is opened by an exchange of its own.
    pub double_exchange: bool,
    pub traffic_mode: Option<TrafficMode>,
    /// In double exchange, that of the traffic which this end receives.
    pub routing_context: Option<u32>,
    /// Double exchange only: the context of the traffic which this end sends.
    pub peer_routing_context: Option<u32>,
    /// Whether this end gets its routing context by registering its point code.
    pub register: bool,
    pub network_appearance: Option<u32>,
    pub asp_identifier: Option<u32>,
    /// T(beat), or `None` to send no heartbeats.
    pub heartbeat: Option<Duration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Asp,
    Sg,
    /// A peer of the adjacent point. Neither end tells or asks the other about destinations.
    Ipsp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrafficMode {
    Override,
    Loadshare,
    Broadcast,
}

/// What carries a link. Only MTP2 has any but the first.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Medium {
    Ip(Endpoint),
    Unix { path: PathBuf, listens: bool },
    Dahdi { channel: u16 },
}

impl Medium {
    pub fn endpoint(&self) -> Option<&Endpoint> {
        match self {
            Self::Ip(endpoint) => Some(endpoint),
            Self::Unix { .. } | Self::Dahdi { .. } => None,
        }
    }
}

impl fmt::Display for Medium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(endpoint) => endpoint.fmt(f),
            Self::Unix { path, .. } => write!(f, "unix://{}", path.display()),
            Self::Dahdi { channel } => write!(f, "dahdi://{channel}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Endpoint {
    pub transport: Transport,
    pub side: Side,
}

/// Only kernel SCTP has more than one address in `remote`, `bind` or `local`, and then on one port.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Side {
    /// Port 0 in `bind` is any port, and no `bind` is any address.
    Connect { remote: Vec<Address>, bind: Vec<Address> },
    /// Links can share `local`, even across points, and are then told apart by `peer`, in which
    /// port 0 is any port. No `peer` is anyone.
    Listen { local: Vec<Address>, peer: Vec<Address> },
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Side::Connect { remote: addresses, .. } | Side::Listen { local: addresses, .. }) =
            &self.side;
        let addresses: Vec<_> = addresses.iter().map(Address::to_string).collect();
        write!(f, "{}://{}", self.transport.scheme(), addresses.join(","))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transport {
    Tcp,
    Sctp,
    /// With this end's UDP port and the peer's. One that is not given is the same end's SCTP port.
    SctpUdp {
        port: Option<u16>,
        peer_port: Option<u16>,
    },
    SctpRaw,
}

impl Transport {
    pub const ALL: [Self; 4] =
        [Self::Tcp, Self::Sctp, Self::SctpUdp { port: None, peer_port: None }, Self::SctpRaw];

    pub const fn scheme(self) -> &'static str {
        match self {
            Self::Tcp => "tcp",
            Self::Sctp => "sctp",
            Self::SctpUdp { .. } => "sctp+udp",
            Self::SctpRaw => "sctp+raw",
        }
    }
}
