//! Signal units (Q.703 clause 2), without flags and check bits.

use std::fmt;
use std::ops::RangeInclusive;

use ss7lab_types::Variant;

/// A sequence number with its indicator bit: BSN and BIB, or FSN and FIB. The octet is as sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sequence(pub u8);

impl Sequence {
    /// Where both directions begin after each alignment.
    pub const INITIAL: Self = Self(0xff);

    pub const fn number(self) -> u8 {
        self.0 & 0x7f
    }

    pub const fn indicator(self) -> bool {
        self.0 & 0x80 != 0
    }

    /// The number advanced modulo 128, with the same indicator.
    pub const fn plus(self, count: usize) -> Self {
        Self(self.0 & 0x80 | self.0.wrapping_add(count as u8) & 0x7f)
    }

    pub const fn inverted(self) -> Self {
        Self(self.0 ^ 0x80)
    }

    /// How far this number is ahead of `earlier`, modulo 128.
    pub const fn since(self, earlier: Self) -> usize {
        (self.0.wrapping_sub(earlier.0) & 0x7f) as usize
    }
}

/// The indication in a link status signal unit (Q.703 11.1.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Sio,
    Sin,
    Sie,
    Sios,
    Sipo,
    Sib,
    /// The two codes that have no meaning.
    Spare6,
    Spare7,
}

impl Status {
    /// The five high bits are spare.
    pub const fn from_field(field: u8) -> Self {
        use Status::*;
        [Sio, Sin, Sie, Sios, Sipo, Sib, Spare6, Spare7][field as usize & 7]
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = ["SIO", "SIN", "SIE", "SIOS", "SIPO", "SIB", "LSSU 6", "LSSU 7"];
        f.write_str(names[*self as usize])
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Body<'a> {
    Fill,
    Status(Status),
    /// The SIO and the SIF.
    Message(&'a [u8]),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit<'a> {
    pub backward: Sequence,
    pub forward: Sequence,
    pub body: Body<'a>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum UnitError {
    #[error("a unit of {0} octets is too short")]
    TooShort(usize),
    #[error("a unit of {0} octets is too long")]
    TooLong(usize),
    #[error("the length indicator is {indicator}, but {length} octets follow it")]
    WrongLength { indicator: u8, length: usize },
}

impl<'a> Unit<'a> {
    /// The octets before the body.
    pub const HEADER: usize = 3;
    /// The lengths that an SIO and SIF may have together.
    pub const MESSAGE_LENGTHS: RangeInclusive<usize> = 3..=1 + Variant::NARROWBAND_SIF;

    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, UnitError> {
        let (&[backward, forward, indicator], rest) =
            octets.split_first_chunk().ok_or(UnitError::TooShort(octets.len()))?;
        let (indicator, length) = (indicator & 0x3f, rest.len());
        let body = match *rest {
            _ if length > *Self::MESSAGE_LENGTHS.end() => Err(UnitError::TooLong(octets.len()))?,
            _ if indicator != length_indicator(length) => {
                Err(UnitError::WrongLength { indicator, length })?
            }
            [] => Body::Fill,
            [field] | [field, _] => Body::Status(Status::from_field(field)),
            _ => Body::Message(rest),
        };
        Ok(Self { backward: Sequence(backward), forward: Sequence(forward), body })
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        let rest = match self.body {
            Body::Fill => &[][..],
            Body::Status(status) => &[status as u8],
            Body::Message(message) => message,
        };
        out.extend_from_slice(&[self.backward.0, self.forward.0, length_indicator(rest.len())]);
        out.extend_from_slice(rest);
    }
}

fn length_indicator(length: usize) -> u8 {
    length.min(63) as u8
}

/// In the notation of Q.781, such as `FISU (BIB+BSN=FF, FIB+FSN=80)`.
impl fmt::Display for Unit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.body {
            Body::Status(status) => return status.fmt(f),
            Body::Fill => f.write_str("FISU")?,
            Body::Message(_) => f.write_str("MSU")?,
        }
        write!(f, " (BIB+BSN={:02X}, FIB+FSN={:02X})", self.backward.0, self.forward.0)
    }
}
