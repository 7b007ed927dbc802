//! The suite against equipment that is sound but awkward, or that breaks down. It must blame no
//! sound level 2, and must always come to an end.

use std::time::Duration;

use ss7lab_engine::{
    BoxFuture, Conditions, Equipment, Event, Fate, Heard, Line, Mutant, Mutation, Passing, Script,
    Verdict, Virtual, World, assert_verdicts, cases_with,
};
use ss7lab_hdlc::{Rate, Received};
use ss7lab_mtp2::{self as mtp2, Buffers, Config, Reason, State, TimerSet};
use ss7lab_types::{Time, Timers};

use super::{bench, run_all, run_group};
use crate::bench::ms;
use crate::stack::Stack;
use crate::{Bench, Order, Profile};

const SLTM: [u8; 9] = [0x81, 2, 0x40, 0, 0, 0x11, 0x20, 0xa5, 0x5a];
const SLTA_TO_US: [u8; 9] = [0x81, 1, 0x80, 0, 0, 0x21, 0x20, 0xa5, 0x5a];
const SLTA: [u8; 9] = [0x81, 2, 0x40, 0, 0, 0x21, 0x20, 0xa5, 0x5a];
const TRA: [u8; 6] = [0x80, 2, 0x40, 0, 0, 0x17];

#[derive(Clone, Copy, enum_map::Enum)]
enum Timer {
    Restart,
    NextTest,
    TestFailed,
}

/// Our level 2 under a level 3 that tests the link often, gives it up if the test goes unanswered,
/// restarts it after any failure, and sends traffic only after the far end's SLTM and TRA.
struct Point {
    stack: Stack,
    timers: Timers<Timer>,
    prefers_emergency: bool,
    between_tests: Duration,
    tested_by_far_end: bool,
    traffic_allowed: bool,
}

impl Point {
    fn new(config: Config, prefers_emergency: bool) -> Self {
        let mut timers = Timers::default();
        timers.start(Timer::Restart, Time::ZERO);
        let stack = Stack::new(config);
        Self {
            stack,
            timers,
            prefers_emergency,
            between_tests: ms(30_000),
            tested_by_far_end: false,
            traffic_allowed: false,
        }
    }

    fn restart_soon(&mut self, now: Time) {
        self.timers.stop_all();
        self.timers.start(Timer::Restart, now + ms(1000));
    }

    fn follow_events(&mut self, now: Time) {
        while let Some(event) = self.stack.link.poll_event() {
            match event {
                mtp2::Event::InService => {
                    (self.tested_by_far_end, self.traffic_allowed) = (false, false);
                    self.timers.start(Timer::NextTest, now);
                }
                mtp2::Event::OutOfService(Reason::Stopped) => {}
                mtp2::Event::OutOfService(_) => self.restart_soon(now),
                _ => {}
            }
        }
    }

    fn take(&mut self, message: &[u8]) {
        if message == SLTA_TO_US {
            self.timers.stop(Timer::TestFailed);
        } else if message[5] == 0x11 {
            self.tested_by_far_end = true;
            [&SLTA[..], &TRA].iter().for_each(|answer| self.stack.link.send(answer).unwrap());
        } else if message[5] == 0x17 {
            self.traffic_allowed = true;
        }
    }
}

impl Equipment for Point {
    type Order = Order;

    fn order(&mut self, now: Time, order: Order) -> Result<(), String> {
        match order {
            Order::Stop => self.timers.stop_all(),
            Order::PowerOn | Order::UseBasic | Order::UsePcr => self.restart_soon(now),
            Order::SendMessages { .. } if !(self.tested_by_far_end && self.traffic_allowed) => {
                return Err("no route".into());
            }
            _ => {}
        }
        self.stack.order(now, order)
    }

    fn receive(&mut self, now: Time, link: usize, received: Received<'_>) {
        match received {
            Received::Unit(unit) => {
                if let Some(message) = self.stack.link.handle_unit(now, unit) {
                    self.take(message);
                }
            }
            other => self.stack.receive(now, link, other),
        }
        self.follow_events(now);
    }

