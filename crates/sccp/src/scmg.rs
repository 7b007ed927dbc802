//! SCCP management messages (Q.713 5), which travel as the data of subsystem 1.

use ss7lab_types::{PointCode, Variant};

use crate::DecodeError;
use crate::message::{Cursor, write_point_code};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ScmgType(pub u8);

impl ScmgType {
    pub const ALLOWED: Self = Self(1);
    pub const PROHIBITED: Self = Self(2);
    pub const STATUS_TEST: Self = Self(3);
    pub const OUT_OF_SERVICE_REQUEST: Self = Self(4);
    pub const OUT_OF_SERVICE_GRANT: Self = Self(5);
    pub const CONGESTED: Self = Self(6);

    /// Such as `SSA`. The last three are ANSI's.
    pub fn name(self) -> Option<&'static str> {
        match self.0 {
            code @ 1..=6 => Some(["SSA", "SSP", "SST", "SOR", "SOG", "SSC"][usize::from(code - 1)]),
            code @ 0xfd.. => Some(["SBR", "SNR", "SRT"][usize::from(code - 0xfd)]),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scmg {
    pub kind: ScmgType,
    pub ssn: u8,
    pub pc: PointCode,
    pub multiplicity: u8,
    /// In SSC only.
    pub congestion_level: Option<u8>,
}

impl Scmg {
    /// Management's own subsystem, which also stands for the SCCP as a whole.
    pub const SSN: u8 = 1;

    pub fn decode(variant: Variant, octets: &[u8]) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::new(octets, "management message");
        let kind = ScmgType(cursor.octet()?);
        Ok(Self {
            kind,
            ssn: cursor.octet()?,
            pc: cursor.point_code(variant)?,
            multiplicity: cursor.octet()? & 3,
            congestion_level: cursor.octet_if(kind == ScmgType::CONGESTED)?.map(|n| n & 0x0f),
        })
    }

    pub fn encode(&self, variant: Variant, out: &mut Vec<u8>) {
        out.extend([self.kind.0, self.ssn]);
        write_point_code(variant, self.pc, out);
        out.push(self.multiplicity);
        out.extend(self.congestion_level);
    }
}
