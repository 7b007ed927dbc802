//! Orders, and the checks that only an observer of the circuit can make.

use ss7lab_engine::{NotPassed, Order as _, Outcome};
use ss7lab_tup::Cic;

use super::Bench;
use crate::Order;
use crate::order::Act::{self, *};

impl Bench {
    /// Does not wait for it, since A's timers run while an operator is still at work.
    pub(crate) async fn order(&mut self, order: Order) -> Outcome {
        self.finish_order().await?;
        let undo = order.undo().filter(|undo| undo.act != HangUp || self.session.has(undo));
        self.session.needs(undo.as_slice())?;
        self.session.order(order)?;
        self.ledger.is_midway = true;
        self.ordered.start = self.session.now();
        self.standing.retain(|&standing| standing != order && Some(standing) != undo);
        self.standing.extend(undo);
        Ok(())
    }

    /// For what must be so before the case goes on.
    pub(crate) async fn order_and_wait(&mut self, order: Order) -> Outcome {
        self.order(order).await?;
        self.finish_order().await
    }

    pub(crate) async fn finish_order(&mut self) -> Outcome {
        while let Some(deadline) = self.session.order_deadline() {
            self.listen(deadline).await?;
        }
        Ok(())
    }

    /// Gives an order only if it takes back one that stands.
    pub(crate) async fn take_back(&mut self, undo: Order) -> Outcome {
        if self.standing.contains(&undo) { self.order_and_wait(undo).await } else { Ok(()) }
    }

    /// `Err` inside says why nobody observed it.
    async fn observe(&mut self, question: Order) -> Outcome<Result<&'static str, String>> {
        self.finish_order().await?;
        self.observed = None;
        match self.order_and_wait(question).await {
            Ok(()) => Ok(self.observed.ok_or_else(|| "there was no answer".into())),
            Err(NotPassed::NotApplicable(cause)) => Ok(Err(cause)),
            Err(NotPassed::Inconclusive(cause)) if self.session.order_deadline().is_none() => {
                Ok(Err(cause))
            }
            Err(end) => Err(end),
        }
    }

    /// A check that nobody observes lets the part go on, but not pass.
    pub(crate) async fn observes(&mut self, act: Act, circuit: Cic, right: &[&str]) -> Outcome {
        let question = act.on(circuit);
        let observed = self.observe(question).await?;
        let now = self.session.now();
        if let Some((timer, since)) = self.running
            && now > since + *self.range(timer).start()
        {
            let (name, timer) = (question.name(), timer.title());
            return Err(NotPassed::Inconclusive(format!(
                "{name} came too late: A's timer {timer} may have run out"
            )));
        }
        match observed {
            Ok(choice) if right.contains(&choice) => {}
            Ok(choice) => return Err(self.fault(&right.join(" or "), choice, now)),
            Err(cause) => self.session.doubt(format!("nobody observed \"{question}\": {cause}")),
        }
        Ok(())
    }

    pub(crate) async fn confirms(&mut self, act: Act, circuit: Cic) -> Outcome {
        self.observes(act, circuit, &["yes"]).await
    }

    /// A's repeat attempt may have taken a circuit that an earlier fault left blocked.
    pub(crate) async fn is_idle(&mut self, circuit: Cic) -> Outcome {
        let is_blocked = self.ledger.blocked_by_a.contains(&circuit);
        let right: &[&str] = if is_blocked { &["idle", "blocked"] } else { &["idle"] };
        self.observes(ObserveState, circuit, right).await
    }

    /// So that an old alert is not taken for a new one. Tells whether there was one.
    pub(crate) async fn forget_alerts(&mut self, circuit: Cic) -> Outcome<bool> {
        let question = ObserveAlert.on(circuit);
        let observed = self.observe(question).await?;
        if let Err(cause) = &observed {
            self.session.doubt(format!("nobody observed \"{question}\": {cause}"));
        }
        Ok(observed == Ok("yes"))
    }

    /// Has B's end of every circuit return A's check tones.
    pub(crate) async fn return_tones(&mut self) -> Outcome {
        let (first, last) = self.profile.circuits.clone().into_inner();
        self.order_and_wait(Order { count: last - first + 1, ..ReturnTone.on(first) }).await
    }
}
