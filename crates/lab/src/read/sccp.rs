//! A point's `sccp` and `tcap` tables.

use std::collections::HashSet;
use std::time::Duration;

use ss7lab_sccp::{Digits, Rewrite, Rule, Settings, Subsystem, TitleKind};
use ss7lab_types::{PointCode, Variant};

use super::point::remote_pc;
use crate::document::{Error, Table, Value};
use crate::{Point, Tcap};

/// Of one translation. An SRVT carries them all in one message.
const MAX_DESTINATIONS: usize = 16;

pub(super) fn defaults(variant: Variant, pc: PointCode) -> Settings {
    Settings {
        variant,
        pc,
        rules: Vec::new(),
        subsystems: Vec::new(),
        concerned: Vec::new(),
        status_test_interval: Duration::from_secs(5),
        withdrawal_timeout: Duration::from_mins(1),
        reassembly_timeout: Duration::from_secs(10),
    }
}

pub(super) fn read(table: &mut Table<'_>, point: &Point) -> Result<Settings, Error> {
    let default = defaults(point.variant, point.pc);
    let (mut titles, mut numbers) = (HashSet::new(), HashSet::new());
    Ok(Settings {
        rules: tables(table, "translations", |table| {
            let rule = rule(table, point)?;
            once(titles.insert((rule.kind, rule.prefix)), table, "translation").map(|()| rule)
        })?,
        subsystems: tables(table, "subsystems", |table| {
            let ssn = ssn(&table.required("ssn", "6")?)?;
            let replica = table.optional("replica", |value| remote_pc(value, point))?;
            once(numbers.insert(ssn), table, "subsystem").map(|()| Subsystem { ssn, replica })
        })?,
        concerned: table
            .optional("concerned", |list| list.list(|value| remote_pc(value, point)))?
            .unwrap_or_default(),
        status_test_interval: timer(table, "status_test_interval", default.status_test_interval)?,
        withdrawal_timeout: timer(table, "withdrawal_timeout", default.withdrawal_timeout)?,
        reassembly_timeout: timer(table, "reassembly_timeout", default.reassembly_timeout)?,
        ..default
    })
}

pub(super) fn tcap(table: &mut Table<'_>) -> Result<Tcap, Error> {
    let default = Tcap::default();
    let max_dialogues = table.optional("max_dialogues", |value| value.integer(1..=10_000_000))?;
    Ok(Tcap {
        max_dialogues: max_dialogues.unwrap_or(default.max_dialogues),
        dialogue_timeout: timer(table, "dialogue_timeout", default.dialogue_timeout)?,
        reject_timeout: timer(table, "reject_timeout", default.reject_timeout)?,
    })
}

fn rule(table: &mut Table<'_>, point: &Point) -> Result<Rule, Error> {
    let written = table.required("to", "2")?;
    let to = written
        .at_most(MAX_DESTINATIONS, "points")?
        .list(|value| value.point_code(point.pc_format))?;
    if to.is_empty() {
        return Err(written.error("a translation needs a point to go to"));
    }
    let ssn = table.optional("ssn", ssn)?;
    let route_on =
        table.optional("route_on", |value| value.choice(&[("ssn", true), ("title", false)]))?;
    Ok(Rule {
        kind: kind(table)?,
        prefix: digits(table, "prefix")?,
        to,
        share: table.optional("share", Value::boolean)?.unwrap_or(false),
        ssn,
        route_on_ssn: route_on.unwrap_or(ssn.is_some()),
        rewrite: table.optional("rewrite", |value| value.table(rewrite))?.unwrap_or_default(),
    })
}

fn rewrite(table: &mut Table<'_>) -> Result<Rewrite, Error> {
    let strip = table.optional("strip", |value| value.integer(0..=Digits::MAX as u8))?;
    Ok(Rewrite {
        strip: strip.unwrap_or(0),
        prepend: digits(table, "prepend")?,
        kind: kind(table)?,
    })
}

fn kind(table: &mut Table<'_>) -> Result<TitleKind, Error> {
    let mut field = |key, highest| table.optional(key, |value| value.integer(0..=highest));
    Ok(TitleKind {
        translation_type: field("translation_type", u8::MAX)?,
        numbering_plan: field("numbering_plan", 15)?,
        nature: field("nature", 127)?,
    })
}

