//! What B expects of A, and how it tells a fault of A's from its own slowness.

use std::time::Duration;

use ss7lab_engine::{Heard, Measurement, NotPassed, Outcome, Seconds};
use ss7lab_mtp2::{Body, Correction, Timer};
use ss7lab_types::Time;

use super::{Arrival, Bench, ms};
use crate::Order;
use crate::su::{FISU, Kind, MSU, SIO, SIOS, SIPO, Su};

/// If A had this long to act before one of its timers expired, the expiry is no excuse.
const AMPLE: Duration = ms(500);

impl Bench {
    /// Waits for a unit, passing over repetitions of the one before. Returns when it first came.
    pub(crate) async fn expect(&mut self, su: Su) -> Outcome<Time> {
        let at = self.expect_within(su, self.guard()).await?;
        match self.exchange.running {
            _ if su == SIOS && at + self.error() < self.step_began => {
                Err(NotPassed::Unreached("A went out of service before it was given cause".into()))
            }
            Some((timer @ (Timer::T1 | Timer::T2 | Timer::T3 | Timer::T7), _))
                if su == SIOS && self.excuse(at).is_some() =>
            {
                Err(self.unexpected(format!("SIOS before {timer} could expire")))
            }
            _ => Ok(at),
        }
    }

    /// Gives an order and expects its effect.
    pub(crate) async fn cause(&mut self, order: Order, su: Su) -> Outcome<Time> {
        self.begin_order(order).await?;
        self.expect(su).await
    }

    pub(crate) async fn expect_within(&mut self, su: Su, patience: Duration) -> Outcome<Time> {
        self.expect_past(su, patience, |_| false).await
    }

    /// Expects one message from an A that fills the line with others.
    pub(crate) async fn expect_among_retransmissions(&mut self, su: Su) -> Outcome<Time> {
        self.expect_past(su, self.guard(), |arrival| arrival.traffic().is_some()).await
    }

    pub(super) async fn expect_past(
        &mut self,
        su: Su,
        patience: Duration,
        also_passed_over: impl Fn(&Arrival) -> bool,
    ) -> Outcome<Time> {
        let began = self.now();
        let mut found = su.kind != Kind::Msu && self.sends(su);
        while !found {
            let before = self.current.clone();
            if !self.read(began, patience).await? {
                let expected = format!("{su} within {}", Seconds(patience));
                return Err(self.fault(expected, format!("still {before}"), self.now()));
            }
            found = self.sends(su);
            if !found && !self.is_on_the_way(&before, su) && !also_passed_over(&self.current) {
                return Err(self.unexpected(su.to_string()));
            }
        }
        if su != SIOS {
            self.progress = self.progress.max(self.current.at);
        }
        Ok(self.current.at)
    }

    /// Moves on to the next arrival. Patience counts from the end of any order under way.
    async fn read(&mut self, began: Time, patience: Duration) -> Outcome<bool> {
        loop {
            let until =
                self.session.order_deadline().unwrap_or(began.max(self.progress) + patience);
            if !self.unread.is_empty() {
                self.look();
                return Ok(true);
            }
            if !self.pump(until).await? {
                return Ok(false);
            }
        }
    }

    /// Whether the current arrival says nothing new, or is a step towards `su`.
    fn is_on_the_way(&self, before: &Arrival, su: Su) -> bool {
        let Some((before, unit)) = before.unit().zip(self.current.unit()) else { return false };
        match (before.body, unit.body) {
            (Body::Status(_), _) | (_, Body::Status(_)) => before.body == unit.body,
            _ if su.kind == Kind::Msu && self.sends(MSU) => false,
            _ => su.backward.is_none_or(|wanted| {
                unit.backward.indicator() == before.backward.indicator()
                    && unit.backward.since(before.backward) <= wanted.since(before.backward)
            }),
        }
    }

    /// Whether the arrival last looked at is such a unit.
    pub(crate) fn sends(&self, su: Su) -> bool {
        self.is(&self.current, su)
    }

    fn is(&self, arrival: &Arrival, su: Su) -> bool {
        arrival.unit().is_some_and(|unit| su.matches(&unit, self.correction == Correction::Basic))
    }

    pub(crate) fn current(&self) -> &Arrival {
        &self.current
    }

    /// Watches A for a while. Returns early with the first other unit, which stays to be judged.
    pub(crate) async fn departs_from(
        &mut self,
        su: Su,
        duration: Duration,
    ) -> Outcome<Option<Arrival>> {
        let until = self.now() + duration;
        loop {
            match self.unread.front() {
                _ if !self.sends(su) => return Ok(Some(self.current.clone())),
                Some(next) if !self.is(next, su) => return Ok(Some(next.clone())),
                Some(_) => self.look(),
                None => {
                    if !self.pump(until).await? {
                        return Ok(None);
                    }
                }
            }
        }
    }

    /// Makes the next unread arrival the current one.
    pub(crate) fn look(&mut self) {
        if let Some(arrival) = self.unread.pop_front() {
            self.current = arrival;
        }
    }

