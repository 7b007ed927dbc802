//! What is used of DAHDI's `user.h`, under its names without the prefix.

use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::os::fd::AsRawFd;

use libc::{_IOR, _IOW, _IOWR, Ioctl, c_int};

const CODE: u32 = 0xDA;

/// Reading and writing fail with this while an event waits.
pub(super) const ELAST: c_int = 500;

pub(super) const SIG_CLEAR: c_int = 0x80;
pub(super) const SIG_HDLCFCS: c_int = 0x380;
pub(super) const SIG_HARDHDLC: c_int = 0x8_0080;
pub(super) const SIG_MTP2: c_int = 0x10_0380;

pub(super) const EVENT_NONE: c_int = 0;
pub(super) const EVENT_ALARM: c_int = 4;
pub(super) const EVENT_ABORT: c_int = 6;
pub(super) const EVENT_OVERRUN: c_int = 7;
pub(super) const EVENT_BADFCS: c_int = 8;
pub(super) const EVENT_REMOVED: c_int = 20;

pub(super) const POLICY_IMMEDIATE: c_int = 0;
pub(super) const FLUSH_ALL: c_int = 7;

pub(super) const FLUSH: Request<c_int> = Request::new(_IOW::<c_int>(CODE, 3));
pub(super) const GET_PARAMS: Request<Params> = Request::new(_IOWR::<Params>(CODE, 5));
pub(super) const GETEVENT: Request<c_int> = Request::new(_IOR::<c_int>(CODE, 8));
pub(super) const SPANSTAT: Request<SpanInfo> = Request::new(_IOWR::<SpanInfo>(CODE, 10));
pub(super) const SET_BUFINFO: Request<BufferInfo> = Request::new(_IOW::<BufferInfo>(CODE, 27));
pub(super) const AUDIOMODE: Request<c_int> = Request::new(_IOW::<c_int>(CODE, 32));
pub(super) const SPECIFY: Request<c_int> = Request::new(_IOW::<c_int>(CODE, 38));
pub(super) const HDLC_RATE: Request<c_int> = Request::new(_IOW::<c_int>(CODE, 101));

#[repr(C)]
#[derive(Default)]
pub(super) struct Params {
    channo: c_int,
    pub(super) spanno: c_int,
    chanpos: c_int,
    pub(super) sigtype: c_int,
    unused: [c_int; 29],
    pub(super) chan_alarms: u32,
}

#[repr(C, packed)]
pub(super) struct SpanInfo {
    spanno: c_int,
    names: [u8; 60],
    pub(super) alarms: c_int,
    unused: [u8; 246],
}

impl SpanInfo {
    pub(super) fn of(spanno: c_int) -> Self {
        Self { spanno, names: [0; _], alarms: 0, unused: [0; _] }
    }
}

#[repr(C)]
#[derive(Default)]
pub(super) struct BufferInfo {
    pub(super) txbufpolicy: c_int,
    pub(super) rxbufpolicy: c_int,
    pub(super) numbufs: c_int,
    pub(super) bufsize: c_int,
    pub(super) readbufs: c_int,
    pub(super) writebufs: c_int,
}

/// An ioctl whose argument points to a `T`, in which any bits are valid.
pub(super) struct Request<T>(Ioctl, PhantomData<T>);

impl<T> Request<T> {
    const fn new(number: Ioctl) -> Self {
        Self(number, PhantomData)
    }

    /// Returns the argument as the driver left it.
    #[allow(unsafe_code, reason = "a system call")]
    pub(super) fn call(&self, channel: &File, mut argument: T) -> io::Result<T> {
        // SAFETY: the descriptor is open, and the number encodes the size of `T`, which is all that
        // the driver reads or writes, and only during the call.
        match unsafe { libc::ioctl(channel.as_raw_fd(), self.0, &raw mut argument) } {
            ..0 => Err(io::Error::last_os_error()),
            _ => Ok(argument),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    /// Each line of the file is an expression in C and its value. The end-to-end tests hold the same
    /// lines against the header.
    #[test]
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn numbers_and_layouts_are_those_of_the_header() {
        macro_rules! lines {
            ($($request:ident)*; $($constant:ident)*; $($name:literal $type:ty: $($field:ident)*),*) => {[
                format!("ELAST == {ELAST:#x}"),
                $(format!("DAHDI_{} == {:#x}", stringify!($request), $request.0),)*
                $(format!("DAHDI_{} == {:#x}", stringify!($constant), $constant),)*
                $(
                    format!("sizeof(struct {}) == {}", $name, size_of::<$type>()),
                    $(format!(
                        "offsetof(struct {}, {}) == {}",
                        $name, stringify!($field), offset_of!($type, $field)
                    ),)*
                )*
            ]};
        }
        let ours = lines!(
            FLUSH GET_PARAMS GETEVENT SPANSTAT SET_BUFINFO AUDIOMODE SPECIFY HDLC_RATE;
            SIG_CLEAR SIG_HDLCFCS SIG_HARDHDLC SIG_MTP2 POLICY_IMMEDIATE FLUSH_ALL
            EVENT_NONE EVENT_ALARM EVENT_ABORT EVENT_OVERRUN EVENT_BADFCS EVENT_REMOVED;
            "dahdi_params" Params: spanno sigtype chan_alarms,
            "dahdi_spaninfo" SpanInfo: spanno alarms,
            "dahdi_bufferinfo" BufferInfo: txbufpolicy rxbufpolicy numbufs bufsize
        );
        assert_eq!(ours.join("\n"), include_str!("abi.txt").trim_end());
    }
}
