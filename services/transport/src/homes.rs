//! Multi-homing on the kernel's SCTP: `sctp_bindx` and `sctp_connectx` (RFC 6458 9.1, 9.9).

use std::io::{self, ErrorKind};
use std::net::SocketAddr;

use libc::{IPPROTO_SCTP, c_int};
use socket2::{Domain, Socket};
use ss7lab_lab::{Address, Transport};

use crate::association::about;
use crate::sctp::set_option;
use crate::socket::{open, resolve};

// From linux/sctp.h.
const BINDX_ADD: c_int = 100;
const CONNECTX: c_int = 110;

/// One address for each host, IPv4 if it has both.
pub(crate) async fn resolve_each(hosts: &[Address]) -> io::Result<Vec<SocketAddr>> {
    let mut homes = Vec::new();
    for host in hosts {
        let address = resolve(host).await?.into_iter().min_by_key(SocketAddr::is_ipv6);
        homes.push(address.ok_or(ErrorKind::AddrNotAvailable)?);
    }
    Ok(homes)
}

/// A socket on `locals` that can reach `remotes`. One for IPv6 takes both versions.
pub(crate) fn bound(locals: &[SocketAddr], remotes: &[SocketAddr]) -> io::Result<Socket> {
    let has_ipv6 = locals.iter().chain(remotes).any(SocketAddr::is_ipv6);
    let socket = open(Transport::Sctp, if has_ipv6 { Domain::IPV6 } else { Domain::IPV4 })?;
    socket.set_reuse_address(true)?;
    for local in locals {
        set_option(&socket, IPPROTO_SCTP, BINDX_ADD, &packed(&[*local])[..])
            .map_err(|error| about(local.ip(), &error))?;
    }
    Ok(socket)
}

/// The first address is the primary path.
pub(crate) fn start_connecting(socket: &Socket, remotes: &[SocketAddr]) -> io::Result<()> {
    set_option(socket, IPPROTO_SCTP, CONNECTX, &packed(remotes)[..])
}

/// Each as a `sockaddr_in` or `sockaddr_in6`, with nothing between them.
fn packed(addresses: &[SocketAddr]) -> Vec<u8> {
    let each = |address: &SocketAddr| {
        let (family, rest) = match address {
            SocketAddr::V4(v4) => (libc::AF_INET, [&v4.ip().octets()[..], &[0; 8]].concat()),
            SocketAddr::V6(v6) => {
                let scope = v6.scope_id().to_ne_bytes();
                (libc::AF_INET6, [&[0; 4][..], &v6.ip().octets(), &scope].concat())
            }
        };
        [&(family as u16).to_ne_bytes()[..], &address.port().to_be_bytes(), &rest].concat()
    };
    addresses.iter().flat_map(each).collect()
}
