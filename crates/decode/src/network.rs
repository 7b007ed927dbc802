//! From frames to signalling messages: link types, IP, SCTP and TCP.

mod check_bits;
mod exported;
mod ip;
mod sctp;
mod tcp;

use std::hash::Hash;
use std::net::SocketAddr;

use etherparse::{IpNumber, UdpHeaderSlice};
use hashlink::LruCache;

use crate::file::Frame;
use crate::{Monitor, Origin, Protocol};

const SCTP_OVER_UDP: u16 = 9899;

/// What a frame begins with.
#[derive(Clone, Copy)]
pub(crate) enum Entrance {
    /// A header that names what follows by an EtherType.
    Typed {
        type_at: usize,
        length: usize,
    },
    /// IP, after a header of this length.
    Ip(usize),
    Sctp,
    Mtp2,
    Mtp2PseudoHeader,
    Exported,
    Message(Protocol),
}

const ETHERNET: Entrance = Entrance::Typed { type_at: 12, length: 14 };

/// By the numbers of tcpdump's list of link types.
pub(crate) fn entrance(link_type: u16) -> Option<Entrance> {
    Some(match link_type {
        1 => ETHERNET,
        113 => Entrance::Typed { type_at: 14, length: 16 },
        276 => Entrance::Typed { type_at: 0, length: 20 },
        0 | 108 => Entrance::Ip(4),
        12 | 14 | 101 | 228 | 229 => Entrance::Ip(0),
        139 => Entrance::Mtp2PseudoHeader,
        140 => Entrance::Mtp2,
        141 => Entrance::Message(Protocol::Mtp3),
        142 => Entrance::Message(Protocol::Sccp),
        248 => Entrance::Sctp,
        252 => Entrance::Exported,
        _ => return None,
    })
}

pub(crate) struct Network {
    check_bits: check_bits::Detector,
    fragments: ip::Fragments,
    sctp: sctp::Associations,
    tcp: tcp::Streams,
}

impl Network {
    pub(crate) fn new() -> Self {
        Self {
            check_bits: check_bits::Detector::new(),
            fragments: ip::Fragments::new(),
            sctp: sctp::Associations::new(),
            tcp: tcp::Streams::new(),
        }
    }

    pub(crate) fn frame(&mut self, entrance: Entrance, frame: Frame<'_>, monitor: &mut Monitor) {
        let origin = frame.origin;
        if self.enter(entrance, frame, monitor).is_none() {
            monitor.show_damage(&origin, "frame", "it is too short for its link type");
        }
    }

    /// Shows what was waiting for a frame that never came.
    pub(crate) fn finish(&mut self, monitor: &mut Monitor) {
        self.tcp.finish(monitor);
    }

    pub(crate) fn retransmissions(&self) -> u64 {
        self.sctp.retransmissions + self.tcp.retransmissions
    }

    pub(crate) fn unused_fragments(&self) -> u64 {
        self.fragments.unused + self.sctp.unused_fragments
    }

    /// `None` if the link type's own header is not all there.
    fn enter(&mut self, entrance: Entrance, frame: Frame<'_>, monitor: &mut Monitor) -> Option<()> {
        let Frame { mut origin, interface, octets, .. } = frame;
        match entrance {
            Entrance::Typed { type_at, length } => {
                let mut rest = octets.get(length..)?;
                let mut kind = *octets[type_at..].first_chunk()?;
                while let 0x8100 | 0x88a8 | 0x9100 = u16::from_be_bytes(kind) {
                    kind = *rest.split_off(..4)?.last_chunk()?;
                }
                if let 0x0800 | 0x86dd = u16::from_be_bytes(kind) {
                    self.ip(origin, rest, monitor);
                }
            }
            Entrance::Ip(length) => self.ip(origin, octets.get(length..)?, monitor),
            Entrance::Sctp => self.sctp.packet(origin, None, octets, monitor),
            Entrance::Mtp2 => self.mtp2(&origin, interface, false, octets, monitor),
            Entrance::Mtp2PseudoHeader => {
                let (&[sent, annex_a, link @ ..], unit) = octets.split_first_chunk::<4>()?;
                origin.sent = Some(sent != 0);
                origin.link_number = Some(u16::from_be_bytes(link));
                self.mtp2(&origin, interface, annex_a == 1, unit, monitor);
            }
            Entrance::Exported => {
                let (inner, octets) = exported::unwrap(octets, &mut origin)?;
                if let Some(inner) = inner {
                    self.enter(inner, Frame { origin, octets, ..frame }, monitor)?;
                }
            }
            Entrance::Message(protocol) => monitor.show(&origin, protocol, octets),
        }
        Some(())
    }

    fn mtp2(
        &mut self,
        origin: &Origin<'_>,
        interface: u64,
        extended: bool,
        unit: &[u8],
        monitor: &mut Monitor,
    ) {
        let check_bits = self.check_bits.are_on(interface, extended, unit);
        monitor.show(origin, Protocol::Mtp2 { check_bits, extended }, unit);
    }

    fn ip(&mut self, origin: Origin<'_>, octets: &[u8], monitor: &mut Monitor) {
        let ip::Datagram { hosts, protocol, payload } =
            match self.fragments.packet(origin.time, octets) {
                Ok(Some(datagram)) => datagram,
                Ok(None) => return,
                Err(cause) => return monitor.show_damage(&origin, "IP", cause),
            };
        match protocol {
            IpNumber::SCTP => self.sctp.packet(origin, Some(hosts), payload, monitor),
            IpNumber::TCP => self.tcp.segment(origin, hosts, payload, monitor),
            IpNumber::UDP => {
                let Ok(udp) = UdpHeaderSlice::from_slice(payload) else { return };
                let packet = &payload[udp.slice().len()..];
                let ports = [udp.source_port(), udp.destination_port()];
                if ports.contains(&SCTP_OVER_UDP) || sctp::is_packet(packet) {
                    self.sctp.packet(origin, Some(hosts), packet, monitor);
                }
            }
            _ => {}
        }
    }
}

/// The source, then the destination.
type Hosts = [std::net::IpAddr; 2];

fn ends(hosts: Hosts, ports: [u16; 2]) -> [SocketAddr; 2] {
    [0, 1].map(|end| SocketAddr::new(hosts[end], ports[end]))
}

fn protocol_of_ports(ports: [u16; 2]) -> Option<Protocol> {
    ports.into_iter().find_map(|port| match port {
        2904 => Some(Protocol::M2ua),
        2905 => Some(Protocol::M3ua),
        3565 => Some(Protocol::M2pa),
        _ => None,
    })
}

/// By the message classes that only one of the three has.
fn protocol_of_header(message: &[u8]) -> Option<Protocol> {
    match message {
        [1, 0, 1, ..] => Some(Protocol::M3ua),
        [1, 0, 6 | 10, ..] => Some(Protocol::M2ua),
        [1, 0, 11, ..] => Some(Protocol::M2pa),
        _ => None,
    }
}

/// A full table forgets the entry that was used longest ago.
fn entry<K: Hash + Eq, V>(table: &mut LruCache<K, V>, key: K, new: impl FnOnce() -> V) -> &mut V {
    if table.len() == table.capacity() && !table.contains_key(&key) {
        table.remove_lru();
    }
    table.entry(key).or_insert_with(new)
}
