//! Keeps one run stored, through any absence of the results service.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use prost::Message;
use ss7lab_lab::Service;
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{
    Case, Event, RecordRequest, RecordResponse, Run, RunState, Sample, Verdict,
};
use tokio::sync::{Notify, watch};
use tokio::time::timeout;
use tonic::{Code, Status, Streaming};

use crate::observer::Observer;
use crate::{Backoff, Context, Outlet, Span, timestamp};

/// Together these keep a request within gRPC's limit, however long it has waited.
const MAX_EVENTS: u32 = 1000;
const MAX_DETAIL: usize = 2000;
/// An hour of samples. Their counts are cumulative, so dropping later ones loses only detail.
const MAX_WAITING_SAMPLES: usize = 3600;
/// Octets of cases in one request, which gRPC limits to 4 MiB.
const CASES_PER_REQUEST: usize = 3 << 20;
/// How long a caller waits for a start or an end to be committed.
const PATIENCE: Duration = Duration::from_secs(5);

/// A run that starts now.
pub fn new_run(kind: &str, detail: Detail) -> Run {
    Run {
        id: uuid::Uuid::now_v7().to_string(),
        kind: kind.into(),
        state: RunState::Running.into(),
        verdict: Verdict::Inconclusive.into(),
        started: Some(timestamp()),
        detail: Some(detail),
        ..Run::default()
    }
}

/// The handle of a run that is stored. Nothing but `start` and `finish` waits for the database.
pub struct Recorder {
    shared: Arc<Shared>,
    storage: watch::Receiver<Storage>,
    observer: Observer,
    events: u32,
    unrecorded_events: u64,
}

#[derive(Default)]
struct Shared {
    waiting: Mutex<RecordRequest>,
    changed: Notify,
}

impl Shared {
    fn waiting(&self) -> MutexGuard<'_, RecordRequest> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// All that is waiting, or as many cases as fit. The run does not end before its last case.
    fn next_request(&self) -> RecordRequest {
        let mut request = self.waiting().clone();
        let mut octets = 0;
        let fitting = request.cases.iter().take_while(|case| {
            octets += case.encoded_len();
            octets <= CASES_PER_REQUEST
        });
        let fitting = fitting.count().max(1);
        if let Some(run) = request.run.as_mut().filter(|_| fitting < request.cases.len()) {
            (run.state, run.ended) = (RunState::Running.into(), None);
            request.cases.truncate(fitting);
            self.changed.notify_one();
        }
        request
    }
}

#[derive(Default)]
struct Storage {
    ended: bool,
    last_error: Option<String>,
}

impl Recorder {
    /// Returns once the run is in the database.
    pub async fn start(context: &Context, run: Run) -> Result<Self, Status> {
        let unanswered = |_| Status::unavailable("the results service does not answer");
        let span = Span::start(format!("run {}", run.kind));
        let first = RecordRequest { run: Some(run.clone()), ..RecordRequest::default() };
        let stream = timeout(PATIENCE, span.around(Stream::open(context, first.clone())));
        let stream = stream.await.map_err(unanswered)??;

        let shared = Arc::new(Shared { waiting: first.into(), ..Shared::default() });
        let (report, storage) = watch::channel(Storage::default());
        let storing = keep_stored(context.clone(), run.id.clone(), stream, shared.clone(), report);
        context.spawn_graceful(span.around(storing));
        let observer = Observer::start(&run, span);
        Ok(Self { shared, storage, observer, events: 0, unrecorded_events: 0 })
    }

    pub fn span(&self) -> &Span {
        &self.observer.span
    }

    /// Stores the run as it is now, with all that was added since the last update.
    pub fn update(&mut self, run: &mut Run) {
        run.unrecorded_events += std::mem::take(&mut self.unrecorded_events);
        self.shared.waiting().run = Some(run.clone());
        self.shared.changed.notify_one();
    }

    pub fn add_sample(&mut self, sample: Sample) {
        let samples = &mut self.shared.waiting().samples;
        if samples.len() < MAX_WAITING_SAMPLES {
            samples.push(sample);
        }
    }

    /// A suite has only so many cases, and each must fit in a request by itself.
    pub fn add_case(&mut self, case: Case) {
        self.span().add_event(&format!("case {}", case.number), &case.reason);
        self.shared.waiting().cases.push(case);
    }

