//! As much of RFC 4666 as the client needs. It shares no code with what it measures.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};

use socket2::{Domain, Socket, Type};

use crate::Result;

/// A message's class and type.
pub(crate) type Kind = [u8; 2];
pub(crate) const DATA: Kind = [1, 1];
pub(crate) const ASP_UP: Kind = [3, 1];
pub(crate) const ASP_UP_ACK: Kind = [3, 4];
pub(crate) const ASP_ACTIVE: Kind = [4, 1];
pub(crate) const ASP_ACTIVE_ACK: Kind = [4, 3];
const BEAT: Kind = [3, 3];
const BEAT_ACK: Kind = [3, 6];

pub(crate) const ROUTING_CONTEXT: u16 = 0x0006;
pub(crate) const PROTOCOL_DATA: u16 = 0x0210;
const HEADER: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Asp {
    pub(crate) pc: u32,
    pub(crate) context: u32,
}

pub(crate) const A: Asp = Asp { pc: 1, context: 10 };
pub(crate) const B: Asp = Asp { pc: 2, context: 20 };

pub(crate) fn encode(kind: Kind, parameters: &[(u16, &[u8])]) -> Vec<u8> {
    let mut message = vec![1, 0, kind[0], kind[1], 0, 0, 0, 0];
    for (tag, value) in parameters {
        message.extend(tag.to_be_bytes());
        message.extend((4 + value.len() as u16).to_be_bytes());
        message.extend(*value);
        message.resize(message.len().next_multiple_of(4), 0);
    }
    let length = message.len() as u32;
    message[4..HEADER].copy_from_slice(&length.to_be_bytes());
    message
}

/// Adds a DATA that has only the Protocol Data which is made of these parts.
pub(crate) fn write_data(parts: &[&[u8]], batch: &mut Vec<u8>) {
    let parameter = 4 + parts.iter().map(|part| part.len()).sum::<usize>();
    let length = HEADER + parameter.next_multiple_of(4);
    let end = batch.len() + length;
    batch.extend([1, 0, DATA[0], DATA[1]]);
    batch.extend((length as u32).to_be_bytes());
    batch.extend(PROTOCOL_DATA.to_be_bytes());
    batch.extend((parameter as u16).to_be_bytes());
    parts.iter().for_each(|part| batch.extend_from_slice(part));
    batch.resize(end, 0);
}

pub(crate) fn parameter(mut parameters: &[u8], wanted: u16) -> Option<&[u8]> {
    loop {
        let &[t0, t1, l0, l1] = parameters.first_chunk()?;
        let length = usize::from(u16::from_be_bytes([l0, l1]));
        let value = parameters.get(4..length)?;
        if u16::from_be_bytes([t0, t1]) == wanted {
            return Some(value);
        }
        parameters = parameters.get(length.next_multiple_of(4)..)?;
    }
}

pub(crate) struct Association {
    pub(crate) socket: TcpStream,
    buffer: Vec<u8>,
    filled: usize,
}

impl Association {
    pub(crate) fn connect(port: u16, source: SocketAddr) -> Result<Self> {
        let socket = Socket::new(Domain::IPV4, Type::STREAM, None)?;
        socket.set_reuse_address(true)?;
        socket.set_tcp_nodelay(true)?;
        socket.bind(&source.into())?;
        socket.connect(&SocketAddr::from((Ipv4Addr::LOCALHOST, port)).into())?;
        Ok(Self { socket: socket.into(), buffer: vec![0; 1 << 18], filled: 0 })
    }

    /// Reads once, answers heartbeats, and hands over the kind and parameters of all else.
    /// False if nothing came within the socket's time limit.
    pub(crate) fn read(&mut self, mut take: impl FnMut(Kind, &[u8]) -> Result<()>) -> Result<bool> {
        self.filled += match self.socket.read(&mut self.buffer[self.filled..]) {
            Ok(0) => return Err(io::Error::from(ErrorKind::UnexpectedEof).into()),
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
            read => read?,
        };
        let mut rest = &self.buffer[..self.filled];
        while let Some(&[_, _, class, kind, length @ ..]) = rest.first_chunk::<HEADER>() {
            let length = u32::from_be_bytes(length) as usize;
            let Some((message, after)) = rest.split_at_checked(length) else { break };
            let parameters = message.get(HEADER..).ok_or("a message is shorter than its header")?;
            match [class, kind] {
                BEAT => self.socket.write_all(&[&[1, 0], &BEAT_ACK, &message[4..]].concat())?,
                kind => take(kind, parameters)?,
            }
            rest = after;
        }
        let unfinished = self.filled - rest.len()..self.filled;
        self.filled = unfinished.len();
        self.buffer.copy_within(unfinished, 0);
        Ok(true)
    }
}
