//! Scripts of traffic and faults, with the value that each row of Q.791 must then have. The lines
//! take no time, so every duration follows from the script and the timers.

use std::time::Duration;

use ss7lab_measure::{Meter, Row, Totals};
use ss7lab_mtp2::{Counters, FRAMING, Gauge, Timer, TimerSet};
use ss7lab_mtp3::{Order, RouteConfig};
use ss7lab_types::{Header, Message, PointCode, ServiceIndicator, Time, Variant};

use crate::{Frame, Level2Config, LineConfig, Network, Plan, Stack};

/// Points 1, 2 and 3. Lines 0 and 1 are MTP2 from A to the STP, and line 2 is M2PA from there to B.
const A: usize = 0;
const STP: usize = 1;
const B: usize = 2;
const USER: ServiceIndicator = ServiceIndicator(5);
/// An SIO, a label of 4 octets, and 10 of data.
const OCTETS: u64 = 15;
const M2PA_BUFFER: u64 = 200;
/// B routes it to the STP, which does not know it.
const UNKNOWN: u32 = 9;

struct Script {
    network: Network,
    /// By point, when the script began: the totals, and how many indicators there were.
    before: Vec<(Totals, usize)>,
    /// Of A's first link.
    counters: Counters,
}

fn plan() -> Plan {
    let at_once = |line| LineConfig { octet: Duration::ZERO, delay: Duration::ZERO, ..line };
    let (mtp2, mut m2pa) = (LineConfig::mtp2(TimerSet::Itu), LineConfig::m2pa(TimerSet::Itu));
    if let Level2Config::M2pa(config) = &mut m2pa.level2 {
        config.buffer = M2PA_BUFFER as usize;
    }
    let mut plan = Plan::default();
    for is_stp in [false, true, false] {
        let point = plan.add_point(Variant::Itu, is_stp);
        plan.points[point].options.timers[ss7lab_mtp3::Timer::TestT2] = Duration::from_hours(1);
    }
    plan.add_linkset([A, STP], &[at_once(mtp2.clone()), at_once(mtp2)]);
    plan.add_linkset([STP, B], &[at_once(m2pa)]);
    plan.add_route(A, B, STP, 0);
    plan.add_route(B, A, STP, 0);
    plan.points[B].routes.push(RouteConfig { to: pc(UNKNOWN), via: 0, priority: 0 });
    plan
}

fn pc(value: u32) -> PointCode {
    PointCode::new(value).unwrap()
}

fn send(stack: &mut Stack, now: Time, dpc: u32, sls: u8) {
    let header = Header { dpc: pc(dpc), si: USER, sls, ..Header::default() };
    stack.transfer(now, Message { header, data: &[0; 10] });
}

fn milliseconds(timer: Timer) -> u64 {
    TimerSet::Itu.defaults()[timer].as_millis() as u64
}

impl Script {
    fn new() -> Self {
        let mut network = Network::new(plan(), 0);
        network.run_for(Duration::from_mins(2));
        let before = [A, STP, B].map(|point| {
            network.act(point, |stack, now| {
                stack.set_bound(USER, true);
                stack.count_flows(true);
                (stack.level3().totals(now), stack.level3().meter().indicators().len())
            })
        });
        Self { counters: *network.stack(A).counters(0), network, before: before.into() }
    }

    /// Does something, and then lets time pass.
    fn step(&mut self, point: usize, seconds: u64, action: impl FnOnce(&mut Stack, Time)) {
        self.network.act(point, action);
        self.network.run_for(Duration::from_secs(seconds));
    }

    fn order(&mut self, point: usize, link: usize, order: Order, seconds: u64) {
        self.step(point, seconds, |stack, now| assert!(stack.order(now, link, order).is_ok()));
    }

    /// The script then runs to a minute.
    fn cut(&mut self, line: usize, seconds: u64) {
        self.network.cut(line, [Duration::ZERO; 2]);
        self.network.run_for(Duration::from_secs(seconds));
        self.network.restore(line);
        self.network.run_for(Duration::from_secs(60 - seconds));
    }

    /// Of each row that `expected` names, every object that grew must be there.
    #[track_caller]
    fn expect(&self, point: usize, expected: &[(&str, &str, u64)]) {
        let totals = self.network.stack(point).level3().totals(self.network.now());
        let grown = totals.iter().map(|(key, total)| {
            (key.0.number(), key.1.as_str(), total - self.before[point].0.get(key).unwrap_or(&0))
        });
        let named = grown.filter(|it| it.2 > 0 && expected.iter().any(|row| row.0 == it.0));
        let expected = expected.iter().copied().filter(|it| it.2 > 0);
        assert_eq!(Vec::from_iter(named), Vec::from_iter(expected));
    }

