//! A link of a lab that has been read and checked.

use std::fmt;
use std::time::Duration;

use crate::Address;

#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    /// `LINKSET/NUMBER`, counted from 0.
    pub name: String,
    pub endpoint: Endpoint,
    pub protocol: Protocol,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Protocol {
    M3ua(M3ua),
}

impl Protocol {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::M3ua(_) => "m3ua",
        }
    }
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

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Endpoint {
    pub transport: Transport,
    pub side: Side,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Side {
    /// Port 0 in `bind` is any port.
    Connect { remote: Address, bind: Option<Address> },
    /// Links can share `local`, even across points, and are then told apart by `peer`, in which
    /// port 0 is any port.
    Listen { local: Address, peer: Option<Address> },
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Side::Connect { remote: address, .. } | Side::Listen { local: address, .. }) =
            &self.side;
        write!(f, "{}://{address}", self.transport.scheme())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transport {
    Tcp,
    Sctp,
}

impl Transport {
    pub const ALL: [Self; 2] = [Self::Tcp, Self::Sctp];

    pub const fn scheme(self) -> &'static str {
        match self {
            Self::Tcp => "tcp",
            Self::Sctp => "sctp",
        }
    }
}
