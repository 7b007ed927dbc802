//! The sockets that carry SCTP packets.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{self, UnixDatagram};

use socket2::{Domain, Protocol, Socket, Type};
use ss7lab_lab::Transport;
use tokio::net::UdpSocket;

/// Many associations can share a socket. The kernel may grant less.
const RECEIVE_BUFFER: usize = 4 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// A UDP port that is not given is the same end's SCTP port.
    Udp {
        port: Option<u16>,
        peer_port: Option<u16>,
    },
    Raw,
}

impl Carrier {
    /// `None` for the kernel's transports.
    pub(crate) fn of(transport: Transport) -> Option<Self> {
        match transport {
            Transport::Tcp | Transport::Sctp => None,
            Transport::SctpUdp { port, peer_port } => Some(Self::Udp { port, peer_port }),
            Transport::SctpRaw => Some(Self::Raw),
        }
    }

    /// What to bind for an SCTP address of ours.
    pub(super) fn socket_for(self, mut local: SocketAddr) -> SocketAddr {
        match self {
            Self::Udp { port, .. } => local.set_port(port.unwrap_or(local.port())),
            Self::Raw => local.set_port(0),
        }
        local
    }

    /// Where to send the packets for a peer's SCTP address.
    pub(super) fn path_to(self, remote: SocketAddr) -> SocketAddr {
        match self {
            Self::Udp { peer_port, .. } => Self::Udp { port: peer_port, peer_port },
            Self::Raw => self,
        }
        .socket_for(remote)
    }

    /// A raw socket is read and written just as a UDP one is.
    pub(super) fn open(self, address: SocketAddr) -> io::Result<UdpSocket> {
        let domain = Domain::for_address(address);
        let socket = match self {
            Self::Udp { .. } => Socket::new(domain, Type::DGRAM.nonblocking(), None)?,
            Self::Raw => raw_socket(domain)?,
        };
        socket.set_recv_buffer_size(RECEIVE_BUFFER)?;
        socket.bind(&address.into()).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => {
                io::Error::new(error.kind(), format!("UDP port {} is in use", address.port()))
            }
            _ => error,
        })?;
        UdpSocket::from_std(socket.into())
    }

    /// Every raw socket gets every packet, so nothing in the kernel keeps two processes off one SCTP
    /// port. An abstract Unix address does, and like a port it belongs to the network namespace.
    pub(super) fn reserve(self, local: SocketAddr) -> io::Result<Option<UnixDatagram>> {
        if self != Self::Raw {
            return Ok(None);
        }
        let name = net::SocketAddr::from_abstract_name(format!("ss7lab/sctp+raw/{local}"))?;
        UnixDatagram::bind_addr(&name).map(Some)
    }

    /// A raw IPv4 socket also gives the IP header.
    pub(super) fn payload(self, from: SocketAddr, datagram: &[u8]) -> &[u8] {
        match (self, from, datagram.first()) {
            (Self::Raw, SocketAddr::V4(_), Some(first)) => {
                datagram.get(usize::from(first & 0x0f) * 4..).unwrap_or_default()
            }
            _ => datagram,
        }
    }
}

fn raw_socket(domain: Domain) -> io::Result<Socket> {
    // Opening an SCTP socket to find out would load the module.
    if std::fs::read_to_string("/proc/net/protocols").is_ok_and(|list| list.contains("\nSCTP")) {
        let advice = "this kernel has SCTP, and would abort every association that it does not \
            know: use sctp://, or unload it with `modprobe -r sctp`";
        return Err(io::Error::new(ErrorKind::Unsupported, advice));
    }
    Socket::new(domain, Type::RAW.nonblocking(), Some(Protocol::SCTP)).map_err(|error| {
        let advice = "raw IP needs CAP_NET_RAW: grant it with `setcap cap_net_raw+ep` on the \
            program, or use sctp+udp://";
        match error.kind() {
            kind @ ErrorKind::PermissionDenied => io::Error::new(kind, advice),
            _ => error,
        }
    })
}
