//! `results compare`.

mod json;
mod side;

use std::collections::HashMap;
use std::path::Path;

use clap::Args;
use serde_json::{Value, json};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_report::words;
use ss7lab_runtime::{counted, printable};
use tonic::Status;

use self::side::{Item, Side};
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
        show::report(options, || comparison.json(), || comparison.text())?;
        Ok(comparison.verdict())
    }
}

/// What could be an ID is one. A stored run is read as its JSON would be.
async fn read(name: &str, options: &Options) -> Result<Side, Status> {
    if !name.chars().all(|digit| digit.is_ascii_hexdigit() || digit == '-') {
        return Side::open(Path::new(name)).map_err(wrong_input);
    }
    let stored = with_results(options, async |it| without_samples(it, name).await).await?;
    Side::new(format!("run {}", stored.run.id), &stored.outline()).map_err(wrong_input)
}

/// One thing, as each side has it, if it does.
type Pair<'a> = [Option<&'a Item>; 2];

struct Comparison<'a> {
    unchanged: u64,
    changes: Vec<Change<'a>>,
    /// Why not everything could be compared.
    reasons: Vec<String>,
}

struct Change<'a> {
    what: &'a str,
    name: &'a str,
    values: [Option<&'a str>; 2],
    reason: &'a str,
}

impl<'a> Comparison<'a> {
    fn new(before: &'a Side, after: &'a Side) -> Result<Self, String> {
        for (key, one) in &before.subject {
            if let Some((_, other)) = after.subject.iter().find(|it| it.0 == *key && it.1 != *one) {
                return Err(printable(&format!(
                    "these are different tests: the {key} is {one} in {}, and {other} in {}",
                    before.name, after.name
                )));
            }
        }
        let sides = [before, after];
        let unfinished = |side: &&Side| Some(format!("{} {}", side.name, side.unfinished?));
        let reasons = sides.iter().filter_map(unfinished).collect();
        let mut comparison = Self { unchanged: 0, changes: Vec::new(), reasons };
        for (what, ones) in &before.groups {
            let Some((_, others)) = after.groups.iter().find(|it| it.0 == *what) else { continue };
            // What an unfinished run lacks, it may not have reached.
            let is_known = |pair: &Pair<'_>| {
                pair.iter()
                    .zip(sides)
                    .all(|(item, side)| item.is_some() || side.unfinished.is_none())
            };
            pairs(ones, others)
                .into_iter()
                .filter(is_known)
                .for_each(|it| comparison.add(what, it));
        }
        Ok(comparison)
    }

    fn add(&mut self, what: &'a str, pair: Pair<'a>) {
        let values = pair.map(|item| item.map(|item| item.value.as_str()));
        match pair[1].or(pair[0]).filter(|_| values[0] != values[1]) {
            Some(Item { name, .. }) => {
                let reason = pair[1].map_or("", |item| item.reason.as_str());
                self.changes.push(Change { what, name, values, reason });
            }
            None => self.unchanged += 1,
        }
    }

    fn verdict(&self) -> Verdict {
        match (self.changes.is_empty(), self.reasons.is_empty()) {
            (false, _) => Verdict::Fail,
            (true, false) => Verdict::Inconclusive,
            (true, true) => Verdict::Pass,
        }
    }

    fn json(&self) -> Value {
        let change = |Change { what, name, values: [before, after], reason }: &Change<'_>| json!({ "what": what, "name": name, "before": before, "after": after, "reason": reason });
        json!({
            "verdict": words::verdict(self.verdict()),
            "reasons": self.reasons,
            "unchanged": self.unchanged,
            "changes": Value::from_iter(self.changes.iter().map(change)),
        })
    }

    fn text(&self) -> String {
        let row = |Change { what, name, values, reason }: &Change<'_>| {
            let [before, after] = values.map(|value| value.unwrap_or("absent").to_owned());
            vec![format!("{what} {name}"), before, after, reason.to_string()]
        };
        let headings = ["WHAT", "BEFORE", "AFTER", "REASON"];
        let changes = (!self.changes.is_empty())
            .then(|| show::table(&headings, self.changes.iter().map(row)) + "\n");
        let outcome = match self.verdict() {
            Verdict::Fail => "CHANGED",
            Verdict::Pass => "UNCHANGED",
            _ => "INCONCLUSIVE",
        };
        let changed = counted(self.changes.len() as u64, "change");
        let outcome = format!("{outcome}: {changed}, and {} the same", self.unchanged);
        let reasons = self.reasons.iter().map(|reason| printable(reason));
        Vec::from_iter(changes.into_iter().chain([outcome]).chain(reasons)).join("\n")
    }
}

/// In the first side's order, and then what only the second has.
fn pairs<'a>(ones: &'a [Item], others: &'a [Item]) -> Vec<Pair<'a>> {
    let mut unmatched: HashMap<_, _> = others.iter().map(|item| (&item.name, item)).collect();
    let mut pairs = Vec::from_iter(ones.iter().map(|one| [Some(one), unmatched.remove(&one.name)]));
    let extra = others.iter().filter(|other| unmatched.contains_key(&other.name));
    pairs.extend(extra.map(|other| [None, Some(other)]));
    pairs
}
