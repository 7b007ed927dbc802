//! A link against a script, in virtual time.

mod alignment;
mod codec;
mod outage;
mod pair;
mod traffic;

use std::time::Duration;

use ss7lab_types::Time;

use self::Line::*;
use crate::*;

/// The number before the first.
const NONE: u32 = 0xff_ffff;

/// A message as the figures of the RFC write it: what, FSN, BSN.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Line {
    /// The first number is in the SIF, and tells messages apart.
    Data(u8, u32, u32),
    Empty(u32, u32),
    /// Link status on stream 0.
    Ls0(Status, u32, u32),
    /// Link status on stream 1.
    Ls1(Status, u32, u32),
}

/// A link status of alignment.
fn ls(status: Status) -> Line {
    Ls0(status, NONE, NONE)
}

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// Plays the far end and level 3.
struct Bench {
    link: Link,
    now: Time,
}

impl Bench {
    fn new(config: Config) -> Self {
        let mut bench = Self { link: Link::new(config), now: Time::ZERO };
        bench.expect(&[ls(Status::OutOfService)]);
        bench
    }

    /// Ends with the link in `state`, and nothing left to poll.
    fn reaching(state: State, config: Config) -> Self {
        let mut bench = Self::new(config);
        let steps: [fn(&mut Self); 5] = [
            |bench| bench.order(Order::Start),
            |bench| bench.send(&[ls(Status::Alignment)]),
            |bench| bench.send(&[ls(Status::ProvingNormal)]),
            |bench| bench.wait(ms(8200)),
            |bench| bench.send(&[ls(Status::Ready)]),
        ];
        for step in steps {
            if bench.link.state() != state {
                step(&mut bench);
            }
        }
        assert_eq!(bench.link.state(), state);
        bench.sent();
        bench.events();
        bench
    }

    fn in_service() -> Self {
        Self::reaching(State::InService, Config::default())
    }

    fn order(&mut self, order: Order) {
        self.link.order(self.now, order);
    }

    fn offer(&mut self, marks: impl IntoIterator<Item = u8>) {
        marks.into_iter().for_each(|mark| self.link.send(&[0x83, mark, 0]).unwrap());
    }

    fn send(&mut self, lines: &[Line]) {
        for &line in lines {
            let status = |status| Body::Status { status, filler: &[] };
            let (stream, fsn, bsn, body) = match line {
                Data(mark, fsn, bsn) => {
                    (1, fsn, bsn, Body::Data { priority: 0, sio: 0x83, sif: &[mark, 0] })
                }
                Empty(fsn, bsn) => (1, fsn, bsn, Body::Acknowledgement),
                Ls0(which, fsn, bsn) => (0, fsn, bsn, status(which)),
                Ls1(which, fsn, bsn) => (1, fsn, bsn, status(which)),
            };
            let mut octets = Vec::new();
            Pdu { bsn: Sequence::new(bsn), fsn: Sequence::new(fsn), body }.write(&mut octets);
            self.link.handle_message(self.now, stream, &octets);
        }
    }

    fn sent(&mut self) -> Vec<Line> {
        let next = || {
            let (stream, octets) = self.link.next_message(self.now)?;
            let Pdu { bsn, fsn, body } = Pdu::parse(octets).unwrap();
            let (fsn, bsn) = (fsn.number(), bsn.number());
            Some(match (stream, body) {
                (1, Body::Data { sif, .. }) => Data(sif[0], fsn, bsn),
                (1, Body::Acknowledgement) => Empty(fsn, bsn),
                (0, Body::Status { status, .. }) => Ls0(status, fsn, bsn),
                (1, Body::Status { status, .. }) => Ls1(status, fsn, bsn),
                other => panic!("{other:?}"),
            })
        };
        std::iter::from_fn(next).collect()
    }

    /// These, and nothing else.
    #[track_caller]
    fn expect(&mut self, lines: &[Line]) {
        assert_eq!(self.sent(), lines);
    }

    fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.link.poll_event()).collect()
    }

    fn received(&mut self) -> Vec<u8> {
        std::iter::from_fn(|| Some(self.link.poll_received()?[1])).collect()
    }

    fn wait(&mut self, duration: Duration) {
        self.now += duration;
        self.link.handle_deadline(self.now);
    }

    /// The link fails just then, and tells the far end.
    #[track_caller]
    fn fails_after(&mut self, duration: Duration, reason: Reason) {
        self.wait(duration - ms(1));
        assert_ne!(self.link.state(), State::OutOfService);
        self.wait(ms(1));
        self.has_failed(reason);
    }

    #[track_caller]
    fn has_failed(&mut self, reason: Reason) {
        assert_eq!(self.events(), [Event::OutOfService(reason)]);
        assert!(matches!(self.sent()[..], [Ls0(Status::OutOfService, ..)]));
        assert_eq!(self.link.deadline(), None);
    }
}
