//! Reading and writing a connected socket of the kernel's.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::Socket;
use ss7lab_lab::Transport;
use tokio::io::unix::AsyncFd;

use crate::association::closed;
use crate::sctp::Sctp;
use crate::socket::tune_tcp;
use crate::{Arrival, Outgoing};

/// The most that one system call reads.
pub(crate) const READ_SIZE: usize = 256 << 10;

thread_local! {
    /// Shared, so that a thousand associations need no thousand buffers.
    static READ_BUFFER: RefCell<Box<[u8]>> = RefCell::new(vec![0; READ_SIZE].into());
}

#[derive(Debug)]
pub(crate) struct Kernel {
    socket: AsyncFd<Socket>,
    sctp: Option<Sctp>,
    sends: bool,
    /// A write and `recvmmsg` both report an error ahead of what has arrived. It waits here until
    /// that has been read, for the peer believes it delivered.
    failure: Option<io::Error>,
}

impl Kernel {
    pub(crate) fn new(socket: AsyncFd<Socket>, transport: Transport) -> io::Result<Self> {
        let sctp = match transport {
            Transport::Tcp => tune_tcp(socket.get_ref()).map(|()| None)?,
            _ => Some(Sctp::new(socket.get_ref())?),
        };
        Ok(Self { socket, sctp, sends: true, failure: None })
    }

    pub(crate) fn poll_receive(
        &mut self,
        cx: &mut Context<'_>,
        mut each: impl FnMut(Arrival<'_>),
    ) -> Poll<io::Result<()>> {
        while self.failure.is_none() {
            let mut ready = ready!(self.socket.poll_read_ready(cx))?;
            match read(self.socket.get_ref(), self.sctp.as_mut(), &mut each) {
                Ok(emptied) => {
                    if emptied {
                        ready.clear_ready();
                    }
                    return Poll::Ready(Ok(()));
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => ready.clear_ready(),
                Err(error) if error.raw_os_error().is_some() => self.failure = Some(error),
                Err(error) => return Poll::Ready(Err(error)),
            }
        }
        let rest = read(self.socket.get_ref(), self.sctp.as_mut(), &mut each);
        Poll::Ready(rest.map(drop).map_err(|error| match error.kind() {
            ErrorKind::ConnectionAborted => error,
            _ => self.failure.take().unwrap_or(error),
        }))
    }

    pub(crate) fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
        first: impl Fn(&[u8], u16) -> Outgoing,
    ) -> Poll<usize> {
        if !self.sends {
            return Poll::Pending;
        }
        match ready!(self.poll_write(cx, octets, first)) {
            Ok(count) => Poll::Ready(count),
            Err(error) => {
                let is_closed = error.kind() == ErrorKind::BrokenPipe;
                self.failure.get_or_insert(if is_closed { closed() } else { error });
                self.sends = false;
                // The caller must read again, though the socket may have nothing to wake it with.
                cx.waker().wake_by_ref();
                Poll::Pending
            }
        }
    }

    fn poll_write(
        &self,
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

    pub(crate) fn shut_down(&mut self) {
        let socket = self.socket.get_ref();
        self.sends = false;
        // A socket that is set to close by reset must not send the first FIN, and so get TIME_WAIT.
        let resets = socket.linger().is_ok_and(|linger| linger == Some(Duration::ZERO));
        if resets || socket.shutdown(Shutdown::Write).is_err() {
            self.failure.get_or_insert_with(closed);
        }
    }
}

/// True if the socket is known to be empty, so that no second call needs to find that out.
fn read(
    mut socket: &Socket,
    sctp: Option<&mut Sctp>,
    each: &mut impl FnMut(Arrival<'_>),
) -> io::Result<bool> {
    READ_BUFFER.with_borrow_mut(|buffer| match sctp {
        Some(sctp) => sctp.receive(socket, buffer, each).map(|()| false),
        None => {
            let count = socket.read(buffer)?;
            if count == 0 {
                return Err(closed());
            }
            each(Arrival::Octets(&buffer[..count]));
            Ok(count < buffer.len())
        }
    })
}
