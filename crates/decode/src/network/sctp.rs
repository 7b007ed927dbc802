//! SCTP's data chunks (RFC 9260 3.3.1, RFC 8260 2.1): bundled, fragmented and retransmitted.

use hashlink::LruCache;

use super::{Hosts, ends, entry, protocol_of_header, protocol_of_ports};
use crate::{Monitor, Origin, Protocol};

const HEADER: usize = 12;
const DATA: u8 = 0;
const INTERLEAVED_DATA: u8 = 64;
const LAST: u8 = 1;
const FIRST: u8 = 2;
const UNORDERED: u8 = 4;

const MAX_DIRECTIONS: usize = 4096;
const REMEMBERED_TSNS: u32 = 2048;
const MAX_FRAGMENTS: usize = 1024;

/// One direction of an association, on all its paths: the ports and the verification tag.
type Direction = ([u16; 2], u32);

/// The stream, whether it is unordered, and the message identifier of an interleaved chunk.
type MessageKey = (Direction, u16, bool, Option<u32>);

struct Chunk<'a> {
    flags: u8,
    tsn: u32,
    stream: u16,
    identifier: Option<u32>,
    /// Consecutive among the fragments of a message.
    position: u32,
    ppid: u32,
    payload: &'a [u8],
}

struct Fragment {
    flags: u8,
    ppid: u32,
    payload: Vec<u8>,
}

pub(super) struct Associations {
    /// Each TSN has one place, which it keeps until a later one takes it.
    seen: LruCache<Direction, Box<[u32]>>,
    fragments: LruCache<(MessageKey, u32), Fragment>,
    pub(super) retransmissions: u64,
    pub(super) unused_fragments: u64,
}

impl Associations {
    pub(super) fn new() -> Self {
        Self {
            seen: LruCache::new(MAX_DIRECTIONS),
            fragments: LruCache::new(MAX_FRAGMENTS),
            retransmissions: 0,
            unused_fragments: 0,
        }
    }

    pub(super) fn packet(
        &mut self,
        mut origin: Origin<'_>,
        hosts: Option<Hosts>,
        packet: &[u8],
        monitor: &mut Monitor,
    ) {
        let Some(direction) = direction(packet) else {
            return monitor.show_damage(&origin, "SCTP", "the header is cut short");
        };
        origin.ends = hosts.map(|hosts| ends(hosts, direction.0)).or(origin.ends);
        let mut rest = &packet[HEADER..];
        while !rest.is_empty() {
            let Some(length) = chunk_length(rest) else {
                return monitor.show_damage(&origin, "SCTP", "a chunk has no sound length");
            };
            // Of a chunk that the capture cut, the message is shown as far as it goes.
            let octets = rest.get(..length).unwrap_or(rest);
            if let DATA | INTERLEAVED_DATA = octets[0] {
                match Chunk::new(octets) {
                    Some(chunk) => self.chunk(origin, direction, chunk, monitor),
                    None => monitor.show_damage(&origin, "SCTP", "a data chunk is cut short"),
                }
            }
            rest = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
        }
    }

    fn chunk(
        &mut self,
        origin: Origin<'_>,
        direction: Direction,
        chunk: Chunk<'_>,
        monitor: &mut Monitor,
    ) {
        let mut show = |ppid, message: &[u8]| {
            if let Some(protocol) = protocol(ppid, direction.0, message) {
                monitor.show(&Origin { stream: Some(chunk.stream), ..origin }, protocol, message);
            }
        };
        if self.is_repeat(direction, chunk.tsn) {
            self.retransmissions += 1;
        } else if chunk.flags & (FIRST | LAST) == FIRST | LAST {
            show(chunk.ppid, chunk.payload);
        } else if let Some(whole) = self.join(direction, &chunk) {
            show(whole.ppid, &whole.payload);
        }
    }

