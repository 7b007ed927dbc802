//! The runs in progress, as callers see them.

use std::sync::Arc;

use dashmap::DashMap;
use ss7lab_lab::Service;
use ss7lab_proto::conformance::v1::{AnswerPromptRequest, Prompt, WatchRunResponse};
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::{GetRunRequest, GetRunResponse, Run};
use ss7lab_runtime::{Context, Responses};
use tokio::sync::watch;
use tokio_stream::wrappers::WatchStream;
use tokio_stream::{StreamExt, once};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::orders::chosen;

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

/// What watchers see of a run, and where an operator answers. They see it until it is dropped.
#[derive(Clone, Default)]
pub(crate) struct Board(watch::Sender<Notices>);

#[derive(Clone, Default)]
struct Notices {
    /// With every case so far.
    view: WatchRunResponse,
    prompts: u32,
    answer: Option<Result<String, String>>,
}

impl Board {
    pub(crate) fn show(&self, change: impl FnOnce(&mut WatchRunResponse)) {
        self.0.send_modify(|notices| change(&mut notices.view));
    }

    pub(crate) fn watch(&self) -> Responses<WatchRunResponse> {
        let mut seen = 0;
        Box::pin(WatchStream::new(self.0.subscribe()).map(move |Notices { mut view, .. }| {
            view.cases.drain(..seen);
            seen += view.cases.len();
            Ok(view)
        }))
    }

    /// Waits for an operator's observation or refusal. The prompt closes when this is dropped.
    pub(crate) async fn ask(
        &self,
        instruction: String,
        choices: &[&str],
    ) -> Result<String, String> {
        let mut open = OpenPrompt { board: self, number: 0 };
        self.0.send_modify(|notices| {
            notices.prompts += 1;
            open.number = notices.prompts;
            let choices = choices.iter().map(|&choice| choice.into()).collect();
            notices.view.prompt = Some(Prompt { number: open.number, instruction, choices });
            notices.answer = None;
        });
        let mut notices = self.0.subscribe();
        let answered = notices.wait_for(|notices| notices.answer.is_some()).await;
        answered.ok().and_then(|notices| notices.answer.clone()).unwrap_or(Err("no answer".into()))
    }

    pub(crate) fn answer(&self, request: AnswerPromptRequest) -> Result<(), Status> {
        let mut taken = Ok(());
        self.0.send_if_modified(|notices| {
            taken = notices.take(request);
            taken.is_ok()
        });
        taken
    }
}

impl Notices {
    fn take(&mut self, request: AnswerPromptRequest) -> Result<(), Status> {
        let AnswerPromptRequest { prompt: number, observation, refusal, .. } = request;
        let prompt = self.view.prompt.as_ref().filter(|prompt| prompt.number == number);
        let prompt = prompt
            .ok_or_else(|| Status::failed_precondition(format!("prompt {number} is not open")))?;
        if refusal.is_empty() {
            chosen(&prompt.choices, &observation).map_err(Status::invalid_argument)?;
        }
        self.answer = Some(if refusal.is_empty() { Ok(observation) } else { Err(refusal) });
        self.view.prompt = None;
        Ok(())
    }
}

struct OpenPrompt<'a> {
    board: &'a Board,
    number: u32,
}

impl Drop for OpenPrompt<'_> {
    fn drop(&mut self) {
        self.board.0.send_if_modified(|notices| {
            notices.view.prompt.take_if(|prompt| prompt.number == self.number).is_some()
        });
    }
}
