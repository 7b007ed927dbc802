//! One socket, and the SCTP ports and associations that share it.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr};
use std::os::unix::net::UnixDatagram;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll, ready};

use tokio::io::ReadBuf;
use tokio::net::UdpSocket;
use tokio::sync::mpsc;
use tokio::task::spawn_local;
use tokio_util::task::AbortOnDropHandle;

use super::packet::{self, COOKIE_ECHO, Header, INIT};
use super::session::{self, Session};
use super::{Carrier, SESSIONS};
use crate::Association;

/// The packets that may wait for a session. SCTP sends any more again.
const PACKET_QUEUE: usize = 512;
const MAX_DATAGRAM: usize = 1 << 16;
const DYNAMIC_PORTS: std::ops::RangeInclusive<u16> = 49152..=65535;

thread_local! {
    static HUBS: RefCell<Vec<Weak<Hub>>> = const { RefCell::new(Vec::new()) };
    /// Shared, so that a thousand sockets need no thousand buffers.
    static DATAGRAM: RefCell<Box<[u8]>> = RefCell::new(vec![0; MAX_DATAGRAM].into());
}

/// A packet, and where it came from.
pub(super) type Packet = (Vec<u8>, SocketAddr);

/// The way to a listener, for each caller or the reason why it was turned away.
pub(super) type Callers = mpsc::Sender<io::Result<Association>>;

pub(super) struct Hub {
    carrier: Carrier,
    address: SocketAddr,
    socket: UdpSocket,
    ports: RefCell<HashMap<u16, Weak<Port>>>,
    _reader: AbortOnDropHandle<()>,
}

impl Hub {
    /// The hub on the socket for `local`, which is opened if no link has it yet.
    fn find(carrier: Carrier, local: SocketAddr) -> io::Result<Rc<Self>> {
        let wanted = carrier.socket_for(local);
        HUBS.with_borrow_mut(|hubs| {
            hubs.retain(|hub| hub.strong_count() > 0);
            let found =
                hubs.iter().filter_map(Weak::upgrade).find(|hub| hub.serves(carrier, local));
            if let Some(hub) = found {
                return Ok(hub);
            }
            let socket = carrier.open(wanted)?;
            let address = if carrier == Carrier::Raw { wanted } else { socket.local_addr()? };
            let hub = Rc::new_cyclic(|hub| {
                let reader = spawn_local(read(hub.clone()));
                let _reader = AbortOnDropHandle::new(reader);
                Self { carrier, address, socket, ports: RefCell::default(), _reader }
            });
            hubs.push(Rc::downgrade(&hub));
            Ok(hub)
        })
    }

    /// A caller with no address of its own takes its UDP port on whichever address that is open.
    fn serves(&self, carrier: Carrier, local: SocketAddr) -> bool {
        let (ours, wanted) = (self.address, carrier.socket_for(local));
        if self.carrier == Carrier::Raw || carrier == Carrier::Raw {
            return self.carrier == carrier && ours == wanted;
        }
        let is_unbound = local.ip().is_unspecified() && local.port() == 0;
        let same_port = (ours.port(), ours.is_ipv4()) == (wanted.port(), wanted.is_ipv4());
        ours == wanted || (is_unbound && same_port)
    }

    fn poll_packet(&self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Poll<io::Result<()>> {
        let mut datagram = ReadBuf::new(buffer);
        let from = ready!(self.socket.poll_recv_from(cx, &mut datagram))?;
        if let Some(answer) = self.sort(self.carrier.payload(from, datagram.filled()), from) {
            // The peer repeats what gets no answer.
            let _ = self.socket.try_send_to(&answer, from);
        }
        Poll::Ready(Ok(()))
    }

    fn port(&self, number: u16) -> Option<Rc<Port>> {
        self.ports.borrow().get(&number)?.upgrade()
    }

    /// Passes a packet on, or returns the answer to it.
    fn sort(&self, packet: &[u8], from: SocketAddr) -> Option<Vec<u8>> {
        let header = Header::of(packet)?;
        match self.port(header.destination) {
            Some(port) => port.sort(header, packet, from),
            // It may be for another process.
            None if self.carrier == Carrier::Raw => None,
            None => packet::refusal(packet),
        }
    }
}

/// It holds the hub only for a moment, so that the socket closes as soon as its last port does.
async fn read(hub: Weak<Hub>) {
    let poll = |cx: &mut Context<'_>| match hub.upgrade() {
        Some(hub) => DATAGRAM.with_borrow_mut(|buffer| hub.poll_packet(cx, buffer)),
        None => Poll::Pending,
    };
    loop {
        // An error is about one datagram.
        let _ = poll_fn(poll).await;
    }
}

