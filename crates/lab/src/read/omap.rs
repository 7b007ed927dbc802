//! A point's `omap` table.

use std::collections::BTreeMap;
use std::time::Duration;

use super::point::remote_pc;
use crate::document::{Error, Table, Value};
use crate::{CircuitGroup, CircuitMedium, Omap, Point, cic_range};

pub(super) fn read(table: &mut Table<'_>, point: &Point) -> Result<Omap, Error> {
    let default = Omap::default();
    let hop_times = Duration::from_millis(100)..=Duration::from_mins(1);
    let periods = Duration::from_secs(1)..=Duration::from_hours(31 * 24);
    let thresholds = 1..=Omap::MAX_THRESHOLD;
    Ok(Omap {
        enabled: table.optional("enabled", Value::boolean)?.unwrap_or(default.enabled),
        ssn: table.optional("ssn", |it| it.integer(2..=u8::MAX))?.unwrap_or(default.ssn),
        threshold: (table.optional("threshold", |it| it.integer(thresholds))?)
            .unwrap_or(default.threshold),
        hop_time: (table.optional("hop_time", |it| it.duration(hop_times))?)
            .unwrap_or(default.hop_time),
        period: table.optional("period", |it| it.duration(periods))?,
        max_tests: (table.optional("max_tests", |it| it.integer(1..=100_000))?)
            .unwrap_or(default.max_tests),
        mate: table.optional("mate", |it| remote_pc(it, point))?,
        circuits: table.optional("circuits", |list| groups(list, point))?.unwrap_or_default(),
    })
}

fn groups(list: &Value<'_>, point: &Point) -> Result<Vec<CircuitGroup>, Error> {
    // The last CIC of each group, by its far end and its first.
    let mut taken = BTreeMap::<_, u16>::new();
    list.list(|item| {
        let group = item.table(|table| group(table, point))?;
        let (to, first, last) = (group.to, *group.cics.start(), *group.cics.end());
        match taken.range((to, 0)..=(to, last)).next_back() {
            Some((&(_, start), &end)) if end >= first => {
                let cic = first.max(start);
                Err(item.error(format!("CIC {cic} to {to} is in an earlier group")))
            }
            _ => {
                taken.insert((to, first), last);
                Ok(group)
            }
        }
    })
}

fn group(table: &mut Table<'_>, point: &Point) -> Result<CircuitGroup, Error> {
    use CircuitMedium::*;
    let (controls, blockings) =
        ([("odd", true), ("even", false)], [("immediate", true), ("on-release", false)]);
    let media = [("analogue", Analogue), ("digital", Digital), ("mixed", Mixed)];
    Ok(CircuitGroup {
        to: remote_pc(&table.required("to", "2")?, point)?,
        cics: table
            .required("cics", "\"1-31\"")?
            .parsed(|text| cic_range(text, CircuitGroup::MAX_CIC))?,
        name: table.optional("name", |it| it.parsed(label))?,
        trunk: table.optional("trunk", |it| it.parsed(label))?,
        controls_odd: table.optional("controls", |it| it.choice(&controls))?,
        releases_at_once: table.optional("blocking", |it| it.choice(&blockings))?,
        medium: table.optional("medium", |it| it.choice(&media))?,
    })
}

fn label(text: &str) -> Result<String, &'static str> {
    (1..=64).contains(&text.len()).then(|| text.into()).ok_or("this takes 1 to 64 characters")
}

#[cfg(test)]
mod tests {
    use ss7lab_types::PointCode;

    use super::*;
    use crate::Lab;

    fn omap(keys: &str) -> Result<Omap, String> {
        let lab = Lab::parse(&format!("[points.a]\npc = 1\n[points.a.omap]\n{keys}"), "lab.toml");
        lab.map(|mut lab| lab.points.remove(0).omap).map_err(|error| error.to_string())
    }

    #[test]
    fn every_key_is_read() {
        let read = omap(
            "enabled = false\nssn = 9\nthreshold = 3\nhop_time = '2s'\nperiod = '1min'
            max_tests = 5\nmate = 2
            [[points.a.omap.circuits]]
            to = 2\ncics = '1-31'\nname = 'n'\ntrunk = 't'
            controls = 'even'\nblocking = 'immediate'\nmedium = 'mixed'",
        );
        let two = PointCode::new(2).unwrap();
        let group = CircuitGroup {
            to: two,
            cics: 1..=31,
            name: Some("n".into()),
            trunk: Some("t".into()),
            controls_odd: Some(false),
            releases_at_once: Some(true),
            medium: Some(CircuitMedium::Mixed),
        };
        let expected = Omap {
            enabled: false,
            ssn: 9,
            threshold: 3,
            hop_time: Duration::from_secs(2),
            period: Some(Duration::from_mins(1)),
            max_tests: 5,
            mate: Some(two),
            circuits: vec![group],
        };
        assert_eq!(read, Ok(expected));
    }

    #[test]
    fn a_wrong_key_is_explained() {
        for (keys, explanation) in [
            ("circuits = [{ to = 2, cics = 5 }, { to = 2, cics = '1-9' }]", "CIC 5 to 2 is in an"),
            ("threshold = 49", "from 1 to 48"),
            ("circuits = [{ to = 2, cics = '31-1' }]", "a range such as"),
            ("circuits = [{ to = 2, cics = '1-9' }, { to = 2, cics = 9 }]", "CIC 9 to 2 is in an"),
        ] {
            let error = omap(keys).unwrap_err();
            assert!(error.contains(explanation), "{error}");
        }
    }
}
