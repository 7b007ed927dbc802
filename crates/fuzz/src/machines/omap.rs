//! Two STPs that verify routes, titles and circuits. Point 3 lies beyond point 1, and is silent.

use ss7lab_omap_protocol::{Circuit, Event, Order, SSN, Settings, Stack, Standing, Subject};
use ss7lab_sccp::{MtpEvent, Subsystem};
use ss7lab_types::{PointCode, Time, Variant};

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose, points};
use crate::examples::user_parts::{self, titled, udt};
use crate::examples::{pc, transactions};

struct Point {
    stack: Stack,
    peer: PointCode,
    /// Our own tests that have no outcome yet.
    running: Vec<Subject>,
    latest: Option<Standing>,
}

impl Point {
    fn new(side: u8, setting: u8) -> Self {
        let (own, peer) = points(side);
        let settings = Settings {
            variant: Variant::Itu,
            pc: own,
            stp: true,
            hop_time: SECOND,
            max_tests: 4,
            mate: (setting & 1 == 1).then_some(peer),
            subsystems: vec![Subsystem { ssn: user_parts::SSN, replica: None }],
        };
        let mut stack = Stack::new(settings, super::tcap::rules());
        for (to, via) in [(peer, peer), (pc(3), choose(&[pc(3), peer], side))] {
            stack.routes.insert(to, vec![via]);
            stack.handle_mtp(Time::ZERO, to, MtpEvent::Resume);
        }
        let circuit = Circuit { equipped: true, name: Some("one".into()), ..Circuit::default() };
        stack.circuits.insert((peer, 1), circuit);
        Self { stack, peer, running: Vec::new(), latest: None }
    }

    fn start(&mut self, now: Time, subject: Subject, choice: u8) {
        let order =
            Order { subject, trace: choice < 128, threshold: choice / 8 % 4, near_end: None };
        self.running.extend(self.stack.start(now, order).ok().and(Some(subject)));
    }
}

impl End for Point {
    fn act(&mut self, now: Time, Step { action, argument, .. }: Step<'_>) {
        use MtpEvent::*;
        let (point, far_end) = (pc(1 + argument % 4), self.peer);
        let title = titled(choose(&["123", "2", "912", "7"], argument));
        match action {
            0..5 => self.start(now, Subject::Destination(point), argument),
            5..10 => self.start(now, Subject::Title(title), argument),
            10..13 => {
                self.start(now, Subject::Circuit { far_end, cic: 1 + u16::from(argument / 200) }, 0)
            }
            13 => self.stack.handle_unknown_destination(now, (far_end, point)),
            _ => {
                let event = choose(&[Pause, Resume, Resume, Resume, UserUnavailable], argument);
                self.stack.handle_mtp(now, point, event);
            }
        }
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        self.stack.receive(now, self.peer, 0, message);
    }

    fn sent(&mut self, _: Time) -> Vec<Vec<u8>> {
        for event in self.stack.outputs.events.drain(..) {
            let Event::Finished(outcome) = event else { continue };
            let place = self.running.iter().position(|&subject| subject == outcome.subject);
            self.running.remove(place.expect("a test has one outcome"));
            assert_eq!(outcome.standing == Standing::Success, outcome.findings.is_empty());
            self.latest = Some(outcome.standing);
        }
        let transfers = self.stack.outputs.transfers.drain(..);
        transfers.filter(|&(dpc, ..)| dpc == self.peer).map(|(.., data)| data).collect()
    }

    fn deadline(&self) -> Option<Time> {
        self.stack.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.stack.handle_deadline(now);
    }
}

pub(crate) fn messages() -> Vec<Vec<u8>> {
    let transactions = [transactions::omap(), transactions::tcap()].concat();
    transactions.iter().map(|message| udt(SSN, message)).collect()
}

pub(crate) fn check(input: &[u8]) {
    let (setting, steps) = script::read(input);
    let mut pair = Pair::new(|side| Point::new(side, setting));
    pair.play(steps);
    // The greatest threshold that a message can hold.
    pair.run(256 * SECOND);
    pair.both(|point, now| {
        assert!(point.stack.is_idle() && point.running.is_empty());
        for event in [MtpEvent::Pause, MtpEvent::Resume] {
            point.stack.handle_mtp(now, point.peer, event);
        }
        point.latest = None;
        point.start(now, Subject::Circuit { far_end: point.peer, cic: 1 }, 0);
    });
    pair.run(SECOND);
    pair.both(|point, _| assert_eq!(point.latest, Some(Standing::Success)));
}
