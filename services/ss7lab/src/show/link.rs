//! Links, as the link service sees them.

use std::time::Duration;

use serde_json::{Value, json};
use ss7lab_proto::link::v1::faults::Direction;
use ss7lab_proto::link::v1::{Faults, Link};

use super::{enum_name, table};

pub(crate) fn json(link: &Link) -> Value {
    let counters = link.counters.unwrap_or_default();
    let status = link.status.clone().unwrap_or_default();
    let faults = link.faults.map(|faults| {
        json!({
            "bit_errors": faults.bit_error_rate,
            "loss": faults.loss,
            "delay_ms": delay(&faults).as_millis(),
            "cut": faults.cut,
            "only": only(&faults),
            "seed": faults.seed,
        })
    });
    json!({
        "point": link.point,
        "name": link.name,
        "protocol": link.protocol,
        "address": link.address,
        "state": state(link),
        "reason": status.reason,
        "orders": orders(link),
        "faults": faults,
        "sent": counters.sent,
        "received": counters.received,
        "retransmitted": counters.retransmitted,
        "malformed": counters.malformed,
        "discarded": counters.discarded,
        "failures": counters.failures,
        "alignment_failures": counters.alignment_failures,
        "injected": counters.injected,
    })
}

pub(crate) fn text(links: &[Link]) -> String {
    let headings = [
        "POINT",
        "LINK",
        "OVER",
        ">SENT",
        ">RECEIVED",
        ">RESENT",
        ">MALFORMED",
        ">FAILURES",
        "SET",
        "STATE",
    ];
    table(&headings, links.iter().map(row))
}

fn row(link: &Link) -> Vec<String> {
    let all = link.counters.unwrap_or_default();
    let counts = [all.sent, all.received, all.retransmitted, all.malformed, all.failures];
    let mut row =
        vec![link.point.clone(), link.name.clone(), format!("{} {}", link.protocol, link.address)];
    row.extend(counts.map(|count| count.to_string()));
    let set: Vec<_> = orders(link).into_iter().chain(link.faults.iter().flat_map(faults)).collect();
    row.push(if set.is_empty() { "-".into() } else { set.join(", ") });
    let state = state(link).replace('_', " ");
    row.push(match link.status.as_ref().map_or("", |status| &status.reason) {
        reason if reason.is_empty() || reason == state => state,
        reason => format!("{state}: {reason}"),
    });
    row
}

fn state(link: &Link) -> String {
    let state = link.status.as_ref().map(|status| status.state()).unwrap_or_default();
    enum_name(state.as_str_name(), "LINK_STATE_")
}

fn orders(link: &Link) -> Vec<String> {
    link.orders().map(|order| enum_name(order.as_str_name(), "OPERATOR_ORDER_")).collect()
}

fn faults(faults: &Faults) -> impl Iterator<Item = String> {
    let parts = [
        (faults.bit_error_rate > 0.0).then(|| format!("bit errors {:e}", faults.bit_error_rate)),
        (faults.loss > 0.0).then(|| format!("loss {}", faults.loss)),
        (!delay(faults).is_zero()).then(|| format!("delay {:?}", delay(faults))),
        faults.cut.then(|| "cut".into()),
        only(faults).map(|way| format!("only {way}")),
    ];
    parts.into_iter().flatten()
}

fn delay(faults: &Faults) -> Duration {
    faults.delay.and_then(|delay| delay.try_into().ok()).unwrap_or_default()
}

fn only(faults: &Faults) -> Option<String> {
    let direction = faults.direction();
    (direction != Direction::Unspecified).then(|| enum_name(direction.as_str_name(), "DIRECTION_"))
}
