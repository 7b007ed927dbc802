//! Points, links and destinations.

use std::collections::HashMap;

use serde_json::{Value, json};
use ss7lab_proto::link::v1 as link;
use ss7lab_proto::network::v1::{Destination, Discards, Link, Point};
use ss7lab_types::{PointCode, PointCodeFormat};

use super::table;

/// Level 3's view, and below it the link service's.
pub(crate) struct LabStatus {
    points: Vec<Point>,
    /// By point and link name.
    below: HashMap<(String, String), link::Link>,
}

impl LabStatus {
    pub(crate) fn new(points: Vec<Point>, links: Vec<link::Link>) -> Self {
        let below = links.into_iter().map(|link| ((link.point.clone(), link.name.clone()), link));
        Self { points, below: below.collect() }
    }

    fn below(&self, point: &Point, link: &Link) -> link::Link {
        self.below.get(&(point.name.clone(), link.name.clone())).cloned().unwrap_or_default()
    }

    pub(crate) fn json(&self) -> Value {
        json!({ "points": self.points.iter().map(|point| self.point_json(point)).collect::<Value>() })
    }

    fn point_json(&self, point: &Point) -> Value {
        let destination = |Destination { pc, available, reason, .. }: &Destination| json!({ "pc": pc, "available": available, "reason": reason });
        let discards = |Discards { cause, count, latest }: &Discards| json!({ "cause": cause, "count": count, "latest": latest });
        json!({
            "name": point.name,
            "pc": point.pc,
            "variant": point.variant,
            "stp": point.stp,
            "available": point.available,
            "reason": point.reason,
            "links": point.links.iter().map(|link| self.link_json(point, link)).collect::<Value>(),
            "destinations": point.destinations.iter().map(destination).collect::<Value>(),
            "discards": point.discards.iter().map(discards).collect::<Value>(),
        })
    }

    fn link_json(&self, point: &Point, link: &Link) -> Value {
        let below = self.below(point, link);
        let counters = below.counters.unwrap_or_default();
        json!({
            "name": link.name,
            "adjacent_pc": link.adjacent_pc,
            "protocol": below.protocol,
            "address": below.address,
            "available": link.available,
            "congested": link.congested,
            "reason": link.reason,
            "sent": counters.sent,
            "received": counters.received,
            "malformed": counters.malformed,
            "discarded": counters.discarded,
            "failures": counters.failures,
        })
    }

    pub(crate) fn text(&self) -> String {
        let (mut points, mut links, mut destinations, mut discards) =
            (vec![], vec![], vec![], vec![]);
        for point in &self.points {
            let name = || point.name.clone();
            let kind = format!("{}{}", point.variant, if point.stp { " STP" } else { "" });
            points.push(vec![
                name(),
                code(point, point.pc),
                kind,
                state(point.available, &point.reason),
            ]);
            links.extend(point.links.iter().map(|link| self.link_row(point, link)));
            destinations.extend(
                point
                    .destinations
                    .iter()
                    .map(|to| vec![name(), code(point, to.pc), state(to.available, &to.reason)]),
            );
            discards.extend(
                point.discards.iter().map(|discards| {
                    vec![name(), discards.count.to_string(), discards.latest.clone()]
                }),
            );
        }
        let link_headings = [
            "POINT",
            "LINK",
            "ADJACENT",
            "OVER",
            ">SENT",
            ">RECEIVED",
            ">MALFORMED",
            ">DISCARDED",
            "STATE",
        ];
        let tables: [(&[&str], _); 4] = [
            (&["POINT", "CODE", "KIND", "STATE"], points),
            (&link_headings, links),
            (&["POINT", "DESTINATION", "STATE"], destinations),
            (&["POINT", ">DISCARDED", "LATEST"], discards),
        ];
        let tables = tables.into_iter().filter(|(_, rows)| !rows.is_empty());
        tables.map(|(headings, rows)| table(headings, rows)).collect::<Vec<_>>().join("\n\n")
    }

    fn link_row(&self, point: &Point, link: &Link) -> Vec<String> {
        let below = self.below(point, link);
        let counters = below.counters.unwrap_or_default();
        let over = format!("{} {}", below.protocol, below.address);
        let mut row =
            vec![point.name.clone(), link.name.clone(), code(point, link.adjacent_pc), over];
        let counts = [counters.sent, counters.received, counters.malformed, counters.discarded];
        row.extend(counts.map(|count| count.to_string()));
        row.push(if link.congested {
            "congested".into()
        } else {
            state(link.available, &link.reason)
        });
        row
    }
}

/// In decimal and in the point's own form, such as `4903 (2-100-7)`.
fn code(point: &Point, pc: u32) -> String {
    match (point.pc_format.parse::<PointCodeFormat>(), PointCode::new(pc)) {
        (Ok(format), Some(pc)) => format!("{pc} ({})", format.show(pc)),
        _ => pc.to_string(),
    }
}

fn state(available: bool, reason: &str) -> String {
    match (available, reason) {
        (true, "") => "up".into(),
        (true, reason) => reason.into(),
        (false, reason) => format!("down: {reason}"),
    }
}
