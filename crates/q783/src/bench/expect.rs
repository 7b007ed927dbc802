//! Waiting for A's messages, and timing them.

use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_engine::{Measurement, Outcome, Seconds};
use ss7lab_tup::{Cic, Digits, Message, Signal};
use ss7lab_types::Time;

use super::{Arrival, Bench};
use crate::Timer;

impl Bench {
    /// How long A may take over what it should do at once.
    pub(crate) fn guard(&self) -> Duration {
        self.session.capabilities().response_guard + self.error()
    }

    fn error(&self) -> Duration {
        self.session.line(0).error
    }

    pub(crate) fn range(&self, timer: Timer) -> RangeInclusive<Duration> {
        timer.range(self.session.capabilities())
    }

    /// Listens until `is_over`, or for `limit`.
    pub(super) async fn wait(
        &mut self,
        limit: Duration,
        is_over: impl Fn(&Self) -> bool,
    ) -> Outcome {
        let until = self.session.now() + limit;
        while !is_over(self) && self.listen(until).await? {}
        Ok(())
    }

    pub(crate) async fn pause(&mut self, duration: Duration) -> Outcome {
        self.wait(duration, |_| false).await
    }

    /// The first message that `is_wanted`. The time allowed runs from the end of any unfinished order.
    pub(super) async fn next_where(
        &mut self,
        patience: Duration,
        is_wanted: impl Fn(&Message) -> bool,
    ) -> Outcome<Option<Arrival>> {
        let began = self.session.now();
        loop {
            if let Some(index) = self.inbox.iter().position(|arrival| is_wanted(&arrival.message)) {
                return Ok(self.inbox.remove(index));
            }
            let until =
                self.session.order_deadline().unwrap_or(began.max(self.ordered.end) + patience);
            if !self.listen(until).await? {
                return Ok(None);
            }
        }
    }

    /// The circuit's next message. An end of pulsing by itself may follow any address.
    pub(crate) async fn next(
        &mut self,
        circuit: Cic,
        patience: Duration,
    ) -> Outcome<Option<Arrival>> {
        let until = self.session.now() + patience;
        let mut next = self.next_where(patience, |message| message.cic == circuit).await?;
        if next.is_some_and(|arrival| arrival.message.digits() == Digits::ST) {
            next = self
                .next_where(until - self.session.now(), |message| message.cic == circuit)
                .await?;
        }
        Ok(next)
    }

    pub(crate) fn has_come(&self, circuit: Cic, signal: Signal) -> bool {
        self.inbox.iter().any(|arrival| arrival.message == Message::bare(circuit, signal))
    }

    pub(crate) async fn expect(&mut self, circuit: Cic, signal: Signal) -> Outcome<Arrival> {
        self.expect_any(circuit, &[signal]).await
    }

    pub(crate) async fn expect_any(
        &mut self,
        circuit: Cic,
        signals: &[Signal],
    ) -> Outcome<Arrival> {
        self.expect_within(circuit, signals, Duration::ZERO).await
    }

    /// For what A sends after `delay` at the latest.
    pub(crate) async fn expect_within(
        &mut self,
        circuit: Cic,
        signals: &[Signal],
        delay: Duration,
    ) -> Outcome<Arrival> {
        let patience = delay + self.guard();
        let next = self.next(circuit, patience).await?;
        self.require(next, circuit, signals, patience)
    }

    pub(crate) fn require(
        &self,
        next: Option<Arrival>,
        circuit: Cic,
        signals: &[Signal],
        patience: Duration,
    ) -> Outcome<Arrival> {
        let names: Vec<_> = signals.iter().map(|signal| signal.name()).collect();
        let expected = format!("{} on circuit {circuit}", names.join(" or "));
        match next {
            Some(arrival) if signals.contains(&arrival.message.signal) => Ok(arrival),
            Some(Arrival { at, message }) => Err(self.fault(&expected, message, at)),
            None => Err(self.silence(&expected, patience)),
        }
    }

