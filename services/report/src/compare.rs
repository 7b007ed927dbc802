//! What differs between two runs, or between a run and a file of expected verdicts.

mod json;
mod side;

use std::collections::HashMap;

use serde_json::{Value, json};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::printable;

use self::side::Item;
pub use self::side::Side;
use crate::words;

/// One thing, as each side has it, if it does.
type Pair<'a> = [Option<&'a Item>; 2];

pub struct Comparison<'a> {
    pub unchanged: u64,
    pub changes: Vec<Change<'a>>,
    /// Why not everything could be compared.
    pub reasons: Vec<String>,
}

pub struct Change<'a> {
    pub what: &'a str,
    pub name: &'a str,
    pub values: [Option<&'a str>; 2],
    pub reason: &'a str,
}

impl<'a> Comparison<'a> {
    pub fn new(before: &'a Side, after: &'a Side) -> Result<Self, String> {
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

    pub fn verdict(&self) -> Verdict {
        match (self.changes.is_empty(), self.reasons.is_empty()) {
            (false, _) => Verdict::Fail,
            (true, false) => Verdict::Inconclusive,
            (true, true) => Verdict::Pass,
        }
    }

    pub fn json(&self) -> Value {
        let change = |Change { what, name, values: [before, after], reason }: &Change<'_>| json!({ "what": what, "name": name, "before": before, "after": after, "reason": reason });
        json!({
            "verdict": words::verdict(self.verdict()),
            "reasons": self.reasons,
            "unchanged": self.unchanged,
            "changes": Value::from_iter(self.changes.iter().map(change)),
        })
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
