//! What the sheets check of the traffic: where it goes, and that it is all there and in order.

use std::time::Duration;

use ss7lab_engine::{Outcome, Seconds};
use ss7lab_types::Time;

use super::Bench;
use crate::Timer::{T1, T2, T3, T6};
use crate::network::{ALL, NONE};
use crate::order::{CORRECT, LOST};
use crate::traffic::{Flow, Move, ROUND, Seen};
use crate::{Links, Order, Sp};

impl Bench {
    /// For traffic to reach its new links, by any procedure but a restart.
    fn diversion_time(&self) -> Duration {
        self.longest(&[T2]) + self.longest(&[T1]).max(self.longest(&[T3])) + self.guard() + ROUND
    }

    /// Whether A is being given this flow to send out.
    fn is_offered(&self, flow: &Flow) -> bool {
        flow.origin == Sp::A || flow.destination != Sp::A && self.usable_links(flow) != NONE
    }

    /// The links that A can use for a point, as the bench knows the network.
    fn routes_to(&self, point: Sp) -> Links {
        self.available() & self.scene.configuration.links_for(point) & self.ways_to(point)
    }

    pub(super) fn has_traffic(&self) -> bool {
        let can_flow = |flow| self.is_offered(flow) && self.routes_to(flow.destination) != NONE;
        self.scene.flows.iter().any(can_flow)
    }

    /// Waits until every stream has come anew on the links that `wanted` gives for its destination.
    /// With none, the destination is left out.
    async fn settle(
        &mut self,
        patience: Duration,
        wanted: impl Fn(&Self, Sp) -> Links + Send + Sync,
    ) -> Outcome {
        let since = self.now();
        let astray = |b: &Self| {
            let offered = b.scene.flows.iter().filter(|flow| b.is_offered(flow));
            offered.map(|flow| (flow, wanted(b, flow.destination))).find_map(|(flow, links)| {
                let is_right = |seen: &Seen| seen.at >= since && seen.link.meets(links);
                let sls = flow.streams.iter().position(|seen| !seen.as_ref().is_some_and(is_right));
                Some((flow.origin, flow.destination, links, sls?, flow.streams[sls?]))
                    .filter(|_| links != NONE)
            })
        };
        self.until(patience, |b| astray(b).is_none().then_some(())).await?;
        let Some((origin, destination, links, sls, seen)) = astray(self) else { return Ok(()) };
        let came = match seen.filter(|seen| self.now() - seen.at < 2 * ROUND) {
            Some(seen) => format!("SLS {sls} from {origin} on {}", seen.link),
            None => format!("none with SLS {sls} from {origin}"),
        };
        Err(self.failure(format!("traffic to {destination} on {links}"), came))
    }

    /// All traffic that has a route flows on one.
    pub(crate) async fn traffic_flows(&mut self, extra_time: Duration) -> Outcome {
        self.settle(self.diversion_time() + extra_time, Self::routes_to).await
    }

    /// All traffic is on these links.
    pub(crate) async fn traffic_on(&mut self, links: Links) -> Outcome {
        self.settle(self.diversion_time(), |_, _| links).await
    }

    pub(crate) async fn traffic_to(&mut self, point: Sp, links: Links) -> Outcome {
        let (since, patience) = (self.now(), self.diversion_time());
        self.first_message_to(point, since, Duration::ZERO).await?;
        self.settle(patience, |_, to| if to == point { links } else { NONE }).await
    }

    /// The time of the first message that is seen for a point.
    pub(crate) async fn first_message_to(
        &mut self,
        point: Sp,
        since: Time,
        extra_time: Duration,
    ) -> Outcome<Time> {
        let patience = self.diversion_time() + extra_time;
        let first = self.until(patience, |b| b.latest(Some(point), ALL, since).map(|it| it.1.at));
        let came = format!("none for {}", Seconds(patience));
        first.await?.ok_or_else(|| self.failure(format!("traffic to {point}"), came))
    }

