//! `results`: stored runs, from the lab or straight from a database.

mod compare;
mod list;
mod report;

use std::io::ErrorKind;
use std::sync::Arc;

use clap::Subcommand;
use ss7lab_lab::Service;
use ss7lab_proto::results::v1::{
    GetEvidenceRequest, GetRunRequest, GetRunResponse, ListSamplesRequest, Verdict,
};
use ss7lab_report::Client;
use ss7lab_runtime::{Channel, MAX_ANSWER, Mesh};
use tonic::Status;

use crate::exit::Outcome;
use crate::host::Host;
use crate::options::{Options, answer};
use crate::show::{self, run::Stored};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List runs, newest first
    List(list::List),
    /// Show one run in full
    Show {
        /// The run's ID, or enough of its start or its end
        id: String,
        /// Show this case of a conformance run, with its ladder diagram
        case: Option<String>,
    },
    /// Write a run as HTML, JUnit XML, CSV or pcapng
    Report(report::Write),
    /// Compare a run with another, or with a file of expected verdicts, and fail on a change
    Compare(compare::Compare),
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::List(list) => with_results(options, async |it| list.run(it, options).await).await,
            Self::Show { id, case: None } => {
                let stored = with_results(options, async |it| with_samples(it, &id).await).await?;
                show::report(options, || stored.json(), || stored.text()).map(|()| Verdict::Pass)
            }
            Self::Show { id, case: Some(number) } => {
                with_results(options, async |it| show_case(it, &id, &number, options).await).await
            }
            Self::Report(report) => report.run(options).await,
            Self::Compare(compare) => compare.run(options).await,
        }
    }
}

/// Reads the database that is named, or else asks the lab. With neither named and no lab at the
/// usual address, it reads the usual database.
async fn with_results<T>(
    options: &Options,
    read: impl AsyncFnOnce(&mut Client) -> Result<T, Status>,
) -> Result<T, Status> {
    let client = |channel: Channel| Client::new(channel).max_decoding_message_size(MAX_ANSWER);
    let database = options.database()?;
    let is_listening = async || matches!(options.knock().await, Ok(()) | Err(ErrorKind::TimedOut));
    if options.db.is_none() && (options.api.is_some() || is_listening().await) {
        return read(&mut client(options.channel(Service::Results))).await;
    } else if options.db.is_some() && database.lacks_its_folder() {
        return Err(Status::unavailable(format!("there is no database at {database}")));
    }
    let host =
        Host::start(&[Service::Results], Arc::default(), &[], Mesh::local(), options).await?;
    let outcome = read(&mut client(host.mesh.channel(Service::Results, None))).await;
    host.stop().await;
    outcome
}

async fn get_run(client: &mut Client, id: &str) -> Result<GetRunResponse, Status> {
    answer(client.get_run(GetRunRequest { id: id.into() })).await
}

async fn without_samples(client: &mut Client, id: &str) -> Result<Stored, Status> {
    let GetRunResponse { run, events, cases } = get_run(client, id).await?;
    Ok(Stored { run: run.unwrap_or_default(), samples: Vec::new(), events, cases })
}

async fn with_samples(client: &mut Client, id: &str) -> Result<Stored, Status> {
    let mut stored = without_samples(client, id).await?;
    let request = ListSamplesRequest { id: stored.run.id.clone() };
    let mut pages = answer(client.list_samples(request)).await?;
    while let Some(page) = pages.message().await? {
        stored.samples.extend(page.samples);
    }
    Ok(stored)
}

async fn show_case(client: &mut Client, id: &str, number: &str, options: &Options) -> Outcome {
    use show::conformance::{case_json, cases, ladder, trace_json};

    let request = GetEvidenceRequest { id: id.into(), case: number.into() };
    let trace = answer(client.get_evidence(request)).await?.evidence.unwrap_or_default().trace;
    let mut case = get_run(client, id).await?.cases;
    case.retain(|case| case.number == number);
    let json = || {
        let mut json = case.first().map(case_json).unwrap_or_default();
        json["trace"] = trace.iter().map(trace_json).collect();
        json
    };
    show::report(options, json, || format!("{}\n\n{}", ladder(&trace), cases(&case)))?;
    Ok(Verdict::Pass)
}
