//! Brings A to a state, by whatever way it allows.

use std::time::Duration;

use ss7lab_engine::{NotPassed, Outcome, Seconds};
use ss7lab_mtp2::State::{self, *};
use ss7lab_mtp2::{Correction, Timer};
use ss7lab_types::Time;

use super::{Bench, Exchange, ms};
use crate::Order;
use crate::su::*;

/// How long a level 3 may rest between attempts to align: T17 of Q.704, with room to spare.
const RESTART: Duration = ms(5000);
/// A level 3 that has said nothing for this long has finished its restart.
const QUIET: Duration = ms(1000);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Period {
    Normal,
    Emergency,
}

impl Bench {
    /// The precondition of a sheet. Returns when A entered the state.
    pub(crate) async fn reach(&mut self, state: State) -> Outcome<Time> {
        if matches!(state, AlignedNotReady | ProcessorOutage) {
            self.needs(&[Order::SetLpo])?;
        }
        if !self.profile.restarts {
            self.needs(&[Order::Start])?;
        }
        self.take_out_of_service().await.map_err(NotPassed::in_precondition)?;
        self.go_on_to(state).await
    }

    /// More of a precondition, from the state reached so far.
    pub(crate) async fn go_on_to(&mut self, state: State) -> Outcome<Time> {
        self.climb(state).await.map_err(NotPassed::in_precondition)
    }

    /// Out of service, for a sheet that needs A to wait there.
    pub(crate) async fn reach_rest(&mut self) -> Outcome {
        self.needs(if self.profile.restarts { &[Order::Stop] } else { &[] })?;
        self.reach(OutOfService).await?;
        self.stays(SIOS, self.moment()).await.map_err(NotPassed::in_precondition)
    }

    /// Aligned, with A sending SIN.
    pub(crate) async fn reach_normally_aligned(&mut self) -> Outcome {
        self.reach(NotAligned).await?;
        self.align(SIO, SIN).await.map(drop).map_err(NotPassed::in_precondition)
    }

    pub(crate) async fn reach_normal_proving(&mut self) -> Outcome<Time> {
        self.reach_normally_aligned().await?;
        self.go_on_to(Proving).await
    }

    /// Halfway through a proving period, whose length is learnt from a first alignment and returned.
    pub(crate) async fn reach_middle_of_proving(&mut self, kind: Period) -> Outcome<Duration> {
        let began = self.reach_proving(kind).await?;
        let period = self.proved(FISU).await.map_err(NotPassed::in_precondition)? - began;
        let began = self.reach_proving(kind).await?;
        let half = began + period / 2 - self.now();
        self.stays(SIN_OR_SIE, half).await.map_err(NotPassed::in_precondition)?;
        self.end_race();
        Ok(period)
    }

    pub(crate) async fn reach_proving(&mut self, kind: Period) -> Outcome<Time> {
        if kind == Period::Normal {
            return self.reach_normal_proving().await;
        }
        self.reach(Aligned).await?;
        self.prove(SIE).await
    }

    /// A goes through a whole proving period from `since`, not just the half that was left.
    pub(crate) async fn proves_anew(&mut self, since: Time, period: Duration) -> Outcome {
        let at = self.proved(FISU).await?;
        if at < since + self.error() {
            return Err(NotPassed::Inconclusive(
                "proving was over before B could disturb it".into(),
            ));
        }
        if at - since > period * 3 / 4 {
            return Ok(());
        }
        let expected = format!("a new proving period of {}", Seconds(period));
        Err(self.fault(expected, format!("FISU after {}", Seconds(at - since)), at))
    }

    /// B has a processor outage, from aligned ready or from in service.
    pub(crate) async fn reach_remote_outage(&mut self, from: State) -> Outcome {
        self.reach(from).await?;
        self.enter_service(SIPO).await?;
        self.stays(FISU, 4 * self.moment()).await.map_err(NotPassed::in_precondition)
    }

