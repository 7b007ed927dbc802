//! A driver's side of the service: requests come in, and indications, status and counts go out.

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use ss7lab_lab::Point;
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{
    AttachResponse, DestinationNotice, Link, LinkCounters, LinkIndication, LinkState, LinkStatus,
    Returned, link_request,
};
use ss7lab_runtime::Outlet;
use ss7lab_types::Units;
use tokio::sync::mpsc;
use tonic::Status;

use crate::journal::Journal;

const COMMANDS: usize = 16;
/// A response is closed at about this size, far below what gRPC clients take by default.
const RESPONSE_SIZE: usize = 256 << 10;
const INDICATION_SIZE: usize = 128;
/// Returns to a level 3 that has this much unread are counted and not queued.
const RETURN_LIMIT: usize = 32 << 20;

pub(crate) enum Command {
    /// The stream to level 3, and the status that it was given of each of the point's links.
    Attach(Outlet<AttachResponse>, Arc<[LinkStatus]>),
    Detach,
    Request(usize, link_request::Kind),
    Stop,
}

/// What a driver must act on. Links are named by their position in the set.
pub(crate) enum Input {
    Attached(bool),
    Units(usize, Bytes),
    Notice(usize, DestinationNotice),
    Stop,
}

/// What ListLinks says of a link.
pub(crate) struct Record(Mutex<Link>);

impl Record {
    pub(crate) fn new(point: &Point, link: &ss7lab_lab::Link) -> Self {
        Self(Mutex::new(Link {
            point: point.name.clone(),
            name: link.name.clone(),
            protocol: link.protocol.name().into(),
            address: link.endpoint.to_string(),
            status: Some(LinkStatus { state: LinkState::Down.into(), reason: "starting".into() }),
            counters: Some(LinkCounters::default()),
        }))
    }

    pub(crate) fn read(&self) -> Link {
        self.lock().clone()
    }

    fn lock(&self) -> MutexGuard<'_, Link> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct LinkEnd {
    record: Arc<Record>,
    journal: Journal,
}

pub(crate) struct Port {
    commands: mpsc::Receiver<Command>,
    /// The point's number for the set's first link.
    first: usize,
    links: Vec<LinkEnd>,
    level3: Option<Outlet<AttachResponse>>,
    indications: Vec<LinkIndication>,
    /// About how many octets they make.
    size: usize,
    stopping: bool,
}

impl Port {
    pub(crate) fn new(first: usize, records: &[Arc<Record>]) -> (mpsc::Sender<Command>, Self) {
        let (sender, commands) = mpsc::channel(COMMANDS);
        let end = |record: &Arc<Record>| {
            let Link { point, name, .. } = record.read();
            LinkEnd {
                record: record.clone(),
                journal: Journal::new(format!("link {name} of {point}")),
            }
        };
        let (links, indications) = (records.iter().map(end).collect(), Vec::new());
        (
            sender,
            Self { commands, first, links, level3: None, indications, size: 0, stopping: false },
        )
    }

    pub(crate) fn poll_input(&mut self, cx: &mut Context<'_>) -> Poll<Input> {
        let Some(command) = ready!(self.commands.poll_recv(cx)) else { return Poll::Pending };
        Poll::Ready(match command {
            Command::Request(link, link_request::Kind::Units(units)) => Input::Units(link, units),
            Command::Request(link, link_request::Kind::Notice(notice)) => {
                Input::Notice(link, notice)
            }
            Command::Attach(outlet, told) => {
                self.attach(outlet, &told);
                Input::Attached(true)
            }
            Command::Detach => {
                self.flush();
                self.level3 = None;
                Input::Attached(false)
            }
            Command::Stop => {
                self.stopping = true;
                Input::Stop
            }
        })
    }

    /// Tells level 3 of whatever has changed since its first response was made.
    fn attach(&mut self, outlet: Outlet<AttachResponse>, told: &[LinkStatus]) {
        self.level3 = Some(outlet);
        for link in 0..self.links.len() {
            let status = self.links[link].record.lock().status.clone();
            if let Some(status) = status.filter(|status| *status != told[self.first + link]) {
                self.indicate(link, Kind::Status(status));
            }
        }
    }

