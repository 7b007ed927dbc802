//! One connection to a peer, whatever the transport.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read};
use std::net::SocketAddr;
use std::task::{Context, Poll, ready};

use socket2::Socket;
use ss7lab_lab::Transport;
use tokio::io::unix::AsyncFd;

use crate::listener::Claim;
use crate::sctp::Sctp;
use crate::socket::{ip_address, tune_tcp};
use crate::userland::Pipe;

/// The most that one system call reads.
pub(crate) const READ_SIZE: usize = 256 << 10;

thread_local! {
    /// Shared, so that a thousand associations need no thousand buffers.
    static READ_BUFFER: RefCell<Box<[u8]>> = RefCell::new(vec![0; READ_SIZE].into());
}

/// What a read brings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrival<'a> {
    /// The next part of a TCP stream.
    Octets(&'a [u8]),
    /// An SCTP message, cut to [`Association::MAX_MESSAGE`].
    Message { stream: u16, ppid: u32, octets: &'a [u8] },
    /// The SCTP peer has restarted and knows nothing of what went before.
    Restart,
}

/// How the first message in some octets is to be sent over SCTP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Outgoing {
    pub length: usize,
    pub stream: u16,
    pub ppid: u32,
}

/// Dropping it closes it.
#[derive(Debug)]
pub struct Association {
    channel: Channel,
    local: SocketAddr,
    peer: SocketAddr,
    pub(crate) claim: Option<Claim>,
}

#[derive(Debug)]
enum Channel {
    Kernel(Kernel),
    Userland(Pipe),
}

#[derive(Debug)]
struct Kernel {
    socket: AsyncFd<Socket>,
    sctp: Option<Sctp>,
}

impl Association {
    /// The most of one SCTP message that is kept.
    pub const MAX_MESSAGE: usize = 128 << 10;

    pub(crate) fn new(socket: AsyncFd<Socket>, transport: Transport) -> io::Result<Self> {
        let inner = socket.get_ref();
        let (local, peer) = (ip_address(&inner.local_addr()?)?, ip_address(&inner.peer_addr()?)?);
        let sctp = match transport {
            Transport::Tcp => tune_tcp(inner).map(|()| None)?,
            _ => Some(Sctp::new(inner)?),
        };
        Ok(Self { channel: Channel::Kernel(Kernel { socket, sctp }), local, peer, claim: None })
    }

    pub(crate) fn in_userland(pipe: Pipe, local: SocketAddr, peer: SocketAddr) -> Self {
        Self { channel: Channel::Userland(pipe), local, peer, claim: None }
    }

    pub fn local(&self) -> SocketAddr {
        self.local
    }

    pub fn peer(&self) -> SocketAddr {
        self.peer
    }

    /// Reads once, and shows `each` what came. An orderly close is [`ErrorKind::UnexpectedEof`].
    pub fn poll_receive(
        &mut self,
        cx: &mut Context<'_>,
        each: impl FnMut(Arrival<'_>),
    ) -> Poll<io::Result<()>> {
        match &mut self.channel {
            Channel::Kernel(kernel) => kernel.poll_receive(cx, each),
            Channel::Userland(pipe) => pipe.poll_receive(cx, each),
        }
    }

    /// Writes once, and returns how many of `octets` were taken. SCTP takes whole messages: `first`
    /// is given the remaining octets and the number of streams, and describes the next.
    pub fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
        first: impl Fn(&[u8], u16) -> Outgoing,
    ) -> Poll<io::Result<usize>> {
        match &mut self.channel {
            Channel::Kernel(kernel) => kernel.poll_send(cx, octets, first),
            Channel::Userland(pipe) => pipe.poll_send(cx, octets, first),
        }
    }
}

impl Kernel {
    fn poll_receive(
        &mut self,
        cx: &mut Context<'_>,
        mut each: impl FnMut(Arrival<'_>),
    ) -> Poll<io::Result<()>> {
        loop {
            let mut ready = ready!(self.socket.poll_read_ready(cx))?;
            let mut socket = self.socket.get_ref();
            let outcome = READ_BUFFER.with_borrow_mut(|buffer| match &mut self.sctp {
                Some(sctp) => sctp.receive(socket, buffer, &mut each),
                None => {
                    let count = socket.read(buffer)?;
                    if count == 0 {
                        return Err(closed());
                    }
                    // A short read has emptied the socket: no second call needs to find that out.
                    if count < buffer.len() {
                        ready.clear_ready();
                    }
                    each(Arrival::Octets(&buffer[..count]));
                    Ok(())
                }
            });
            match outcome {
                Err(error) if error.kind() == ErrorKind::WouldBlock => ready.clear_ready(),
                outcome => return Poll::Ready(outcome),
            }
        }
    }

    fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
        first: impl Fn(&[u8], u16) -> Outgoing,
    ) -> Poll<io::Result<usize>> {
        loop {
            let mut ready = ready!(self.socket.poll_write_ready(cx))?;
            let outcome = ready.try_io(|socket| match &self.sctp {
                Some(sctp) => sctp.send(socket.get_ref(), octets, &first),
                None => socket.get_ref().send_with_flags(octets, libc::MSG_NOSIGNAL),
            });
            if let Ok(outcome) = outcome {
                return Poll::Ready(outcome);
            }
        }
    }
}

pub(crate) fn closed() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "closed by the peer")
}
