//! The stages of a call, which most sheets share. Each takes the side that calls.

use ss7lab_engine::{NotPassed, Outcome};
use ss7lab_tup::Signal::{self, *};
use ss7lab_tup::{Body, Cic, Digits, Initial, Message, acm, iam};
use ss7lab_types::Time;

use super::Side::{self, A, B};
use super::{Arrival, Bench};
use crate::order::Act::*;
use crate::order::Way;
use crate::{Number, Order, Timer};

/// What A has sent of a call.
pub(crate) struct Address {
    pub(crate) first: Arrival,
    pub(crate) last: Arrival,
}

impl Bench {
    pub(crate) fn initial(&self, way: Way, digits: Digits) -> Initial {
        way.initial(
            if self.profile.header.ni < 2 { iam::INTERNATIONAL } else { iam::NATIONAL },
            digits,
        )
    }

    /// B sends a whole number, with the end of pulsing.
    pub(crate) fn dial(&mut self, circuit: Cic, way: Way, number: Digits) {
        let initial = self.initial(way, number.then(Digits::ST));
        self.send_message(Message::initial(circuit, initial));
    }

    /// Has A call a number at B.
    pub(crate) async fn call(
        &mut self,
        circuit: Cic,
        way: Way,
        number: Digits,
    ) -> Outcome<Address> {
        self.order(Order { number, ..Call(way).on(circuit) }).await?;
        let kinds: &[Signal] = if way == Way::UserGroup { &[IAI] } else { &[IAM, IAI] };
        let first = self.expect_any(circuit, kinds).await?;
        self.address(first, way, number).await
    }

    /// Judges A's initial message, and takes the rest of the number. A may put a prefix before it.
    async fn address(&mut self, first: Arrival, way: Way, number: Digits) -> Outcome<Address> {
        let (circuit, mut digits, mut last) = (first.message.cic, first.message.digits(), first);
        let Body::Initial(initial) = first.message.body else {
            unreachable!("it is an IAM or IAI")
        };
        let (mask, expected) = required_indicators(way);
        self.check(first, initial.indicators & mask == way.indicators(), expected)?;
        let has_group = way != Way::UserGroup || initial.user_group.is_some();
        self.check(first, has_group, "closed user group information")?;
        while !digits.without_st().ends_with(number) {
            let is_open = !digits.ends_with(Digits::ST) && digits.len() < Digits::MAX;
            self.check(last, is_open, &format!("the number {number}"))?;
            last = self.subsequent(circuit).await?;
            digits = digits.then(last.message.digits());
        }
        if mask & iam::CONTINUITY == 0 && initial.continuity() != 0 {
            self.expect_continuity(circuit, COT).await.map_err(NotPassed::in_precondition)?;
        }
        Ok(Address { first, last })
    }

    async fn subsequent(&mut self, circuit: Cic) -> Outcome<Arrival> {
        let patience = *self.range(Timer::NextDigit).end() + self.guard();
        let next = self.next_where(patience, |message| message.cic == circuit).await?;
        self.require(next, circuit, &[SAM, SAO], patience)
    }

    /// Judged only if the profile says that A can tell when the number is complete.
    pub(crate) async fn has_end_of_pulsing(&mut self, address: &Address, way: Way) -> Outcome {
        let mut last = address.last;
        if !self.profile.end_of_pulsing {
            self.note("the end of pulsing was not required, since the profile does not promise it");
            return Ok(());
        }
        let has_it = |last: Arrival| last.message.digits().ends_with(Digits::ST);
        if way == Way::Overlap && !has_it(last) {
            last = self.subsequent(last.message.cic).await?;
        }
        self.check(last, has_it(last), "the end of pulsing")
    }

    /// The result of A's continuity check.
    pub(crate) async fn expect_continuity(
        &mut self,
        circuit: Cic,
        result: Signal,
    ) -> Outcome<Time> {
        Ok(self.expect_within(circuit, &[result], *self.range(Timer::T8).end()).await?.at)
    }

