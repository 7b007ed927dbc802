//! The exchange's numbering plan: a number for each way in which a call can end.

use crate::Signal::{self, *};
use crate::{Digits, Initial, acm, iam};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Line {
    /// With this type of ACM.
    Free(u8),
    Refusing(Signal),
    /// It takes no call from a closed user group, since it belongs to none.
    OutsideGroups,
    /// It is reached by no digital path.
    Analogue,
}

const LENGTH: usize = 7;

/// Any other number is unallocated.
pub const LINES: [(Digits, Line); 13] = [
    (Digits::of(0x5550100), Line::Free(acm::PLAIN)),
    (Digits::of(0x5550101), Line::Free(acm::CHARGE)),
    (Digits::of(0x5550102), Line::Free(acm::NO_CHARGE)),
    (Digits::of(0x5550103), Line::Free(acm::COINBOX)),
    (Digits::of(0x5550111), Line::Refusing(SEC)),
    (Digits::of(0x5550112), Line::Refusing(CGC)),
    (Digits::of(0x5550113), Line::Refusing(NNC)),
    (Digits::of(0x5550115), Line::Refusing(CFL)),
    (Digits::of(0x5550116), Line::Refusing(SSB)),
    (Digits::of(0x5550118), Line::Refusing(LOS)),
    (Digits::of(0x5550119), Line::Refusing(SST)),
    (Digits::of(0x5550120), Line::OutsideGroups),
    (Digits::of(0x5550121), Line::Analogue),
];

/// The type of ACM, or the refusal. `None` while more digits may come.
pub(super) fn analyse(initial: &Initial) -> Option<Result<u8, Signal>> {
    let number = initial.digits.without_st();
    if number.len() < LENGTH {
        return initial.digits.ends_with(Digits::ST).then_some(Err(ADI));
    }
    Some(match LINES.iter().find(|(own, _)| *own == number).map(|&(_, line)| line) {
        None => Err(UNN),
        Some(Line::Free(kind)) => Ok(kind),
        Some(Line::Refusing(refusal)) => Err(refusal),
        Some(Line::OutsideGroups) if initial.user_group.is_some() => Err(ACB),
        Some(Line::Analogue) if initial.indicators & iam::DIGITAL_PATH != 0 => Err(DPN),
        Some(Line::OutsideGroups | Line::Analogue) => Ok(acm::PLAIN),
    })
}
