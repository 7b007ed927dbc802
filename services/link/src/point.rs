//! A point's links, and the stream that joins its level 3 to them.

use std::sync::Arc;

use ss7lab_lab::Point;
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::{AttachRequest, AttachResponse, Link, LinkIndication, LinkRequest};
use ss7lab_runtime::{Outlet, Responses};
use tokio::sync::{Semaphore, mpsc};
use tonic::{Status, Streaming};

use crate::port::{Command, Port, Record};

/// While this many octets wait for level 3, the wire is not read.
const UPWARD_CAPACITY: usize = 1 << 20;

pub(crate) struct HostedPoint {
    pub(crate) name: String,
    /// In the order of the lab file.
    links: Vec<Entry>,
    drivers: Vec<mpsc::Sender<Command>>,
    /// Its one permit is held while a stream is open.
    level3: Arc<Semaphore>,
}

struct Entry {
    driver: usize,
    /// The link's position in its set.
    position: usize,
    record: Arc<Record>,
}

impl HostedPoint {
    /// Also returns a port for each link set's driver.
    pub(crate) fn new(point: &Point) -> (Self, Vec<Port>) {
        let (mut links, mut drivers, mut ports) = (Vec::new(), Vec::new(), Vec::new());
        for (driver, set) in point.linksets.iter().enumerate() {
            let records: Vec<_> =
                set.links.iter().map(|link| Arc::new(Record::new(point, link))).collect();
            let (commands, port) = Port::new(links.len(), &records);
            let entry = |(position, record)| Entry { driver, position, record };
            links.extend(records.into_iter().enumerate().map(entry));
            drivers.push(commands);
            ports.push(port);
        }
        let level3 = Arc::new(Semaphore::new(1));
        (Self { name: point.name.clone(), links, drivers, level3 }, ports)
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = Link> {
        self.links.iter().map(|entry| entry.record.read())
    }

    pub(crate) async fn stop(&self) {
        self.tell_drivers(|| Command::Stop).await;
    }

    /// Returns the work of serving the stream, and its responses.
    pub(crate) fn attach(
        self: Arc<Self>,
        first: AttachRequest,
        requests: Streaming<AttachRequest>,
    ) -> Result<(impl Future<Output = ()>, Responses<AttachResponse>), Status> {
        let links: Vec<_> = self.links().collect();
        self.check_names(&links, &first.links)?;
        let permit = self.level3.clone().try_acquire_owned().map_err(|_| {
            Status::already_exists(format!("point {} already has a level 3", self.name))
        })?;
        let told: Arc<[_]> = links.into_iter().filter_map(|link| link.status).collect();
        let (outlet, responses) = Outlet::of_responses(UPWARD_CAPACITY);
        let statuses = told.iter().cloned().map(|status| Some(Kind::Status(status)));
        let indications = (0..).zip(statuses).map(|(link, kind)| LinkIndication { link, kind });
        outlet.send(AttachResponse { indications: indications.collect() });

        let session = async move {
            self.tell_drivers(|| Command::Attach(outlet.clone(), told.clone())).await;
            tokio::select! {
                biased;
                served = self.serve(first.requests, requests) => {
                    served.unwrap_or_else(|status| outlet.fail(status));
                }
                () = outlet.closed() => {}
            }
            self.tell_drivers(|| Command::Detach).await;
            drop(permit);
        };
        Ok((session, responses))
    }

    fn check_names(&self, links: &[Link], theirs: &[String]) -> Result<(), Status> {
        let pair = |index: usize| (links.get(index).map(|link| &link.name), theirs.get(index));
        let mut pairs = (0..links.len().max(theirs.len())).map(|index| (index, pair(index)));
        let Some((index, (ours, theirs))) = pairs.find(|(_, (ours, theirs))| ours != theirs) else {
            return Ok(());
        };
        let shown =
            |name: Option<&String>| name.map_or("absent".into(), |name| format!("{name:?}"));
        Err(Status::failed_precondition(format!(
            "the labs differ: link {index} of point {} is {} in the link service's, and {} in the \
             caller's",
            self.name,
            shown(ours),
            shown(theirs),
        )))
    }

    async fn serve(
        &self,
        mut next: Vec<LinkRequest>,
        mut stream: Streaming<AttachRequest>,
    ) -> Result<(), Status> {
        loop {
            for request in next {
                self.pass_down(request).await?;
            }
            let Some(request) = stream.message().await? else { return Ok(()) };
            next = request.requests;
        }
    }

    /// A driver never waits for anything before it takes a command, so this wait is short.
    async fn pass_down(&self, LinkRequest { link, kind }: LinkRequest) -> Result<(), Status> {
        let entry = self.links.get(link as usize).ok_or_else(|| {
            Status::invalid_argument(format!("point {} has no link {link}", self.name))
        })?;
        let kind = kind.ok_or_else(|| {
            Status::invalid_argument(format!("a request for link {link} asks for nothing known"))
        })?;
        let _ = self.drivers[entry.driver].send(Command::Request(entry.position, kind)).await;
        Ok(())
    }

    /// A driver that has stopped needs no telling.
    async fn tell_drivers(&self, command: impl Fn() -> Command) {
        for driver in &self.drivers {
            let _ = driver.send(command()).await;
        }
    }
}
