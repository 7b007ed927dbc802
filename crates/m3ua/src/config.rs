use std::time::Duration;

use ss7lab_types::PointCode;

use crate::TrafficMode;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Asp,
    Sg,
    /// An IPSP for which one exchange, begun by either end, opens both directions.
    IpspSingle,
    /// An IPSP that is an ASP for the traffic that it receives and an SG for what it sends.
    IpspDouble,
}

impl Role {
    /// What is at the other end, for people.
    pub const fn peer(self) -> &'static str {
        match self {
            Self::Asp => "an SG",
            Self::Sg => "an ASP",
            Self::IpspSingle | Self::IpspDouble => "an IPSP",
        }
    }

    /// Whether it sends ASP Up and ASP Active.
    pub(crate) fn asks(self) -> bool {
        self != Self::Sg
    }

    /// Whether it acknowledges them.
    pub(crate) fn answers(self) -> bool {
        self != Self::Asp
    }
}

/// What the links of a set share.
#[derive(Debug, Clone, Copy)]
pub struct Config {
    pub role: Role,
    /// If `None`, we ask for no mode, and the first ASP to turn active chooses ours.
    pub traffic_mode: Option<TrafficMode>,
    /// The routing key that we register.
    pub own_pc: PointCode,
    /// The routing key that the peer may register.
    pub adjacent_pc: PointCode,
    /// What that registration is given on a link that has no routing context.
    pub spare_context: u32,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct LinkConfig {
    /// In double exchange, that of the traffic which we receive.
    pub routing_context: Option<u32>,
    /// Double exchange only: the context of the traffic which we send.
    pub peer_routing_context: Option<u32>,
    pub network_appearance: Option<u32>,
    pub asp_identifier: Option<u32>,
    /// Whether we get our routing context by registration.
    pub register: bool,
    /// T(beat).
    pub heartbeat: Option<Duration>,
    /// Single exchange only: the peer is given T(ack) to begin each exchange before we do.
    pub follows: bool,
}

/// How long a request waits for its answer before it is repeated (RFC 4666 4.3.4.1).
pub(crate) const T_ACK: Duration = Duration::from_secs(2);
/// How long traffic is queued after the last active ASP has gone (RFC 4666 4.3.2).
pub(crate) const T_R: Duration = Duration::from_secs(2);
/// How long after the start level 3 is awaited before the peers are turned away.
pub(crate) const T_START: Duration = Duration::from_secs(5);
