//! The verdict of a test that has ended.
//!
//! A fault in the traffic fails it. It passes only if it ran as asked, to an orderly end, and
//! traffic came. Anything else is inconclusive.

#[cfg(test)]
mod tests;

use std::time::Duration;

use ss7lab_proto::results::v1::Verdict;
use ss7lab_proto::tester::v1::{Counts, Parameters, Reason, Report};
use ss7lab_runtime::counted;

use super::Role;

/// The share of its messages that a generator may fail to send, in percent.
const RATE_TOLERANCE: u64 = 1;
/// The two ends start their clocks apart, so a whole test can seem this short to the turnaround.
const CLOCK_TOLERANCE: Duration = Duration::from_millis(500);

pub(super) struct Evidence<'a> {
    pub(super) role: Role,
    pub(super) peer: u32,
    pub(super) parameters: Parameters,
    pub(super) accepted: bool,
    pub(super) refused: bool,
    /// What would end the refusal, if that is known.
    pub(super) remedy: Option<String>,
    pub(super) acknowledged: bool,
    pub(super) lab_stopping: bool,
    pub(super) pause_reason: &'a str,
    pub(super) reasons: Vec<Reason>,
    pub(super) report: Report,
}

pub(super) struct Judgement {
    pub(super) verdict: Verdict,
    pub(super) reasons: Vec<String>,
    pub(super) notes: Vec<String>,
}

pub(super) fn judge(evidence: &Evidence<'_>) -> Judgement {
    let (faults, doubts) = (evidence.faults(), evidence.doubts());
    let verdict = match (faults.is_empty(), doubts.is_empty()) {
        (false, _) => Verdict::Fail,
        (true, false) => Verdict::Inconclusive,
        (true, true) => Verdict::Pass,
    };
    Judgement { verdict, reasons: [faults, doubts].concat(), notes: evidence.notes() }
}

fn those_that_hold<const N: usize>(statements: [(bool, String); N]) -> Vec<String> {
    statements.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
}

fn duration(written: Option<ss7lab_proto::Duration>) -> Duration {
    written.and_then(|written| written.try_into().ok()).unwrap_or_default()
}

impl Evidence<'_> {
    fn counts(&self) -> Counts {
        self.report.counts.unwrap_or_default()
    }

    fn has(&self, reason: Reason) -> bool {
        self.reasons.contains(&reason)
    }

    fn faults(&self) -> Vec<String> {
        let Counts { lost, duplicated, missequenced, corrupted, .. } = self.counts();
        let kinds = [
            (lost, "lost"),
            (duplicated, "duplicated"),
            (missequenced, "missequenced"),
            (corrupted, "corrupted"),
        ];
        those_that_hold(
            kinds.map(|(count, what)| (count > 0, format!("{} {what}", counted(count, "message")))),
        )
    }

    fn doubts(&self) -> Vec<String> {
        if !self.accepted {
            return vec![format!("the test did not start: {}", self.cause())];
        }
        let Counts { sent, received, unsent, unread, .. } = self.counts();
        let (elapsed, held) = (duration(self.report.elapsed), duration(self.report.held));
        let (seconds, planned) = (elapsed.as_secs_f64(), self.parameters.duration_seconds);
        let (peer, rate) = (self.peer, self.parameters.rate);
        let whole = self.ran_its_time();
        let unanswered = [Reason::T3Expiry, Reason::UserPartUnavailable, Reason::MtpPause];
        let excuse = if unsent + unread > 0 { ", perhaps because we were overloaded" } else { "" };
        those_that_hold([
            (!whole, format!("cut short after {seconds:.1} of {planned} s: {}", self.cause())),
            (
                !held.is_zero(),
                format!(
                    "held for {:.1} s while point {peer} was unavailable: {}",
                    held.as_secs_f64(),
                    self.pause_reason
                ),
            ),
            (
                self.has(Reason::T4Expiry),
                format!("point {peer} did not end its test, and T4 expired"),
            ),
            (
                whole
                    && !self.acknowledged
                    && unanswered.into_iter().any(|reason| self.has(reason)),
                format!("point {peer} did not acknowledge the end of the test{excuse}"),
            ),
            (
                self.role == Role::Generator && self.fell_behind(),
                format!(
                    "the rate of {rate} a second was not reached: {sent} of {} were sent",
                    counted(sent + unsent, "message")
                ),
            ),
            (
                unread > 0,
                format!(
                    "the lab itself could not take in or account for {}",
                    counted(unread, "message")
                ),
            ),
            (received == 0, "no test traffic came".into()),
        ])
    }

    fn ran_its_time(&self) -> bool {
        match self.role {
            Role::Generator => self.has(Reason::T2Expiry),
            Role::Turnaround => {
                let planned = Duration::from_secs(self.parameters.duration_seconds.into());
                let by_generator = self.reasons == [Reason::PeerRequest];
                self.has(Reason::T4Expiry)
                    || (by_generator && duration(self.report.elapsed) + CLOCK_TOLERANCE >= planned)
            }
        }
    }

    fn fell_behind(&self) -> bool {
        let Counts { sent, unsent, .. } = self.counts();
        unsent * 100 > (sent + unsent) * RATE_TOLERANCE
    }

    /// What ended the test early. The first that holds is the one that began the ending.
    fn cause(&self) -> String {
        let peer = self.peer;
        let remedy = self.remedy.as_ref().map(|remedy| format!("; {remedy}")).unwrap_or_default();
        let causes = those_that_hold([
            (self.refused, format!("point {peer} refused it{remedy}")),
            (self.has(Reason::T1Expiry), format!("point {peer} did not answer before T1 expired")),
            (
                self.has(Reason::ControlFunctionRequest) && self.lab_stopping,
                "the lab was stopped".into(),
            ),
            (self.has(Reason::ControlFunctionRequest), "it was stopped on request".into()),
            (self.has(Reason::Congestion), "the network reported congestion".into()),
            (
                self.has(Reason::Clash),
                format!("it clashed with a test that point {peer} asked for"),
            ),
            (self.has(Reason::GpcClash), format!("point {peer} asked for a second test")),
            (
                self.has(Reason::UserPartUnavailable),
                format!("the tester at point {peer} is unavailable"),
            ),
            (self.has(Reason::PeerRequest), format!("point {peer} ended it")),
        ]);
        let unavailable = || format!("point {peer} became unavailable: {}", self.pause_reason);
        causes.into_iter().next().unwrap_or_else(unavailable)
    }

    fn notes(&self) -> Vec<String> {
        let Report { congestion_indications, discarded, approximate, .. } = self.report;
        let (unsent, planned) = (self.counts().unsent, self.parameters.duration_seconds);
        let standard = ss7lab_mt::Parameters::STANDARD_DURATION;
        let is_turnaround = self.role == Role::Turnaround;
        those_that_hold([
            (
                !standard.contains(&planned),
                format!(
                    "{planned} s is outside the {} to {} s that Q.755.1 gives T2",
                    standard.start(),
                    standard.end()
                ),
            ),
            (congestion_indications > 0, counted(congestion_indications, "congestion indication")),
            (
                unsent > 0 && (is_turnaround || !self.fell_behind()),
                format!("our own point could not send {}", counted(unsent, "message")),
            ),
            (
                discarded > 0,
                format!("{} discarded as undefined or unexpected", counted(discarded, "message")),
            ),
            (
                approximate,
                "too many gaps were open to tell every late message from a duplicate".into(),
            ),
            (
                is_turnaround,
                "a turnaround cannot see damage, or a loss after the last arrival".into(),
            ),
        ])
    }
}
