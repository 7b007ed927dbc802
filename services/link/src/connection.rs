//! Keeps a link supplied with an association, by calling its peer or by waiting for it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use ss7lab_lab::{Address, Endpoint, Link, Point, Side, Transport};
use ss7lab_runtime::Backoff;
use ss7lab_transport::{Association, Caller, Listener, Seat, check_local, connect};
use tonic::Status;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

type Attempt = Pin<Box<dyn Future<Output = io::Result<Association>> + Send>>;

/// The listening sockets of the service, while it starts.
#[derive(Default)]
pub(crate) struct Listeners(HashMap<(Transport, Address), Listener>);

impl Listeners {
    pub(crate) async fn connection(
        &mut self,
        point: &Point,
        link: &Link,
    ) -> Result<Connection, Status> {
        let Endpoint { transport, side } = link.endpoint.clone();
        let cannot = |action: String, error| {
            let (link, point) = (&link.name, &point.name);
            Status::unavailable(format!("link {link} of point {point} cannot {action}: {error}"))
        };
        let source = match side {
            Side::Connect { remote, bind } => {
                let from = bind.as_ref().map(|bind| format!(" from {bind}")).unwrap_or_default();
                let refusal = |error| cannot(format!("connect to {}{from}", link.endpoint), error);
                check_local(transport, bind.as_ref()).await.map_err(refusal)?;
                Source::Dialer(Dialer::new(transport, remote, bind))
            }
            Side::Listen { local, peer } => {
                let refusal = |error| cannot(format!("listen on {}", link.endpoint), error);
                Source::Seat(self.listener(transport, local).await.map_err(refusal)?.seat(peer))
            }
        };
        Ok(Connection { endpoint: link.endpoint.clone(), source, association: None, setback: None })
    }

    async fn listener(
        &mut self,
        transport: Transport,
        local: Address,
    ) -> io::Result<&mut Listener> {
        Ok(match self.0.entry((transport, local.clone())) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Listener::bind(transport, &local).await?),
        })
    }

    pub(crate) fn spawn(self, context: &ss7lab_runtime::Context) {
        self.0.into_values().for_each(|listener| context.spawn(listener.run()));
    }
}

struct Dialer {
    transport: Transport,
    remote: Address,
    bind: Option<Address>,
    /// How long the next attempt waits.
    pause: Duration,
    backoff: Backoff,
    attempt: Option<Attempt>,
}

impl Dialer {
    fn new(transport: Transport, remote: Address, bind: Option<Address>) -> Self {
        let backoff = Backoff::new(FIRST_PAUSE, LONGEST_PAUSE);
        Self { transport, remote, bind, pause: Duration::ZERO, backoff, attempt: None }
    }

    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<Association>> {
        let attempt = self.attempt.get_or_insert_with(|| {
            let (transport, pause) = (self.transport, self.pause);
            let (remote, bind) = (self.remote.clone(), self.bind.clone());
            Box::pin(async move {
                tokio::time::sleep(pause).await;
                connect(transport, &remote, bind.as_ref()).await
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
    association: Option<Association>,
    /// The last thing that went wrong.
    setback: Option<String>,
}

impl Connection {
    pub(crate) fn poll_change(&mut self, cx: &mut Context<'_>) -> Poll<Change> {
        let outcome = match &mut self.source {
            Source::Dialer(_) if self.association.is_some() => return Poll::Pending,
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

    pub(crate) fn association(&mut self) -> Option<&mut Association> {
        self.association.as_mut()
    }

    pub(crate) fn adopt(&mut self, association: Association) {
        self.association = Some(association);
    }

    /// Closes the association. Another is sought.
    pub(crate) fn close(&mut self, cause: impl Display) {
        if let Some(association) = self.association.take() {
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
        let endpoint = &self.endpoint;
        let Side::Listen { peer, .. } = &endpoint.side else {
            return self.setback.clone().unwrap_or_else(|| format!("connecting to {endpoint}"));
        };
        let from = match peer {
            Some(Address { host, port: 0 }) => format!(" from {host}"),
            Some(peer) => format!(" from {peer}"),
            None => String::new(),
        };
        let setback = self.setback.as_ref().map(|setback| format!("; {setback}"));
        format!("waiting on {endpoint} for {awaited}{from}{}", setback.unwrap_or_default())
    }
}
