//! Signalling in TCP streams. It has no port of its own there, so it is known by its headers.

use std::net::SocketAddr;

use etherparse::TcpSlice;
use hashlink::LruCache;
use ss7lab_m3ua::Framer;

use super::{Hosts, ends, entry, protocol_of_header, protocol_of_ports};
use crate::{Monitor, Origin, Protocol};

const MAX_STREAMS: usize = 1024;
/// What may wait for a missing segment in one stream.
const MAX_EARLY_SEGMENTS: usize = 64;
const MAX_EARLY_OCTETS: usize = 64 << 10;
/// A segment that is further behind belongs to a new connection, whose SYN was missed.
const MAX_WINDOW: i32 = 16 << 20;
const HEADER: usize = 8;

pub(super) struct Streams {
    streams: LruCache<[SocketAddr; 2], Stream>,
    pub(super) retransmissions: u64,
}

struct Stream {
    /// The sequence number that is due.
    next: u32,
    /// `None` while the next header is being sought.
    framer: Option<Framer>,
    /// `None` until a port or a whole message shows this to be signalling.
    protocol: Option<Protocol>,
    /// In order of sequence.
    early: Vec<Early>,
}

struct Early {
    sequence: u32,
    origin: Origin<'static>,
    payload: Vec<u8>,
}

impl Streams {
    pub(super) fn new() -> Self {
        Self { streams: LruCache::new(MAX_STREAMS), retransmissions: 0 }
    }

    pub(super) fn segment(
        &mut self,
        origin: Origin<'_>,
        hosts: Hosts,
        segment: &[u8],
        monitor: &mut Monitor,
    ) {
        let Ok(tcp) = TcpSlice::from_slice(segment) else { return };
        let ports = [tcp.source_port(), tcp.destination_port()];
        let key @ [source, destination] = ends(hosts, ports);
        if let Some(other) = self.streams.peek_mut(&[destination, source]).filter(|_| tcp.ack()) {
            // What has been acknowledged will not be sent again, so the capture missed it.
            let acknowledged = tcp.acknowledgment_number();
            other.skip_gaps(|early| distance(early[0].sequence, acknowledged) >= 0, monitor);
        }
        if let Some(mut old) = tcp.syn().then(|| self.streams.remove(&key)).flatten() {
            old.skip_gaps(|_| true, monitor);
        }
        let (payload, protocol) = (tcp.payload(), protocol_of_ports(ports));
        let wanted = protocol.is_some() || could_begin(payload) || self.streams.contains_key(&key);
        if payload.is_empty() || !wanted {
            return;
        }
        let sequence = tcp.sequence_number().wrapping_add(tcp.syn().into());
        let new = || Stream { next: sequence, framer: None, protocol, early: Vec::new() };
        let stream = entry(&mut self.streams, key, new);
        let is_new =
            stream.accept(&Origin { ends: Some(key), ..origin }, sequence, payload, monitor);
        self.retransmissions += u64::from(!is_new);
        if stream.protocol.is_none() && stream.framer.is_none() {
            self.streams.remove(&key);
        }
    }

    pub(super) fn finish(&mut self, monitor: &mut Monitor) {
        self.streams.iter_mut().for_each(|(_, stream)| stream.skip_gaps(|_| true, monitor));
    }
}

impl Stream {
    /// `false` if all of it has been seen before.
    fn accept(
        &mut self,
        origin: &Origin<'_>,
        sequence: u32,
        payload: &[u8],
        monitor: &mut Monitor,
    ) -> bool {
        if distance(self.next, sequence) < -MAX_WINDOW {
            self.skip_gaps(|_| true, monitor);
            (self.next, self.framer) = (sequence, None);
        }
        if distance(self.next, sequence) <= 0 {
            let is_new = self.feed(origin, sequence, payload, monitor);
            while let Some(early) = self.take_due() {
                self.feed(origin, early.sequence, &early.payload, monitor);
            }
            return is_new;
        }
        let place = self.early.partition_point(|early| distance(early.sequence, sequence) >= 0);
        let Origin { frame, time, sent, ends, .. } = *origin;
        let origin = Origin { frame, time, sent, ends, ..Origin::default() };
        self.early.insert(place, Early { sequence, origin, payload: payload.into() });
        let octets = |early: &[Early]| early.iter().map(|early| early.payload.len()).sum::<usize>();
        self.skip_gaps(
            |all| all.len() > MAX_EARLY_SEGMENTS || octets(all) > MAX_EARLY_OCTETS,
            monitor,
        );
        true
    }

    fn take_due(&mut self) -> Option<Early> {
        (distance(self.next, self.early.first()?.sequence) <= 0).then(|| self.early.remove(0))
    }

    /// Goes on after each gap for which `give_up` says so. Segments keep their own frame numbers.
    fn skip_gaps(&mut self, give_up: impl Fn(&[Early]) -> bool, monitor: &mut Monitor) {
        while let Some(first) = self.early.first().filter(|_| give_up(&self.early)) {
            if self.protocol.is_some() {
                let missing = distance(self.next, first.sequence);
                let cause = format_args!("the capture lacks {missing} octets before this segment");
                monitor.show_damage(&first.origin, "TCP", cause);
            }
            (self.next, self.framer) = (first.sequence, None);
            while let Some(early) = self.take_due() {
                self.feed(&early.origin, early.sequence, &early.payload, monitor);
            }
        }
    }

    /// Takes a segment that leaves no gap. `false` if it has nothing new.
    fn feed(
        &mut self,
        origin: &Origin<'_>,
        sequence: u32,
        payload: &[u8],
        monitor: &mut Monitor,
    ) -> bool {
        let repeated = self.next.wrapping_sub(sequence) as usize;
        let Some(mut new @ [_, ..]) = payload.get(repeated..) else { return false };
        self.next = self.next.wrapping_add(new.len() as u32);
        if self.framer.is_none() {
            let start = (0..new.len())
                .find(|&at| could_begin(&new[at..]) && (at == 0 || new.len() - at >= HEADER));
            let Some(start) = start else { return true };
            new = &new[start..];
        }
        let (mut framer, mut in_step) = (self.framer.take().unwrap_or_default(), true);
        let fed = framer.feed(new, |message| {
            if self.protocol.is_none() && !could_begin(message) {
                in_step = false;
            } else if in_step {
                let known = protocol_of_header(message).or(self.protocol);
                let protocol = *self.protocol.insert(known.unwrap_or(Protocol::M3ua));
                monitor.show(origin, protocol, message);
            }
        });
        match fed {
            Ok(()) => self.framer = in_step.then_some(framer),
            Err(cause) if self.protocol.is_some() => monitor.show_damage(origin, "TCP", cause),
            Err(_) => {}
        }
        true
    }
}

/// How far `to` is ahead of `from`, modulo 2^32.
fn distance(from: u32, to: u32) -> i32 {
    to.wrapping_sub(from) as i32
}

/// Whether these octets are a common header (RFC 4666 3.1) as far as they go.
fn could_begin(octets: &[u8]) -> bool {
    let mut header = [1, 0, 1, 1, 0, 0, 0, 8];
    header.iter_mut().zip(octets).for_each(|(place, octet)| *place = *octet);
    let known = matches!(header, [1, 0, 0..=4 | 6 | 9..=11, 0..=15, 0, 0, ..]);
    known && u16::from_be_bytes([header[6], header[7]]) >= HEADER as u16
}
