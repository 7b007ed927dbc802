//! The bench's management and test messages.

use ss7lab_engine::{Control, NotPassed, Outcome};
use ss7lab_types::{Header, ServiceIndicator};

use super::Bench;
use super::links::Phase;
use crate::message::Kind::*;
use crate::message::{EXTENDED, Flaw, Spec, msu};
use crate::network::ALL;
use crate::{Links, Sp};

/// The length and the pattern of a case's SLTM, which is the longest there is.
pub(super) const CASE_TEST: &[u8] = b"\xf0Q.782 link test";
pub(super) const SPARE_SI: u8 = 15;
const SPARE_HEADING: u8 = 0xff;
const SPARE_BITS: u8 = 0xc0;

impl Bench {
    pub(crate) fn send(&mut self, spec: impl Into<Spec>) -> Outcome {
        let spec = spec.into();
        self.announce(spec);
        if self.way(spec).is_none() {
            return Err(NotPassed::Inconclusive(format!("no link was in service for {spec}")));
        }
        self.transmit(spec, None);
        Ok(())
    }

    pub(super) fn announce(&mut self, spec: Spec) {
        self.session.step(format!("{} sends {}", self.sender(spec), Spec { peer: None, ..spec }));
    }

    fn sender(&self, spec: Spec) -> Sp {
        spec.peer.or(spec.link.map(|link| self.adjacent(link))).unwrap_or(Sp::B)
    }

    /// Best is the link whose SLC the message bears. Then comes any of the sender's, a way through
    /// another point, and as a last resort a link that is in service but not available.
    fn way(&self, spec: Spec) -> Option<Links> {
        let (sender, slc) = (self.sender(spec), spec.link.map_or(0, |link| self.slc(link)));
        let own = self.scene.configuration.links_to(|point| point == sender);
        let (available, serving) =
            (self.available(), self.links_that(|end| end.phase == Phase::InService));
        let choices = [
            (own & available).each().filter(|&link| self.slc(link) == slc).collect(),
            own & available,
            self.ways_to(sender) & available,
            own & serving,
        ];
        choices.into_iter().find_map(|links| (links & spec.on.unwrap_or(ALL)).each().next())
    }

    /// The header of a message to A or through it.
    pub(super) fn header(&self, origin: Sp, destination: Sp) -> Header {
        let [opc, dpc] = [origin, destination].map(|point| self.profile.pc(point));
        Header { opc, dpc, ni: self.profile.network_indicator, ..Header::default() }
    }

    /// `body` replaces the fields that the message would have.
    pub(super) fn transmit(&mut self, spec: Spec, body: Option<&[u8]>) {
        let Some(way) = self.way(spec) else { return };
        let sls = spec.link.map_or(0, |link| self.slc(link));
        let mut header =
            Header { si: spec.kind.si(), sls, ..self.header(self.sender(spec), Sp::A) };
        let mut data = vec![spec.kind.heading()];
        match body {
            Some(body) => data.extend(body),
            None => self.write_fields(spec, &mut data),
        }
        if let Some(flaw) = spec.flaw {
            self.spoil(flaw, self.sender(spec), &mut header, &mut data);
        }
        self.control(way, Control::Send(msu(header, &data)));
        if let (Some(link), None) = (spec.link, spec.flaw) {
            match spec.kind {
                Lin => self.touched = self.touched | link,
                Lia => self.end_mut(link).inhibited_by_a = true,
                Lua => self.end_mut(link).inhibited_by_a = false,
                Slta => self.end_mut(link).test.is_open = false,
                _ => {}
            }
        }
    }

    fn write_fields(&self, spec: Spec, data: &mut Vec<u8>) {
        match (spec.kind, spec.link) {
            (Coo | Coa, Some(link)) => {
                let (mask, is_extended) = (self.fsn_mask(link), self.is_m2pa(link));
                let fsn = spec.number.or(self.end(link).bsnt).unwrap_or(0);
                // Half way round is as far as can be from the messages that await acknowledgement.
                let skew = if spec.flaw == Some(Flaw::Fsn) { mask / 2 } else { 0 };
                data[0] += if is_extended { EXTENDED } else { 0 };
                data.extend(
                    &((fsn + skew) & mask).to_le_bytes()[..if is_extended { 3 } else { 1 }],
                );
            }
            (Cbd | Cba, _) => data.push(spec.number.unwrap_or(0) as u8),
            (Sltm | Slta, _) => data.extend(CASE_TEST),
            _ => {}
        }
        if let Some(point) = spec.point {
            let is_unknown = spec.flaw == Some(Flaw::Pc);
            let pc = if is_unknown { self.profile.unknown_pc() } else { self.profile.pc(point) };
            data.extend(&pc.value().to_le_bytes()[..2]);
            data.extend((spec.kind == Upu).then_some(self.profile.format.si().0));
        }
    }

    fn spoil(&self, flaw: Flaw, sender: Sp, header: &mut Header, data: &mut [u8]) {
        let last = data.len() - 1;
        match flaw {
            Flaw::Ssf => header.ni ^= 2,
            Flaw::Si => header.si = ServiceIndicator(SPARE_SI),
            Flaw::Dpc => header.dpc = self.profile.unknown_pc(),
            Flaw::Opc => header.opc = self.profile.unknown_pc(),
            Flaw::Slc => {
                let is_used =
                    |slc| self.profile.links.iter().any(|it| (it.point, it.slc) == (sender, slc));
                header.sls = (1..16).rfind(|&slc| !is_used(slc)).unwrap_or(15);
            }
            Flaw::Heading => data[0] = SPARE_HEADING,
            Flaw::SpareBits => data[last] |= SPARE_BITS,
            Flaw::Code | Flaw::Pattern => data[last] ^= 0x80,
            Flaw::UserPart => data[last] = SPARE_SI,
            Flaw::Fsn | Flaw::Pc => {}
        }
    }
}