    /// Not applicable unless A uses, or can be ordered to use, this kind of error correction.
    pub(crate) async fn needs_correction(&mut self, wanted: Correction) -> Outcome {
        let is_basic = |correction| correction == Correction::Basic;
        if is_basic(self.correction) == is_basic(wanted) {
            return Ok(());
        }
        let order = if is_basic(wanted) { Order::UseBasic } else { Order::UsePcr };
        if !self.session.has(&order) {
            return Err(NotPassed::NotApplicable(format!("A cannot be made to {order}")));
        }
        self.reach(OutOfService).await?;
        self.order(order).await?;
        let own = self.profile.correction;
        self.correction = if is_basic(own) == is_basic(wanted) { own } else { wanted };
        Ok(())
    }

    /// Leaves A sending SIOS, or SIO if it has just started again by itself.
    async fn take_out_of_service(&mut self) -> Outcome {
        self.exchange = Exchange::NEW;
        self.held = vec![SIOS];
        self.catch_up();
        self.undo_orders().await?;
        self.send(SIOS).await?;
        let can_stop = self.needs(&[Order::Stop]).is_ok();
        let mut down = self.comes_to(&[SIOS, SIO], self.guard()).await?;
        if can_stop && self.profile.restarts && !(self.stopped && self.sends(SIOS)) {
            self.order(Order::Stop).await?;
            down = self.comes_to(&[SIOS], self.guard()).await?;
        }
        if !down || self.sends(SIO) {
            // SIO fails a link in service. It also ends a T2 of unknown age, and SIOS then ends T3.
            self.send(SIO).await?;
            self.comes_to(&[SIOS, SIN_OR_SIE], self.guard()).await?;
            self.send(SIOS).await?;
            down = self.comes_to(&[SIOS, SIO], self.longest(Timer::T3) + self.guard()).await?;
        }
        if !down && can_stop {
            self.order(Order::Stop).await?;
            down = self.comes_to(&[SIOS], self.guard()).await?;
        }
        match down {
            true => Ok(()),
            false => Err(self.fault("SIOS".into(), self.current.to_string(), self.now())),
        }
    }

    /// Waits for any of these units, whatever comes first.
    pub(crate) async fn comes_to(&mut self, units: &[Su], patience: Duration) -> Outcome<bool> {
        self.wait(self.moment()).await?;
        let until = self.now() + patience;
        loop {
            self.catch_up();
            if units.iter().any(|&su| self.sends(su)) {
                return Ok(true);
            }
            if !self.pump(until).await? {
                return Ok(false);
            }
        }
    }

    async fn climb(&mut self, target: State) -> Outcome<Time> {
        let mut at = self.now();
        if target == AlignedNotReady {
            self.order(Order::SetLpo).await?;
        }
        while self.exchange.state < target {
            at = match self.exchange.state {
                OutOfService => self.start().await?,
                NotAligned => self.align(SIO, SIN_OR_SIE).await?,
                // Emergency proving saves time where the sheet shows no alignment.
                Aligned => self.prove(if target >= InService { SIE } else { SIN }).await?,
                Proving if target == AlignedNotReady => self.proved(SIPO).await?,
                Proving => self.proved(FISU).await?,
                AlignedReady | AlignedNotReady => {
                    let at = self.enter_service(FISU).await?;
                    self.settle().await?;
                    at
                }
                InService | ProcessorOutage => {
                    self.exchange.state = ProcessorOutage;
                    self.cause(Order::SetLpo, SIPO).await?
                }
            };
        }
        Ok(at)
    }

    /// A starts, by order or by itself, and sends SIO.
    pub(crate) async fn start(&mut self) -> Outcome<Time> {
        let by_itself = self.profile.restarts && !self.stopped;
        let started = by_itself && self.comes_to(&[SIO], RESTART).await?;
        if !started && self.session.has(&Order::Start) {
            self.begin_order(Order::Start).await?;
        } else {
            self.session.step("A starts by itself".into());
        }
        let at = self.expect(SIO).await?;
        Ok(self.enter(NotAligned, Timer::T2, at))
    }

