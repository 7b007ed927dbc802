//! What the peer sends, right or wrong (Q.774 3.3.3, 3.3.4).

use ss7lab_sccp::{Address, Envelope, ReturnCause};
use ss7lab_types::{PointCode, Time};

use super::{Dialogue, INCOMING, State, Transactions};
use crate::invocations::Invocations;
use crate::outbox::Head;
use crate::{
    AbortCause, AbortReason, Components, Counter, Details, Diagnostic, DialogueId, DialoguePortion,
    Indication, Message, MessageType, Opening, Refusal, Sink, TransactionId,
};

const ABNORMAL: DialoguePortion<'_> =
    DialoguePortion::Abort { by_provider: true, information: &[] };

/// When and how a message came.
#[derive(Clone, Copy)]
pub(crate) struct Arrival<'a> {
    pub now: Time,
    pub ssn: u8,
    pub opc: PointCode,
    pub envelope: &'a Envelope,
}

impl<'a> Arrival<'a> {
    fn way_back(self) -> Envelope {
        let Envelope { called, calling, quality } = *self.envelope;
        Envelope { called: calling, calling: called, quality }
    }

    fn opening(self, details: Details<'a>) -> Opening<'a> {
        Opening { opc: self.opc, envelope: self.envelope, details }
    }
}

impl Transactions {
    pub(crate) fn receive(&mut self, arrival: Arrival<'_>, octets: &[u8], sink: &mut impl Sink) {
        match Message::decode(octets) {
            Ok(message) => match message.kind {
                MessageType::Unidirectional => self.receive_unidirectional(arrival, &message, sink),
                MessageType::Begin => self.receive_begin(arrival, &message, sink),
                _ => self.receive_in_dialogue(arrival, &message, sink),
            },
            Err(bad) => {
                self.counts[Counter::BadMessages] += 1;
                let ends = matches!(bad.kind, Some(MessageType::End | MessageType::Abort));
                // Table 6: otherwise the message is only discarded.
                if ends || bad.otid.is_some() {
                    self.turn_away(arrival, (bad.otid, bad.dtid), bad.cause, sink);
                }
            }
        }
    }

    /// What SCCP returns may be only the first segment. It comes to the subsystem of the calling
    /// address, which need not be the user's own.
    pub(crate) fn notice(
        &self,
        ssn: u8,
        notice: (&Address, ReturnCause),
        octets: &[u8],
        sink: &mut impl Sink,
    ) {
        let otid = Message::decode(octets).map_or_else(|bad| bad.otid, |message| message.otid);
        let dialogue = otid.and_then(TransactionId::number).and_then(|it| self.dialogues.get(&it));
        let sender = dialogue.filter(|it| it.ssn == ssn || it.envelope.calling.ssn == Some(ssn));
        let (ssn, id) = sender.map_or((ssn, DialogueId::default()), |it| (it.ssn, it.id));
        sink.indicate(ssn, id, Indication::Notice(notice.0, notice.1));
    }

    /// Aborts the transaction at each end whose ID is known.
    fn turn_away(
        &mut self,
        arrival: Arrival<'_>,
        (otid, dtid): (Option<TransactionId>, Option<TransactionId>),
        cause: AbortCause,
        sink: &mut impl Sink,
    ) {
        self.outbox.abort(arrival.way_back(), otid, Head::provider_abort(cause));
        if let Some(transaction) = self.assigned(arrival.ssn, dtid.and_then(TransactionId::number))
        {
            self.fail(transaction, AbortReason::Transaction { cause, by_peer: false }, sink);
        }
    }

    fn receive_unidirectional(
        &mut self,
        arrival: Arrival<'_>,
        message: &Message<'_>,
        sink: &mut impl Sink,
    ) {
        let Ok(details) = proposal(message) else {
            return self.counts[Counter::BadMessages] += 1;
        };
        if sink.is_busy(arrival.ssn) {
            return self.counts[Counter::ResourceLimitation] += 1;
        }
        let id = DialogueId::default();
        sink.indicate(arrival.ssn, id, Indication::Unidirectional(arrival.opening(details)));
        self.deliver(arrival, id, &mut Invocations::default(), message, sink);
    }

