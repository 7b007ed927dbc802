//! The one client of every relay: pairs of ASPs on one thread. In each, A sends and B checks.

use std::io::Write;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use crate::m3ua::{self, Asp, Association, Kind};
use crate::report::Measurement;
use crate::servers::Servers;
use crate::{Load, Result};

/// For a server to start, and for a message to arrive before it counts as lost.
const PATIENCE: Duration = Duration::from_secs(10);
const RETRY: Duration = Duration::from_millis(50);
const HEARTBEAT_LOOK: Duration = Duration::from_secs(1);
/// SI (the MTP tester), NI, MP and SLS. One SLS, so that order must be kept.
const LABEL_END: [u8; 4] = [8, 0, 0, 0];
/// The serial number of the messages that look for the route before the measurement.
const PROBE: u64 = u64::MAX;

pub(crate) fn retry<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            Err(_) if start.elapsed() < PATIENCE => std::thread::sleep(RETRY),
            outcome => return outcome,
        }
    }
}

/// One of the client's ASPs, and the address by which a relay knows it.
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub(crate) asp: Asp,
    pub(crate) source: SocketAddr,
}

impl End {
    pub(crate) fn join(self, port: u16, speaks_m3ua: bool) -> Result<Association> {
        let mut association = retry(|| Association::connect(port, self.source))?;
        association.socket.set_read_timeout(Some(RETRY))?;
        association.socket.set_write_timeout(Some(PATIENCE))?;
        if speaks_m3ua {
            activate(&mut association, self.asp)?;
        }
        Ok(association)
    }
}

pub(crate) struct Client {
    pairs: Vec<Pair>,
    load: Load,
    batch: Vec<u8>,
}

struct Pair {
    a: Association,
    b: Association,
    traffic: Traffic,
    sent: u64,
}

impl Client {
    /// Returns once the relay carries the traffic of every pair.
    pub(crate) fn connect(
        port: u16,
        pairs: &[[End; 2]],
        speaks_m3ua: bool,
        load: Load,
    ) -> Result<Self> {
        let connect = |&[from, to]: &[End; 2]| -> Result<Pair> {
            let (mut a, mut b) = (from.join(port, speaks_m3ua)?, to.join(port, speaks_m3ua)?);
            let traffic = Traffic::new(from.asp, to.asp, load.octets);
            let mut probe = Vec::new();
            traffic.write(PROBE, &mut probe);
            retry(|| {
                a.socket.write_all(&probe)?;
                expect(&mut b, m3ua::DATA)
            })?;
            b.socket.set_read_timeout(Some(PATIENCE))?;
            Ok(Pair { a, b, traffic, sent: 0 })
        };
        Ok(Self {
            pairs: pairs.iter().map(connect).collect::<Result<_>>()?,
            load,
            batch: Vec::new(),
        })
    }

    /// After warming the relay up.
    pub(crate) fn measure(mut self, servers: &Servers) -> Result<Measurement> {
        let duration = self.load.duration;
        self.relay(duration / 10)?;
        Measurement::take(servers, || self.relay(duration))
    }

    /// Keeps each window full for a time, and then waits for the rest. Gives how many messages
    /// crossed, and how long that took.
    fn relay(&mut self, duration: Duration) -> Result<(u64, Duration)> {
        let (start, before, mut next_look) = (Instant::now(), self.sent(), Duration::ZERO);
        loop {
            let elapsed = start.elapsed();
            for pair in &mut self.pairs {
                pair.receive()?;
                if elapsed < duration {
                    pair.fill(self.load.in_flight, &mut self.batch)?;
                }
            }
            if elapsed >= next_look {
                next_look = elapsed + HEARTBEAT_LOOK;
                self.pairs.iter_mut().try_for_each(Pair::answer_heartbeats_to_a)?;
            }
            if self.pairs.iter().all(Pair::is_empty) {
                return Ok((self.sent() - before, start.elapsed()));
            }
        }
    }

    fn sent(&self) -> u64 {
        self.pairs.iter().map(|pair| pair.sent).sum()
    }
}

impl Pair {
    fn is_empty(&self) -> bool {
        self.traffic.received == self.sent
    }