    /// A tag of 0 marks a made-up capture, whose TSNs mean nothing.
    fn is_repeat(&mut self, direction: Direction, tsn: u32) -> bool {
        // No TSN has the place that it starts in.
        let unseen = || (1..=REMEMBERED_TSNS).collect();
        let place = (tsn % REMEMBERED_TSNS) as usize;
        direction.1 != 0
            && std::mem::replace(&mut entry(&mut self.seen, direction, unseen)[place], tsn) == tsn
    }

    /// The message that this fragment completes.
    fn join(&mut self, direction: Direction, chunk: &Chunk<'_>) -> Option<Fragment> {
        let &Chunk { flags, stream, identifier, position, ppid, payload, .. } = chunk;
        let message = (direction, stream, flags & UNORDERED != 0, identifier);
        let fragment = Fragment { flags, ppid, payload: payload.into() };
        self.fragments.insert((message, position), fragment);
        self.unused_fragments += 1;
        let seek = |flag: u8, step: i32| {
            let mut at = position;
            while self.fragments.peek(&(message, at))?.flags & flag == 0 {
                at = at.wrapping_add_signed(step);
            }
            Some(at)
        };
        let (last, first) = (seek(LAST, 1)?, seek(FIRST, -1)?);
        let count = last.wrapping_sub(first) + 1;
        self.unused_fragments -= u64::from(count);
        let parts = (0..count).map(|index| (message, first.wrapping_add(index)));
        parts.filter_map(|key| self.fragments.remove(&key)).reduce(|mut whole, part| {
            whole.payload.extend(part.payload);
            whole
        })
    }
}

impl<'a> Chunk<'a> {
    fn new(octets: &'a [u8]) -> Option<Self> {
        let (flags, tsn, stream) = (octets[1], word(octets, 4)?, (word(octets, 8)? >> 16) as u16);
        let (identifier, position, ppid, payload) = match octets[0] {
            DATA => (None, tsn, word(octets, 12)?, &octets[16..]),
            _ if flags & FIRST != 0 => (word(octets, 12), 0, word(octets, 16)?, &octets[20..]),
            _ => (word(octets, 12), word(octets, 16)?, 0, &octets[20..]),
        };
        Some(Self { flags, tsn, stream, identifier, position, ppid, payload })
    }
}

/// Whether a UDP payload on some other port is SCTP: its chunks fill it, and one has signalling.
pub(super) fn is_packet(packet: &[u8]) -> bool {
    let Some((ports, _)) = direction(packet) else { return false };
    let (mut rest, mut signalling) = (&packet[HEADER..], false);
    while let Some(octets) = chunk_length(rest).and_then(|length| rest.get(..length)) {
        let chunk = Chunk::new(octets).filter(|_| matches!(octets[0], DATA | INTERLEAVED_DATA));
        signalling |=
            chunk.is_some_and(|chunk| protocol(chunk.ppid, ports, chunk.payload).is_some());
        rest = rest.get(octets.len().next_multiple_of(4)..).unwrap_or_default();
    }
    signalling && rest.is_empty()
}

fn protocol(ppid: u32, ports: [u16; 2], message: &[u8]) -> Option<Protocol> {
    match ppid {
        2 => Some(Protocol::M2ua),
        3 => Some(Protocol::M3ua),
        5 => Some(Protocol::M2pa),
        // Assigned to other protocols.
        1..=255 => None,
        // Unspecified, or in the wrong byte order.
        _ => protocol_of_ports(ports).or_else(|| protocol_of_header(message)),
    }
}

fn direction(packet: &[u8]) -> Option<Direction> {
    let header = packet.get(..HEADER)?;
    let ports = word(header, 0)?;
    Some(([(ports >> 16) as u16, ports as u16], word(header, 4)?))
}

fn chunk_length(chunk: &[u8]) -> Option<usize> {
    Some(usize::from(word(chunk, 0)? as u16)).filter(|&length| length >= 4)
}

fn word(octets: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*octets.get(at..)?.first_chunk()?))
}