    /// A call to a free line, as far as its address.
    pub(crate) async fn seize(&mut self, caller: Side, circuit: Cic, way: Way) -> Outcome {
        match caller {
            A => _ = self.call(circuit, way, self.number(Number::B)?).await?,
            B => self.dial(circuit, way, self.number(Number::FREE)?),
        }
        Ok(())
    }

    /// A's new attempt at the call that it began on `lost`. It gives the new circuit.
    pub(crate) async fn repeat_attempt(
        &mut self,
        lost: Cic,
        way: Way,
        elsewhere: bool,
    ) -> Outcome<Cic> {
        let is_attempt = |message: &Message| matches!(message.signal, IAM | IAI);
        let first = self.next_where(self.guard(), is_attempt).await?;
        let first = first.ok_or_else(|| self.silence("a repeat attempt", self.guard()))?;
        let circuit = first.message.cic;
        self.check(first, !elsewhere || circuit != lost, "a repeat attempt on another circuit")?;
        for undo in self.standing.iter_mut().filter(|undo| **undo == Clear.on(lost)) {
            undo.circuit = circuit;
        }
        self.address(first, way, self.number(Number::B)?).await.map(|_| circuit)
    }

    pub(crate) fn send_acm(&mut self, circuit: Cic, indicators: u8) -> Time {
        self.send_message(Message { cic: circuit, signal: ACM, body: Body::Indicators(indicators) })
    }

    /// The bits of `mask` must be as in `indicators`.
    pub(crate) async fn expect_acm(&mut self, circuit: Cic, mask: u8, indicators: u8) -> Outcome {
        let arrival = self.expect(circuit, ACM).await?;
        let is_right =
            matches!(arrival.message.body, Body::Indicators(got) if got & mask == indicators);
        self.check(
            arrival,
            is_right,
            &format!("indicators {indicators:#04x} in the bits {mask:#04x}"),
        )
    }

    pub(crate) async fn completes_address(&mut self, caller: Side, circuit: Cic) -> Outcome {
        match caller {
            A => _ = self.send_acm(circuit, acm::CHARGE | acm::SUBSCRIBER_FREE),
            B => _ = self.expect(circuit, ACM).await?,
        }
        Ok(())
    }

    /// Lets what B has just sent take effect, since an observer's question goes another way.
    async fn lands(&mut self) -> Outcome {
        self.pause(self.guard() / 10).await
    }

    pub(crate) async fn hears_ringing(&mut self, circuit: Cic) -> Outcome {
        self.lands().await?;
        self.observes(ObserveTone, circuit, &["ringing"]).await
    }

    pub(crate) async fn has_speech(&mut self, circuit: Cic) -> Outcome {
        self.lands().await?;
        self.confirms(ObserveSpeech, circuit).await
    }

    pub(crate) async fn is_looped(&mut self, circuit: Cic) -> Outcome {
        self.lands().await?;
        self.confirms(ObserveLoop, circuit).await
    }

    pub(crate) async fn ends_idle(&mut self, circuit: Cic) -> Outcome {
        self.lands().await?;
        self.is_idle(circuit).await
    }

    /// ACM, and ringing tone.
    pub(crate) async fn rings(&mut self, caller: Side, circuit: Cic) -> Outcome {
        self.completes_address(caller, circuit).await?;
        self.hears_ringing(circuit).await
    }

    /// ANC, and speech. Which answer signal A sends is for 2.3.1 to judge.
    pub(crate) async fn is_answered(&mut self, caller: Side, circuit: Cic) -> Outcome {
        if caller == A {
            self.send(circuit, ANC);
        } else {
            self.order(Answer.on(circuit)).await?;
            self.expect_any(circuit, &[ANC, ANN, ANU]).await?;
        }
        self.has_speech(circuit).await
    }

    /// From the address to speech.
    pub(crate) async fn connects(&mut self, caller: Side, circuit: Cic) -> Outcome {
        self.rings(caller, circuit).await?;
        self.is_answered(caller, circuit).await
    }

    /// An ordinary call, as far as speech.
    pub(crate) async fn sets_up(&mut self, caller: Side, circuit: Cic) -> Outcome {
        self.seize(caller, circuit, Way::Ordinary).await?;
        self.connects(caller, circuit).await
    }

