//! The network service: MTP level 3 of each point. Internal to ss7lab.
//!
//! One task drives each [`point`]. It alone reads the point's link stream and its users' streams,
//! and after each input it sends on all that came of it.

mod api;
mod config;
mod events;
mod level2;
mod links;
mod notice;
mod orders;
mod point;
mod status;
mod users;

use ss7lab_proto::network::v1::network_service_server::NetworkServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub async fn start(context: Context) -> Result<Routes, Status> {
    let events = events::Events::new();
    let start = |point| point::start(&context, point, events.clone());
    let points = context.points().map(|point| (point.name.clone(), start(point))).collect();
    Ok(Routes::new(NetworkServiceServer::new(api::Api { context, points, events })))
}
