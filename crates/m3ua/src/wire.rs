//! The common header and the parameter format (RFC 4666 3.1, 3.2).

use std::fmt;

use crate::Fault;

/// M3UA's SCTP payload protocol identifier.
pub const PPID: u32 = 3;
/// The longest message that is read.
pub const MAX_LENGTH: usize = 1 << 16;

pub(crate) const VERSION: u8 = 1;
pub(crate) const HEADER: usize = 8;
const PARAMETER_HEADER: usize = 4;

/// The length that the header at the start of `octets` states.
#[inline]
pub(crate) fn stated_length(octets: &[u8]) -> Option<usize> {
    let &[_, _, _, _, length @ ..] = octets.first_chunk::<HEADER>()?;
    Some(u32::from_be_bytes(length) as usize)
}

#[inline]
pub(crate) const fn padded(length: usize) -> usize {
    length.next_multiple_of(4)
}

macro_rules! kinds {
    ($($kind:ident = $code:literal, $name:literal;)*) => {
        /// A message class and type.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[repr(u16)]
        pub enum Kind {
            $($kind = $code,)*
        }

        impl Kind {
            /// What the header at the start of `octets` names, whatever else is wrong with it.
            #[inline]
            pub fn of(octets: &[u8]) -> Option<Self> {
                let &[_, _, class, number] = octets.first_chunk()?;
                match u16::from_be_bytes([class, number]) {
                    $($code => Some(Self::$kind),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for Kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$kind => $name,)*
                })
            }
        }
    };
}

kinds! {
    Error = 0x0000, "ERR";
    Notify = 0x0001, "NTFY";
    Data = 0x0101, "DATA";
    Duna = 0x0201, "DUNA";
    Dava = 0x0202, "DAVA";
    Daud = 0x0203, "DAUD";
    Scon = 0x0204, "SCON";
    Dupu = 0x0205, "DUPU";
    Drst = 0x0206, "DRST";
    Up = 0x0301, "ASP Up";
    Down = 0x0302, "ASP Down";
    Beat = 0x0303, "BEAT";
    UpAck = 0x0304, "ASP Up Ack";
    DownAck = 0x0305, "ASP Down Ack";
    BeatAck = 0x0306, "BEAT Ack";
    Active = 0x0401, "ASP Active";
    Inactive = 0x0402, "ASP Inactive";
    ActiveAck = 0x0403, "ASP Active Ack";
    InactiveAck = 0x0404, "ASP Inactive Ack";
    RegReq = 0x0901, "REG REQ";
    RegRsp = 0x0902, "REG RSP";
    DeregReq = 0x0903, "DEREG REQ";
    DeregRsp = 0x0904, "DEREG RSP";
}

/// Names a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tag(pub u16);

/// What a parameter's value is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Word,
    Words,
    Octets,
    /// Parameters of its own. Only these can occur more than once in a message.
    Group,
}

