//! Reception control: which FISUs and MSUs to trust, and which to accept (Q.703 5.2, 5.3, 6.2, 6.3).

use crate::{Body, Correction, Counters, Reason, Sequence, Unit};

/// Two abnormal values in three consecutive units fail the link. As in Figure 14 of Q.703, the
/// unit that follows an abnormal one is discarded too.
#[derive(Debug, Default)]
struct TwoOfThree {
    suspect_units: u8,
}

impl TwoOfThree {
    /// Whether to go on with this unit.
    fn admit(&mut self, normal: bool, failure: Reason) -> Result<bool, Reason> {
        self.suspect_units = match (normal, self.suspect_units) {
            (true, suspect) => suspect.saturating_sub(1),
            (false, 0) => 2,
            (false, _) => return Err(failure),
        };
        Ok(self.suspect_units == 0)
    }
}

/// How much of a unit is to be believed.
pub(crate) enum Trust {
    Nothing,
    /// It was sent before the far end saw our negative acknowledgement.
    Acknowledgement,
    All,
}

#[derive(Debug)]
pub(crate) struct Reception {
    basic: bool,
    /// The last FSN accepted, and our BIB.
    pub(crate) backward: Sequence,
    retransmission_asked: bool,
    bsn: TwoOfThree,
    fib: TwoOfThree,
}

impl Reception {
    pub(crate) fn new(correction: Correction) -> Self {
        Self {
            basic: correction == Correction::Basic,
            backward: Sequence::INITIAL,
            retransmission_asked: false,
            bsn: TwoOfThree::default(),
            fib: TwoOfThree::default(),
        }
    }

    pub(crate) fn screen(&mut self, unit: &Unit<'_>, bsn_is_valid: bool) -> Result<Trust, Reason> {
        if !self.bsn.admit(bsn_is_valid, Reason::AbnormalBsn)? {
            return Ok(Trust::Nothing);
        }
        let in_step = !self.basic || unit.forward.indicator() == self.backward.indicator();
        if !in_step && self.retransmission_asked {
            return Ok(Trust::Acknowledgement);
        }
        self.retransmission_asked = false;
        Ok(if self.fib.admit(in_step, Reason::AbnormalFib)? { Trust::All } else { Trust::Nothing })
    }

    /// Returns the message if it is the next in sequence, and asks for any that were missed.
    pub(crate) fn accept<'a>(&mut self, unit: &Unit<'a>, count: &mut Counters) -> Option<&'a [u8]> {
        match (unit.forward.since(self.backward), unit.body) {
            (1, Body::Message(message)) => {
                self.backward = self.backward.plus(1);
                count.messages_received += 1;
                return Some(message);
            }
            (1.., _) if self.basic => {
                self.backward = self.backward.inverted();
                self.retransmission_asked = true;
                count.negative_acknowledgements_sent += 1;
            }
            _ => {}
        }
        None
    }
}
