//! The runs in progress, of any kind: stored, watched and stopped.

use std::sync::Arc;

use dashmap::DashMap;
use ss7lab_lab::Service;
use ss7lab_proto::omap::v1::WatchRunResponse;
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::{GetRunRequest, Run, RunState, Verdict, run};
use ss7lab_runtime::{Context, Recorder, Responses, new_run};
use tokio::sync::{Notify, watch};
use tokio_stream::wrappers::WatchStream;
use tokio_stream::{StreamExt, once};
use tonic::Status;

const MOST_AT_ONCE: usize = 16_384;

#[derive(Clone)]
pub(crate) struct Runs {
    pub(crate) context: Context,
    live: Arc<DashMap<String, Handle>>,
}

#[derive(Clone)]
struct Handle {
    view: watch::Receiver<WatchRunResponse>,
    stop: Arc<Notify>,
}

impl Runs {
    pub(crate) fn new(context: &Context) -> Self {
        Self { context: context.clone(), live: Arc::default() }
    }

    /// Returns once the run is stored.
    pub(crate) async fn begin(&self, kind: &str, detail: run::Detail) -> Result<LiveRun, Status> {
        if self.context.is_stopping() {
            return Err(Status::unavailable("the lab is stopping"));
        }
        if self.live.len() >= MOST_AT_ONCE {
            return Err(Status::resource_exhausted(format!("{MOST_AT_ONCE} runs are in progress")));
        }
        let run = new_run(kind, detail);
        let (view, watched) = watch::channel(shown(&run, String::new()));
        let stop = Arc::new(Notify::new());
        self.live.insert(run.id.clone(), Handle { view: watched, stop: stop.clone() });
        let listing = Listing { runs: self.clone(), id: run.id.clone() };
        let recorder = Recorder::start(&self.context, run.clone()).await?;
        Ok(LiveRun { run, recorder, view, stop, listing })
    }

    pub(crate) async fn watch(&self, id: &str) -> Result<Responses<WatchRunResponse>, Status> {
        Ok(match self.find(id).await? {
            Ok(handle) => Box::pin(WatchStream::new(handle.view).map(Ok)),
            Err(stored) => Box::pin(once(Ok(shown(&stored, String::new())))),
        })
    }

    pub(crate) async fn stop(&self, id: &str) -> Result<(), Status> {
        let not_here =
            |run: Run| Status::not_found(format!("run {} is not in progress here", run.id));
        self.find(id).await?.map_err(not_here)?.stop.notify_one();
        Ok(())
    }

    /// The live run, or else the stored one. The results service completes a shortened ID.
    async fn find(&self, id: &str) -> Result<Result<Handle, Run>, Status> {
        let live = |id: &str| self.live.get(id).map(|handle| handle.clone());
        if let Some(handle) = live(id) {
            return Ok(Ok(handle));
        }
        let mut results =
            ResultsServiceClient::new(self.context.mesh.channel(Service::Results, None));
        let stored = results.get_run(GetRunRequest { id: id.into() }).await?;
        let stored = stored.into_inner().run.unwrap_or_default();
        Ok(live(&stored.id).ok_or(stored))
    }
}

fn shown(run: &Run, storage_error: String) -> WatchRunResponse {
    WatchRunResponse { run: Some(run.clone()), storage_error }
}

/// A run's place among those in progress.
struct Listing {
    runs: Runs,
    id: String,
}

impl Drop for Listing {
    fn drop(&mut self) {
        self.runs.live.remove(&self.id);
    }
}

/// Held by the task that conducts a run.
pub(crate) struct LiveRun {
    pub(crate) run: Run,
    pub(crate) recorder: Recorder,
    view: watch::Sender<WatchRunResponse>,
    stop: Arc<Notify>,
    listing: Listing,
}

/// Who asked for a run to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    Requested,
    LabStopping,
}

impl LiveRun {
    /// Stores and shows the run as it is now.
    pub(crate) fn publish(&mut self) {
        self.recorder.update(&mut self.run);
        self.view.send_replace(shown(&self.run, String::new()));
    }

    /// Safe to cancel.
    pub(crate) fn stop_requested(&self) -> impl Future<Output = Stop> + use<> {
        let (stop, context) = (self.stop.clone(), self.listing.runs.context.clone());
        async move {
            tokio::select! {
                () = stop.notified() => Stop::Requested,
                () = context.stopping() => Stop::LabStopping,
            }
        }
    }

    /// Watchers see the end only once it is stored, or with the reason why it is not.
    pub(crate) async fn end(mut self, state: RunState, verdict: Verdict, reasons: Vec<String>) {
        self.run.set_state(state);
        self.run.set_verdict(verdict);
        self.run.reasons = reasons;
        let stored = self.recorder.finish(&mut self.run).await;
        self.view.send_replace(shown(&self.run, stored.err().unwrap_or_default()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn one_run_too_many_is_refused() {
        let runs = Runs::new(&Context::new(Arc::default(), ss7lab_runtime::Mesh::local(), &[]));
        let handle = Handle { view: watch::channel(Default::default()).1, stop: Arc::default() };
        (0..16_384).for_each(|id| drop(runs.live.insert(id.to_string(), handle.clone())));
        let refusal = runs.begin("mt", run::Detail::Mt(Default::default())).await.err().unwrap();
        assert_eq!(refusal.message(), "16384 runs are in progress");
    }
}
