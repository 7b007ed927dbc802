//! Opening sockets.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Protocol, SockAddr, Socket, TcpKeepalive, Type};
use ss7lab_lab::{Address, Transport};
use tokio::io::unix::AsyncFd;
use tokio::time::timeout;

use crate::{Association, sctp};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(6);
/// Finds a vanished host even where no heartbeat is configured.
const KEEPALIVE: Duration = Duration::from_secs(10);
/// A backlog beyond this stays in our own queue, where it is seen as congestion.
const UNSENT_IN_KERNEL: libc::c_int = 256 << 10;

/// Connects to the first address of `remote` that answers. Port 0 in `bind` is any port.
pub async fn connect(
    transport: Transport,
    remote: &Address,
    bind: Option<&Address>,
) -> io::Result<Association> {
    let locals = match bind {
        Some(bind) => resolve(bind).await?,
        None => Vec::new(),
    };
    let mut failure = io::Error::other("its address and `bind` are not of the same IP version");
    for remote in resolve(remote).await? {
        let local = locals.iter().copied().find(|local| local.is_ipv4() == remote.is_ipv4());
        if local.is_none() && bind.is_some() {
            continue;
        }
        match timeout(CONNECT_TIMEOUT, connect_to(transport, remote, local)).await {
            Ok(Ok(association)) => return Ok(association),
            Ok(Err(error)) => failure = error,
            Err(_) => failure = io::Error::new(ErrorKind::TimedOut, "no answer"),
        }
    }
    Err(failure)
}

async fn connect_to(
    transport: Transport,
    remote: SocketAddr,
    local: Option<SocketAddr>,
) -> io::Result<Association> {
    let socket = match local {
        Some(local) => bound(transport, local)?,
        None => open(transport, Domain::for_address(remote))?,
    };
    // Closing by reset leaves no TIME_WAIT or FIN_WAIT to bar the same ports after a restart.
    if transport == Transport::Tcp && local.is_some_and(|local| local.port() != 0) {
        socket.set_linger(Some(Duration::ZERO))?;
    }
    match socket.connect(&remote.into()) {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error),
        _ => {}
    }
    let socket = register(socket)?;
    socket.writable().await?.retain_ready();
    if let Some(error) = socket.get_ref().take_error()? {
        return Err(error);
    }
    let association = Association::new(socket, transport)?;
    // With nobody listening, a socket that is given the port that it calls connects to itself.
    if association.local() == association.peer() {
        return Err(io::Error::from_raw_os_error(libc::ECONNREFUSED));
    }
    Ok(association)
}

/// Finds what no retry will mend: a kernel without the transport, or a `bind` that cannot be had.
pub async fn check_local(transport: Transport, bind: Option<&Address>) -> io::Result<()> {
    match bind {
        Some(bind) => bound_to_name(transport, bind).await.map(drop),
        None => open(transport, Domain::IPV4).map(drop),
    }
}

/// Binds the first address of a host that can be had, trying IPv4 first.
pub(crate) async fn bound_to_name(transport: Transport, local: &Address) -> io::Result<Socket> {
    let mut addresses = resolve(local).await?;
    addresses.sort_by_key(SocketAddr::is_ipv6);
    let mut failure = None;
    for address in addresses {
        match bound(transport, address) {
            Err(error) if error.kind() == ErrorKind::AddrNotAvailable => failure = Some(error),
            outcome => return outcome,
        }
    }
    Err(failure.unwrap_or_else(|| ErrorKind::AddrNotAvailable.into()))
}

fn bound(transport: Transport, local: SocketAddr) -> io::Result<Socket> {
    let socket = open(transport, Domain::for_address(local))?;
    socket.set_reuse_address(true)?;
    socket.bind(&local.into())?;
    Ok(socket)
}

fn open(transport: Transport, domain: Domain) -> io::Result<Socket> {
    let kind = Type::STREAM.nonblocking();
    match transport {
        Transport::Tcp => Socket::new(domain, kind, Some(Protocol::TCP)),
        Transport::Sctp => sctp::open(domain, kind),
    }
}

#[allow(unsafe_code, reason = "registers a descriptor with the system's poller")]
pub(crate) fn register(socket: Socket) -> io::Result<AsyncFd<Socket>> {
    // SAFETY: a `Socket` owns one open descriptor until it is dropped, and is never swapped here.
    Ok(unsafe { AsyncFd::register(socket) }?)
}

pub(crate) fn tune_tcp(socket: &Socket) -> io::Result<()> {
    socket.set_tcp_nodelay(true)?;
    let keepalive = TcpKeepalive::new().with_time(KEEPALIVE).with_interval(KEEPALIVE);
    socket.set_tcp_keepalive(&keepalive.with_retries(3))?;
    // Sandboxed kernels lack this option, and a link works without it.
    let _ = sctp::set_option(socket, libc::IPPROTO_TCP, libc::TCP_NOTSENT_LOWAT, &UNSENT_IN_KERNEL);
    Ok(())
}

pub(crate) async fn resolve(address: &Address) -> io::Result<Vec<SocketAddr>> {
    let lookup = tokio::net::lookup_host((address.host.as_str(), address.port));
    let timed_out = |_| io::Error::new(ErrorKind::TimedOut, "no answer from the name server");
    Ok(timeout(LOOKUP_TIMEOUT, lookup).await.map_err(timed_out)??.collect())
}

/// An IPv4 peer of an IPv6 socket gets its plain address.
pub(crate) fn ip_address(address: &SockAddr) -> io::Result<SocketAddr> {
    let address = address.as_socket().ok_or(ErrorKind::AddrNotAvailable)?;
    Ok(SocketAddr::new(address.ip().to_canonical(), address.port()))
}

/// Raises the limit on open files as far as it may go: the usual 1,024 is too few for a large lab.
#[allow(unsafe_code, reason = "system calls")]
pub fn allow_many_sockets() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls are given a valid `rlimit`. If either fails, the limit stays as it was.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}
