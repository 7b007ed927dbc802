//! Network management messages (Q.704 15) and test messages (Q.707 5), in every variant.

mod heading;

use std::fmt;

pub use heading::Heading;
use heading::Shape;
use ss7lab_types::{Header, Message, PointCode, ServiceIndicator, UserUnavailable, Variant};

/// A variant, and which form of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Dialect {
    pub variant: Variant,
    /// The form of the TITAN MTP3 test port, where that differs from Wireshark's.
    pub titan: bool,
}

impl From<Variant> for Dialect {
    fn from(variant: Variant) -> Self {
        Self { variant, titan: false }
    }
}

impl Dialect {
    /// The variant whose routing label is used. The port gives China ANSI's SLS of 8 bits.
    pub fn label(self) -> Variant {
        if self.titan && self.variant == Variant::China { Variant::Ansi } else { self.variant }
    }

    /// Whether points of this dialect send the message.
    pub fn has(self, heading: Heading) -> bool {
        use Heading::*;
        match heading {
            Tcp | Tcr | Tca | Rcp | Rcr | Trw => self.variant == Variant::Ansi,
            Srt | Sra => self.is_japanese(),
            Sltm | Slta => !self.is_japanese() || self.titan,
            Tfr | Rsr | Lin | Lun | Lia | Lua | Lid | Lfu | Llt | Lrt | Tra | Dlc | Css | Cns
            | Cnp | Upu => !self.is_japanese(),
            Coo | Coa | Xco | Xca | Cbd | Cba | Eco | Eca | Rct | Tfc | Tfp | Tfa | Rst => true,
        }
    }

    /// How many changeback codes there are.
    pub(crate) fn changeback_codes(self) -> u32 {
        if self.is_japanese() && !self.titan { 4 } else { 256 }
    }

    fn is_japanese(self) -> bool {
        matches!(self.variant, Variant::Ttc | Variant::Ttc3b)
    }

    /// In `ttc-3b` the same octet is the last of the label.
    fn has_spare_before_heading(self) -> bool {
        self.variant == Variant::Ttc && !self.titan
    }

