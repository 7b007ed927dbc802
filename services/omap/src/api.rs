use std::collections::HashMap;
use std::sync::Arc;

use ss7lab_proto::omap::v1::omap_service_server::OmapService;
use ss7lab_proto::omap::v1::*;
use ss7lab_runtime::Responses;
use tonic::{Request, Response, Status};

use crate::management::Management;
use crate::mt;
use crate::runs::Runs;

pub(crate) struct Api {
    pub(crate) runs: Runs,
    pub(crate) testers: HashMap<String, mt::Tester>,
    pub(crate) management: Arc<Management>,
}

#[tonic::async_trait]
impl OmapService for Api {
    async fn start_mt_test(
        &self,
        request: Request<StartMtTestRequest>,
    ) -> Result<Response<StartMtTestResponse>, Status> {
        let request = request.into_inner();
        let tester = self.testers.get(&request.point);
        let tester = tester.ok_or_else(|| self.runs.context.unknown_point(&request.point))?;
        let site = self.management.site(&request.point)?;
        let run = mt::generate(tester, site, request).await?;
        Ok(Response::new(StartMtTestResponse { run: Some(run) }))
    }

    type WatchRunStream = Responses<WatchRunResponse>;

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
        self.runs.stop(&request.get_ref().id).await?;
        Ok(Response::new(StopRunResponse {}))
    }
}
