//! Keeps a link supplied with an association, by calling its peer or by waiting for it.

mod passage;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use ss7lab_lab::{Address, Endpoint, Link, Point, Side, Transport};
use ss7lab_proto::link::v1::Faults;
use ss7lab_runtime::{Backoff, Context as ServiceContext};
use ss7lab_transport::{Arrival, Association, Caller, Listener, Seat, check_local, connect};
use tonic::Status;

use self::passage::{First, Passage};
use crate::faults::{CUT, Impairments};
use crate::port::STOPPED_BY_OPERATOR;
use crate::tap::Tap;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

type Attempt = Pin<Box<dyn Future<Output = io::Result<Association>> + Send>>;

/// The refusal to start for want of an address.
pub(crate) fn cannot(point: &Point, link: &Link, action: &str, error: impl Display) -> Status {
    let (link, point) = (&link.name, &point.name);
    Status::unavailable(format!("link {link} of point {point} cannot {action}: {error}"))
}

/// The listening sockets of the service, while it starts.
pub(crate) struct Listeners {
    context: ServiceContext,
    /// Each runs beside its first link's driver, as that is where its callers' sockets are polled.
    bound: HashMap<(Transport, Vec<Address>), (Listener, ServiceContext)>,
}

impl Listeners {
    pub(crate) fn new(context: &ServiceContext) -> Self {
        Self { context: context.clone(), bound: HashMap::new() }
    }

    pub(crate) async fn connection(
        &mut self,
        point: &Point,
        link: &Link,
        tap: Arc<Tap>,
    ) -> Result<Connection, Status> {
        let cannot = |action: String, error: io::Error| cannot(point, link, &action, error);
        let not_ip = || cannot(format!("use {}", link.medium), io::ErrorKind::Unsupported.into());
        let endpoint = link.medium.endpoint().ok_or_else(not_ip)?;
        let Endpoint { transport, side } = endpoint.clone();
        let source = match side {
            Side::Connect { remote, bind } => {
                let from = origin(&bind);
                let refusal = |error| cannot(format!("connect to {endpoint}{from}"), error);
                check_local(transport, &bind).await.map_err(refusal)?;
                Source::Dialer(Dialer::new(transport, remote, bind))
            }
            Side::Listen { local, peer } => {
                let refusal = |error| cannot(format!("listen on {endpoint}"), error);
                let place = crate::place(&self.context, point, link);
                let listener = self.listener(transport, local, place).await.map_err(refusal)?;
                Source::Seat(listener.seat(peer))
            }
        };
        Ok(Connection {
            endpoint: endpoint.clone(),
            source,
            passage: None,
            setback: None,
            tap,
            impairments: Impairments::default(),
            held: false,
        })
    }

    async fn listener(
        &mut self,
        transport: Transport,
        local: Vec<Address>,
        place: ServiceContext,
    ) -> io::Result<&mut Listener> {
        let (listener, _) = match self.bound.entry((transport, local.clone())) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert((Listener::bind(transport, &local).await?, place)),
        };
        Ok(listener)
    }

    pub(crate) fn spawn(self) {
        self.bound.into_values().for_each(|(listener, place)| place.spawn(listener.run()));
    }
}

struct Dialer {
    transport: Transport,
    remote: Vec<Address>,
    bind: Vec<Address>,
    /// How long the next attempt waits.
    pause: Duration,
    backoff: Backoff,
    attempt: Option<Attempt>,
}

impl Dialer {
    fn new(transport: Transport, remote: Vec<Address>, bind: Vec<Address>) -> Self {
        let backoff = Backoff::new(FIRST_PAUSE, LONGEST_PAUSE);
        Self { transport, remote, bind, pause: Duration::ZERO, backoff, attempt: None }
    }

    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<Association>> {
        let attempt = self.attempt.get_or_insert_with(|| {
            let (transport, pause) = (self.transport, self.pause);
            let (remote, bind) = (self.remote.clone(), self.bind.clone());
            Box::pin(async move {
                tokio::time::sleep(pause).await;
                connect(transport, &remote, &bind).await
            })
        });
        let outcome = ready!(attempt.as_mut().poll(cx));
        (self.attempt, self.pause) = (None, self.backoff.next_pause());
        Poll::Ready(outcome)
    }
}

enum Source {
    Dialer(Dialer),
    Seat(Seat),
}

pub(crate) enum Change {
    /// The driver lets go of any association that the link has, and then adopts this one.
    Offered(Association),
    /// There is a new [reason](Connection::reason).
    Setback,
}

pub(crate) struct Connection {
    endpoint: Endpoint,
    source: Source,
    passage: Option<Passage>,
    /// The last thing that went wrong.
    setback: Option<String>,
    tap: Arc<Tap>,
    /// The connection applies delays and cuts. Loss is for the driver, which knows the messages.
    pub(crate) impairments: Impairments,
    /// The operator wants no association. One that there is, the driver closes in order.
    pub(crate) held: bool,
}

