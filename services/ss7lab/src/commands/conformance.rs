mod operator;

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, Subcommand};
use ss7lab_lab::{Lab, Service};
use ss7lab_proto::conformance::v1::conformance_service_client::ConformanceServiceClient;
use ss7lab_proto::conformance::v1::{Selection, StartRunRequest, StopRunRequest, WatchRunRequest};
use ss7lab_proto::results::v1::{RunState, Verdict};
use ss7lab_runtime::{Channel, Mesh};
use tonic::Status;

use self::operator::Operator;
use crate::exit::Outcome;
use crate::host::Host;
use crate::options::Options;
use crate::show::conformance::Progress;
use crate::show::{self, run::Stored};
use crate::signals::StopSignals;

type Client = ConformanceServiceClient<Channel>;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run cases and store them. It needs no running lab. Ctrl-C stores those that have ended
    Run {
        #[command(flatten)]
        cases: Cases,
        /// The profile of the equipment to test [default: our own stack, in virtual time]
        #[arg(long, value_name = "PROFILE")]
        iut: Option<PathBuf>,
    },
    /// List the cases that a run would have
    List(Cases),
}

#[derive(Args)]
pub(crate) struct Cases {
    /// q781, q782 or q783
    suite: String,
    /// Cases and groups, such as 1.3 and 8 [default: all]
    #[arg(value_name = "CASE")]
    cases: Vec<String>,
    /// Only the compatibility tests of Q.780
    #[arg(long)]
    compatibility: bool,
}

impl From<Cases> for Selection {
    fn from(Cases { suite, cases, compatibility }: Cases) -> Self {
        Self { suite, cases, compatibility }
    }
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Run { cases, iut } => run(cases.into(), iut, options).await,
            Self::List(cases) => {
                let sheets = ss7lab_conformance::list_cases(&cases.into())?;
                let json = || sheets.iter().map(show::conformance::sheet_json).collect();
                show::report(options, json, || show::conformance::sheets(&sheets))?;
                Ok(Verdict::Pass)
            }
        }
    }
}

async fn run(selection: Selection, iut: Option<PathBuf>, options: &Options) -> Outcome {
    let profile = iut.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
    let profiles = iut.map(|path| (profile.clone(), path)).into_iter().collect();
    let lab = Arc::new(Lab { profiles, ..Lab::default() });
    let mut signals = StopSignals::listen()?;
    let services = [Service::Results, Service::Conformance];
    let host = Host::start(&services, lab, &[], Mesh::local(), options).await?;
    let client = Client::new(host.mesh.channel(Service::Conformance, None));
    let request = StartRunRequest { selection: Some(selection), profile };
    let outcome = conduct(client, request, &mut signals, options).await;
    host.stop().await;
    outcome
}

async fn conduct(
    mut client: Client,
    request: StartRunRequest,
    signals: &mut StopSignals,
    options: &Options,
) -> Outcome {
    let is_live = !request.profile.is_empty();
    let run = tokio::select! {
        started = client.start_run(request) => started?.into_inner().run.unwrap_or_default(),
        () = signals.next() => return Err(Status::cancelled("stopped before the first case")),
    };
    let mut seen = Stored { run, ..Stored::default() };
    let watched = watch(client, &mut seen, &Progress::start(is_live), signals).await;
    show::report(options, || seen.outline(), || seen.text())?;
    watched.map(|()| seen.run.verdict())
}

/// Keeps `seen` up to date until the run ends, and answers for the user meanwhile.
async fn watch(
    mut client: Client,
    seen: &mut Stored,
    progress: &Progress,
    signals: &mut StopSignals,
) -> Result<(), Status> {
    let id = seen.run.id.clone();
    let mut updates = client.watch_run(WatchRunRequest { id: id.clone() }).await?.into_inner();
    let mut operator = Operator::new(client.clone(), id.clone());
    while seen.run.state() == RunState::Running {
        let update = tokio::select! {
            update = updates.message() => update?,
            line = operator.typed() => {
                operator.answer(line).await;
                continue;
            }
            () = signals.next() => {
                // If the run has just ended by itself, watching it shows that.
                let _ = client.stop_run(StopRunRequest { id: id.clone() }).await;
                continue;
            }
        };
        let update = update.ok_or_else(|| Status::internal("the run broke off"))?;
        progress.show(&update);
        operator.put(update.prompt);
        seen.run = update.run.unwrap_or_default();
        seen.cases.extend(update.cases);
        if !update.storage_error.is_empty() {
            return Err(Status::unavailable(format!(
                "the result is not stored: {}",
                update.storage_error
            )));
        }
    }
    Ok(())
}
