//! What waits for a port to read it.

use std::sync::Arc;

use ss7lab_runtime::{Outlet, Responses};
use tokio::sync::Notify;

/// Octets waiting for a port at which its transfers are dropped, and at which it is closed.
const CAPACITY: usize = 4 << 20;
const LIMIT: usize = 4 * CAPACITY;
/// Octets at which a batch is queued without waiting for the rest.
pub(super) const BATCH: usize = 256 << 10;

#[derive(Clone)]
pub(super) struct Queue<T> {
    pub(super) outlet: Outlet<T>,
    overrun: Arc<Notify>,
}

impl<T: prost::Message + 'static> Queue<T> {
    pub(super) fn new() -> (Self, Responses<T>) {
        let (outlet, stream) = Outlet::of_responses(CAPACITY);
        (Self { outlet, overrun: Arc::default() }, stream)
    }

    pub(super) fn send(&self, item: T) {
        match self.outlet.queued() < LIMIT {
            true => self.outlet.send(item),
            false => self.overrun.notify_one(),
        }
    }

    /// Waits until something was dropped that the port must not miss. It is then to be closed.
    pub(super) async fn overrun(&self) {
        self.overrun.notified().await;
    }
}
