//! The network service: MTP level 3 of each point. Internal to ss7lab.
//!
//! One task drives each [`point`]. It alone reads the point's link stream and its users' streams,
//! and after each input it sends on all that came of it.

mod api;
mod config;
mod events;
mod level2;
mod links;
mod meter;
mod notice;
mod orders;
mod point;
mod ports;
mod route_table;
mod status;
mod transfers;
mod users;

use std::sync::Arc;

use ss7lab_proto::network::v1::meter_service_server::MeterServiceServer;
use ss7lab_proto::network::v1::network_service_server::NetworkServiceServer;
use ss7lab_proto::network::v1::route_table_service_server::RouteTableServiceServer;
use ss7lab_proto::network::v1::test_port_service_server::TestPortServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub async fn start(context: Context) -> Result<Routes, Status> {
    let mut listeners = Vec::new();
    for point in context.points() {
        listeners.push(ports::Listener::bind(point).await?);
    }
    let events = events::Events::new();
    let start = |point| point::start(&context, point, events.clone());
    let points: Vec<_> = context.points().map(|point| (point.name.clone(), start(point))).collect();
    for (listener, (name, point)) in listeners.into_iter().zip(&points) {
        if let Some(listener) = listener {
            let context = context.at(name);
            context.spawn(listener.run(context.clone(), point.clone()));
        }
    }
    let api = Arc::new(api::Api { context, points, events });
    let meters = MeterServiceServer::from_arc(api.clone());
    let tables = RouteTableServiceServer::from_arc(api.clone());
    let ports = TestPortServiceServer::from_arc(api.clone());
    let routes = Routes::new(NetworkServiceServer::from_arc(api));
    Ok(routes.add_service(tables).add_service(meters).add_service(ports))
}
