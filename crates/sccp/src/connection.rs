//! The connection-oriented messages, as far as a monitor needs them (Q.713 4).

use ss7lab_types::Variant;

use crate::message::Cursor;
use crate::{Address, DecodeError, MessageType};

const CALLED: u8 = 0x03;
const CALLING: u8 = 0x04;
const DATA: u8 = 0x0f;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Connection<'a> {
    pub kind: MessageType,
    pub destination_reference: Option<u32>,
    pub source_reference: Option<u32>,
    pub called: Option<Address>,
    pub calling: Option<Address>,
    pub data: Option<&'a [u8]>,
}

/// What follows the fixed part.
#[derive(PartialEq)]
enum Tail {
    Nothing,
    Data,
    Options,
    CalledAndOptions,
}

impl<'a> Connection<'a> {
    pub(crate) fn decode(
        variant: Variant,
        kind: MessageType,
        mut cursor: Cursor<'a>,
    ) -> Result<Self, DecodeError> {
        let (has_destination, has_source, other_fixed, tail) = match kind.name() {
            Some("CR") => (false, true, 1, Tail::CalledAndOptions),
            Some("CC" | "RLSD") => (true, true, 1, Tail::Options),
            Some("CREF") => (true, false, 1, Tail::Options),
            Some("RLC" | "RSC") => (true, true, 0, Tail::Nothing),
            Some("DT1") => (true, false, 1, Tail::Data),
            Some("DT2") => (true, false, 2, Tail::Data),
            Some("AK") => (true, false, 2, Tail::Nothing),
            Some("ED") => (true, false, 0, Tail::Data),
            Some("EA") => (true, false, 0, Tail::Nothing),
            Some("RSR") => (true, true, 1, Tail::Nothing),
            Some("ERR") => (true, false, 1, Tail::Nothing),
            Some("IT") => (true, true, 4, Tail::Nothing),
            _ => return Err(DecodeError::UnknownType(kind.0)),
        };
        let destination_reference = has_destination.then(|| cursor.number(3)).transpose()?;
        let source_reference = has_source.then(|| cursor.number(3)).transpose()?;
        cursor.take(other_fixed)?;
        let mut variable = |present: bool, name| present.then(|| cursor.variable((1, 1), name));
        let called = variable(tail == Tail::CalledAndOptions, "called address").transpose()?;
        let data = variable(tail == Tail::Data, "data").transpose()?;
        let has_options = matches!(tail, Tail::Options | Tail::CalledAndOptions);
        let options = has_options.then(|| cursor.options(1)).transpose()?.unwrap_or_default();
        let address = |octets: Option<_>| octets.map(|octets| Address::decode(variant, octets));
        Ok(Self {
            kind,
            destination_reference,
            source_reference,
            called: address(called.or(options.value_of(CALLED))).transpose()?,
            calling: address(options.value_of(CALLING)).transpose()?,
            data: data.or(options.value_of(DATA)),
        })
    }
}
