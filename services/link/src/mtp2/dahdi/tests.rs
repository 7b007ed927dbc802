//! Against a stand-in that does what the driver's source says. It proves nothing of the real driver.

use std::collections::VecDeque;
use std::task::Waker;

use super::*;

#[derive(Default)]
struct StandIn {
    events: VecDeque<c_int>,
    received: VecDeque<&'static [u8]>,
    sent: Vec<Vec<u8>>,
}

impl StandIn {
    fn refuse_while_an_event_waits(&self) -> io::Result<()> {
        self.events.front().map_or(Ok(()), |_| Err(io::Error::from_raw_os_error(500)))
    }
}

impl Read for StandIn {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.refuse_while_an_event_waits()?;
        self.received.pop_front().ok_or(ErrorKind::WouldBlock)?.read(buffer)
    }
}

impl Write for StandIn {
    fn write(&mut self, frame: &[u8]) -> io::Result<usize> {
        self.refuse_while_an_event_waits()?;
        if self.sent.len() == 2 {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.sent.push(frame.into());
        Ok(frame.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Driver for StandIn {
    fn next_event(&mut self) -> io::Result<c_int> {
        Ok(self.events.pop_front().unwrap_or(0))
    }
}

fn channel(events: &[c_int], received: &[&'static [u8]]) -> Channel<StandIn> {
    let (events, received) = (events.to_vec().into(), received.to_vec().into());
    Channel(StandIn { events, received, sent: Vec::new() })
}

fn read(channel: &mut Channel<StandIn>) -> io::Result<Vec<String>> {
    let (cx, mut inputs) = (&mut Context::from_waker(Waker::noop()), Vec::new());
    let outcome = channel.poll_read(cx, &mut |input| inputs.push(format!("{input:?}")))?;
    assert_eq!(outcome.is_pending(), inputs.is_empty());
    Ok(inputs)
}

fn write(channel: &mut Channel<StandIn>) -> Poll<usize> {
    channel.poll_write(&mut Context::from_waker(Waker::noop()), b"frame").map(Result::unwrap)
}

#[test]
fn bad_frames_are_errored_units_and_other_events_are_passed_over() {
    let inputs = read(&mut channel(&[8, 5, 6, 29, 7], &[b"\x01", b"\x02"])).unwrap();
    let expected =
        ["Errored(BadFcs)", "Errored(Abort)", "Errored(TooLong)", "Octets([1])", "Octets([2])"];
    assert_eq!(inputs, expected);
}

#[test]
fn an_alarm_or_a_removal_ends_the_channel() {
    for (event, reason) in [(4, "its span is in alarm"), (20, "the channel was removed")] {
        assert_eq!(read(&mut channel(&[event], &[])).unwrap_err().to_string(), reason);
    }
}

#[test]
fn a_frame_waits_for_an_event_to_be_taken_and_for_a_free_buffer() {
    let mut channel = channel(&[5], &[]);
    assert_eq!(write(&mut channel), Poll::Pending);
    assert!(read(&mut channel).unwrap().is_empty());
    assert_eq!([(); 3].map(|()| write(&mut channel)), [5.into(), 5.into(), Poll::Pending]);
}

#[test]
fn a_storm_of_events_does_not_hold_the_turn() {
    assert_eq!(read(&mut channel(&[8; 1000], &[])).unwrap().len(), READS_PER_TURN);
}

#[test]
fn each_data_link_takes_only_the_channels_that_suit_it() {
    let suited = |data_link, rate| {
        let sigtypes = [0x80, 0x180, 0x380, 0x8_0080, 0x10_0380].into_iter();
        sigtypes.filter(|&each| check_signalling(each, data_link, rate).is_ok()).collect::<Vec<_>>()
    };
    let packets = |changes_only| DataLink::Packets { changes_only };
    assert_eq!(suited(DataLink::Bits, Rate::Kbit56), [0x80]);
    assert_eq!(suited(packets(false), Rate::Kbit64), [0x380, 0x8_0080]);
    assert_eq!(suited(packets(false), Rate::Kbit56), [0x380]);
    assert_eq!(suited(packets(true), Rate::Kbit64), [0x10_0380]);
}
