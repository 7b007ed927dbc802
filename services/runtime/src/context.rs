use std::sync::Arc;
use std::time::Duration;

use ss7lab_lab::{Lab, Point};
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tonic::Status;

use crate::{Lanes, Mesh, Needs};

/// One running service's view of the lab, and its tasks.
#[derive(Clone)]
pub struct Context {
    pub lab: Arc<Lab>,
    pub mesh: Mesh,
    /// These two are shared by the services of one process.
    pub needs: Needs,
    pub lanes: Lanes,
    /// Where its tasks run, if not on the shared pool.
    lane: Option<Handle>,
    hosted: Arc<[String]>,
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl Context {
    /// Time enough to end a test by its protocol and store it, within what a supervisor allows.
    const GRACE: Duration = Duration::from_secs(7);

    /// With no names in `hosted`, the service hosts every point.
    pub fn new(lab: Arc<Lab>, mesh: Mesh, hosted: &[String]) -> Self {
        let (stop, tasks) = (CancellationToken::new(), TaskTracker::new());
        let (needs, lanes) = (Needs::default(), Lanes::default());
        Self { lab, mesh, needs, lanes, lane: None, hosted: hosted.into(), stop, tasks }
    }

    /// For the tasks that carry a point's signalling, which gain by sharing a thread.
    pub fn at(&self, point: &str) -> Self {
        Self { lane: self.lanes.of(point), ..self.clone() }
    }

    /// The points that this service hosts.
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        let hosted = |point: &&Point| self.hosted.is_empty() || self.hosted.contains(&point.name);
        self.lab.points.iter().filter(hosted)
    }

    /// The answer to a caller that named a point which is not hosted here.
    pub fn unknown_point(&self, name: &str) -> Status {
        let names: Vec<_> = self.points().map(|point| point.name.as_str()).collect();
        let names = names.join(", ");
        Status::not_found(format!("there is no point {name:?} here; the points are: {names}"))
    }

    /// Starts a task that is dropped when the service stops.
    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.launch(self.stop.clone().run_until_cancelled_owned(task));
    }

    /// Starts a task that watches [`Self::stopping`] and is given time to finish its work.
    pub fn spawn_graceful(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.launch(task);
    }

    fn launch(&self, task: impl Future<Output: Send> + Send + 'static) {
        self.tasks.spawn_on(task, &self.lane.clone().unwrap_or_else(Handle::current));
    }

    /// Waits until the service is told to stop. Safe to cancel.
    pub async fn stopping(&self) {
        self.stop.cancelled().await;
    }

    pub fn is_stopping(&self) -> bool {
        self.stop.is_cancelled()
    }

    /// Tells the service to stop, and waits for its tasks.
    pub async fn stop(&self) {
        self.stop.cancel();
        self.tasks.close();
        if tokio::time::timeout(Self::GRACE, self.tasks.wait()).await.is_err() {
            tracing::warn!(tasks = self.tasks.len(), "stopped with work unfinished");
        }
    }
}
