//! `results compare`.

use std::path::Path;

use clap::Args;
use ss7lab_lab::document::Document;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_report::compare::{Change, Comparison, Side};
use ss7lab_runtime::{counted, printable};
use tonic::Status;

use super::{with_results, without_samples};
use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 unchanged, 1 changed, 2 not comparable, 3 unchanged as far as an unfinished run went."
)]
pub(crate) struct Compare {
    /// A run's ID, or a JSON file of expected verdicts
    before: String,
    /// A run's ID, or a file with the --json of a run
    after: String,
}

impl Compare {
    pub(super) async fn run(self, options: &Options) -> Outcome {
        let (before, after) =
            (read(&self.before, options).await?, read(&self.after, options).await?);
        let comparison = Comparison::new(&before, &after).map_err(wrong_input)?;
        show::report(options, || comparison.json(), || text(&comparison))?;
        Ok(comparison.verdict())
    }
}

/// What could be an ID is one. A stored run is read as its JSON would be.
async fn read(name: &str, options: &Options) -> Result<Side, Status> {
    if !name.chars().all(|digit| digit.is_ascii_hexdigit() || digit == '-') {
        let document = Document::open(Path::new(name)).map_err(wrong_input)?;
        return Side::parse(name.into(), document.text()).map_err(wrong_input);
    }
    let stored = with_results(options, async |it| without_samples(it, name).await).await?;
    Side::new(format!("run {}", stored.run.id), &stored.outline()).map_err(wrong_input)
}

fn text(comparison: &Comparison<'_>) -> String {
    let row = |Change { what, name, values, reason }: &Change<'_>| {
        let [before, after] = values.map(|value| value.unwrap_or("absent").to_owned());
        vec![format!("{what} {name}"), before, after, reason.to_string()]
    };
    let headings = ["WHAT", "BEFORE", "AFTER", "REASON"];
    let changes = (!comparison.changes.is_empty())
        .then(|| show::table(&headings, comparison.changes.iter().map(row)) + "\n");
    let outcome = match comparison.verdict() {
        Verdict::Fail => "CHANGED",
        Verdict::Pass => "UNCHANGED",
        _ => "INCONCLUSIVE",
    };
    let changed = counted(comparison.changes.len() as u64, "change");
    let outcome = format!("{outcome}: {changed}, and {} the same", comparison.unchanged);
    let reasons = comparison.reasons.iter().map(|reason| printable(reason));
    Vec::from_iter(changes.into_iter().chain([outcome]).chain(reasons)).join("\n")
}
