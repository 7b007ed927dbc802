//! Signalling network management messages (Q.704 15).

use ss7lab_types::{PointCode, ServiceIndicator, UserUnavailable, Variant};

const USER_PART_UNAVAILABLE: u8 = 0x1a;

/// Q.704 15.17.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct UserPartUnavailable {
    pub(crate) pc: PointCode,
    pub(crate) user: ServiceIndicator,
    pub(crate) cause: UserUnavailable,
}

impl UserPartUnavailable {
    pub(crate) fn decode(variant: Variant, data: &[u8]) -> Option<Self> {
        let fields = data.strip_prefix(&[USER_PART_UNAVAILABLE])?;
        let (pc, rest) = fields.split_at_checked(point_code_length(variant))?;
        let pc = pc.iter().rev().fold(0, |high, &low| high << 8 | u64::from(low));
        let last = *rest.first()?;
        Some(Self {
            pc: PointCode::from_low_bits(pc, variant.point_code_bits()),
            user: ServiceIndicator(last & 0x0f),
            cause: UserUnavailable::from_code((last >> 4).into()),
        })
    }

    pub(crate) fn encode(self, variant: Variant) -> Vec<u8> {
        let pc = &self.pc.value().to_le_bytes()[..point_code_length(variant)];
        [&[USER_PART_UNAVAILABLE], pc, &[self.cause.code() << 4 | self.user.0 & 0x0f]].concat()
    }
}

fn point_code_length(variant: Variant) -> usize {
    variant.point_code_bits().div_ceil(8) as usize
}
