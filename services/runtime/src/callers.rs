//! The request streams that one task reads.

use std::hash::Hash;
use std::pin::Pin;

use tokio_stream::{Stream, StreamExt, StreamMap, iter, once};
use tonic::{Status, Streaming};

/// A request, or the end of its stream with the error that ended it, if one did.
type Next<T> = Result<T, Option<Status>>;
type Requests<T> = Pin<Box<dyn Stream<Item = Next<T>> + Send>>;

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
        let rest = rest.map(|request| request.map_err(Some));
        self.0.insert(key, Box::pin(iter(first.map(Ok)).chain(rest).chain(once(Err(None)))));
    }

    pub fn remove(&mut self, key: &Key) {
        self.0.remove(key);
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> (Key, Next<T>) {
        match self.0.next().await {
            Some(next) => next,
            None => std::future::pending().await,
        }
    }
}
