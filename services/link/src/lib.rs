//! The link service: it owns the sockets and runs the protocols below MTP level 3. Internal to
//! ss7lab.
//!
//! Each M3UA link set has one task, its driver, and so has each MTP2 or M2PA link. A driver meets
//! level 3 and the operator through a [`port::Port`], and an IP network through a
//! [`connection::Connection`] for each link. Neither of these knows a protocol.

mod api;
mod connection;
mod faults;
mod hosted;
mod journal;
mod level2;
mod m2pa;
mod m3ua;
mod meter;
mod mtp2;
mod point;
mod port;
mod tap;
#[cfg(test)]
mod tests;
mod transit;

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ss7lab_lab::{Link, Linkset, M3ua, Point, Protocol};
use ss7lab_proto::link::v1::link_service_server::LinkServiceServer;
use ss7lab_proto::link::v1::meter_service_server::MeterServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

use crate::api::Api;
use crate::connection::Listeners;
use crate::journal::Journal;
use crate::m2pa::M2pa;
use crate::meter::LinkMeter;
use crate::mtp2::{Carrier, Line, Mtp2};
use crate::point::HostedPoint;

type Task = Pin<Box<dyn Future<Output = ()> + Send>>;

/// Fails, with nothing started, if an address cannot be had.
pub async fn start(context: Context) -> Result<Routes, Status> {
    ss7lab_transport::allow_many_sockets();
    let mut listeners = Listeners::new(&context);
    let (mut points, mut drivers) = (Vec::new(), Vec::new());
    for point in context.points() {
        let mut builder =
            Builder { point, hosted: HostedPoint::new(point), listeners: &mut listeners };
        for (set, spare) in point.linksets.iter().zip(m3ua::spare_contexts(point)) {
            for (position, link) in set.links.iter().enumerate() {
                let driver = match &link.protocol {
                    Protocol::Mtp2(config) => builder.mtp2(link, config).await?,
                    Protocol::M2pa(config) => builder.m2pa(link, config).await?,
                    Protocol::M3ua(first) if position == 0 => {
                        builder.m3ua(set, first, spare).await?
                    }
                    Protocol::M3ua(_) => continue,
                };
                drivers.push((place(&context, point, link), driver));
            }
        }
        points.push(Arc::new(builder.hosted));
    }
    drivers.into_iter().for_each(|(place, driver)| place.spawn_graceful(driver));
    listeners.spawn();

    let (stop, stopped) = (context.clone(), points.clone());
    context.spawn_graceful(async move {
        stop.stopping().await;
        for point in stopped {
            point.stop().await;
        }
        ss7lab_transport::linger().await;
    });
    let api = Arc::new(Api { context, points });
    let meters = MeterServiceServer::from_arc(api.clone());
    Ok(Routes::new(LinkServiceServer::from_arc(api)).add_service(meters))
}

/// Where a link's tasks run. Level 2 must keep to its timers however busy its point is.
fn place(context: &Context, point: &Point, link: &Link) -> Context {
    match link.protocol {
        Protocol::M3ua(_) => context.at(&point.name),
        Protocol::Mtp2(_) | Protocol::M2pa(_) => context.clone(),
    }
}

/// Makes the drivers of one point, in the order of its links.
struct Builder<'a> {
    point: &'a Point,
    hosted: HostedPoint,
    listeners: &'a mut Listeners,
}

impl Builder<'_> {
    async fn mtp2(&mut self, link: &Link, config: &ss7lab_lab::Mtp2) -> Result<Task, Status> {
        let port = self.hosted.add(std::slice::from_ref(link));
        let carrier = Carrier::open(self.listeners, (self.point, link), config).await?;
        let (mtp2, door) = Mtp2::new(&config.level2, Line::new(carrier, config, port.tap(0)));
        self.hosted.add_door(door);
        let meter = LinkMeter::new(&self.hosted.meter, &link.name);
        Ok(Box::pin(level2::Driver::new(mtp2, port, meter).run()))
    }

    async fn m2pa(&mut self, link: &Link, config: &ss7lab_lab::M2pa) -> Result<Task, Status> {
        let port = self.hosted.add(std::slice::from_ref(link));
        let connection = self.listeners.connection(self.point, link, port.tap(0)).await?;
        let journal = Journal::new(format!("link {} of {}", link.name, self.point.name));
        let m2pa = M2pa::new(&config.level2, connection, journal);
        let meter = LinkMeter::new(&self.hosted.meter, &link.name);
        Ok(Box::pin(level2::Driver::new(m2pa, port, meter).run()))
    }

    async fn m3ua(&mut self, set: &Linkset, first: &M3ua, spare: u32) -> Result<Task, Status> {
        let (port, mut connections) = (self.hosted.add(&set.links), Vec::new());
        for (position, link) in set.links.iter().enumerate() {
            connections
                .push(self.listeners.connection(self.point, link, port.tap(position)).await?);
        }
        let machine = m3ua::machine(self.point, set, first, spare);
        Ok(Box::pin(m3ua::Driver::new(machine, port, connections).run()))
    }
}

fn stopping() -> Status {
    Status::unavailable("the link service is stopping")
}

/// What these locks guard is whole after any panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
