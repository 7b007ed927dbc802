//! How the dialogues of `tcap begin` turn out. One passes when its invoke gets a last result.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use serde_json::{Value, json};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_proto::tcap::v1::component::Primitive as Kind;
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::user_abort::Refusal;
use ss7lab_proto::tcap::v1::{Address, Component, Failure, Indication, Notice, ReturnResult, code};
use ss7lab_runtime::{counted, printable};
use tonic::Status;

use crate::exit::explain;
use crate::show;

/// A peer can give any number of different error codes.
const MAX_REASONS: usize = 20;
const MTP_FAILURE: u32 = 5;

#[derive(Default)]
pub(super) struct Tally {
    /// Whether the begins pass no relay, so that only our own point can lack a route.
    direct: bool,
    begun: u32,
    waiting: HashSet<u64>,
    answered: u64,
    failures: BTreeMap<String, u64>,
    /// Why a begin never left our own point, if one did not.
    unsent: Option<String>,
    /// Why the very first begin was refused, if it was: all the others are like it.
    pub(super) wrong_request: Option<String>,
    latest: ReturnResult,
}

pub(super) struct Report {
    pub(super) verdict: Verdict,
    reasons: Vec<String>,
    tally: Tally,
    seconds: f64,
}

impl Tally {
    pub(super) fn new(direct: bool) -> Self {
        Self { direct, ..Self::default() }
    }

    pub(super) fn begun(&self) -> u32 {
        self.begun
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Gives the new dialogue's ID.
    pub(super) fn begin(&mut self) -> u64 {
        self.begun += 1;
        self.waiting.insert(self.begun.into());
        self.begun.into()
    }

    /// Gives the ID of a dialogue that this has settled and that is still open.
    pub(super) fn take(
        &mut self,
        Indication { dialogue_id, primitive }: Indication,
    ) -> Option<u64> {
        let (outcome, open) = match primitive.filter(|_| self.waiting.contains(&dialogue_id))? {
            Primitive::TcContinue(next) => (outcome(next.components)?, true),
            Primitive::TcEnd(end) => (
                outcome(end.components).unwrap_or_else(|| Err("ended with no result".into())),
                false,
            ),
            Primitive::TcLCancel(_) => (Err("no result in time".into()), true),
            Primitive::TcNotice(Notice {
                destination: Some(Address { pc: Some(pc), .. }),
                failure: Some(Failure { cause: MTP_FAILURE, .. }),
            }) if self.direct => {
                self.waiting.remove(&dialogue_id);
                self.unsent.get_or_insert_with(|| format!("point {pc} is unavailable"));
                return Some(dialogue_id);
            }
            Primitive::TcNotice(notice) => {
                (Err(format!("not delivered: {}", notice.failure?.reason)), true)
            }
            Primitive::TcUAbort(abort) if abort.refusal() == Refusal::ContextNotSupported => (
                Err(format!("refused: the peer offers context {}", abort.application_context)),
                false,
            ),
            Primitive::TcUAbort(_) => (Err("aborted by the peer's user".into()), false),
            Primitive::TcPAbort(abort) => {
                let end = if abort.by_peer { "the peer's" } else { "our" };
                (Err(format!("aborted by {end} TCAP: {}", abort.reason)), false)
            }
            Primitive::Refused(refused) => {
                self.waiting.remove(&dialogue_id);
                let first =
                    if dialogue_id == 1 { &mut self.wrong_request } else { &mut self.unsent };
                first.get_or_insert(refused.reason);
                return None;
            }
            _ => return None,
        };
        self.waiting.remove(&dialogue_id);
        match outcome {
            Ok(result) => (self.answered, self.latest) = (self.answered + 1, result),
            Err(reason) => {
                let listed =
                    self.failures.len() < MAX_REASONS || self.failures.contains_key(&reason);
                *self
                    .failures
                    .entry(if listed { reason } else { "other failures".into() })
                    .or_default() += 1;
            }
        }
        open.then_some(dialogue_id)
    }

    pub(super) fn report(self, elapsed: Duration, error: Option<Status>) -> Report {
        let failures = self.failures.iter();
        let failures =
            failures.map(|(reason, &count)| format!("{}: {reason}", counted(count, "dialogue")));
        let unsent =
            self.unsent.iter().map(|reason| format!("a begin could not be sent: {reason}"));
        let reasons: Vec<_> = failures.chain(unsent).chain(error.as_ref().map(explain)).collect();
        let verdict = match (self.failures.is_empty(), reasons.is_empty()) {
            (false, _) => Verdict::Fail,
            (true, false) => Verdict::Inconclusive,
            (true, true) => Verdict::Pass,
        };
        Report { verdict, reasons, tally: self, seconds: elapsed.as_secs_f64() }
    }
}

/// What the components of a message make of the invoke, if they settle it.
fn outcome(components: Vec<Component>) -> Option<Result<ReturnResult, String>> {
    components.into_iter().find_map(|component| match component.primitive? {
        Kind::TcResultL(result) => Some(Ok(result)),
        Kind::TcUError(error) => Some(Err(match error.error?.value? {
            code::Value::LocalValue(code) => format!("error {code}"),
            code::Value::GlobalValue(code) => format!("error {code}"),
        })),
        Kind::TcUReject(reject) | Kind::TcRReject(reject) => {
            Some(Err(format!("rejected: {}", reject.reason)))
        }
        Kind::TcLReject(reject) => Some(Err(format!("wrong answer: {}", reject.reason))),
        Kind::TcInvoke(_) | Kind::TcResultNl(_) => None,
    })
}

impl Report {
    pub(super) fn json(&self) -> Value {
        let Tally { begun, answered, failures, latest, .. } = &self.tally;
        json!({
            "verdict": show::run::verdict(self.verdict),
            "reasons": self.reasons,
            "begun": begun,
            "answered": answered,
            "failed": failures.values().sum::<u64>(),
            "seconds": self.seconds,
            "result": (*answered > 0).then(|| hex::encode(&latest.parameter)),
        })
    }

    pub(super) fn text(&self) -> String {
        let Tally { begun, answered, ref latest, .. } = self.tally;
        let (verdict, dialogues) =
            (show::run::verdict(self.verdict), counted(begun.into(), "dialogue"));
        let mut lines =
            vec![format!("{verdict}: {answered} of {dialogues} answered in {:.3} s", self.seconds)];
        if answered > 1 {
            lines.push(format!("{:.0} a second", answered as f64 / self.seconds));
        } else if !latest.parameter.is_empty() {
            lines.push(format!("result {}", hex::encode(&latest.parameter)));
        }
        lines.extend(self.reasons.iter().map(|reason| printable(reason)));
        lines.join("\n")
    }
}
