//! What the library leaves to its user: whose a packet is, the answer if it is nobody's, what a
//! SHUTDOWN acknowledges, and how much of its room to announce.

use crc::{CRC_32_ISCSI, Crc};

pub(super) const DATA: u8 = 0;
pub(super) const INIT: u8 = 1;
const INIT_ACK: u8 = 2;
const SACK: u8 = 3;
pub(super) const ABORT: u8 = 6;
const SHUTDOWN: u8 = 7;
const SHUTDOWN_ACK: u8 = 8;
const ERROR: u8 = 9;
pub(super) const COOKIE_ECHO: u8 = 10;
pub(super) const COOKIE_ACK: u8 = 11;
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

/// What is left of a packet at the start of each chunk, which is four octets at least.
pub(super) fn chunks(packet: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = packet.get(12..);
    std::iter::from_fn(move || {
        let chunk = rest?;
        let &[_, _, high, low] = chunk.first_chunk()?;
        let length = usize::from(u16::from_be_bytes([high, low])).max(4);
        rest = chunk.get(length.next_multiple_of(4)..);
        Some(chunk)
    })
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
    let shutdown = chunks(packet).find(|chunk| chunk[0] == SHUTDOWN)?;
    let tsn = shutdown.get(4..8).filter(|_| is_intact(packet))?;
    Some(sealed(&[&packet[..12], &[SACK, 0, 0, 16], tsn, &window.to_be_bytes(), &[0; 4]]))
}

/// Takes `reserve` off the window that a packet announces, if it does, and gives what that was.
pub(super) fn narrow_window(packet: &mut [u8], reserve: u32) -> Option<u32> {
    let chunk = chunks(packet).find(|chunk| matches!(chunk[0], INIT | INIT_ACK | SACK))?;
    let at = packet.len() - chunk.len() + 8;
    let field = packet.get_mut(at..)?.first_chunk_mut()?;
    let window = u32::from_be_bytes(*field);
    *field = window.saturating_sub(reserve).to_be_bytes();
    seal(packet);
    Some(window)
}

/// The packet that the parts make, with its checksum.
pub fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let mut packet = parts.concat();
    seal(&mut packet);
    packet
}

fn seal(packet: &mut [u8]) {
    let checksum = checksum(packet);
    packet[8..12].copy_from_slice(&checksum);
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
