//! The network, drawn: points on an ellipse, so that no link set hides behind one.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use maud::{Markup, html};

use super::network::{Health, Seen};

/// More cannot be told apart.
const MAX_POINTS: usize = 32;
const BOX: (i32, i32) = (120, 44);
const MAX_NAME: usize = 12;

struct Node {
    name: String,
    caption: String,
    health: Health,
    is_stp: bool,
}

/// By the positions of its two points, the lower first. It shows the worse of their views.
type LinkSets = BTreeMap<(usize, usize), (Health, String)>;

pub(super) fn draw(points: &[Seen<'_>]) -> Markup {
    let Some((nodes, sets)) = graph(points) else {
        return html! { p.note { "A network of more than " (MAX_POINTS) " points is not drawn." } };
    };
    let count = nodes.len() as f64;
    let height = if nodes.len() > 2 { (count * 30.0).max(100.0) } else { 0.0 };
    let radii = ((count * 42.0).max(240.0), height);
    let place = |index: usize| {
        let angle = PI + TAU * index as f64 / count;
        ((radii.0 * angle.cos()).round() as i32, (radii.1 * angle.sin()).round() as i32)
    };
    let places = Vec::from_iter(seats(nodes.len(), &sets).into_iter().map(place));
    let (right, bottom) = (radii.0 as i32 + BOX.0, radii.1 as i32 + BOX.1);
    html! {
        figure id="map" {
            svg width=(2 * right) viewBox={ (-right) " " (-bottom) " " (2 * right) " " (2 * bottom) }
                role="img" aria-label="The points and their link sets" {
                @for (&(one, other), (health, _)) in &sets {
                    @let ((x1, y1), (x2, y2)) = (places[one], places[other]);
                    line class={ "hop " (health.name()) } x1=(x1) y1=(y1) x2=(x2) y2=(y2) {}
                }
                @for (&(one, other), (health, label)) in &sets {
                    @let ((x1, y1), (x2, y2)) = (places[one], places[other]);
                    // Off the middle, where the lines across the ellipse all meet.
                    text class={ "middle outcome " (health.name()) }
                        x=(x1 + (x2 - x1) * 9 / 20) y=(y1 + (y2 - y1) * 9 / 20 + 4) { (label) }
                }
                @for (node, &place) in nodes.iter().zip(&places) { (node.draw(place)) }
            }
            figcaption {
                "Each line says how many of its links are up. Round points are STPs. "
                "Dashed points are outside this lab, or their state is not known."
            }
        }
    }
}

/// The lab's points, and after them the adjacent ones that are someone else's.
fn graph(points: &[Seen<'_>]) -> Option<(Vec<Node>, LinkSets)> {
    let network = |seen: &Seen<'_>| (seen.point.variant, seen.point.network_indicator);
    let mut codes = Vec::from_iter(points.iter().map(|seen| (network(seen), seen.point.pc)));
    let (mut nodes, mut sets) = (Vec::from_iter(points.iter().map(Node::ours)), LinkSets::new());
    for (one, seen) in points.iter().enumerate() {
        for set in &seen.point.linksets {
            let code = (network(seen), set.adjacent);
            let other = codes.iter().position(|known| *known == code).unwrap_or(codes.len());
            if other == codes.len() {
                codes.push(code);
                let (name, caption) =
                    (set.adjacent.to_string(), seen.point.pc_format.show(set.adjacent));
                nodes.push(Node { name, caption, health: Health::Unknown, is_stp: false });
            }
            if nodes.len() > MAX_POINTS {
                return None;
            }
            let view = view(seen, set.adjacent.value());
            let shown = sets.entry((one.min(other), one.max(other))).or_insert(view.clone());
            if view.0 > shown.0 {
                *shown = view;
            }
        }
    }
    (nodes.len() <= MAX_POINTS).then_some((nodes, sets))
}

/// Each point's position round the ellipse. A depth-first walk seats neighbours side by side.
fn seats(count: usize, sets: &LinkSets) -> Vec<usize> {
    let (mut seats, mut taken) = (vec![None; count], 0);
    let mut waiting = Vec::from_iter((0..count).rev());
    while let Some(point) = waiting.pop() {
        if seats[point].is_none() {
            seats[point] = Some(taken);
            taken += 1;
            let is_adjacent =
                |&other: &usize| sets.contains_key(&(point.min(other), point.max(other)));
            waiting.extend((0..count).rev().filter(is_adjacent));
        }
    }
    seats.into_iter().flatten().collect()
}

fn view(seen: &Seen<'_>, adjacent: u32) -> (Health, String) {
    let Ok(status) = &seen.status else { return (Health::Unknown, "unknown".into()) };
    let links = || status.links.iter().filter(|link| link.adjacent_pc == adjacent);
    let up = links().filter(|link| link.available).count();
    (Health::of_links(links()), format!("{up}/{}", links().count()))
}

impl Node {
    fn ours(seen: &Seen<'_>) -> Self {
        let point = seen.point;
        let caption = point.pc_format.show(point.pc);
        Self { name: point.name.clone(), caption, health: seen.health(), is_stp: point.stp }
    }

    fn draw(&self, (x, y): (i32, i32)) -> Markup {
        let short = String::from_iter(self.name.chars().take(MAX_NAME));
        html! {
            g class={ "point " (self.health.name()) } {
                title { (self.name) ": " (self.health.name()) }
                rect x=(x - BOX.0 / 2) y=(y - BOX.1 / 2) width=(BOX.0) height=(BOX.1)
                    rx=(if self.is_stp { BOX.1 / 2 } else { 4 }) {}
                text.middle.name x=(x) y=(y - 3) { (short) @if short != self.name { "…" } }
                text.middle x=(x) y=(y + 14) { (self.caption) }
            }
        }
    }
}
