//! The test traffic that the bench sends and takes.

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_engine::{Control, Outcome};
use ss7lab_types::{Message, Time, Variant};

use super::links::Changeover;
use super::{Bench, REMEMBERED, ms};
use crate::message::Kind::{Cba, Cbd};
use crate::network::NONE;
use crate::traffic::{Flow, RATE, STREAMS};
use crate::{Links, Order, Sp};

/// A stream takes a new link only this long after its flow's last message, so as not to overtake.
const DIVERSION: Duration = ms(400);
/// A generator that was held up for longer does not catch up.
const BACKLOG: Duration = ms(100);

impl Bench {
    /// Starts A's own traffic and the traffic through it, whether or not it can get anywhere.
    pub(crate) async fn offer_traffic(&mut self) -> Outcome {
        let now = self.now();
        for flow in &mut self.scene.flows {
            let is_transit = flow.origin != Sp::A && flow.destination != Sp::A;
            *flow = Flow::new(flow.origin, flow.destination, flow.format);
            flow.source.due = is_transit.then_some(now);
        }
        let own = self.scene.flows.iter().filter(|flow| flow.origin == Sp::A);
        let destinations: Vec<_> = own.map(|flow| self.profile.pc(flow.destination)).collect();
        if destinations.is_empty() {
            self.session.step("start traffic".into());
            return Ok(());
        }
        self.order(Order::StartTraffic { destinations, rate: RATE }).await?;
        self.wait(Duration::ZERO).await
    }

    /// Starts the traffic that ends at A.
    pub(crate) fn offer_traffic_to_a(&mut self) {
        let now = self.now();
        let flows = self.scene.flows.iter_mut().filter(|flow| flow.destination == Sp::A);
        flows.for_each(|flow| flow.source.due = Some(now));
    }

    pub(crate) async fn stop_traffic(&mut self) -> Outcome {
        self.scene.flows.iter_mut().for_each(|flow| flow.source.due = None);
        match self.undo.contains(&Order::StopTraffic) {
            true => self.order(Order::StopTraffic).await?,
            false => self.session.step("stop traffic".into()),
        }
        self.wait(DIVERSION).await
    }

    pub(crate) fn pause_traffic(&mut self, paused: bool) {
        self.scene.paused = paused;
    }

    pub(crate) fn send_traffic_on(&mut self, links: Links) {
        self.session.step(format!("B sends its traffic on {links}"));
        self.scene.pinned = Some(links);
    }

    /// The flow from `origin`, in a configuration that has just one.
    pub(crate) fn flow_from(&mut self, origin: Sp) -> &mut Flow {
        let flow = self.scene.flows.iter_mut().find(|flow| flow.origin == origin);
        flow.expect("a case names a flow of its configuration")
    }

    /// Changes the pace of that flow, and the lengths of its messages.
    pub(crate) fn load(&mut self, origin: Sp, interval: Duration, filler: fn(u32) -> usize) {
        let source = &mut self.flow_from(origin).source;
        (source.interval, source.filler) = (interval, filler);
    }

    /// One message that belongs to no flow. It repeats a number, so A's user part would notice it.
    pub(crate) fn send_message(&mut self, origin: Sp, destination: Sp) {
        self.session.step(format!("{origin} sends a message to {destination}"));
        let message = self.profile.format.write(self.header(origin, destination), 0, 0);
        if let Some(link) = self.first_choices(origin, self.available()).each().next() {
            self.control(link, Control::Send(message));
        }
    }

    /// The bench's own changeback, from all other links.
    pub(crate) async fn change_back(&mut self, link: Links) -> Outcome {
        self.scene.paused = true;
        for (code, other) in (0xc0..).zip((self.available() - link).each()) {
            self.send(Cbd.of(link).on(other).numbered(code))?;
            self.expect(Cba.of(link).numbered(code)).await?;
        }
        self.scene.flows.iter_mut().for_each(|flow| flow.source.via = [NONE; STREAMS]);
        self.scene.paused = false;
        Ok(())
    }

    /// The times that A takes to pass messages on, over a period.
    pub(crate) async fn transfer_times(&mut self, period: Duration) -> Outcome<Vec<Duration>> {
        self.scene.in_transit = Some(VecDeque::new());
        self.wait(period).await?;
        self.scene.in_transit = None;
        Ok(std::mem::take(&mut self.scene.transfer_times))
    }

