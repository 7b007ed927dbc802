//! From measurements to medians and ratios.

use std::time::{Duration, Instant};

use comfy_table::presets::ASCII_MARKDOWN;
use comfy_table::{CellAlignment, Table};
use serde_json::json;

use crate::servers::Servers;
use crate::subject::Subject;
use crate::{Load, Result};

pub(crate) struct Measurement {
    per_second: f64,
    cpu_nanos_each: f64,
    peak_mebibytes: f64,
}

impl Measurement {
    /// `work` gives the number of messages, and the time that they took.
    pub(crate) fn take(
        servers: &Servers,
        work: impl FnOnce() -> Result<(u64, Duration)>,
    ) -> Result<Self> {
        let before = servers.cpu_time()?;
        let (messages, elapsed) = work()?;
        Ok(Self {
            per_second: messages as f64 / elapsed.as_secs_f64(),
            cpu_nanos_each: (servers.cpu_time()? - before).as_nanos() as f64 / messages as f64,
            peak_mebibytes: f64::from(servers.peak_kibibytes()?) / 1024.0,
        })
    }

    /// Of a process that has just been started, and ends by itself after `count` things.
    pub(crate) fn to_the_end(servers: &Servers, count: u64) -> Result<Self> {
        let (began, mut peak) = (Instant::now(), 0);
        while let Ok(so_far) = servers.peak_kibibytes() {
            peak = so_far;
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(Self {
            per_second: count as f64 / began.elapsed().as_secs_f64(),
            cpu_nanos_each: servers.cpu_time()?.as_nanos() as f64 / count as f64,
            peak_mebibytes: f64::from(peak) / 1024.0,
        })
    }
}

pub(crate) struct Row {
    pub(crate) subject: Subject,
    pub(crate) load: Load,
    /// One at least.
    pub(crate) measurements: Vec<Measurement>,
}

#[derive(Debug, PartialEq)]
struct Spread {
    lowest: f64,
    median: f64,
    highest: f64,
}

impl Spread {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        let median = values[last / 2].midpoint(values[last.div_ceil(2)]);
        Self { lowest: values[0], median, highest: values[last] }
    }
}

struct Summary {
    rate: Spread,
    cpu_nanos_each: f64,
    peak_mebibytes: f64,
    times_osmo_stp: Option<f64>,
    times_plain_relay: Option<f64>,
    times_tshark: Option<f64>,
    times_smaller: Option<f64>,
}

impl Row {
    fn spread(&self, figure: fn(&Measurement) -> f64) -> Spread {
        Spread::of(self.measurements.iter().map(figure).collect())
    }

    fn summary(&self, rows: &[Row]) -> Summary {
        let rate = |row: &Row| row.spread(|measured| measured.per_second);
        let times = |is_base: fn(&Subject) -> bool| {
            let base = rows.iter().find(|row| row.load == self.load && is_base(&row.subject))?;
            Some(rate(self).median / rate(base).median)
        };
        let is_like = |row: &&Row| match (&self.subject, &row.subject) {
            (Subject::Scale(_, ours), Subject::Scale(_, theirs)) => ours.is_like(*theirs),
            (Subject::Stored(ours), Subject::Stored(theirs)) => ours.is_like(theirs),
            _ => false,
        };
        let smaller = rows.iter().find(is_like).filter(|row| !std::ptr::eq(*row, self));
        Summary {
            rate: rate(self),
            cpu_nanos_each: self.spread(|measured| measured.cpu_nanos_each).median,
            peak_mebibytes: self.spread(|measured| measured.peak_mebibytes).highest,
            times_osmo_stp: times(|subject| matches!(subject, Subject::OsmoStp(_))),
            times_plain_relay: times(|subject| matches!(subject, Subject::PlainRelay)),
            times_tshark: times(|subject| matches!(subject, Subject::Tshark(..))),
            times_smaller: smaller.map(|row| rate(self).median / rate(row).median),
        }
    }
}

pub(crate) fn json(rows: &[Row]) -> String {
    let object = |row: &Row| {
        let summary = row.summary(rows);
        let Spread { lowest, median, highest } = summary.rate;
        json!({
            "subject": row.subject.to_string(),
            "octets": row.load.octets,
            "in_flight": row.load.in_flight,
            "per_second": { "lowest": lowest, "median": median, "highest": highest },
            "cpu_nanos_each": summary.cpu_nanos_each,
            "peak_mebibytes": summary.peak_mebibytes,
            "times_osmo_stp": summary.times_osmo_stp,
            "times_plain_relay": summary.times_plain_relay,
            "times_tshark": summary.times_tshark,
            "times_smaller": summary.times_smaller,
        })
    };
    format!("{:#}", serde_json::Value::from_iter(rows.iter().map(object)))
}

/// In Markdown, ready for the manual.
pub(crate) fn table(rows: &[Row]) -> String {
    let mut table = Table::new();
    table.load_preset(ASCII_MARKDOWN).set_header([
        "Subject",
        "Octets",
        "In flight",
        "A second",
        "Spread",
        "Transit µs",
        "CPU ns each",
        "Peak MiB",
        "× osmo-stp",
        "× plain",
        "× tshark",
        "× smaller",
    ]);
    let ratio = |ratio: Option<f64>| ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"));
    for row in rows {
        let summary = row.summary(rows);
        let Spread { lowest, median, highest } = summary.rate;
        table.add_row([
            row.subject.to_string(),
            row.load.octets.to_string(),
            row.load.in_flight.to_string(),
            format!("{median:.0}"),
            format!("{:.0} %", 100.0 * (highest - lowest) / median),
            if row.load.in_flight == 1 { format!("{:.1}", 1e6 / median) } else { "-".into() },
            format!("{:.0}", summary.cpu_nanos_each),
            format!("{:.1}", summary.peak_mebibytes),
            ratio(summary.times_osmo_stp),
            ratio(summary.times_plain_relay),
            ratio(summary.times_tshark),
            ratio(summary.times_smaller),
        ]);
    }
    table
        .column_iter_mut()
        .skip(1)
        .for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    table.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_the_middle_value_or_between_the_two() {
        let spread = |median| Spread { lowest: 1.0, median, highest: 9.0 };
        assert_eq!(Spread::of(vec![9.0, 1.0, 2.0]), spread(2.0));
        assert_eq!(Spread::of(vec![9.0, 1.0, 4.0, 2.0]), spread(3.0));
    }
}
