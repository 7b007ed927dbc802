//! Keeps a line supplied with a socket or a channel.

use std::fmt::Display;
use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use ss7lab_hdlc::{Fault, LINE_OCTET};
use ss7lab_lab::{DataLink, Link, Medium, Mtp2, Point};
use ss7lab_transport::{Arrival, Outgoing};
use tokio::time::{Sleep, sleep};
use tonic::Status;

use super::{dahdi, unix};
use crate::connection::{self, Connection, Listeners, cannot};

const RETRY_PAUSE: Duration = Duration::from_millis(200);
/// The most that a device reads at once.
pub(super) const READS_PER_TURN: usize = 64;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Input<'a> {
    /// A packet, or the next part of a bit stream.
    Octets(&'a [u8]),
    /// The device itself has found a bad unit.
    Errored(Fault),
}

/// An open Unix socket or DAHDI channel.
pub(super) trait Device: Send {
    /// Ready if anything came. An error is the end of the device.
    fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        each: &mut dyn FnMut(Input<'_>),
    ) -> Poll<io::Result<()>>;

    /// Writes a packet, or as much of a bit stream as is taken.
    fn poll_write(&mut self, cx: &mut Context<'_>, octets: &[u8]) -> Poll<io::Result<usize>>;
}

#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// The time to allow for a line octet.
    pub(super) octet: Duration,
    /// A line that is late makes up this much, and lets the rest of the time go.
    pub(super) catch_up: Duration,
    /// How long a signal can spend in the device's own buffers, out and back.
    pub(super) queue: Duration,
    /// How often to read a device that wakes nobody.
    pub(super) poll_interval: Option<Duration>,
}

impl Timing {
    const SOCKET: Self = Self {
        octet: LINE_OCTET,
        catch_up: Duration::from_millis(50),
        queue: Duration::ZERO,
        poll_interval: None,
    };
}

#[derive(PartialEq, Eq)]
pub(super) enum Change {
    /// Any earlier socket is gone.
    Connected,
    /// There is a new [reason](Carrier::reason).
    Setback,
}

pub(crate) struct Carrier {
    kind: Kind,
    timing: Timing,
}

enum Kind {
    Tcp(Box<Connection>),
    Local(Local),
}

type Open = Box<dyn FnMut() -> io::Result<Box<dyn Device>> + Send>;

enum Source {
    Opener(Open),
    Listener(unix::Listener),
}

struct Local {
    name: String,
    source: Source,
    /// Runs after each attempt.
    pause: Pin<Box<Sleep>>,
    device: Option<Box<dyn Device>>,
    setback: Option<String>,
}

impl Carrier {
    pub(crate) async fn open(
        listeners: &mut Listeners,
        (point, link): (&Point, &Link),
        config: &Mtp2,
    ) -> Result<Self, Status> {
        let packets = config.data_link != DataLink::Bits;
        let (source, timing) = match link.medium.clone() {
            Medium::Ip(_) => {
                // The line has the tap: it knows the units.
                let connection = listeners.connection(point, link, Arc::default()).await?;
                return Ok(Self { kind: Kind::Tcp(connection.into()), timing: Timing::SOCKET });
            }
            Medium::Unix { path, listens: true } => {
                let refusal =
                    |error| cannot(point, link, &format!("listen on {}", link.medium), error);
                let listener = unix::Listener::bind(path, packets).map_err(refusal)?;
                (Source::Listener(listener), Timing::SOCKET)
            }
            Medium::Unix { path, listens: false } => {
                (Source::Opener(Box::new(move || unix::connect(&path, packets))), Timing::SOCKET)
            }
            Medium::Dahdi { channel } => {
                let (data_link, rate) = (config.data_link, config.rate);
                let open = move || dahdi::open(channel, data_link, rate);
                (Source::Opener(Box::new(open)), dahdi::timing(data_link))
            }
        };
        let (name, pause) = (link.medium.to_string(), Box::pin(sleep(Duration::ZERO)));
        let local = Local { name, source, pause, device: None, setback: None };
        Ok(Self { kind: Kind::Local(local), timing })
    }

    pub(super) fn timing(&self) -> Timing {
        self.timing
    }

    pub(super) fn is_connected(&self) -> bool {
        match &self.kind {
            Kind::Tcp(connection) => connection.is_connected(),
            Kind::Local(local) => local.device.is_some(),
        }
    }

    pub(super) fn poll_change(&mut self, cx: &mut Context<'_>) -> Poll<Change> {
        match &mut self.kind {
            Kind::Tcp(connection) => connection.poll_change(cx).map(|change| match change {
                connection::Change::Offered(association) => {
                    connection.adopt(association);
                    Change::Connected
                }
                connection::Change::Setback => Change::Setback,
            }),
            Kind::Local(local) => local.poll_change(cx),
        }
    }

    pub(super) fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        each: &mut dyn FnMut(Input<'_>),
    ) -> Poll<io::Result<()>> {
        match &mut self.kind {
            Kind::Tcp(connection) => {
                let Some(association) = connection.association() else { return Poll::Pending };
                ready!(association.poll_receive(cx, |arrival| {
                    if let Arrival::Octets(octets) = arrival {
                        each(Input::Octets(octets));
                    }
                }))?;
                connection.proved();
                Poll::Ready(Ok(()))
            }
            Kind::Local(Local { device, .. }) => {
                device.as_mut().map_or(Poll::Pending, |device| device.poll_read(cx, each))
            }
        }
    }

    pub(super) fn poll_write(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
    ) -> Poll<io::Result<usize>> {
        let whole = |octets: &[u8], _| Outgoing { length: octets.len(), stream: 0, ppid: 0 };
        let written = match &mut self.kind {
            Kind::Tcp(tcp) => {
                tcp.association().map(|socket| socket.poll_send(cx, octets, whole).map(Ok))
            }
            Kind::Local(local) => local.device.as_mut().map(|device| device.poll_write(cx, octets)),
        };
        written.unwrap_or(Poll::Pending)
    }

    /// Another socket or channel is sought.
    pub(super) fn close(&mut self, cause: impl Display) {
        match &mut self.kind {
            Kind::Tcp(connection) => connection.close(cause),
            Kind::Local(local) => {
                local.device = None;
                local.setback = Some(format!("{} was lost: {cause}", local.name));
            }
        }
    }

    /// Why it is not connected.
    pub(super) fn reason(&self) -> String {
        let Local { name, source, setback, .. } = match &self.kind {
            Kind::Tcp(connection) => return connection.reason("the far end"),
            Kind::Local(local) => local,
        };
        setback.clone().unwrap_or_else(|| match source {
            Source::Opener(_) => format!("connecting to {name}"),
            Source::Listener(_) => format!("waiting on {name} for the far end"),
        })
    }
}

impl Local {
    /// A Unix peer cannot vanish without closing, so a second caller waits for the first to go.
    fn poll_change(&mut self, cx: &mut Context<'_>) -> Poll<Change> {
        if self.device.is_some() {
            return Poll::Pending;
        }
        ready!(pin!(&mut self.pause).poll(cx));
        let (action, outcome) = match &mut self.source {
            Source::Opener(open) => ("connect to", open()),
            Source::Listener(listener) => ("accept on", ready!(listener.poll_accept(cx))),
        };
        self.pause.set(sleep(RETRY_PAUSE));
        Poll::Ready(match outcome {
            Ok(device) => {
                self.device = Some(device);
                Change::Connected
            }
            Err(error) => {
                self.setback = Some(format!("cannot {action} {}: {error}", self.name));
                Change::Setback
            }
        })
    }
}
