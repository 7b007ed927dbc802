//! Linux's SCTP, through one-to-one sockets (RFC 6458).
#![allow(unsafe_code, reason = "system calls")]

use std::io::{self, ErrorKind};
use std::mem::zeroed;
use std::os::fd::AsRawFd;
use std::time::Duration;

use libc::{IPPROTO_SCTP, c_int, cmsghdr, iovec, mmsghdr, sctp_rcvinfo, sctp_sndinfo};
use socket2::{Domain, Protocol, Socket, Type};

use crate::association::closed;
use crate::kernel::READ_SIZE;
use crate::{Arrival, Association, Outgoing};

/// Stream 0, and one for each of ITU's 16 link selections.
pub(crate) const STREAMS: u16 = 17;
/// With RFC 9260's values, one lost packet or a change of path would outlast M2PA's T7. The least is
/// still above the 200 ms for which a peer may delay its SACK.
pub(crate) const RTO_MIN: Duration = Duration::from_millis(300);
pub(crate) const RTO_INITIAL: Duration = Duration::from_millis(400);
pub(crate) const RTO_MAX: Duration = Duration::from_millis(1500);
/// M2PA has no heartbeat of its own.
pub(crate) const HEARTBEAT: Duration = Duration::from_secs(1);
/// How many messages one system call moves.
const BATCH: usize = 64;
const SLOT: usize = READ_SIZE / BATCH;

// What linux/sctp.h has and the libc crate lacks.
const ASSOC_CHANGE: u16 = 0x8001;
const PARTIAL_DELIVERY_ABORTED: u16 = 0x8006;
const COMM_LOST: u16 = 1;
const RESTART: u16 = 2;
const SHUTDOWN_COMPLETE: u16 = 3;
/// `struct sctp_event_subscribe`: changes of the association, and of a partial delivery.
const EVENTS: [u8; 7] = [0, 1, 0, 0, 0, 0, 1];
/// `struct sctp_assoc_change`, in 16-bit fields.
const CHANGE_STATE: usize = 4;
const CHANGE_OUTBOUND_STREAMS: usize = 6;
/// `struct sctp_status`, in 16-bit fields.
const STATUS_SIZE: usize = 88;
const STATUS_OUTBOUND_STREAMS: usize = 9;

/// `struct sctp_paddrparams`, in octets.
const PATH_SIZE: usize = 152;
const PATH_HEARTBEAT: usize = 132;
const PATH_FLAGS: usize = 146;
const HEARTBEAT_ENABLE: u32 = 1;

/// One control message, laid out as `CMSG_SPACE` and `CMSG_DATA` would.
#[repr(C)]
struct Control<T> {
    header: cmsghdr,
    info: T,
}

/// The parts of one system call's messages. Each header points at the other two.
struct Messages<T> {
    headers: [mmsghdr; BATCH],
    vectors: [iovec; BATCH],
    controls: [Control<T>; BATCH],
}

impl<T> Messages<T> {
    /// Points the headers at the rest. `self` must not move until the system call has returned.
    fn link(&mut self) -> *mut mmsghdr {
        let parts = self.vectors.iter_mut().zip(&mut self.controls);
        for (header, (vector, control)) in self.headers.iter_mut().zip(parts) {
            header.msg_hdr.msg_iov = vector;
            header.msg_hdr.msg_iovlen = 1;
            header.msg_hdr.msg_control = (&raw mut *control).cast();
            header.msg_hdr.msg_controllen = size_of::<Control<T>>() as _;
        }
        self.headers.as_mut_ptr()
    }
}

pub(crate) fn open(domain: Domain, kind: Type) -> io::Result<Socket> {
    let socket = Socket::new(domain, kind, Some(Protocol::SCTP)).map_err(|error| {
        let Some(libc::EPROTONOSUPPORT | libc::ESOCKTNOSUPPORT) = error.raw_os_error() else {
            return error;
        };
        let advice = "this kernel has no SCTP: load it with `modprobe sctp`, or use sctp+udp://, sctp+raw:// or tcp://";
        io::Error::new(ErrorKind::Unsupported, advice)
    })?;
    let streams = libc::sctp_initmsg {
        sinit_num_ostreams: STREAMS,
        sinit_max_instreams: u16::MAX,
        sinit_max_attempts: 0,
        sinit_max_init_timeo: 0,
    };
    // An accepted socket inherits these.
    set_option(&socket, IPPROTO_SCTP, libc::SCTP_INITMSG, &streams)?;
    set_option(&socket, IPPROTO_SCTP, libc::SCTP_NODELAY, &1)?;
    set_option(&socket, IPPROTO_SCTP, libc::SCTP_RECVRCVINFO, &1)?;
    set_option(&socket, IPPROTO_SCTP, libc::SCTP_EVENTS, &EVENTS)?;
    tune_timers(&socket)?;
    Ok(socket)
}

