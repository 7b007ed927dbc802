//! The tester service: the MTP tester of each point, as a user part. Internal to ss7lab.

mod api;
mod controllers;
mod convert;
mod point;
mod pulse;

use ss7lab_proto::tester::v1::tester_service_server::TesterServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub async fn start(context: Context) -> Result<Routes, Status> {
    let points = context.points().map(|point| (point.name.clone(), point::start(&context, point)));
    let points = points.collect();
    Ok(Routes::new(TesterServiceServer::new(api::Api { context, points })))
}
