use ss7lab_mt::CongestionResponse::{Continue, Terminate};
use ss7lab_mt::MtpEvent::*;
use ss7lab_mt::{Counts, Indication, Owner, Parameters, Pdu, Settings, Sink, Tester};
use ss7lab_types::{PointCode, Time, Variant};

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose, points};

/// Two turnarounds pass a stray message to and fro until T4, as Table 2 has it. So that time goes
/// on, the wire loses traffic beyond this much in an instant.
const MOST_TRAFFIC: usize = 50;
const TRAFFIC: u8 = 1;

#[derive(Default)]
struct Output {
    sent: Vec<Vec<u8>>,
    is_asked: bool,
    /// The references that have not had their last word.
    open: Vec<u64>,
    result: Counts,
}

impl Sink for Output {
    fn send(&mut self, _: PointCode, _: u8, data: &[u8]) {
        // A turnaround sends traffic back as it came.
        assert!(data[0] == TRAFFIC || Pdu::decode(data).is_ok());
        self.sent.push(data.into());
    }

    fn tell(&mut self, _: PointCode, owner: Option<Owner>, indication: Indication<'_>) {
        match indication {
            Indication::Request { .. } => return self.is_asked = true,
            Indication::Termination { report, .. } => self.result = report.counts,
            // A termination follows the peer's refusal.
            Indication::Refusal(refusal) if refusal != ss7lab_mt::Refusal::ByPeer => {}
            _ => return,
        }
        if let Some(owner) = owner {
            let place = self.open.iter().position(|&open| open == owner.reference);
            self.open.remove(place.expect("a test has one last word"));
        }
    }
}

struct Point {
    tester: Tester,
    peer: PointCode,
    out: Output,
    accepts: bool,
    references: u64,
    /// The latest instant, and the traffic sent in it.
    traffic: (Time, usize),
}

impl Point {
    fn owner(&mut self) -> Owner {
        self.references += 1;
        self.out.open.push(self.references);
        Owner { controller: 1, reference: self.references }
    }

    fn request(&mut self, now: Time, choice: u8) {
        let parameters = Parameters {
            rate: 5,
            length: choose(&[11, 20], choice),
            duration_seconds: choose(&[2, 30], choice / 2),
            sls: 0,
            congestion: choose(&[Continue, Terminate], choice / 4),
            window: choose(&[0, 2], choice / 8),
        };
        let owner = self.owner();
        self.tester.request(now, self.peer, owner, parameters, &mut self.out);
    }

    fn accept(&mut self, now: Time) {
        let owner = self.owner();
        self.tester.accept(now, self.peer, owner, Continue, &mut self.out);
    }
}

impl End for Point {
    fn act(&mut self, now: Time, Step { action, argument, octets }: Step<'_>) {
        let Self { tester, peer, out, .. } = self;
        match action {
            0..5 => self.request(now, argument),
            5 => self.accept(now),
            6 => self.accepts = argument > 64,
            7 => tester.refuse(now, *peer, out),
            8 => tester.terminate(now, *peer, out),
            9 => tester.undelivered(*peer, octets),
            10 => tester.unread(*peer, argument.into()),
            11 => tester.write_off(*peer),
            _ => {
                let events = [Pause, Resume, Resume, Congestion, UserUnavailable];
                tester.handle_mtp(now, *peer, choose(&events, argument), out);
            }
        }
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        self.tester.receive(now, self.peer, 0, message, &mut self.out);
    }

    fn sent(&mut self, now: Time) -> Vec<Vec<u8>> {
        if std::mem::take(&mut self.out.is_asked) && self.accepts {
            self.accept(now);
        }
        if self.traffic.0 != now {
            self.traffic = (now, 0);
        }
        self.out.sent.retain(|message| {
            self.traffic.1 += usize::from(message[0] == TRAFFIC);
            message[0] != TRAFFIC || self.traffic.1 <= MOST_TRAFFIC
        });
        std::mem::take(&mut self.out.sent)
    }

    fn deadline(&self) -> Option<Time> {
        self.tester.deadline(true)
    }

    fn handle_deadline(&mut self, now: Time) {
        self.tester.handle_deadline(now, true, &mut self.out);
    }
}

pub(crate) fn check(input: &[u8]) {
    let mut pair = Pair::new(|side| {
        let ((pc, peer), variant) = (points(side), Variant::Itu);
        let settings = Settings { pc, variant, t1: 4 * SECOND, t3: 6 * SECOND, t4_margin: SECOND };
        let tester = Tester::new(settings);
        let (out, references, traffic) = Default::default();
        Point { tester, peer, out, accepts: true, references, traffic }
    });
    pair.play(script::read(input).1);
    pair.both(|Point { tester, peer, out, accepts, .. }, now| {
        tester.refuse(now, *peer, out);
        tester.terminate(now, *peer, out);
        *accepts = true;
    });
    pair.run(20 * SECOND);
    pair.both(|point, _| {
        assert_eq!((point.tester.tests().count(), &point.out.open[..]), (0, &[][..]))
    });

    pair.ends[0].request(pair.now, 0);
    pair.run(5 * SECOND);
    assert_eq!(pair.ends[0].out.result, Counts { sent: 10, received: 10, ..Counts::default() });
}