    fn transmit(&mut self, now: Time, link: usize, unit: &mut Vec<u8>) {
        self.stack.transmit(now, link, unit);
    }

    fn deadline(&self) -> Option<Time> {
        match (self.stack.deadline(), self.timers.deadline()) {
            (Some(lower), Some(own)) => Some(lower.min(own)),
            (lower, own) => lower.or(own),
        }
    }

    fn handle_deadline(&mut self, now: Time) {
        self.stack.handle_deadline(now);
        self.follow_events(now);
        match self.timers.pop_expired(now) {
            Some(Timer::Restart) => {
                if self.prefers_emergency {
                    self.stack.link.order(now, mtp2::Order::Emergency);
                }
                self.stack.link.order(now, mtp2::Order::Start);
            }
            Some(Timer::NextTest) => {
                self.stack.link.send(&SLTM).unwrap();
                self.timers.start(Timer::NextTest, now + self.between_tests);
                self.timers.start(Timer::TestFailed, now + ms(12_000));
            }
            Some(Timer::TestFailed) => {
                self.stack.link.order(now, mtp2::Order::Stop);
                self.restart_soon(now);
            }
            None => {}
        }
    }
}

fn point_profile() -> Profile {
    Profile { level3: true, restarts: true, ..Stack::profile() }
}

fn distant() -> Conditions {
    Conditions { latency: ms(8), order_delay: ms(20), ..Conditions::default() }
}

#[test]
fn a_point_with_its_level_3_attached_and_a_distant_bench() {
    let reports = run_all(bench(Point::new(Config::default(), false), distant(), point_profile()));
    // Its link test cannot pass during an outage, so it gives the link up before T1 would.
    assert_verdicts(&reports, "1.8 1.9 1.11 1.35", "");
}

#[test]
fn a_point_on_a_packet_line_that_takes_almost_no_orders_and_prefers_emergency() {
    let mut profile = point_profile();
    profile.capabilities.orders = ["send_messages".into()].into();
    let conditions = Conditions { bit_stream: None, ..distant() };
    let reports = run_all(bench(Point::new(Config::default(), true), conditions, profile));
    assert_eq!(cases_with(Verdict::Fail, &reports), "");
    assert_eq!(
        cases_with(Verdict::Pass, &reports),
        "1.2 1.3 1.28 1.33 1.34 3.2 3.6 5.3 8.1 8.2 8.3 8.4 8.5 8.6 8.7 8.8 8.9 8.10 8.11 8.12 10.2 10.3"
    );
    assert_eq!(cases_with(Verdict::NotApplicable, &reports).split(' ').count(), 49);
}

#[test]
fn an_operator_who_takes_seconds_over_each_order() {
    let conditions = Conditions { order_delay: ms(4000), ..distant() };
    let reports = run_all(bench(Stack::new(Config::default()), conditions, Stack::profile()));
    // These need an order while a timer of a few seconds runs.
    assert_verdicts(&reports, "1.14 1.20 1.25 1.26 2.2 2.3 2.4 9.2", "");
}

#[test]
fn ansi_timers_at_56_kbit() {
    let mut profile = Profile { timer_set: TimerSet::Ansi, ..Stack::profile() };
    profile.capabilities.timers.insert("t6".into(), ms(3000)..=ms(6000));
    let conditions = Conditions { bit_stream: Some(Rate::Kbit56), ..distant() };
    let reports = run_all(bench(Stack::new(Config::new(TimerSet::Ansi)), conditions, profile));
    assert_verdicts(&reports, "", "");
}

