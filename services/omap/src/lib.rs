//! The omap service: the control function, which starts, stops, watches and judges tests. Internal
//! to ss7lab.

mod api;
mod mt;
mod runs;

use ss7lab_proto::omap::v1::omap_service_server::OmapServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub async fn start(context: Context) -> Result<Routes, Status> {
    let runs = runs::Runs::new(&context);
    let testers =
        context.points().map(|point| (point.name.clone(), mt::Tester::start(&runs, point)));
    let testers = testers.collect();
    Ok(Routes::new(OmapServiceServer::new(api::Api { runs, testers })))
}
