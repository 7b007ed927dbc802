//! A driver's side of the service: requests come in, and indications, status and counts go out.

mod command;
mod record;

use std::fmt::Display;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{
    AttachResponse, DestinationNotice, Link, LinkCounters, LinkIndication, LinkState, LinkStatus,
    Retrieved, Returned, link_request,
};
use ss7lab_runtime::Outlet;
use ss7lab_types::Units;
use tokio::sync::{mpsc, oneshot};
use tonic::Status;

pub(crate) use self::command::{Command, Holds, Input, Operation};
pub(crate) use self::record::Record;
use crate::faults;
use crate::journal::Journal;
use crate::tap::Tap;

pub(crate) const STOPPED_BY_OPERATOR: &str = "stopped by the operator";

const COMMANDS: usize = 16;
/// A response is closed at about this size, far below what gRPC clients take by default.
const RESPONSE_SIZE: usize = 256 << 10;
/// What an indication counts for beyond its contents.
const INDICATION_SIZE: usize = 128;
/// Returns to a level 3 that has this much unread are counted and not queued.
const RETURN_LIMIT: usize = 32 << 20;
/// Statuses and retrievals cannot be dropped, so with this much unread the stream is ended.
const UNREAD_LIMIT: usize = 2 * RETURN_LIMIT;

struct LinkEnd {
    record: Arc<Record>,
    journal: Journal,
    holds: Holds,
    /// Whether level 3 is owed a status, even one that is no change.
    owes_status: bool,
}