    pub(super) fn silence(&self, expected: &str, patience: Duration) -> ss7lab_engine::NotPassed {
        self.fault(expected, format!("nothing in {}", Seconds(patience)), self.session.now())
    }

    pub(crate) async fn expect_exactly(&mut self, expected: Message) -> Outcome<Time> {
        let arrival = self.expect(expected.cic, expected.signal).await?;
        self.check(arrival, arrival.message == expected, &expected.to_string())?;
        Ok(arrival.at)
    }

    pub(crate) fn check(&self, arrival: Arrival, is_right: bool, expected: &str) -> Outcome {
        if is_right { Ok(()) } else { Err(self.fault(expected, arrival.message, arrival.at)) }
    }

    pub(crate) async fn expect_nothing(&mut self, circuit: Cic, duration: Duration) -> Outcome {
        self.next(circuit, duration).await?.map_or(Ok(()), |Arrival { at, message }| {
            Err(self.fault(&format!("no message on circuit {circuit}"), message, at))
        })
    }

    /// For a message that A should not answer.
    pub(crate) async fn is_discarded(&mut self, message: Message) -> Outcome {
        self.send_message(message);
        self.expect_nothing(message.cic, self.guard()).await
    }

    /// Sends a signal, and expects its answer.
    pub(crate) async fn ask(&mut self, circuit: Cic, signal: Signal, answer: Signal) -> Outcome {
        self.send(circuit, signal);
        self.expect(circuit, answer).await.map(drop)
    }

    /// Expects a signal, and answers it.
    pub(crate) async fn reply(&mut self, circuit: Cic, signal: Signal, answer: Signal) -> Outcome {
        self.expect(circuit, signal).await?;
        self.send(circuit, answer);
        Ok(())
    }

    /// Expects a signal at the end of a timer that began at `since`, and measures it.
    pub(crate) async fn expect_after(
        &mut self,
        (timer, since): (Timer, Time),
        circuit: Cic,
        signal: Signal,
    ) -> Outcome<Time> {
        let delay = since + *self.range(timer).end() - self.session.now();
        let at = self.expect_within(circuit, &[signal], delay).await?.at;
        self.measure(timer, since..=since, at).map(|()| at)
    }

    /// The same for a timer that the last order began, at some time while it was carried out.
    pub(crate) async fn expect_after_order(
        &mut self,
        timer: Timer,
        circuit: Cic,
        signal: Signal,
    ) -> Outcome {
        let at = self.expect_within(circuit, &[signal], *self.range(timer).end()).await?.at;
        let done =
            if self.session.order_deadline().is_some() { at } else { self.ordered.end.min(at) };
        self.measure(timer, self.ordered.start..=done, at)
    }

    pub(crate) fn measure(
        &mut self,
        timer: Timer,
        began: RangeInclusive<Time>,
        at: Time,
    ) -> Outcome {
        let doubt = (*began.end() - *began.start()) / 2;
        let (value, error) = (at - (*began.start() + doubt), self.error() + doubt);
        let measurement =
            Measurement { timer: timer.title(), value, error, range: self.range(timer) };
        self.session.measure(measurement, at)
    }

    /// The second of a pair of group messages must come within 5 s of the first.
    pub(crate) async fn expect_twice(&mut self, expected: Message) -> Outcome {
        const PAIR: Duration = Duration::from_secs(5);
        let first = self.expect_exactly(expected).await?;
        let second = self.expect_within(expected.cic, &[expected.signal], PAIR).await?;
        self.check(second, second.message == expected, &expected.to_string())?;
        let gap = second.at - first;
        if gap.abs_diff(PAIR) <= self.error() {
            self.session.doubt(format!("{} between a pair is too near the limit", Seconds(gap)));
        }
        self.check(second, gap <= PAIR + self.error(), "the second of the pair within 5 s")
    }

    /// A must wait for the second of the pair.
    pub(crate) async fn send_twice(&mut self, message: Message) -> Outcome {
        self.send_message(message);
        self.expect_nothing(message.cic, Duration::from_millis(500)).await?;
        self.send_message(message);
        Ok(())
    }
}