    fn receive_begin(&mut self, arrival: Arrival<'_>, message: &Message<'_>, sink: &mut impl Sink) {
        let details = match proposal(message) {
            Ok(details) => details,
            Err(portion) => return self.refuse_portion(arrival, message, portion),
        };
        let Some(transaction) = self.free_transaction().filter(|_| !sink.is_busy(arrival.ssn))
        else {
            self.counts[Counter::ResourceLimitation] += 1;
            let cause = AbortCause::RESOURCE_LIMITATION;
            return self.turn_away(arrival, (message.otid, None), cause, sink);
        };
        let id = DialogueId(INCOMING + u64::from(transaction));
        let mut dialogue = Dialogue {
            state: State::InitReceived,
            peer: message.otid,
            proposed: details.context.map(|context| context.contents().into()).unwrap_or_default(),
            ..Dialogue::new(arrival.ssn, id, arrival.way_back(), details.context.is_some())
        };
        dialogue.tell(Indication::Begin(arrival.opening(details)), sink);
        self.deliver(arrival, id, &mut dialogue.invocations, message, sink);
        self.open(arrival.now, transaction, dialogue);
    }

    fn receive_in_dialogue(
        &mut self,
        arrival: Arrival<'_>,
        message: &Message<'_>,
        sink: &mut impl Sink,
    ) {
        let ids = (message.otid, message.dtid);
        let transaction = self.assigned(arrival.ssn, message.dtid.and_then(TransactionId::number));
        let Some((transaction, dialogue)) =
            transaction.and_then(|it| Some((it, self.dialogues.get_mut(&it)?)))
        else {
            self.counts[Counter::UnknownTransaction] += 1;
            return self.turn_away(arrival, ids, AbortCause::UNRECOGNIZED_ID, sink);
        };
        // Case 4 of 3.3.4: the peer has not been told this ID.
        if dialogue.state == State::InitReceived {
            self.counts[Counter::BadMessages] += 1;
            return self.turn_away(arrival, ids, AbortCause::INCORRECT, sink);
        }
        if message.kind == MessageType::Abort {
            dialogue.tell(dialogue.abort_indication(message), sink);
            self.close(transaction);
            return;
        }
        let Some(details) = dialogue.answer(message) else {
            let (envelope, peer) = (arrival.way_back(), dialogue.peer.or(message.otid));
            let peer = peer.filter(|_| message.kind == MessageType::Continue);
            self.counts[Counter::BadMessages] += 1;
            self.outbox.abort(envelope, peer, Head::new(MessageType::Abort, Some(ABNORMAL)));
            return self.fail(transaction, AbortReason::AbnormalDialogue { by_peer: false }, sink);
        };

        let first = (dialogue.state == State::InitSent).then_some(&arrival.envelope.calling);
        if let Some(&calling) = first {
            // Later originating IDs and addresses are not examined (3.3.3.2.2).
            (dialogue.state, dialogue.peer) = (State::Active, message.otid);
            dialogue.envelope.called = calling;
        }
        let continues = message.kind == MessageType::Continue;
        let indication = if continues { Indication::Continue } else { Indication::End };
        dialogue.tell(indication(first, details), sink);
        let (id, mut invocations) = (dialogue.id, std::mem::take(&mut dialogue.invocations));
        self.deliver(arrival, id, &mut invocations, message, sink);
        if let Some(dialogue) = self.dialogues.get_mut(&transaction).filter(|_| continues) {
            dialogue.invocations = invocations;
            self.touch(arrival.now, transaction);
        } else {
            self.close(transaction);
        }
    }

    fn refuse_portion(
        &mut self,
        arrival: Arrival<'_>,
        begin: &Message<'_>,
        answer: DialoguePortion<'_>,
    ) {
        self.counts[Counter::BadMessages] += 1;
        let head = Head::new(MessageType::Abort, Some(answer));
        self.outbox.abort(arrival.way_back(), begin.otid, head);
    }