pub(crate) struct Port {
    commands: mpsc::Receiver<Command>,
    /// The point's number for the driver's first link.
    first: usize,
    links: Vec<LinkEnd>,
    level3: Option<Outlet<AttachResponse>>,
    indications: Vec<LinkIndication>,
    /// About how many octets they make.
    size: usize,
    /// Operators who wait for the next flush.
    answers: Vec<oneshot::Sender<()>>,
    /// The stream has been ended for want of reading.
    overrun: bool,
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
                holds: Holds::default(),
                owes_status: false,
            }
        };
        let (links, indications) = (records.iter().map(end).collect(), Vec::new());
        (
            sender,
            Self {
                commands,
                first,
                links,
                level3: None,
                indications,
                size: 0,
                answers: Vec::new(),
                overrun: false,
                stopping: false,
            },
        )
    }

    pub(crate) fn poll_input(&mut self, cx: &mut Context<'_>) -> Poll<Input> {
        let Some(command) = ready!(self.commands.poll_recv(cx)) else { return Poll::Pending };
        Poll::Ready(match command {
            Command::Request(link, request) => match request {
                link_request::Kind::Units(units) => Input::Units(link, units),
                link_request::Kind::Notice(notice) => Input::Notice(link, notice),
                link_request::Kind::Order(order) => Input::Order(link, order.kind()),
                link_request::Kind::Retrieve(retrieve) => Input::Retrieve(link, retrieve.fsnc),
            },
            Command::Operate(link, operation, answer) => {
                self.answers.push(answer);
                self.operate(link, operation)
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

    fn operate(&mut self, link: usize, operation: Operation) -> Input {
        let LinkEnd { record, journal, holds, .. } = &mut self.links[link];
        match operation {
            Operation::Order(order) => {
                journal.write(false, format_args!("the operator orders {order:?}"));
                record.lock().orders = holds.obey(order);
                Input::Holds(link, *holds)
            }
            Operation::Faults(faults) => {
                let standing = Some(faults).filter(|faults| !faults::are_none(faults));
                journal.write(false, standing.map_or("line faults end", |_| "line faults are set"));
                record.lock().faults = standing;
                Input::Faults(link, faults)
            }
        }
    }

    pub(crate) fn tap(&self, link: usize) -> Arc<Tap> {
        self.links[link].record.tap.clone()
    }

    /// Tells level 3 of whatever has changed since its first response was made.
    fn attach(&mut self, outlet: Outlet<AttachResponse>, told: &[LinkStatus]) {
        (self.level3, self.overrun) = (Some(outlet), false);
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

    /// Rejects units that have been read to their end, if the last was cut short.
    pub(crate) fn check_whole(&mut self, link: usize, units: &Units<'_>) {
        if !units.remainder().is_empty() {
            self.reject(link, "its last unit is cut short");
        }
    }

    pub(crate) fn received(&mut self, link: usize, units: Bytes) {
        if self.level3.is_none() {
            self.count(link, |counters| counters.discarded += Units::new(&units).count() as u64);
        }
        self.indicate(link, Kind::Units(units));
    }

    /// The driver has counted them as discarded.
    pub(crate) fn returned(&mut self, link: usize, cause: Cause, units: Bytes) {
        if self.level3.as_ref().is_some_and(|outlet| outlet.queued() < RETURN_LIMIT) {
            self.indicate(link, Kind::Returned(Returned { cause: cause.into(), units }));
        }
    }

    pub(crate) fn retrieved(&mut self, link: usize, retrieved: Retrieved) {
        self.indicate(link, Kind::Retrieved(retrieved));
    }

    pub(crate) fn notice(&mut self, link: usize, notice: DestinationNotice) {
        self.indicate(link, Kind::Notice(notice));
    }

    pub(crate) fn congested(&mut self, link: usize, level: u32) {
        match level {
            0 => self.log(link, false, "congestion is over"),
            _ => self.log(link, false, format_args!("congested, at level {level}")),
        }
        self.indicate(link, Kind::CongestionLevel(level));
    }

    pub(crate) fn repeat_next_status(&mut self, link: usize) {
        self.links[link].owes_status = true;
    }

    /// False, with nothing done, if it is no change. A link that goes down in an `orderly` way raises
    /// no alarm.
    pub(crate) fn set_status(&mut self, link: usize, status: LinkStatus, orderly: bool) -> bool {
        use LinkState::*;
        let LinkEnd { record, journal, owes_status, .. } = &mut self.links[link];
        let mut record = record.lock();
        let old = record.status.replace(status.clone()).unwrap_or_default();
        if !std::mem::take(owes_status) && old == status {
            return false;
        }
        let serves = |state| matches!(state, Up | LocalOutage | RemoteOutage);
        let failed =
            serves(old.state()) && !serves(status.state()) && !status.by_order && !self.stopping;
        record.counters.get_or_insert_default().failures += u64::from(failed);
        drop(record);
        let text = match status.state() {
            Up => "up".into(),
            Recovering => format!("recovering: {}", status.reason),
            Aligning | LocalOutage | RemoteOutage => status.reason.clone(),
            Down | Unspecified => format!("down: {}", status.reason),
        };
        journal.write(failed && !orderly, text);
        self.indicate(link, Kind::Status(status));
        true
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
            self.size += kind.encoded_len() + INDICATION_SIZE;
            self.indications.push(LinkIndication { link, kind: Some(kind) });
        }
        if self.size >= RESPONSE_SIZE {
            self.flush();
        }
    }

    /// Sends the indications that are waiting. A driver calls it before it waits.
    pub(crate) fn flush(&mut self) {
        self.size = 0;
        if let Some(outlet) = self.level3.as_ref().filter(|_| !self.indications.is_empty()) {
            let indications = std::mem::take(&mut self.indications);
            if !self.overrun && outlet.queued() < UNREAD_LIMIT {
                outlet.send(AttachResponse { indications });
            } else if !std::mem::replace(&mut self.overrun, true) {
                outlet.fail(Status::resource_exhausted("the responses were not read"));
            }
        }
        self.answers.drain(..).for_each(|answer| _ = answer.send(()));
    }
}

/// Waits until a [blockage](Port::blockage) has cleared; for ever if there is none.
pub(crate) async fn relief(blockage: Option<&Outlet<AttachResponse>>) {
    match blockage {
        Some(outlet) => outlet.room().await,
        None => std::future::pending().await,
    }
}

#[cfg(test)]
mod tests {
    use ss7lab_proto::link::v1::destination_notice::Affected;
    use tokio_stream::StreamExt;

    use super::*;

    #[tokio::test]
    async fn the_longest_notices_make_no_response_that_a_client_would_refuse() {
        let (outlet, responses) = Outlet::of_responses(1);
        let (_commands, mut port) = Port::new(0, &[]);
        port.attach(outlet, &[]);
        // As many point codes as a parameter holds. Forty of these are above gRPC's 4 MiB.
        let affected = vec![Affected { pc: 0xff_ffff, mask: 1 }; 16_381];
        for _ in 0..40 {
            port.notice(0, DestinationNotice { affected: affected.clone(), ..Default::default() });
        }
        drop(port);
        let sizes = responses.map(|response| response.unwrap().indications.len());
        assert_eq!(sizes.collect::<Vec<_>>().await, [2; 20]);
    }

    #[tokio::test]
    async fn what_cannot_be_dropped_ends_the_stream_of_a_level_3_that_never_reads() {
        let (outlet, responses) = Outlet::of_responses(1);
        let (_commands, mut port) = Port::new(0, &[]);
        port.attach(outlet, &[]);
        let units = Bytes::from(vec![0; 1 << 20]);
        for _ in 0..100 {
            port.retrieved(0, Retrieved { units: units.clone(), ..Retrieved::default() });
        }
        drop(port);
        let sound: Vec<_> = responses.map(|response| response.is_ok()).collect().await;
        assert_eq!(sound, [[true; 64].as_slice(), &[false]].concat());
    }
}
