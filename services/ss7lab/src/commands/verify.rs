//! `mrvt`, `srvt` and `cvt`.

use clap::{Args, value_parser};
use futures_util::{StreamExt, TryStreamExt, stream};
use serde_json::{Value, json};
use ss7lab_lab::{Omap, Service};
use ss7lab_proto::omap::v1::routing_service_client::RoutingServiceClient;
use ss7lab_proto::omap::v1::verification_service_client::VerificationServiceClient;
use ss7lab_proto::omap::v1::{
    GetRoutesRequest, PointRoutes, StartCvtRequest, StartMrvtRequest, StartSrvtRequest,
};
use ss7lab_proto::results::v1::{Run, Verdict};
use ss7lab_runtime::{Channel, MAX_ANSWER, counted};
use tonic::Status;

use super::runs::{ended, follow, overall};
use crate::exit::{Outcome, wrong_input};
use crate::options::{Options, answer};
use crate::show;

/// Tests in progress at once.
const WINDOW: usize = 64;

#[derive(Args)]
struct Depth {
    /// Show the routes that are sound, as well as the faults
    #[arg(long)]
    trace: bool,
    /// The most STPs, or translations, on a route [default: the lab file's]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=Omap::MAX_THRESHOLD.into()))]
    threshold: Option<u32>,
}

#[derive(Args)]
pub(crate) struct Mrvt {
    /// The initiating point's name in the lab file
    #[arg(long, value_name = "POINT", required_unless_present = "all")]
    from: Option<String>,
    /// The destination: decimal, hex, or in parts such as 2-100-7
    #[arg(long, value_name = "PC", required_unless_present = "all")]
    to: Option<String>,
    /// Test every relation in the lab, or every one that has this --from or --to
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    depth: Depth,
}

#[derive(Args)]
pub(crate) struct Srvt {
    /// The initiating point's name in the lab file
    #[arg(long, value_name = "POINT")]
    from: String,
    /// The global title
    #[arg(long, value_name = "DIGITS")]
    title: String,
    /// The title's translation type
    #[arg(long, value_name = "N", default_value_t = 0)]
    translation_type: u32,
    /// The title's numbering plan [default: 1, or none in an ANSI network]
    #[arg(long, value_name = "N")]
    numbering_plan: Option<u32>,
    /// The title's nature of address [default: 4, or none in an ANSI network]
    #[arg(long, value_name = "N")]
    nature: Option<u32>,
    /// The called subsystem, if no translation gives one
    #[arg(long, value_name = "N")]
    ssn: Option<u32>,
    /// A title of the initiator's, which each translation point must know
    #[arg(long, value_name = "DIGITS")]
    from_title: Option<String>,
    #[command(flatten)]
    depth: Depth,
}

#[derive(Args)]
pub(crate) struct Cvt {
    /// The near end's name in the lab file
    #[arg(long, value_name = "POINT")]
    from: String,
    /// The far end's point code
    #[arg(long, value_name = "PC")]
    to: String,
    /// The circuit identification code
    #[arg(long, value_name = "N")]
    cic: u32,
}

impl Mrvt {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let channel = options.channel(Service::Omap);
        let (point, destination) =
            (self.from.clone().unwrap_or_default(), self.to.clone().unwrap_or_default());
        if !self.all {
            return follow(channel.clone(), self.start(channel, point, destination), options).await;
        }
        let mut routing =
            RoutingServiceClient::new(channel.clone()).max_decoding_message_size(MAX_ANSWER);
        let points =
            answer(routing.get_routes(GetRoutesRequest { point, destination })).await?.points;
        let relations = points.iter().filter(|point| point.has_omap).flat_map(
            |PointRoutes { point, relations, .. }| relations.iter().map(move |it| (point, it.dpc)),
        );
        let tests = stream::iter(relations.enumerate()).map(async |(place, (point, dpc))| {
            let run = self.start(channel.clone(), point.clone(), dpc.to_string()).await?;
            Ok::<_, Status>((place, ended(channel.clone(), run.unwrap_or_default().id).await?))
        });
        let mut runs: Vec<_> = tests.buffer_unordered(WINDOW).try_collect().await?;
        runs.sort_by_key(|&(place, _)| place);
        report_all(runs.into_iter().map(|(_, run)| run).collect(), options)
    }

    async fn start(
        &self,
        channel: Channel,
        point: String,
        destination: String,
    ) -> Result<Option<Run>, Status> {
        let (trace, threshold) = (self.depth.trace, self.depth.threshold.unwrap_or(0));
        let request = StartMrvtRequest { point, destination, trace, threshold };
        Ok(answer(VerificationServiceClient::new(channel).start_mrvt(request)).await?.run)
    }
}

impl Srvt {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let request = StartSrvtRequest {
            point: self.from,
            digits: self.title,
            translation_type: self.translation_type,
            numbering_plan: self.numbering_plan,
            nature: self.nature,
            ssn: self.ssn,
            near_end_digits: self.from_title.unwrap_or_default(),
            trace: self.depth.trace,
            threshold: self.depth.threshold.unwrap_or(0),
        };
        let channel = options.channel(Service::Omap);
        let mut client = VerificationServiceClient::new(channel.clone());
        follow(channel, async { Ok(answer(client.start_srvt(request)).await?.run) }, options).await
    }
}

impl Cvt {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let request = StartCvtRequest { point: self.from, far_end: self.to, cic: self.cic };
        let channel = options.channel(Service::Omap);
        let mut client = VerificationServiceClient::new(channel.clone());
        follow(channel, async { Ok(answer(client.start_cvt(request)).await?.run) }, options).await
    }
}

fn report_all(runs: Vec<Run>, options: &Options) -> Outcome {
    if runs.is_empty() {
        return Err(wrong_input("there is no such relation at a point that has OMAP"));
    }
    let verdict = overall(&runs);
    let json = || {
        let tests = Value::from_iter(runs.iter().map(show::run::json));
        json!({ "verdict": show::run::verdict(verdict), "tests": tests })
    };
    let text = || {
        let passed = runs.iter().filter(|run| run.verdict() == Verdict::Pass).count();
        let (list, all) = (show::verification::list(&runs), counted(runs.len() as u64, "relation"));
        format!(
            "{list}\n\n{}: {passed} of {all} passed",
            show::run::verdict(verdict).to_uppercase()
        )
    };
    show::report(options, json, text).map(|()| verdict)
}
