//! Unix sockets: SEQPACKET for packets, and STREAM for bits.

use std::fs;
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};
use std::task::{Context, Poll, ready};

use socket2::{Domain, SockAddr, SockRef, Socket, Type};
use tokio::net::{UnixListener, UnixStream};

use super::carrier::{Device, Input, READS_PER_TURN};

/// Small, so that a slow peer holds the line back instead of growing a hidden delay.
const SEND_BUFFER: usize = 16 << 10;
/// Above any unit, so that a packet which is cut to it is still too long.
const READ_SIZE: usize = 1024;

fn socket(packets: bool) -> io::Result<Socket> {
    let kind = if packets { Type::SEQPACKET } else { Type::STREAM };
    Socket::new(Domain::UNIX, kind.nonblocking(), None)
}

pub(super) fn connect(path: &Path, packets: bool) -> io::Result<Box<dyn Device>> {
    let socket = socket(packets)?;
    socket.connect(&SockAddr::unix(path)?)?;
    device(UnixStream::from_std(OwnedFd::from(socket).into())?)
}

fn device(socket: UnixStream) -> io::Result<Box<dyn Device>> {
    SockRef::from(&socket).set_send_buffer_size(SEND_BUFFER)?;
    Ok(Box::new(Peer { socket, empty_reads: 0 }))
}

/// Its file goes with it.
pub(super) struct Listener {
    socket: UnixListener,
    path: PathBuf,
}

impl Listener {
    pub(super) fn bind(path: PathBuf, packets: bool) -> io::Result<Self> {
        if is_abandoned(&path) {
            fs::remove_file(&path)?;
        }
        let socket = socket(packets)?;
        socket.bind(&SockAddr::unix(&path)?)?;
        socket.listen(1)?;
        Ok(Self { socket: UnixListener::from_std(OwnedFd::from(socket).into())?, path })
    }

    pub(super) fn poll_accept(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<Box<dyn Device>>> {
        self.socket.poll_accept(cx).map(|accepted| device(accepted?.0))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Whether a process that was killed has left its socket here. A live listener does not notice the
/// probe, which is of the wrong type for it.
fn is_abandoned(path: &Path) -> bool {
    let probe = || UnixDatagram::unbound()?.connect(path);
    fs::symlink_metadata(path).is_ok_and(|metadata| metadata.file_type().is_socket())
        && probe().is_err_and(|error| error.kind() == ErrorKind::ConnectionRefused)
}

struct Peer {
    socket: UnixStream,
    /// A read gives nothing for an empty packet, and for ever once the peer has closed.
    empty_reads: usize,
}

impl Device for Peer {
    fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        each: &mut dyn FnMut(Input<'_>),
    ) -> Poll<io::Result<()>> {
        let (mut buffer, mut reads) = ([0; READ_SIZE], 0);
        while reads < READS_PER_TURN && self.socket.poll_read_ready(cx)?.is_ready() {
            let count = match self.socket.try_read(&mut buffer) {
                Ok(0) if self.empty_reads == READS_PER_TURN => {
                    return Poll::Ready(Err(io::Error::other("closed by the peer")));
                }
                Ok(0) => {
                    self.empty_reads += 1;
                    continue;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => None,
                count => Some(count?),
            };
            for count in std::iter::repeat_n(0, std::mem::take(&mut self.empty_reads)).chain(count)
            {
                each(Input::Octets(&buffer[..count]));
                reads += 1;
            }
        }
        if reads > 0 { Poll::Ready(Ok(())) } else { Poll::Pending }
    }

    fn poll_write(&mut self, cx: &mut Context<'_>, octets: &[u8]) -> Poll<io::Result<usize>> {
        loop {
            ready!(self.socket.poll_write_ready(cx))?;
            match self.socket.try_write(octets) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome),
            }
        }
    }
}
