//! Before and after each part: idle circuits to begin with, and nothing left behind.

use std::mem::take;
use std::time::Duration;

use ss7lab_engine::{NotPassed, Outcome, Session};
use ss7lab_tup::Signal::*;

use super::{Bench, Side};
use crate::order::Act;
use crate::{Order, Profile, Timer};

/// For a link to align again.
const RECONNECTION: Duration = Duration::from_secs(30);
/// How long the bench listens for a message too many.
const TAIL: Duration = Duration::from_millis(300);
/// The longest that A waits, in the first minute, before it repeats a request (Q.724 6.4.4).
const REPETITION: Duration = Duration::from_secs(15);
/// They fill that minute.
const REPETITIONS: usize = 4;

impl ss7lab_engine::Bench for Bench {
    type Order = Order;

    fn session(&mut self) -> &mut Session<Order> {
        &mut self.session
    }

    /// A circuit that an earlier fault has left seized or blocked is passed over.
    async fn begin(&mut self) -> Outcome {
        self.wait(RECONNECTION, |b| b.lost.is_none()).await?;
        if let Some(cause) = &self.lost {
            return Err(NotPassed::Inconclusive(format!("A could not be reached: {cause}")));
        }
        loop {
            self.choose_group()?;
            if self.group().all(|circuit| self.ledger.known.contains(&circuit)) {
                break;
            }
            self.reset_new_circuits().await?;
        }
        let circuits = self.profile.circuits.clone();
        self.judged = circuits.filter(|cic| !self.ledger.seized.contains_key(cic)).collect();
        self.ledger.is_midway = false;
        Ok(())
    }

    /// "Was the message sequence as above?"
    async fn end(&mut self) -> Outcome {
        self.finish_order().await?;
        self.wait(TAIL, |b| !b.inbox.is_empty()).await?;
        if let Some(extra) = self.inbox.front() {
            return Err(self.fault("no further message", extra.message, extra.at));
        }
        self.ledger.is_midway = false;
        Ok(())
    }

    async fn tidy(&mut self) {
        self.running = None;
        // After a fault, A's messages are no guide to the state of its circuits.
        let broke_off = self.ledger.is_midway;
        let unblocks_later =
            broke_off && self.standing.iter().any(|undo| undo.act == Act::RestorePilot);
        self.excuse(|_| true);
        let _ = self.finish_order().await;
        let unblocks =
            self.standing.iter().any(|undo| !matches!(undo.act, Act::Clear | Act::HangUp));
        while let Some(&undo) = self.standing.last() {
            let _ = self.order_and_wait(undo).await;
            self.standing.retain(|&other| other != undo);
        }
        if unblocks {
            let limit = *self.range(Timer::Pilot).end() + self.guard();
            let is_clear = |b: &Self| b.group().all(|cic| !b.ledger.blocked_by_a.contains(&cic));
            let _ = self.wait(limit, |b| !unblocks_later && is_clear(b)).await;
        }
        let _ = self.release_circuits().await;
        let has_missed = self.ledger.has_missed;
        let _ = self.answer_repetitions().await;
        if broke_off || has_missed {
            self.distrust_circuits();
        }
        self.ledger.used.clear();
    }

    async fn recover(&mut self) -> bool {
        self.ledger = Default::default();
        true
    }
}

impl Bench {
    fn choose_group(&mut self) -> Outcome {
        let (lowest, highest) = self.profile.circuits.clone().into_inner();
        let is_free =
            |&first: &u16| (first..first + Profile::GROUP).all(|cic| self.ledger.is_free(cic));
        self.first = (lowest..=highest + 1 - Profile::GROUP).find(is_free).ok_or_else(|| {
            NotPassed::Unreached(format!("A has no {} idle circuits in a row", Profile::GROUP))
        })?;
        Ok(())
    }

    /// Whether A answers a reset is for its own sheet to judge.
    async fn reset_new_circuits(&mut self) -> Outcome {
        for circuit in self.group() {
            if self.ledger.known.insert(circuit) {
                self.send(circuit, RSC);
            }
        }
        self.settle().await?;
        let group = self.group();
        self.ledger.seized.retain(|circuit, _| !group.contains(circuit));
        Ok(())
    }

    async fn release_circuits(&mut self) -> Outcome {
        let unblocking = take(&mut self.ledger.unblocking);
        for &message in &unblocking {
            self.send_message(message);
            if message.signal.is_for_group() {
                self.send_message(message);
            }
        }
        if !unblocking.is_empty() {
            self.pause(TAIL).await?;
        }
        self.ledger.seized.retain(|circuit, _| self.profile.circuits.contains(circuit));
        // A reset is the last resort, and the only way to end A's own calls and checks.
        for signal in [CLF, RSC] {
            if self.ledger.seized.is_empty() {
                break;
            }
            for (circuit, side) in self.ledger.seized.clone() {
                if side == Side::B || signal == RSC {
                    self.send(circuit, signal);
                }
            }
            self.settle().await?;
        }
        Ok(())
    }

    /// What could not be read may have been any request, on any circuit.
    async fn answer_repetitions(&mut self) -> Outcome {
        for _ in 0..REPETITIONS {
            if !take(&mut self.ledger.has_missed) {
                break;
            }
            self.pause(REPETITION + self.guard()).await?;
            self.release_circuits().await?;
        }
        Ok(())
    }

    /// They are reset before their next use. An RLG and a UBA end any reset or unblocking of A's
    /// that the bench took for something else, and are discarded on an idle circuit (Q.724 6.5).
    fn distrust_circuits(&mut self) {
        self.ledger.known.clear();
        self.ledger.used.extend(self.group());
        for circuit in self.ledger.used.clone() {
            if self.profile.circuits.contains(&circuit)
                && !self.ledger.seized.contains_key(&circuit)
            {
                self.send(circuit, RLG);
                self.send(circuit, UBA);
            }
        }
    }

    async fn settle(&mut self) -> Outcome {
        self.wait(self.guard(), |b| b.ledger.seized.is_empty()).await?;
        self.pause(TAIL).await
    }
}
