//! How an RPC reaches the task that owns some state.

use tokio::sync::{mpsc, oneshot};
use tonic::Status;

type Question<T> = Box<dyn FnOnce(&mut T) + Send>;

/// Runs functions on a task's state, between its other work. The queue holds a few for each call
/// or run in progress, and those are bounded.
pub struct Handle<T>(mpsc::UnboundedSender<Question<T>>);

/// The task's end of a [`Handle`].
pub struct Inbox<T>(mpsc::UnboundedReceiver<Question<T>>);

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Handle<T> {
    pub fn new() -> (Self, Inbox<T>) {
        let (sender, receiver) = mpsc::unbounded_channel();
        (Self(sender), Inbox(receiver))
    }

    /// Does nothing if the task has ended.
    pub fn tell(&self, action: impl FnOnce(&mut T) + Send + 'static) {
        let _ = self.0.send(Box::new(action));
    }

    pub async fn ask<Answer: Send + 'static>(
        &self,
        question: impl FnOnce(&mut T) -> Answer + Send + 'static,
    ) -> Result<Answer, Status> {
        let (answer, answered) = oneshot::channel();
        // A question that cannot be sent is dropped, and its answer with it.
        self.tell(|state| drop(answer.send(question(state))));
        answered.await.map_err(|_| Status::unavailable("the service is stopping"))
    }
}

impl<T> Inbox<T> {
    /// Never returns once the handles are gone. Safe to cancel.
    pub async fn next(&mut self) -> Question<T> {
        match self.0.recv().await {
            Some(question) => question,
            None => std::future::pending().await,
        }
    }
}
