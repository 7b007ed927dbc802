//! The connectionless messages: UDT, XUDT, LUDT, and the service messages that return them.

use ss7lab_types::Variant;

use crate::message::Cursor;
use crate::{Address, DecodeError, EncodeError, MessageType, Options, ReturnCause};

pub(crate) const SEGMENTATION: u8 = 0x10;
const RETURN_ON_ERROR: u8 = 0x80;
const FIRST_SEGMENT: u8 = 0x80;
const SEGMENT_CLASS_1: u8 = 0x40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unitdata<'a> {
    pub form: Form,
    pub purpose: Purpose,
    /// The plain form has no hop counter, segment or options on the wire.
    pub hop_counter: u8,
    pub called: Address,
    pub calling: Address,
    pub data: &'a [u8],
    pub segment: Option<Segment>,
    pub options: Options<'a>,
}

/// Its value is the type code of its data message. That of its service message is the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Plain = 0x09,
    Extended = 0x11,
    Long = 0x13,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Class 1 if `in_sequence`, and otherwise class 0.
    Data {
        in_sequence: bool,
        return_on_error: bool,
    },
    Returned(ReturnCause),
}

/// Q.713 3.17.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Segment {
    pub first: bool,
    /// The class that the user asked for. Segments themselves travel in class 1.
    pub in_sequence: bool,
    pub remaining: u8,
    pub reference: u32,
}

impl Form {
    /// The octets in a pointer, and in the length of the data.
    fn width(self) -> usize {
        if self == Self::Long { 2 } else { 1 }
    }
}

impl<'a> Unitdata<'a> {
    pub const MAX_HOPS: u8 = 15;

    /// A UDT or UDTS.
    pub fn plain(purpose: Purpose, called: Address, calling: Address, data: &'a [u8]) -> Self {
        let (form, hop_counter, options) = (Form::Plain, Self::MAX_HOPS, Options::default());
        Self { form, purpose, hop_counter, called, calling, data, segment: None, options }
    }

    pub fn kind(&self) -> MessageType {
        MessageType(self.form as u8 + u8::from(matches!(self.purpose, Purpose::Returned(_))))
    }

    /// The form of a connectionless type, and whether it is the service message.
    pub(crate) fn form_of(kind: MessageType) -> Option<(Form, bool)> {
        [Form::Plain, Form::Extended, Form::Long].into_iter().find_map(|form| {
            let offset = kind.0.wrapping_sub(form as u8);
            (offset < 2).then_some((form, offset == 1))
        })
    }

    pub(crate) fn decode(
        variant: Variant,
        (form, returned): (Form, bool),
        mut cursor: Cursor<'a>,
    ) -> Result<Self, DecodeError> {
        let purpose = match cursor.octet()? {
            cause if returned => Purpose::Returned(ReturnCause(cause)),
            class if class & 0x0f > 1 => return Err(DecodeError::Class(class & 0x0f)),
            class => Purpose::Data {
                in_sequence: class & 1 == 1,
                return_on_error: class & 0xf0 == RETURN_ON_ERROR,
            },
        };
        let hop_counter = cursor.octet_if(form != Form::Plain)?.unwrap_or(Self::MAX_HOPS);
        let width = form.width();
        let called = Address::decode(variant, cursor.variable((width, 1), "called address")?)?;
        let calling = Address::decode(variant, cursor.variable((width, 1), "calling address")?)?;
        let data = cursor.variable((width, width), "data")?;
        let options =
            if form == Form::Plain { Options::default() } else { cursor.options(width)? };
        let segment = options.value_of(SEGMENTATION).map(Segment::decode).transpose()?;
        Ok(Self { form, purpose, hop_counter, called, calling, data, segment, options })
    }

    /// Appends the message. After an error, what was appended is of no use.
    pub fn encode(&self, variant: Variant, out: &mut Vec<u8>) -> Result<(), EncodeError> {
        let (width, extended) = (self.form.width(), self.form != Form::Plain);
        out.extend([self.kind().0, self.purpose.octet()]);
        out.extend(extended.then_some(self.hop_counter));
        let pointers = out.len();
        out.resize(pointers + width * if extended { 4 } else { 3 }, 0);
        let point_here = |out: &mut Vec<u8>, index: usize| {
            let at = pointers + index * width;
            let distance = out.len() - (at + width - 1);
            fill(&mut out[at..at + width], distance)
        };
        for (index, address) in [&self.called, &self.calling].into_iter().enumerate() {
            point_here(out, index)?;
            let start = out.len();
            out.push(0);
            address.encode(variant, out)?;
            out[start] = (out.len() - start - 1) as u8;
        }
        point_here(out, 2)?;
        let start = out.len();
        out.resize(start + width, 0);
        fill(&mut out[start..], self.data.len())?;
        out.extend_from_slice(self.data);
        if extended && (self.segment.is_some() || self.options.iter().next().is_some()) {
            point_here(out, 3)?;
            self.encode_options(out);
        }
        Ok(())
    }

    fn encode_options(&self, out: &mut Vec<u8>) {
        if let Some(segment) = self.segment {
            segment.encode(out);
        }
        for (name, value) in self.options.iter() {
            out.extend([name, value.len() as u8]);
            out.extend_from_slice(value);
        }
        out.push(0);
    }
}

fn fill(field: &mut [u8], value: usize) -> Result<(), EncodeError> {
    if value >> (8 * field.len()) != 0 {
        return Err(EncodeError::TooLong);
    }
    field.copy_from_slice(&value.to_le_bytes()[..field.len()]);
    Ok(())
}

impl Purpose {
    fn octet(self) -> u8 {
        match self {
            Self::Data { in_sequence, return_on_error } => {
                u8::from(in_sequence) | (u8::from(return_on_error) * RETURN_ON_ERROR)
            }
            Self::Returned(cause) => cause.0,
        }
    }
}

impl Segment {
    fn decode(octets: &[u8]) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::new(octets, "segmentation parameter");
        let flags = cursor.octet()?;
        Ok(Self {
            first: flags & FIRST_SEGMENT != 0,
            in_sequence: flags & SEGMENT_CLASS_1 != 0,
            remaining: flags & 0x0f,
            reference: cursor.number(3)?,
        })
    }

    fn encode(self, out: &mut Vec<u8>) {
        let first = u8::from(self.first) * FIRST_SEGMENT;
        let class = u8::from(self.in_sequence) * SEGMENT_CLASS_1;
        out.extend([SEGMENTATION, 4, first | class | self.remaining & 0x0f]);
        out.extend_from_slice(&self.reference.to_le_bytes()[..3]);
    }
}
