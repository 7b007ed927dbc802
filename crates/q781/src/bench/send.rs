//! What B sends.

use ss7lab_engine::{NotPassed, Outcome, Script, Signal};
use ss7lab_mtp2::{Body, Correction, Sequence, Status, Unit};
use ss7lab_types::Time;

use super::{Bench, LINK};
use crate::su::{FISU, Kind, Su};

impl Bench {
    /// Repeats a unit until another is sent. Returns when the first went out.
    pub(crate) async fn send(&mut self, su: Su) -> Outcome<Time> {
        self.send_then(&[], &[su]).await
    }

    /// Sends units back to back, and goes back to what it was repeating.
    pub(crate) async fn insert(&mut self, once: &[Su]) -> Outcome<Time> {
        self.session.step(format!("B sends {}", listed(once)));
        self.play_and_wait(once).await
    }

    /// Sends `once` back to back, then repeats `held`. Returns when `held` began.
    pub(crate) async fn send_then(&mut self, once: &[Su], held: &[Su]) -> Outcome<Time> {
        self.session.step(format!("B sends {}", listed(&[once, held].concat())));
        self.held = held.to_vec();
        self.play_and_wait(once).await
    }

    async fn play_and_wait(&mut self, once: &[Su]) -> Outcome<Time> {
        let once = once.iter().map(|&su| (self.signal(su), su.count)).collect();
        self.step_began = self.now();
        self.play(once);
        let (script, until) = (self.scripts_given, self.now() + 5 * self.guard());
        while self.scripts_played < script {
            if !self.pump(until).await? {
                self.scripts_played = self.scripts_given;
                return Err(NotPassed::Inconclusive("the line does not take what B sends".into()));
            }
        }
        self.progress = self.played;
        Ok(self.played)
    }

    /// The held units follow, with the present sequence numbers.
    pub(super) fn play(&mut self, once: Vec<(Signal, u32)>) {
        let held = self.held.iter().map(|&su| (self.signal(su), su.count)).collect();
        self.scripts_given += 1;
        self.session.play(LINK, Script { once, held });
    }

    fn signal(&self, su: Su) -> Signal {
        let message;
        let body = match su.kind {
            Kind::Flag => return Signal::Flag,
            Kind::Break => return Signal::Ones,
            Kind::Fisu | Kind::FisuOrMsu => Body::Fill,
            Kind::Lssu(status) | Kind::LongLssu(status) => Body::Status(status),
            Kind::SinOrSie => Body::Status(Status::Sin),
            Kind::Msu | Kind::MsuOfLength(_) => {
                message = self.restart_allowed(self.profile.header);
                Body::Message(&message)
            }
        };
        let mut octets = self.encode(su, body);
        match su.kind {
            Kind::LongLssu(status) => octets.splice(2.., [2, status as u8, 0]).for_each(drop),
            Kind::MsuOfLength(length) => {
                octets[2] = length.saturating_sub(Unit::HEADER).min(63) as u8;
                octets.resize(length, 0);
            }
            _ => {}
        }
        match su.damage {
            Some(damage) => Signal::Damaged(octets, damage),
            None => Signal::Unit(octets),
        }
    }

    pub(super) fn encode(&self, su: Su, body: Body<'_>) -> Vec<u8> {
        let backward = su.backward.unwrap_or(self.bib_bsn());
        let mut octets = Vec::new();
        Unit { backward, forward: su.forward.unwrap_or(self.exchange.forward), body }
            .write(&mut octets);
        octets
    }

    /// What B sends unless a unit says otherwise.
    pub(crate) fn bib_bsn(&self) -> Sequence {
        self.exchange.withheld.unwrap_or(self.exchange.accepted)
    }

    /// Leaves B's numbering to the case. Returns B's FIB and last FSN.
    pub(crate) fn take_numbering(&mut self) -> Sequence {
        self.exchange.scripted = true;
        self.exchange.forward
    }

    /// Leaves acknowledgement to the case. Returns A's FIB and last FSN.
    pub(crate) fn withhold_acknowledgements(&mut self) -> Sequence {
        self.take_numbering();
        *self.exchange.withheld.get_or_insert(self.exchange.accepted)
    }

    /// B goes back to numbering and acknowledging by itself, from where A stands.
    pub(super) fn resume(&mut self) {
        if let Some(Unit { backward, .. }) = self.latest().traffic() {
            let basic = self.correction == Correction::Basic;
            self.exchange.forward = if basic { backward } else { Sequence(backward.0 | 0x80) };
        }
        (self.exchange.scripted, self.exchange.withheld, self.held) = (false, None, vec![FISU]);
        self.play(Vec::new());
    }

    /// How many runs of corrupt units B has sent.
    pub(crate) fn corrupt_units_sent(&self) -> u32 {
        self.corrupt_units_sent
    }
}

fn listed(units: &[Su]) -> String {
    if units.is_empty() {
        return "nothing".into();
    }
    units.iter().map(Su::to_string).collect::<Vec<_>>().join(", ")
}
