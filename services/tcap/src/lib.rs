//! The tcap service: the SCCP and TCAP of each point, as a user part. Internal to ss7lab.

mod api;
pub mod encoded;
mod indications;
mod meter;
mod point;
mod requests;
mod server;
mod status;
mod users;

use std::sync::Arc;

use ss7lab_proto::tcap::v1::meter_service_server::MeterServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub async fn start(context: Context) -> Result<Routes, Status> {
    let points = context.points().map(|point| (point.name.clone(), point::start(&context, point)));
    let points = points.collect();
    let api = Arc::new(api::Api { context, points });
    let meters = MeterServiceServer::from_arc(api.clone());
    Ok(Routes::new(server::Server(api)).add_service(meters))
}
