//! What all messages share: a fixed part, pointers to variable parts, and options (Q.713 1).

use ss7lab_types::{PointCode, Variant};

use crate::unitdata::SEGMENTATION;
use crate::{Connection, DigitsError, MessageType, Unitdata};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Message<'a> {
    Unitdata(Unitdata<'a>),
    Connection(Connection<'a>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("SCCP message type {0:#04x} is not assigned")]
    UnknownType(u8),
    #[error("the SCCP {0} is cut short")]
    Short(&'static str),
    #[error("the pointer to the SCCP {0} leads outside the variable part")]
    Pointer(&'static str),
    #[error("protocol class {0} is not connectionless")]
    Class(u8),
    #[error("global title indicator {0} is not assigned")]
    TitleFormat(u8),
    #[error(transparent)]
    Digits(#[from] DigitsError),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum EncodeError {
    #[error("point code {0} is too wide for this network's addresses")]
    PointCode(PointCode),
    #[error(
        "a global title has a translation type, or that and a numbering plan; outside ANSI \
         networks it can also have both with a nature of address, or a nature alone"
    )]
    TitleFormat,
    #[error("the data is too long for this type of message")]
    TooLong,
}

impl<'a> Message<'a> {
    /// Reads all that follows the routing label.
    pub fn decode(variant: Variant, octets: &'a [u8]) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::new(octets, "message");
        let kind = MessageType(cursor.octet()?);
        match Unitdata::form_of(kind) {
            Some(form) => Unitdata::decode(variant, form, cursor).map(Self::Unitdata),
            None => Connection::decode(variant, kind, cursor).map(Self::Connection),
        }
    }

    pub fn kind(&self) -> MessageType {
        match self {
            Self::Unitdata(unitdata) => unitdata.kind(),
            Self::Connection(connection) => connection.kind,
        }
    }
}

/// Optional parameters, as name and value. Segmentation has a field of its own and is left out.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options<'a>(&'a [u8]);

impl<'a> Options<'a> {
    /// The end-of-options octet may be missing.
    fn check(octets: &'a [u8]) -> Result<Self, DecodeError> {
        let mut rest = Self(octets);
        while rest.next_of_any_name().is_some() {}
        match rest.0 {
            [] | [0, ..] => Ok(Self(octets)),
            _ => Err(DecodeError::Short("optional part")),
        }
    }

    fn next_of_any_name(&mut self) -> Option<(u8, &'a [u8])> {
        let [name @ 1..=u8::MAX, length, rest @ ..] = self.0 else { return None };
        let (value, rest) = rest.split_at_checked(usize::from(*length))?;
        self.0 = rest;
        Some((*name, value))
    }

    pub(crate) fn value_of(mut self, wanted: u8) -> Option<&'a [u8]> {
        let mut all = std::iter::from_fn(|| self.next_of_any_name());
        all.find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }

    pub fn iter(mut self) -> impl Iterator<Item = (u8, &'a [u8])> {
        std::iter::from_fn(move || self.next_of_any_name())
            .filter(|(name, _)| *name != SEGMENTATION)
    }
}

impl PartialEq for Options<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Options<'_> {}

/// Reads fields in turn.
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    name: &'static str,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(octets: &'a [u8], name: &'static str) -> Self {
        Self { rest: octets, name }
    }

    pub(crate) fn rest(self) -> &'a [u8] {
        self.rest
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<&'a [u8], DecodeError> {
        self.rest.split_off(..count).ok_or(DecodeError::Short(self.name))
    }

    /// Up to four octets, the least significant first.
    pub(crate) fn number(&mut self, count: usize) -> Result<u32, DecodeError> {
        Ok(self.take(count)?.iter().rev().fold(0, |high, &low| high << 8 | u32::from(low)))
    }

    pub(crate) fn octet(&mut self) -> Result<u8, DecodeError> {
        Ok(self.take(1)?[0])
    }

    pub(crate) fn octet_if(&mut self, present: bool) -> Result<Option<u8>, DecodeError> {
        present.then(|| self.octet()).transpose()
    }

    pub(crate) fn point_code(&mut self, variant: Variant) -> Result<PointCode, DecodeError> {
        let field = self.number(point_code_octets(variant))?;
        Ok(PointCode::from_low_bits(field.into(), variant.point_code_bits()))
    }

    /// Follows a pointer of `width` octets, which counts from its last octet. Zero gives `None`.
    fn follow(&mut self, width: usize, name: &'static str) -> Result<Option<Self>, DecodeError> {
        let Some(gap) = (self.number(width)? as usize).checked_sub(1) else { return Ok(None) };
        let rest = self.rest.get(gap..).ok_or(DecodeError::Pointer(name))?;
        Ok(Some(Self { rest, name }))
    }

    /// A mandatory variable part, given the widths of its pointer and its length.
    pub(crate) fn variable(
        &mut self,
        (pointer, length): (usize, usize),
        name: &'static str,
    ) -> Result<&'a [u8], DecodeError> {
        let mut part = self.follow(pointer, name)?.ok_or(DecodeError::Pointer(name))?;
        let length = part.number(length)?;
        part.take(length as usize)
    }

    pub(crate) fn options(&mut self, pointer: usize) -> Result<Options<'a>, DecodeError> {
        let part = self.follow(pointer, "optional part")?;
        Options::check(part.map_or(&[], Self::rest))
    }
}

fn point_code_octets(variant: Variant) -> usize {
    variant.point_code_bits().div_ceil(8) as usize
}

pub(crate) fn write_point_code(variant: Variant, pc: PointCode, out: &mut Vec<u8>) {
    out.extend_from_slice(&pc.value().to_le_bytes()[..point_code_octets(variant)]);
}
