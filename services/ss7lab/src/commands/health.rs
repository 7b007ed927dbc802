//! `health`: the standard health check, for a supervisor that cannot make it with a token or TLS.

use serde_json::json;
use ss7lab_lab::Service;
use ss7lab_proto::results::v1::Verdict;
use tonic::Status;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::exit::Outcome;
use crate::options::{Options, answer};
use crate::show;

pub(crate) async fn run(options: &Options) -> Outcome {
    let mut client = HealthClient::new(options.channel(Service::Omap));
    if answer(client.check(HealthCheckRequest::default())).await?.status() != ServingStatus::Serving
    {
        return Err(Status::unavailable(format!("{} is not serving", options.api())));
    }
    show::report(options, || json!({ "serving": true }), || "serving".into())?;
    Ok(Verdict::Pass)
}
