//! One connection to a peer, whatever the transport.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::task::{Context, Poll};

use socket2::Socket;
use ss7lab_lab::Transport;
use tokio::io::unix::AsyncFd;

use crate::kernel::Kernel;
use crate::listener::Claim;
use crate::socket::ip_address;
use crate::userland::Pipe;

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

impl Association {
    /// The most of one SCTP message that is kept.
    pub const MAX_MESSAGE: usize = 128 << 10;

    pub(crate) fn new(socket: AsyncFd<Socket>, transport: Transport) -> io::Result<Self> {
        let inner = socket.get_ref();
        let (local, peer) = (ip_address(&inner.local_addr()?)?, ip_address(&inner.peer_addr()?)?);
        let channel = Channel::Kernel(Kernel::new(socket, transport)?);
        Ok(Self { channel, local, peer, claim: None })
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

    /// Reads once, and shows `each` what came. An error is the end of the association, and comes
    /// after all that had arrived. An orderly close is [`ErrorKind::UnexpectedEof`].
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
    ///
    /// Once nothing more can be sent it is never ready, and reading tells why.
    pub fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
        first: impl Fn(&[u8], u16) -> Outgoing,
    ) -> Poll<usize> {
        match &mut self.channel {
            Channel::Kernel(kernel) => kernel.poll_send(cx, octets, first),
            Channel::Userland(pipe) => pipe.poll_send(cx, octets, first),
        }
    }

    /// Begins an orderly close, which reading sees to its end. A drop while the peer still sends
    /// would reset the connection, and lose what we had written and it had not yet taken.
    pub fn shut_down(&mut self) {
        match &mut self.channel {
            Channel::Kernel(kernel) => kernel.shut_down(),
            Channel::Userland(pipe) => pipe.shut_down(),
        }
    }
}

pub(crate) fn closed() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "closed by the peer")
}

/// Says whom or what an error is about.
pub(crate) fn about(subject: impl std::fmt::Display, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{subject}: {error}"))
}
