//! Tests in virtual time, and the rig that they share.

mod answers;
mod changeover;
mod codec;
mod congestion;
mod gateway;
mod handling;
mod inhibiting;
mod link_test;
mod peer;
mod restart;
mod robustness;
mod route_management;
mod routing_data;

use std::collections::BTreeMap;
use std::time::Duration;

use ss7lab_types::*;

use self::peer::*;
use crate::Heading::*;
use crate::LinksetKind::{M3uaAsp, M3uaSg, Mtp};
use crate::*;

const USER: ServiceIndicator = ServiceIndicator(5);
const OWN: u32 = 1;

fn pc(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

fn ranges(pcs: &[u32]) -> Vec<PointCodeRange> {
    pcs.iter().map(|&value| pc(value).into()).collect()
}

fn message(opc: u32, dpc: u32, sls: u8) -> Message<'static> {
    let header = Header { opc: pc(opc), dpc: pc(dpc), si: USER, ni: 2, priority: 0, sls };
    Message { header, data: b"data" }
}

fn unit(message: Message<'_>) -> Vec<u8> {
    let mut unit = Vec::new();
    message.write_protocol_data(&mut unit);
    unit
}

#[derive(Default)]
struct Output {
    batches: BTreeMap<usize, Batch>,
    notices: Vec<(usize, Notice)>,
    delivered: Vec<Header>,
    told: Vec<String>,
    orders: Vec<(usize, Level2Order)>,
    events: Vec<Event>,
}

impl Sink for Output {
    fn batch(&mut self, link: usize) -> &mut Batch {
        self.batches.entry(link).or_default()
    }

    fn notify(&mut self, link: usize, notice: Notice) {
        self.notices.push((link, notice));
    }

    fn order(&mut self, link: usize, order: Level2Order) {
        self.orders.push((link, order));
    }

    fn report(&mut self, event: Event) {
        self.events.push(event);
    }

    fn deliver(&mut self, message: Message<'_>) -> bool {
        self.delivered.push(message.header);
        true
    }

    fn indicate(&mut self, indication: Indication<'_>) {
        self.told.push(match indication {
            Indication::Pause { pc, reason } => format!("pause {pc}: {reason}"),
            Indication::Resume { pc } => format!("resume {pc}"),
            Indication::Congestion { pc, level, .. } => format!("congestion {pc} level {level}"),
            Indication::UserUnavailable { pc, user, cause } => {
                format!("{cause:?} user {user} at {pc}")
            }
            Indication::Undelivered(message) => format!("undelivered to {}", message.header.dpc),
        });
    }
}

fn config(stp: bool, sets: &[(LinksetKind, u32, usize)], routes: &[(u32, usize, u8)]) -> Config {
    let direct = sets.iter().enumerate().map(|(via, &(_, adjacent, _))| (adjacent, via, 0));
    let routes = routes.iter().copied().chain(direct);
    let linksets = sets.iter().map(|&(kind, adjacent, links)| LinksetConfig {
        name: format!("to{adjacent}"),
        adjacent: pc(adjacent),
        kind,
        links: (0..links as u8).map(|slc| LinkConfig { slc, extended: false }).collect(),
    });
    Config {
        pc: pc(OWN),
        variant: Variant::Itu,
        network_indicator: 2,
        stp,
        linksets: linksets.collect(),
        routes: routes
            .map(|(to, via, priority)| RouteConfig { to: pc(to), via, priority })
            .collect(),
        options: Options::new(Variant::Itu),
    }
}

struct Rig {
    level3: Level3,
    now: Time,
    out: Output,
}

impl Rig {
    /// Link sets are (kind, adjacent, links) and routes are (to, via, priority).
    fn new(stp: bool, sets: &[(LinksetKind, u32, usize)], routes: &[(u32, usize, u8)]) -> Self {
        Self::of(config(stp, sets, routes))
    }

    fn of(config: Config) -> Self {
        let mut level3 = Level3::new(config);
        level3.set_bound(USER, true);
        Self { level3, now: Time::ZERO, out: Output::default() }
    }

    /// With every link up, every route allowed, and nothing in the output.
    fn in_service(mut self) -> Self {
        (0..self.level3.links().len()).for_each(|link| self.set(link, LinkState::Up));
        self.advance(2);
        self.take();
        self
    }

    fn take(&mut self) -> Output {
        std::mem::take(&mut self.out)
    }

    fn set(&mut self, link: usize, state: LinkState) {
        self.level3.set_link_state(self.now, link, state, &mut self.out);
    }

    fn cut(&mut self, link: usize) {
        self.set(link, LinkState::failed("cut"));
    }

    fn notice(&mut self, link: usize, notice: Notice) {
        self.level3.handle_notice(self.now, link, notice, &mut self.out);
    }

    fn receive(&mut self, link: usize, message: Message<'_>) {
        self.level3.receive(self.now, link, &unit(message), &mut self.out);
    }

    fn transfer(&mut self, dpc: u32, sls: u8) {
        self.level3.transfer(self.now, message(OWN, dpc, sls), &mut self.out);
    }

    fn advance(&mut self, seconds: u64) {
        self.now += Duration::from_secs(seconds);
        self.level3.handle_deadline(self.now, &mut self.out);
    }

    /// How many of the 16 SLS values each link takes.
    fn spread(&mut self, dpc: u32) -> Vec<(usize, usize)> {
        (0..16).for_each(|sls| self.transfer(dpc, sls));
        self.take().batches.iter().map(|(&link, batch)| (link, batch.units().count())).collect()
    }

    fn discards(&self) -> Vec<(Discard, u64)> {
        self.level3.discards().iter().map(|discarded| (discarded.cause, discarded.count)).collect()
    }
}
