//! One seed's run: come into service, suffer faults under traffic, and recover.

use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use ss7lab_mtp3::{Management, Order};
use ss7lab_types::{Header, Message, ServiceIndicator, Time};

use crate::faults::{self, Fault, Kind};
use crate::ledger::Ledger;
use crate::{End, Filter, Network, Output, Record, Summary, Violation, topology};

const USER: ServiceIndicator = ServiceIndicator(5);
/// Faults begin within this time.
const SPAN: Duration = Duration::from_secs(25);
/// The mean time between two messages, in the whole network.
const GAP: Duration = Duration::from_millis(12);
/// Most messages are in a few streams, because only those close together can be reordered.
const STEADY_STREAMS: usize = 5;
/// Longer than any diversion or any queue.
const CALM: Duration = Duration::from_secs(15);
/// Longer than a restart, an inhibit test and a route set test, one after another.
const PATIENCE: Duration = Duration::from_secs(700);

/// From a point, to a point, with an SLS.
type Stream = (usize, usize, u8);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "seed {seed}: {violation}\n\
     replay it with: SS7LAB_SEED={seed} cargo test -p ss7lab-sim replay -- --ignored --nocapture"
)]
pub struct Failure {
    pub seed: u64,
    pub violation: Violation,
}

/// An even seed has only faults that must cost nothing, and an odd one has any.
pub fn simulate(seed: u64) -> Result<Summary, Failure> {
    Simulation::new(seed, &|| None, None).run()
}

/// The same, and `line` is given all that happens.
pub fn trace(seed: u64, line: &mut dyn FnMut(String)) -> Result<Summary, Failure> {
    Simulation::new(seed, &|| None, Some(line)).run()
}

pub(crate) struct Simulation<'a> {
    seed: u64,
    is_gentle: bool,
    rng: SmallRng,
    network: Network,
    ledger: Ledger,
    /// What each stack gets wrong.
    defect: &'a dyn Fn() -> Option<Filter>,
    tracer: Option<&'a mut dyn FnMut(String)>,
}

impl<'a> Simulation<'a> {
    pub(crate) fn new(
        seed: u64,
        defect: &'a dyn Fn() -> Option<Filter>,
        tracer: Option<&'a mut dyn FnMut(String)>,
    ) -> Self {
        let (mut rng, is_gentle) = (SmallRng::seed_from_u64(seed), seed.is_multiple_of(2));
        let plan = topology::random(&mut rng, if is_gentle { 2 } else { 1 });
        let ledger = Ledger::new(plan.points.clone());
        Self { seed, is_gentle, rng, network: Network::new(plan, seed), ledger, defect, tracer }
    }

    pub(crate) fn run(mut self) -> Result<Summary, Failure> {
        self.play().map_err(|violation| Failure { seed: self.seed, violation })
    }

    fn play(&mut self) -> Result<Summary, Violation> {
        let points = self.network.plan().points.len();
        (0..points).for_each(|point| self.prepare(point));
        self.recover()?;
        self.suffer();
        self.recover()?;
        for (from, to) in (0..points * points).map(|pair| (pair / points, pair % points)) {
            (0..16).for_each(|sls| self.send(from, to, sls, true));
            self.run_until(self.network.now() + GAP * 16);
        }
        self.run_until(self.network.now() + CALM);
        self.ledger.judge((0..points).map(|point| self.network.stack(point)))
    }

    fn prepare(&mut self, point: usize) {
        let (latency, defect) = (self.rng.random_range(0..=3), (self.defect)());
        self.network.act(point, |stack, _| {
            stack.set_bound(USER, true);
            stack.set_latency(Duration::from_millis(latency));
            defect.into_iter().for_each(|defect| stack.set_filter(defect));
        });
        let routes = self.network.plan().points[point].routes.clone();
        self.say(point, || format!("starts with {routes:?}"));
    }

