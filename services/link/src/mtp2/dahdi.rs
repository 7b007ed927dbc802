//! DAHDI channels: clear for bits, and with the kernel's or the card's HDLC for packets.

mod abi;
#[cfg(test)]
mod tests;

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::task::{Context, Poll};
use std::time::Duration;

use libc::c_int;
use ss7lab_hdlc::{Fault, LINE_OCTET, Rate};
use ss7lab_lab::DataLink;

use self::abi::*;
use super::carrier::{Device, Input, READS_PER_TURN, Timing};

const DEVICE: &str = "/dev/dahdi/channel";
/// The count of buffers in each direction, and their size.
const CLEAR_BUFFERS: (c_int, c_int) = (8, 32);
const FRAME_BUFFERS: (c_int, c_int) = (32, FRAME_SIZE as c_int);
const FRAME_SIZE: usize = 512;
const POLL_INTERVAL: Duration = Duration::from_millis(2);
const CATCH_UP: Duration = Duration::from_millis(10);
const IN_ALARM: &str = "its span is in alarm";

/// The span has the true clock. We run fast on a clear channel, whose buffers must never empty, and
/// slow with HDLC, where a gap is only flags and a queue is delay.
pub(super) fn timing(data_link: DataLink) -> Timing {
    let (count, size) = CLEAR_BUFFERS;
    let (octet, queue) = match data_link {
        DataLink::Bits => (LINE_OCTET * 7 / 8, LINE_OCTET * ((count + 1) * size) as u32),
        DataLink::Packets { .. } => (LINE_OCTET * 126 / 125, POLL_INTERVAL),
    };
    Timing {
        octet,
        catch_up: CATCH_UP,
        queue: queue + CATCH_UP,
        poll_interval: Some(POLL_INTERVAL),
    }
}

pub(super) fn open(number: u16, data_link: DataLink, rate: Rate) -> io::Result<Box<dyn Device>> {
    let file =
        OpenOptions::new().read(true).write(true).custom_flags(libc::O_NONBLOCK).open(DEVICE);
    let file = file.map_err(|error| io::Error::other(format!("{DEVICE}: {error}")))?;
    SPECIFY.call(&file, number.into())?;
    let params = GET_PARAMS.call(&file, Params::default())?;
    check_signalling(params.sigtype, data_link, rate).map_err(io::Error::other)?;
    let (numbufs, bufsize) = if data_link == DataLink::Bits {
        AUDIOMODE.call(&file, 0)?;
        CLEAR_BUFFERS
    } else {
        HDLC_RATE.call(&file, 8 * rate.bits() as c_int)?;
        FRAME_BUFFERS
    };
    let (txbufpolicy, rxbufpolicy) = (POLICY_IMMEDIATE, POLICY_IMMEDIATE);
    let buffers = BufferInfo { txbufpolicy, rxbufpolicy, numbufs, bufsize, ..Default::default() };
    SET_BUFINFO.call(&file, buffers)?;
    FLUSH.call(&file, FLUSH_ALL)?;
    // After the flush, so that no alarm is missed.
    if params.chan_alarms != 0 || SPANSTAT.call(&file, SpanInfo::of(params.spanno))?.alarms != 0 {
        return Err(io::Error::other(IN_ALARM));
    }
    Ok(Box::new(Channel(file)))
}

/// The error names the words of DAHDI's system.conf.
fn check_signalling(sigtype: c_int, data_link: DataLink, rate: Rate) -> Result<(), &'static str> {
    use DataLink::*;
    match (sigtype, data_link) {
        (SIG_HARDHDLC, Packets { .. }) if rate == Rate::Kbit56 => {
            Err("a hardhdlc channel cannot be set to 56 kbit/s")
        }
        (SIG_CLEAR, Bits)
        | (SIG_HDLCFCS | SIG_HARDHDLC, Packets { changes_only: false })
        | (SIG_MTP2, Packets { changes_only: true }) => Ok(()),
        (_, Bits) => Err("bits need a clear channel"),
        (_, Packets { changes_only: true }) => Err("fill = \"changes\" needs an mtp2 channel"),
        (_, Packets { changes_only: false }) => {
            Err("packets need a dchan or hardhdlc channel, or an mtp2 one with fill = \"changes\"")
        }
    }
}

/// The driver, once a channel is set up.
trait Driver: Read + Write + Send {
    fn next_event(&mut self) -> io::Result<c_int>;
}

impl Driver for File {
    fn next_event(&mut self) -> io::Result<c_int> {
        GETEVENT.call(self, EVENT_NONE)
    }
}

/// It wakes nobody: a line is never idle, so it is simply read and written every few milliseconds.
struct Channel<D>(D);

impl<D: Driver> Device for Channel<D> {
    fn poll_read(
        &mut self,
        _: &mut Context<'_>,
        each: &mut dyn FnMut(Input<'_>),
    ) -> Poll<io::Result<()>> {
        let (mut buffer, mut outcome) = ([0; FRAME_SIZE], Poll::Pending);
        for _ in 0..READS_PER_TURN {
            each(match self.0.read(&mut buffer) {
                Ok(0) => break,
                Ok(count) => Input::Octets(&buffer[..count]),
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) if error.raw_os_error() == Some(ELAST) => match self.0.next_event()? {
                    EVENT_ABORT => Input::Errored(Fault::Abort),
                    EVENT_OVERRUN => Input::Errored(Fault::TooLong),
                    EVENT_BADFCS => Input::Errored(Fault::BadFcs),
                    EVENT_ALARM => Err(io::Error::other(IN_ALARM))?,
                    EVENT_REMOVED => Err(io::Error::other("the channel was removed"))?,
                    _ => continue,
                },
                Err(error) => Err(error)?,
            });
            outcome = Poll::Ready(Ok(()));
        }
        outcome
    }

    fn poll_write(&mut self, _: &mut Context<'_>, octets: &[u8]) -> Poll<io::Result<usize>> {
        match self.0.write(octets) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Poll::Pending,
            // The next read takes the event.
            Err(error) if error.raw_os_error() == Some(ELAST) => Poll::Pending,
            outcome => Poll::Ready(outcome),
        }
    }
}
