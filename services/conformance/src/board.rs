//! What watchers see of a run, and where an operator answers.

use ss7lab_proto::conformance::v1::{AnswerPromptRequest, Prompt, WatchRunResponse};
use ss7lab_runtime::Responses;
use tokio::sync::watch;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::WatchStream;
use tonic::Status;

use crate::orders::chosen;

/// Watchers see it until it is dropped.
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
