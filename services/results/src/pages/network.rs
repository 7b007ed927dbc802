//! The lab's points, with the state of their links and destinations.

use std::collections::HashMap;
use std::time::Duration;

use axum::extract::State;
use axum::response::Html;
use maud::{Markup, html};
use ss7lab_lab::{self as lab, Service};
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::network::v1::{GetStatusRequest, Link, Point};
use ss7lab_report::html::{badge, number, time};
use ss7lab_runtime::{Channel, Context, MAX_ANSWER};

use super::{Site, map};

const PATIENCE: Duration = Duration::from_secs(2);
const REFRESH_SECONDS: u64 = 5;

/// A point of the lab file, with what its network service says, or why that is not known.
pub(super) struct Seen<'a> {
    pub(super) point: &'a lab::Point,
    pub(super) status: Result<Point, String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Health {
    Unknown,
    Up,
    Impaired,
    Down,
}

impl Health {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Up => "up",
            Self::Impaired => "impaired",
            Self::Down => "down",
        }
    }

    pub(super) fn of_links<'a>(links: impl Iterator<Item = &'a Link>) -> Self {
        let of_link =
            |link: &Link| match (link.available, link.congested || !link.reason.is_empty()) {
                (true, false) => Self::Up,
                (true, true) => Self::Impaired,
                (false, _) => Self::Down,
            };
        let both = |one, other| if one == other { one } else { Self::Impaired };
        links.map(of_link).reduce(both).unwrap_or(Self::Down)
    }
}

impl Seen<'_> {
    pub(super) fn health(&self) -> Health {
        let Ok(status) = &self.status else { return Health::Unknown };
        let is_limited = status.restarting || status.destinations.iter().any(|to| !to.available);
        Health::of_links(status.links.iter()).max(if is_limited {
            Health::Impaired
        } else {
            Health::Up
        })
    }

    /// In decimal and in the point's own form, such as `4903 (2-100-7)`.
    fn code(&self, pc: u32) -> String {
        let format = self.point.pc_format;
        format.check(pc.into()).map_or(pc.to_string(), |pc| format!("{pc} ({})", format.show(pc)))
    }
}

pub(super) async fn page(State(site): State<Site>) -> Html<String> {
    let points = survey(&site.context).await;
    let content = html! {
        h1 { "Network" }
        @if points.is_empty() {
            p.note { "The lab file of the results service has no points." }
        } @else {
            p.why { "Lab " (site.context.lab.name) ", at " (time(Some(ss7lab_runtime::timestamp()), 0)) }
            (map::draw(&points))
            @for seen in &points { (section(seen)) }
        }
    };
    super::page("Network", Some(REFRESH_SECONDS), content)
}

/// Asks each network service once, and all at the same time.
async fn survey(context: &Context) -> Vec<Seen<'_>> {
    let places = || context.lab.points.iter().map(|it| (it, it.services.get(&Service::Network)));
    let mut calls = HashMap::new();
    for (point, place) in places() {
        let channel = || context.mesh.channel(Service::Network, Some(&point.name));
        calls.entry(place).or_insert_with(|| tokio::spawn(ask(channel())));
    }
    let mut answers = HashMap::new();
    for (place, call) in calls {
        answers.insert(place, call.await.unwrap_or_else(|error| Err(error.to_string())));
    }
    let seen = places().map(|(point, place)| {
        let status = match answers.get_mut(&place) {
            Some(Err(cause)) => Some(Err(cause.clone())),
            Some(Ok(hosted)) => hosted.remove(&point.name).map(Ok),
            None => None,
        };
        let unhosted = || Err("its network service does not host it".into());
        Seen { point, status: status.unwrap_or_else(unhosted) }
    });
    seen.collect()
}

async fn ask(channel: Channel) -> Result<HashMap<String, Point>, String> {
    let mut client = NetworkServiceClient::new(channel).max_decoding_message_size(MAX_ANSWER);
    let answer = tokio::time::timeout(PATIENCE, client.get_status(GetStatusRequest {})).await;
    let answer = answer.map_err(|_| format!("its network service was silent for {PATIENCE:?}"))?;
    let points = answer.map_err(|status| status.message().to_owned())?.into_inner().points;
    Ok(points.into_iter().map(|point| (point.name.clone(), point)).collect())
}

fn section(seen: &Seen<'_>) -> Markup {
    let point = seen.point;
    html! {
        section.station {
            h2 {
                (point.name) " " (badge(seen.health().name())) " "
                span.why { (seen.code(point.pc.value())) ", " (point.variant.name()) @if point.stp { " STP" } }
            }
            @match &seen.status {
                Ok(status) => (details(seen, status)),
                Err(cause) => p.note { (cause) },
            }
        }
    }
}

fn details(seen: &Seen<'_>, status: &Point) -> Markup {
    let row = |name: String, health: Health, reason: &str| {
        html! { tr { td { (name) } td { (badge(health.name())) } td { (reason) } } }
    };
    let lost = Vec::from_iter(status.destinations.iter().filter(|to| !to.available));
    let all = status.destinations.len();
    html! {
        table { tbody {
            @for link in &status.links {
                @let name = format!("Link {} to {}", link.name, seen.code(link.adjacent_pc));
                @let is_only_congested = link.congested && link.reason.is_empty();
                @let reason = if is_only_congested { "congested" } else { link.reason.as_str() };
                (row(name, Health::of_links([link].into_iter()), reason))
            }
            @for to in &lost { (row(format!("Destination {}", seen.code(to.pc)), Health::Down, &to.reason)) }
        } }
        p.why {
            "Destinations available: " (all - lost.len()) " of " (all) "."
            @if !status.reason.is_empty() { " The point: " (status.reason) "." }
        }
        @for discards in &status.discards {
            p.why { (number(discards.count)) " discarded (" (discards.cause) "). The latest: " (discards.latest) }
        }
    }
}