    pub fn add_event(&mut self, kind: &str, mut detail: String) {
        if self.events == MAX_EVENTS {
            self.unrecorded_events += 1;
            return;
        }
        self.events += 1;
        detail.truncate(detail.floor_char_boundary(MAX_DETAIL));
        self.span().add_event(kind, &detail);
        let event =
            Event { number: self.events, time: Some(timestamp()), kind: kind.into(), detail };
        self.shared.waiting().events.push(event);
    }

    /// Stores a run that is finished or interrupted. After an error, storing is still being tried.
    pub async fn finish(mut self, run: &mut Run) -> Result<(), String> {
        run.ended = Some(timestamp());
        self.observer.conclude(run);
        self.update(run);
        let ended = timeout(PATIENCE, self.storage.wait_for(|storage| storage.ended));
        if ended.await.is_ok_and(|ended| ended.is_ok()) {
            return Ok(());
        }
        let error = self.storage.borrow().last_error.clone();
        Err(error.unwrap_or_else(|| "the results service does not answer".into()))
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        if let Some(run) = self.shared.waiting().run.as_mut().filter(|run| !has_ended(run)) {
            run.set_state(RunState::Interrupted);
            self.shared.changed.notify_one();
        }
    }
}

fn has_ended(run: &Run) -> bool {
    run.state() != RunState::Running
}

struct Stream {
    requests: Outlet<RecordRequest>,
    responses: Streaming<RecordResponse>,
}

impl Stream {
    async fn open(context: &Context, first: RecordRequest) -> Result<Self, Status> {
        // One request is in flight at a time, so the capacity plays no part.
        let (requests, stream) = Outlet::of_requests(usize::MAX);
        requests.send(first);
        let mut client = ResultsServiceClient::new(context.mesh.channel(Service::Results, None));
        let mut stream = Self { requests, responses: client.record(stream).await?.into_inner() };
        stream.response().await?;
        Ok(stream)
    }

    async fn response(&mut self) -> Result<RecordResponse, Status> {
        let response = self.responses.message().await?;
        response.ok_or_else(|| Status::unavailable("the results service has stopped"))
    }

    /// Returns only when the stream breaks while nothing is asked of it.
    async fn broken(&mut self) -> Result<Infallible, Status> {
        loop {
            self.response().await?;
        }
    }
}

async fn keep_stored(
    context: Context,
    id: String,
    stream: Stream,
    shared: Arc<Shared>,
    report: watch::Sender<Storage>,
) {
    let mut stream = Some(stream);
    let mut backoff = Backoff::default();
    loop {
        match store_next(&context, stream.take(), &shared).await {
            Ok(None) => return report.send_modify(|storage| storage.ended = true),
            Ok(open) => {
                stream = open;
                backoff.reset();
            }
            Err(status) => {
                let error = Some(status.message().to_owned());
                if report.borrow().last_error != error {
                    tracing::warn!(run = id, "a run could not be stored: {}", status.message());
                }
                report.send_modify(|storage| storage.last_error = error);
                if status.code() == Code::InvalidArgument {
                    return;
                }
                backoff.wait().await;
            }
        }
    }
}

/// Commits the next change, and gives the stream back unless the run has ended.
async fn store_next(
    context: &Context,
    mut stream: Option<Stream>,
    shared: &Shared,
) -> Result<Option<Stream>, Status> {
    if let Some(stream) = &mut stream {
        tokio::select! {
            () = shared.changed.notified() => {}
            Err(status) = stream.broken() => return Err(status),
        }
    }
    let request = shared.next_request();
    let cases = request.cases.len();
    let (samples, events) = (request.samples.len(), request.events.len());
    let ended = request.run.as_ref().is_none_or(has_ended);
    let stream = match stream {
        Some(mut stream) => {
            stream.requests.send(request);
            stream.response().await?;
            stream
        }
        None => Stream::open(context, request).await?,
    };
    let mut waiting = shared.waiting();
    waiting.samples.drain(..samples);
    waiting.events.drain(..events);
    waiting.cases.drain(..cases);
    Ok((!ended).then_some(stream))
}
