//! Follows one test from its request to its verdict, and keeps its run up to date.

use std::time::Duration;

use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{MtRun, RunState, Sample, Verdict};
use ss7lab_proto::tester::v1::indication::Signal;
use ss7lab_proto::tester::v1::notification::Kind;
use ss7lab_proto::tester::v1::refusal::Cause;
use ss7lab_proto::tester::v1::{
    Acceptance, Notification, Refusal, Report, Termination, TerminationRequest, TrafficFault,
    control_request,
};
use ss7lab_runtime::{Alarm, now};
use ss7lab_types::Time;
use tokio::sync::watch;

use super::far_end::{FarEnd, LAB_FAILED, Shortfall, own_peer};
use super::judge::{Evidence, judge};
use super::tester::Test;
use super::{Role, Tester};
use crate::runs::{LiveRun, Stop};

/// How long a test waits for its destination, as when the lab has only just started.
const ROUTE_PATIENCE: Duration = Duration::from_secs(5);
const ROUTE_RETRY: Duration = Duration::from_millis(50);
/// How long a lab that is stopping waits for the other tester.
const STOP_PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Conductor {
    role: Role,
    test: Test,
    live: LiveRun,
    mt: MtRun,
    tester: Tester,
    /// If the other end is the lab's too.
    far_end: Option<FarEnd>,
    lost_while_sound: u64,
    /// For the other end, until the last report.
    shortfall: Option<watch::Sender<Shortfall>>,
    began: Time,
    samples: u32,
    unreported_faults: u64,
    accepted: bool,
    refused: bool,
    stop: Option<Stop>,
    pause_reason: String,
    retry_at: Option<Time>,
    give_up_at: Option<Time>,
}

enum End {
    Terminated(Box<Termination>),
    NotStarted(String),
    Interrupted(&'static str),
}

impl Conductor {
    pub(super) fn new(role: Role, tester: Tester, test: Test, live: LiveRun, mt: MtRun) -> Self {
        Self {
            far_end: None,
            lost_while_sound: 0,
            shortfall: Some(tester.far_ends.enter(role, mt.pc, mt.peer_pc)),
            tester,
            role,
            test,
            live,
            mt,
            began: now(),
            samples: 0,
            unreported_faults: 0,
            accepted: false,
            refused: false,
            stop: None,
            pause_reason: String::new(),
            retry_at: None,
            give_up_at: None,
        }
    }

    pub(super) async fn run(mut self) {
        self.test.traceparent = self.live.recorder.span().traceparent();
        if self.role == Role::Turnaround {
            self.begin();
        }
        self.open();
        let (state, verdict, reasons) = match self.follow().await {
            End::Terminated(termination) => self.conclude(&termination).await,
            End::NotStarted(reason) => (RunState::Finished, Verdict::Inconclusive, vec![reason]),
            End::Interrupted(reason) => (
                RunState::Interrupted,
                Verdict::Inconclusive,
                vec![format!("interrupted: {reason}")],
            ),
        };
        if let (Some(shortfall), RunState::Interrupted) = (&self.shortfall, state) {
            shortfall.send_modify(|shortfall| shortfall.broken = true);
        }
        drop((self.test, self.shortfall));
        self.live.end(state, verdict, reasons).await;
    }

    async fn follow(&mut self) -> End {
        let (mut retry, mut give_up) = (Alarm::default(), Alarm::default());
        loop {
            let end = tokio::select! {
                signal = self.test.next() => match signal {
                    Some(signal) => self.handle(signal),
                    None => Some(End::Interrupted("the tester stopped before the test ended")),
                },
                stop = self.live.stop_requested(), if self.stop != Some(Stop::LabStopping) => self.stop(stop),
                () = retry.until(self.retry_at) => {
                    self.open();
                    None
                }
                () = give_up.until(self.give_up_at) => {
                    Some(End::Interrupted("the lab stopped before the test ended"))
                }
            };
            if let Some(end) = end {
                return end;
            }
        }
    }

    fn stop(&mut self, stop: Stop) -> Option<End> {
        self.stop = Some(stop);
        self.give_up_at = (stop == Stop::LabStopping).then(|| now() + STOP_PATIENCE);
        self.test.send(control_request::Signal::TestTerminationRequest(TerminationRequest {}));
        self.retry_at.map(|_| End::NotStarted("stopped while waiting for the destination".into()))
    }

    /// Asks for our test, or accepts the other point's.
    fn open(&mut self) {
        self.retry_at = None;
        let parameters = self.mt.parameters.unwrap_or_default();
        self.test.send(match self.role {
            Role::Generator => control_request::Signal::TestRequest(parameters),
            Role::Turnaround => control_request::Signal::TestAcceptance(Acceptance {
                congestion_response: parameters.congestion_response,
            }),
        });
    }

    fn begin(&mut self) {
        let Tester { runs, far_ends, point, .. } = &self.tester;
        self.far_end = far_ends.find(&runs.context, point, (self.role.other(), self.mt.peer_pc));
        self.accepted = true;
    }

