//! A point's `measurements` table.

use std::collections::BTreeSet;

use ss7lab_measure::{Action, Row, Rule, Settings};

use crate::Point;
use crate::document::{Error, Table, Value};

pub(super) fn read(table: &mut Table<'_>, point: &Point) -> Result<Settings, Error> {
    let mut settings = Settings::default();
    let allowed = rows(table, "allow", true)?;
    let inhibited = rows(table, "inhibit", false)?;
    if let Some(row) = allowed.intersection(&inhibited).next() {
        return Err(table.error(format!("row {row} is both allowed and inhibited: keep one")));
    }
    settings.collected.extend(allowed);
    settings.collected.retain(|row| !inhibited.contains(row));
    let keep_days = table.optional("keep_days", |it| it.integer(1..=36_500))?;
    let rules = table.optional("rules", |list| {
        list.at_most(Rule::MOST, "rules")?.list(|item| rule(item, point))
    })?;
    let keep_days = keep_days.unwrap_or(settings.keep_days);
    Ok(Settings { keep_days, rules: rules.unwrap_or_default(), ..settings })
}

fn rows(table: &mut Table<'_>, key: &'static str, allow: bool) -> Result<BTreeSet<Row>, Error> {
    let checked = |item: &Value<'_>| {
        let row = item.parsed(str::parse)?;
        Settings::check_collection(row, allow).map_err(|refusal| item.error(refusal.to_string()))
    };
    Ok(table.optional(key, |list| list.list(checked))?.into_iter().flatten().collect())
}

fn rule(item: &Value<'_>, point: &Point) -> Result<Rule, Error> {
    let rule = item.table(|table| {
        Ok(Rule {
            on: table.required("on", "\"1.2\"")?.parsed(str::parse)?,
            threshold: table.optional("threshold", |it| it.integer(1..=u32::MAX))?.unwrap_or(1),
            action: table.required("action", "\"test\"")?.choice(&Action::NAMES)?,
            link: table.optional("link", |it| Ok(link_name(&it.text()?, point)))?,
        })
    })?;
    rule.check(|name| point.has_link(name)).map_err(|refusal| item.error(refusal.to_string()))?;
    Ok(rule)
}

/// As its link set spells it.
fn link_name(written: &str, point: &Point) -> String {
    let (mut names, lower) = (point.links().map(|(_, link)| &*link.name), written.to_lowercase());
    names.find(|name| name.to_lowercase() == lower).unwrap_or(written).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Lab;

    fn settings(keys: &str) -> Result<Settings, String> {
        let text = format!("[points.a]\npc = 1\n[points.a.measurements]\n{keys}");
        let lab = Lab::parse(&text, "lab.toml").map_err(|error| error.to_string());
        lab.map(|mut lab| lab.points.remove(0).measurements)
    }

    #[test]
    fn every_key_is_read() {
        let keys = "allow = ['6.1']\ninhibit = ['1.10']\nkeep_days = 7
            rules = [{ on = '4.12', threshold = 2, action = 'mrvt' }]";
        let rule =
            Rule { on: Row::RouteSetFailureStop, threshold: 2, action: Action::Mrvt, link: None };
        let mut expected = Settings { keep_days: 7, rules: vec![rule], ..Settings::default() };
        assert!(
            expected.collected.insert(Row::ByOpc) && expected.collected.remove(&Row::Changeover)
        );
        assert_eq!(settings(keys), Ok(expected));
    }

    #[test]
    fn a_wrong_key_is_explained() {
        for (keys, explanation) in [
            ("inhibit = ['3.1']", "row 3.1 is obligatory"),
            ("allow = [6.1]\ninhibit = [6.1]", "row 6.1 is both allowed and inhibited"),
            ("allow = ['3.8']", "not a row of Q.791"),
            ("rules = [{ on = '1.2', action = 'test', link = 'b/0' }]", "has no link \"b/0\""),
        ] {
            let error = settings(keys).unwrap_err();
            assert!(error.contains(explanation), "{error}");
        }
    }
}
