//! The generator-dependent information: a time stamp if there is room, and a filling.
//!
//! The filling follows from the test, the serial number and the stamp, so every octet of an
//! arrival can be checked with no record of what was sent.

use ss7lab_types::{PointCode, Time};

use crate::Pdu;

const STAMP: usize = size_of::<u32>();

#[derive(Debug)]
pub(crate) struct Pattern {
    gpc: PointCode,
    seed: u32,
    /// Of the generator-dependent information.
    length: usize,
}

impl Pattern {
    pub(crate) fn new(gpc: PointCode, now: Time, length: usize) -> Self {
        Self { gpc, seed: mix(now.as_nanos() as u32), length }
    }

    /// Microseconds, wrapping after 71 minutes.
    pub(crate) fn stamp(now: Time) -> u32 {
        (now.as_nanos() / 1000) as u32
    }

    /// A stamp needs a whole word of filling after it, so that damage to the stamp always shows.
    fn has_stamp(&self) -> bool {
        self.length >= 2 * STAMP
    }

    /// The stamp in an arrival's information.
    pub(crate) fn stamp_in(&self, information: &[u8]) -> Option<u32> {
        information.first_chunk().filter(|_| self.has_stamp()).copied().map(u32::from_le_bytes)
    }

    /// Replaces `out` with a whole TEST TRAFFIC message.
    #[inline]
    pub(crate) fn write(&self, serial: u32, stamp: u32, out: &mut Vec<u8>) {
        out.clear();
        Pdu::Traffic { serial, information: &[] }.encode(self.gpc, out);
        let end = out.len() + self.length;
        let mut word = mix(serial ^ self.seed);
        if self.has_stamp() {
            out.extend_from_slice(&stamp.to_le_bytes());
            word = mix(word ^ stamp);
        }
        let start = out.len();
        out.resize(end + STAMP, 0);
        for filling in out[start..].as_chunks_mut().0 {
            *filling = word.to_le_bytes();
            word = word.wrapping_add(0x9e37_79b9);
        }
        out.truncate(end);
    }
}

/// Scatters the bits. No two inputs give the same output.
#[inline]
fn mix(word: u32) -> u32 {
    let word = (word ^ word >> 16).wrapping_mul(0x85eb_ca6b);
    let word = (word ^ word >> 13).wrapping_mul(0xc2b2_ae35);
    word ^ word >> 16
}
