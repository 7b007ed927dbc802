//! Two STPs with two MTP links between them. Each also has an M3UA link to a point of its own: 3
//! beyond point 1, and 4 beyond point 2. On the wire, each message is behind its link.

use ss7lab_mtp3::{
    Config, Discard, Event, Indication, Level2Order, Level3, LinkConfig, LinkState, LinksetConfig,
    LinksetKind, Notice, Options, Order, Retrieved, RouteConfig, Sink,
};
use ss7lab_types::{Batch, Header, Message, PointCodeRange, Time, Variant};

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose, points};
use crate::examples::user_parts::{management, msu};
use crate::examples::{NATIONAL, behind, header, pc};

const USER: u8 = 5;
const M3UA: usize = 2;

#[derive(Default)]
struct Output {
    batches: [Batch; 3],
    orders: Vec<(usize, Level2Order)>,
    delivered: usize,
}

impl Sink for Output {
    fn batch(&mut self, link: usize) -> &mut Batch {
        &mut self.batches[link]
    }

    fn notify(&mut self, link: usize, _: Notice) {
        assert_eq!(link, M3UA);
    }

    fn order(&mut self, link: usize, order: Level2Order) {
        assert_ne!(link, M3UA);
        self.orders.push((link, order));
    }

    fn deliver(&mut self, _: Message<'_>) -> bool {
        self.delivered += 1;
        true
    }

    fn indicate(&mut self, _: Indication<'_>) {}

    fn report(&mut self, _: Event) {}
}

struct Point {
    level3: Level3,
    out: Output,
    /// When each MTP link that has been started comes into service.
    aligned: [Option<Time>; 2],
}

impl Point {
    fn new(side: u8, setting: u8) -> Self {
        let (own, far) = points(side);
        let variant = Variant::ALL.get(usize::from(setting / 4 % 16)).copied().unwrap_or_default();
        let linkset = |adjacent, kind, count| {
            let links = (0..count).map(|slc| LinkConfig { slc, extended: setting & 1 == 1 });
            LinksetConfig { name: format!("to{adjacent}"), adjacent, kind, links: links.collect() }
        };
        let kind = choose(&[LinksetKind::M3uaSg, LinksetKind::M3uaAsp], side + setting / 2);
        let routes =
            [(far, 0, 0), (pc(3 + side), 1, 0), (pc(4 - side), 0, 0), (pc(4 - side), 1, 1)];
        let mut level3 = Level3::new(Config {
            pc: own,
            variant,
            network_indicator: NATIONAL,
            stp: true,
            linksets: vec![linkset(far, LinksetKind::Mtp, 2), linkset(pc(3 + side), kind, 1)],
            routes: routes.map(|(to, via, priority)| RouteConfig { to, via, priority }).into(),
            options: Options { buffer: 200, ..Options::new(variant) },
        });
        level3.set_bound(header(USER).si, true);
        Self { level3, out: Output::default(), aligned: [None; 2] }
    }

    fn set(&mut self, now: Time, link: usize, state: LinkState) {
        self.level3.set_link_state(now, link, state, &mut self.out);
    }

    fn fail(&mut self, now: Time, link: usize, bsnt: Option<u32>, by_order: bool) {
        self.aligned.get_mut(link).map(Option::take);
        self.set(now, link, LinkState::Down { reason: String::new(), bsnt, by_order });
    }

    fn transfer(&mut self, now: Time, dpc: u8, sls: u8) {
        let header = Header { dpc: pc(dpc), sls, ..header(USER) };
        self.level3.transfer(now, Message { header, data: b"data" }, &mut self.out);
    }