    /// Each as its milliseconds into the script, its row and its object.
    fn events(&self, point: usize) -> Vec<(u64, &str, &str)> {
        let all = self.network.stack(point).level3().meter().indicators().iter();
        let new = all.skip(self.before[point].1);
        new.map(|it| (it.at.as_nanos() / 1_000_000 - 120_000, it.row.number(), &*it.object))
            .collect()
    }

    /// What level 2 has counted or indicated on A's first link.
    fn level2(&self) -> Vec<(&str, u64)> {
        let [before, after] = [&self.counters, self.network.stack(A).counters(0)]
            .map(|counters| Gauge::of(counters, FRAMING, false));
        let mut meter = Meter::default();
        after.record(Some(&before), Time::ZERO, "", &mut meter);
        let events = meter.indicators().iter().map(|it| (it.row, it.count));
        let counts = meter.totals(Time::ZERO).into_iter().map(|((row, _), total)| (row, total));
        events.chain(counts).filter(|it| it.1 > 0).map(|(row, n)| (row.number(), n)).collect()
    }
}

#[test]
fn traffic_is_counted_by_link_and_by_label() {
    let mut script = Script::new();
    script.step(A, 1, |stack, now| (0..32).for_each(|sls| send(stack, now, 3, sls % 16)));
    script.step(B, 1, |stack, now| (0..3).for_each(|_| send(stack, now, 1, 0)));
    let (out, back) = (32 * OCTETS, 3 * OCTETS);
    script.expect(A, &[("3.1", "to2/0", out / 2), ("3.1", "to2/1", out / 2)]);
    script.expect(A, &[("3.3", "to2/0", 16), ("3.3", "to2/1", 16)]);
    script.expect(B, &[("3.1", "to2/0", back), ("3.4", "to2/0", out), ("3.5", "to2/0", 32)]);
    script.expect(
        B,
        &[("6.1", "opc 1", out), ("6.2", "dpc 1", back), ("6.3", "sio 133", out + back)],
    );
    let at_the_stp = [
        ("6.1", "opc 1", out),
        ("6.1", "opc 3", back),
        ("6.2", "dpc 1", back),
        ("6.2", "dpc 3", out),
        ("6.3", "sio 133", out + back),
        ("6.4", "opc 1 sio 133", out),
        ("6.4", "opc 3 sio 133", back),
        ("6.5", "dpc 1 sio 133", back),
        ("6.5", "dpc 3 sio 133", out),
        ("6.6", "opc 1 dpc 3 sio 133", out),
        ("6.6", "opc 3 dpc 1 sio 133", back),
    ];
    script.expect(STP, &at_the_stp);
    assert_eq!(script.events(STP), []);
}

#[test]
fn messages_for_an_unknown_point_are_a_routing_data_error() {
    let mut script = Script::new();
    script.step(B, 1, |stack, now| (0..5).for_each(|_| send(stack, now, UNKNOWN, 0)));
    script.expect(STP, &[("5.5", "", 5)]);
}

#[test]
fn a_link_fails_and_is_restored() {
    let mut script = Script::new();
    script.cut(0, 10);
    let down = 10_000 + milliseconds(Timer::T4Normal);
    script.expect(A, &[("1.1", "to2/0", 60_000 - down), ("1.1", "to2/1", 60_000)]);
    script.expect(A, &[("1.10", "to2/0", 1), ("2.1", "to2/0", down), ("2.7", "to2/0", down)]);
    script.expect(A, &[("4.2", "", 0), ("4.10", "", 0), ("5.2", "", 0)]);
    let events = [(0, "1.2"), (0, "1.10"), (down, "1.12"), (down, "1.11")];
    assert_eq!(script.events(A), events.map(|(at, row)| (at, row, "to2/0")));
}

#[test]
fn an_inhibited_or_deactivated_link_is_unavailable_and_has_not_failed() {
    let mut script = Script::new();
    script.order(A, 1, Order::Inhibit, 7);
    script.order(A, 1, Order::Uninhibit, 3);
    script.expect(
        STP,
        &[("2.1", "to1/1", 7000), ("2.5", "", 0), ("2.6", "to1/1", 7000), ("2.13", "", 0)],
    );
    script.order(A, 1, Order::Deactivate, 4);
    script.expect(A, &[("1.1", "to2/0", 14_000), ("1.1", "to2/1", 10_000), ("1.10", "", 0)]);
    script.expect(A, &[("2.1", "to2/1", 11_000), ("2.5", "to2/1", 7000), ("2.7", "", 0)]);
    script.expect(A, &[("2.13", "to2/1", 1), ("2.14", "to2/1", 1)]);
    assert_eq!(script.events(A), [(7000, "1.11", "to2/1")]);
}

#[test]
fn a_remote_processor_outage_is_timed() {
    let mut script = Script::new();
    script.step(STP, 3, |stack, now| stack.set_outage(now, 0, true));
    script.step(STP, 2, |stack, now| stack.set_outage(now, 0, false));
    script.expect(A, &[("1.1", "to2/0", 5000), ("1.1", "to2/1", 5000), ("2.9", "to2/0", 3000)]);
    let events = [(0, "2.10"), (0, "1.10"), (3000, "2.11"), (3000, "1.11")];
    assert_eq!(script.events(A), events.map(|(at, row)| (at, row, "to2/0")));
}

