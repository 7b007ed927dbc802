mod codec;
mod management;
mod measuring;
mod routing;
mod segments;

use std::time::Duration;

use ss7lab_seeded::seeded;
use ss7lab_types::{PointCode, Time, Variant};

use crate::*;

fn hex(text: &str) -> Vec<u8> {
    let pairs = text.split_whitespace().flat_map(|word| word.as_bytes().chunks(2));
    pairs.map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap()).collect()
}

fn pc(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

fn at(point: u32, ssn: u8) -> Address {
    Address::of_subsystem(Variant::Itu, pc(point), ssn)
}

const E164: TitleKind =
    TitleKind { translation_type: Some(0), numbering_plan: Some(1), nature: Some(4) };

fn titled(digits: &str) -> Address {
    let title = GlobalTitle { kind: E164, other_encoding: None, digits: digits.parse().unwrap() };
    Address { title: Some(title), ..Address::default() }
}

fn rule(prefix: &str, to: &[u32]) -> Rule {
    let to = to.iter().copied().map(pc).collect();
    Rule { prefix: prefix.parse().unwrap(), to, ..Rule::default() }
}

fn final_rule(prefix: &str, to: &[u32]) -> Rule {
    Rule { ssn: Some(6), route_on_ssn: true, ..rule(prefix, to) }
}

/// A UDT from subsystem 8 of point 2 that asks to be returned.
fn udt(called: Address, data: &[u8]) -> Unitdata<'_> {
    let purpose = Purpose::Data { in_sequence: false, return_on_error: true };
    Unitdata::plain(purpose, called, at(2, 8), data)
}

fn encoded(variant: Variant, message: &Unitdata<'_>) -> Vec<u8> {
    let mut octets = Vec::new();
    message.encode(variant, &mut octets).unwrap();
    octets
}

fn decoded(variant: Variant, octets: &[u8]) -> Unitdata<'_> {
    match Message::decode(variant, octets).unwrap() {
        Message::Unitdata(message) => message,
        other => panic!("{other:?}"),
    }
}

#[derive(Default)]
struct Log {
    sent: Vec<(u32, Vec<u8>)>,
    delivered: Vec<(Envelope, Vec<u8>)>,
    notices: Vec<(u8, Address, ReturnCause)>,
    events: Vec<Event>,
}

impl Sink for Log {
    fn transfer(&mut self, dpc: PointCode, _: u8, data: &[u8]) {
        self.sent.push((dpc.value(), data.into()));
    }

    fn deliver(&mut self, _: u8, _: PointCode, envelope: &Envelope, data: &[u8]) {
        self.delivered.push((*envelope, data.into()));
    }

    fn notice(&mut self, ssn: u8, called: &Address, cause: ReturnCause, _: &[u8]) {
        self.notices.push((ssn, *called, cause));
    }

    fn event(&mut self, event: Event) {
        self.events.push(event);
    }
}

/// Point 1, which reaches points 2 to 4. Subsystem 6 is in service and has its replica at point 3;
/// subsystem 7 is equipped and out of service.
struct Bench {
    sccp: Sccp,
    now: Time,
}

impl Bench {
    fn new(rules: Vec<Rule>) -> Self {
        Self::with(Variant::Itu, rules, &[])
    }

    fn with(variant: Variant, rules: Vec<Rule>, concerned: &[u32]) -> Self {
        let sccp = Sccp::new(Settings {
            variant,
            pc: pc(1),
            rules,
            subsystems: vec![
                Subsystem { ssn: 6, replica: Some(pc(3)) },
                Subsystem { ssn: 7, replica: None },
            ],
            concerned: concerned.iter().copied().map(pc).collect(),
            status_test_interval: Duration::from_secs(7),
            withdrawal_timeout: Duration::from_secs(30),
            reassembly_timeout: Duration::from_secs(12),
        });
        let mut bench = Self { sccp, now: Time::ZERO };
        for point in 2..=4 {
            bench.mtp(point, MtpEvent::Resume);
        }
        bench.act(|sccp, now, log| sccp.set_in_service(now, 6, true, log));
        bench
    }

    fn act(&mut self, action: impl FnOnce(&mut Sccp, Time, &mut Log)) -> Log {
        let mut log = Log::default();
        action(&mut self.sccp, self.now, &mut log);
        log
    }

    fn mtp(&mut self, point: u32, event: MtpEvent) -> Log {
        self.act(|sccp, now, log| sccp.handle_mtp(now, pc(point), event, log))
    }

    fn receive_octets(&mut self, opc: u32, sls: u8, octets: &[u8]) -> Log {
        self.act(|sccp, now, log| sccp.receive(now, pc(opc), sls, octets, log))
    }

    fn receive(&mut self, message: &Unitdata<'_>) -> Log {
        self.receive_octets(2, 0, &encoded(Variant::Itu, message))
    }

    fn send(&mut self, called: Address, data: &[u8]) -> Log {
        let quality = Quality { return_on_error: true, ..Quality::default() };
        let envelope = Envelope { called, calling: at(1, 6), quality };
        self.act(|sccp, now, log| sccp.send(now, &envelope, data, log))
    }

    /// Runs the next timer, which must be this far away.
    fn expire(&mut self, seconds: u64) -> Log {
        self.now += Duration::from_secs(seconds);
        assert_eq!(self.sccp.deadline(), Some(self.now));
        self.act(|sccp, now, log| sccp.handle_deadline(now, log))
    }

    fn count(&self, counter: Counter) -> u64 {
        self.sccp.counts().totals[counter]
    }
}

impl Log {
    /// The DPC and the message, of which there must be just one.
    fn only(&self) -> (u32, Unitdata<'_>) {
        let [(dpc, octets)] = &self.sent[..] else { panic!("sent {:02x?}", self.sent) };
        (*dpc, decoded(Variant::Itu, octets))
    }

    fn returned(&self) -> ReturnCause {
        match self.only() {
            (2, Unitdata { purpose: Purpose::Returned(cause), .. }) => cause,
            other => panic!("{other:?}"),
        }
    }
}
