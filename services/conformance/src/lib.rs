//! The conformance service: it runs the suites of Q.780, and stores each case with its evidence.
//! Internal to ss7lab.
//!
//! A run is of our own stack in virtual time, or of the equipment that a [`profile`] describes. The
//! bench then reaches the equipment through [`lines`] and [`orders`]. All that is particular to a
//! suite is in one file of [`suites`].

mod api;
mod board;
mod conduct;
mod evidence;
mod lines;
mod links;
mod orders;
mod profile;
mod relation;
mod runs;
mod suites;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use ss7lab_engine::BoxFuture;
use ss7lab_lab::document::{Document, Error};
use ss7lab_lab::{Lab, Service};
use ss7lab_proto::conformance::v1::conformance_service_server::ConformanceServiceServer;
use ss7lab_runtime::{Context, Mesh};
use tonic::Status;
use tonic::service::Routes;

pub use crate::suites::list_cases;

/// Services that host a profile's points for one run, in this process and apart from the lab's own.
pub struct Rig {
    pub mesh: Mesh,
    pub stop: BoxFuture<'static, ()>,
}

/// Only the binary sees other services, so it is the one to start them.
pub type StartRig = fn(&'static [Service], Arc<Lab>) -> BoxFuture<'static, Result<Rig, Status>>;

/// Refuses to start if a profile that the lab names is wrong.
pub async fn start(context: Context, start_rig: StartRig) -> Result<Routes, Status> {
    let profiles = profiles(&context.lab)?;
    let api = api::Api { runs: runs::Runs::new(context), profiles, start_rig };
    Ok(Routes::new(ConformanceServiceServer::new(api)))
}

pub fn check_profiles(lab: &Lab) -> Result<(), Status> {
    profiles(lab).map(drop)
}

/// It only parses: no command runs, and nothing is opened.
pub fn check_profile(document: &Document) -> Result<(), Error> {
    profile::Profile::read("", document, Path::new("")).map(drop)
}

fn profiles(lab: &Lab) -> Result<Vec<profile::Profile>, Status> {
    let loaded = lab.profiles.iter().map(|(name, path)| profile::Profile::load(name, path));
    loaded.collect::<Result<_, _>>().map_err(|error| Status::invalid_argument(error.to_string()))
}