macro_rules! tags {
    ($($tag:ident = $code:literal, $shape:ident, $name:literal;)*) => {
        impl Tag {
            $(pub const $tag: Self = Self($code);)*

            /// `None` for a tag that M3UA does not define.
            #[inline]
            pub(crate) const fn shape(self) -> Option<Shape> {
                match self.0 {
                    $($code => Some(Shape::$shape),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for Tag {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.0 {
                    $($code => f.write_str($name),)*
                    other => write!(f, "parameter {other:#06x}"),
                }
            }
        }
    };
}

tags! {
    INFO = 0x0004, Octets, "INFO String";
    ROUTING_CONTEXT = 0x0006, Words, "Routing Context";
    DIAGNOSTIC = 0x0007, Octets, "Diagnostic Information";
    HEARTBEAT_DATA = 0x0009, Octets, "Heartbeat Data";
    TRAFFIC_MODE = 0x000b, Word, "Traffic Mode Type";
    ERROR_CODE = 0x000c, Word, "Error Code";
    STATUS = 0x000d, Word, "Status";
    ASP_IDENTIFIER = 0x0011, Word, "ASP Identifier";
    AFFECTED = 0x0012, Words, "Affected Point Code";
    CORRELATION = 0x0013, Word, "Correlation Id";
    NETWORK_APPEARANCE = 0x0200, Word, "Network Appearance";
    USER_CAUSE = 0x0204, Word, "User/Cause";
    CONGESTION = 0x0205, Word, "Congestion Indications";
    CONCERNED = 0x0206, Word, "Concerned Destination";
    ROUTING_KEY = 0x0207, Group, "Routing Key";
    REGISTRATION_RESULT = 0x0208, Group, "Registration Result";
    DEREGISTRATION_RESULT = 0x0209, Group, "Deregistration Result";
    KEY_IDENTIFIER = 0x020a, Word, "Local-RK-Identifier";
    DESTINATION = 0x020b, Word, "Destination Point Code";
    SERVICE_INDICATORS = 0x020c, Octets, "Service Indicators";
    ORIGINS = 0x020e, Words, "Originating Point Code List";
    PROTOCOL_DATA = 0x0210, Octets, "Protocol Data";
    REGISTRATION_STATUS = 0x0212, Word, "Registration Status";
    DEREGISTRATION_STATUS = 0x0213, Word, "Deregistration Status";
}

/// The parameters of a message or of a group. Iteration ends at one that does not fit.
#[derive(Debug, Clone, Copy)]
pub struct Parameters<'a>(&'a [u8]);

impl<'a> Parameters<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self(octets)
    }

    /// Shows each parameter that M3UA defines to `each`, once its length is found right.
    #[inline]
    pub(crate) fn check(
        mut self,
        mut each: impl FnMut(Tag, &'a [u8]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        for (tag, value) in &mut self {
            let fits = match tag.shape() {
                None => continue,
                Some(Shape::Word) => value.len() == 4,
                Some(Shape::Words) => !value.is_empty() && value.len().is_multiple_of(4),
                Some(Shape::Octets | Shape::Group) => true,
            };
            if !fits {
                return Err(Fault::ParameterLength(tag));
            }
            each(tag, value)?;
        }
        match *self.0 {
            [] => Ok(()),
            [high, low, ..] => Err(Fault::ParameterLength(Tag(u16::from_be_bytes([high, low])))),
            [high] => Err(Fault::ParameterLength(Tag(u16::from_be_bytes([high, 0])))),
        }
    }

    /// The value of each parameter with this tag.
    pub fn values(self, tag: Tag) -> impl Iterator<Item = &'a [u8]> {
        self.filter(move |(found, _)| *found == tag).map(|(_, value)| value)
    }

    pub fn words(self, tag: Tag) -> impl Iterator<Item = u32> {
        self.values(tag).flat_map(words)
    }

    pub fn word(self, tag: Tag) -> Option<u32> {
        self.words(tag).next()
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = (Tag, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let &[tag_high, tag_low, length @ ..] = self.0.first_chunk::<PARAMETER_HEADER>()?;
        let length = usize::from(u16::from_be_bytes(length));
        let value = self.0.get(PARAMETER_HEADER..length)?;
        // The last parameter need not be padded (3.1.4).
        self.0 = self.0.get(padded(length)..).unwrap_or_default();
        Some((Tag(u16::from_be_bytes([tag_high, tag_low])), value))
    }
}

#[inline]
pub(crate) fn words(value: &[u8]) -> impl Iterator<Item = u32> {
    value.as_chunks().0.iter().map(|word| u32::from_be_bytes(*word))
}

/// Appends parameters to a message. The caller keeps each value below 65,532 octets.
#[derive(Debug)]
pub struct Writer<'a>(&'a mut Vec<u8>);

impl Writer<'_> {
    /// Appends a message to `out`, with the parameters that `write` adds.
    #[inline]
    pub fn message(out: &mut Vec<u8>, kind: Kind, write: impl FnOnce(&mut Writer<'_>)) {
        let (start, [class, number]) = (out.len(), (kind as u16).to_be_bytes());
        out.extend_from_slice(&[VERSION, 0, class, number, 0, 0, 0, 0]);
        write(&mut Writer(out));
        let length = (out.len() - start) as u32;
        out[start + 4..start + HEADER].copy_from_slice(&length.to_be_bytes());
    }

    #[inline]
    pub fn octets(&mut self, tag: Tag, value: &[u8]) {
        let header = u32::from(tag.0) << 16 | (PARAMETER_HEADER + value.len()) as u32;
        self.0.extend_from_slice(&header.to_be_bytes());
        self.verbatim(value);
    }

    /// Adds nothing for `None`.
    #[inline]
    pub fn word(&mut self, tag: Tag, value: impl Into<Option<u32>>) {
        if let Some(value) = value.into() {
            let parameter = u64::from(tag.0) << 48 | 8 << 32 | u64::from(value);
            self.0.extend_from_slice(&parameter.to_be_bytes());
        }
    }

    /// Adds nothing for an empty list.
    pub fn words(&mut self, tag: Tag, values: impl Iterator<Item = u32>) {
        let value: Vec<u8> = values.flat_map(u32::to_be_bytes).collect();
        if !value.is_empty() {
            self.octets(tag, &value);
        }
    }

    pub fn group(&mut self, tag: Tag, write: impl FnOnce(&mut Writer<'_>)) {
        let mut value = Vec::new();
        write(&mut Writer(&mut value));
        self.octets(tag, &value);
    }

    /// Adds octets as they are, and any padding that is due.
    #[inline]
    pub(crate) fn verbatim(&mut self, octets: &[u8]) {
        let end = self.0.len() + padded(octets.len());
        self.0.extend_from_slice(octets);
        self.0.extend_from_slice(&[0; 4]);
        self.0.truncate(end);
    }
}
