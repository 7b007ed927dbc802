//! `health`: the standard health check, for a supervisor that cannot make it with a token or TLS.

use clap::Args;
use serde_json::json;
use ss7lab_lab::Service;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::Needs;
use tonic::Status;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::serve::service_parser;
use crate::exit::Outcome;
use crate::options::{Options, answer};
use crate::show;

#[derive(Args)]
pub(crate) struct Health {
    /// It must also have joined these services at every point [default: all that it calls]
    #[arg(long, value_name = "SERVICE", num_args = 0.., value_parser = service_parser())]
    joined: Option<Vec<Service>>,
}

impl Health {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        check(options, String::new(), "is not serving").await?;
        let or_all = |named: Vec<_>| if named.is_empty() { Service::ALL.into() } else { named };
        for service in self.joined.map(or_all).unwrap_or_default() {
            let lack = format!("has not joined the {service} service");
            check(options, Needs::health_name(service), &lack).await?;
        }
        show::report(options, || json!({ "serving": true }), || "serving".into())?;
        Ok(Verdict::Pass)
    }
}

async fn check(options: &Options, service: String, lack: &str) -> Result<(), Status> {
    let mut client = HealthClient::new(options.channel(Service::Omap));
    match answer(client.check(HealthCheckRequest { service })).await?.status() {
        ServingStatus::Serving => Ok(()),
        _ => Err(Status::unavailable(format!("{} {lack}", options.api()))),
    }
}