    /// CBK. It gives the time at which B sent or got it.
    pub(crate) async fn clears_back(&mut self, caller: Side, circuit: Cic) -> Outcome<Time> {
        if caller == A {
            return Ok(self.send(circuit, CBK));
        }
        self.order(HangUp.on(circuit)).await?;
        Ok(self.expect(circuit, CBK).await?.at)
    }

    /// CLF and RLG.
    pub(crate) async fn releases(&mut self, caller: Side, circuit: Cic) -> Outcome {
        if caller == A {
            self.order(Clear.on(circuit)).await?;
            return self.reply(circuit, CLF, RLG).await;
        }
        self.ask(circuit, CLF, RLG).await?;
        self.take_back(HangUp.on(circuit)).await
    }

    /// The calling party clears, and the circuit is idle.
    pub(crate) async fn clears(&mut self, caller: Side, circuit: Cic) -> Outcome {
        self.releases(caller, circuit).await?;
        self.ends_idle(circuit).await
    }

    /// From the address to the end of the call.
    pub(crate) async fn completes(&mut self, caller: Side, circuit: Cic) -> Outcome {
        self.connects(caller, circuit).await?;
        self.clears(caller, circuit).await
    }

    /// "Verify that a call can only be originated from" these. B refrains by itself from a call
    /// that only B's own blocking forbids.
    pub(crate) async fn calls_only_from(&mut self, callers: &[Side], circuit: Cic) -> Outcome {
        for side in [A, B] {
            self.lands().await?;
            match side {
                _ if callers.contains(&side) => {
                    self.seize(side, circuit, Way::Ordinary).await?;
                    self.completes_address(side, circuit).await?;
                    self.releases(side, circuit).await?;
                }
                A => self.a_cannot_call(circuit).await?,
                B if self.ledger.blocked_by_a.contains(&circuit) => {
                    self.b_cannot_call(circuit).await?
                }
                B => {}
            }
        }
        Ok(())
    }

    /// A may route the call over another circuit.
    async fn a_cannot_call(&mut self, circuit: Cic) -> Outcome {
        let judged = std::mem::replace(&mut self.judged, [circuit].into());
        let number = self.number(Number::B)?;
        self.order(Order { number, ..Call(Way::Ordinary).on(circuit) }).await?;
        self.expect_nothing(circuit, self.guard()).await?;
        self.order_and_wait(Clear.on(circuit)).await?;
        self.lands().await?;
        self.judged = judged;
        Ok(())
    }

    /// A may repeat its blocking, refuse the call or ignore it.
    async fn b_cannot_call(&mut self, circuit: Cic) -> Outcome {
        self.seize(B, circuit, Way::Ordinary).await?;
        if let Some(arrival) = self.next(circuit, self.guard()).await? {
            let signal = arrival.message.signal;
            let is_right = signal.is_refusal() || signal.unblocking().is_some();
            self.check(arrival, is_right, "no call on a blocked circuit")?;
            if signal == BLO {
                self.send(circuit, BLA);
            }
        }
        self.send(circuit, CLF);
        self.excuse(|other| other == circuit);
        self.wait(self.guard(), |b| !b.ledger.seized.contains_key(&circuit)).await?;
        self.judged.insert(circuit);
        Ok(())
    }
}

/// The bits that a call is judged by, and what they should say.
fn required_indicators(way: Way) -> (u16, &'static str) {
    match way {
        Way::Ordinary | Way::Overlap | Way::UserGroup => (0, ""),
        Way::Satellite => (iam::SATELLITE, "the satellite indicator"),
        Way::Echo => (iam::ECHO_SUPPRESSOR, "the echo suppressor indicator"),
        Way::Checked => (iam::CONTINUITY, "continuity check indicator 1"),
        Way::CheckedBefore => (iam::CONTINUITY, "continuity check indicator 2"),
        Way::SatelliteChecked => (
            iam::SATELLITE | iam::CONTINUITY,
            "the satellite indicator, and continuity check indicator 1",
        ),
        Way::Digital => (iam::DIGITAL_PATH, "the digital path indicator"),
    }
}
