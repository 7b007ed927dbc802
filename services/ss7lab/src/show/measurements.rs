use serde_json::{Value, json};
use ss7lab_proto::Duration;
use ss7lab_proto::measure::v1::{Indicator, Measurement};
use ss7lab_proto::omap::v1::{GetMeasurementsResponse, MeasurementSource};

use super::{table, time};

fn milliseconds(duration: Option<Duration>) -> Option<f64> {
    duration.map(|duration| duration.seconds as f64 * 1e3 + f64::from(duration.nanos) / 1e6)
}

pub(crate) fn current_json(current: &GetMeasurementsResponse) -> Value {
    let source = |source: &MeasurementSource| {
        json!({
            "service": source.service,
            "error": Some(&source.error).filter(|error| !error.is_empty()),
            "clock_offset_ms": milliseconds(source.clock_offset),
            "clock_uncertainty_ms": milliseconds(source.clock_uncertainty),
        })
    };
    let sources: Value = current.sources.iter().map(source).collect();
    json!({ "measurements": values_json(&current.measurements), "sources": sources })
}

pub(crate) fn current_text(current: &GetMeasurementsResponse) -> String {
    let sources = current.sources.iter().map(|source| {
        let clock = milliseconds(source.clock_offset).zip(milliseconds(source.clock_uncertainty));
        let state = match clock {
            Some((offset, uncertainty)) => format!("clock {offset:+.1} ms, ± {uncertainty:.1}"),
            None => format!("no reading: {}", source.error),
        };
        vec![source.service.clone(), state]
    });
    format!("{}\n\n{}", values_text(&current.measurements), table(&[], sources))
}

pub(crate) fn values_json(values: &[Measurement]) -> Value {
    let value = |it: &Measurement| {
        json!({
            "point": it.point,
            "row": it.row,
            "title": it.title,
            "object": it.object,
            "value": if it.value.fract() == 0.0 { json!(it.value as u64) } else { json!(it.value) },
            "unit": it.unit,
            "minutes": it.minutes,
            "start": time(it.start, 0),
            "observed_from": time(it.observed_from, 3),
            "partial": it.partial,
        })
    };
    values.iter().map(value).collect()
}

pub(crate) fn values_text(values: &[Measurement]) -> String {
    let row = |it: &Measurement| {
        let (start, mark) = (time(it.start, 0), if it.partial { ", partial" } else { "" });
        let period = format!("{} {} min{mark}", start.unwrap_or_default(), it.minutes);
        let cells =
            [&period, &it.point, &it.row, &it.title, &it.object, &it.value.to_string(), &it.unit];
        cells.map(String::clone).into()
    };
    let headings = ["Period", "Point", "Row", "Measurement", "Object", ">Value", "Unit"];
    table(&headings, values.iter().map(row))
}

pub(crate) fn event_json(event: &Indicator) -> Value {
    json!({
        "time": time(event.time, 6),
        "point": event.point,
        "row": event.row,
        "title": event.title,
        "object": event.object,
        "affected_pc": event.affected_pc,
        "count": event.count,
        "detail": event.detail,
    })
}

fn event_cells(it: &Indicator) -> Vec<String> {
    let title =
        if it.count > 1 { format!("{} ({} times)", it.title, it.count) } else { it.title.clone() };
    let time = time(it.time, 3).unwrap_or_default();
    [&time, &it.point, &it.row, &title, &it.object, &it.detail].map(String::clone).into()
}

pub(crate) fn event_text(event: &Indicator) -> String {
    table(&[], [event_cells(event)])
}

pub(crate) fn events_text(events: &[Indicator]) -> String {
    table(&["Time", "Point", "Row", "Event", "Object", "Detail"], events.iter().map(event_cells))
}
