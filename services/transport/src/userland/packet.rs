//! What the library leaves to its user: whose a packet is, the answer if it is nobody's, and what
//! a SHUTDOWN acknowledges.

use crc::{CRC_32_ISCSI, Crc};

pub(super) const INIT: u8 = 1;
const SACK: u8 = 3;
pub(super) const ABORT: u8 = 6;
const SHUTDOWN: u8 = 7;
const SHUTDOWN_ACK: u8 = 8;
const ERROR: u8 = 9;
pub(super) const COOKIE_ECHO: u8 = 10;
const COOKIE_ACK: u8 = 11;
const SHUTDOWN_COMPLETE: u8 = 14;
/// The T bit: the tag is that of the packet which is answered.
const REFLECTED: u8 = 1;
const CRC32C: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// The common header, and the type of the first chunk (RFC 9260 3.1).
#[derive(Debug, Clone, Copy)]
pub(super) struct Header {
    pub(super) source: u16,
    pub(super) destination: u16,
    pub(super) tag: u32,
    pub(super) chunk: u8,
}

impl Header {
    pub(super) fn of(packet: &[u8]) -> Option<Self> {
        let &[[a, b, c, d], tag, _, [chunk, ..], ..] = packet.as_chunks().0 else { return None };
        let (source, destination) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
        Some(Self { source, destination, tag: u32::from_be_bytes(tag), chunk })
    }
}

/// The answer to a packet that is out of the blue (RFC 9260 8.4). It is how the peer of a process
/// that has restarted learns so at once.
pub fn refusal(packet: &[u8]) -> Option<Vec<u8>> {
    let header = Header::of(packet).filter(|_| is_intact(packet))?;
    let (tag, chunk, flags) = match header.chunk {
        ABORT | ERROR | COOKIE_ACK | SHUTDOWN_COMPLETE => return None,
        INIT => (packet.get(16..20)?, ABORT, 0),
        SHUTDOWN_ACK => (&packet[4..8], SHUTDOWN_COMPLETE, REFLECTED),
        _ => (&packet[4..8], ABORT, REFLECTED),
    };
    Some(sealed(&[&packet[2..4], &packet[..2], tag, &[0; 4], &[chunk, flags, 0, 4]]))
}

/// The SACK that says what a packet's SHUTDOWN acknowledges (RFC 9260 9.2). The library overlooks
/// that, and would send its last DATA for ever to a peer that answers only with SHUTDOWN.
pub fn sack_for_shutdown(packet: &[u8], window: u32) -> Option<Vec<u8>> {
    let mut chunks = packet.get(12..)?;
    while let [kind, _, high, low, ..] = *chunks
        && kind != SHUTDOWN
    {
        let length = usize::from(u16::from_be_bytes([high, low])).max(4);
        chunks = chunks.get(length.next_multiple_of(4)..)?;
    }
    let tsn = chunks.get(4..8).filter(|_| is_intact(packet))?;
    Some(sealed(&[&packet[..12], &[SACK, 0, 0, 16], tsn, &window.to_be_bytes(), &[0; 4]]))
}

/// The packet that the parts make, with its checksum.
pub fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let mut packet = parts.concat();
    let checksum = checksum(&packet);
    packet[8..12].copy_from_slice(&checksum);
    packet
}

fn is_intact(packet: &[u8]) -> bool {
    packet[8..12] == checksum(packet)
}

fn checksum(packet: &[u8]) -> [u8; 4] {
    let mut digest = CRC32C.digest();
    for part in [&packet[..8], &[0; 4], &packet[12..]] {
        digest.update(part);
    }
    digest.finalize().to_le_bytes()
}