    pub(crate) async fn align(&mut self, sent: Su, answer: Su) -> Outcome<Time> {
        let at = self.send(sent).await?;
        self.expect_aligned(answer, at).await
    }

    /// B sends SIO before A starts, so A's own SIO may be too brief to be sent.
    pub(crate) async fn start_after_b(&mut self) -> Outcome {
        self.send(SIO).await?;
        if !self.profile.restarts || self.stopped {
            self.begin_order(Order::Start).await?;
        }
        self.expect_past(SIN_OR_SIE, RESTART, |arrival| arrival.is(SIO)).await?;
        self.expect_aligned(SIN, self.current.at).await.map(drop)
    }

    async fn expect_aligned(&mut self, answer: Su, at: Time) -> Outcome<Time> {
        let own_choice = answer == SIN && self.profile.level3;
        self.expect(if own_choice { SIN_OR_SIE } else { answer }).await?;
        if own_choice && self.sends(SIE) {
            return Err(NotPassed::Unreached("A's level 3 chose emergency alignment".into()));
        }
        Ok(self.enter(Aligned, Timer::T3, at))
    }

    /// B's SIN or SIE begins a proving period.
    pub(crate) async fn prove(&mut self, sent: Su) -> Outcome<Time> {
        self.check_race_is_open()?;
        let at = self.send(sent).await?;
        let short = sent == SIE || self.sends(SIE);
        Ok(self.enter(Proving, if short { Timer::T4Emergency } else { Timer::T4Normal }, at))
    }

    /// A ends its proving, however long that takes, and sends FISU or SIPO.
    pub(crate) async fn proved(&mut self, fill: Su) -> Outcome<Time> {
        let patience = 2 * self.longest(Timer::T4Normal);
        let at = self.expect_within(fill, patience).await?;
        Ok(self.enter(if fill == SIPO { AlignedNotReady } else { AlignedReady }, Timer::T1, at))
    }

    /// The same, after a period of this kind. Its exact length is for other sheets to judge.
    pub(crate) async fn proved_after(
        &mut self,
        kind: Period,
        since: Time,
        fill: Su,
    ) -> Outcome<Time> {
        let at = self.proved(fill).await?;
        let between = (self.longest(Timer::T4Emergency) + self.shortest(Timer::T4Normal)) / 2;
        let expected = match kind {
            Period::Normal if at - since < between => "the normal proving period",
            Period::Emergency if at - since > between => "the emergency proving period",
            _ => return Ok(at),
        };
        Err(self.fault(expected.into(), format!("one of {}", Seconds(at - since)), at))
    }

    /// B ends its own proving, with FISU, SIPO, or its first MSU over and over.
    pub(crate) async fn enter_service(&mut self, first: Su) -> Outcome<Time> {
        self.check_race_is_open()?;
        self.exchange.forward = self.exchange.forward.plus(usize::from(first == MSU));
        let at = self.send(first).await?;
        self.end_race();
        self.exchange.state = InService;
        Ok(at)
    }

    fn enter(&mut self, state: State, timer: Timer, at: Time) -> Time {
        self.exchange.state = state;
        self.race(timer, at);
        at
    }

    /// Waits until A's level 3 has had its say, and takes the sequence numbers from where they stand.
    pub(super) async fn settle(&mut self) -> Outcome {
        let quiet = if self.profile.level3 { QUIET } else { self.moment() };
        for _ in 0..10 {
            self.wait(quiet).await?;
            if self.unread.is_empty() && self.sends(FISU) && self.current.message().is_empty() {
                self.resume();
                return Ok(());
            }
            while !self.unread.is_empty() {
                self.look();
                if self.current.traffic().is_none() {
                    return Err(self.unexpected("FISU to go on".into()));
                }
            }
        }
        Err(NotPassed::Unreached(format!("A does not come to rest: it sends {}", self.current)))
    }
}
