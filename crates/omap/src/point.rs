//! The OMAP of one point: what starts a test here, in any role.

mod progress;

use std::collections::BTreeSet;
use std::time::Duration;

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, Time};

use self::progress::{Role, Test};
use crate::codec::{CONFIRMED_ACTION, EVENT_REPORT};
use crate::findings::Scope;
use crate::gathering::Gathering;
use crate::step::{Here, Onward, Step};
use crate::throttle::Throttle;
use crate::{
    Event, Failure, Fault, Form, Invoke, Operation, Order, Probe, Reply, Report, Request, Settings,
    Sink, StartError, Subject, Tables, TitleTest, Unacceptable, cvt,
};

/// In units of D: how long one unexpected MRVR for a destination stands for all.
const RETEST_PAUSE: u32 = 8;

type TestId = u64;

pub struct Omap {
    settings: Settings,
    tests: FxHashMap<TestId, Test>,
    /// Those that this point has initiated.
    own: FxHashMap<Subject, TestId>,
    /// The test that waits for each dialogue.
    dialogues: FxHashMap<u64, TestId>,
    timers: BTreeSet<(Time, TestId)>,
    last_test: TestId,
    last_dialogue: u32,
    /// When our last test of each destination in the table failed.
    failed: FxHashMap<PointCode, Time>,
    reported: Throttle<(PointCode, PointCode)>,
    retested: Throttle<PointCode>,
    told: Throttle<(PointCode, Subject)>,
}

/// An invoke that waits for its reply.
#[derive(Debug, Clone, Copy)]
struct Caller {
    dialogue: u64,
    invoke: i8,
}

impl Caller {
    fn reply(self, reply: Reply, sink: &mut impl Sink) {
        sink.request(self.dialogue, Request::End(Some((self.invoke, reply))));
    }

    /// The MRVA or SRVA.
    fn acknowledge(self, failure: Option<Failure>, sink: &mut impl Sink) {
        let error =
            |failure: Failure| Reply::Error { code: Failure::CODE, parameter: failure.encode() };
        let success = Reply::Result { operation: None, parameter: Vec::new() };
        self.reply(failure.map_or(success, error), sink);
    }
}

impl Omap {
    pub fn new(settings: Settings) -> Self {
        Self {
            tests: FxHashMap::default(),
            own: FxHashMap::default(),
            dialogues: FxHashMap::default(),
            timers: BTreeSet::new(),
            last_test: 0,
            last_dialogue: 0,
            failed: FxHashMap::default(),
            reported: Throttle::new(settings.hop_time),
            retested: Throttle::new(settings.hop_time * RETEST_PAUSE),
            told: Throttle::new(settings.hop_time),
            settings,
        }
    }

    pub fn tests_in_progress(&self) -> usize {
        self.tests.len()
    }

    /// [`Event::Finished`] follows, perhaps before this returns. A title must be as it would be
    /// decoded, since reports name it.
    pub fn start(
        &mut self,
        now: Time,
        order: Order,
        tables: &impl Tables,
        sink: &mut impl Sink,
    ) -> Result<(), StartError> {
        let Order { subject, trace, threshold, .. } = order;
        if self.own.contains_key(&subject) {
            return Err(StartError::InProgress);
        }
        if self.is_full() {
            return Err(StartError::Full);
        }
        let here = Here { settings: &self.settings, tables };
        let scope = Scope { subject, initiator: self.settings.pc };
        // N includes the initiator, if it is an STP (2.3.2.1 d).
        let most_relays = threshold.saturating_sub(self.settings.stp.into());
        let mut gathering = Gathering::new(scope, trace, most_relays);
        let mut onward = match first_step(&here, order, &mut gathering) {
            Step::Forward(onward) => onward,
            Step::Stop(reports) => {
                reports.iter().for_each(|report| gathering.add(scope.initiator, report));
                Vec::new()
            }
            Step::Arrived | Step::Agreed => Vec::new(),
        };
        gathering.outcome.first_hops = onward.iter().map(|next| next.to).collect();
        onward.retain(|next| {
            here.obstacle(next.to).map(|report| gathering.add(scope.initiator, &report)).is_none()
        });
        if onward.is_empty() {
            sink.event(Event::Finished(gathering.finish(false)));
            return Ok(());
        }
        let hops = if matches!(subject, Subject::Circuit { .. }) { 0 } else { threshold.into() };
        let test = Test::new(scope, Role::Initiator(gathering.into()));
        let id = self.open(now, test, onward, hops + 1, sink);
        self.own.insert(subject, id);
        Ok(())
    }