#[test]
fn a_link_set_fails_and_takes_its_adjacent_point() {
    let mut script = Script::new();
    script.cut(2, 20);
    let down = 20_000 + milliseconds(Timer::T4Emergency);
    script.expect(STP, &[("4.2", "to3", down), ("4.9", "3", 1), ("4.10", "3", down)]);
    script.expect(STP, &[("5.1", "3", 1), ("5.2", "3", down)]);
    let lost = [
        ("1.2", "to3/0"),
        ("1.10", "to3/0"),
        ("4.3", "to3"),
        ("4.11", "3"),
        ("5.1", "3"),
        ("4.5", "to3"),
    ];
    let regained = [("1.12", "to3/0"), ("4.4", "to3"), ("4.12", "3"), ("5.4", "3"), ("4.6", "to3")];
    let at = |time| move |(row, object)| (time, row, object);
    assert_eq!(script.events(STP), [&lost.map(at(0))[..], &regained.map(at(down))].concat());
    script.expect(A, &[("4.9", "3", 1), ("4.10", "3", down), ("5.1", "", 0)]);
    assert_eq!(script.events(A), [(0, "4.11", "3"), (down, "4.12", "3")]);
}

#[test]
fn congestion_is_timed_and_its_losses_are_counted() {
    let mut script = Script::new();
    script.step(STP, 0, |stack, now| stack.set_busy(now, 2, true));
    script.step(B, 2, |stack, now| (0..M2PA_BUFFER + 10).for_each(|_| send(stack, now, 2, 0)));
    script.step(STP, 2, |stack, now| stack.set_busy(now, 2, false));
    let values = [("3.6", 1), ("3.7", 2000), ("3.10", 10), ("3.11", 1)];
    script.expect(B, &values.map(|(row, value)| (row, "to2/0", value)));
    let events = [(0, "3.6"), (0, "3.11"), (2000, "3.9")];
    assert_eq!(script.events(B), events.map(|(at, row)| (at, row, "to2/0")));
}

/// With only A's first link, so that every message takes it.
fn on_one_link(play: impl FnOnce(&mut Script)) -> Script {
    let mut script = Script::new();
    script.order(A, 1, Order::Deactivate, 5);
    play(&mut script);
    script
}

#[test]
fn a_lost_message_is_retransmitted_with_its_framing() {
    let script = on_one_link(|script| {
        script.step(A, 1, |stack, now| {
            send(stack, now, 3, 0);
            assert!(stack.next_frame(now, 0).is_some());
            (0..5).for_each(|_| stack.handle_errored_unit(now, 0));
        });
    });
    // A flag, 3 octets of header and 2 of check bits.
    assert_eq!(script.level2(), [("1.8", 5), ("1.9", 1), ("3.2", OCTETS + 6)]);
}

#[test]
fn each_cause_of_failure_has_its_row() {
    let abnormal = on_one_link(|script| {
        let fisu = Frame { stream: 0, octets: vec![0x80 | 60, 0x80 | 60, 0] };
        script.step(A, 0, |stack, now| (0..2).for_each(|_| stack.handle_frame(now, 0, &fisu)));
    });
    assert_eq!(abnormal.level2(), [("1.3", 1)]);
    let unacknowledged = on_one_link(|script| {
        script.network.cut(0, [Duration::from_mins(1); 2]);
        script.step(A, 3, |stack, now| send(stack, now, 3, 0));
    });
    assert_eq!(unacknowledged.level2(), [("1.4", 1)]);
    let noisy = on_one_link(|script| {
        script.step(A, 0, |stack, now| (0..64).for_each(|_| stack.handle_errored_unit(now, 0)));
    });
    assert_eq!(noisy.level2(), [("1.5", 1), ("1.8", 64)]);
    let congested = on_one_link(|script| {
        script.step(STP, 0, |stack, now| stack.set_busy(now, 0, true));
        script.step(A, 7, |stack, now| send(stack, now, 3, 0));
    });
    assert_eq!(congested.level2(), [("1.6", 1)]);
    // T17 and T2 have run once in 30 s.
    let alone = on_one_link(|script| script.order(STP, 0, Order::Deactivate, 30));
    assert_eq!(alone.level2(), [("1.7", 1)]);
}

#[test]
fn local_busy_is_timed() {
    let (mut meter, at) = (Meter::default(), |seconds| Time::ZERO + Duration::from_secs(seconds));
    for (seconds, busy) in [(0, false), (1, true), (3, false), (7, true)] {
        Gauge::of(&Counters::default(), FRAMING, busy).record(None, at(seconds), "l", &mut meter);
    }
    assert_eq!(meter.totals(at(8))[&(Row::Busy, "l".into())], 3000);
}
