//! Internal to ss7lab: bit-level HDLC framing (Q.703 clauses 3 and 4).
//!
//! A unit is all that lies between two flags but the check bits. Units go on the line low bit
//! first, and the first bit on the line is the high bit of a line octet, as on a DAHDI clear channel.

mod decoder;
mod encoder;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crc::{CRC_16_IBM_SDLC, Crc};

pub use decoder::{Decoder, Fault, Received};
pub use encoder::{Damage, Encoder};

/// The shortest unit: a FISU.
pub const MIN_UNIT: usize = 3;
/// The longest unit: an MSU with a SIF of 272 octets.
pub const MAX_UNIT: usize = 276;
/// A timeslot carries one line octet in this time, at either rate.
pub const LINE_OCTET: Duration = Duration::from_micros(125);

const FCS_LENGTH: usize = 2;
static FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);

/// The check bits that follow a unit, in the order in which they are sent (Q.703 4.2).
#[inline]
pub fn fcs(unit: &[u8]) -> [u8; FCS_LENGTH] {
    FCS.checksum(unit).to_le_bytes()
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Rate {
    #[default]
    Kbit64,
    /// The low bit of each line octet is sent as 1 and ignored on receipt.
    Kbit56,
}

impl Rate {
    /// The bits that count in a line octet.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Kbit64 => 8,
            Self::Kbit56 => 7,
        }
    }
}
