//! Tests that wait for answers (2.3.4.1.2, 2.3.4.2.2, B.2.4.2.2).

use ss7lab_types::{PointCode, Time};

use super::{Caller, Omap, TestId};
use crate::findings::Scope;
use crate::gathering::Gathering;
use crate::step::Onward;
use crate::{
    Answer, Event, Failure, Fault, Form, Operation, Report, Request, Sink, Standing, Subject,
    Tables, cvt,
};

/// A report takes a way of its own, so it can come after the last acknowledgement. The initiator
/// waits for this part of D, or for d3 (6.2) while it knows that one is missing.
const LINGER: u32 = 32;
const LONG_LINGER: u32 = 4;

pub(super) struct Test {
    scope: Scope,
    role: Role,
    waiting: Vec<Branch>,
    /// All that has gone wrong, if anything has.
    failure: Option<Failure>,
    has_sound_route: bool,
    expiry: Time,
}

pub(super) enum Role {
    Initiator(Box<Gathering>),
    Intermediate(Caller),
}

struct Branch {
    dialogue: u64,
    to: PointCode,
    /// A comparison with the mate is not.
    is_route: bool,
}

impl Test {
    pub(super) fn new(scope: Scope, role: Role) -> Self {
        let (waiting, expiry) = (Vec::new(), Time::ZERO);
        Self { scope, role, waiting, failure: None, has_sound_route: false, expiry }
    }

    /// Gives the report that this point has to make.
    fn acknowledge(&mut self, branch: &Branch, answer: Answer<'_>) -> Option<Report> {
        let failure = match answer {
            Answer::Result(_) => {
                self.has_sound_route |= branch.is_route;
                return None;
            }
            Answer::Error { code: Failure::CODE, parameter } => Failure::decode(parameter).ok(),
            Answer::Error { .. } | Answer::Invalid => None,
            Answer::Returned => return Some(Report::of(Fault::Inaccessible, [branch.to])),
            Answer::Refused => return Some(Report::of(Fault::LocalConditions, [])),
        };
        let Some(failure) = failure else {
            return Some(Report::of(Fault::TimerExpired, [branch.to]));
        };
        self.has_sound_route |= failure.partial;
        let all = self.failure.get_or_insert_default();
        all.faults |= failure.faults;
        all.reported |= failure.reported;
        if let Role::Initiator(gathering) = &mut self.role {
            gathering.claim(branch.to, failure);
        }
        let is_ours = failure.faults.contains(Fault::UnknownInitiator) && !failure.reported;
        is_ours.then(|| Report::of(Fault::UnknownInitiator, [branch.to]))
    }
}

impl Omap {
    /// An answer that nothing waits for is late, and ignored.
    pub fn handle_answer(
        &mut self,
        now: Time,
        dialogue: u64,
        answer: Answer<'_>,
        tables: &impl Tables,
        sink: &mut impl Sink,
    ) {
        let Some(id) = self.dialogues.remove(&dialogue) else { return };
        let Some(mut test) = self.take(id) else { return };
        if matches!(answer, Answer::Returned) {
            sink.request(dialogue, Request::PrearrangedEnd);
        }
        let index = test.waiting.iter().position(|branch| branch.dialogue == dialogue);
        let branch = index.map(|index| test.waiting.remove(index));
        let report = match (answer, test.scope.subject, &mut test.role) {
            (
                Answer::Result(response),
                Subject::Circuit { far_end, cic },
                Role::Initiator(found),
            ) => self.compare_circuits((far_end, cic), response, found, tables),
            _ => branch.and_then(|branch| test.acknowledge(&branch, answer)),
        };
        if let Some(report) = report {
            self.report(&mut test, report, sink);
        }
        self.advance(now, id, test, sink);
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timers.first().map(|&(expiry, _)| expiry)
    }

    pub fn handle_deadline(&mut self, now: Time, sink: &mut impl Sink) {
        while let Some(&(_, id)) = self.timers.first().filter(|(expiry, _)| *expiry <= now) {
            let Some(mut test) = self.take(id) else { return };
            let silent = self.abandon(&mut test, sink);
            if !silent.is_empty() {
                self.report(&mut test, Report::of(Fault::TimerExpired, silent), sink);
            }
            self.finish(now, test, sink);
        }
    }

    /// Gives up a test that this point has initiated. No event follows.
    pub fn cancel(&mut self, subject: Subject, sink: &mut impl Sink) {
        if let Some(mut test) = self.own.remove(&subject).and_then(|id| self.take(id)) {
            self.abandon(&mut test, sink);
        }
    }