    fn fill(&mut self, window: u64, batch: &mut Vec<u8>) -> Result<()> {
        batch.clear();
        while self.sent < self.traffic.received + window {
            self.traffic.write(self.sent, batch);
            self.sent += 1;
        }
        Ok(self.a.socket.write_all(batch)?)
    }

    fn receive(&mut self) -> Result<()> {
        if self.is_empty()
            || self.b.read(|kind, parameters| self.traffic.check(kind, parameters))?
        {
            return Ok(());
        }
        Err(format!("message {} never arrived", self.traffic.received).into())
    }

    fn answer_heartbeats_to_a(&mut self) -> Result<()> {
        self.a.socket.set_nonblocking(true)?;
        self.a.read(|_, _| Ok(()))?;
        Ok(self.a.socket.set_nonblocking(false)?)
    }
}

fn activate(association: &mut Association, asp: Asp) -> Result<()> {
    let context = [(m3ua::ROUTING_CONTEXT, &asp.context.to_be_bytes()[..])];
    for (request, answer) in [
        (m3ua::encode(m3ua::ASP_UP, &[]), m3ua::ASP_UP_ACK),
        (m3ua::encode(m3ua::ASP_ACTIVE, &context), m3ua::ASP_ACTIVE_ACK),
    ] {
        retry(|| {
            association.socket.write_all(&request)?;
            expect(association, answer)
        })?;
    }
    Ok(())
}

fn expect(association: &mut Association, wanted: Kind) -> Result<()> {
    let mut came = false;
    while !came {
        let heard = association.read(|kind, _| {
            came |= kind == wanted;
            Ok(())
        });
        if !heard? {
            return Err(format!("no message of class and type {wanted:?} came").into());
        }
    }
    Ok(())
}

/// Messages that differ only in the serial number at their end.
struct Traffic {
    /// Of the DATA message.
    message_start: Vec<u8>,
    /// Of its Protocol Data.
    data_start: Vec<u8>,
    received: u64,
}

impl Traffic {
    /// `octets` of user data: a multiple of 4, so that no padding follows, and 8 at least.
    fn new(from: Asp, to: Asp, octets: usize) -> Self {
        let mut data = [from.pc.to_be_bytes(), to.pc.to_be_bytes(), LABEL_END].concat();
        data.extend((0..octets).map(|index| index as u8));
        let context = (m3ua::ROUTING_CONTEXT, &from.context.to_be_bytes()[..]);
        let mut message = m3ua::encode(m3ua::DATA, &[context, (m3ua::PROTOCOL_DATA, &data)]);
        message.truncate(message.len() - size_of::<u64>());
        data.truncate(data.len() - size_of::<u64>());
        Self { message_start: message, data_start: data, received: 0 }
    }

    fn write(&self, serial: u64, batch: &mut Vec<u8>) {
        batch.extend_from_slice(&self.message_start);
        batch.extend_from_slice(&serial.to_be_bytes());
    }

    fn check(&mut self, kind: Kind, parameters: &[u8]) -> Result<()> {
        if kind != m3ua::DATA {
            return Ok(());
        }
        let due = self.received;
        let data = m3ua::parameter(parameters, m3ua::PROTOCOL_DATA);
        let serial = data.and_then(|data| data.strip_prefix(&self.data_start[..])?.try_into().ok());
        match serial.map(u64::from_be_bytes) {
            Some(serial) if serial == due => self.received += 1,
            Some(PROBE) if due == 0 => {}
            Some(serial) => return Err(format!("message {serial} came when {due} was due").into()),
            None => return Err(format!("message {due} was damaged").into()),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_next_message_unchanged_is_taken() {
        let mut traffic = Traffic::new(m3ua::A, m3ua::B, 32);
        let mut deliver = |serial, damage: u8| {
            let mut message = Vec::new();
            traffic.write(serial, &mut message);
            message[40] ^= damage;
            traffic.check(m3ua::DATA, &message[8..]).map_err(|error| error.to_string())
        };
        assert_eq!([deliver(PROBE, 0), deliver(0, 0)], [Ok(()), Ok(())]);
        assert_eq!(deliver(0, 0).unwrap_err(), "message 0 came when 1 was due");
        assert_eq!(deliver(2, 0).unwrap_err(), "message 2 came when 1 was due");
        assert_eq!(deliver(1, 4).unwrap_err(), "message 1 was damaged");
    }
}
