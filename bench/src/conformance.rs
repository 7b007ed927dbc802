//! A whole suite against our own stack in virtual time, as a user runs it.

use std::path::Path;

use serde_json::Value;

use crate::Result;
use crate::report::Measurement;
use crate::servers::Servers;

/// Each suite, with the number of its cases.
pub(crate) const SUITES: [(&str, u64); 3] = [("q781", 96), ("q782", 121), ("q783", 79)];

pub(crate) fn measure(
    servers: &mut Servers,
    binary: &Path,
    (suite, cases): (&str, u64),
) -> Result<Measurement> {
    servers.start(servers.ss7lab(binary, 0).args(["conformance", "run", suite, "--json"]))?;
    let measurement = Measurement::to_the_end(servers, cases)?;
    match serde_json::from_str::<Value>(&servers.log()) {
        Ok(run) if run["passed"] == cases => Ok(measurement),
        _ => Err("not every case passed".into()),
    }
}