    fn obey(&mut self, now: Time, link: usize, order: Level2Order) {
        match order {
            Level2Order::Start => {
                self.set(now, link, LinkState::Aligning(String::new()));
                self.aligned[link] = Some(now + SECOND / 2);
            }
            Level2Order::Stop => self.fail(now, link, Some(0), true),
            Level2Order::Retrieve { .. } => {
                let mut batch = Batch::default();
                batch.push(&msu(self.level3.config().variant, USER, b"old"));
                let part = Retrieved { units: &batch.take(), last: true, ..Retrieved::default() };
                self.level3.retrieved(now, link, part, &mut self.out);
            }
            _ => {}
        }
    }
}

impl End for Point {
    fn act(&mut self, now: Time, Step { action, argument, octets }: Step<'_>) {
        use {LinkState::*, Order::*};
        let (link, choice) = (usize::from(argument % 3), argument / 3);
        let ranges = || vec![PointCodeRange { pc: pc(choice % 6), mask: choice / 32 }];
        match action {
            0 => self.fail(now, link, (choice < 64).then_some(choice.into()), false),
            1 | 2 => self.set(now, link, Up),
            3 => self.set(now, link % M3UA, if choice < 42 { LocalOutage } else { RemoteOutage }),
            4..8 => {
                let orders = [Activate, Activate, Deactivate, Inhibit, Inhibit, Uninhibit, Test];
                let _ = self.level3.order(now, link, choose(&orders, choice), &mut self.out);
            }
            8 => self.level3.set_link_congestion(link, choice % 5, &mut self.out),
            9 | 10 => {
                let notice = match octets.len() % 5 {
                    0 => Notice::Unavailable(ranges()),
                    1 => Notice::Available(ranges()),
                    2 => Notice::Restricted(ranges()),
                    3 => Notice::Audit(ranges()),
                    _ => {
                        let concerned = (link > 0).then_some(pc(argument % 5));
                        Notice::Congested { affected: ranges(), level: Some(choice % 4), concerned }
                    }
                };
                self.level3.handle_notice(now, M3UA, notice, &mut self.out);
            }
            11 => {
                let unit = octets.get(1..).unwrap_or_default();
                self.level3.returned(link, Discard::LinkFull, unit, &mut self.out);
            }
            _ => (0..4).for_each(|sls| self.transfer(now, 1 + argument % 5, sls)),
        }
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        if let [link, unit @ ..] = message {
            self.level3.receive(now, usize::from(link % 3), unit, &mut self.out);
        }
    }

    fn sent(&mut self, now: Time) -> Vec<Vec<u8>> {
        while !self.out.orders.is_empty() {
            let (link, order) = self.out.orders.remove(0);
            self.obey(now, link, order);
        }
        let (config, mut sent) = (self.level3.config(), Vec::new());
        for (batch, link) in std::mem::take(&mut self.out.batches)[..M3UA].iter().zip(0..) {
            for unit in batch.units() {
                assert!(Message::from_msu(config.variant, unit).is_some());
                sent.push([&[link], unit].concat());
            }
        }
        sent
    }

    fn deadline(&self) -> Option<Time> {
        self.aligned.into_iter().flatten().chain(self.level3.deadline()).min()
    }

    fn handle_deadline(&mut self, now: Time) {
        for link in 0..M3UA {
            if self.aligned[link].take_if(|due| *due <= now).is_some() {
                self.set(now, link, LinkState::Up);
            }
        }
        self.level3.handle_deadline(now, &mut self.out);
    }
}

pub(crate) fn messages() -> Vec<Vec<u8>> {
    let of = |variant| [management(variant), vec![msu(variant, USER, b"data")]].concat();
    [Variant::Itu, Variant::Itu, Variant::Ansi, Variant::Ttc]
        .map(|it| behind(&[0], of(it)))
        .concat()
}

pub(crate) fn check(input: &[u8]) {
    let (setting, steps) = script::read(input);
    let mut pair = Pair::new(|side| Point::new(side, setting));
    carries_traffic(&mut pair);
    pair.play(steps);
    carries_traffic(&mut pair);
}

/// After the MTP links have failed at both ends, and within the time of an inhibit test.
fn carries_traffic(pair: &mut Pair<Point>) {
    pair.both(|point, now| {
        point.set(now, M3UA, LinkState::Up);
        for link in 0..M3UA {
            point.fail(now, link, None, false);
            assert!(point.level3.order(now, link, Order::Activate, &mut point.out).is_ok());
        }
    });
    let delivers = |_| {
        pair.run(40 * SECOND);
        pair.both(|point, now| {
            point.out.delivered = 0;
            point.transfer(now, 3 - point.level3.config().pc.value() as u8, 0);
        });
        pair.run(SECOND);
        pair.ends.iter().all(|point| (point.out.delivered, point.level3.held()) == (1, 0))
    };
    assert!((0..20).any(delivers), "the points do not reach each other");
}