    /// A message that came since a time, and its destination.
    fn latest(&self, point: Option<Sp>, links: Links, since: Time) -> Option<(Sp, Seen)> {
        let flows =
            self.scene.flows.iter().filter(|it| point.is_none_or(|to| to == it.destination));
        let mut all = flows.flat_map(|flow| flow.seen().map(|&seen| (flow.destination, seen)));
        all.find(|(_, seen)| seen.at > since && seen.link.meets(links))
    }

    /// Each of these links carries traffic, to `point` if there is one.
    pub(crate) async fn uses(&mut self, point: Option<Sp>, links: Links) -> Outcome {
        let since = self.now();
        let idle = |b: &Self| links.each().find(|&link| b.latest(point, link, since).is_none());
        self.until(self.diversion_time(), |b| idle(b).is_none().then_some(())).await?;
        let to = point.map(|point| format!(" to {point}")).unwrap_or_default();
        idle(self)
            .map_or(Ok(()), |link| Err(self.failure(format!("some traffic{to} on {link}"), "none")))
    }

    /// The traffic to a point takes all these links and no other, each SLS keeping to one.
    pub(crate) async fn shared(&mut self, point: Sp, links: Links) -> Outcome {
        self.uses(Some(point), links).await?;
        self.traffic_to(point, links).await?;
        self.calm().await?;
        self.scene.moves.clear();
        self.wait(2 * ROUND).await?;
        self.undisturbed().await
    }

    /// Waits until any rerouting that has begun must be over.
    pub(crate) async fn calm(&mut self) -> Outcome {
        self.wait(self.longest(&[T3]).max(self.longest(&[T6])) + ROUND).await
    }

    /// Nothing has come since a time: to `point` if there is one, and on these links.
    pub(crate) fn no_traffic_since(&self, point: Option<Sp>, links: Links, since: Time) -> Outcome {
        let Some((to, seen)) = self.latest(point, links, since) else { return Ok(()) };
        let to_point = point.map(|point| format!(" to {point}")).unwrap_or_default();
        let on_links = if links == ALL { String::new() } else { format!(" on {links}") };
        let came = format!("message {} to {to} on {}", seen.number, seen.link);
        Err(self.session.failure(format!("no traffic{to_point}{on_links}"), came, seen.at))
    }

    /// After A's response time, there is none.
    pub(crate) async fn no_traffic(&mut self, point: Option<Sp>, links: Links) -> Outcome {
        self.wait(self.guard()).await?;
        let since = self.now();
        self.wait(2 * ROUND).await?;
        self.no_traffic_since(point, links, since)
    }

    /// Since the precondition.
    pub(crate) fn moves(&self) -> &[Move] {
        &self.scene.moves
    }

    /// The links that streams have moved to from these.
    pub(crate) fn moved_from(&self, links: Links) -> Links {
        let moves = self.moves().iter().filter(|it| it.before.link.meets(links));
        moves.map(|it| it.after.link).collect()
    }

    /// Waits for the first stream to move from some links to others.
    pub(crate) async fn first_move(
        &mut self,
        from: Links,
        to: Links,
        extra_time: Duration,
    ) -> Outcome<Move> {
        let is_it = |it: &&Move| it.before.link.meets(from) && it.after.link.meets(to);
        let patience = self.diversion_time() + extra_time;
        let first = self.until(patience, |b| b.moves().iter().find(is_it).copied()).await?;
        first.ok_or_else(|| self.failure(format!("traffic diverted to {to}"), "no diversion"))
    }

    /// No stream has changed its link: of those to `point`, if there is one.
    pub(crate) fn unmoved(&self, point: Option<Sp>) -> Outcome {
        let is_concerned = |it: &&Move| point.is_none_or(|point| point == it.destination);
        let Some(Move { destination, before, after }) = self.moves().iter().find(is_concerned)
        else {
            return Ok(());
        };
        let came = format!("a move from {} to {}", before.link, after.link);
        let expected = format!("the traffic to {destination} to stay on its links");
        Err(self.session.failure(expected, came, after.at))
    }

