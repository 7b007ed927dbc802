//! Opening sockets.

use std::future::ready;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use socket2::{Domain, Protocol, SockAddr, Socket, TcpKeepalive, Type};
use ss7lab_lab::{Address, Transport};
use tokio::io::unix::AsyncFd;
use tokio::time::timeout;

use crate::association::about;
use crate::userland::{self, Carrier};
use crate::{Association, homes, sctp};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(6);
/// Finds a vanished host on an idle connection, even where no heartbeat is configured.
const KEEPALIVE: Duration = Duration::from_secs(10);
/// A backlog beyond this stays in our own queue, where it is seen as congestion.
const UNSENT_IN_KERNEL: libc::c_int = 256 << 10;

/// Connects to the first address of `remote` that answers. Port 0 in `bind` is any port. Several
/// hosts in either are the homes of one end, for kernel SCTP.
pub async fn connect(
    transport: Transport,
    remote: &[Address],
    bind: &[Address],
) -> io::Result<Association> {
    let ([remote], [] | [_]) = (remote, bind) else { return connect_homes(remote, bind).await };
    let locals = match bind {
        [bind] => resolve(bind).await?,
        _ => Vec::new(),
    };
    let mut failure = io::Error::other("its address and `bind` are not of the same IP version");
    for remote in resolve(remote).await? {
        let local = locals.iter().copied().find(|local| local.is_ipv4() == remote.is_ipv4());
        if local.is_none() && !bind.is_empty() {
            continue;
        }
        match in_time(connect_to(transport, remote, local)).await {
            // With nobody listening, a socket that is given the port that it calls connects to itself.
            Ok(association) if association.local() == association.peer() => {
                failure = io::Error::from_raw_os_error(libc::ECONNREFUSED);
            }
            Ok(association) => return Ok(association),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

async fn in_time(
    attempt: impl Future<Output = io::Result<Association>>,
) -> io::Result<Association> {
    let outcome = timeout(CONNECT_TIMEOUT, attempt).await;
    outcome.map_err(|_| io::Error::new(ErrorKind::TimedOut, "no answer"))?
}

async fn connect_homes(remote: &[Address], bind: &[Address]) -> io::Result<Association> {
    let (remotes, locals) = (homes::resolve_each(remote).await?, homes::resolve_each(bind).await?);
    let socket = homes::bound(&locals, &remotes)?;
    let started = homes::start_connecting(&socket, &remotes);
    in_time(finish_connecting(Transport::Sctp, socket, started)).await
}

async fn connect_to(
    transport: Transport,
    remote: SocketAddr,
    local: Option<SocketAddr>,
) -> io::Result<Association> {
    if let Some(carrier) = Carrier::of(transport) {
        let local = local.unwrap_or_else(|| anywhere(remote.is_ipv4()));
        return userland::connect(carrier, local, remote).await;
    }
    let socket = match local {
        Some(local) => bound(transport, local)?,
        None => open(transport, Domain::for_address(remote))?,
    };
    // Closing by reset leaves no TIME_WAIT or FIN_WAIT to bar the same ports after a restart.
    if transport == Transport::Tcp && local.is_some_and(|local| local.port() != 0) {
        socket.set_linger(Some(Duration::ZERO))?;
    }
    let started = socket.connect(&remote.into());
    finish_connecting(transport, socket, started).await
}

async fn finish_connecting(
    transport: Transport,
    socket: Socket,
    started: io::Result<()>,
) -> io::Result<Association> {
    match started {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error),
        _ => {}
    }
    let socket = register(socket)?;
    socket.writable().await?.retain_ready();
    match socket.get_ref().take_error()? {
        Some(error) => Err(error),
        None => Association::new(socket, transport),
    }
}

fn anywhere(is_ipv4: bool) -> SocketAddr {
    let ip: IpAddr =
        if is_ipv4 { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    (ip, 0).into()
}

/// Finds what no retry will mend: a transport that cannot be had here, or a `bind` that cannot.
pub async fn check_local(transport: Transport, bind: &[Address]) -> io::Result<()> {
    match (Carrier::of(transport), bind) {
        (Some(carrier), []) => userland::check(carrier, anywhere(true)).await,
        (Some(carrier), [bind, ..]) => {
            on_first_available(bind, |local| userland::check(carrier, local)).await
        }
        (None, []) => open(transport, Domain::IPV4).map(drop),
        (None, _) => bound_to_names(transport, bind).await.map(drop),
    }
}

/// A socket of the kernel's.
pub(crate) async fn bound_to_names(transport: Transport, local: &[Address]) -> io::Result<Socket> {
    match local {
        [local] => on_first_available(local, |local| ready(bound(transport, local))).await,
        _ => homes::bound(&homes::resolve_each(local).await?, &[]),
    }
}

/// Binds the first address of a host that can be had, trying IPv4 first.
pub(crate) async fn on_first_available<T, Bound: Future<Output = io::Result<T>>>(
    local: &Address,
    bind: impl Fn(SocketAddr) -> Bound,
) -> io::Result<T> {
    let mut addresses = resolve(local).await?;
    addresses.sort_by_key(SocketAddr::is_ipv6);
    let mut failure = None;
    for address in addresses {
        match bind(address).await {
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

pub(crate) fn open(transport: Transport, domain: Domain) -> io::Result<Socket> {
    let kind = Type::STREAM.nonblocking();
    match transport {
        Transport::Tcp => Socket::new(domain, kind, Some(Protocol::TCP)),
        _ => sctp::open(domain, kind),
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
    let found = timeout(LOOKUP_TIMEOUT, lookup).await.map_err(timed_out).flatten();
    found.map(Iterator::collect).map_err(|error| about(address.host.escape_debug(), &error))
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
