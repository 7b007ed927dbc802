//! Messages on their way to SCCP, whose answer can come back to TCAP at once.

use ss7lab_sccp::{Envelope, Sccp};

use crate::{
    AbortCause, Component, DialoguePortion, Message, MessageType, RequestError, TransactionId,
};

/// A message less its components.
#[derive(Clone, Copy)]
pub(crate) struct Head<'a> {
    pub kind: MessageType,
    pub otid: Option<TransactionId>,
    pub dtid: Option<TransactionId>,
    pub cause: Option<AbortCause>,
    pub portion: Option<DialoguePortion<'a>>,
}

impl<'a> Head<'a> {
    pub(crate) fn new(kind: MessageType, portion: Option<DialoguePortion<'a>>) -> Self {
        Self { kind, otid: None, dtid: None, cause: None, portion }
    }

    pub(crate) fn provider_abort(cause: AbortCause) -> Self {
        Self { cause: Some(cause), ..Self::new(MessageType::Abort, None) }
    }
}

#[derive(Default)]
pub(crate) struct Outbox {
    /// Each with its length in `octets`.
    queue: Vec<(Envelope, usize)>,
    octets: Vec<u8>,
    parts: Vec<u8>,
}

impl Outbox {
    /// Queues a message, unless it has more than `limit` octets.
    pub(crate) fn push<'a>(
        &mut self,
        envelope: &Envelope,
        Head { kind, otid, dtid, cause, portion }: Head<'_>,
        components: impl Iterator<Item = Component<'a>>,
        limit: usize,
    ) -> Result<(), RequestError> {
        self.parts.clear();
        portion.inspect(|portion| portion.encode(&mut self.parts));
        let portion_length = self.parts.len();
        components.for_each(|component| component.encode(&mut self.parts));
        let (dialogue, components) = self.parts.split_at(portion_length);

        let start = self.octets.len();
        let dialogue = portion.and(Some(dialogue));
        Message { kind, otid, dtid, cause, dialogue, components }.encode(&mut self.octets);
        let length = self.octets.len() - start;
        if length > limit {
            self.octets.truncate(start);
            return Err(RequestError::TooLong(length));
        }
        self.queue.push((*envelope, length));
        Ok(())
    }

    /// Queues an abort of our own making, if the peer's ID is known. It is never returned.
    pub(crate) fn abort(
        &mut self,
        mut envelope: Envelope,
        dtid: Option<TransactionId>,
        head: Head<'_>,
    ) {
        envelope.quality.return_on_error = false;
        if dtid.is_some() {
            let pushed =
                self.push(&envelope, Head { dtid, ..head }, [].into_iter(), Sccp::MAX_DATA);
            debug_assert!(pushed.is_ok(), "it has nothing of the user's");
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub(crate) fn drain(&mut self, mut send: impl FnMut(&Envelope, &[u8])) {
        let mut start = 0;
        for (envelope, length) in self.queue.drain(..) {
            send(&envelope, &self.octets[start..start + length]);
            start += length;
        }
        self.octets.clear();
    }
}
