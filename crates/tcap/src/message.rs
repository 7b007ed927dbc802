//! The transaction portion (Q.773 5).

use std::fmt;

use crate::AbortCause;
use crate::ber::{self, Element, Reader, Tag};

const OTID: Tag = 0x48;
const DTID: Tag = 0x49;
const CAUSE: Tag = 0x4a;
const DIALOGUE: Tag = 0x6b;
const COMPONENTS: Tag = 0x6c;

/// Its value is its tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MessageType {
    Unidirectional = 0x61,
    Begin = 0x62,
    End = 0x64,
    Continue = 0x65,
    Abort = 0x67,
}

impl MessageType {
    /// From the first octet of a message.
    pub fn from_tag(tag: u8) -> Option<Self> {
        let all = [Self::Unidirectional, Self::Begin, Self::End, Self::Continue, Self::Abort];
        all.into_iter().find(|&kind| kind as u8 == tag)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unidirectional => "unidirectional",
            Self::Begin => "begin",
            Self::End => "end",
            Self::Continue => "continue",
            Self::Abort => "abort",
        }
    }

    fn has_otid(self) -> bool {
        matches!(self, Self::Begin | Self::Continue)
    }

    fn has_dtid(self) -> bool {
        matches!(self, Self::End | Self::Continue | Self::Abort)
    }
}

/// One to four octets. It displays in lower-case hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TransactionId {
    octets: [u8; 4],
    length: u8,
}

impl TransactionId {
    pub fn new(octets: &[u8]) -> Option<Self> {
        let mut id = Self { octets: [0; 4], length: octets.len() as u8 };
        id.octets.get_mut(..octets.len())?.copy_from_slice(octets);
        (!octets.is_empty()).then_some(id)
    }

    pub fn octets(&self) -> &[u8] {
        &self.octets[..self.length.into()]
    }

    /// Our own IDs have four octets, so a shorter one is none of them.
    pub(crate) fn number(self) -> Option<u32> {
        (self.length == 4).then_some(u32::from_be_bytes(self.octets))
    }
}

impl From<u32> for TransactionId {
    fn from(number: u32) -> Self {
        Self { octets: number.to_be_bytes(), length: 4 }
    }
}

impl fmt::Display for TransactionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.octets().iter().try_for_each(|octet| write!(f, "{octet:02x}"))
    }
}

impl fmt::Debug for TransactionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message<'a> {
    pub kind: MessageType,
    pub otid: Option<TransactionId>,
    pub dtid: Option<TransactionId>,
    /// In a provider's abort.
    pub cause: Option<AbortCause>,
    /// For [`crate::DialoguePortion`]. In an abort of 1988, it is the user's own information.
    pub dialogue: Option<&'a [u8]>,
    /// For [`crate::Components`].
    pub components: &'a [u8],
}

/// A message whose transaction portion is wrong, and what can be derived from it (Q.774 3.3.4).
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{cause}: {error}")]
pub struct BadMessage {
    pub kind: Option<MessageType>,
    pub otid: Option<TransactionId>,
    pub dtid: Option<TransactionId>,
    pub cause: AbortCause,
    pub error: ber::Error,
}

impl<'a> Message<'a> {
    pub fn decode(octets: &'a [u8]) -> Result<Self, BadMessage> {
        let kind = octets.first().copied().and_then(MessageType::from_tag);
        let known = kind.ok_or(ber::Error::Mistyped("message type"));
        known.and_then(|kind| Self::read(kind, Reader::new(octets))).map_err(|error| {
            let cause = match kind {
                None => AbortCause::UNRECOGNIZED_TYPE,
                Some(_) if error.is_mistyped() => AbortCause::INCORRECT,
                Some(_) => AbortCause::BADLY_FORMATTED,
            };
            let otid = derive(octets, OTID).filter(|_| kind.is_none_or(MessageType::has_otid));
            let dtid = derive(octets, DTID).filter(|_| kind.is_none_or(MessageType::has_dtid));
            BadMessage { kind, otid, dtid, cause, error }
        })
    }

    fn read(kind: MessageType, mut whole: Reader<'a>) -> Result<Self, ber::Error> {
        let mut fields = whole.required(kind as Tag, "message")?.reader();
        if !whole.is_empty() {
            return Err(ber::Error::Trailing);
        }
        let mut id = |tag, name| {
            let element = fields.required(tag, name)?;
            TransactionId::new(element.contents).ok_or(ber::Error::Mistyped(name))
        };
        let otid = kind.has_otid().then(|| id(OTID, "originating transaction ID")).transpose()?;
        let dtid = kind.has_dtid().then(|| id(DTID, "destination transaction ID")).transpose()?;
        let mut field = |allowed: bool, tag| if allowed { fields.optional(tag) } else { Ok(None) };
        let cause = field(kind == MessageType::Abort, CAUSE)?;
        let cause = cause.map(|cause| cause.integer("abort cause").map(AbortCause)).transpose()?;
        let dialogue = field(cause.is_none(), DIALOGUE)?.map(|element| element.contents);
        let components = field(kind != MessageType::Abort, COMPONENTS)?;
        let components = components.map_or(&[][..], |element| element.contents);
        fields.finish("end of the transaction portion")?;
        if kind == MessageType::Unidirectional && components.is_empty() {
            return Err(ber::Error::Mistyped("component portion"));
        }
        Ok(Self { kind, otid, dtid, cause, dialogue, components })
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        ber::write_with(out, self.kind as Tag, |out| {
            for (tag, id) in [(OTID, self.otid), (DTID, self.dtid)] {
                id.inspect(|id| ber::write(out, tag, id.octets()));
            }
            if let Some(cause) = self.cause {
                ber::write_integer(out, CAUSE, cause.0);
            }
            if let Some(dialogue) = self.dialogue {
                ber::write(out, DIALOGUE, dialogue);
            }
            if !self.components.is_empty() {
                ber::write(out, COMPONENTS, self.components);
            }
        });
    }
}

fn derive(octets: &[u8], tag: Tag) -> Option<TransactionId> {
    let mut fields = Reader::new(octets).salvage();
    let mut fields = std::iter::from_fn(|| fields.any().ok()?);
    TransactionId::new(fields.find(|field: &Element<'_>| field.tag == tag)?.contents)
}