    fn deliver(
        &mut self,
        Arrival { now, ssn, .. }: Arrival<'_>,
        id: DialogueId,
        invocations: &mut Invocations,
        message: &Message<'_>,
        sink: &mut impl Sink,
    ) {
        for component in Components::new(message.components) {
            let (indication, tell_peer) =
                invocations.receive(now, self.settings.reject_timeout, component);
            if let Indication::LocalReject(invoke, problem) = indication {
                self.counts[Counter::ComponentsRejected] += 1;
                if tell_peer && !invocations.store_reject(invoke, problem) {
                    self.counts[Counter::RejectsNotSent] += 1;
                }
            }
            sink.indicate(ssn, id, indication);
        }
    }
}

/// What a begin or a unidirectional message proposes, or the dialogue portion that refuses it.
fn proposal<'a>(message: &Message<'a>) -> Result<Details<'a>, DialoguePortion<'a>> {
    match message.dialogue.map(DialoguePortion::decode) {
        None => Ok(Details::default()),
        Some(Ok(DialoguePortion::Request { structured, version_1, context, information }))
            if structured == (message.kind == MessageType::Begin) =>
        {
            let diagnostic = Diagnostic::NO_COMMON_DIALOGUE_PORTION;
            let refusal = DialoguePortion::Response {
                context,
                accepted: false,
                diagnostic,
                information: &[],
            };
            version_1.then_some(Details { context: Some(context), information }).ok_or(refusal)
        }
        Some(_) => Err(ABNORMAL),
    }
}

impl Dialogue {
    /// What a continue or an end says, unless its dialogue portion is out of place.
    fn answer<'a>(&self, message: &Message<'a>) -> Option<Details<'a>> {
        let awaited = self.has_context && self.state == State::InitSent;
        match message.dialogue.map(DialoguePortion::decode).transpose().ok()? {
            None if !awaited => Some(Details::default()),
            Some(DialoguePortion::Response { context, accepted: true, information, .. })
                if awaited =>
            {
                Some(Details { context: Some(context), information })
            }
            Some(DialoguePortion::Other(information)) if self.has_context && !awaited => {
                Some(Details { context: None, information })
            }
            _ => None,
        }
    }

    fn abort_indication<'a>(&self, message: &Message<'a>) -> Indication<'a> {
        let by_user =
            |information| Indication::UserAbort(None, Details { context: None, information });
        let portion = match (message.cause, message.dialogue) {
            (Some(cause), _) => {
                return Indication::ProviderAbort(AbortReason::Transaction {
                    cause,
                    by_peer: true,
                });
            }
            (None, Some(portion)) if self.has_context => DialoguePortion::decode(portion),
            (None, information) => return by_user(information.unwrap_or_default()),
        };
        Indication::ProviderAbort(match portion {
            Ok(DialoguePortion::Abort { by_provider: false, information })
            | Ok(DialoguePortion::Other(information)) => return by_user(information),
            Ok(DialoguePortion::Abort { .. }) => AbortReason::AbnormalDialogue { by_peer: true },
            Ok(DialoguePortion::Response { context, accepted: false, diagnostic, information })
                if self.state == State::InitSent =>
            {
                let details = Details { context: Some(context), information };
                match diagnostic {
                    Diagnostic::NO_COMMON_DIALOGUE_PORTION => AbortReason::NoCommonDialoguePortion,
                    Diagnostic { by_provider: true, .. } => {
                        AbortReason::AbnormalDialogue { by_peer: true }
                    }
                    Diagnostic::CONTEXT_NOT_SUPPORTED => {
                        return Indication::UserAbort(Some(Refusal::ContextNotSupported), details);
                    }
                    _ => return Indication::UserAbort(Some(Refusal::NoReasonGiven), details),
                }
            }
            _ => AbortReason::AbnormalDialogue { by_peer: false },
        })
    }
}
