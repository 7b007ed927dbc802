//! Signal units (Q.703 2.2, and A.2.2 for extended sequence numbers).

use ss7lab_mtp2::{Sequence, Status, Unit, UnitError};

use super::{Stack, mtp3};
use crate::report::Text;

/// Unlike a link, a monitor reads on when the length indicator is wrong.
struct Header {
    /// Backward, then forward: the number and the indicator bit.
    sequences: [(u16, bool); 2],
    indicator: u16,
    max_indicator: u16,
}

impl Header {
    fn split(extended: bool, unit: &[u8]) -> Option<(Self, &[u8])> {
        if extended {
            let (header, body) = unit.split_first_chunk::<6>()?;
            let field = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
            let sequences = [0, 2].map(|at| (field(at) & 0x0fff, field(at) >> 15 == 1));
            return Some((
                Self { sequences, indicator: field(4) & 0x1ff, max_indicator: 273 },
                body,
            ));
        }
        let (&[backward, forward, indicator], body) = unit.split_first_chunk()?;
        let sequences =
            [backward, forward].map(Sequence).map(|n| (n.number().into(), n.indicator()));
        Some((Self { sequences, indicator: (indicator & 0x3f).into(), max_indicator: 63 }, body))
    }
}

pub(crate) fn indicator_fits(extended: bool, unit: &[u8]) -> bool {
    Header::split(extended, unit).is_some_and(|(header, body)| {
        usize::from(header.indicator) == body.len().min(header.max_indicator.into())
    })
}

/// The unit before the last two octets, and whether those are its correct check bits.
pub(crate) fn split_check_bits(frame: &[u8]) -> Option<(&[u8], bool)> {
    let (unit, bits) = frame.split_last_chunk().filter(|(unit, _)| unit.len() >= Unit::HEADER)?;
    Some((unit, ss7lab_hdlc::fcs(unit) == *bits))
}

pub(crate) fn show(stack: &mut Stack, check_bits: bool, extended: bool, frame: &[u8]) {
    let checked = check_bits.then(|| split_check_bits(frame)).flatten();
    let (unit, correct) = checked.map_or((frame, None), |(unit, correct)| (unit, Some(correct)));
    let report = &mut stack.report;
    let Some((header, body)) = Header::split(extended, unit) else {
        return report.fault_in("MTP2", UnitError::TooShort(unit.len()));
    };
    report.layer("mtp2");
    report.kind(["FISU", "LSSU", "LSSU", "MSU"][body.len().min(3)]);
    if let [field] | [field, _] = *body {
        report.word("status", Text(Status::from_field(field)));
    }
    let [(bsn, bib), (fsn, fib)] = header.sequences;
    for (name, value) in [("bsn", bsn), ("bib", bib.into()), ("fsn", fsn), ("fib", fib.into())] {
        report.key(name, value);
    }
    report.field("li", header.indicator);
    report.field("fcs_correct", correct);
    if correct == Some(false) {
        report.fault("the check bits are wrong");
    }
    if !indicator_fits(extended, unit) {
        let (indicator, length) = (header.indicator, body.len());
        report
            .fault(format_args!("the length indicator is {indicator}, but {length} octets follow"));
    } else if body.len() > *Unit::MESSAGE_LENGTHS.end() {
        report.fault(UnitError::TooLong(unit.len()));
    }
    if body.len() > 2 {
        mtp3::show_msu(stack, body);
    }
}