impl Connection {
    /// Sends on what a fault has delayed. A driver calls this or `poll_change` in every turn.
    pub(crate) fn release(&mut self, cx: &mut Context<'_>) {
        self.passage.iter_mut().for_each(|passage| passage.release(cx));
    }

    pub(crate) fn poll_change(&mut self, cx: &mut Context<'_>) -> Poll<Change> {
        self.release(cx);
        let is_barred = self.bar().is_some();
        let outcome = match &mut self.source {
            Source::Dialer(dialer) if is_barred || self.passage.is_some() => {
                dialer.attempt = None;
                return Poll::Pending;
            }
            Source::Seat(seat) if is_barred => {
                return seat.poll_caller(cx).map(|_| Change::Setback);
            }
            Source::Dialer(dialer) => ready!(dialer.poll(cx))
                .map_err(|error| format!("cannot connect to {}: {error}", self.endpoint)),
            Source::Seat(seat) => match ready!(seat.poll_caller(cx)) {
                Caller::Admitted(association) => Ok(association),
                Caller::Refused(refusal) => Err(refusal),
            },
        };
        Poll::Ready(outcome.map(Change::Offered).unwrap_or_else(|setback| {
            self.setback = Some(setback);
            Change::Setback
        }))
    }

    /// Why the link may have no association, if it may not.
    fn bar(&self) -> Option<&'static str> {
        self.held.then_some(STOPPED_BY_OPERATOR).or(self.is_cut().then_some(CUT))
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.impairments.sent.cut
    }

    pub(crate) fn set_faults(&mut self, faults: &Faults) {
        self.impairments.set(faults);
    }

    pub(crate) fn is_connected(&self) -> bool {
        self.passage.is_some()
    }

    /// The bare association, past the capture and the faults.
    pub(crate) fn association(&mut self) -> Option<&mut Association> {
        self.passage.as_mut().map(|passage| &mut passage.association)
    }

    /// As [`Association::poll_receive`], with the capture and the faults. A cut is an error, and with
    /// no association it is never ready.
    pub(crate) fn poll_receive(
        &mut self,
        cx: &mut Context<'_>,
        each: impl FnMut(Arrival<'_>),
    ) -> Poll<io::Result<()>> {
        match (self.is_cut(), &mut self.passage) {
            (_, None) => Poll::Pending,
            (true, _) => Poll::Ready(Err(io::Error::other(CUT))),
            (false, Some(passage)) => {
                passage.poll_receive(cx, (&self.tap, self.impairments.received.delay), each)
            }
        }
    }

    /// As [`Association::poll_send`], likewise. `octets` end with a whole message.
    pub(crate) fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
        first: First,
    ) -> Poll<usize> {
        let Some(passage) = &mut self.passage else { return Poll::Pending };
        passage.poll_send(cx, (&self.tap, self.impairments.sent.delay), octets, first)
    }

    /// As [`Association::shut_down`], once nothing is delayed. False if not yet.
    pub(crate) fn shut_down(&mut self) -> bool {
        self.passage.as_mut().is_some_and(Passage::shut_down)
    }

    pub(crate) fn adopt(&mut self, association: Association) {
        self.passage = Some(Passage::new(association));
    }

    /// Closes the association. Another is sought.
    pub(crate) fn close(&mut self, cause: impl Display) {
        if let Some(Passage { association, .. }) = self.passage.take() {
            let (local, peer) = (association.local(), association.peer());
            self.setback = Some(format!("the association of {local} with {peer} ended: {cause}"));
        }
    }

    /// The link has come up. Until then, a peer that accepts and closes is called ever less often.
    pub(crate) fn proved(&mut self) {
        if let Source::Dialer(dialer) = &mut self.source {
            dialer.backoff.reset();
            dialer.pause = dialer.backoff.next_pause();
        }
    }

    /// Why there is no association. `awaited` is what the protocol calls the peer.
    pub(crate) fn reason(&self, awaited: &str) -> String {
        if let Some(bar) = self.bar() {
            return bar.into();
        }
        let endpoint = &self.endpoint;
        let Side::Listen { peer, .. } = &endpoint.side else {
            return self.setback.clone().unwrap_or_else(|| format!("connecting to {endpoint}"));
        };
        let from = origin(peer);
        let setback = self.setback.as_ref().map(|setback| format!("; {setback}"));
        format!("waiting on {endpoint} for {awaited}{from}{}", setback.unwrap_or_default())
    }
}

/// Where calls come from, if the lab says.
fn origin(homes: &[Address]) -> String {
    let each = |home: &Address| if home.port == 0 { home.host.clone() } else { home.to_string() };
    let homes: Vec<_> = homes.iter().map(each).collect();
    if homes.is_empty() { String::new() } else { format!(" from {}", homes.join(" or ")) }
}
