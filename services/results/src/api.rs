//! The gRPC API.

use ss7lab_proto::results::v1::results_service_server::ResultsService;
use ss7lab_proto::results::v1::{
    GetEvidenceRequest, GetEvidenceResponse, GetRunRequest, GetRunResponse, ListRunsRequest,
    ListRunsResponse, ListSamplesRequest, ListSamplesResponse, RecordRequest, RecordResponse, Run,
};
use ss7lab_runtime::{Context, Outlet, Responses};
use tonic::{Request, Response, Status, Streaming};

use crate::database::Database;
use crate::record::{Record, check_time, whole_id};
use crate::runs::{self, Filter};
use crate::writer::{Change, Writer};
use crate::{conformance, events, mt};

const DEFAULT_RUNS: u32 = 100;
const MAX_RUNS: u32 = 1000;
const SAMPLES_PER_PAGE: u32 = 2000;
/// Octets of responses that may wait for a caller to read them.
const OUTLET_CAPACITY: usize = 64 << 10;

pub(crate) struct Api {
    pub(crate) context: Context,
    pub(crate) database: Database,
    pub(crate) writer: Writer,
}

#[tonic::async_trait]
impl ResultsService for Api {
    type RecordStream = Responses<RecordResponse>;
    type ListSamplesStream = Responses<ListSamplesResponse>;

    async fn record(
        &self,
        request: Request<Streaming<RecordRequest>>,
    ) -> Result<Response<Self::RecordStream>, Status> {
        let (outlet, responses) = Outlet::of_responses(OUTLET_CAPACITY);
        self.context.spawn(record(self.writer.clone(), request.into_inner(), outlet));
        Ok(Response::new(responses))
    }

    async fn list_runs(
        &self,
        request: Request<ListRunsRequest>,
    ) -> Result<Response<ListRunsResponse>, Status> {
        let ListRunsRequest { limit, kind, before_id, verdict, state, since, until } =
            request.into_inner();
        check_time(since).and(check_time(until))?;
        let (verdict, state) = (chosen(verdict, "verdict")?, chosen(state, "state")?);
        let limit = if limit == 0 { DEFAULT_RUNS } else { limit.min(MAX_RUNS) };
        let before_id = (!before_id.is_empty()).then(|| whole_id(&before_id, "before_id"));
        let before_id = before_id.transpose()?;
        let kind = Some(kind.as_str()).filter(|kind| !kind.is_empty());
        let before_id = before_id.as_deref();
        let filter = Filter { id: None, kind, before_id, verdict, state, since, until };
        let runs = self.database.read(async |database| runs::read(database, filter, limit).await);
        Ok(Response::new(ListRunsResponse { runs: runs.await? }))
    }

    async fn get_run(
        &self,
        request: Request<GetRunRequest>,
    ) -> Result<Response<GetRunResponse>, Status> {
        let run = self.find(&request.get_ref().id).await?;
        let events = self.database.read(async |database| events::read(database, &run.id).await);
        let events = events.await?;
        let cases =
            self.database.read(async |database| conformance::cases(database, &run.id).await);
        Ok(Response::new(GetRunResponse { events, cases: cases.await?, run: Some(run) }))
    }

    async fn get_evidence(
        &self,
        request: Request<GetEvidenceRequest>,
    ) -> Result<Response<GetEvidenceResponse>, Status> {
        let GetEvidenceRequest { id, case } = request.into_inner();
        let id = self.find(&id).await?.id;
        let read = async |database: &mut _| conformance::evidence(database, &id, &case).await;
        match self.database.read(read).await? {
            None => Err(Status::not_found(format!("run {id} has no case {case:?}"))),
            evidence => Ok(Response::new(GetEvidenceResponse { evidence })),
        }
    }