    /// A peer's begin, or with a `dialogue` of 0 its unidirectional message.
    pub fn handle_begin(
        &mut self,
        now: Time,
        (dialogue, opc): (u64, PointCode),
        invoke: Option<Invoke<'_>>,
        tables: &impl Tables,
        sink: &mut impl Sink,
    ) {
        // The end carries any reject that TCAP has made.
        let Some(Invoke { id, operation: code, parameter }) = invoke else {
            if dialogue != 0 {
                sink.request(dialogue, Request::End(None));
            }
            return;
        };
        let decoded = code.ok_or(Unacceptable::Operation);
        let decoded =
            decoded.and_then(|code| Operation::decode(self.settings.variant, code, parameter));
        match &decoded {
            Ok(Operation::Mrvr { destination, report }) => {
                self.take_report(
                    now,
                    opc,
                    Subject::Destination(*destination),
                    report,
                    tables,
                    sink,
                );
            }
            Ok(Operation::Srvr { tested, report }) => {
                self.take_report(now, opc, Subject::Title(*tested), report, tables, sink);
            }
            _ => {}
        }
        let caller = Caller { dialogue, invoke: id };
        let here = Here { settings: &self.settings, tables };
        let (subject, probe, step) = match decoded {
            _ if dialogue == 0 => return,
            Ok(Operation::Mrvt { destination, probe }) => {
                let step = here.examine_mrvt(opc, destination, &probe);
                (Subject::Destination(destination.pc), probe, step)
            }
            Ok(Operation::Srvt(test)) => {
                let step = here.examine_srvt(opc, &test);
                (Subject::Title(test.tested), test.probe, step)
            }
            Ok(Operation::Cvt { cic }) => {
                let response = cvt::Response(cvt::check(tables.circuit(opc, cic)));
                let parameter = response.encode(self.settings.variant, self.settings.pc);
                let operation = Some(CONFIRMED_ACTION);
                return caller.reply(Reply::Result { operation, parameter }, sink);
            }
            // An event report is of class 4: it can be rejected, but has no errors.
            Err(why) if code != Some(EVENT_REPORT) || matches!(why, Unacceptable::Parameter(_)) => {
                return caller.reply(why.reply(), sink);
            }
            _ => return sink.request(dialogue, Request::PrearrangedEnd),
        };
        let scope = Scope { subject, initiator: probe.initiator.pc };
        let step = self.within_means(step, tables);
        match step {
            Step::Forward(onward) => {
                let test = Test::new(scope, Role::Intermediate(caller));
                self.open(now, test, onward, probe.steps_left(), sink);
            }
            Step::Stop(reports) => {
                let failure = self.stop_here(now, scope, reports, tables, sink);
                caller.acknowledge(Some(failure), sink);
            }
            Step::Arrived if probe.trace => {
                self.send_report(scope, Report { fault: None, points: probe.crossed() }, sink);
                caller.acknowledge(None, sink);
            }
            Step::Arrived | Step::Agreed => caller.acknowledge(None, sink),
        }
    }

    /// MTP has had a message from `opc` for a destination that it does not know (2.4).
    pub fn handle_unknown_destination(
        &mut self,
        now: Time,
        (opc, dpc): (PointCode, PointCode),
        tables: &impl Tables,
        sink: &mut impl Sink,
    ) {
        let here = Here { settings: &self.settings, tables };
        let is_due = opc != self.settings.pc && !here.knows(dpc) && here.obstacle(opc).is_none();
        if is_due && self.reported.allows(now, (opc, dpc)) {
            let scope = Scope { subject: Subject::Destination(dpc), initiator: opc };
            self.send_report(scope, Report::of(Fault::UnknownDestination, []), sink);
        }
    }

    fn is_full(&self) -> bool {
        self.tests.len() >= self.settings.max_tests
    }

