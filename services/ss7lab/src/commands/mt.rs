use clap::{Args, Subcommand, ValueEnum, value_parser};
use ss7lab_lab::Service;
use ss7lab_proto::omap::v1::omap_service_client::OmapServiceClient;
use ss7lab_proto::omap::v1::start_mt_test_request::Destination;
use ss7lab_proto::omap::v1::{StartMtTestRequest, StopRunRequest};
use ss7lab_proto::tester::v1::{CongestionResponse, Parameters};
use ss7lab_runtime::Channel;

use super::runs::{follow, join};
use crate::exit::Outcome;
use crate::options::{Options, answer};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a test to its verdict. Ctrl-C ends it by the protocol
    Run(Test),
    /// Follow a test that is in progress
    Watch {
        /// The run's ID, or enough of its start or its end
        id: String,
    },
    /// End a test that is in progress, and show its verdict
    Stop {
        /// The run's ID, or enough of its start or its end
        id: String,
    },
}

#[derive(Args)]
pub(crate) struct Test {
    /// The generating point's name in the lab file
    #[arg(long, value_name = "POINT")]
    from: String,
    /// The point code of the turnaround: decimal, hex, or in parts such as 2-100-7
    #[arg(long, value_name = "PC")]
    to: String,
    /// Messages a second
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    rate: u32,
    /// Octets in the signalling information field, label included: 11 to 272 for ITU
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(11..=272))]
    length: u32,
    /// How long to generate traffic (T2)
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u32).range(1..))]
    duration: u32,
    /// The signalling link selection of every message
    #[arg(long, value_name = "N", default_value_t = 0)]
    sls: u32,
    /// Continuing needs the other point's consent
    #[arg(long, value_enum, default_value_t = OnCongestion::Terminate)]
    on_congestion: OnCongestion,
    /// Wait while this many messages are on their way, to find what a route can carry
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    window: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum OnCongestion {
    Terminate,
    Continue,
}

impl From<Test> for StartMtTestRequest {
    fn from(test: Test) -> Self {
        let response = match test.on_congestion {
            OnCongestion::Terminate => CongestionResponse::Terminate,
            OnCongestion::Continue => CongestionResponse::Continue,
        };
        let parameters = Parameters {
            rate: test.rate,
            length: test.length,
            duration_seconds: test.duration,
            sls: test.sls,
            congestion_response: response.into(),
            window: test.window.unwrap_or(0),
        };
        let destination = Some(Destination::DpcText(test.to));
        Self { point: test.from, destination, parameters: Some(parameters) }
    }
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let channel = options.channel(Service::Omap);
        let mut omap = OmapServiceClient::new(channel.clone());
        let id = match self {
            Self::Run(test) => return run_test(channel, test.into(), options).await,
            Self::Watch { id } => id,
            Self::Stop { id } => {
                answer(omap.stop_run(StopRunRequest { id: id.clone() })).await.map(|_| id)?
            }
        };
        join(channel, id, options).await
    }
}

pub(super) async fn run_test(
    channel: Channel,
    request: StartMtTestRequest,
    options: &Options,
) -> Outcome {
    let mut omap = OmapServiceClient::new(channel.clone());
    follow(channel, async { Ok(answer(omap.start_mt_test(request)).await?.run) }, options).await
}
