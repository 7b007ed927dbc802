//! A relay between two sockets, which spoils the packets that it is told to.

use std::collections::VecDeque;
use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use tokio::time::Instant;

use crate::userland::packet::{COOKIE_ECHO, DATA, chunks, sealed};

#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    Lose,
    /// The packet's first DATA, so many times.
    LoseEachCopy(u8),
    Repeat,
    Delay(Duration),
    /// The octet at this place.
    Damage(usize),
    /// Another octet at this place, and a checksum to match.
    Forge(usize, u8),
}

pub(super) struct Wire {
    socket: UdpSocket,
    ends: [SocketAddr; 2],
    /// For the next packets from each end.
    faults: [VecDeque<Option<Fault>>; 2],
    /// A TSN, and how many more copies of it are lost.
    doomed: Option<(Vec<u8>, u8)>,
    delayed: Vec<(Instant, Vec<u8>, SocketAddr)>,
    pub(super) down_until: Instant,
}

impl Wire {
    pub(super) fn between(ends: [SocketAddr; 2]) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_nonblocking(true).unwrap();
        let (faults, down_until) = (Default::default(), Instant::now());
        Self { socket, ends, faults, doomed: None, delayed: Vec::new(), down_until }
    }

    pub(super) fn address(&self) -> SocketAddr {
        self.socket.local_addr().unwrap()
    }

    pub(super) fn spoil(&mut self, from: usize, after: usize, count: usize, fault: Fault) {
        self.faults[from].extend([vec![None; after], vec![Some(fault); count]].concat());
    }

    pub(super) fn mend(&mut self) {
        (self.faults, self.doomed, self.down_until) = (Default::default(), None, Instant::now());
    }

    /// Whether there was anything to carry.
    pub(super) fn carry(&mut self) -> bool {
        let (mut buffer, mut was_busy, now) = ([0; 2048], false, Instant::now());
        while let Ok((length, sender)) = self.socket.recv_from(&mut buffer) {
            let from = self.ends.iter().position(|&end| end == sender);
            if let Some(from) = from.filter(|_| self.down_until <= now) {
                self.pass(from, buffer[..length].to_vec());
            }
            was_busy = true;
        }
        for (_, packet, to) in self.delayed.extract_if(.., |(due, ..)| *due <= now) {
            self.socket.send_to(&packet, to).unwrap();
            was_busy = true;
        }
        was_busy
    }

    fn pass(&mut self, from: usize, mut packet: Vec<u8>) {
        let data = chunks(&packet).filter(|chunk| chunk[0] == DATA);
        let tsns = Vec::from_iter(data.map(|chunk| chunk[4..8].to_vec()));
        let (mut due, mut copies, length) = (Instant::now(), 1, packet.len());
        match self.faults[from].pop_front().flatten() {
            Some(Fault::Lose) => copies = 0,
            Some(Fault::LoseEachCopy(times)) => {
                let earlier = self.doomed.take().filter(|(_, left)| *left > 0);
                self.doomed = earlier.or(tsns.first().map(|tsn| (tsn.clone(), times)));
            }
            Some(Fault::Repeat) => copies = 2,
            // In any SCTP, a cookie that outlives its association makes a second with the same tags.
            Some(Fault::Delay(delay)) if packet[12] != COOKIE_ECHO => due += delay,
            Some(Fault::Damage(at)) => packet[at % length] ^= 0x10,
            Some(Fault::Forge(at, octet)) => {
                packet[at % length] = octet;
                packet = sealed(&[&packet]);
            }
            Some(Fault::Delay(_)) | None => {}
        }
        if let Some((tsn, left @ 1..)) = &mut self.doomed
            && tsns.contains(tsn)
        {
            (*left, copies) = (*left - 1, 0);
        }
        self.delayed.extend(vec![(due, packet, self.ends[1 - from]); copies]);
    }
}