    /// An intermediate point sends all its messages or none (2.3.4.2.1).
    fn within_means(&self, step: Step, tables: &impl Tables) -> Step {
        let Step::Forward(onward) = &step else { return step };
        if self.is_full() {
            return Step::stop(Fault::LocalConditions, []);
        }
        let here = Here { settings: &self.settings, tables };
        let obstacles = Vec::from_iter(onward.iter().filter_map(|next| here.obstacle(next.to)));
        if obstacles.is_empty() { step } else { Step::Stop(obstacles) }
    }

    /// The point before reports an unknown initiator, since this one cannot (2.3.4.2.2).
    fn stop_here(
        &mut self,
        now: Time,
        scope: Scope,
        reports: Vec<Report>,
        tables: &impl Tables,
        sink: &mut impl Sink,
    ) -> Failure {
        let mut failure = Failure::default();
        let tells = self.told.allows(now, (scope.initiator, scope.subject));
        let is_known = Here { settings: &self.settings, tables }.knows(scope.initiator);
        for report in reports {
            for finding in scope.findings(self.settings.pc, &report) {
                failure.faults |= finding.fault.into();
                if tells {
                    sink.event(Event::Stopped { initiator: scope.initiator, finding });
                }
            }
            if is_known && report.fault != Some(Fault::UnknownInitiator) {
                failure.reported = true;
                self.send_report(scope, report, sink);
            }
        }
        failure
    }

    /// 2.3.4.1.2.2. What comes within D of a test's end is late, not unexpected.
    fn take_report(
        &mut self,
        now: Time,
        from: PointCode,
        subject: Subject,
        report: &Report,
        tables: &impl Tables,
        sink: &mut impl Sink,
    ) {
        if let Some(&id) = self.own.get(&subject) {
            return self.gather(now, id, from, report);
        }
        let tells = report.fault.is_some() && self.told.allows(now, (from, subject));
        let is_late = |&ended: &Time| now - ended < self.settings.hop_time;
        if let Subject::Destination(destination) = subject
            && report.fault == Some(Fault::UnknownDestination)
            && !tables.routes(destination).is_empty()
            && !self.failed.get(&destination).is_some_and(is_late)
            && self.retested.allows(now, destination)
        {
            sink.event(Event::Unexpected { from, destination });
        } else if tells {
            let findings = Scope { subject, initiator: self.settings.pc }.findings(from, report);
            sink.event(Event::Reported { from, findings });
        }
    }

    fn send_report(&mut self, scope: Scope, report: Report, sink: &mut impl Sink) {
        let operation = match scope.subject {
            Subject::Destination(destination) => Operation::Mrvr { destination, report },
            Subject::Title(tested) => Operation::Srvr { tested, report },
            Subject::Circuit { .. } => return,
        };
        let dialogue = self.send(Onward { to: scope.initiator, operation }, None, sink);
        sink.request(dialogue, Request::PrearrangedEnd);
    }

    fn send(&mut self, onward: Onward, timeout: Option<Duration>, sink: &mut impl Sink) -> u64 {
        let Onward { to, operation } = onward;
        self.last_dialogue = self.last_dialogue.checked_add(1).unwrap_or(1);
        let (dialogue, parameter) =
            (self.last_dialogue.into(), operation.encode(self.settings.variant));
        sink.request(
            dialogue,
            Request::Begin { to, operation: operation.code(), parameter, timeout },
        );
        dialogue
    }
}

fn first_step(here: &Here<'_, impl Tables>, order: Order, gathering: &mut Gathering) -> Step {
    let (pc, Order { subject, trace, threshold, near_end }) = (here.settings.pc, order);
    let probe = Probe { initiator: pc.into(), trace, threshold, crossed: Vec::new() };
    match subject {
        Subject::Destination(to) => {
            if here.tables.routes(to).contains(&to) {
                gathering.add_direct_route(to, here.obstacle(to));
            }
            here.begin_mrvt(to, probe)
        }
        Subject::Title(tested) => {
            let test = TitleTest { tested, probe, called: tested, near_end, form: Form::Request };
            here.examine_srvt(pc, &test)
        }
        Subject::Circuit { far_end, cic } => match cvt::check(here.tables.circuit(far_end, cic)) {
            Ok(_) => Step::Forward(vec![Onward { to: far_end, operation: Operation::Cvt { cic } }]),
            Err(fault) => Step::stop(fault, []),
        },
    }
}
