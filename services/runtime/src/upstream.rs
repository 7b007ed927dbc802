//! A long-lived stream to another service, opened again whenever it is lost.

use std::time::Duration;

use futures_util::future::BoxFuture;
use tonic::{Code, Response, Status, Streaming};

use crate::{Backoff, Outlet, Requests, root_cause};

/// Octets queued at which the owner should stop making requests of its own.
const CAPACITY: usize = 256 << 10;
/// Responses can cause requests too, so at this many they are no longer read.
const LIMIT: usize = 8 * CAPACITY;

type Opening<Reply> = BoxFuture<'static, Result<Response<Streaming<Reply>>, Status>>;

pub struct Upstream<Request, Reply> {
    name: String,
    call: Box<dyn Fn(Requests<Request>) -> Opening<Reply> + Send>,
    first: Request,
    requests: Outlet<Request>,
    state: State<Reply>,
    was_full: bool,
    backoff: Backoff,
    last_loss: Option<String>,
}

enum State<Reply> {
    Opening(Opening<Reply>),
    Open(Box<Streaming<Reply>>),
}

#[derive(Debug)]
pub enum UpstreamEvent<Reply> {
    Reply(Reply),
    /// The stream was full and is no longer.
    Room,
    /// The stream ended or could not be opened, for this reason. It will be tried again.
    Lost(String),
}

impl<Request: prost::Message + Clone + 'static, Reply: 'static> Upstream<Request, Reply> {
    /// `name` is for the log. Each stream is opened by `call`, and starts with `first`.
    pub fn new<Call>(
        name: String,
        first: Request,
        call: impl Fn(Requests<Request>) -> Call + Send + 'static,
    ) -> Self
    where
        Call: Future<Output = Result<Response<Streaming<Reply>>, Status>> + Send + 'static,
    {
        let (requests, stream) = Outlet::of_requests(CAPACITY);
        requests.send(first.clone());
        Self {
            name,
            first,
            requests,
            state: State::Opening(Box::pin(call(stream))),
            call: Box::new(move |stream| Box::pin(call(stream))),
            was_full: false,
            backoff: Backoff::default(),
            last_loss: None,
        }
    }

    /// A request made while there is no stream is dropped.
    pub fn send(&self, request: Request) {
        if matches!(self.state, State::Open(_)) {
            self.requests.send(request);
        }
    }

    /// If it is, [`UpstreamEvent::Room`] will follow.
    pub fn is_full(&mut self) -> bool {
        self.was_full = self.requests.is_full() && !self.requests.is_closed();
        self.was_full
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> UpstreamEvent<Reply> {
        let status = loop {
            let replies = match &mut self.state {
                State::Open(replies) => replies,
                State::Opening(opening) => match opening.await {
                    Ok(response) => {
                        self.state = State::Open(Box::new(response.into_inner()));
                        continue;
                    }
                    Err(status) => break status,
                },
            };
            // If the service no longer takes requests, its replies say why.
            let queued = if self.requests.is_closed() { 0 } else { self.requests.queued() };
            if self.was_full && queued < CAPACITY {
                self.was_full = false;
                return UpstreamEvent::Room;
            }
            let reply = tokio::select! {
                biased;
                reply = replies.message(), if queued < LIMIT => reply,
                () = self.requests.room(), if queued >= CAPACITY => {
                    self.was_full = true;
                    continue;
                }
            };
            match reply {
                Ok(Some(reply)) => {
                    if self.last_loss.take().is_some() {
                        tracing::info!("{} is connected", self.name);
                        self.backoff.reset();
                    }
                    return UpstreamEvent::Reply(reply);
                }
                Ok(None) => break Status::unavailable("the service has stopped"),
                Err(status) => break status,
            }
        };
        let pause = self.backoff.next_pause();
        self.reopen(pause);
        UpstreamEvent::Lost(self.explain(&status))
    }

    fn reopen(&mut self, pause: Duration) {
        let (requests, stream) = Outlet::of_requests(CAPACITY);
        requests.send(self.first.clone());
        let opening = (self.call)(stream);
        self.requests = requests;
        self.state = State::Opening(Box::pin(async move {
            tokio::time::sleep(pause).await;
            opening.await
        }));
    }

    fn explain(&mut self, status: &Status) -> String {
        let reason = match status.code() {
            Code::Unknown | Code::Internal if std::error::Error::source(status).is_some() => {
                format!("the connection broke: {}", root_cause(status))
            }
            _ => status.message().to_owned(),
        };
        if self.last_loss.as_ref() != Some(&reason) {
            tracing::warn!("{} is not connected: {reason}", self.name);
            self.last_loss = Some(reason.clone());
        }
        reason
    }
}
