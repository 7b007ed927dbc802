//! The peer in these tests is octets written out from RFC 4666, and time is virtual.

mod codec;
mod ipsp;
mod maintenance;
mod matrix;
mod random;
mod registration;
mod traffic;

use std::time::Duration;

use ss7lab_types::{PointCode, Time, Units};

use crate::*;

const CONTEXT: &str = "0006 0008 0000000a";
/// From point 1 to point 2, with SI 8, NI 2, SLS 5 and one octet of data.
const PROTOCOL_DATA: &str = "0210 0011 00000001 00000002 08020005 ee000000";
const AFFECTED: &str = "0012 0008 00000002";

fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.chars().filter(|&c| c != ' ').map(|c| c.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0].unwrap() * 16 + pair[1].unwrap()) as u8).collect()
}

/// Puts the version and the length to a class, a type and parameters.
fn message(text: &str) -> Vec<u8> {
    let octets = hex(text);
    let length = (octets.len() as u32 + 6).to_be_bytes();
    [&[1, 0], &octets[..2], &length, &octets[2..]].concat()
}

/// A Protocol Data value with `length` octets of user data.
fn unit(sls: u8, length: usize) -> Vec<u8> {
    [hex("00000001 00000002 080200"), vec![sls], vec![0xee; length]].concat()
}

fn link_config() -> LinkConfig {
    LinkConfig { routing_context: Some(10), ..LinkConfig::default() }
}

struct Bench {
    set: LinkSet,
    now: Time,
}

impl Bench {
    /// Point 2, whose neighbour is 1, with no level 3 and no association yet.
    fn cold(role: Role, traffic_mode: Option<TrafficMode>, links: &[LinkConfig]) -> Self {
        let [own_pc, adjacent_pc] = [2, 1].map(|pc| PointCode::new(pc).unwrap());
        let config = Config { role, traffic_mode, own_pc, adjacent_pc, spare_context: 77 };
        Self { set: LinkSet::new(Time::ZERO, config, links.iter().copied()), now: Time::ZERO }
    }

    fn connected(role: Role, mode: Option<TrafficMode>, links: &[LinkConfig]) -> Self {
        let mut bench = Self::cold(role, mode, links);
        bench.set.set_attached(Time::ZERO, true);
        (0..links.len()).for_each(|link| bench.set.connected(Time::ZERO, link));
        bench
    }

    /// Every link has been activated in turn, and nothing waits to be taken.
    fn active(role: Role, mode: Option<TrafficMode>, links: &[LinkConfig]) -> Self {
        let mut bench = Self::connected(role, mode, links);
        let opening: &[_] = match role {
            Role::Sg => &["0301", "0401"],
            Role::Asp | Role::IpspSingle => &["0304", "0403"],
            Role::IpspDouble => &["0301", "0304", "0401", "0403"],
        };
        for link in 0..links.len() {
            opening.iter().for_each(|text| bench.hear(link, text));
            assert_eq!(bench.set.status(link), Status::Up);
        }
        (0..links.len()).for_each(|link| drop(bench.sent(link)));
        bench.events();
        bench
    }

    fn hear(&mut self, link: usize, text: &str) {
        self.set.receive_octets(self.now, link, &message(text));
    }

    fn sent(&mut self, link: usize) -> Vec<Vec<u8>> {
        let mut messages = Vec::new();
        while let output @ [_, ..] = self.set.output(link) {
            let length = u32::from_be_bytes(output[4..8].try_into().unwrap()) as usize;
            messages.push(output[..length].to_vec());
            self.set.written(link, length);
        }
        messages
    }

    #[track_caller]
    fn expect(&mut self, link: usize, texts: &[&str]) {
        assert_eq!(self.sent(link), texts.iter().map(|text| message(text)).collect::<Vec<_>>());
    }

    /// The names of what was sent, with the code of an ERR and the status of a NTFY.
    fn gist(&mut self, link: usize) -> String {
        let name = |octets: Vec<u8>| match Kind::of(&octets).unwrap() {
            Kind::Error => format!("ERR {:02x}", octets[15]),
            Kind::Notify => format!("NTFY {}.{}", octets[13], octets[15]),
            kind => kind.to_string(),
        };
        self.sent(link).into_iter().map(name).collect::<Vec<_>>().join(", ")
    }

    fn ask(&mut self, link: usize, text: &str) -> String {
        self.hear(link, text);
        self.gist(link)
    }

    fn wait(&mut self, millis: u64) {
        let end = self.now + Duration::from_millis(millis);
        while let Some(due) = self.set.deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.set.handle_deadline(self.now);
        }
        self.now = end;
    }

    fn transmit(&mut self, units: &[Vec<u8>]) {
        self.set.transmit(0, units.iter().map(Vec::as_slice));
    }

    fn events(&mut self) -> Vec<(usize, Event)> {
        std::iter::from_fn(|| self.set.poll_event()).collect()
    }

    fn returned(&mut self) -> Vec<(ReturnCause, Vec<u8>)> {
        let mut returned = Vec::new();
        for (_, event) in self.events() {
            if let Event::Returned(cause, units) = event {
                returned.extend(Units::new(&units).map(|unit| (cause, unit.to_vec())));
            }
        }
        returned
    }

    fn shown(&self, link: usize) -> String {
        match self.set.status(link) {
            Status::Up => "up".into(),
            Status::Recovering(reason) => format!("recovering: {reason}"),
            Status::Down(reason) => reason.to_string(),
        }
    }
}
