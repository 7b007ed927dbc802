//! A listening socket that links share, and the choice of a link for each caller.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use socket2::Socket;
use ss7lab_lab::{Address, Transport};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tokio::sync::{Notify, mpsc};
use tokio::time::{Instant, sleep, sleep_until};

use crate::Association;
use crate::association::{about, closed};
use crate::directory::{Directory, Fit};
use crate::socket::{bound_to_names, ip_address, on_first_available, register};
use crate::userland::{self, Carrier};

const BACKLOG: i32 = 4096;
/// A peer that closes and calls again can be here before its link has seen the close.
const PATIENCE: Duration = Duration::from_millis(250);
const MAX_WAITING: usize = 16;
/// Callers can cause a report no more often than this.
const REPORT_INTERVAL: Duration = Duration::from_secs(1);
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// What a listener has for a link.
#[derive(Debug)]
pub enum Caller {
    /// It takes the place of any association that the link has.
    Admitted(Association),
    /// Who was turned away, and why. It may be the peer that the link waits for.
    Refused(String),
}

/// A link's place at a listener.
#[derive(Debug)]
pub struct Seat(mpsc::Receiver<Caller>);

impl Seat {
    /// Never ready once the listener has gone.
    pub fn poll_caller(&mut self, cx: &mut Context<'_>) -> Poll<Caller> {
        std::task::ready!(self.0.poll_recv(cx)).map_or(Poll::Pending, Poll::Ready)
    }
}

/// Keeps a seat taken while its association lives.
#[derive(Debug)]
pub(crate) struct Claim {
    occupants: Arc<AtomicUsize>,
    vacated: Arc<Notify>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.occupants.fetch_sub(1, Ordering::AcqRel);
        self.vacated.notify_one();
    }
}

#[derive(Debug)]
struct Place {
    occupants: Arc<AtomicUsize>,
    link: mpsc::Sender<Caller>,
}

impl Place {
    fn is_free(&self) -> bool {
        self.occupants.load(Ordering::Acquire) == 0
    }
}

/// A caller whose places are all taken.
#[derive(Debug)]
struct Waiting {
    association: Association,
    places: Vec<usize>,
    until: Instant,
}

#[derive(Debug)]
enum Door {
    Kernel(AsyncFd<Socket>),
    Userland(mpsc::Receiver<io::Result<Association>>),
}

impl Door {
    async fn open(transport: Transport, local: &[Address]) -> io::Result<(SocketAddr, Self)> {
        if let (Some(carrier), [local, ..]) = (Carrier::of(transport), local) {
            let listen = |local| userland::listen(carrier, local);
            let (address, backlog) = on_first_available(local, listen).await?;
            return Ok((address, Self::Userland(backlog)));
        }
        let socket = bound_to_names(transport, local).await?;
        socket.listen(BACKLOG)?;
        Ok((ip_address(&socket.local_addr()?)?, Self::Kernel(register(socket)?)))
    }

    /// `None` for a caller that has gone again.
    async fn accept(&mut self, transport: Transport) -> io::Result<Option<Association>> {
        let socket = match self {
            Self::Kernel(socket) => socket,
            Self::Userland(backlog) => return backlog.recv().await.ok_or_else(closed)?.map(Some),
        };
        let accept = |socket: &Socket| socket.accept4(libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC);
        let (socket, caller) = match socket.async_io(Interest::READABLE, accept).await {
            Err(error) if has_gone(&error) => return Ok(None),
            accepted => accepted?,
        };
        match register(socket).and_then(|socket| Association::new(socket, transport)) {
            Ok(association) => Ok(Some(association)),
            Err(error) if has_gone(&error) => Ok(None),
            Err(error) => Err(about(ip_address(&caller)?, &error)),
        }
    }
}

#[derive(Debug)]
pub struct Listener {
    door: Door,
    transport: Transport,
    address: SocketAddr,
    places: Vec<Place>,
    directory: Directory,
    waiting: VecDeque<Waiting>,
    vacated: Arc<Notify>,
    quiet_until: Instant,
}

