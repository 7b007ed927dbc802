//! Signalling network management messages (RFC 4666 3.4).

use ss7lab_types::{PointCode, PointCodeRange};

use crate::{Fault, Kind, Pdu, Tag, Writer};

/// Keeps a message small enough for any peer.
const AFFECTED_PER_MESSAGE: usize = 128;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    pub kind: NoticeKind,
    pub affected: Vec<PointCodeRange>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoticeKind {
    Unavailable,
    Available,
    Audit,
    Restricted,
    Congested { level: Option<u8>, concerned: Option<PointCode> },
    UserUnavailable { user: u16, cause: u16 },
}

impl Notice {
    pub const MAX_CONGESTION_LEVEL: u8 = 3;

    /// A message of another class is [`Fault::Unexpected`].
    pub fn read(pdu: &Pdu<'_>) -> Result<Self, Fault> {
        let range = |word: u32| PointCodeRange { pc: point_code(word), mask: (word >> 24) as u8 };
        let affected: Vec<_> = pdu.parameters().words(Tag::AFFECTED).map(range).collect();
        let kind = match pdu.kind {
            Kind::Duna => NoticeKind::Unavailable,
            Kind::Dava => NoticeKind::Available,
            Kind::Daud => NoticeKind::Audit,
            Kind::Drst => NoticeKind::Restricted,
            Kind::Scon => {
                let level = pdu.word(Tag::CONGESTION).map(|word| word as u8);
                if level > Some(Self::MAX_CONGESTION_LEVEL) {
                    return Err(Fault::Value(Tag::CONGESTION));
                }
                NoticeKind::Congested { level, concerned: pdu.word(Tag::CONCERNED).map(point_code) }
            }
            Kind::Dupu => {
                if !matches!(affected[..], [PointCodeRange { mask: 0, .. }]) {
                    return Err(Fault::Value(Tag::AFFECTED));
                }
                let word = pdu.word(Tag::USER_CAUSE).ok_or(Fault::Missing(Tag::USER_CAUSE))?;
                NoticeKind::UserUnavailable { user: word as u16, cause: (word >> 16) as u16 }
            }
            _ => return Err(Fault::Unexpected),
        };
        Ok(Self { kind, affected })
    }

    /// The affected point codes of each message that the notice needs.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &[PointCodeRange]> {
        let single = matches!(self.kind, NoticeKind::UserUnavailable { .. });
        self.affected.chunks(if single { 1 } else { AFFECTED_PER_MESSAGE })
    }
}

impl NoticeKind {
    pub(crate) const fn message(self) -> Kind {
        match self {
            Self::Unavailable => Kind::Duna,
            Self::Available => Kind::Dava,
            Self::Audit => Kind::Daud,
            Self::Restricted => Kind::Drst,
            Self::Congested { .. } => Kind::Scon,
            Self::UserUnavailable { .. } => Kind::Dupu,
        }
    }

    pub(crate) fn write(self, affected: &[PointCodeRange], out: &mut Writer<'_>) {
        let word = |range: &PointCodeRange| u32::from(range.mask) << 24 | range.pc.value();
        out.words(Tag::AFFECTED, affected.iter().map(word));
        match self {
            Self::Congested { level, concerned } => {
                out.word(Tag::CONCERNED, concerned.map(PointCode::value));
                out.word(Tag::CONGESTION, level.map(u32::from));
            }
            Self::UserUnavailable { user, cause } => {
                out.word(Tag::USER_CAUSE, u32::from(cause) << 16 | u32::from(user));
            }
            Self::Unavailable | Self::Available | Self::Audit | Self::Restricted => {}
        }
    }
}

fn point_code(word: u32) -> PointCode {
    PointCode::from_low_bits(word.into(), PointCode::MAX_BITS)
}
