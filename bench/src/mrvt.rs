//! The MRVT of every relation of a network in the simulator, through level 2, level 3, SCCP and TCAP.

use std::process::Command;
use std::time::Duration;

use ss7lab_mtp2::TimerSet;
use ss7lab_mtp3::{Config, Indication};
use ss7lab_omap_protocol::{Event, Order, Settings, Stack, Standing, Subject};
use ss7lab_sccp::{MtpEvent, SERVICE_INDICATOR};
use ss7lab_sim::{LineConfig, Network, Output, Plan, Record};
use ss7lab_types::{Header, Message, PointCode, Variant};

use crate::Result;
use crate::report::Measurement;
use crate::servers::Servers;

/// A mated pair of STPs, and its end points.
const REGION: usize = 20;
/// For the links to align and the STPs to restart.
const START: Duration = Duration::from_secs(150);
const HOP_TIME: Duration = Duration::from_secs(8);

pub(crate) fn measure(servers: &mut Servers, points: usize) -> Result<Measurement> {
    servers.start(Command::new(std::env::current_exe()?).arg("--mrvt").arg(points.to_string()))?;
    let measurement = Measurement::to_the_end(servers, (points * (points - 1)) as u64)?;
    servers.log().starts_with("verified").then_some(measurement).ok_or("it did not finish".into())
}

/// Each end point has both STPs of its region, every STP has every other, and mates fall back on
/// each other. So two end points of different regions have 16 routes between them.
fn plan(points: usize) -> Plan {
    let is_stp = |point: usize| point % REGION < 2;
    let pair = |point: usize| [0, 1].map(|mate| point - point % REGION + mate);
    let is_adjacent =
        |a, b| (is_stp(a) && is_stp(b)) || pair(a).contains(&b) || pair(b).contains(&a);
    let mut plan = Plan::default();
    for point in 0..points {
        plan.add_point(Variant::Itu, is_stp(point));
        for other in (0..point).filter(|&other| is_adjacent(point, other)) {
            plan.add_linkset([other, point], &[LineConfig::mtp2(TimerSet::Itu)]);
        }
    }
    for (from, to) in (0..points * points).map(|both| (both / points, both % points)) {
        let first = if is_stp(from) { pair(to) } else { pair(from) };
        for via in first.into_iter().filter(|_| !is_adjacent(from, to) && from != to) {
            plan.add_route(from, to, via, 0);
        }
        if is_stp(from) && !pair(from).contains(&to) {
            plan.add_route(from, to, from ^ 1, 1);
        }
    }
    plan
}

fn omap(config: &Config) -> Stack {
    let settings = Settings {
        variant: config.variant,
        pc: config.pc,
        stp: config.stp,
        hop_time: HOP_TIME,
        max_tests: 4096,
        mate: None,
        subsystems: Vec::new(),
    };
    let mut stack = Stack::new(settings, Vec::new());
    for route in &config.routes {
        stack.routes.entry(route.to).or_default().push(config.linksets[route.via].adjacent);
    }
    stack
}

struct Lab {
    network: Network,
    stacks: Vec<Stack>,
    /// By point: the destinations that it has yet to test, one at a time.
    untested: Vec<Vec<PointCode>>,
    passed: usize,
}

impl Lab {
    fn observe(&mut self, Record { at, point, output }: Record) -> Result<()> {
        let stack = &mut self.stacks[point];
        match output {
            Output::Delivered(header, data) => stack.receive(at, header.opc, header.sls, &data),
            Output::Told(Indication::Resume { pc }) => stack.handle_mtp(at, pc, MtpEvent::Resume),
            Output::Told(Indication::Pause { pc, .. }) => stack.handle_mtp(at, pc, MtpEvent::Pause),
            _ => return Ok(()),
        }
        self.serve(point)
    }

    fn test_next(&mut self, point: usize) -> Result<()> {
        let Some(subject) = self.untested[point].pop().map(Subject::Destination) else {
            return Ok(());
        };
        let order = Order { subject, trace: false, threshold: 8, near_end: None };
        Ok(self.stacks[point].start(self.network.now(), order)?)
    }

    fn serve(&mut self, point: usize) -> Result<()> {
        while let Some(event) = self.stacks[point].outputs.events.pop() {
            match event {
                Event::Finished(outcome) if outcome.standing == Standing::Success => {
                    self.passed += 1
                }
                event => return Err(format!("at point {}: {event:?}", point + 1).into()),
            }
            self.test_next(point)?;
        }
        for (dpc, sls, data) in self.stacks[point].outputs.transfers.drain(..) {
            let header = Header { dpc, sls, si: SERVICE_INDICATOR, ..Header::default() };
            self.network.act(point, |mtp, now| mtp.transfer(now, Message { header, data: &data }));
        }
        Ok(())
    }

    fn run_for(&mut self, duration: Duration) -> Result<()> {
        let limit = self.network.now() + duration;
        while let Some(record) = self.network.next_record(limit) {
            self.observe(record)?;
        }
        Ok(())
    }
}

pub(crate) fn run(points: usize) -> Result<()> {
    let plan = plan(points);
    let others =
        |own: &Config| plan.points.iter().map(|it| it.pc).filter(|&pc| pc != own.pc).collect();
    let (stacks, untested) =
        plan.points.iter().map(|config| (omap(config), others(config))).unzip();
    let mut lab = Lab { stacks, untested, passed: 0, network: Network::new(plan, 0) };
    for point in 0..points {
        lab.network.act(point, |mtp, _| mtp.set_bound(SERVICE_INDICATOR, true));
    }
    lab.run_for(START)?;
    for point in 0..points {
        // So that they do not all test the same destination at once.
        lab.untested[point].rotate_left(point % (points - 1));
        lab.test_next(point).and_then(|()| lab.serve(point))?;
    }
    while lab.passed < points * (points - 1) {
        lab.run_for(HOP_TIME / 8)?;
        if lab.stacks.iter().filter_map(Stack::deadline).any(|due| due <= lab.network.now()) {
            return Err("a test had no answer in time".into());
        }
    }
    println!("verified {} relations", lab.passed);
    Ok(())
}
