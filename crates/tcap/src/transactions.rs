//! The transaction sub-layer (Q.774 3.3): the table of open dialogues, and its timers.

mod reception;
mod requests;

pub(crate) use reception::Arrival;

use std::collections::BTreeSet;
use std::time::Duration;

use enum_map::EnumMap;
use rustc_hash::FxHashMap;
use ss7lab_sccp::Envelope;
use ss7lab_types::{PointCode, Time, Variant};

use crate::invocations::Invocations;
use crate::outbox::{Head, Outbox};
use crate::{
    AbortCause, AbortReason, Counter, DialogueId, DialoguePortion, Indication, MessageType,
    Settings, Sink, TransactionId,
};

/// Added to our transaction ID, it names a dialogue that the peer began.
const INCOMING: u64 = 1 << 32;
const UNSCHEDULED: Time = Time::from_nanos(u64::MAX);

pub(crate) struct Transactions {
    variant: Variant,
    pc: PointCode,
    settings: Settings,
    /// By subsystem.
    timeouts: [Duration; 256],
    /// By our transaction ID. Boxed, so that the table's spare room costs little.
    dialogues: FxHashMap<u32, Box<Dialogue>>,
    /// Our transaction ID, by subsystem and the ID that its user chose.
    named: FxHashMap<(u8, u32), u32>,
    /// One entry for each dialogue, no later than its first timer.
    agenda: BTreeSet<(Time, u32)>,
    next_transaction: u32,
    pub(crate) outbox: Outbox,
    pub(crate) counts: EnumMap<Counter, u64>,
}

struct Dialogue {
    ssn: u8,
    id: DialogueId,
    state: State,
    /// Unknown in `InitSent`.
    peer: Option<TransactionId>,
    /// For what we send.
    envelope: Envelope,
    /// Whether it began with an application context, and so has dialogue portions.
    has_context: bool,
    /// The context that the peer proposed.
    proposed: Box<[u8]>,
    invocations: Invocations,
    expiry: Time,
    /// Its place in the agenda.
    due: Time,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    InitSent,
    InitReceived,
    Active,
}

impl Dialogue {
    fn new(ssn: u8, id: DialogueId, envelope: Envelope, has_context: bool) -> Self {
        Self {
            ssn,
            id,
            state: State::InitSent,
            peer: None,
            envelope,
            has_context,
            proposed: Box::default(),
            invocations: Invocations::default(),
            expiry: Time::ZERO,
            due: UNSCHEDULED,
        }
    }

    fn deadline(&self) -> Time {
        self.invocations.deadline().map_or(self.expiry, |time| time.min(self.expiry))
    }

    fn tell(&self, indication: Indication<'_>, sink: &mut impl Sink) {
        sink.indicate(self.ssn, self.id, indication);
    }
}

impl Transactions {
    pub(crate) fn new(variant: Variant, pc: PointCode, settings: Settings) -> Self {
        Self {
            variant,
            pc,
            settings,
            timeouts: [settings.dialogue_timeout; 256],
            dialogues: FxHashMap::default(),
            named: FxHashMap::default(),
            agenda: BTreeSet::new(),
            next_transaction: settings.first_transaction,
            outbox: Outbox::default(),
            counts: EnumMap::default(),
        }
    }

    pub(crate) fn open_dialogues(&self) -> usize {
        self.dialogues.len()
    }

    pub(crate) fn set_timeout(&mut self, ssn: u8, timeout: Option<Duration>) {
        self.timeouts[usize::from(ssn)] = timeout.unwrap_or(self.settings.dialogue_timeout);
    }

    /// Aborts every dialogue of a subsystem in its user's name.
    pub(crate) fn abort_all(&mut self, ssn: u8) {
        let own = self.dialogues.iter().filter(|(_, dialogue)| dialogue.ssn == ssn);
        for transaction in own.map(|(&transaction, _)| transaction).collect::<Vec<_>>() {
            let Some(dialogue) = self.close(transaction) else { continue };
            let portion = DialoguePortion::Abort { by_provider: false, information: &[] };
            let head = Head::new(MessageType::Abort, dialogue.has_context.then_some(portion));
            self.outbox.abort(dialogue.envelope, dialogue.peer, head);
        }
    }

    pub(crate) fn deadline(&self) -> Option<Time> {
        self.agenda.first().map(|&(time, _)| time)
    }

    pub(crate) fn handle_deadline(&mut self, now: Time, sink: &mut impl Sink) {
        while let Some(&(_, transaction)) = self.agenda.first().filter(|(time, _)| *time <= now) {
            self.agenda.pop_first();
            let Some(dialogue) = self.dialogues.get_mut(&transaction) else { continue };
            let (ssn, id) = (dialogue.ssn, dialogue.id);
            dialogue.invocations.expire(now, |invoke| {
                sink.indicate(ssn, id, Indication::LocalCancel(invoke));
            });
            if dialogue.expiry > now {
                dialogue.due = dialogue.deadline();
                self.agenda.insert((dialogue.due, transaction));
                continue;
            }
            self.counts[Counter::DialoguesTimedOut] += 1;
            let head = Head::provider_abort(AbortCause::RESOURCE_LIMITATION);
            self.outbox.abort(dialogue.envelope, dialogue.peer, head);
            self.fail(transaction, AbortReason::Timeout, sink);
        }
    }

    /// `None` when the table is full.
    fn free_transaction(&mut self) -> Option<u32> {
        if self.dialogues.len() >= self.settings.max_dialogues as usize {
            return None;
        }
        loop {
            let transaction = self.next_transaction;
            self.next_transaction = transaction.wrapping_add(1);
            if !self.dialogues.contains_key(&transaction) {
                return Some(transaction);
            }
        }
    }

    fn open(&mut self, now: Time, transaction: u32, dialogue: Dialogue) {
        self.counts[Counter::DialoguesBegun] += 1;
        if let Ok(name) = dialogue.id.0.try_into() {
            self.named.insert((dialogue.ssn, name), transaction);
        }
        self.dialogues.insert(transaction, Box::new(dialogue));
        self.touch(now, transaction);
    }

    /// Restarts the dialogue's timer after a message, which may have started others.
    fn touch(&mut self, now: Time, transaction: u32) {
        let Some(dialogue) = self.dialogues.get_mut(&transaction) else { return };
        dialogue.expiry = now + self.timeouts[usize::from(dialogue.ssn)];
        let deadline = dialogue.deadline();
        if deadline < dialogue.due {
            if dialogue.due != UNSCHEDULED {
                self.agenda.remove(&(dialogue.due, transaction));
            }
            self.agenda.insert((deadline, transaction));
            dialogue.due = deadline;
        }
    }

    fn close(&mut self, transaction: u32) -> Option<Box<Dialogue>> {
        let dialogue = self.dialogues.remove(&transaction)?;
        self.agenda.remove(&(dialogue.due, transaction));
        if let Ok(name) = dialogue.id.0.try_into() {
            self.named.remove(&(dialogue.ssn, name));
        }
        Some(dialogue)
    }

    fn fail(&mut self, transaction: u32, reason: AbortReason, sink: &mut impl Sink) {
        if let Some(dialogue) = self.close(transaction) {
            dialogue.tell(Indication::ProviderAbort(reason), sink);
        }
    }

    /// The transaction, if it is open and belongs to the subsystem.
    fn assigned(&self, ssn: u8, transaction: Option<u32>) -> Option<u32> {
        transaction.filter(|number| self.dialogues.get(number).is_some_and(|it| it.ssn == ssn))
    }
}