    /// The bits of a link's number, and the bits of the link code below it.
    fn link_field(self, heading: Heading, bits: u32) -> (u32, u32) {
        match (self.variant, heading) {
            (Variant::Ansi, Heading::Dlc) => (14, 4),
            (Variant::Ansi, _) => (bits, 4),
            (_, Heading::Cbd | Heading::Cba) => (self.changeback_codes().ilog2(), 0),
            _ => (bits, 0),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fields {
    None,
    /// A forward sequence number, a changeback code, or a data link's identity.
    Number(u32),
    /// One, except in Japan.
    Destinations(Vec<PointCode>),
    Congestion {
        pc: PointCode,
        level: u8,
    },
    User {
        pc: PointCode,
        user: ServiceIndicator,
        cause: UserUnavailable,
    },
    /// Up to 15 octets, or 2 in SRT and SRA.
    Pattern(Vec<u8>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Management {
    pub heading: Heading,
    /// The signalling link code. It is the label's SLS, except where ANSI has a field for it.
    pub slc: u8,
    pub fields: Fields,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("service indicator {0} is not for management or testing")]
    NotManagement(ServiceIndicator),
    #[error("the message has no heading")]
    NoHeading,
    #[error("heading {0:#04x} is not known")]
    UnknownHeading(u8),
    #[error("the {0} is too short")]
    TooShort(Heading),
    #[error("the spare bits of the {0} are not zero")]
    SpareBits(Heading),
}

impl Management {
    pub fn new(heading: Heading, slc: u8, fields: Fields) -> Self {
        Self { heading, slc, fields }
    }

    /// TFP, TFA, RST and the like.
    pub fn about(heading: Heading, pc: PointCode) -> Self {
        Self::new(heading, 0, Fields::Destinations(vec![pc]))
    }

    /// The header to send it with. ANSI gives management the highest priority.
    pub fn header(&self, variant: Variant, ni: u8, opc: PointCode, dpc: PointCode) -> Header {
        let priority = if variant == Variant::Ansi { 3 } else { 0 };
        let si = self.heading.service_indicator(variant);
        Header { opc, dpc, si, ni, priority, sls: self.slc }
    }

    /// Octets after the last field are ignored.
    pub fn decode(dialect: Dialect, message: Message<'_>) -> Result<Self, DecodeError> {
        let (heading, rest) = split_heading(dialect, message)?;
        let mut reader = Reader { rest, dialect, heading, slc: message.header.sls };
        let fields = reader.fields()?;
        Ok(Self { heading, slc: reader.slc, fields })
    }

    /// All that follows the label. Numbers are cut to the widths of their fields.
    pub fn encode(&self, dialect: Dialect) -> Vec<u8> {
        let mut out = vec![0; dialect.has_spare_before_heading().into()];
        out.push(self.heading.code());
        let mut put = |value: u64, bits: u32| {
            out.extend_from_slice(&value.to_le_bytes()[..bits.div_ceil(8) as usize]);
        };
        let pc_bits = dialect.variant.point_code_bits();
        let pc_field = |pc: &PointCode| low_bits(pc.value().into(), pc_bits);
        let slc = u64::from(self.slc & 0x0f) * u64::from(dialect.variant == Variant::Ansi);
        match (&self.fields, self.heading.shape()) {
            (fields, Shape::Link(bits)) => {
                let number = if let Fields::Number(number) = fields { *number } else { 0 };
                let (bits, shift) = dialect.link_field(self.heading, bits);
                put(low_bits(number.into(), bits) << shift | slc, bits + shift);
            }
            (Fields::Destinations(pcs), _) if dialect.is_japanese() => {
                put(pcs.len() as u64, 8);
                pcs.iter().for_each(|pc| put(pc_field(pc), 32));
            }
            (Fields::Destinations(pcs), _) => pcs.iter().for_each(|pc| put(pc_field(pc), pc_bits)),
            (Fields::Congestion { pc, level }, _) => {
                put(0, if dialect.is_japanese() { 8 } else { 0 });
                put(pc_field(pc) | u64::from(level & 3) << pc_bits, pc_bits + 2);
            }
            (Fields::User { pc, user, cause }, _) => {
                put(pc_field(pc), pc_bits);
                put((cause.code() << 4 | user.0 & 0x0f).into(), 8);
            }
            (Fields::Pattern(pattern), shape) => {
                let pattern = &pattern[..pattern.len().min(15)];
                match shape {
                    Shape::RouteTest => put(0, if dialect.titan { 0 } else { 8 }),
                    _ => put((pattern.len() as u64) << 4 | slc, 8),
                }
                out.extend_from_slice(pattern);
            }
            (Fields::None | Fields::Number(_), _) => {}
        }
        out
    }
}

impl fmt::Display for Management {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.heading.fmt(f)?;
        if self.heading.concerns_a_link() {
            write!(f, " SLC {}", self.slc)?;
        }
        match &self.fields {
            Fields::None | Fields::Pattern(_) => Ok(()),
            Fields::Number(number) => write!(f, " ({number})"),
            Fields::Destinations(pcs) => pcs.iter().try_for_each(|pc| write!(f, " {pc}")),
            Fields::Congestion { pc, level } => write!(f, " {pc} level {level}"),
            Fields::User { pc, user, .. } => write!(f, " {pc} SI {user}"),
        }
    }
}

fn low_bits(value: u64, bits: u32) -> u64 {
    value & ((1 << bits) - 1)
}

fn split_heading(dialect: Dialect, message: Message<'_>) -> Result<(Heading, &[u8]), DecodeError> {
    let is_test = match message.header.si {
        ServiceIndicator::MANAGEMENT => false,
        ServiceIndicator::TESTING => true,
        ServiceIndicator::SPECIAL_TESTING if dialect.variant == Variant::Ansi => true,
        other => return Err(DecodeError::NotManagement(other)),
    };
    // The port's first SLTM has the spare octet, though nothing else that it sends has.
    let has_spare = dialect.has_spare_before_heading()
        || (dialect.variant == Variant::Ttc && message.data.first() == Some(&0));
    let data = message.data.get(has_spare.into()..).and_then(<[u8]>::split_first);
    let (&code, rest) = data.ok_or(DecodeError::NoHeading)?;
    // An M3UA gateway makes DUPU from a UPU, so that is read in every variant.
    let is_known = |heading: Heading| dialect.has(heading) || heading == Heading::Upu;
    let mut headings = Heading::ALL.iter().copied();
    let heading = headings.find(|&it| (it.code(), it.is_test()) == (code, is_test) && is_known(it));
    Ok((heading.ok_or(DecodeError::UnknownHeading(code))?, rest))
}

struct Reader<'a> {
    rest: &'a [u8],
    dialect: Dialect,
    heading: Heading,
    slc: u8,
}

impl Reader<'_> {
    fn fields(&mut self) -> Result<Fields, DecodeError> {
        let (variant, is_japanese) = (self.dialect.variant, self.dialect.is_japanese());
        let pc_bits = variant.point_code_bits();
        let pc = |field| PointCode::from_low_bits(field, pc_bits);
        Ok(match self.heading.shape() {
            Shape::Bare => Fields::None,
            Shape::Link(bits) => {
                let (bits, shift) = self.dialect.link_field(self.heading, bits);
                let number = low_bits(self.link_field(bits + shift)? >> shift, bits);
                if bits == 0 { Fields::None } else { Fields::Number(number as u32) }
            }
            Shape::Destinations if is_japanese => {
                let pcs = (0..self.number(8)?).map(|_| self.number(32).map(pc));
                Fields::Destinations(pcs.collect::<Result<_, _>>()?)
            }
            Shape::Destinations => match self.number(pc_bits)? {
                field if field >> pc_bits == 0 => Fields::Destinations(vec![pc(field)]),
                _ => return Err(DecodeError::SpareBits(self.heading)),
            },
            Shape::Congestion => {
                self.octets(is_japanese.into())?;
                let field = self.number(pc_bits + 2)?;
                Fields::Congestion { pc: pc(field), level: (field >> pc_bits) as u8 & 3 }
            }
            Shape::User => {
                let (pc, last) = (pc(self.number(pc_bits)?), self.number(8)? as u8);
                let cause = UserUnavailable::from_code((last >> 4).into());
                Fields::User { pc, user: ServiceIndicator(last & 0x0f), cause }
            }
            Shape::LinkTest => {
                let length = self.link_field(8)? >> 4;
                Fields::Pattern(self.octets(length as usize)?.to_vec())
            }
            Shape::RouteTest => {
                self.octets((!self.dialect.titan).into())?;
                Fields::Pattern(self.octets(2)?.to_vec())
            }
        })
    }

    /// A field whose low half octet is the link code in ANSI.
    fn link_field(&mut self, bits: u32) -> Result<u64, DecodeError> {
        let field = self.number(bits)?;
        if self.dialect.variant == Variant::Ansi {
            self.slc = field as u8 & 0x0f;
        }
        Ok(field)
    }

    /// The whole octets that hold so many bits, low octet first.
    fn number(&mut self, bits: u32) -> Result<u64, DecodeError> {
        let octets = self.octets(bits.div_ceil(8) as usize)?;
        Ok(octets.iter().rev().fold(0, |high, &low| high << 8 | u64::from(low)))
    }

    fn octets(&mut self, count: usize) -> Result<&[u8], DecodeError> {
        self.rest.split_off(..count).ok_or(DecodeError::TooShort(self.heading))
    }
}