    pub(crate) async fn stays(&mut self, su: Su, duration: Duration) -> Outcome {
        if self.departs_from(su, duration).await?.is_none() {
            return Ok(());
        }
        if self.sends(su) {
            self.look();
        }
        self.progress = self.current.at;
        Err(self.unexpected(format!("{su} to go on")))
    }

    /// The very next arrival must be this one.
    pub(crate) async fn expect_next(&mut self, su: Su) -> Outcome {
        self.read(self.now(), self.guard()).await?;
        if self.sends(su) { Ok(()) } else { Err(self.unexpected(su.to_string())) }
    }

    /// Long enough for a level 2 to react, and short enough to repeat within any of its timers.
    pub(crate) fn moment(&self) -> Duration {
        ms(30) + self.error()
    }

    /// Expects `su` when a timer that started at `since` expires, and judges the timer.
    pub(crate) async fn expect_after(
        &mut self,
        timer: Timer,
        since: Time,
        su: Su,
    ) -> Outcome<Time> {
        self.exchange.running = None;
        // A little past the limit, so that a timer that is too long is still measured.
        let limit = since + self.longest(timer) * 5 / 4 + self.guard();
        let at = self.expect_within(su, limit - self.now()).await.map_err(|end| match end {
            NotPassed::Failed(mut failure) => {
                failure.expected = format!("{su} when {timer} expires");
                failure.came += &format!(" after {}", Seconds(self.now() - since));
                NotPassed::Failed(failure)
            }
            other => other,
        })?;
        self.measure(timer, at - since, at)?;
        Ok(at)
    }

    pub(crate) fn measure(&mut self, timer: Timer, value: Duration, at: Time) -> Outcome {
        let (error, range) = (self.error(), self.range(timer));
        self.session.measure(Measurement { timer: timer.to_string(), value, error, range }, at)
    }

    /// Tells the bench that A has started a timer which the next steps must beat.
    pub(crate) fn race(&mut self, timer: Timer, since: Time) {
        self.exchange.running = Some((timer, since));
    }

    /// The steps have stopped the timer. If they came too late, it stays an excuse for what follows.
    pub(crate) fn end_race(&mut self) {
        if self.excuse(self.now()).is_none() {
            self.exchange.running = None;
        }
    }

    /// A is in service, and stays so for a while.
    pub(crate) async fn stays_in_service(&mut self) -> Outcome {
        self.end_race();
        self.stays(FISU, ms(1000)).await?;
        self.acknowledges().await
    }

    /// FISUs alone do not show that A is alive and in service: an acknowledgement does.
    pub(crate) async fn acknowledges(&mut self) -> Outcome {
        self.end_race();
        self.resume();
        self.settle().await?;
        let next = self.take_numbering().plus(1);
        self.send_then(&[MSU.fib_fsn(next)], &[FISU.fib_fsn(next)]).await?;
        self.expect(FISU.bib_bsn(next)).await?;
        self.resume();
        Ok(())
    }

    /// Passes over A's old traffic and its time without power, which may end with an old SIOS.
    pub(crate) async fn first_after_power_on(&mut self, su: Su) -> Outcome<Time> {
        let is_old = |arrival: &Arrival| {
            arrival.unit().is_none() || arrival.traffic().is_some() || arrival.is(SIOS)
        };
        self.expect_past(su, 5 * self.guard(), is_old).await
    }

    /// Before a step that ends a race: a slow order may have lost it already.
    pub(crate) fn check_race_is_open(&self) -> Outcome {
        self.excuse(self.now()).map_or(Ok(()), |timer| Err(too_slow(timer)))
    }

    /// The timer that may rightly have expired by `at`.
    fn excuse(&self, at: Time) -> Option<Timer> {
        let (timer, since) = self.exchange.running?;
        (at + self.error() >= since + self.shortest(timer)).then_some(timer)
    }

    /// The current arrival is not what was expected.
    pub(crate) fn unexpected(&self, expected: String) -> NotPassed {
        let at = self.current.at;
        let was_rushed = self.session.order_deadline().is_some() || at - self.progress < AMPLE;
        let shows_expiry = |timer| match timer {
            Timer::T4Normal | Timer::T4Emergency => self.sends(FISU) || self.sends(SIPO),
            _ => self.sends(SIOS) || self.sends(SIO),
        };
        match self.excuse(at) {
            Some(timer) if was_rushed && shows_expiry(timer) => too_slow(timer),
            _ => self.fault(expected, self.current.to_string(), at),
        }
    }

    pub(crate) fn fault(&self, expected: String, came: String, at: Time) -> NotPassed {
        match &self.current.heard {
            Heard::Lost(cause) => NotPassed::Inconclusive(format!("the line was lost: {cause}")),
            _ if self.exchange.disturbed => NotPassed::Unreached(format!(
                "A's level 3 sent a message during the test, which expected {expected} and got {came}"
            )),
            _ => self.session.failure(expected, came, at),
        }
    }
}

fn too_slow(timer: Timer) -> NotPassed {
    NotPassed::Inconclusive(format!("{timer} may have expired before the steps were done"))
}
