use std::fmt;

use crate::{PointCode, Variant};

/// Names the user part that a message is for (Q.704 14.2.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ServiceIndicator(pub u8);

impl ServiceIndicator {
    pub const MANAGEMENT: Self = Self(0);
    pub const TESTING: Self = Self(1);
    /// ANSI's link test uses this one.
    pub const SPECIAL_TESTING: Self = Self(2);
    pub const MTP_TESTER: Self = Self(8);

    /// Whether this names a user part, rather than MTP itself or nothing.
    pub const fn is_user_part(self) -> bool {
        matches!(self.0, 3..=15)
    }
}

impl fmt::Display for ServiceIndicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Why a remote user part cannot be reached (Q.704 15.17.5).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UserUnavailable {
    Unknown,
    Unequipped,
    Inaccessible,
}

impl UserUnavailable {
    /// A code that the standard leaves spare reads as `Unknown`.
    pub const fn from_code(code: u16) -> Self {
        match code {
            1 => Self::Unequipped,
            2 => Self::Inaccessible,
            _ => Self::Unknown,
        }
    }

    pub const fn code(self) -> u8 {
        self as u8
    }
}

/// The routing label and service information of a message, free of any variant's layout.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Header {
    pub opc: PointCode,
    pub dpc: PointCode,
    pub si: ServiceIndicator,
    pub ni: u8,
    pub priority: u8,
    pub sls: u8,
}

impl Header {
    /// The header of an answer.
    pub fn reversed(self) -> Self {
        Self { opc: self.dpc, dpc: self.opc, ..self }
    }
}

/// An MTP3 message. `data` is all that follows the routing label.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message<'a> {
    pub header: Header,
    pub data: &'a [u8],
}

impl<'a> Message<'a> {
    /// The most data that any link carries: the signalling information field of broadband MTP.
    pub const MAX_DATA: usize = 4096;

    /// The octets before the data in M3UA's Protocol Data parameter.
    pub const PROTOCOL_DATA_HEADER: usize = 12;

    /// Reads the value of M3UA's Protocol Data parameter (RFC 4666 3.3.1). `None` if it is too
    /// short or a point code has more than 24 bits.
    #[inline]
    pub fn from_protocol_data(octets: &'a [u8]) -> Option<Self> {
        let (opc, rest) = octets.split_first_chunk()?;
        let (dpc, rest) = rest.split_first_chunk()?;
        let (&[si, ni, priority, sls], data) = rest.split_first_chunk()?;
        let opc = PointCode::new(u32::from_be_bytes(*opc))?;
        let dpc = PointCode::new(u32::from_be_bytes(*dpc))?;
        Some(Self {
            header: Header { opc, dpc, si: ServiceIndicator(si), ni, priority, sls },
            data,
        })
    }

    #[inline]
    pub fn write_protocol_data(&self, out: &mut Vec<u8>) {
        let Header { opc, dpc, si, ni, priority, sls } = self.header;
        out.extend_from_slice(&opc.value().to_be_bytes());
        out.extend_from_slice(&dpc.value().to_be_bytes());
        out.extend_from_slice(&[si.0, ni, priority, sls]);
        out.extend_from_slice(self.data);
    }

    /// Reads what level 2 carries: the SIO, then the label and data (Q.704 2.2, 14.2). `None` if
    /// it is too short.
    #[inline]
    pub fn from_msu(variant: Variant, octets: &'a [u8]) -> Option<Self> {
        let (sio, sif) = octets.split_first()?;
        let (label_octets, data) = sif.split_at_checked(variant.label_length())?;
        let label = label_octets.iter().rev().fold(0, |high, &low| high << 8 | u64::from(low));
        let bits = variant.point_code_bits();
        let header = Header {
            dpc: PointCode::from_low_bits(label, bits),
            opc: PointCode::from_low_bits(label >> bits, bits),
            sls: (label >> (2 * bits)) as u8 & variant.max_sls(),
            si: ServiceIndicator(sio & 0x0f),
            priority: sio >> 4 & 3,
            ni: sio >> 6,
        };
        Some(Self { header, data })
    }

    /// Fields are cut to the widths of the variant.
    #[inline]
    pub fn write_msu(&self, variant: Variant, out: &mut Vec<u8>) {
        let Header { opc, dpc, si, ni, priority, sls } = self.header;
        let bits = variant.point_code_bits();
        let field = |pc: PointCode| u64::from(pc.value()) & ((1 << bits) - 1);
        let label =
            field(dpc) | field(opc) << bits | u64::from(sls & variant.max_sls()) << (2 * bits);
        out.push(ni << 6 | (priority & 3) << 4 | si.0 & 0x0f);
        out.extend_from_slice(&label.to_le_bytes()[..variant.label_length()]);
        out.extend_from_slice(self.data);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(dpc: u32, opc: u32, sls: u8) -> Message<'static> {
        let (dpc, opc) = (PointCode::new(dpc).unwrap(), PointCode::new(opc).unwrap());
        let header = Header { opc, dpc, si: ServiceIndicator(5), ni: 2, priority: 1, sls };
        Message { header, data: &[0xee] }
    }

    /// The labels are those that the TITAN MTP3 test port sends.
    #[test]
    fn each_variant_has_its_label() {
        for (variant, message, label) in [
            (Variant::Itu, message(0x1234, 0x0567, 9), &[0x34, 0xd2, 0x59, 0x91][..]),
            (Variant::Ansi, message(0x010203, 0x040506, 0xa9), &[3, 2, 1, 6, 5, 4, 0xa9]),
            (Variant::China, message(0x010203, 0x040506, 9), &[3, 2, 1, 6, 5, 4, 9]),
            (Variant::Ttc, message(0x1234, 0x5678, 9), &[0x34, 0x12, 0x78, 0x56, 9]),
            (Variant::Ttc3b, message(0x1234, 0x5678, 9), &[0x34, 0x12, 0x78, 0x56, 9, 0]),
        ] {
            let mut octets = Vec::new();
            message.write_msu(variant, &mut octets);
            assert_eq!(octets, [&[0x95], label, &[0xee]].concat(), "{variant}");
            assert_eq!(Message::from_msu(variant, &octets), Some(message));
            assert_eq!(Message::from_msu(variant, &octets[..label.len()]), None);
        }
    }

    #[test]
    fn protocol_data_keeps_24_bits_and_refuses_more() {
        let message = message(0x010203, 0xfffefd, 7);
        let mut octets = Vec::new();
        message.write_protocol_data(&mut octets);
        assert_eq!(octets, [0, 0xff, 0xfe, 0xfd, 0, 1, 2, 3, 5, 2, 1, 7, 0xee]);
        assert_eq!(Message::from_protocol_data(&octets), Some(message));
        assert_eq!(Message::from_protocol_data(&octets[..11]), None);
        octets[0] = 1;
        assert_eq!(Message::from_protocol_data(&octets), None);
    }
}
