use clap::{Args, Subcommand, ValueEnum, value_parser};
use ss7lab_lab::Service;
use ss7lab_proto::omap::v1::omap_service_client::OmapServiceClient;
use ss7lab_proto::omap::v1::start_mt_test_request::Destination;
use ss7lab_proto::omap::v1::{
    StartMtTestRequest, StopRunRequest, WatchRunRequest, WatchRunResponse,
};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Run, RunState};
use ss7lab_proto::tester::v1::{CongestionResponse, Parameters};
use ss7lab_runtime::Channel;
use tonic::Status;

use crate::exit::{Outcome, explain};
use crate::options::{Options, answer};
use crate::show::{self, mt::Progress};
use crate::signals::StopSignals;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a test to its verdict. Ctrl-C ends it by the protocol
    Run(Test),
    /// Follow a test that is in progress
    Watch { id: String },
    /// End a test that is in progress, and show its verdict
    Stop { id: String },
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
    #[arg(long, value_name = "N", value_parser = length)]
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

/// The widest range of any variant. The point may need more than the least.
fn length(text: &str) -> Result<u32, &'static str> {
    let length = text.parse().ok().filter(|length| (11..=272).contains(length));
    length.ok_or("the length is from 11 to 272 octets, label included")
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
        let mut run = None;
        let watched = watch(&mut omap, id, &mut run).await;
        report(run, watched, options)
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

/// Starts a run of any kind, and reports it when it has ended. Ctrl-C stops it.
pub(super) async fn follow(
    channel: Channel,
    start: impl Future<Output = Result<Option<Run>, Status>>,
    options: &Options,
) -> Outcome {
    let mut omap = OmapServiceClient::new(channel);
    let mut signals = StopSignals::listen()?;
    let mut run = start.await?;
    let id = run.as_ref().map(|run| run.id.clone()).unwrap_or_default();

    let (mut stopper, stop) = (omap.clone(), StopRunRequest { id: id.clone() });
    let interrupted_twice = async {
        signals.next().await;
        // If the test has just ended by itself, watching it shows that.
        tokio::spawn(async move { stopper.stop_run(stop).await });
        signals.next().await;
    };
    let watched = tokio::select! {
        watched = watch(&mut omap, id, &mut run) => watched,
        () = interrupted_twice => Err(Status::cancelled("gave up waiting for the test to end")),
    };
    report(run, watched, options)
}

/// Keeps `latest` up to date until the run ends.
pub(super) async fn watch(
    omap: &mut OmapServiceClient<Channel>,
    id: String,
    latest: &mut Option<Run>,
) -> Result<(), Status> {
    let mut updates = answer(omap.watch_run(WatchRunRequest { id })).await?;
    let mut progress = None;
    while let Some(WatchRunResponse { run, storage_error }) = updates.message().await? {
        let run = latest.insert(run.unwrap_or_default());
        if !storage_error.is_empty() {
            return Err(Status::unavailable(format!(
                "the result is not stored yet: {storage_error}"
            )));
        }
        if run.state() != RunState::Running {
            return Ok(());
        }
        if let Some(Detail::Mt(_)) = run.detail {
            progress.get_or_insert_with(Progress::start).show(run);
        }
    }
    Err(Status::unavailable(
        "the run is in progress in another omap service, or this one has stopped",
    ))
}

/// What is known of a run is shown even if the lab was lost before its end.
fn report(run: Option<Run>, watched: Result<(), Status>, options: &Options) -> Outcome {
    let Some(mut run) = run else { return watched.map(|()| Default::default()) };
    if let (Err(status), RunState::Running) = (&watched, run.state()) {
        run.reasons.push(format!("the end of the test was not seen: {}", explain(status)));
    }
    show::report(options, || show::run::json(&run), || show::run::text(&run))?;
    watched.map(|()| run.verdict())
}
