//! The runs in progress, as callers see them.

use std::sync::Arc;

use dashmap::DashMap;
use ss7lab_lab::Service;
use ss7lab_proto::conformance::v1::WatchRunResponse;
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::{GetRunRequest, GetRunResponse, Run};
use ss7lab_runtime::{Context, Responses};
use tokio_stream::once;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::board::Board;

/// Each has a thread of its own.
const MOST_AT_ONCE: usize = 64;

#[derive(Clone)]
pub(crate) struct Runs {
    pub(crate) context: Context,
    live: Arc<DashMap<String, Controls>>,
}

#[derive(Clone, Default)]
pub(crate) struct Controls {
    pub(crate) board: Board,
    pub(crate) stop: CancellationToken,
}

/// A run's place among those in progress, until it is dropped.
pub(crate) struct Seat {
    pub(crate) controls: Controls,
    runs: Runs,
    id: String,
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.runs.live.remove(&self.id);
    }
}

impl Runs {
    pub(crate) fn new(context: Context) -> Self {
        Self { context, live: Arc::default() }
    }

    pub(crate) fn admit(&self, run: &Run) -> Result<Seat, Status> {
        let controls = Controls::default();
        controls.board.show(|view| view.run = Some(run.clone()));
        self.live.insert(run.id.clone(), controls.clone());
        let seat = Seat { controls, runs: self.clone(), id: run.id.clone() };
        match self.live.len() <= MOST_AT_ONCE {
            true => Ok(seat),
            false => {
                Err(Status::resource_exhausted(format!("{MOST_AT_ONCE} runs are in progress")))
            }
        }
    }

    pub(crate) async fn watch(&self, id: &str) -> Result<Responses<WatchRunResponse>, Status> {
        Ok(match self.find(id).await? {
            Ok(controls) => controls.board.watch(),
            Err(GetRunResponse { run, cases, .. }) => {
                Box::pin(once(Ok(WatchRunResponse { run, cases, ..Default::default() })))
            }
        })
    }

    pub(crate) async fn in_progress(&self, id: &str) -> Result<Controls, Status> {
        let ended = |_| Status::not_found(format!("run {id} is not in progress here"));
        self.find(id).await?.map_err(ended)
    }

    /// The live run, or else the stored one. The results service completes a shortened ID.
    async fn find(&self, id: &str) -> Result<Result<Controls, GetRunResponse>, Status> {
        let live = |id: &str| Some(self.live.get(id)?.clone());
        if let Some(controls) = live(id) {
            return Ok(Ok(controls));
        }
        let results = self.context.mesh.channel(Service::Results, None);
        let request = GetRunRequest { id: id.into() };
        let stored = ResultsServiceClient::new(results).get_run(request).await?.into_inner();
        Ok(stored.run.as_ref().and_then(|run| live(&run.id)).ok_or(stored))
    }
}
