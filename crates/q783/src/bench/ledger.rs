//! What the messages so far have left standing, so that a case can leave its circuits as it found them.

use std::collections::{BTreeMap, BTreeSet};

use ss7lab_tup::Signal::*;
use ss7lab_tup::{Body, Cic, Message};

use super::Side;

#[derive(Default)]
pub(super) struct Ledger {
    /// The circuits that the bench has reset since a part last broke off.
    pub(super) known: BTreeSet<Cic>,
    /// Whether a part has had a message or an order, and has not yet come to its end.
    pub(super) is_midway: bool,
    /// Whether a message has come that could not be read. A may repeat it.
    pub(super) has_missed: bool,
    /// The circuits that have had a message since the part began.
    pub(super) used: BTreeSet<Cic>,
    /// Those that have not been released, and who seized each.
    pub(super) seized: BTreeMap<Cic, Side>,
    pub(super) blocked_by_a: BTreeSet<Cic>,
    /// Until A acknowledges their unblocking.
    blocked_by_b: BTreeSet<Cic>,
    /// The messages that would lift B's blocking.
    pub(super) unblocking: Vec<Message>,
}

impl Ledger {
    pub(super) fn record(&mut self, from: Side, message: Message) {
        let Message { cic, signal, body } = message;
        self.is_midway = true;
        self.used.insert(cic);
        let circuits: Vec<_> = match body {
            Body::Group(group) => group.marked(cic).collect(),
            _ => vec![cic],
        };
        match (from, signal) {
            (_, IAM | IAI | CCR | RSC) => _ = self.seized.insert(cic, from),
            (_, RLG) => _ = self.seized.remove(&cic),
            (Side::A, BLO | MGB | HGB | SGB) => self.blocked_by_a.extend(circuits),
            (Side::A, UBL | MGU | HGU | SGU) => {
                self.blocked_by_a.retain(|blocked| !circuits.contains(blocked))
            }
            (Side::A, UBA | MUA | HUA) => {
                self.blocked_by_b.retain(|blocked| !circuits.contains(blocked))
            }
            (Side::A, _) => {}
            (Side::B, _) => {
                let lifting = signal.unblocking().map(|signal| Message { signal, ..message });
                self.unblocking.retain(|&owed| owed != message && Some(owed) != lifting);
                self.unblocking.extend(lifting);
                self.blocked_by_b.extend(lifting.map(|_| circuits).unwrap_or_default());
            }
        }
    }

    pub(super) fn is_free(&self, circuit: Cic) -> bool {
        let is_blocked =
            self.blocked_by_a.contains(&circuit) || self.blocked_by_b.contains(&circuit);
        !is_blocked && !self.seized.contains_key(&circuit)
    }
}
