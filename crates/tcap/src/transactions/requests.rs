//! What the user asks for.

use ss7lab_sccp::{Address, Envelope, Quality, Sccp};
use ss7lab_types::{Time, Variant};

use super::{Dialogue, INCOMING, State, Transactions};
use crate::outbox::{Head, Outbox};
use crate::{
    Class, Component, Counter, Details, Diagnostic, DialoguePortion, MessageType, Oid, Primitive,
    Refusal, Request, RequestError,
};

impl Transactions {
    pub(crate) fn request(
        &mut self,
        now: Time,
        ssn: u8,
        request: &Request<'_>,
    ) -> Result<(), RequestError> {
        match request.primitive {
            Primitive::Unidirectional(called) => self.send_unidirectional(ssn, called, request),
            Primitive::Begin(called) => self.begin(now, ssn, called, request),
            Primitive::Continue => self.send(now, ssn, MessageType::Continue, request),
            Primitive::End => self.send(now, ssn, MessageType::End, request),
            Primitive::Abort(_) => self.send(now, ssn, MessageType::Abort, request),
            // Its components are discarded (Q.774 3.2.1.3).
            Primitive::PrearrangedEnd => {
                self.close(self.transaction_of(ssn, request)?);
                Ok(())
            }
            Primitive::Cancel(id) => {
                let dialogue = self.dialogues.get_mut(&self.transaction_of(ssn, request)?);
                dialogue.ok_or(RequestError::NoDialogue)?.invocations.cancel(id)
            }
        }
    }

    fn transaction_of(&self, ssn: u8, request: &Request<'_>) -> Result<u32, RequestError> {
        let id = request.dialogue.0;
        let transaction = match id.checked_sub(INCOMING) {
            Some(transaction) => self.assigned(ssn, transaction.try_into().ok()),
            None => self.named.get(&(ssn, id as u32)).copied(),
        };
        let same = |transaction: &u32| self.dialogues[transaction].id == request.dialogue;
        transaction.filter(same).ok_or(RequestError::NoDialogue)
    }

    fn first_envelope(
        &self,
        ssn: u8,
        called: Address,
        transaction: u32,
        request: &Request<'_>,
    ) -> Result<Envelope, RequestError> {
        called.title_indicator(self.variant)?;
        let calling = Address::of_subsystem(self.variant, self.pc, ssn);
        let quality = Quality { sls: transaction as u8, ..Quality::default() };
        request.applied_to(Envelope { called, calling, quality }, self.variant, ssn)
    }

    fn send_unidirectional(
        &mut self,
        ssn: u8,
        called: Address,
        request: &Request<'_>,
    ) -> Result<(), RequestError> {
        let fitting = request.components.iter().all(|submitted| match submitted.component {
            Component::Invoke { .. } => submitted.class == Class::Nothing,
            component => matches!(component, Component::Reject { .. }),
        });
        if !fitting || request.components.is_empty() {
            return Err(RequestError::NotUnidirectional);
        }
        self.next_transaction = self.next_transaction.wrapping_add(1);
        let envelope = self.first_envelope(ssn, called, self.next_transaction, request)?;
        let head = Head::new(MessageType::Unidirectional, request.proposal(false)?);
        self.outbox.push(&envelope, head, request.bare_components(), Sccp::MAX_DATA)
    }

    fn begin(
        &mut self,
        now: Time,
        ssn: u8,
        called: Address,
        request: &Request<'_>,
    ) -> Result<(), RequestError> {
        if !(1..INCOMING).contains(&request.dialogue.0) || self.transaction_of(ssn, request).is_ok()
        {
            return Err(RequestError::UnusableId);
        }
        let full = RequestError::Full(self.settings.max_dialogues);
        let transaction = self.free_transaction().ok_or(full)?;
        let envelope = self.first_envelope(ssn, called, transaction, request)?;
        let portion = request.proposal(true)?;
        let mut dialogue = Dialogue::new(ssn, request.dialogue, envelope, portion.is_some());
        dialogue.invocations.check(request.components)?;
        let head =
            Head { otid: Some(transaction.into()), ..Head::new(MessageType::Begin, portion) };
        self.outbox.push(&envelope, head, request.bare_components(), Sccp::MAX_DATA)?;
        dialogue.invocations.record(now, request.components);
        self.open(now, transaction, dialogue);
        Ok(())
    }

