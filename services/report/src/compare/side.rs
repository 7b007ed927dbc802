//! One side of a comparison, from the JSON of a run or from a file in its shape.

use std::collections::HashSet;

use serde_json::Value;
use ss7lab_proto::results::v1::RunState;

use super::json::{self, Place};
use crate::words;

pub struct Side {
    pub(super) name: String,
    /// What says which test it is. Where both sides say, they must agree.
    pub(super) subject: Vec<(&'static str, String)>,
    pub(super) unfinished: Option<&'static str>,
    /// A group is compared if both sides have it.
    pub(super) groups: Vec<(&'static str, Vec<Item>)>,
}

pub(super) struct Item {
    pub(super) name: String,
    pub(super) value: String,
    pub(super) reason: String,
}

impl Side {
    pub fn parse(name: String, text: &str) -> Result<Self, String> {
        let is_legacy = text.contains(char::REPLACEMENT_CHARACTER);
        let advice = if is_legacy { ". It is in a legacy code page: save it as UTF-8" } else { "" };
        let json = json::parse(text)
            .map_err(|error| format!("{name}: this is not valid JSON: {error}{advice}"))?;
        Self::new(name, &json)
    }

    pub fn new(name: String, json: &Value) -> Result<Self, String> {
        let mut side = Self { name, subject: Vec::new(), unfinished: None, groups: Vec::new() };
        let read = side.read(&Place::top(json));
        read.map_err(|error| format!("{}: {error}", side.name))?;
        Ok(side)
    }

    fn read(&mut self, run: &Place<'_>) -> Result<(), String> {
        let kind = match (run.optional("kind")?, run.optional("suite")?) {
            (Some(kind), _) => kind.text()?.to_lowercase(),
            (None, Some(_)) => "conformance".into(),
            (None, None) => return Err("it needs a \"suite\", or a \"kind\" such as mt".into()),
        };
        self.subject.push(("kind", kind.clone()));
        let state = run.optional("state")?.map(|it| it.parse(words::parse_state)).transpose()?;
        self.unfinished = match state {
            Some(RunState::Running) => Some("is still running"),
            Some(RunState::Interrupted) => Some("was interrupted"),
            _ => None,
        };
        if kind == "conformance" { self.read_cases(run) } else { self.read_test(run) }
    }

    fn read_cases(&mut self, run: &Place<'_>) -> Result<(), String> {
        self.subject.push(("suite", run.field("suite")?.text()?.to_lowercase().replace('.', "")));
        let (mut cases, mut numbers) = (Vec::new(), HashSet::new());
        for case in run.field("cases")?.list()? {
            let name = case.field("case")?.text()?.to_lowercase();
            if !numbers.insert(name.clone()) {
                return Err(case.error(&format!("case {name:?} is listed twice")));
            }
            let reason = case.optional("reason")?.and_then(|reason| reason.text().ok());
            cases.push(Item { name, value: verdict(&case)?, reason: reason.unwrap_or_default() });
        }
        let selected = run.optional("selected")?.map(|it| it.number()).transpose()?;
        if selected.is_some_and(|selected| selected > cases.len() as u64) {
            self.unfinished.get_or_insert("was stopped before its last case");
        } else if cases.is_empty() && self.unfinished.is_none() {
            return Err("it has no cases".into());
        }
        self.groups.push(("case", cases));
        Ok(())
    }

    fn read_test(&mut self, run: &Place<'_>) -> Result<(), String> {
        for key in ["pc", "peer_pc", "cic"] {
            let number = run.optional(key)?.map(|it| it.number()).transpose()?;
            self.subject.extend(number.map(|number| (key, number.to_string())));
        }
        let title = run.optional("title")?.map(|it| it.text()).transpose()?;
        self.subject.extend(title.map(|title| ("title", title)));
        if self.unfinished.is_some() {
            return Ok(());
        }

        let reason = run.json["reasons"][0].as_str().unwrap_or_default().into();
        let verdict = Item { name: "verdict".into(), value: verdict(run)?, reason };
        self.groups.push(("run", vec![verdict]));
        // How many messages a fault takes varies by chance, so only its presence is compared.
        for (fault, _) in &words::counts(None)[2..6] {
            let Some(count) = run.optional(fault)? else { continue };
            let value = if count.number()? > 0 { "some" } else { "none" }.into();
            let item = Item { name: "messages".into(), value, reason: String::new() };
            self.groups.push((fault, vec![item]));
        }
        self.read_set("finding", run.optional("findings")?, |finding| {
            let kind = finding.field("kind")?.text()?.to_lowercase();
            Ok(format!("{kind} at {}", finding.field("pc")?.number()?))
        })?;
        let is_untraced = run.optional("trace")?.is_some_and(|trace| *trace.json == false);
        self.read_set("route", run.optional("routes")?.filter(|_| !is_untraced), |route| {
            let pcs: Result<Vec<_>, _> = route.list()?.iter().map(Place::number).collect();
            Ok(Vec::from_iter(pcs?.iter().map(u64::to_string)).join(" > "))
        })
    }

    fn read_set(
        &mut self,
        what: &'static str,
        list: Option<Place<'_>>,
        name: fn(&Place<'_>) -> Result<String, String>,
    ) -> Result<(), String> {
        let Some(list) = list else { return Ok(()) };
        let mut names = list.list()?.iter().map(name).collect::<Result<Vec<_>, _>>()?;
        names.sort();
        names.dedup();
        let item = |name| Item { name, value: "present".into(), reason: String::new() };
        self.groups.push((what, names.into_iter().map(item).collect()));
        Ok(())
    }
}

fn verdict(owner: &Place<'_>) -> Result<String, String> {
    owner.field("verdict")?.parse(words::parse_verdict).map(words::verdict)
}