#[test]
fn timers_at_the_ends_of_their_ranges_and_a_link_test_that_gets_in_the_way() {
    for (low, between_tests) in [(true, ms(2100)), (false, ms(1300))] {
        let mut config = Config::default();
        for (timer, value) in &mut config.timers {
            let range = TimerSet::Itu.range(timer);
            *value = if low { *range.start() } else { *range.end() };
        }
        let point = Point { between_tests, ..Point::new(config, false) };
        let reports = run_all(bench(point, distant(), point_profile()));
        let failed: Vec<_> =
            reports.iter().filter_map(|r| Some((r.case, r.failure.as_ref()?))).collect();
        assert_eq!(failed, []);
        let inconclusive = cases_with(Verdict::Inconclusive, &reports);
        assert!(inconclusive.starts_with("1.2 1.3 1.4 "), "a timer on its limit cannot be judged");
    }
}

/// Equipment that does something else in place of sending, from a while after it is first in service.
fn breaks_down(instead: fn(&mut Vec<u8>, Time) -> Fate) -> Bench {
    let mut broken = None;
    let mutation: Mutation<Stack> = Box::new(move |a, now, passing| {
        if a.link.state() == State::InService {
            broken.get_or_insert(now + ms(200));
        }
        match passing {
            Passing::Outward { unit, .. } if broken.is_some_and(|at| now > at) => {
                instead(unit, now)
            }
            _ => Fate::Pass,
        }
    });
    let equipment = Stack::new(Config::default());
    bench(Mutant { equipment, mutation }, Conditions::default(), Stack::profile())
}

#[test]
fn equipment_that_hangs_or_floods_fails_the_case_in_hand_and_no_other() {
    let hangs = |_: &mut Vec<u8>, _| Fate::Drop;
    let freezes = |unit: &mut Vec<u8>, _| {
        *unit = vec![0xff, 0xff, 0];
        Fate::Pass
    };
    let floods = |unit: &mut Vec<u8>, now: Time| {
        *unit = [&[0xff, (now.as_nanos() / 1_875_000) as u8, 9], &SLTM[..]].concat();
        unit[3] = 0x88;
        Fate::Pass
    };
    for instead in [hangs, freezes, floods] {
        let reports = run_group(breaks_down(instead), "5");
        assert_eq!(cases_with(Verdict::Fail, &reports), "5.1");
        assert_eq!(cases_with(Verdict::Inconclusive, &reports), "5.2 5.3 5.4 5.5");
        assert!(reports.iter().all(|report| report.duration < Duration::from_secs(90)));
    }
}

/// A world whose line goes away for a time.
struct Disconnecting {
    world: Virtual<Stack>,
    gone: std::ops::Range<Time>,
    reported: bool,
    last_heard: Option<Event>,
}

impl World<Order> for Disconnecting {
    fn now(&self) -> Time {
        self.world.now()
    }

    fn line(&self, link: usize) -> Line {
        self.world.line(link)
    }

    fn play(&mut self, link: usize, script: Script) {
        self.world.play(link, script);
    }

    fn order(&mut self, order: Order) {
        self.world.order(order);
    }

    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(async move {
            loop {
                if self.now() >= self.gone.start && !std::mem::replace(&mut self.reported, true) {
                    let heard = Heard::Lost("connection reset".into());
                    return Some((self.now(), Event::Heard { link: 0, heard }));
                }
                if self.now() >= self.gone.end
                    && let Some(event) = self.last_heard.take()
                {
                    return Some((self.now(), event));
                }
                match self.world.next(until).await? {
                    (at, event @ Event::Heard { .. }) if self.gone.contains(&at) => {
                        self.last_heard = Some(event)
                    }
                    other => return Some(other),
                }
            }
        })
    }
}

#[test]
fn a_lost_line_leaves_its_case_inconclusive_and_the_suite_goes_on() {
    let world = Virtual::new(Stack::new(Config::default()), Conditions::default());
    let gone = Time::ZERO + ms(1000)..Time::ZERO + ms(3000);
    let world = Disconnecting { world, gone, reported: false, last_heard: None };
    let reports = run_group(Bench::new(Box::new(world), Stack::profile()), "5");
    assert_verdicts(&reports, "5.1", "");
    assert!(reports[0].reason.contains("the line was lost: connection reset"));
}