/// The way to a session.
struct Route {
    packets: mpsc::Sender<Packet>,
    /// The verification tag that it expects.
    tag: Rc<Cell<u32>>,
}

/// An SCTP port of ours. It is open while a listener or a session has it.
pub(super) struct Port {
    hub: Rc<Hub>,
    number: u16,
    callers: OnceCell<Callers>,
    /// By the peer's SCTP address.
    routes: RefCell<HashMap<(IpAddr, u16), Route>>,
    _reservation: Option<UnixDatagram>,
}

impl Port {
    /// Port 0 is any port.
    pub(super) fn open(carrier: Carrier, local: SocketAddr) -> io::Result<Rc<Self>> {
        let hub = Hub::find(carrier, local)?;
        match (local.port(), carrier) {
            (0, Carrier::Udp { port: None, .. }) => Self::new(&hub, hub.address.port()),
            (0, _) => {
                let first = rand::random_range(DYNAMIC_PORTS);
                let numbers = (first..=u16::MAX).chain(*DYNAMIC_PORTS.start()..first);
                let mut ports = numbers
                    .filter(|&number| hub.port(number).is_none())
                    .map(|number| Self::new(&hub, number));
                let is_taken = |error: &io::Error| error.kind() == ErrorKind::AddrInUse;
                let port = ports.find(|port| !port.as_ref().is_err_and(is_taken));
                port.unwrap_or_else(|| Err(ErrorKind::AddrInUse.into()))
            }
            (number, _) => hub.port(number).map_or_else(|| Self::new(&hub, number), Ok),
        }
    }

    fn new(hub: &Rc<Hub>, number: u16) -> io::Result<Rc<Self>> {
        let port = Rc::new(Self {
            hub: hub.clone(),
            number,
            callers: OnceCell::new(),
            routes: RefCell::default(),
            _reservation: hub.carrier.reserve(SocketAddr::new(hub.address.ip(), number))?,
        });
        hub.ports.borrow_mut().insert(number, Rc::downgrade(&port));
        Ok(port)
    }

    pub(super) fn address(&self) -> SocketAddr {
        SocketAddr::new(self.hub.address.ip(), self.number)
    }

    pub(super) fn socket(&self) -> &UdpSocket {
        &self.hub.socket
    }

    pub(super) fn listen(self: Rc<Self>, callers: Callers) -> io::Result<()> {
        self.callers.set(callers.clone()).map_err(|_| ErrorKind::AddrInUse)?;
        spawn_local(async move {
            callers.closed().await;
            drop(self);
        });
        Ok(())
    }

    /// Takes the place of any session with `peer`, whose packets then end.
    pub(super) fn route(&self, peer: SocketAddr, tag: Rc<Cell<u32>>) -> mpsc::Receiver<Packet> {
        let (packets, inbox) = mpsc::channel(PACKET_QUEUE);
        self.routes.borrow_mut().insert((peer.ip(), peer.port()), Route { packets, tag });
        inbox
    }

    pub(super) fn unroute(&self, peer: SocketAddr, tag: &Rc<Cell<u32>>) {
        let (mut routes, key) = (self.routes.borrow_mut(), (peer.ip(), peer.port()));
        if routes.get(&key).is_some_and(|route| Rc::ptr_eq(&route.tag, tag)) {
            routes.remove(&key);
        }
    }

    fn sort(self: Rc<Self>, header: Header, packet: &[u8], from: SocketAddr) -> Option<Vec<u8>> {
        let peer = SocketAddr::new(from.ip().to_canonical(), header.source);
        if let Some(packets) = self.session_for(peer, header.tag) {
            let _ = packets.try_send((packet.to_vec(), from));
            return None;
        }
        let callers = self.callers.get().filter(|callers| !callers.is_closed()).cloned();
        match (header.chunk, callers) {
            // Nothing is kept of a caller until it returns the cookie.
            (INIT, Some(_)) => session::answer_init(self.number, header.source, packet),
            (COOKIE_ECHO, Some(callers)) => {
                let session = Session::new(self, peer, from);
                spawn_local(SESSIONS.track_future(session.answer(packet.to_vec(), callers)));
                None
            }
            _ => packet::refusal(packet),
        }
    }

    /// A multi-homed peer can send from another address, and is then known by the tag.
    fn session_for(&self, peer: SocketAddr, tag: u32) -> Option<mpsc::Sender<Packet>> {
        let routes = self.routes.borrow();
        let route = routes.get(&(peer.ip(), peer.port())).or_else(|| {
            let fits = |port, route: &Route| (port, route.tag.get()) == (peer.port(), tag);
            routes
                .iter()
                .find(|((_, port), route)| tag != 0 && fits(*port, route))
                .map(|(_, to)| to)
        });
        Some(route?.packets.clone())
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.hub.ports.borrow_mut().remove(&self.number);
    }
}
