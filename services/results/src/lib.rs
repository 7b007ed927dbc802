//! The results service: the only writer to the database, and its queries. Internal to ss7lab.
//!
//! Each Record stream hands its requests to the one [`writer`], which commits all that are waiting
//! in one transaction. While it has runs in progress it holds a [`lease`], which the operating
//! system or the database server takes away when it dies. Anyone can then see that they were
//! interrupted. What only one kind of run has is kept apart, as in [`mt`].

mod api;
mod conformance;
mod database;
mod error;
mod events;
mod json;
mod lease;
mod measurements;
mod mt;
mod opening;
mod pages;
mod pool;
mod record;
mod routing;
mod runs;
mod sql;
#[cfg(test)]
mod tests;
mod url;
mod verification;
mod writer;

use ss7lab_proto::results::v1::measurement_store_service_server::MeasurementStoreServiceServer;
use ss7lab_proto::results::v1::results_service_server::ResultsServiceServer;
use ss7lab_proto::results::v1::routing_store_service_server::RoutingStoreServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub use crate::url::{DatabaseUrl, DatabaseUrlError};

/// Opens the database, and creates or migrates it if need be. Other processes may be using it.
pub async fn start(context: Context, url: &DatabaseUrl) -> Result<Routes, Status> {
    let database = database::Database::open(url).await?;
    database.read(async |_| Ok(())).await?;
    context.spawn(database.clone().keep_swept());
    let writer = writer::Writer::start(&context, database.clone());
    let measurements = MeasurementStoreServiceServer::new(measurements::Api(database.clone()));
    let routing = RoutingStoreServiceServer::new(routing::Api(database.clone()));
    let runs = ResultsServiceServer::new(api::Api { context: context.clone(), database, writer });
    Ok(pages::add(Routes::new(runs).add_service(routing).add_service(measurements), context))
}
