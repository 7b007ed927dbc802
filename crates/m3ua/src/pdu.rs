//! A message that has been checked, borrowing the octets that it came in.

use ss7lab_types::Message;

use crate::wire::{HEADER, Shape, VERSION, padded, stated_length, words};
use crate::{Fault, Kind, MAX_LENGTH, Parameters, Tag};

/// Every parameter has a sound length and occurs once, and the mandatory ones are there.
/// Parameters that M3UA does not define are passed over (RFC 4666 3).
#[derive(Debug, Clone, Copy)]
pub struct Pdu<'a> {
    pub kind: Kind,
    pub network_appearance: Option<u32>,
    /// The value of the Protocol Data parameter, which is empty only if there is none.
    pub protocol_data: &'a [u8],
    contexts: &'a [u8],
    pub(crate) octets: &'a [u8],
    pub(crate) body: &'a [u8],
}

impl<'a> Pdu<'a> {
    /// Reads exactly one message. It never panics.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, Fault> {
        let (kind, body) = split_header(octets)?;
        let mut pdu = Self {
            kind,
            network_appearance: None,
            protocol_data: &[],
            contexts: &[],
            octets,
            body,
        };
        let mut seen = 0;
        pdu.parameters().check(|tag, value| {
            if seen & bit(tag) != 0 && tag.shape() != Some(Shape::Group) {
                return Err(Fault::Repeated(tag));
            }
            seen |= bit(tag);
            match tag {
                Tag::PROTOCOL_DATA => pdu.protocol_data = check_protocol_data(value)?,
                Tag::ROUTING_CONTEXT => pdu.contexts = value,
                Tag::NETWORK_APPEARANCE => pdu.network_appearance = words(value).next(),
                _ => {}
            }
            Ok(())
        })?;
        if kind == Kind::Data && pdu.contexts.len() > 4 {
            return Err(Fault::ParameterLength(Tag::ROUTING_CONTEXT));
        }
        match mandatory(kind).iter().find(|&&tag| seen & bit(tag) == 0) {
            Some(&tag) => Err(Fault::Missing(tag)),
            None => Ok(pdu),
        }
    }

    #[inline]
    pub fn parameters(&self) -> Parameters<'a> {
        Parameters::new(self.body)
    }

    pub fn word(&self, tag: Tag) -> Option<u32> {
        self.parameters().word(tag)
    }

    #[inline]
    pub fn routing_contexts(&self) -> impl Iterator<Item = u32> + use<'a> {
        words(self.contexts)
    }

    /// What a DATA carries.
    pub fn message(&self) -> Option<Message<'a>> {
        Message::from_protocol_data(self.protocol_data)
    }
}

#[inline]
fn split_header(octets: &[u8]) -> Result<(Kind, &[u8]), Fault> {
    let stated = stated_length(octets).ok_or(Fault::NoHeader)?;
    if octets[0] != VERSION {
        return Err(Fault::Version(octets[0]));
    }
    let kind = Kind::of(octets).ok_or_else(|| match octets[2] {
        class @ (0..=4 | 9) => Fault::Type { class, number: octets[3] },
        class => Fault::Class(class),
    })?;
    if stated > MAX_LENGTH {
        return Err(Fault::Oversized(stated));
    }
    // The stated length may leave out the last padding (3.1.4).
    let body = octets.get(HEADER..stated).filter(|_| octets.len() <= padded(stated));
    Ok((kind, body.ok_or(Fault::Length { stated, actual: octets.len() })?))
}

#[inline]
fn check_protocol_data(value: &[u8]) -> Result<&[u8], Fault> {
    match Message::from_protocol_data(value) {
        Some(_) => Ok(value),
        None if value.len() < Message::PROTOCOL_DATA_HEADER => {
            Err(Fault::ParameterLength(Tag::PROTOCOL_DATA))
        }
        None => Err(Fault::Value(Tag::PROTOCOL_DATA)),
    }
}

/// A bit of its own for each defined tag: they lie in 0x0000 to 0x001f and 0x0200 to 0x021f.
#[inline]
const fn bit(tag: Tag) -> u64 {
    1 << (tag.0 & 0x1f | tag.0 >> 4 & 0x20)
}

#[inline]
const fn mandatory(kind: Kind) -> &'static [Tag] {
    use Kind::*;
    match kind {
        Data => &[Tag::PROTOCOL_DATA],
        Error => &[Tag::ERROR_CODE],
        Notify => &[Tag::STATUS],
        Duna | Dava | Daud | Scon | Drst => &[Tag::AFFECTED],
        Dupu => &[Tag::AFFECTED, Tag::USER_CAUSE],
        RegReq => &[Tag::ROUTING_KEY],
        RegRsp => &[Tag::REGISTRATION_RESULT],
        DeregReq => &[Tag::ROUTING_CONTEXT],
        DeregRsp => &[Tag::DEREGISTRATION_RESULT],
        Up | Down | Beat | UpAck | DownAck | BeatAck => &[],
        Active | Inactive | ActiveAck | InactiveAck => &[],
    }
}
