//! The system management of Q.795 for the hosted points: what verification and routing data share.

use std::sync::Arc;
use std::time::Duration;

use ss7lab_lab::{Point, Service};
use ss7lab_proto::network::v1::RouteTable;
use ss7lab_runtime::Context;
use ss7lab_types::PointCode;
use tokio::sync::{Semaphore, watch};
use tokio::time::timeout;
use tonic::Status;

use crate::routing::{Backlog, Versions};
use crate::runs::Runs;
use crate::verification::Station;

/// How long a call waits for a service that is starting.
const PATIENCE: Duration = Duration::from_secs(3);
/// The tests that a point initiates at once. More wait their turn.
const TURNS: usize = 32;

pub(crate) struct Management {
    pub(crate) runs: Runs,
    pub(crate) sites: Vec<Arc<Site>>,
    pub(crate) versions: Versions,
}

/// A hosted point.
pub(crate) struct Site {
    pub(crate) lab: Point,
    pub(crate) station: ss7lab_runtime::Handle<Station>,
    pub(crate) services: watch::Sender<Services>,
    pub(crate) turns: Semaphore,
    pub(crate) backlog: Backlog,
}

/// What a point has from other services, or why it has not.
pub(crate) struct Services {
    pub(crate) table: Result<Arc<RouteTable>, String>,
    pub(crate) tcap: Result<(), String>,
    pub(crate) link: Result<(), String>,
}

impl Management {
    pub(crate) fn start(runs: &Runs) -> Arc<Self> {
        let (sites, inboxes): (Vec<_>, Vec<_>) = (runs.context.points())
            .map(|point| {
                let (station, inbox) = ss7lab_runtime::Handle::new();
                let unanswered = || "it has not answered".to_owned();
                let services =
                    Services { table: Err(unanswered()), tcap: Err(unanswered()), link: Ok(()) };
                let site = Site {
                    lab: point.clone(),
                    station,
                    services: watch::Sender::new(services),
                    turns: Semaphore::new(TURNS),
                    backlog: Backlog::default(),
                };
                (Arc::new(site), inbox)
            })
            .unzip();
        let this = Arc::new(Self { runs: runs.clone(), sites, versions: Versions::default() });
        for (site, inbox) in this.sites.iter().zip(inboxes) {
            let context = &runs.context;
            Station::spawn(&this, site, inbox);
            context.spawn(this.clone().test_periodically(site.clone()));
            let stored_routes = context.needs.add(Service::Results);
            context.spawn(this.clone().keep_restored(site.clone(), stored_routes));
            context.spawn(this.clone().retest_closed(site.clone()));
        }
        runs.context.spawn(this.clone().activate_when_due());
        this
    }

    pub(crate) fn context(&self) -> &Context {
        &self.runs.context
    }

    pub(crate) fn site(&self, name: &str) -> Result<&Arc<Site>, Status> {
        let found = self.sites.iter().find(|site| site.lab.name == name);
        found.ok_or_else(|| self.context().unknown_point(name))
    }
}

impl Site {
    /// Waits a while for `read` to have what it needs.
    pub(crate) async fn when<T>(
        &self,
        read: impl Fn(&Services) -> Result<T, String>,
    ) -> Result<T, Status> {
        let mut services = self.services.subscribe();
        let _ = timeout(PATIENCE, services.wait_for(|services| read(services).is_ok())).await;
        read(&services.borrow())
            .map_err(|reason| Status::unavailable(format!("point {}: {reason}", self.lab.name)))
    }

    /// A point code other than the point's own.
    pub(crate) fn remote(&self, text: &str) -> Result<PointCode, String> {
        match self.lab.pc_format.parse(text).map_err(|error| error.to_string())? {
            pc if pc == self.lab.pc => Err(format!("{pc} is the code of point {}", self.lab.name)),
            pc => Ok(pc),
        }
    }
}

impl Services {
    pub(crate) fn table(&self) -> Result<Arc<RouteTable>, String> {
        self.table.clone().map_err(|reason| format!("no network service: {reason}"))
    }

    pub(crate) fn can_test(&self) -> Result<(), String> {
        self.table().and(self.link.clone())?;
        self.tcap.clone().map_err(|reason| format!("no tcap service: {reason}"))
    }
}
