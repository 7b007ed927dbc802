//! The way between a driver and its association, where messages are captured and delayed.

use std::io;
use std::pin::pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use ss7lab_m3ua::Framer;
use ss7lab_runtime::{Alarm, now};
use ss7lab_transport::{Arrival, Association, Outgoing};
use ss7lab_types::Time;

use crate::tap::Tap;
use crate::transit::Transit;

/// Describes the first message of some octets, given the number of streams.
pub(crate) type First = fn(&[u8], u16) -> Outgoing;

/// The most that one call passes on of what was delayed.
const TURN_SIZE: usize = 256 << 10;

pub(super) struct Passage {
    pub(super) association: Association,
    /// Each is labelled with its arrival, less the octets.
    inward: Transit<Arrival<'static>>,
    outward: Transit<First>,
    /// What ended the association, behind the arrivals that are still delayed.
    end: Option<io::Error>,
    /// Received, and sent. M2PA has the header of M3UA.
    framers: [Framer; 2],
    alarms: [Alarm; 2],
}

impl Passage {
    pub(super) fn new(association: Association) -> Self {
        Self {
            association,
            inward: Transit::default(),
            outward: Transit::default(),
            end: None,
            framers: Default::default(),
            alarms: Default::default(),
        }
    }

    pub(super) fn poll_receive(
        &mut self,
        cx: &mut Context<'_>,
        (tap, delay): (&Tap, Duration),
        mut each: impl FnMut(Arrival<'_>),
    ) -> Poll<io::Result<()>> {
        let ends = Some((self.association.local(), self.association.peer()));
        let mut pass = |arrival: Arrival<'_>| {
            match arrival {
                // Even with no capture, for one may start in the middle of a message.
                Arrival::Octets(octets) => {
                    _ = self.framers[0].feed(octets, |message| tap.offer(false, ends, message));
                }
                Arrival::Message { octets, .. } => tap.offer(false, ends, octets),
                Arrival::Restart => {}
            }
            each(arrival);
        };
        if delay.is_zero() && self.inward.is_empty() && self.end.is_none() {
            return self.association.poll_receive(cx, pass);
        }

        let (now, mut passed) = (now(), 0);
        while passed < TURN_SIZE
            && let Some((label, octets)) = self.inward.due(now)
        {
            let length = octets.len();
            pass(with_octets(label, octets).0);
            self.inward.advance(length);
            passed += length + 1;
        }
        if passed > 0 {
            return Poll::Ready(Ok(()));
        }
        if self.end.is_none() && !self.inward.is_full() {
            let hold = |arrival: Arrival<'_>| {
                let (label, octets) = with_octets(arrival, &[]);
                self.inward.push(now + delay, label, octets);
            };
            if let Poll::Ready(outcome) = self.association.poll_receive(cx, hold) {
                self.end = outcome.err();
                return Poll::Ready(Ok(()));
            }
        }
        if let Some(end) = self.end.take_if(|_| self.inward.is_empty()) {
            return Poll::Ready(Err(end));
        }
        poll_until(cx, &mut self.alarms[0], self.inward.deadline()).map(Ok)
    }

    pub(super) fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        (tap, delay): (&Tap, Duration),
        octets: &[u8],
        first: First,
    ) -> Poll<usize> {
        let count = if delay.is_zero() && self.outward.is_empty() {
            ready!(self.association.poll_send(cx, octets, first))
        } else if self.outward.is_full() {
            return Poll::Pending;
        } else {
            self.outward.push(now() + delay, first, octets);
            octets.len()
        };
        if tap.is_on() || count < octets.len() {
            let ends = Some((self.association.local(), self.association.peer()));
            _ = self.framers[1].feed(&octets[..count], |message| tap.offer(true, ends, message));
        } else {
            // The output ends with a whole message.
            self.framers[1] = Framer::default();
        }
        Poll::Ready(count)
    }

    /// Writes what was delayed and is due.
    pub(super) fn release(&mut self, cx: &mut Context<'_>) {
        while !self.outward.is_empty() {
            if poll_until(cx, &mut self.alarms[1], self.outward.deadline()).is_pending() {
                return;
            }
            let Some((first, octets)) = self.outward.due(now()) else { return };
            let Poll::Ready(count) = self.association.poll_send(cx, octets, first) else {
                return;
            };
            self.outward.advance(count);
        }
    }

    /// False, with nothing done, while something is still delayed.
    pub(super) fn shut_down(&mut self) -> bool {
        self.outward.is_empty().then(|| self.association.shut_down()).is_some()
    }
}

fn poll_until(cx: &mut Context<'_>, alarm: &mut Alarm, deadline: Option<Time>) -> Poll<()> {
    pin!(alarm.until(deadline)).poll(cx)
}

/// Gives an arrival other octets, and returns those that it had.
fn with_octets<'a, 'b>(arrival: Arrival<'a>, new: &'b [u8]) -> (Arrival<'b>, &'a [u8]) {
    match arrival {
        Arrival::Octets(old) => (Arrival::Octets(new), old),
        Arrival::Message { stream, ppid, octets } => {
            (Arrival::Message { stream, ppid, octets: new }, octets)
        }
        Arrival::Restart => (Arrival::Restart, &[]),
    }
}
