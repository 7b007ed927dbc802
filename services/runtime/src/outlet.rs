//! The sending end of a gRPC stream.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{self, Poll};

use tokio::sync::{Notify, mpsc};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tonic::Status;

/// What a streaming RPC returns.
pub type Responses<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

/// What a streaming call takes. A bare `dyn Stream` would make the caller's future not `Send`.
pub struct Requests<T>(Responses<T>);

impl<T> Stream for Requests<T> {
    type Item = T;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut task::Context<'_>) -> Poll<Option<T>> {
        self.0.as_mut().poll_next(cx).map(|item| item?.ok())
    }
}

/// What a queued message costs beyond its encoding.
const OVERHEAD: usize = 128;

/// A queue into a gRPC stream, measured in octets.
///
/// Sending never waits, so a state machine can always finish its step. Its owner keeps the bound:
/// while the outlet [is full](Self::is_full), it either stops taking the input that fills it or
/// discards and counts. The stream ends when the last clone is dropped.
#[derive(Debug)]
pub struct Outlet<T> {
    sender: mpsc::UnboundedSender<(Result<T, Status>, usize)>,
    level: Arc<Level>,
}

#[derive(Debug)]
struct Level {
    queued: AtomicUsize,
    capacity: usize,
    drained: Notify,
}

impl<T> Clone for Outlet<T> {
    fn clone(&self) -> Self {
        Self { sender: self.sender.clone(), level: self.level.clone() }
    }
}

impl<T: prost::Message + 'static> Outlet<T> {
    /// For a server. `capacity` is in octets.
    pub fn of_responses(capacity: usize) -> (Self, Responses<T>) {
        let (sender, receiver) = mpsc::unbounded_channel();
        let level = Arc::new(Level { queued: 0.into(), capacity, drained: Notify::new() });
        let outlet = Self { sender, level: level.clone() };
        let stream = UnboundedReceiverStream::new(receiver).map(move |(item, size)| {
            let before = level.queued.fetch_sub(size, Ordering::AcqRel);
            // A thousand links may wait for room that only one can use, so they are woken in turn
            // until there is room for many.
            let half = capacity.div_ceil(2);
            match before - size {
                after if before < half || after >= capacity => {}
                after if after < half => level.drained.notify_waiters(),
                _ => level.drained.notify_one(),
            }
            item
        });
        (outlet, Box::pin(stream))
    }

    /// For a client. `capacity` is in octets.
    pub fn of_requests(capacity: usize) -> (Self, Requests<T>) {
        let (outlet, stream) = Self::of_responses(capacity);
        (outlet, Requests(stream))
    }

    /// A message for a stream that has ended is dropped: its reader learns of the end by itself.
    pub fn send(&self, message: T) {
        let size = message.encoded_len() + OVERHEAD;
        self.level.queued.fetch_add(size, Ordering::AcqRel);
        let _ = self.sender.send((Ok(message), size));
    }

    /// Ends the stream with an error, after what is queued.
    pub fn fail(&self, status: Status) {
        let _ = self.sender.send((Err(status), 0));
    }

    /// Octets that the stream has not yet taken.
    pub fn queued(&self) -> usize {
        self.level.queued.load(Ordering::Acquire)
    }

    pub fn is_full(&self) -> bool {
        self.queued() >= self.level.capacity
    }

    /// Waits until the outlet is not full, or its stream has ended. Safe to cancel.
    pub async fn room(&self) {
        while self.is_full() {
            let drained = self.level.drained.notified();
            if !self.is_full() {
                return;
            }
            tokio::select! {
                () = drained => {}
                () = self.closed() => return,
            }
        }
    }

    pub fn is_closed(&self) -> bool {
        self.sender.is_closed()
    }

    /// Waits until the stream has ended. Safe to cancel.
    pub async fn closed(&self) {
        self.sender.closed().await;
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_full_outlet_has_room_once_it_is_read() {
        let (outlet, mut stream) = Outlet::of_requests(1000);
        outlet.send(vec![0u8; 1000]);
        let mut room = std::pin::pin!(outlet.room());
        assert!(outlet.is_full() && room.as_mut().now_or_never().is_none());
        assert_eq!(stream.next().await.unwrap().len(), 1000);
        room.await;
        assert_eq!(outlet.queued(), 0);
    }

    #[tokio::test]
    async fn a_little_room_wakes_one_waiter_and_much_room_wakes_all() {
        let (outlet, mut stream) = Outlet::of_requests(8000);
        (0..8).for_each(|_| outlet.send(vec![0u8; 900]));
        let mut waiters: Vec<_> = (0..20).map(|_| Box::pin(outlet.room())).collect();
        for (reads, still_waiting) in [(0, 20), (1, 19), (4, 0)] {
            for _ in 0..reads {
                stream.next().await.unwrap();
            }
            waiters.retain_mut(|waiter| waiter.now_or_never().is_none());
            assert_eq!(waiters.len(), still_waiting);
        }
    }

    #[tokio::test]
    async fn nobody_waits_for_room_in_a_stream_that_has_ended() {
        let (outlet, stream) = Outlet::of_requests(1);
        outlet.send(true);
        drop(stream);
        assert!(outlet.room().now_or_never().is_some());
    }
}
