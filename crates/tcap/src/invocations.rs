//! The component sub-layer of one dialogue (Q.774 3.2). Only the invoking end keeps state.

use std::time::Duration;

use ss7lab_types::Time;

use crate::{
    BadComponent, Class, Component, Indication, Problem, ProblemType, RequestError, Submitted,
};

/// The rejects that a dialogue stores until its user sends a message.
const MAX_REJECTS: usize = 32;

#[derive(Default)]
pub(crate) struct Invocations {
    /// Those that are not idle.
    operations: Vec<Operation>,
    rejects: Vec<(Option<i8>, Problem)>,
    /// The peer's invoke IDs that we have answered.
    answered: IdSet,
}

struct Operation {
    id: i8,
    class: Class,
    state: State,
    expiry: Time,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Sent,
    WaitForReject,
}

#[derive(Default)]
struct IdSet([u32; 8]);

impl IdSet {
    fn contains(&self, id: i8) -> bool {
        self.0[usize::from(id as u8 / 32)] >> (id as u8 % 32) & 1 == 1
    }

    fn insert(&mut self, id: i8) {
        self.0[usize::from(id as u8 / 32)] |= 1 << (id as u8 % 32);
    }
}

impl Invocations {
    /// Whether the user may send these components now.
    pub(crate) fn check(&self, components: &[Submitted<'_>]) -> Result<(), RequestError> {
        let mut invoked = IdSet::default();
        components.iter().try_for_each(|submitted| match submitted.component {
            Component::Invoke { id, .. } if invoked.contains(id) || self.sent(id).is_some() => {
                Err(RequestError::InvokeIdInUse(id))
            }
            Component::Invoke { id, .. } => {
                invoked.insert(id);
                Ok(())
            }
            Component::Result { operation: None, parameter: [_, ..], .. } => {
                Err(RequestError::NoOperationCode)
            }
            Component::Reject { id: Some(id), problem } if rejects_reply(problem) => {
                let waiting = self.operations.iter().any(|operation| operation.id == id);
                // After an invoke of that ID, it would end the new operation unseen.
                let fitting = (waiting || !problem.is_the_users()) && !invoked.contains(id);
                fitting.then_some(()).ok_or(RequestError::NoOperation(id))
            }
            _ => Ok(()),
        })
    }

    /// Notes components that have been sent. To use an ID again is to accept its last reply.
    pub(crate) fn record(&mut self, now: Time, components: &[Submitted<'_>]) {
        for &Submitted { component, class, timeout } in components {
            match component {
                Component::Invoke { id, .. } => {
                    self.idle(id);
                    let expiry = now + timeout;
                    self.operations.push(Operation { id, class, state: State::Sent, expiry });
                }
                Component::Result { id, .. } | Component::Error { id, .. } => {
                    self.answered.insert(id)
                }
                Component::Reject { id: Some(id), problem } if rejects_reply(problem) => {
                    self.idle(id)
                }
                Component::Reject { .. } => {}
            }
        }
    }

    pub(crate) fn cancel(&mut self, id: i8) -> Result<(), RequestError> {
        self.sent(id).ok_or(RequestError::NoOperation(id))?;
        self.idle(id);
        Ok(())
    }

    /// Table 4. Gives what to tell the user, and whether the peer is to be told of a reject.
    pub(crate) fn receive<'a>(
        &mut self,
        now: Time,
        reject_timeout: Duration,
        component: Result<Component<'a>, BadComponent>,
    ) -> (Indication<'a>, bool) {
        let component = match component {
            Ok(component) => component,
            Err(bad) => {
                bad.id.filter(|_| bad.ends_operation).inspect(|&id| self.idle(id));
                return (Indication::LocalReject(bad.id, bad.problem), !bad.is_reject);
            }
        };
        let wait_until = now + reject_timeout;
        let verdict = match component {
            Component::Invoke { id, linked: Some(linked), .. } if self.sent(linked).is_none() => {
                Err((id, Problem::UNRECOGNIZED_LINKED_ID))
            }
            Component::Invoke { .. } | Component::Reject { id: None, .. } => Ok(()),
            Component::Result { id, last, .. } => {
                self.reply(id, ProblemType::Result, last.then_some(wait_until))
            }
            Component::Error { id, .. } => self.reply(id, ProblemType::Error, Some(wait_until)),
            Component::Reject { id: Some(id), problem: Problem(kind, _) } => {
                // A general problem can be about our reply to the peer's operation of the same ID
                // (Figure A-5, note 2). If we sent no such reply, it is about our invoke.
                let general = kind == ProblemType::General && !self.answered.contains(id);
                if general || kind == ProblemType::Invoke {
                    self.idle(id);
                }
                Ok(())
            }
        };
        match verdict {
            Ok(()) => (Indication::Component(component), false),
            Err((id, problem)) => (Indication::LocalReject(Some(id), problem), true),
        }
    }

    /// `wait_until` is given for a final reply.
    fn reply(
        &mut self,
        id: i8,
        kind: ProblemType,
        wait_until: Option<Time>,
    ) -> Result<(), (i8, Problem)> {
        let code = match self.sent(id).map(|index| &mut self.operations[index]) {
            Some(operation) if operation.class.reports(kind) => {
                if let Some(expiry) = wait_until {
                    (operation.state, operation.expiry) = (State::WaitForReject, expiry);
                }
                return Ok(());
            }
            Some(_) => Problem::UNEXPECTED,
            None => Problem::UNRECOGNIZED_INVOKE_ID,
        };
        self.idle(id);
        Err((id, Problem(kind, code)))
    }

    /// Says whether there was room.
    pub(crate) fn store_reject(&mut self, id: Option<i8>, problem: Problem) -> bool {
        let room = self.rejects.len() < MAX_REJECTS;
        self.rejects.extend(room.then_some((id, problem)));
        room
    }

    pub(crate) fn rejects<'a>(&self) -> impl ExactSizeIterator<Item = Component<'a>> {
        self.rejects.iter().map(|&(id, problem)| Component::Reject { id, problem })
    }

    pub(crate) fn clear_rejects(&mut self) {
        self.rejects.clear();
    }

    pub(crate) fn deadline(&self) -> Option<Time> {
        self.operations.iter().map(|operation| operation.expiry).min()
    }

    /// The end of a class 4 operation is not reported, which Q.771 3.1.3.6 leaves to us.
    pub(crate) fn expire(&mut self, now: Time, mut cancelled: impl FnMut(i8)) {
        let expired = self.operations.extract_if(.., |operation| operation.expiry <= now);
        for Operation { id, class, state, .. } in expired {
            if state == State::Sent && class != Class::Nothing {
                cancelled(id);
            }
        }
    }

    fn sent(&self, id: i8) -> Option<usize> {
        self.operations.iter().position(|it| it.id == id && it.state == State::Sent)
    }

    fn idle(&mut self, id: i8) {
        self.operations.retain(|operation| operation.id != id);
    }
}

/// Such a reject ends the operation, whatever its code (Q.775 2.3.3).
fn rejects_reply(problem: Problem) -> bool {
    matches!(problem.0, ProblemType::Result | ProblemType::Error)
}

impl Class {
    fn reports(self, reply: ProblemType) -> bool {
        match self {
            Self::SuccessOrFailure => true,
            Self::FailureOnly => reply == ProblemType::Error,
            Self::SuccessOnly => reply == ProblemType::Result,
            Self::Nothing => false,
        }
    }
}
