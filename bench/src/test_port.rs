//! Two TITAN test ports, on two of our points that share an M3UA link. One sends, and the other
//! checks what arrives. The client shares no code with what it measures.

use std::io::{BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::client::retry;
use crate::m3ua::{A, B};
use crate::report::Measurement;
use crate::servers::{Servers, free_ports};
use crate::subject::up;
use crate::{Load, Result, mt};

const PATIENCE: Duration = Duration::from_secs(10);
const TRANSFER_INDICATION: u8 = 0;
const TRANSFER_REQUEST: u8 = 1;
const REGISTER: u8 = 2;
const REGISTERED: [u8; 6] = [4, 0, 0, 0, 6, 0];
const SIO: u8 = 5;

pub(crate) fn measure(servers: &mut Servers, binary: &Path, load: Load) -> Result<Measurement> {
    let [api, link, a, b] = free_ports()?;
    let port = |point, port| format!("\n[points.{point}.test_port]\nlisten = '127.0.0.1:{port}'");
    up(servers, binary, api, &(mt::lab(link) + &port("a", a) + &port("b", b)))?;
    let sender = retry(|| register(a, B.pc, A.pc))?;
    let receiver = BufReader::with_capacity(1 << 18, retry(|| register(b, A.pc, B.pc))?);
    let mut ports = Ports { sender, receiver, load };
    ports.carry(load.duration / 10)?;
    Measurement::take(servers, || ports.carry(load.duration))
}

/// A registration and a transfer have the same layout.
fn message(kind: u8, first: u8, codes: [u32; 2], last: u8, rest: &[u8]) -> Vec<u8> {
    let length = (15 + rest.len() as u32).to_be_bytes();
    let codes = codes.map(u32::to_be_bytes);
    [&[kind], &length[..], &[first], codes.as_flattened(), &[last], rest].concat()
}

/// Fails while the system under test is unavailable, since PAUSE then comes with the status.
fn register(port: u16, sut: u32, tester: u32) -> Result<TcpStream> {
    let mut socket = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.write_all(&message(REGISTER, 0, [sut, tester], 1, b"bench"))?;
    let mut answer = [0; 64];
    let length = socket.read(&mut answer)?;
    match &answer[..length] {
        answer if answer == REGISTERED => Ok(socket),
        answer => Err(format!("the answer to REGISTER was {answer:02x?}").into()),
    }
}

struct Ports {
    sender: TcpStream,
    receiver: BufReader<TcpStream>,
    load: Load,
}

impl Ports {
    /// Keeps the window full for a time, and then waits for the rest.
    fn carry(&mut self, duration: Duration) -> Result<(u64, Duration)> {
        let filler: Vec<_> = (0..self.load.octets).map(|index| index as u8).collect();
        let [mut request, mut expected] = [TRANSFER_REQUEST, TRANSFER_INDICATION]
            .map(|kind| message(kind, SIO, [A.pc, B.pc], 0, &filler));
        let (serial, mut arrival) = (request.len() - size_of::<u64>(), expected.clone());
        let (start, mut sent, mut received, mut batch) = (Instant::now(), 0u64, 0u64, Vec::new());
        loop {
            let elapsed = start.elapsed();
            if elapsed < duration {
                batch.clear();
                while sent < received + self.load.in_flight {
                    request[serial..].copy_from_slice(&sent.to_be_bytes());
                    batch.extend_from_slice(&request);
                    sent += 1;
                }
                self.sender.write_all(&batch)?;
            } else if received == sent {
                return Ok((sent, elapsed));
            }
            loop {
                let read = self.receiver.read_exact(&mut arrival);
                expected[serial..].copy_from_slice(&received.to_be_bytes());
                if read.is_err() || arrival != expected {
                    return Err(format!("message {received} did not arrive as it was sent").into());
                }
                received += 1;
                if self.receiver.buffer().len() < arrival.len() {
                    break;
                }
            }
        }
    }
}
