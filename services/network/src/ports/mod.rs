//! A point's test ports: TITAN's over TCP, and their like over gRPC.
//!
//! Each has a task that reads its requests and hands them to the point a batch at a time. The
//! point writes straight to the port's queue, and never waits for it.

mod grpc;
mod listener;
mod queue;
mod seat;
mod session;

use std::fmt;

pub(crate) use listener::Listener;
use rustc_hash::FxHashMap;
use ss7lab_mtp3::{Indication, Taking};
use ss7lab_proto::network::v1::Destination;
use ss7lab_types::{Header, Message, PointCode, ServiceIndicator};

/// The traffic that a port takes. It also tells the ports apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    /// Without `si`, all its user parts.
    Relation { sut: PointCode, tester: PointCode, si: Option<ServiceIndicator> },
    /// What no other port takes.
    Rest,
}

impl Claim {
    /// Those that cover a message that arrives, in order of precedence.
    #[inline]
    fn on(Header { opc: sut, dpc: tester, si, .. }: Header) -> [Self; 3] {
        let relation = |si| Self::Relation { sut, tester, si };
        [relation(None), relation(Some(si)), Self::Rest]
    }

    fn overlaps(self, other: Self) -> bool {
        let whole = |claim| match claim {
            Self::Relation { sut, tester, .. } => Self::Relation { sut, tester, si: None },
            Self::Rest => Self::Rest,
        };
        self == other || whole(self) == other || self == whole(other)
    }

    fn hears_of(self, pc: u32) -> bool {
        !matches!(self, Self::Relation { sut, .. } if sut.value() != pc)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Relation { sut, tester, si } = self else { return f.write_str("all traffic") };
        write!(f, "the traffic from {sut} to {tester}")?;
        si.map_or(Ok(()), |si| write!(f, " with SI {si}"))
    }
}

/// Where a connected port's indications go.
trait Port: Send {
    /// Comes first, with the state of the destinations that the port hears of.
    fn connected(&mut self, destinations: Vec<Destination>);
    fn wants_management(&self) -> bool;
    /// False if the port is not reading.
    fn deliver(&mut self, link: usize, message: Message<'_>) -> bool;
    fn give_back(&mut self, message: Message<'_>);
    fn follow(&mut self, destination: Destination);
    /// Queues what the calls above have gathered.
    fn flush(&mut self);
}

/// Whose message level 3 is handling.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) enum Sender {
    /// As for one that a link gave back. It is put down to the port that would get its answer.
    #[default]
    Unknown,
    UserPart,
    Port(Claim),
}

#[derive(Default)]
pub(crate) struct Ports {
    connected: FxHashMap<Claim, Box<dyn Port>>,
    pub(crate) sender: Sender,
}

impl Ports {
    pub(crate) fn offer(&mut self, link: usize, message: Message<'_>) -> Taking {
        let si = message.header.si;
        for claim in Claim::on(message.header) {
            let Some(port) = self.connected.get_mut(&claim) else { continue };
            if si.is_user_part() {
                return if port.deliver(link, message) { Taking::Taken } else { Taking::Dropped };
            } else if si.0 <= ServiceIndicator::SPECIAL_TESTING.0 && port.wants_management() {
                port.deliver(link, message);
            }
        }
        Taking::Declined
    }

    pub(crate) fn give_back(&mut self, message: Message<'_>) -> bool {
        let claim = match self.sender {
            Sender::Port(claim) => Some(claim),
            Sender::Unknown if message.header.si.is_user_part() => {
                let mut claims = Claim::on(message.header.reversed()).into_iter();
                claims.find(|claim| self.connected.contains_key(claim))
            }
            Sender::Unknown | Sender::UserPart => None,
        };
        let port = claim.and_then(|claim| self.connected.get_mut(&claim));
        port.map(|port| port.give_back(message)).is_some()
    }

    pub(crate) fn indicate(&mut self, indication: &Indication<'_>, service_lost: bool) {
        let (pc, available, reason) = match indication {
            Indication::Pause { pc, reason } => (pc.value(), false, reason.as_str()),
            Indication::Resume { pc } => (pc.value(), true, ""),
            _ => return,
        };
        let service_lost = service_lost && !available;
        for (_, port) in self.connected.iter_mut().filter(|(claim, _)| claim.hears_of(pc)) {
            port.follow(Destination { pc, available, reason: reason.into(), service_lost });
        }
    }

    /// Ends the handling of an input.
    pub(crate) fn flush(&mut self) {
        self.sender = Sender::Unknown;
        self.connected.values_mut().for_each(|port| port.flush());
    }
}