    /// A point uses its own links if it can.
    fn first_choices(&self, origin: Sp, usable: Links) -> Links {
        let own = usable & self.scene.configuration.links_to(|point| point == origin);
        if own == NONE { usable & self.ways_to(origin) } else { own }
    }

    /// The links that one of the bench's flows can take.
    pub(super) fn usable_links(&self, flow: &Flow) -> Links {
        let is_allowed = |point| !self.scene.prohibited.contains(&(point, flow.destination));
        let allowed = self.scene.configuration.links_to(is_allowed);
        self.scene.pinned.unwrap_or(self.available() & allowed & self.ways_to(flow.origin))
    }

    /// Sends what is due, and tells when more will be.
    pub(super) fn generate(&mut self) -> Option<Time> {
        let now = self.now();
        let is_changing_over = self.ends.iter().any(|end| end.changeover != Changeover::None);
        for flow in 0..self.scene.flows.len() {
            while let Some(due) = self.scene.flows[flow].source.due.filter(|&due| due <= now) {
                let source = &mut self.scene.flows[flow].source;
                source.due = Some(if now - due > BACKLOG { now } else { due } + source.interval);
                if !self.scene.paused && !is_changing_over {
                    self.send_next(flow, now);
                }
            }
        }
        self.scene.flows.iter().filter_map(|flow| flow.source.due).min()
    }

    fn send_next(&mut self, position: usize, now: Time) {
        let Flow { origin, destination, format, ref source, .. } = self.scene.flows[position];
        let (number, may_move) = (source.sent, now - source.last_sent >= DIVERSION);
        let message =
            format.write(self.header(origin, destination), number, (source.filler)(number));
        if self.carry(position, number as usize % STREAMS, may_move, message) {
            let source = &mut self.scene.flows[position].source;
            (source.sent, source.last_sent) = (number + 1, now);
            if let Some(in_transit) = &mut self.scene.in_transit {
                in_transit.push_back((origin, number, now));
            }
        }
    }

    /// False if the stream has no link for now.
    fn carry(&mut self, position: usize, sls: usize, may_move: bool, message: Vec<u8>) -> bool {
        let flow = &self.scene.flows[position];
        let (usable, mut via) = (self.usable_links(flow), flow.source.via);
        if !via[sls].meets(usable) {
            if usable == NONE || via[sls] != NONE && !may_move {
                return false;
            }
            let choices = self.first_choices(flow.origin, usable).each().cycle();
            let stranded = via.iter_mut().zip(choices).filter(|(link, _)| !link.meets(usable));
            stranded.for_each(|(link, choice)| *link = choice);
            self.scene.flows[position].source.via = via;
        }
        self.control(via[sls], Control::Send(message));
        true
    }

    /// Sends on a message that the bench's changeover has retrieved.
    pub(super) fn divert(&mut self, octets: &[u8]) -> Option<bool> {
        let message = Message::from_msu(Variant::Itu, octets)?;
        let position = self.flow_of(message)?;
        Some(self.carry(position, message.header.sls.into(), true, octets.into()))
    }

    fn flow_of(&self, Message { header, .. }: Message<'_>) -> Option<usize> {
        let ends = (self.profile.point(header.opc)?, self.profile.point(header.dpc)?);
        let is_its =
            |flow: &Flow| (flow.origin, flow.destination) == ends && flow.format.si() == header.si;
        self.scene.flows.iter().position(is_its)
    }

    pub(super) fn take_traffic(&mut self, at: Time, link: Links, message: Message<'_>) {
        let Some(position) = self.flow_of(message) else { return };
        let scene = &mut self.scene;
        let flow = &mut scene.flows[position];
        let moved = flow.take(message, link, at);
        scene.moves.extend(moved.filter(|_| scene.moves.len() < REMEMBERED));
        if let (Some(in_transit), Some(seen)) =
            (&mut scene.in_transit, flow.streams[usize::from(message.header.sls)])
            && let Some(it) =
                in_transit.iter().position(|it| (it.0, it.1) == (flow.origin, seen.number))
        {
            scene.transfer_times.extend(in_transit.remove(it).map(|(.., sent)| at - sent));
        }
    }
}
