//! What it costs level 3 to relay a message, with a small routing table and with a large one.

use std::process::Command;

use ss7lab_mtp3::{
    Config, Event, Indication, Level2Order, Level3, LinkConfig, LinkState, LinksetConfig,
    LinksetKind, Notice, Options, RouteConfig, Sink,
};
use ss7lab_types::{Batch, Header, Message, PointCode, ServiceIndicator, Time, Variant};

use crate::report::Measurement;
use crate::servers::Servers;
use crate::{Load, Result};

pub(crate) const ROUTES: [usize; 2] = [10, 10_000];
pub(crate) const OCTETS: usize = 32;
const LINKSETS: usize = 4;
/// Points below this are the STP and its neighbours.
const FIRST_DESTINATION: usize = 10;
/// Enough for every destination to have traffic, in an order that no prefetcher learns.
const MESSAGES: usize = 1 << 16;
/// For each second of a measurement.
const PASSES: u64 = 400;

pub(crate) fn measure(servers: &mut Servers, routes: usize, load: Load) -> Result<Measurement> {
    let passes = (PASSES * load.duration.as_secs()).max(1);
    let mut this = Command::new(std::env::current_exe()?);
    servers.start(this.args(["--routing", &routes.to_string(), &passes.to_string()]))?;
    let measurement = Measurement::to_the_end(servers, passes * MESSAGES as u64)?;
    servers.log().starts_with("routed").then_some(measurement).ok_or("it did not finish".into())
}

#[derive(Default)]
struct Links([Batch; LINKSETS]);

impl Sink for Links {
    fn batch(&mut self, link: usize) -> &mut Batch {
        &mut self.0[link]
    }

    fn deliver(&mut self, _: Message<'_>) -> bool {
        false
    }

    fn notify(&mut self, _: usize, _: Notice) {}
    fn order(&mut self, _: usize, _: Level2Order) {}
    fn indicate(&mut self, _: Indication<'_>) {}
    fn report(&mut self, _: Event) {}
}

pub(crate) fn run(routes: usize, passes: usize) -> Result<()> {
    let (mut level3, mut links) = (Level3::new(stp(routes)), Links::default());
    (0..LINKSETS)
        .for_each(|link| level3.set_link_state(Time::ZERO, link, LinkState::Up, &mut links));
    let (traffic, mut relayed) = (traffic(routes), 0);
    for _ in 0..passes {
        for (number, unit) in (1..).zip(traffic.units()) {
            level3.receive(Time::ZERO, 0, unit, &mut links);
            // As the service does after each batch that it reads.
            if number % 256 == 0 {
                relayed += links.0.iter_mut().map(|batch| batch.take().len()).sum::<usize>();
            }
        }
    }
    if relayed != passes * traffic.size() {
        return Err("messages were not relayed".into());
    }
    println!("routed");
    Ok(())
}

fn pc(number: usize) -> PointCode {
    PointCode::from_low_bits(number as u64, Variant::Itu.point_code_bits())
}

fn stp(routes: usize) -> Config {
    let linkset = |number| LinksetConfig {
        name: format!("{number}"),
        adjacent: pc(2 + number),
        kind: LinksetKind::M3uaIpsp,
        links: vec![LinkConfig::default()],
    };
    let route = |number| RouteConfig {
        to: pc(FIRST_DESTINATION + number),
        via: number % LINKSETS,
        priority: 0,
    };
    Config {
        pc: pc(1),
        variant: Variant::Itu,
        network_indicator: 0,
        stp: true,
        linksets: (0..LINKSETS).map(linkset).collect(),
        routes: (0..routes).map(route).collect(),
        options: Options::new(Variant::Itu),
    }
}

fn traffic(routes: usize) -> Batch {
    let (mut batch, mut state) = (Batch::default(), 1u64);
    for _ in 0..MESSAGES {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let (dpc, sls) =
            (pc(FIRST_DESTINATION + (state >> 32) as usize % routes), (state >> 60) as u8);
        let header = Header { opc: pc(2), dpc, si: ServiceIndicator(5), sls, ..Header::default() };
        batch.push_message(Message { header, data: &[0; OCTETS] });
    }
    batch
}
