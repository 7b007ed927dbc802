//! What B does unasked, to keep a real signalling point content: it acknowledges messages, answers
//! the link test, tests the link once itself, and allows traffic.

use std::mem::{replace, take};

use ss7lab_engine::Signal;
use ss7lab_mtp2::{Body, Correction, Sequence, Status, Unit};
use ss7lab_types::{Header, Message, ServiceIndicator};

use super::Bench;
use crate::su::{Kind, MSU, is_level3};

const SLTM: u8 = 0x11;
const SLTA: u8 = 0x21;
const TRA: u8 = 0x17;
const ANSWERS_WAITING: usize = 8;
/// Beyond this many unplayed scripts, acknowledgements are left to the next one.
const SCRIPTS_WAITING: u64 = 64;

impl Bench {
    /// Takes a FISU or MSU from A.
    pub(super) fn attend(&mut self, unit: Unit<'_>) {
        let holds = |kind| self.held.iter().any(|su| su.kind == kind);
        let in_service = holds(Kind::Fisu);
        if !in_service && !holds(Kind::Msu) && !holds(Kind::Lssu(Status::Sipo)) {
            return;
        }
        let acknowledged = self.bib_bsn();
        let is_new = unit.forward.since(self.exchange.accepted) == 1;
        if is_new || unit.body == Body::Fill {
            let basic = self.correction == Correction::Basic;
            self.exchange.accepted = Sequence(unit.forward.0 | if basic { 0 } else { 0x80 });
        }
        if let Body::Message(message) = unit.body
            && is_new
            && is_level3(message)
        {
            self.exchange.disturbed |= self.exchange.withheld.is_some();
            self.answer(message);
        }
        let answers =
            if in_service && !self.exchange.scripted { self.number_answers() } else { vec![] };
        let has_room = self.scripts_given < self.scripts_played + SCRIPTS_WAITING;
        if !answers.is_empty() || self.bib_bsn() != acknowledged && (has_room || !is_new) {
            self.play(answers);
        }
    }

    fn answer(&mut self, message: &[u8]) {
        let Some(Message { header, data: [SLTM, pattern @ ..] }) =
            Message::from_msu(self.profile.variant, message)
        else {
            return;
        };
        if header.si == ServiceIndicator::MANAGEMENT
            || self.exchange.answers.len() >= ANSWERS_WAITING
        {
            return;
        }
        let header = header.reversed();
        let [slta, sltm] =
            [SLTA, SLTM].map(|code| self.message(header, &[&[code], pattern].concat()));
        self.exchange.answers.push(slta);
        if !replace(&mut self.exchange.greeted, true) {
            let tra = self.restart_allowed(header);
            self.exchange.answers.extend([sltm, tra]);
        }
    }

    fn number_answers(&mut self) -> Vec<(Signal, u32)> {
        let answers = take(&mut self.exchange.answers);
        let numbered = |answer: Vec<u8>| {
            self.exchange.forward = self.exchange.forward.plus(1);
            (Signal::Unit(self.encode(MSU, Body::Message(&answer))), 1)
        };
        answers.into_iter().map(numbered).collect()
    }

    /// TRA. It is also B's test message, since a level 3 takes any number without answering.
    pub(super) fn restart_allowed(&self, header: Header) -> Vec<u8> {
        self.message(Header { si: ServiceIndicator::MANAGEMENT, sls: 0, ..header }, &[TRA])
    }

    fn message(&self, header: Header, data: &[u8]) -> Vec<u8> {
        let mut octets = Vec::new();
        Message { header, data }.write_msu(self.profile.variant, &mut octets);
        octets
    }
}
