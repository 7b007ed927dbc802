//! Called and calling party addresses (Q.713 3.4, T1.112.3 3.4).

use std::fmt;

use ss7lab_types::{PointCode, Variant};

use crate::message::{Cursor, write_point_code};
use crate::{DecodeError, Digits, EncodeError};

const NATIONAL: u8 = 0x80;
const ROUTE_ON_SSN: u8 = 0x40;
const ODD: u8 = 0x80;
const BCD_ODD: u8 = 1;
const BCD_EVEN: u8 = 2;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Address {
    /// Otherwise it is routed on the title.
    pub route_on_ssn: bool,
    /// Bit 8 of the indicator. In an ANSI network, an address without it has ITU's layout.
    pub national: bool,
    pub pc: Option<PointCode>,
    pub ssn: Option<u8>,
    pub title: Option<GlobalTitle>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct GlobalTitle {
    pub kind: TitleKind,
    /// An encoding scheme other than BCD. Every half octet then counts as a digit.
    pub other_encoding: Option<u8>,
    pub digits: Digits,
}

/// What a title says of its digits. The fields that are present decide its format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct TitleKind {
    pub translation_type: Option<u8>,
    pub numbering_plan: Option<u8>,
    pub nature: Option<u8>,
}

/// The global title indicators, each with whether it has a type, a plan and a nature.
const ITU_FORMATS: &[(u8, [bool; 3])] = &[
    (1, [false, false, true]),
    (2, [true, false, false]),
    (3, [true, true, false]),
    (4, [true, true, true]),
];
const ANSI_FORMATS: &[(u8, [bool; 3])] = &[(1, [true, true, false]), (2, [true, false, false])];

struct Layout {
    /// Whose point codes it has.
    variant: Variant,
    pc_bit: u8,
    ssn_bit: u8,
    ssn_first: bool,
    formats: &'static [(u8, [bool; 3])],
}

impl Layout {
    fn of(variant: Variant, national: bool) -> Self {
        let itu = Self { variant, pc_bit: 1, ssn_bit: 2, ssn_first: false, formats: ITU_FORMATS };
        match (variant, national) {
            (Variant::Ansi, true) => {
                Self { variant, pc_bit: 2, ssn_bit: 1, ssn_first: true, formats: ANSI_FORMATS }
            }
            (Variant::Ansi, false) => Self { variant: Variant::Itu, ..itu },
            _ => itu,
        }
    }
}

impl Address {
    /// A subsystem at a point, routed on its number.
    pub fn of_subsystem(variant: Variant, pc: PointCode, ssn: u8) -> Self {
        let national = variant == Variant::Ansi;
        Self { route_on_ssn: true, national, pc: Some(pc), ssn: Some(ssn), title: None }
    }

