use std::path::PathBuf;
use std::sync::Arc;

use clap::Subcommand;
use serde_json::Value;
use ss7lab_lab::Service;
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::{
    Case, Evidence, GetEvidenceRequest, GetRunRequest, GetRunResponse, ListRunsRequest,
    ListSamplesRequest, Run, TraceEntry, Verdict,
};
use ss7lab_runtime::{Channel, Mesh};
use tonic::Status;

use crate::exit::{Outcome, wrong_input};
use crate::host::Host;
use crate::options::{Options, answer};
use crate::show;

type Client = ResultsServiceClient<Channel>;

/// The most that the service gives at once.
const PAGE: usize = 1000;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List runs, newest first
    List {
        /// Only runs of this kind, such as mt
        #[arg(long)]
        kind: Option<String>,
        /// The most to list
        #[arg(long, value_name = "N", default_value_t = 100)]
        limit: usize,
    },
    /// Show one run in full
    Show {
        /// The run's ID, or enough of its start or its end
        id: String,
        /// Show this case of a conformance run, with its ladder diagram
        case: Option<String>,
    },
    /// Save the capture of one case of a conformance run, as pcapng
    Capture {
        /// The run's ID, or enough of its start or its end
        id: String,
        /// The case's number, such as 1.3
        case: String,
        /// The file to write
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
    },
}

impl Command {
    /// Reads the database that is named, or else asks the lab. With neither named and no lab at
    /// the usual address, it reads the usual database.
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let database = options.database()?;
        if options.db.is_none() && (options.api.is_some() || is_listening(options).await) {
            return self.read(Client::new(options.channel(Service::Results)), options).await;
        } else if options.db.is_some() && database.lacks_its_folder() {
            return Err(Status::unavailable(format!("there is no database at {database}")));
        }
        let host =
            Host::start(&[Service::Results], Arc::default(), &[], Mesh::local(), options).await?;
        let outcome =
            self.read(Client::new(host.mesh.channel(Service::Results, None)), options).await;
        host.stop().await;
        outcome
    }

    async fn read(&self, client: Client, options: &Options) -> Outcome {
        match self {
            Self::List { kind, limit } => {
                let runs = list(client, kind.clone().unwrap_or_default(), *limit).await?;
                let json = || runs.iter().map(show::run::json).collect::<Value>();
                show::report(options, json, || show::run::list(&runs))?;
            }
            Self::Show { id, case: None } => {
                let stored = load(client, id).await?;
                show::report(options, || stored.json(), || stored.text())?;
            }
            Self::Show { id, case: Some(number) } => {
                let trace = evidence(client.clone(), id, number).await?.trace;
                let mut cases = load(client, id).await?.cases;
                cases.retain(|case| case.number == *number);
                show_case(&cases, &trace, options)?;
            }
            Self::Capture { id, case, output } => {
                let capture = evidence(client, id, case).await?.capture;
                std::fs::write(output, capture).map_err(|error| {
                    wrong_input(format!("cannot write {}: {error}", output.display()))
                })?;
            }
        }
        Ok(Verdict::Pass)
    }
}

async fn is_listening(options: &Options) -> bool {
    let api = options.api();
    tokio::net::TcpStream::connect((api.host, api.port)).await.is_ok()
}

async fn list(mut client: Client, kind: String, limit: usize) -> Result<Vec<Run>, Status> {
    let mut runs: Vec<Run> = Vec::new();
    while runs.len() < limit {
        let wanted = PAGE.min(limit - runs.len());
        let before_id = runs.last().map(|run| run.id.clone()).unwrap_or_default();
        let request = ListRunsRequest {
            limit: wanted as u32,
            kind: kind.clone(),
            before_id,
            ..Default::default()
        };
        let page = answer(client.list_runs(request)).await?.runs;
        let is_last = page.len() < wanted;
        runs.extend(page);
        if is_last {
            break;
        }
    }
    Ok(runs)
}

async fn load(mut client: Client, id: &str) -> Result<show::run::Stored, Status> {
    let GetRunResponse { run, events, cases } =
        answer(client.get_run(GetRunRequest { id: id.into() })).await?;
    let run = run.unwrap_or_default();
    let mut pages = answer(client.list_samples(ListSamplesRequest { id: run.id.clone() })).await?;
    let mut samples = Vec::new();
    while let Some(page) = pages.message().await? {
        samples.extend(page.samples);
    }
    Ok(show::run::Stored { run, samples, events, cases })
}

async fn evidence(mut client: Client, id: &str, case: &str) -> Result<Evidence, Status> {
    let request = GetEvidenceRequest { id: id.into(), case: case.into() };
    Ok(answer(client.get_evidence(request)).await?.evidence.unwrap_or_default())
}

fn show_case(case: &[Case], trace: &[TraceEntry], options: &Options) -> Result<(), Status> {
    use show::conformance::{case_json, cases, ladder, trace_json};

    let json = || {
        let mut json = case.first().map(case_json).unwrap_or_default();
        json["trace"] = trace.iter().map(trace_json).collect();
        json
    };
    show::report(options, json, || format!("{}\n\n{}", ladder(trace), cases(case)))
}
