use ss7lab_proto::conformance::v1::conformance_service_server::ConformanceService;
use ss7lab_proto::conformance::v1::*;
use ss7lab_runtime::Responses;
use tonic::{Request, Response, Status};

use crate::conduct::{self, Plan};
use crate::profile::Profile;
use crate::runs::Runs;
use crate::{StartRig, list_cases, suites};

pub(crate) struct Api {
    pub(crate) runs: Runs,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) start_rig: StartRig,
}

impl Api {
    fn profile(&self, name: &str) -> Result<&Profile, Status> {
        self.profiles.iter().find(|profile| profile.name == name).ok_or_else(|| {
            let names: Vec<_> = self.profiles.iter().map(|known| known.name.as_str()).collect();
            let names = if names.is_empty() { "none".into() } else { names.join(", ") };
            Status::not_found(format!("there is no profile {name:?}: the lab file names {names}"))
        })
    }
}

#[tonic::async_trait]
impl ConformanceService for Api {
    type WatchRunStream = Responses<WatchRunResponse>;

    async fn list_cases(
        &self,
        request: Request<ListCasesRequest>,
    ) -> Result<Response<ListCasesResponse>, Status> {
        let cases = list_cases(&request.into_inner().selection.unwrap_or_default())?;
        Ok(Response::new(ListCasesResponse { cases }))
    }

    async fn start_run(
        &self,
        request: Request<StartRunRequest>,
    ) -> Result<Response<StartRunResponse>, Status> {
        let StartRunRequest { selection, profile } = request.into_inner();
        let selection = selection.unwrap_or_default();
        let (suite, sheets) = (suites::find(&selection.suite)?, list_cases(&selection)?);
        let booking = (!profile.is_empty()).then(|| self.profile(&profile)?.book(suite.name));
        let plan = Plan { suite, sheets, booking: booking.transpose()?, start_rig: self.start_rig };
        let run = conduct::start(&self.runs, plan).await?;
        Ok(Response::new(StartRunResponse { run: Some(run) }))
    }

    async fn watch_run(
        &self,
        request: Request<WatchRunRequest>,
    ) -> Result<Response<Self::WatchRunStream>, Status> {
        self.runs.watch(&request.get_ref().id).await.map(Response::new)
    }

    async fn stop_run(
        &self,
        request: Request<StopRunRequest>,
    ) -> Result<Response<StopRunResponse>, Status> {
        self.runs.in_progress(&request.get_ref().id).await?.stop.cancel();
        Ok(Response::new(StopRunResponse {}))
    }

    async fn answer_prompt(
        &self,
        request: Request<AnswerPromptRequest>,
    ) -> Result<Response<AnswerPromptResponse>, Status> {
        let request = request.into_inner();
        self.runs.in_progress(&request.id).await?.board.answer(request)?;
        Ok(Response::new(AnswerPromptResponse {}))
    }
}
