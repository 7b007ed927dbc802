//! The events that wait for the driver, in order.

use std::collections::VecDeque;

use ss7lab_types::Batch;

use crate::{Event, ReturnCause};

/// A batch is closed at this size, so that it suits any gRPC client.
const MAX_BATCH: usize = 256 << 10;

#[derive(Debug, Default)]
pub(super) struct Events {
    ready: VecDeque<(usize, Event)>,
    /// The units of the latest event, which more can join.
    open: Batch,
    /// Their link, and why they are returned; `None` if they were received.
    open_for: (usize, Option<ReturnCause>),
}

impl Events {
    pub(super) fn push(&mut self, link: usize, event: Event) {
        self.close();
        self.ready.push_back((link, event));
    }

    #[inline]
    pub(super) fn push_unit(&mut self, link: usize, cause: Option<ReturnCause>, unit: &[u8]) {
        if self.open_for != (link, cause) || self.open.size() >= MAX_BATCH {
            self.close();
            self.open_for = (link, cause);
        }
        self.open.push(unit);
    }

    pub(super) fn pop(&mut self) -> Option<(usize, Event)> {
        self.close();
        self.ready.pop_front()
    }

    fn close(&mut self) {
        if self.open.is_empty() {
            return;
        }
        let ((link, cause), units) = (self.open_for, self.open.take());
        let event = match cause {
            Some(cause) => Event::Returned(cause, units),
            None => Event::Received(units),
        };
        self.ready.push_back((link, event));
    }
}