    fn suffer(&mut self) {
        let choose = if self.is_gentle { faults::gentle } else { faults::harsh };
        let (faults, origin) =
            (choose(&mut self.rng, self.network.plan(), SPAN), self.network.now());
        let edges = |it: &Fault| [(it.during.start, true), (it.during.end, false)];
        let mut steps: Vec<_> =
            faults.iter().flat_map(|fault| edges(fault).map(|edge| (edge, fault))).collect();
        steps.sort_by_key(|&((at, _), _)| at);
        let streams: [_; STEADY_STREAMS] = std::array::from_fn(|_| self.random_stream());
        for ((at, begins), fault) in steps {
            self.send_until(origin + at, &streams);
            self.apply(fault, begins);
        }
        self.send_until(self.network.now() + Duration::from_secs(12), &streams);
    }

    fn apply(&mut self, fault: &Fault, begins: bool) {
        let (line, End { point, link }) =
            (fault.line, self.network.plan().lines[fault.line].0[fault.side]);
        self.say(point, || {
            format!("link {link}: {:?} {}", fault.kind, if begins { "begins" } else { "ends" })
        });
        let network = &mut self.network;
        // A refusal is as much a part of the run as an order that is carried out.
        let mut order =
            |order| drop(network.act(point, |stack, now| stack.order(now, link, order)));
        match (fault.kind, begins) {
            (Kind::Deactivation, true) => order(Order::Deactivate),
            (Kind::Deactivation, false) => order(Order::Activate),
            (Kind::Inhibiting, true) => order(Order::Inhibit),
            (Kind::Inhibiting, false) => order(Order::Uninhibit),
            (Kind::Cut(detection), true) => network.cut(line, detection),
            (Kind::Cut(_), false) => network.restore(line),
            (Kind::BitErrors(rate), _) => {
                network.set_bit_error_rate(line, if begins { rate } else { 0.0 })
            }
            (Kind::Outage, _) => {
                network.act(point, |stack, now| stack.set_outage(now, link, begins))
            }
            (Kind::Busy, _) => network.act(point, |stack, now| stack.set_busy(now, link, begins)),
            (Kind::TerminalFailure, true) => {
                network.act(point, |stack, now| stack.fail_terminal(now, link))
            }
            (Kind::Burst(count), true) => {
                let to = self.rng.random_range(0..network.plan().points.len());
                (0..count).for_each(|number| self.send(point, to, number as u8 % 2, false));
            }
            (Kind::TerminalFailure | Kind::Burst(_), false) => {}
            (Kind::Crash, true) => {
                self.run_until(self.network.now());
                let crashed = self.network.crash(point, Duration::from_millis(100));
                self.ledger.write_off(self.network.now(), point, &crashed);
                self.prepare(point);
            }
            (Kind::Crash, false) => {
                network.lines_of(point).into_iter().for_each(|it| network.restore(it))
            }
        }
    }

    /// Waits until every link is available and every destination has its best routes.
    fn recover(&mut self) -> Result<(), Violation> {
        let limit = self.network.now() + PATIENCE;
        let mut was_in_order = false;
        loop {
            // An order to uninhibit is refused while the far end cannot be reached.
            for End { point, link } in self.network.plan().lines.clone().iter().flat_map(|it| it.0)
            {
                if self.network.stack(point).level3().links()[link].is_locally_inhibited() {
                    drop(
                        self.network
                            .act(point, |stack, now| stack.order(now, link, Order::Uninhibit)),
                    );
                }
            }
            self.run_until(self.network.now() + CALM);
            match self.disorder() {
                None if was_in_order => return Ok(()),
                Some(disorder) if self.network.now() > limit => {
                    return Err(Violation::NotRecovered(disorder));
                }
                disorder => was_in_order = disorder.is_none(),
            }
        }
    }

