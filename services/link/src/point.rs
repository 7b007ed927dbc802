//! A point's links, and the stream that joins its level 3 to them.

use std::sync::Arc;

use ss7lab_lab::Point;
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::{
    AttachRequest, AttachResponse, CaptureResponse, CapturedLink, Link, LinkIndication, LinkRequest,
};
use ss7lab_runtime::{Outlet, Responses};
use ss7lab_types::Variant;
use tokio::sync::{Semaphore, mpsc};
use tonic::{Status, Streaming};

use crate::hosted::HostedLink;
use crate::meter::PointMeter;
use crate::mtp2::Door;
use crate::port::{Command, Port, Record};
use crate::tap::Capture;

/// While this many octets wait for level 3, the wire is not read.
const UPWARD_CAPACITY: usize = 1 << 20;
const NAMES_SHOWN: usize = 20;

pub(crate) struct HostedPoint {
    pub(crate) name: String,
    pub(crate) meter: Arc<PointMeter>,
    variant: Variant,
    /// In the order of the lab file.
    links: Vec<HostedLink>,
    drivers: Vec<mpsc::Sender<Command>>,
    /// Its one permit is held while a stream is open.
    level3: Arc<Semaphore>,
}

impl HostedPoint {
    pub(crate) fn new(point: &Point) -> Self {
        let (name, level3) = (point.name.clone(), Arc::new(Semaphore::new(1)));
        let (meter, variant) = (Arc::default(), point.variant);
        Self { name, meter, variant, links: Vec::new(), drivers: Vec::new(), level3 }
    }

    /// Adds the point's next links, and returns the port of the driver that they share.
    pub(crate) fn add(&mut self, links: &[ss7lab_lab::Link]) -> Port {
        let records: Vec<_> =
            links.iter().map(|link| Arc::new(Record::new(&self.name, link))).collect();
        let (driver, port) = Port::new(self.links.len(), &records);
        for (position, (link, record)) in links.iter().zip(records).enumerate() {
            let (config, driver) = (link.clone(), driver.clone());
            self.links.push(HostedLink { config, record, driver, position, door: None });
        }
        self.drivers.push(driver);
        port
    }

    /// Lets a bench take over the link that was added last.
    pub(crate) fn add_door(&mut self, door: Door) {
        if let Some(link) = self.links.last_mut() {
            link.door = Some(door);
        }
    }

    pub(crate) fn link(&self, name: &str) -> Result<&HostedLink, Status> {
        self.links.iter().find(|link| link.config.name == name).ok_or_else(|| {
            let names = self.links.iter().map(|link| link.config.name.as_str());
            let mut names: Vec<_> = names.take(NAMES_SHOWN + 1).collect();
            names.iter_mut().skip(NAMES_SHOWN).for_each(|name| *name = "...");
            let names = if names.is_empty() { "none".into() } else { names.join(", ") };
            Status::not_found(format!("point {} has no link {name:?}; it has {names}", self.name))
        })
    }

    /// Of all the links, if there are no `names`.
    pub(crate) fn capture(
        &self,
        names: &[String],
    ) -> Result<(Capture, Responses<CaptureResponse>), Status> {
        names.iter().try_for_each(|name| self.link(name).map(drop))?;
        let is_named = |link: &&HostedLink| names.is_empty() || names.contains(&link.config.name);
        let described = |HostedLink { config, record, .. }: &HostedLink| {
            let (protocol, variant) = (config.protocol.name().into(), self.variant.name().into());
            (CapturedLink { name: config.name.clone(), protocol, variant }, record.tap.clone())
        };
        Capture::start(self.links.iter().filter(is_named).map(described).collect())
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

    async fn pass_down(&self, LinkRequest { link, kind }: LinkRequest) -> Result<(), Status> {
        let entry = self.links.get(link as usize).ok_or_else(|| {
            Status::invalid_argument(format!("point {} has no link {link}", self.name))
        })?;
        let kind = kind.ok_or_else(|| {
            Status::invalid_argument(format!("a request for link {link} asks for nothing known"))
        })?;
        entry.request(kind).await;
        Ok(())
    }

    /// A driver that has stopped needs no telling.
    async fn tell_drivers(&self, command: impl Fn() -> Command) {
        for driver in &self.drivers {
            let _ = driver.send(command()).await;
        }
    }
}
