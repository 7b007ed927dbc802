//! Link sets of two associations. On the wire, each message is behind its link.

use ss7lab_m3ua::{
    Config, Event, Kind, LinkConfig, LinkSet, Notice, PPID, Pdu, Role, TrafficMode, first_message,
};
use ss7lab_types::{Header, Message, Time, Units};

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose, points};
use crate::examples::{behind, header, links, written};

struct Set {
    set: LinkSet,
    is_stream: bool,
    received: usize,
    /// Offered, and neither sent nor returned.
    unaccounted: isize,
}

impl Set {
    fn transmit(&mut self, sls: u8) {
        let message = Message { header: Header { sls, ..header(5) }, data: b"data" };
        let unit = written(|out| message.write_protocol_data(out));
        self.set.transmit(0, [&unit[..]].into_iter());
        self.unaccounted += 1;
    }

    fn reconnect(&mut self, now: Time, link: usize) {
        self.set.disconnected(now, link);
        self.set.connected(now, link);
    }
}

impl End for Set {
    fn act(&mut self, now: Time, Step { action, argument, octets }: Step<'_>) {
        let link = usize::from(argument & 1);
        match action {
            0..3 => self.set.set_attached(now, action > 0),
            3..5 => self.set.set_reading(now, action > 3),
            5 => self.set.restarted(now, link),
            6 => self.reconnect(now, link),
            7..9 => {
                let pdu = Pdu::parse(octets.get(1..).unwrap_or_default());
                pdu.and_then(|it| Notice::read(&it))
                    .iter()
                    .for_each(|it| self.set.send_notice(link, it));
            }
            _ => self.transmit(argument),
        }
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        let [link, message @ ..] = message else { return };
        let (link, stream) = (usize::from(link & 1), Kind::of(message) == Some(Kind::Data));
        match self.is_stream {
            true => self.set.receive_octets(now, link, message),
            false => self.set.receive_message(now, link, stream.into(), PPID, message),
        }
    }

    fn sent(&mut self, now: Time) -> Vec<Vec<u8>> {
        while let Some((link, event)) = self.set.poll_event() {
            match event {
                Event::Received(units) => self.received += Units::new(&units).count(),
                Event::Returned(_, units) => {
                    self.unaccounted -= Units::new(&units).count() as isize
                }
                Event::Close(_) => self.reconnect(now, link),
                _ => {}
            }
        }
        let mut sent = Vec::new();
        for link in 0..2 {
            while let output @ [_, ..] = self.set.output(link) {
                let message = &output[..first_message(output, 16).0];
                let kind = Pdu::parse(message).expect("what we send is sound").kind;
                self.unaccounted -= isize::from(kind == Kind::Data);
                sent.push([&[link as u8], message].concat());
                self.set.written(link, message.len());
            }
        }
        sent
    }

    fn deadline(&self) -> Option<Time> {
        self.set.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.set.handle_deadline(now);
    }
}

pub(crate) fn messages() -> Vec<Vec<u8>> {
    behind(&[0], links::m3ua())
}

pub(crate) fn check(input: &[u8]) {
    let (setting, steps) = script::read(input);
    let roles = [[Role::Sg, Role::Asp], [Role::IpspSingle; 2], [Role::IpspDouble; 2]];
    let modes = [None, Some(TrafficMode::Override), Some(TrafficMode::Loadshare)];
    let mut pair = Pair::new(|side| {
        let (role, traffic_mode) =
            (choose(&choose(&roles, setting / 4), side), choose(&modes, setting / 12));
        let (own_pc, adjacent_pc) = points(side);
        let link = LinkConfig {
            routing_context: Some(10),
            peer_routing_context: Some(10),
            register: side == 1 && setting & 1 == 1,
            heartbeat: Some(3 * SECOND),
            follows: side == 0,
            ..LinkConfig::default()
        };
        let config = Config { role, traffic_mode, own_pc, adjacent_pc, spare_context: 1 };
        let set = LinkSet::new(Time::ZERO, config, [link; 2]);
        Set { set, is_stream: setting & 2 == 2, received: 0, unaccounted: 0 }
    });
    carries_traffic(&mut pair);
    pair.play(steps);
    carries_traffic(&mut pair);
}

/// Over new associations. Every message so far has then been sent or returned, once.
fn carries_traffic(pair: &mut Pair<Set>) {
    pair.both(|end, now| {
        end.set.set_attached(now, true);
        end.set.set_reading(now, true);
        (0..2).for_each(|link| _ = end.set.disconnected(now, link));
        (0..2).for_each(|link| end.set.connected(now, link));
    });
    pair.run(10 * SECOND);
    pair.both(|end, _| {
        end.received = 0;
        end.transmit(0);
    });
    pair.run(SECOND);
    pair.both(|end, _| assert_eq!((end.received, end.unaccounted), (1, 0)));
}