    /// A continue, an end or an abort.
    fn send(
        &mut self,
        now: Time,
        ssn: u8,
        kind: MessageType,
        request: &Request<'_>,
    ) -> Result<(), RequestError> {
        let transaction = self.transaction_of(ssn, request)?;
        let dialogue = self.dialogues.get_mut(&transaction).ok_or(RequestError::NoDialogue)?;
        let continues = kind == MessageType::Continue;
        if dialogue.state == State::InitSent {
            // The peer's ID is not known, so the dialogue can only end here (Q.774 3.3.3.2.1.1).
            if continues || !request.components.is_empty() {
                return Err(RequestError::Unanswered);
            }
            self.close(transaction);
            return Ok(());
        }
        dialogue.invocations.check(request.components)?;
        let envelope = request.applied_to(dialogue.envelope, self.variant, ssn)?;
        let head = Head::new(kind, dialogue.portion_for(request)?);
        let head =
            Head { otid: continues.then_some(transaction.into()), dtid: dialogue.peer, ..head };

        let with_rejects = kind != MessageType::Abort
            && dialogue.send_rejects(&mut self.outbox, &envelope, head, request);
        if with_rejects {
            dialogue.invocations.clear_rejects();
        } else {
            self.outbox.push(&envelope, head, request.bare_components(), Sccp::MAX_DATA)?;
        }
        if kind == MessageType::End {
            self.counts[Counter::RejectsNotSent] += dialogue.invocations.rejects().len() as u64;
        }
        if continues {
            (dialogue.state, dialogue.envelope) = (State::Active, envelope);
            dialogue.invocations.record(now, request.components);
            self.touch(now, transaction);
        } else {
            self.close(transaction);
        }
        Ok(())
    }
}

impl Dialogue {
    /// Sends the message with the stored rejects, if there are any and they fit. Otherwise they
    /// wait for the next message (Q.774 3.2.2.2).
    fn send_rejects(
        &self,
        outbox: &mut Outbox,
        envelope: &Envelope,
        head: Head<'_>,
        request: &Request<'_>,
    ) -> bool {
        let rejects = self.invocations.rejects();
        rejects.len() > 0
            && outbox
                .push(envelope, head, rejects.chain(request.bare_components()), Sccp::ASSURED_DATA)
                .is_ok()
    }

    /// The dialogue portion of a message after the begin.
    fn portion_for<'a>(
        &'a self,
        request: &Request<'a>,
    ) -> Result<Option<DialoguePortion<'a>>, RequestError> {
        let Details { context, information } = request.details;
        let (aborts, refusal) = match request.primitive {
            Primitive::Abort(refusal) => (true, refusal),
            _ => (false, None),
        };
        let first = self.state == State::InitReceived;
        let negotiates = context.is_some() || refusal.is_some();
        if !first && (negotiates || request.calling.is_some()) {
            return Err(RequestError::NotFirstAnswer);
        }
        if !self.has_context && (negotiates || !(aborts || information.is_empty())) {
            return Err(RequestError::NoContext);
        }
        Ok(match context.or(Oid::new(&self.proposed).ok()).filter(|_| first) {
            Some(context) if !aborts || refusal.is_some() => {
                let diagnostic = match refusal {
                    None => Diagnostic::NULL,
                    Some(Refusal::NoReasonGiven) => Diagnostic::NO_REASON_GIVEN,
                    Some(Refusal::ContextNotSupported) => Diagnostic::CONTEXT_NOT_SUPPORTED,
                };
                Some(DialoguePortion::Response {
                    context,
                    accepted: !aborts,
                    diagnostic,
                    information,
                })
            }
            _ if aborts && self.has_context => {
                Some(DialoguePortion::Abort { by_provider: false, information })
            }
            _ => (!information.is_empty()).then_some(DialoguePortion::Other(information)),
        })
    }
}

impl<'a> Request<'a> {
    /// A calling address without a subsystem gets the user's, by which answers find it.
    fn applied_to(
        &self,
        mut envelope: Envelope,
        variant: Variant,
        ssn: u8,
    ) -> Result<Envelope, RequestError> {
        if let Some(calling) = self.calling {
            calling.title_indicator(variant)?;
            envelope.calling = Address { ssn: calling.ssn.or(Some(ssn)), ..calling };
        }
        let sls = self.sls.unwrap_or(envelope.quality.sls);
        envelope.quality = Quality { sls, ..self.quality.unwrap_or(envelope.quality) };
        Ok(envelope)
    }

    fn proposal(&self, structured: bool) -> Result<Option<DialoguePortion<'a>>, RequestError> {
        match self.details {
            Details { context: None, information: [] } => Ok(None),
            Details { context: None, .. } => Err(RequestError::NoContext),
            Details { context: Some(context), information } => Ok(Some(DialoguePortion::Request {
                structured,
                version_1: true,
                context,
                information,
            })),
        }
    }

    fn bare_components(&self) -> impl Iterator<Item = Component<'a>> {
        self.components.iter().map(|submitted| submitted.component)
    }
}
