//! What a level 2 has for level 3, in order.

use std::collections::VecDeque;

use bytes::Bytes;
use ss7lab_mtp2::Event;
use ss7lab_types::Batch;

/// A batch is closed at this size, so that it suits any gRPC client.
const MAX_BATCH: usize = 256 << 10;

pub(super) enum Item {
    Messages(Bytes),
    Event(Event<String>),
    Withdrawn(&'static str),
}

#[derive(Default)]
pub(crate) struct Upward {
    items: VecDeque<Item>,
    /// The latest messages, which more can join.
    open: Batch,
}

impl Upward {
    /// An SIO and SIF.
    #[inline]
    pub(crate) fn message(&mut self, message: &[u8]) {
        if self.open.size() >= MAX_BATCH {
            self.close();
        }
        self.open.push(message);
    }

    pub(crate) fn event(&mut self, event: Event<String>) {
        self.close();
        self.items.push_back(Item::Event(event));
    }

    /// Out of service, with no alarm. It is not needed after an order to stop.
    pub(crate) fn withdrawn(&mut self, reason: &'static str) {
        self.close();
        self.items.push_back(Item::Withdrawn(reason));
    }

    pub(super) fn pop(&mut self) -> Option<Item> {
        self.close();
        self.items.pop_front()
    }

    fn close(&mut self) {
        if !self.open.is_empty() {
            self.items.push_back(Item::Messages(self.open.take()));
        }
    }
}

/// Messages on their way back to level 3.
#[derive(Default)]
pub(super) struct Parcels {
    closed: Vec<Bytes>,
    open: Batch,
    pub(super) count: usize,
}

impl Parcels {
    pub(super) fn push(&mut self, message: &[u8]) {
        if self.open.size() >= MAX_BATCH {
            self.closed.push(self.open.take());
        }
        self.open.push(message);
        self.count += 1;
    }

    pub(super) fn finish(mut self) -> Vec<Bytes> {
        self.closed.extend((!self.open.is_empty()).then(|| self.open.take()));
        self.closed
    }
}