    fn disorder(&self) -> Option<String> {
        let points = &self.network.plan().points;
        points.iter().enumerate().find_map(|(point, config)| {
            let level3 = self.network.stack(point).level3();
            let link = level3.links().iter().find(|link| !link.is_available());
            let link = link.map(|link| format!("link {}: {}", link.name, link.reason()));
            let route = || {
                points.iter().filter(|to| to.pc != config.pc).find_map(|to| {
                    let routes = level3.explain(to.pc, 0).routes;
                    let idle =
                        routes.iter().find(|it| it.priority == routes[0].priority && !it.in_use);
                    idle.map(|route| format!("route to {}: {}", to.pc, route.reason))
                })
            };
            let held = || (level3.held() > 0).then(|| "messages are still held".into());
            Some(format!("point {}, {}", config.pc, link.or_else(route).or_else(held)?))
        })
    }

    fn send_until(&mut self, limit: Time, streams: &[Stream]) {
        while self.network.now() < limit {
            let next = self.network.now() + self.rng.random_range(Duration::ZERO..GAP * 2);
            self.run_until(next.min(limit));
            let steady = streams.get(self.rng.random_range(0..streams.len() + 2)).copied();
            let (from, to, sls) = steady.unwrap_or_else(|| self.random_stream());
            self.send(from, to, sls, self.is_gentle);
        }
    }

    fn random_stream(&mut self) -> Stream {
        let points = &self.network.plan().points;
        let from = self.rng.random_range(0..points.len());
        let to = (from + self.rng.random_range(1..points.len())) % points.len();
        (from, to, self.rng.random_range(0..=points[from].variant.max_sls()))
    }

    fn send(&mut self, from: usize, to: usize, sls: u8, is_protected: bool) {
        self.run_until(self.network.now());
        let points = &self.network.plan().points;
        let (opc, dpc, ni) = (points[from].pc, points[to].pc, points[from].network_indicator);
        let header = Header { opc, dpc, si: USER, ni, priority: self.rng.random_range(0..3), sls };
        let length = self.rng.random_range(0..24);
        let data = &self.ledger.enter(self.network.now(), from, header, length, is_protected);
        if let Some(number) = self.tracer.as_ref().and_then(|_| self.ledger.identify(header, data))
        {
            self.say(from, || format!("sends message {number} to {dpc} with SLS {sls}"));
        }
        self.network.act(from, |stack, now| stack.transfer(now, Message { header, data }));
    }

    fn run_until(&mut self, limit: Time) {
        while let Some(record) = self.network.next_record(limit) {
            self.ledger.observe(&record);
            if let Some(text) = self.tracer.as_ref().and_then(|_| self.describe(&record)) {
                self.say(record.point, || text);
            }
        }
    }

    fn describe(&self, Record { point, output, .. }: &Record) -> Option<String> {
        let level3 = self.network.stack(*point).level3();
        let name = |link: usize| level3.links()[link].name.clone();
        Some(match output {
            Output::Event(event) => {
                let subject = event.link.map_or_else(|| event.pc.to_string(), name);
                format!("{} {subject} {}", event.kind.name(), event.detail)
            }
            Output::Accepted { link, message } => {
                let message @ Message { header, data } =
                    Message::from_msu(level3.config().variant, message)?;
                let what = match Management::decode(level3.config().dialect(), message) {
                    Ok(management) => format!("{management} from {} to {}", header.opc, header.dpc),
                    Err(_) => format!("message {}", self.ledger.identify(header, data)?),
                };
                format!("gets on {}: {what}", name(*link))
            }
            Output::Delivered(..) | Output::Undelivered(..) | Output::Told(_) => return None,
        })
    }

    fn say(&mut self, point: usize, text: impl FnOnce() -> String) {
        if let Some(tracer) = &mut self.tracer {
            let (time, pc) =
                (self.network.now() - Time::ZERO, self.network.plan().points[point].pc);
            tracer(format!("{:9.4} point {pc} {}", time.as_secs_f64(), text()));
        }
    }
}
