//! What A must send, what it must not, and how long it may take.

use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_engine::{Measurement, NotPassed, Outcome, Seconds};
use ss7lab_types::Time;

use super::send::{CASE_TEST, SPARE_SI};
use super::{Arrival, Bench};
use crate::message::Kind::*;
use crate::message::{Flaw, Spec};
use crate::order::YES;
use crate::{Indication, Order, Timer};

impl Bench {
    pub(super) fn fits(&self, spec: Spec, arrival: &Arrival) -> bool {
        let message = &arrival.message;
        let names = |links| self.concerned_link(arrival).is_some_and(|link| link.meets(links));
        let is_spare = spec.flaw == Some(Flaw::UserPart);
        let user = if is_spare { SPARE_SI } else { self.profile.format.si().0 };
        let is_unknown = || message.destination() == Some(self.profile.unknown_pc());
        message.kind == Some(spec.kind)
            && self.is_from_a(arrival)
            && spec.link.is_none_or(names)
            && spec.point.is_none_or(|point| self.concerned_point(arrival) == Some(point))
            && spec.peer.is_none_or(|peer| self.peer(arrival) == Some(peer))
            && spec.on.is_none_or(|links| links.meets(arrival.link))
            && spec.number.is_none_or(|number| message.number() == Some(number))
            && (spec.kind != Slta || message.body == CASE_TEST)
            && (spec.kind != Upu || message.body[2] & 0xf == user)
            && (spec.flaw != Some(Flaw::Pc) || is_unknown())
    }

    /// The first such message that has come and has not been taken.
    pub(crate) fn take(&mut self, spec: impl Into<Spec>) -> Option<Arrival> {
        let spec = spec.into();
        let position = self.scene.inbox.iter().position(|arrival| self.fits(spec, arrival))?;
        self.scene.inbox.remove(position)
    }

    pub(crate) fn take_all(&mut self, spec: Spec) -> Vec<Arrival> {
        std::iter::from_fn(|| self.take(spec)).collect()
    }

    /// What came so far is no longer held against A.
    pub(crate) fn forget(&mut self) {
        self.scene.inbox.clear();
        self.scene.moves.clear();
    }

    pub(crate) async fn expect(&mut self, spec: impl Into<Spec>) -> Outcome<Arrival> {
        self.expect_within(Duration::ZERO, spec.into()).await
    }

    /// A also has its response time.
    pub(crate) async fn expect_within(&mut self, time: Duration, spec: Spec) -> Outcome<Arrival> {
        let patience = time + self.guard();
        let arrival = self.until(patience, |b| b.take(spec)).await?;
        arrival.ok_or_else(|| match self.unexpected() {
            Some(other) => self.failure(spec, format!("only {}", other.words())),
            None => self.failure(spec, format!("nothing for {}", Seconds(patience))),
        })
    }

    /// If neither comes, the failure names the `usual` one.
    pub(crate) async fn expect_either(
        &mut self,
        time: Duration,
        usual: Spec,
        other: Spec,
    ) -> Outcome<Arrival> {
        match self.until(time, |b| b.take(usual).or_else(|| b.take(other))).await? {
            Some(arrival) => Ok(arrival),
            None => self.expect(usual).await,
        }
    }

    /// Expects a message when a timer ends, and judges the timer.
    pub(crate) async fn expect_after(
        &mut self,
        start: Time,
        timer: Timer,
        spec: Spec,
    ) -> Outcome<Arrival> {
        let arrival = self.expect_within(self.longest(&[timer]), spec).await?;
        self.measure(&[timer], start, arrival.at).map(|()| arrival)
    }

    /// Sends a request, whose answer must come before the sender's timer would expire.
    pub(crate) async fn is_answered_in(
        &mut self,
        timer: Timer,
        request: Spec,
        answer: Spec,
    ) -> Outcome {
        let sent = self.now();
        self.send(request)?;
        let arrival = self.expect(answer).await?;
        self.judge("answer time", arrival.at - sent, Duration::ZERO..=self.longest(&[timer]))
    }

    /// A has sent no such message but those taken.
    pub(crate) fn never(&mut self, spec: impl Into<Spec>) -> Outcome {
        let spec = spec.into();
        self.take(spec).map_or(Ok(()), |arrival| Err(self.unwanted(format!("no {spec}"), &arrival)))
    }

    /// The same, after waiting for these timers and A's response time.
    pub(crate) async fn never_in(&mut self, timers: &[Timer], spec: Spec) -> Outcome {
        self.wait(self.longest(timers) + self.guard()).await?;
        self.never(spec)
    }

    /// Sends a message that must have no answer, and no effect on the traffic.
    pub(crate) async fn ignores(&mut self, spec: impl Into<Spec>) -> Outcome {
        self.scene.inbox.clear();
        self.send(spec)?;
        self.wait(self.guard()).await?;
        self.no_response()?;
        self.undisturbed().await
    }

    pub(crate) fn no_response(&self) -> Outcome {
        self.unexpected().map_or(Ok(()), |it| Err(self.unwanted("no response".into(), it)))
    }

    /// The first message that A does not send just because time passes.
    fn unexpected(&self) -> Option<&Arrival> {
        let is_periodic = |it: &&Arrival| matches!(it.message.kind, Some(Sltm | Rst | Llt | Lrt));
        self.scene.inbox.iter().find(|arrival| !is_periodic(arrival))
    }

    fn unwanted(&self, expected: String, arrival: &Arrival) -> NotPassed {
        self.session.failure(expected, arrival.words(), arrival.at)
    }

    pub(crate) fn shortest(&self, timers: &[Timer]) -> Duration {
        timers.iter().map(|&timer| *self.profile.range(timer).start()).sum()
    }

    pub(crate) fn longest(&self, timers: &[Timer]) -> Duration {
        timers.iter().map(|&timer| *self.profile.range(timer).end()).sum()
    }

    /// Judges one timer, or several that run one after another.
    pub(crate) fn measure(&mut self, timers: &[Timer], start: Time, end: Time) -> Outcome {
        let name = timers.iter().map(Timer::to_string).collect::<Vec<_>>().join(" + ");
        self.judge(&name, end - start, self.shortest(timers)..=self.longest(timers))
    }

    pub(crate) fn judge(
        &mut self,
        name: &str,
        value: Duration,
        range: RangeInclusive<Duration>,
    ) -> Outcome {
        let measurement = Measurement { timer: name.into(), value, error: self.error(), range };
        self.session.measure(measurement, self.now())
    }

    pub(crate) async fn expect_indication(&mut self, indication: Indication) -> Outcome {
        let what = format!("the report of {}", indication.words().1);
        match self.ask(Order::CheckIndication(indication), &what).await? {
            Some(YES) | None => Ok(()),
            Some(_) => Err(self.failure(what, "none")),
        }
    }
}

impl Arrival {
    fn words(&self) -> String {
        format!("{} on {}", self.message, self.link)
    }
}