    /// Sends the messages, and waits for `hops` times D.
    pub(super) fn open(
        &mut self,
        now: Time,
        mut test: Test,
        onward: Vec<Onward>,
        hops: u32,
        sink: &mut impl Sink,
    ) -> TestId {
        let guard = self.settings.hop_time * hops;
        self.last_test += 1;
        for next in onward {
            let is_route = !matches!(&next.operation,
                Operation::Srvt(test) if matches!(test.form, Form::Compare { .. }));
            let to = next.to;
            // TCAP's timer must not end the operation before ours does.
            let dialogue = self.send(next, Some(guard + self.settings.hop_time), sink);
            self.dialogues.insert(dialogue, self.last_test);
            test.waiting.push(Branch { dialogue, to, is_route });
        }
        test.expiry = now + guard;
        self.put(self.last_test, test);
        self.last_test
    }

    pub(super) fn gather(&mut self, now: Time, id: TestId, from: PointCode, report: &Report) {
        let Some(mut test) = self.take(id) else { return };
        if let Role::Initiator(gathering) = &mut test.role {
            gathering.add(from, report);
            if test.waiting.is_empty() && !gathering.lacks_reports(test.has_sound_route) {
                test.expiry = test.expiry.min(now + self.settings.hop_time / LINGER);
            }
        }
        self.put(id, test);
    }

    fn compare_circuits(
        &self,
        (far_end, cic): (PointCode, u16),
        response: &[u8],
        gathering: &mut Gathering,
        tables: &impl Tables,
    ) -> Option<Report> {
        let Ok(cvt::Response(far)) = cvt::Response::decode(self.settings.variant, response) else {
            return Some(Report::of(Fault::TimerExpired, [far_end]));
        };
        match (cvt::check(tables.circuit(far_end, cic)), far) {
            (Err(fault), _) => return Some(Report::of(fault, [])),
            (_, Err(fault)) => gathering.add(far_end, &Report::of(fault, [])),
            (Ok(near), Ok(far)) => {
                let outcome = &mut gathering.outcome;
                (outcome.findings, outcome.notes) = cvt::compare(far_end, near, far);
            }
        }
        None
    }

    /// Tells the initiator of a fault that this point has found.
    fn report(&mut self, test: &mut Test, report: Report, sink: &mut impl Sink) {
        if let Role::Initiator(gathering) = &mut test.role {
            return gathering.add(self.settings.pc, &report);
        }
        let failure = test.failure.get_or_insert_default();
        failure.faults |= report.fault.map(Into::into).unwrap_or_default();
        failure.reported = true;
        self.send_report(test.scope, report, sink);
    }

    fn advance(&mut self, now: Time, id: TestId, mut test: Test, sink: &mut impl Sink) {
        match &test.role {
            _ if !test.waiting.is_empty() => {}
            Role::Initiator(gathering) if gathering.trace || test.failure.is_some() => {
                let lacks_reports = gathering.lacks_reports(test.has_sound_route);
                let part = if lacks_reports { LONG_LINGER } else { LINGER };
                test.expiry = now + self.settings.hop_time / part;
            }
            _ => return self.finish(now, test, sink),
        }
        self.put(id, test);
    }

    fn finish(&mut self, now: Time, test: Test, sink: &mut impl Sink) {
        let Test { scope, failure, has_sound_route: partial, .. } = test;
        match test.role {
            Role::Intermediate(caller) => {
                caller.acknowledge(failure.map(|failure| Failure { partial, ..failure }), sink);
            }
            Role::Initiator(gathering) => {
                self.own.remove(&scope.subject);
                let outcome = gathering.finish(partial);
                if let Subject::Destination(destination) = scope.subject
                    && outcome.standing != Standing::Success
                {
                    self.failed.insert(destination, now);
                }
                sink.event(Event::Finished(outcome));
            }
        }
    }

    /// Ends the dialogues that are still open, and names their points.
    fn abandon(&mut self, test: &mut Test, sink: &mut impl Sink) -> Vec<PointCode> {
        let end = |Branch { dialogue, to, .. }| {
            self.dialogues.remove(&dialogue);
            sink.request(dialogue, Request::PrearrangedEnd);
            to
        };
        test.waiting.drain(..).map(end).collect()
    }

    fn take(&mut self, id: TestId) -> Option<Test> {
        let test = self.tests.remove(&id)?;
        self.timers.remove(&(test.expiry, id));
        Some(test)
    }

    fn put(&mut self, id: TestId, test: Test) {
        self.timers.insert((test.expiry, id));
        self.tests.insert(id, test);
    }
}