impl Listener {
    /// Several hosts in `local` are the homes of one end, for kernel SCTP.
    pub async fn bind(transport: Transport, local: &[Address]) -> io::Result<Self> {
        let (address, door) = Door::open(transport, local).await?;
        Ok(Self {
            door,
            address,
            transport,
            places: Vec::new(),
            directory: Directory::default(),
            waiting: VecDeque::new(),
            vacated: Arc::default(),
            quiet_until: Instant::now(),
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// A place for a caller from any of `peer`, where port 0 is any port; or with none, for anyone.
    ///
    /// A caller goes to a free place among those that describe it most closely. If it is named by
    /// just one, it takes that place even from an association that still seems alive.
    pub fn seat(&mut self, peer: Vec<Address>) -> Seat {
        let (link, callers) = mpsc::channel(8);
        self.directory.add(peer, self.places.len());
        self.places.push(Place { occupants: Arc::default(), link });
        Seat(callers)
    }

    /// Admits callers until it is dropped.
    pub async fn run(mut self) {
        loop {
            let until = self.waiting.front().map(|waiting| waiting.until);
            tokio::select! {
                accepted = self.door.accept(self.transport) => match accepted {
                    Ok(Some(association)) => self.admit(association).await,
                    Ok(None) => {}
                    Err(error) => {
                        self.report(format!("cannot accept a caller: {error}"));
                        sleep(PAUSE_AFTER_ERROR).await;
                    }
                },
                () = self.vacated.notified(), if until.is_some() => self.seat_waiting(),
                () = sleep_until(until.unwrap_or(self.quiet_until)), if until.is_some() => {
                    self.seat_waiting();
                }
            }
        }
    }

    async fn admit(&mut self, association: Association) {
        let caller = association.peer();
        let Fit { places, is_named, doubt } = self.directory.closest(caller).await;
        match places[..] {
            [] => {
                let doubt =
                    doubt.map(|error| format!(", unless it is {error}")).unwrap_or_default();
                self.report(format!("refused {caller}, which is no link's `peer`{doubt}"));
            }
            [only] if is_named => self.hand_over(only, association),
            _ => {
                let until = Instant::now() + PATIENCE;
                self.waiting.push_back(Waiting { association, places, until });
                self.seat_waiting();
            }
        }
    }

    fn seat_waiting(&mut self) {
        for waiting in std::mem::take(&mut self.waiting) {
            if let Some(&free) = waiting.places.iter().find(|&&place| self.places[place].is_free())
            {
                self.hand_over(free, waiting.association);
            } else if waiting.until > Instant::now() && self.waiting.len() < MAX_WAITING {
                self.waiting.push_back(waiting);
            } else {
                let caller = waiting.association.peer();
                self.report(format!("refused {caller}, as every link that fits it is connected"));
            }
        }
    }

    fn hand_over(&mut self, place: usize, mut association: Association) {
        let Place { occupants, link, .. } = &self.places[place];
        let caller = association.peer();
        occupants.fetch_add(1, Ordering::AcqRel);
        association.claim =
            Some(Claim { occupants: occupants.clone(), vacated: self.vacated.clone() });
        if link.try_send(Caller::Admitted(association)).is_err() {
            self.report(format!("refused {caller}, as its link is not taking calls"));
        }
    }

    fn report(&mut self, refusal: String) {
        if Instant::now() < self.quiet_until {
            return;
        }
        self.quiet_until = Instant::now() + REPORT_INTERVAL;
        tracing::warn!("{}://{}: {refusal}", self.transport.scheme(), self.address);
        for place in self.places.iter().filter(|place| place.is_free()) {
            let _ = place.link.try_send(Caller::Refused(refusal.clone()));
        }
    }
}

/// SCTP says EINVAL of a socket whose association has ended.
fn has_gone(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::ECONNABORTED | libc::ENOTCONN | libc::EINVAL))
}