fn digits(table: &mut Table<'_>, key: &'static str) -> Result<Digits, Error> {
    Ok(table.optional(key, |value| value.parsed(str::parse))?.unwrap_or_default())
}

fn ssn(value: &Value<'_>) -> Result<u8, Error> {
    value.integer(2..=u8::MAX)
}

fn timer(table: &mut Table<'_>, key: &'static str, default: Duration) -> Result<Duration, Error> {
    let range = Duration::from_millis(100)..=Tcap::MAX_TIMEOUT;
    Ok(table.optional(key, |value| value.duration(range))?.unwrap_or(default))
}

fn tables<'a, T>(
    table: &mut Table<'a>,
    key: &'static str,
    mut read: impl FnMut(&mut Table<'a>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    Ok(table.optional(key, |list| list.list(|item| item.table(&mut read)))?.unwrap_or_default())
}

fn once(is_new: bool, table: &Table<'_>, noun: &str) -> Result<(), Error> {
    is_new.then_some(()).ok_or_else(|| table.error(format!("this {noun} is given twice: keep one")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Lab;

    fn point(keys: &str) -> Result<Point, String> {
        let lab = Lab::parse(&format!("[points.a]\npc = 1\n{keys}"), "lab.toml");
        lab.map(|mut lab| lab.points.remove(0)).map_err(|error| error.to_string())
    }

    #[test]
    fn every_key_is_read() {
        let Point { sccp, tcap, .. } = point(
            "tcap = { max_dialogues = 9, dialogue_timeout = '4s', reject_timeout = '5s' }
            [points.a.sccp]
            subsystems = [{ ssn = 6, replica = 2 }]
            concerned = [3]
            status_test_interval = '1s'
            withdrawal_timeout = '2s'
            reassembly_timeout = '3s'
            [[points.a.sccp.translations]]
            prefix = '044'
            numbering_plan = 1
            to = [2, '0-0-3']
            share = true
            ssn = 6
            rewrite = { strip = 1, prepend = '00', translation_type = 9, nature = 3 }",
        )
        .unwrap();
        let [two, three] = [2, 3].map(|pc| PointCode::new(pc).unwrap());
        let kind = TitleKind { translation_type: Some(9), numbering_plan: None, nature: Some(3) };
        let rule = Rule {
            kind: TitleKind { numbering_plan: Some(1), ..TitleKind::default() },
            prefix: "044".parse().unwrap(),
            to: vec![two, three],
            share: true,
            ssn: Some(6),
            route_on_ssn: true,
            rewrite: Rewrite { strip: 1, prepend: "00".parse().unwrap(), kind },
        };
        assert_eq!((sccp.rules, sccp.concerned), (vec![rule], vec![three]));
        assert_eq!(sccp.subsystems, [Subsystem { ssn: 6, replica: Some(two) }]);
        let timers = [
            sccp.status_test_interval,
            sccp.withdrawal_timeout,
            sccp.reassembly_timeout,
            tcap.dialogue_timeout,
            tcap.reject_timeout,
        ];
        assert_eq!((timers.map(|timer| timer.as_secs()), tcap.max_dialogues), ([1, 2, 3, 4, 5], 9));
    }

    #[test]
    fn a_wrong_key_is_explained() {
        for (keys, explanation) in [
            ("translations = [{ prefix = '+44', to = 2 }]", "each 0 to 9 or a to f"),
            ("translations = [{ prefix = 0x44, to = 2 }]", "each 0 to 9 or a to f"),
            ("translations = [{ to = [] }]", "needs a point"),
            ("translations = [{ to = 2 }, { to = 3 }]", "translation is given twice"),
            ("subsystems = [{ ssn = 1 }]", "from 2 to 255"),
            ("subsystems = [{ ssn = 6, replica = 1 }]", "the point's own code"),
        ] {
            let error = point(&format!("sccp.{keys}")).unwrap_err();
            assert!(error.contains(explanation), "{error}");
        }
    }
}