fn tune_timers(socket: &Socket) -> io::Result<()> {
    let millis = |duration: Duration| duration.as_millis() as u32;
    let rto_info = [0, millis(RTO_INITIAL), millis(RTO_MAX), millis(RTO_MIN)];
    set_option(socket, IPPROTO_SCTP, libc::SCTP_RTOINFO, &rto_info)?;
    let mut paths = [0u8; PATH_SIZE];
    for (at, value) in [(PATH_HEARTBEAT, millis(HEARTBEAT)), (PATH_FLAGS, HEARTBEAT_ENABLE)] {
        paths[at..at + size_of::<u32>()].copy_from_slice(&value.to_ne_bytes());
    }
    set_option(socket, IPPROTO_SCTP, libc::SCTP_PEER_ADDR_PARAMS, &paths)
}

pub(crate) fn set_option<T: ?Sized>(
    socket: &Socket,
    level: c_int,
    name: c_int,
    value: &T,
) -> io::Result<()> {
    let (pointer, size) = ((&raw const *value).cast(), size_of_val(value) as libc::socklen_t);
    // SAFETY: `pointer` is to `size` readable octets.
    checked(unsafe { libc::setsockopt(socket.as_raw_fd(), level, name, pointer, size) }).map(drop)
}

fn checked(outcome: c_int) -> io::Result<usize> {
    usize::try_from(outcome).map_err(|_| io::Error::last_os_error())
}

#[derive(Debug)]
pub(crate) struct Sctp {
    outbound_streams: u16,
    /// The start of a message that comes in parts.
    partial: Vec<u8>,
}

impl Sctp {
    pub(crate) fn new(socket: &Socket) -> io::Result<Self> {
        let mut status = [0u16; STATUS_SIZE];
        let mut size = size_of_val(&status) as libc::socklen_t;
        let (fd, pointer) = (socket.as_raw_fd(), status.as_mut_ptr().cast());
        // SAFETY: `pointer` is to `size` writable octets.
        checked(unsafe {
            libc::getsockopt(fd, IPPROTO_SCTP, libc::SCTP_STATUS, pointer, &mut size)
        })?;
        let outbound_streams = enough_streams(status[STATUS_OUTBOUND_STREAMS])?;
        Ok(Self { outbound_streams, partial: Vec::new() })
    }

    pub(crate) fn send(
        &self,
        socket: &Socket,
        mut octets: &[u8],
        first: impl Fn(&[u8], u16) -> Outgoing,
    ) -> io::Result<usize> {
        // SAFETY: these are C structures of integers and pointers, for which zeros are valid.
        let mut batch: Messages<sctp_sndinfo> = unsafe { zeroed() };
        let mut count = 0;
        while count < BATCH && !octets.is_empty() {
            let Outgoing { length, stream, ppid } = first(octets, self.outbound_streams);
            let message;
            (message, octets) = octets.split_at(length);
            batch.vectors[count] =
                iovec { iov_base: message.as_ptr().cast_mut().cast(), iov_len: length };
            let Control { header, info } = &mut batch.controls[count];
            header.cmsg_len = (size_of::<cmsghdr>() + size_of::<sctp_sndinfo>()) as _;
            (header.cmsg_level, header.cmsg_type) = (IPPROTO_SCTP, libc::SCTP_SNDINFO);
            // The kernel sends the PPID's octets as they are.
            (info.snd_sid, info.snd_ppid) = (stream, ppid.to_be());
            count += 1;
        }
        let (fd, headers) = (socket.as_raw_fd(), batch.link());
        // SAFETY: the first `count` headers point into `batch` and `octets`, which are only read.
        let sent = unsafe { libc::sendmmsg(fd, headers, count as _, libc::MSG_NOSIGNAL as _) };
        Ok(batch.vectors[..checked(sent)?].iter().map(|vector| vector.iov_len).sum())
    }

