//! Points with their real TCAP and SCCP, joined in virtual time.

mod annex_a;
mod circuits;
mod procedures;
mod random_routes;
mod random_titles;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use ss7lab_sccp::{MtpEvent, Rule};
use ss7lab_types::{PointCode, Time, Variant};

use crate::{Event, Fault, Order, Outcome, Settings, Stack, Subject};

const D: Duration = Duration::from_secs(8);

fn pc(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

fn values(points: &[PointCode]) -> Vec<u32> {
    points.iter().map(|pc| pc.value()).collect()
}

fn settings(value: u32, stp: bool) -> Settings {
    let (variant, pc) = (Variant::Itu, pc(value));
    Settings { variant, pc, stp, hop_time: D, max_tests: 4096, mate: None, subsystems: Vec::new() }
}

fn order(subject: Subject, threshold: u8) -> Order {
    Order { subject, trace: true, threshold, near_end: None }
}

fn faults(outcome: &Outcome) -> BTreeSet<(Fault, u32)> {
    outcome.findings.iter().map(|finding| (finding.fault, finding.at.value())).collect()
}

fn routes(outcome: &Outcome) -> BTreeSet<Vec<u32>> {
    outcome.routes.iter().map(|route| values(route)).collect()
}

/// The seeds of a random test. SS7LAB_NETWORKS asks for another number.
fn seeds() -> impl Iterator<Item = (u64, SmallRng)> {
    let count = std::env::var("SS7LAB_NETWORKS").map_or(2000, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, SmallRng::seed_from_u64(seed)))
}

/// MTP as a cloud that delivers each message after a delay of its own, so that they overtake.
struct Network {
    points: BTreeMap<u32, Stack>,
    /// They take messages and do nothing.
    silent: BTreeSet<u32>,
    now: Time,
    /// By time of arrival and number: OPC, DPC and data.
    in_flight: BTreeMap<(Time, usize), (u32, u32, Vec<u8>)>,
    sent: Vec<(u32, u32)>,
    rng: SmallRng,
}

impl Network {
    fn new(seed: u64) -> Self {
        let (points, silent, in_flight, sent) = Default::default();
        let rng = SmallRng::seed_from_u64(seed);
        Self { points, silent, now: Time::ZERO, in_flight, sent, rng }
    }

    fn add(&mut self, settings: Settings, rules: Vec<Rule>) {
        self.points.insert(settings.pc.value(), Stack::new(settings, rules));
    }

    fn at(&mut self, point: u32) -> &mut Stack {
        self.points.get_mut(&point).unwrap()
    }

    fn route(&mut self, point: u32, to: u32, via: &[u32]) {
        self.at(point).routes.insert(pc(to), via.iter().copied().map(pc).collect());
        self.at(point).handle_mtp(Time::ZERO, pc(to), MtpEvent::Resume);
    }

    fn cut(&mut self, point: u32, to: u32) {
        self.at(point).handle_mtp(Time::ZERO, pc(to), MtpEvent::Pause);
    }

    fn collect(&mut self, opc: u32) {
        for (dpc, _, data) in std::mem::take(&mut self.at(opc).outputs.transfers) {
            let arrival = self.now + Duration::from_millis(self.rng.random_range(1..100));
            self.sent.push((opc, dpc.value()));
            self.in_flight.insert((arrival, self.sent.len()), (opc, dpc.value(), data));
        }
    }

    /// Until nothing is left to do, and then nothing must be left open.
    fn settle(&mut self) {
        loop {
            let timers = self.points.iter().filter_map(|(&n, point)| Some((point.deadline()?, n)));
            let (timer, arrival) = (timers.min(), self.in_flight.keys().next().map(|key| key.0));
            let is_first = |(time, _): &(Time, u32)| arrival.is_none_or(|arrival| *time < arrival);
            if let Some((now, point)) = timer.filter(is_first) {
                self.now = now;
                self.at(point).handle_deadline(now);
                self.collect(point);
            } else if let Some(((now, _), (opc, dpc, data))) = self.in_flight.pop_first() {
                self.now = now;
                if !self.silent.contains(&dpc) {
                    self.at(dpc).receive(now, pc(opc), 0, &data);
                    self.collect(dpc);
                }
            } else {
                return assert!(self.points.values().all(Stack::is_idle));
            }
        }
    }

    fn test(&mut self, from: u32, order: Order) -> Outcome {
        let now = self.now;
        self.at(from).start(now, order).unwrap();
        self.collect(from);
        self.settle();
        let mut outcomes = outcomes(self.at(from));
        assert_eq!(outcomes.len(), 1);
        outcomes.remove(0)
    }
}

fn outcomes(point: &mut Stack) -> Vec<Outcome> {
    let finished = |event| if let Event::Finished(outcome) = event { Some(outcome) } else { None };
    point.outputs.events.drain(..).filter_map(finished).collect()
}
