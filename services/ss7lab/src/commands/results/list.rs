//! `results list`.

use clap::Args;
use serde_json::Value;
use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::{ListRunsRequest, Run, RunState, Verdict};
use ss7lab_report::{Client, words};

use crate::exit::Outcome;
use crate::options::{Options, answer};
use crate::show;

/// The most that the service gives at once.
const PAGE: usize = 1000;

#[derive(Args)]
pub(crate) struct List {
    /// Only runs of this kind, such as mt
    #[arg(long)]
    kind: Option<String>,
    /// Only runs with this verdict: pass, fail or inconclusive
    #[arg(long, value_parser = words::parse_verdict)]
    verdict: Option<Verdict>,
    /// Only runs in this state: running, finished or interrupted
    #[arg(long, value_parser = words::parse_state)]
    state: Option<RunState>,
    /// Only runs that started then or later: a date in UTC, or a time such as 2030-01-31T09:30Z
    #[arg(long, value_name = "TIME", value_parser = words::parse_time)]
    since: Option<Timestamp>,
    /// Only runs that started before then
    #[arg(long, value_name = "TIME", value_parser = words::parse_time)]
    until: Option<Timestamp>,
    /// The most to list
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
}

impl List {
    pub(super) async fn run(&self, client: &mut Client, options: &Options) -> Outcome {
        let mut runs: Vec<Run> = Vec::new();
        while runs.len() < self.limit {
            let wanted = PAGE.min(self.limit - runs.len());
            let request = ListRunsRequest {
                limit: wanted as u32,
                kind: self.kind.clone().unwrap_or_default(),
                before_id: runs.last().map(|run| run.id.clone()).unwrap_or_default(),
                verdict: self.verdict.unwrap_or_default().into(),
                state: self.state.unwrap_or_default().into(),
                since: self.since,
                until: self.until,
            };
            let page = answer(client.list_runs(request)).await?.runs;
            let is_last = page.len() < wanted;
            runs.extend(page);
            if is_last {
                break;
            }
        }
        let json = || runs.iter().map(show::run::json).collect::<Value>();
        show::report(options, json, || show::run::list(&runs))?;
        Ok(Verdict::Pass)
    }
}
