//! Tests in virtual time, and the rig that they share.

mod codec;
mod counts;
mod matrix;
mod pacing;

use std::time::Duration;

use ss7lab_seeded::seeded;
use ss7lab_types::{PointCode, Time, Variant};

use crate::*;

const OURS: PointCode = PointCode::from_low_bits(1, 14);
const PEER: PointCode = PointCode::from_low_bits(2, 14);
const OWNER: Owner = Owner { controller: 1, reference: 1 };
const PARAMETERS: Parameters = Parameters {
    rate: 10,
    length: 40,
    duration_seconds: 10,
    sls: 5,
    congestion: CongestionResponse::Terminate,
    window: 0,
};

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[derive(Default)]
struct Output {
    sent: Vec<(PointCode, u8, Vec<u8>)>,
    /// Every indication but progress, in short.
    told: Vec<String>,
    progress: Vec<Report>,
    results: Vec<Report>,
}

impl Sink for Output {
    fn send(&mut self, dpc: PointCode, sls: u8, data: &[u8]) {
        self.sent.push((dpc, sls, data.to_vec()));
    }

    fn tell(&mut self, _: PointCode, _: Option<Owner>, indication: Indication<'_>) {
        self.told.push(match indication {
            Indication::Progress(report) => return self.progress.push(report),
            Indication::Termination { acknowledged, reasons, report } => {
                self.results.push(report);
                let signal = if acknowledged { "ack" } else { "end" };
                format!("{signal}{:?}", reasons.iter().collect::<Vec<_>>())
            }
            Indication::Request { .. } => "Request".into(),
            Indication::SequenceError(fault) => format!("{} for {}", fault.serial, fault.expected),
            Indication::TrafficError(fault) => format!("{} damaged", fault.serial),
            Indication::Mtp(event) => format!("{event:?}"),
            other => format!("{other:?}"),
        });
    }
}

/// A tester whose peer, control function and clock are the test's to play.
struct Rig {
    tester: Tester,
    now: Time,
    out: Output,
    may_generate: bool,
}

impl Rig {
    fn new() -> Self {
        let (t1, t3, t4_margin) = (millis(4000), millis(6000), millis(5000));
        let tester = Tester::new(Settings { pc: OURS, variant: Variant::Itu, t1, t3, t4_margin });
        Self { tester, now: Time::ZERO, out: Output::default(), may_generate: true }
    }

    /// With the test accepted, and nothing yet sent.
    fn generating(parameters: Parameters) -> Self {
        let mut rig = Self::new();
        rig.request(PEER, parameters);
        rig.pdu(Pdu::Acceptance { congestion: parameters.congestion });
        rig.out = Output::default();
        rig
    }

    fn request(&mut self, peer: PointCode, parameters: Parameters) {
        self.tester.request(self.now, peer, OWNER, parameters, &mut self.out);
    }

    fn accept(&mut self, congestion: CongestionResponse) {
        self.tester.accept(self.now, PEER, OWNER, congestion, &mut self.out);
    }

    fn terminate(&mut self) {
        self.tester.terminate(self.now, PEER, &mut self.out);
    }

    fn mtp(&mut self, event: MtpEvent) {
        self.tester.handle_mtp(self.now, PEER, event, &mut self.out);
    }

    fn pdu(&mut self, pdu: Pdu<'_>) {
        self.pdu_from(PEER, pdu);
    }

    fn pdu_from(&mut self, peer: PointCode, pdu: Pdu<'_>) {
        let mut message = Vec::new();
        pdu.encode(peer, &mut message);
        self.tester.receive(self.now, peer, 5, &message, &mut self.out);
    }

    fn receive(&mut self, message: &[u8]) {
        self.tester.receive(self.now, PEER, 5, message, &mut self.out);
    }

    /// Runs every deadline on the way, each at its own time.
    fn advance(&mut self, duration: Duration) {
        let end = self.now + duration;
        while let Some(due) = self.tester.deadline(self.may_generate).filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.tester.handle_deadline(self.now, self.may_generate, &mut self.out);
        }
        self.now = end;
    }

    /// Takes the test traffic that has been sent.
    fn traffic(&mut self) -> Vec<Vec<u8>> {
        let traffic = self.out.sent.extract_if(.., |(_, _, message)| message[0] == 0x01);
        traffic.map(|(_, _, message)| message).collect()
    }

    /// Acknowledges the termination and waits for the result.
    fn finish(&mut self) -> Report {
        self.pdu(Pdu::TerminationAck);
        self.advance(millis(1000));
        assert_eq!((self.out.results.len(), self.tester.tests().count()), (1, 0));
        self.out.results[0]
    }
}