    fn handle(&mut self, signal: Signal) -> Option<End> {
        match signal {
            Signal::TestTermination(termination) => {
                return Some(End::Terminated(termination.into()));
            }
            Signal::TestRefusal(refusal) => return self.handle_refusal(refusal),
            Signal::TestAcceptance(acceptance) => {
                self.begin();
                let asked = self.mt.parameters.unwrap_or_default().congestion_response;
                if acceptance.congestion_response != asked {
                    let note = "the other point asked to end the test on congestion";
                    self.live.run.notes.push(note.into());
                }
            }
            Signal::Progress(report) => {
                self.tell_far_end(report);
                self.take_report(report);
                self.live.publish();
            }
            Signal::Error(fault) => {
                let TrafficFault { serial_number, expected_serial_number, .. } = fault;
                let detail =
                    format!("{serial_number} came when {expected_serial_number} was expected");
                self.live.recorder.add_event("sequence_error", detail);
            }
            Signal::TrafficError(TrafficFault { serial_number, contents, .. }) => {
                let detail = format!("{serial_number} came damaged: {contents:x}");
                self.live.recorder.add_event("traffic_error", detail);
            }
            Signal::Notification(notification) => self.note(notification),
            Signal::Bound(_) | Signal::TestRequest(_) => {}
        }
        None
    }

    fn handle_refusal(&mut self, refusal: Refusal) -> Option<End> {
        let may_wait = self.stop.is_none() && now() - self.began < ROUTE_PATIENCE;
        match refusal.cause() {
            Cause::Peer => self.refused = true,
            Cause::DestinationUnavailable if may_wait => self.retry_at = Some(now() + ROUTE_RETRY),
            _ => return Some(End::NotStarted(refusal.reason)),
        }
        None
    }

    /// A TEST REFUSAL has no cause, but the lab file shows that of one of our own points.
    fn remedy_for_refusal(&self) -> Option<String> {
        let Tester { runs, point, .. } = &self.tester;
        let far = own_peer(&runs.context.lab, point, self.mt.peer_pc)?;
        let key = format!("points.{}.turnaround.accept_from", far.name);
        let is_listed = far.turnaround.accept_from.contains(&point.pc);
        (!is_listed).then(|| format!("add {} to {key} in the lab file", point.pc))
    }

    fn note(&mut self, notification: Notification) {
        let peer = self.mt.peer_pc;
        let (kind, detail) = match notification.kind() {
            Kind::MtpPause => {
                self.pause_reason = notification.detail;
                ("mtp_pause", format!("point {peer} is unavailable: {}", self.pause_reason))
            }
            Kind::MtpResume => ("mtp_resume", format!("point {peer} is available again")),
            Kind::Congestion => ("congestion", format!("the way to point {peer} is congested")),
            Kind::UserPartUnavailable | Kind::TrafficWhenIdle | Kind::Unspecified => return,
        };
        self.live.recorder.add_event(kind, detail);
    }

    fn tell_far_end(&self, report: Report) {
        if let Some(shortfall) = &self.shortfall {
            shortfall.send_replace(Shortfall::of(self.role, report.counts, report.service_lost));
        }
    }

    fn take_report(&mut self, report: Report) {
        let notes = &mut self.live.run.notes;
        if report.service_lost && notes.iter().all(|note| note != LAB_FAILED) {
            notes.push(LAB_FAILED.into());
        }
        if self.far_end.as_ref().is_some_and(FarEnd::is_sound) {
            self.lost_while_sound = report.counts.unwrap_or_default().lost;
        }
        self.samples += 1;
        let sample =
            Sample { second: self.samples, counts: report.counts, delay: report.recent_delay };
        self.live.recorder.add_sample(sample);
        let earlier = std::mem::replace(&mut self.unreported_faults, report.unreported_faults);
        self.live.run.unrecorded_events += report.unreported_faults.saturating_sub(earlier);
        (self.mt.counts, self.mt.delay) = (report.counts, report.delay);
        self.live.run.detail = Some(Detail::Mt(self.mt.clone()));
    }

    async fn conclude(&mut self, termination: &Termination) -> (RunState, Verdict, Vec<String>) {
        let mut report = termination.report.unwrap_or_default();
        // Each end may wait for the other's last report.
        self.tell_far_end(report);
        self.shortfall = None;
        if let (Some(far_end), Some(counts)) = (self.far_end.take(), &mut report.counts) {
            // An end in another omap service reads it from the run.
            self.mt.counts.get_or_insert_default().unsent = counts.unsent;
            self.live.run.detail = Some(Detail::Mt(self.mt.clone()));
            self.live.publish();
            far_end.excuse(counts, self.lost_while_sound).await;
        }
        if self.accepted {
            self.take_report(report);
        }
        let judgement = judge(&Evidence {
            role: self.role,
            peer: self.mt.peer_pc,
            parameters: self.mt.parameters.unwrap_or_default(),
            accepted: self.accepted,
            refused: self.refused,
            remedy: self.refused.then(|| self.remedy_for_refusal()).flatten(),
            acknowledged: termination.acknowledged,
            lab_stopping: self.stop == Some(Stop::LabStopping),
            pause_reason: &self.pause_reason,
            reasons: termination.reasons().collect(),
            report,
        });
        self.live.run.notes.extend(judgement.notes);
        (RunState::Finished, judgement.verdict, judgement.reasons)
    }
}
