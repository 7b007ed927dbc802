//! The request streams that one task reads.

use std::hash::Hash;
use std::pin::Pin;

use tokio_stream::{Stream, StreamExt, StreamMap, iter, once};
use tonic::Streaming;

type Requests<T> = Pin<Box<dyn Stream<Item = Option<T>> + Send>>;

/// Reading the streams in the task that acts on them saves a hand-over for each batch.
pub struct Callers<Key, T>(StreamMap<Key, Requests<T>>);

impl<Key, T> Default for Callers<Key, T> {
    fn default() -> Self {
        Self(StreamMap::new())
    }
}

impl<Key: Clone + Eq + Hash + Unpin, T: Send + 'static> Callers<Key, T> {
    /// `first` is a request that was read already and is still to be acted on.
    pub fn insert(&mut self, key: Key, first: Option<T>, rest: Streaming<T>) {
        let requests = iter(first.map(Some)).chain(rest.map(Result::ok)).chain(once(None));
        self.0.insert(key, Box::pin(requests));
    }

    pub fn remove(&mut self, key: &Key) {
        self.0.remove(key);
    }

    /// A caller's next request, or `None` when its stream has ended. Safe to cancel.
    pub async fn next(&mut self) -> (Key, Option<T>) {
        match self.0.next().await {
            Some(next) => next,
            None => std::future::pending().await,
        }
    }
}