    /// What to wait on, if level 3 has no room and the wire must not be read.
    pub(crate) fn blockage(&self) -> Option<Outlet<AttachResponse>> {
        // A stream that has ended stays full, and waiting on it would spin.
        self.level3.as_ref().filter(|outlet| outlet.is_full() && !outlet.is_closed()).cloned()
    }

    /// Ends the stream of a level 3 that broke its contract.
    pub(crate) fn reject(&mut self, link: usize, complaint: &str) {
        self.flush();
        if let Some(outlet) = &self.level3 {
            let link = self.first + link;
            outlet
                .fail(Status::invalid_argument(format!("a request for link {link}: {complaint}")));
        }
    }

    pub(crate) fn received(&mut self, link: usize, units: Bytes) {
        if self.level3.is_none() {
            self.count(link, |counters| counters.discarded += Units::new(&units).count() as u64);
        }
        self.size += units.len();
        self.indicate(link, Kind::Units(units));
    }

    /// The driver has counted them as discarded.
    pub(crate) fn returned(&mut self, link: usize, cause: Cause, units: Bytes) {
        if self.level3.as_ref().is_some_and(|outlet| outlet.queued() < RETURN_LIMIT) {
            self.size += units.len();
            self.indicate(link, Kind::Returned(Returned { cause: cause.into(), units }));
        }
    }

    pub(crate) fn notice(&mut self, link: usize, notice: DestinationNotice) {
        self.indicate(link, Kind::Notice(notice));
    }

    pub(crate) fn congested(&mut self, link: usize, congested: bool) {
        self.log(link, false, if congested { "congested" } else { "congestion is over" });
        self.indicate(link, Kind::Congested(congested));
    }

    /// Does nothing if it is no change. A link that goes down in an `orderly` way raises no alarm.
    pub(crate) fn set_status(
        &mut self,
        link: usize,
        state: LinkState,
        reason: String,
        orderly: bool,
    ) {
        let status = LinkStatus { state: state.into(), reason };
        let LinkEnd { record, journal } = &mut self.links[link];
        let mut record = record.lock();
        let Some(old) = record.status.replace(status.clone()).filter(|old| *old != status) else {
            return;
        };
        let failed = old.state() == LinkState::Up && !self.stopping;
        record.counters.get_or_insert_default().failures += u64::from(failed);
        drop(record);
        let text = match state {
            LinkState::Up => "up".into(),
            LinkState::Recovering => format!("recovering: {}", status.reason),
            _ => format!("down: {}", status.reason),
        };
        journal.write(failed && !orderly, text);
        self.indicate(link, Kind::Status(status));
    }

    pub(crate) fn log(&mut self, link: usize, alarming: bool, text: impl Display) {
        self.links[link].journal.write(alarming, text);
    }

    pub(crate) fn count(&self, link: usize, add: impl FnOnce(&mut LinkCounters)) {
        add(self.links[link].record.lock().counters.get_or_insert_default());
    }

    fn indicate(&mut self, link: usize, kind: Kind) {
        if self.level3.is_some() {
            let link = (self.first + link) as u32;
            self.indications.push(LinkIndication { link, kind: Some(kind) });
            self.size += INDICATION_SIZE;
        }
        if self.size >= RESPONSE_SIZE {
            self.flush();
        }
    }

    /// Sends the indications that are waiting. A driver calls it before it waits.
    pub(crate) fn flush(&mut self) {
        self.size = 0;
        if let Some(outlet) = self.level3.as_ref().filter(|_| !self.indications.is_empty()) {
            outlet.send(AttachResponse { indications: std::mem::take(&mut self.indications) });
        }
    }
}

/// Waits until a [blockage](Port::blockage) has cleared; for ever if there is none.
pub(crate) async fn relief(blockage: Option<&Outlet<AttachResponse>>) {
    match blockage {
        Some(outlet) => outlet.room().await,
        None => std::future::pending().await,
    }
}
