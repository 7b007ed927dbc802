//! The link service: it owns the sockets and runs the protocols below MTP level 3. Internal to
//! ss7lab.
//!
//! Each link set has one task, its driver. A driver meets level 3 and the operator through a
//! [`port::Port`], and the wire through a [`connection::Connection`] for each link. Neither of
//! these knows a protocol.

mod api;
mod connection;
mod journal;
mod m3ua;
mod point;
mod port;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use ss7lab_lab::{Point, Protocol};
use ss7lab_proto::link::v1::link_service_server::LinkServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

use crate::api::Api;
use crate::connection::{Connection, Listeners};
use crate::point::HostedPoint;
use crate::port::Port;

/// Fails, with nothing started, if an address cannot be had.
pub async fn start(context: Context) -> Result<Routes, Status> {
    ss7lab_transport::allow_many_sockets();
    let mut listeners = Listeners::default();
    let mut connections = Vec::new();
    for point in context.points() {
        for (_, link) in point.links() {
            connections.push(listeners.connection(point, link).await?);
        }
    }

    let mut connections = connections.into_iter();
    let mut points = Vec::new();
    for point in context.points() {
        let (hosted, ports) = HostedPoint::new(point);
        start_drivers(&context, point, ports, &mut connections);
        points.push(Arc::new(hosted));
    }
    listeners.spawn(&context);

    let (stop, stopped) = (context.clone(), points.clone());
    context.spawn_graceful(async move {
        stop.stopping().await;
        for point in stopped {
            point.stop().await;
        }
    });
    Ok(Routes::new(LinkServiceServer::new(Api { context, points })))
}

/// There is a port for each of the point's link sets, and a connection for each link.
fn start_drivers(
    context: &Context,
    point: &Point,
    ports: Vec<Port>,
    connections: &mut impl Iterator<Item = Connection>,
) {
    for ((set, port), spare) in point.linksets.iter().zip(ports).zip(m3ua::spare_contexts(point)) {
        let connections = connections.take(set.links.len()).collect();
        match &set.links[0].protocol {
            Protocol::M3ua(first) => {
                let machine = m3ua::machine(point, set, first, spare);
                context.spawn_graceful(m3ua::Driver::new(machine, port, connections).run());
            }
        }
    }
}