    /// The traffic, if there is any, goes on as before.
    pub(crate) async fn undisturbed(&mut self) -> Outcome {
        if self.scene.flows.iter().any(|flow| flow.seen().next().is_some()) {
            self.unmoved(None)?;
            self.traffic_flows(Duration::ZERO).await?;
        }
        self.unmoved(None)
    }

    /// The sheet allows the loss of messages to and from a point, or with none of all messages.
    pub(crate) fn may_lose(&mut self, point: Option<Sp>) {
        for flow in &mut self.scene.flows {
            flow.may_lose |= point.is_none_or(|it| it == flow.origin || it == flow.destination);
        }
    }

    pub(crate) fn may_lose_from(&mut self, origin: Sp) {
        self.scene.flows.iter_mut().for_each(|flow| flow.may_lose |= flow.origin == origin);
    }

    /// Of the traffic that this point has just been offered, not even the first messages may be lost.
    pub(crate) fn must_pass_all_from(&mut self, origin: Sp) {
        self.scene.flows.iter_mut().for_each(|flow| flow.must_be_whole |= flow.origin == origin);
    }

    /// The sheet says nothing more of A's traffic to this point.
    pub(crate) fn disregard(&mut self, point: Sp) {
        self.scene.flows.retain(|flow| flow.destination != point);
    }

    /// "Wait, stop traffic", and the check for loss, duplication and missequencing.
    pub(crate) async fn finish(&mut self) -> Outcome {
        self.wait(2 * ROUND).await?;
        self.traffic_flows(Duration::ZERO).await?;
        self.stop_traffic().await?;
        let unfinished = |b: &Self| {
            let is_through = |flow: &&Flow| flow.origin != Sp::A && !flow.may_lose;
            b.scene.flows.iter().filter(is_through).find(|it| !it.is_complete()).map(Flow::name)
        };
        self.until(self.guard(), |b| unfinished(b).is_none().then_some(())).await?;
        if let Some((came, at)) = self.scene.flows.iter().find_map(|flow| flow.disorder.clone()) {
            return Err(self.session.failure(IN_ORDER.into(), came, at));
        }
        self.no_loss()?;
        if let Some(name) = unfinished(self) {
            return Err(self.failure(NO_LOSS, format!("none of the last messages {name}")));
        }
        self.check_reception().await
    }

    /// So far, of the messages from A and through it.
    pub(crate) fn no_loss(&self) -> Outcome {
        let mut lossless = self.scene.flows.iter().filter(|flow| !flow.may_lose);
        let loss = lossless.find_map(|flow| flow.loss.clone());
        loss.map_or(Ok(()), |(came, at)| Err(self.session.failure(NO_LOSS.into(), came, at)))
    }

    pub(crate) async fn finish_undisturbed(&mut self) -> Outcome {
        self.wait(self.guard()).await?;
        self.undisturbed().await?;
        self.finish().await
    }

    async fn check_reception(&mut self) -> Outcome {
        let to_a = || self.scene.flows.iter().filter(|flow| flow.destination == Sp::A);
        let count = to_a().map(|flow| u64::from(flow.source.sent)).sum();
        let may_lose = to_a().any(|flow| flow.may_lose);
        if count == 0 {
            return Ok(());
        }
        match self.ask(Order::CheckTraffic { count }, "the traffic that A received").await? {
            Some(CORRECT) | None => Ok(()),
            Some(LOST) if may_lose => Ok(()),
            Some(LOST) => Err(self.failure(NO_LOSS, "a loss of messages to A")),
            Some(_) => Err(self.failure(IN_ORDER, "repeated or missequenced messages at A")),
        }
    }
}

const NO_LOSS: &str = "no loss";
const IN_ORDER: &str = "each message once, intact and in order";
