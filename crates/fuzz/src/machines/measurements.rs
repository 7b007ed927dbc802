//! The collection of measurements and their control, which have no peer.

use std::time::Duration;

use ss7lab_measure::{Collector, Command, Control, Outlet, Reading, Row, Span, Totals};

use super::script::{self, Step};
use super::{SECOND, choose};

pub(crate) fn messages() -> Vec<Vec<u8>> {
    vec![Vec::new()]
}

/// A source counts, restarts and fails to answer. No period has more than was counted, and one
/// that is not marked partial has just that.
pub(crate) fn periods(input: &[u8]) {
    let key = (Row::Inhibits, String::new());
    let mut now = Duration::from_hours(1);
    let (mut epoch, mut born, mut total) = (0, now, 0);
    let (mut collector, mut counted) = (Collector::new(now), Vec::new());
    for Step { action, argument, .. } in script::read(input).1 {
        // Nothing is counted or read near a boundary, where either period may have it.
        let boundary = Span::Short.end(now);
        now = boundary.min(now + 10 * SECOND * u32::from(1 + argument % 32));
        match action % 16 {
            0 => (epoch, born, total) = (epoch + 1, now, 0),
            1 => continue,
            2..8 if now != boundary => {
                counted.push(now);
                total += 1;
            }
            _ => {}
        }
        let totals = Totals::from([(key.clone(), total)]);
        let reading = (action % 16 != 8).then(|| Reading { epoch, age: now - born, totals });
        for period in collector.read(now, reading) {
            let within = counted.iter().filter(|&&at| period.span.start(at) == period.start);
            let (value, truth) =
                (period.values.get(&key).map_or(0, |&it| it), within.count() as u64);
            assert!(value == truth || (period.partial && value < truth), "{truth}, not {period:?}");
        }
    }
}

/// A refused command changes nothing, no log outgrows its size, and the lab's own address stays.
pub(crate) fn control(input: &[u8]) {
    use Command::*;
    let (mut control, mut now) = (Control::<u8>::new(&Default::default()), Duration::ZERO);
    for Step { action, argument, .. } in script::read(input).1 {
        let name = |choice| choose(&[Control::<u8>::LAB, "a", "b", ""], choice);
        let outlet = choose(&[Outlet::Logging, Outlet::Reporting], argument);
        let rows = [argument % 8, argument].map(|choice| choose(Row::ALL, choice));
        let thresholds = rows.map(|row| (row, u32::from(argument / 8 % 3))).into();
        let command = match action / 4 % 16 {
            0 => Initialize,
            1 => Remove,
            2 => ChangeAddress(name(argument).into()),
            3 => Collect { rows: rows.into(), allow: argument > 127 },
            4 | 5 => CreateLog { name: name(argument).into(), size: (argument / 4 % 4).into() },
            6 => Allow(outlet, thresholds),
            7 => Inhibit(outlet, rows.into()),
            8 => ChangeThreshold(outlet, thresholds),
            _ => {
                now += SECOND * argument.into();
                control.occur(now, (rows[0], "a/0", 1), &argument);
                continue;
            }
        };
        let before = format!("{control:?}");
        if control.obey(name(action), command).is_err() {
            assert_eq!(format!("{control:?}"), before);
        }
    }
    let mut logs = control.controllers().values().flat_map(|it| it.logs.values());
    assert!(logs.all(|log| log.entries.len() <= log.size as usize));
    assert!(control.controller(Control::<u8>::LAB).is_ok());
}