    async fn list_samples(
        &self,
        request: Request<ListSamplesRequest>,
    ) -> Result<Response<Self::ListSamplesStream>, Status> {
        let id = self.find(&request.get_ref().id).await?.id;
        let (outlet, responses) = Outlet::of_responses(OUTLET_CAPACITY);
        let (context, database) = (self.context.clone(), self.database.clone());
        self.context.spawn_graceful(async move {
            // A list that was cut short must not end as a whole one does.
            tokio::select! {
                sent = send_samples(&database, &id, &outlet) => sent,
                () = outlet.closed() => Ok(()),
                () = context.stopping() => Err(crate::writer::stopped()),
            }
            .unwrap_or_else(|status| outlet.fail(status));
        });
        Ok(Response::new(responses))
    }
}

impl Api {
    async fn find(&self, text: &str) -> Result<Run, Status> {
        let id = match whole_id(text, "id") {
            Ok(id) => id,
            Err(_) => self.complete(text).await?,
        };
        let filter = Filter { id: Some(&id), ..Filter::default() };
        let found = self.database.read(async |database| runs::read(database, filter, 1).await);
        found.await?.pop().ok_or_else(|| Status::not_found(format!("there is no run {id}")))
    }

    /// The one ID that starts or ends with `part`.
    async fn complete(&self, part: &str) -> Result<String, Status> {
        if part.is_empty() || !part.chars().all(|digit| digit.is_ascii_hexdigit() || digit == '-') {
            let message = format!("{part:?} is not a run's ID, or the start or end of one");
            return Err(Status::invalid_argument(message));
        }
        let part = part.to_ascii_lowercase();
        let ids = self.database.read(async |database| runs::ids_like(database, &part).await);
        let message = match &ids.await?[..] {
            [id] => return Ok(id.clone()),
            [] => format!("there is no run whose ID starts or ends with {part}"),
            _ => format!("several runs' IDs start or end with {part}: give more of its end"),
        };
        Err(Status::invalid_argument(message))
    }
}

/// The value of an enum, unless it is unspecified.
fn chosen<T: TryFrom<i32>>(number: i32, field: &str) -> Result<Option<T>, Status> {
    let unknown = |_| Status::invalid_argument(format!("{number} is not a {field}"));
    (number != 0).then(|| T::try_from(number).map_err(unknown)).transpose()
}

/// The responses end only when the run is marked, so that a caller who sees the end can read it.
async fn record(
    writer: Writer,
    requests: Streaming<RecordRequest>,
    outlet: Outlet<RecordResponse>,
) {
    let stream = rand::random();
    let ended = tokio::select! {
        biased;
        failure = writer.failure() => Err(failure),
        ended = commit_each(&writer, stream, requests, &outlet) => ended,
        () = outlet.closed() => Ok(()),
    };
    let released = writer.commit(stream, Change::Release).await;
    if let Err(status) = ended.and(released) {
        outlet.fail(status);
    }
}

async fn commit_each(
    writer: &Writer,
    stream: i64,
    mut requests: Streaming<RecordRequest>,
    outlet: &Outlet<RecordResponse>,
) -> Result<(), Status> {
    let mut run_id = None;
    while let Some(request) = requests.message().await? {
        let record = Record::try_from(request)?;
        let change = match run_id.replace(record.run.id.clone()) {
            None => Change::TakeUp(record),
            Some(id) if id == record.run.id => Change::Update(record),
            Some(id) => {
                return Err(Status::invalid_argument(format!("this stream is for run {id}")));
            }
        };
        writer.commit(stream, change).await?;
        outlet.send(RecordResponse {});
        outlet.room().await;
    }
    Ok(())
}

async fn send_samples(
    database: &Database,
    id: &str,
    outlet: &Outlet<ListSamplesResponse>,
) -> Result<(), Status> {
    let mut after = 0;
    loop {
        let page =
            async |database: &mut _| mt::samples(database, id, after, SAMPLES_PER_PAGE).await;
        let samples = database.read(page).await?;
        let Some(last) = samples.last() else { return Ok(()) };
        after = last.second;
        outlet.send(ListSamplesResponse { samples });
        outlet.room().await;
    }
}