    pub(crate) fn receive(
        &mut self,
        socket: &Socket,
        buffer: &mut [u8],
        each: &mut impl FnMut(Arrival<'_>),
    ) -> io::Result<()> {
        // SAFETY: these are C structures of integers and pointers, for which zeros are valid.
        let mut batch: Messages<sctp_rcvinfo> = unsafe { zeroed() };
        for (vector, slot) in batch.vectors.iter_mut().zip(buffer.chunks_exact_mut(SLOT)) {
            *vector = iovec { iov_base: slot.as_mut_ptr().cast(), iov_len: SLOT };
        }
        let (fd, headers) = (socket.as_raw_fd(), batch.link());
        // SAFETY: the headers point into `batch` and `buffer`, which nothing else uses meanwhile.
        let count = unsafe { libc::recvmmsg(fd, headers, BATCH as _, 0, std::ptr::null_mut()) };
        let received = batch.headers[..checked(count)?].iter().zip(&batch.controls);
        for ((header, control), slot) in received.zip(buffer.chunks_exact(SLOT)) {
            let (octets, flags) = (&slot[..header.msg_len as usize], header.msg_hdr.msg_flags);
            if octets.is_empty() {
                return Err(closed());
            } else if flags & libc::MSG_NOTIFICATION != 0 {
                self.notified(octets, each)?;
            } else {
                self.assemble(octets, flags & libc::MSG_EOR != 0, &control.info, each);
            }
        }
        Ok(())
    }

    fn assemble(
        &mut self,
        part: &[u8],
        is_last: bool,
        info: &sctp_rcvinfo,
        each: &mut impl FnMut(Arrival<'_>),
    ) {
        let (stream, ppid) = (info.rcv_sid, u32::from_be(info.rcv_ppid));
        if is_last && self.partial.is_empty() {
            return each(Arrival::Message { stream, ppid, octets: part });
        }
        let room = Association::MAX_MESSAGE - self.partial.len();
        self.partial.extend_from_slice(&part[..part.len().min(room)]);
        if is_last {
            each(Arrival::Message { stream, ppid, octets: &std::mem::take(&mut self.partial) });
        }
    }

    fn notified(&mut self, octets: &[u8], each: &mut impl FnMut(Arrival<'_>)) -> io::Result<()> {
        let fields = octets.as_chunks().0;
        let field = |index: usize| fields.get(index).map_or(0, |&field| u16::from_ne_bytes(field));
        match (field(0), field(CHANGE_STATE)) {
            (ASSOC_CHANGE, COMM_LOST) => {
                let cause = "aborted by the peer, or the peer stopped answering";
                return Err(io::Error::new(ErrorKind::ConnectionAborted, cause));
            }
            // After a shutdown of our own, a read gives no end of file.
            (ASSOC_CHANGE, SHUTDOWN_COMPLETE) => return Err(closed()),
            // The rest of the message will not come (RFC 6458 6.1.7).
            (PARTIAL_DELIVERY_ABORTED, _) => self.partial.clear(),
            (ASSOC_CHANGE, RESTART) => {
                self.outbound_streams = enough_streams(field(CHANGE_OUTBOUND_STREAMS))?;
                self.partial.clear();
                each(Arrival::Restart);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Every adaptation layer keeps stream 0 for management.
pub(crate) fn enough_streams(outbound: u16) -> io::Result<u16> {
    match outbound {
        0 | 1 => Err(io::Error::other("the peer takes only one SCTP stream, and two are needed")),
        _ => Ok(outbound),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_whose_delivery_was_aborted_does_not_join_the_next() {
        let mut sctp = Sctp { outbound_streams: STREAMS, partial: b"the start".to_vec() };
        // `struct sctp_pdapi_event`: its type, no flags, its length, and zeros.
        let event = [&0x8006u16.to_ne_bytes()[..], &[0; 2], &24u32.to_ne_bytes(), &[0; 16]];
        sctp.notified(&event.concat(), &mut |arrival| panic!("{arrival:?}")).unwrap();
        assert_eq!(sctp.partial, b"");
    }
}