    /// Reads the parameter's value. Octets after an address with no title are ignored.
    pub fn decode(variant: Variant, octets: &[u8]) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::new(octets, "address");
        let indicator = cursor.octet()?;
        let national = indicator & NATIONAL != 0;
        let layout = Layout::of(variant, national);
        let has_ssn = indicator & layout.ssn_bit != 0;
        let early_ssn = cursor.octet_if(has_ssn && layout.ssn_first)?;
        let has_pc = indicator & layout.pc_bit != 0;
        let pc = has_pc.then(|| cursor.point_code(layout.variant)).transpose()?;
        let ssn = early_ssn.or(cursor.octet_if(has_ssn && !layout.ssn_first)?);
        let title = match indicator >> 2 & 0x0f {
            0 => None,
            format => Some(GlobalTitle::decode(&layout, format, cursor)?),
        };
        Ok(Self { route_on_ssn: indicator & ROUTE_ON_SSN != 0, national, pc, ssn, title })
    }

    /// The global title indicator, or why the variant cannot carry this address.
    pub fn title_indicator(&self, variant: Variant) -> Result<u8, EncodeError> {
        let layout = Layout::of(variant, self.national);
        if let Some(pc) = self.pc.filter(|pc| pc.value() >> layout.variant.point_code_bits() != 0) {
            return Err(EncodeError::PointCode(pc));
        }
        let Some(title) = &self.title else { return Ok(0) };
        let present = title.kind.fields().map(|field| field.is_some());
        let format = layout.formats.iter().find(|(_, fields)| *fields == present);
        format.map(|&(indicator, _)| indicator).ok_or(EncodeError::TitleFormat)
    }

    pub fn encode(&self, variant: Variant, out: &mut Vec<u8>) -> Result<(), EncodeError> {
        let layout = Layout::of(variant, self.national);
        let bit = |set: bool, bit: u8| if set { bit } else { 0 };
        out.push(
            bit(self.national, NATIONAL)
                | bit(self.route_on_ssn, ROUTE_ON_SSN)
                | self.title_indicator(variant)? << 2
                | bit(self.pc.is_some(), layout.pc_bit)
                | bit(self.ssn.is_some(), layout.ssn_bit),
        );
        out.extend(self.ssn.filter(|_| layout.ssn_first));
        if let Some(pc) = self.pc {
            write_point_code(layout.variant, pc, out);
        }
        out.extend(self.ssn.filter(|_| !layout.ssn_first));
        if let Some(title) = &self.title {
            title.encode(out);
        }
        Ok(())
    }

    /// An address that is routed on its subsystem and names no point means the sender's.
    pub(crate) fn sent_from(mut self, variant: Variant, opc: PointCode) -> Self {
        if self.route_on_ssn && self.pc.is_none() {
            self.pc = Some(opc);
            // Only ANSI's own layout has room for its point codes.
            self.national |= variant == Variant::Ansi;
        }
        self
    }
}

impl TitleKind {
    pub(crate) fn fields(self) -> [Option<u8>; 3] {
        [self.translation_type, self.numbering_plan, self.nature]
    }
}

impl GlobalTitle {
    fn decode(layout: &Layout, format: u8, mut cursor: Cursor<'_>) -> Result<Self, DecodeError> {
        let fields = layout.formats.iter().find(|(indicator, _)| *indicator == format);
        let &(_, [has_type, has_plan, has_nature]) =
            fields.ok_or(DecodeError::TitleFormat(format))?;
        let translation_type = cursor.octet_if(has_type)?;
        let plan = cursor.octet_if(has_plan)?;
        let nature = cursor.octet_if(has_nature)?;
        let encoding = plan.map(|octet| octet & 0x0f);
        let odd = match encoding {
            Some(encoding) => encoding == BCD_ODD,
            None => nature.is_some_and(|octet| octet & ODD != 0),
        };
        Ok(Self {
            kind: TitleKind {
                translation_type,
                numbering_plan: plan.map(|octet| octet >> 4),
                nature: nature.map(|octet| octet & !ODD),
            },
            other_encoding: encoding.filter(|encoding| ![BCD_ODD, BCD_EVEN].contains(encoding)),
            digits: Digits::from_packed(cursor.rest(), odd)?,
        })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        let TitleKind { translation_type, numbering_plan, nature } = self.kind;
        let odd = self.digits.is_odd();
        let encoding = self.other_encoding.unwrap_or(if odd { BCD_ODD } else { BCD_EVEN });
        let odd_bit = if odd && numbering_plan.is_none() { ODD } else { 0 };
        out.extend(translation_type);
        out.extend(numbering_plan.map(|plan| plan << 4 | encoding & 0x0f));
        out.extend(nature.map(|nature| odd_bit | nature & !ODD));
        out.extend_from_slice(self.digits.packed());
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.route_on_ssn { "route on SSN" } else { "route on title" })?;
        if let Some(pc) = self.pc {
            write!(f, ", point {pc}")?;
        }
        if let Some(ssn) = self.ssn {
            write!(f, ", SSN {ssn}")?;
        }
        let Some(title) = &self.title else { return Ok(()) };
        write!(f, ", title {}", title.digits)?;
        let mut fields = ["type", "plan", "nature"].into_iter().zip(title.kind.fields());
        fields.try_for_each(|(name, field)| field.map_or(Ok(()), |n| write!(f, ", {name} {n}")))
    }
}
