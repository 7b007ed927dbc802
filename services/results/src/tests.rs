//! One set of tests for both databases, through the gRPC API.
//!
//! The PostgreSQL variants are ignored unless asked for. They make a database each on the server
//! named by `SS7LAB_TEST_POSTGRES`.

/// Runs each `async fn(&Place)` on both databases.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test]
            async fn $test() {
                super::$test(&crate::tests::Place::sqlite()).await;
            }
        )*}
        mod postgres {$(
            #[tokio::test]
            #[ignore = "needs a PostgreSQL server, which e2e/run starts"]
            async fn $test() {
                super::$test(&crate::tests::Place::postgres()).await;
            }
        )*}
    };
}

mod cases;
mod durability;
mod interruption;
mod opening;
mod plans;
mod queries;
mod recording;

use std::sync::Arc;

use ss7lab_lab::Service;
use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::*;
use ss7lab_proto::tester::v1::{CongestionResponse, Counts, Delay, Parameters};
use ss7lab_runtime::{Channel, Context, Mesh, Outlet};
use tempfile::TempDir;
use tonic::{Status, Streaming};
use uuid::Uuid;

use crate::DatabaseUrl;
use crate::database::Database;

/// A database that does not exist yet.
struct Place {
    url: DatabaseUrl,
    _folder: Option<TempDir>,
}

impl Place {
    fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        let url = format!("sqlite://{}/new folder/100%?#é.db", folder.path().display());
        Self { url: url.parse().unwrap(), _folder: Some(folder) }
    }

    fn postgres() -> Self {
        let server = std::env::var("SS7LAB_TEST_POSTGRES").expect("postgres://USER@HOST:PORT");
        let url = format!("{server}/test_{}", Uuid::now_v7().simple());
        Self { url: url.parse().unwrap(), _folder: None }
    }

    async fn start(&self) -> Store {
        Store::start(&self.url).await.unwrap()
    }

    /// Goes behind the service's back.
    async fn execute(&self, sql: &'static str) {
        let mut connection = Database::open(&self.url).await.unwrap().connect().await.unwrap();
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
    }
}

/// A results service of its own, as another process would have.
#[derive(Clone)]
struct Store(Context);

impl Store {
    async fn start(url: &DatabaseUrl) -> Result<Self, Status> {
        let context = Context::new(Arc::default(), Mesh::local(), &[]);
        context.mesh.offer(Service::Results, crate::start(context.clone(), url).await?);
        Ok(Self(context))
    }

    fn client(&self) -> ResultsServiceClient<Channel> {
        ResultsServiceClient::new(self.0.mesh.channel(Service::Results, None))
    }

    async fn stream(&self) -> Stream {
        let (requests, stream) = Outlet::of_requests(usize::MAX);
        Stream { requests, responses: self.client().record(stream).await.unwrap().into_inner() }
    }

    /// A new stream that has stored the run.
    async fn record(&self, run: &Run) -> Stream {
        let mut stream = self.stream().await;
        stream.store(run).await.unwrap();
        stream
    }

    async fn get(&self, id: &str) -> Result<GetRunResponse, Status> {
        Ok(self.client().get_run(GetRunRequest { id: id.into() }).await?.into_inner())
    }

    async fn run(&self, id: &str) -> Run {
        self.get(id).await.unwrap().run.unwrap()
    }

    async fn list(&self, request: ListRunsRequest) -> Vec<Run> {
        self.client().list_runs(request).await.unwrap().into_inner().runs
    }

    async fn samples(&self, id: &str) -> Vec<Sample> {
        let request = ListSamplesRequest { id: id.into() };
        let mut pages = self.client().list_samples(request).await.unwrap().into_inner();
        let mut samples = Vec::new();
        while let Some(page) = pages.message().await.unwrap() {
            samples.extend(page.samples);
        }
        samples
    }
}

struct Stream {
    requests: Outlet<RecordRequest>,
    responses: Streaming<RecordResponse>,
}

impl Stream {
    async fn send(&mut self, request: RecordRequest) -> Result<(), Status> {
        self.requests.send(request);
        self.responses.message().await.map(|response| assert!(response.is_some()))
    }

    async fn store(&mut self, run: &Run) -> Result<(), Status> {
        self.send(request(run, [], [])).await
    }

    async fn close(self) {
        let Self { requests, mut responses } = self;
        drop(requests);
        assert_eq!(responses.message().await.unwrap(), None);
    }
}

fn request(
    run: &Run,
    seconds: impl IntoIterator<Item = u32>,
    numbers: impl IntoIterator<Item = u32>,
) -> RecordRequest {
    RecordRequest {
        run: Some(run.clone()),
        samples: seconds.into_iter().map(sample).collect(),
        events: numbers.into_iter().map(event).collect(),
        cases: Vec::new(),
    }
}

/// No two fields are alike, so that a swap of columns shows.
fn running() -> Run {
    let parameters = Parameters {
        rate: u32::MAX,
        length: 272,
        duration_seconds: 10,
        sls: 15,
        congestion_response: CongestionResponse::Continue.into(),
        window: 256,
    };
    let Sample { counts, delay, .. } = sample(7);
    let parameters = Some(parameters);
    let detail = MtRun { point: "a".into(), pc: 1, peer_pc: 0xff_ffff, parameters, counts, delay };
    Run {
        id: Uuid::now_v7().to_string(),
        kind: "mt".into(),
        state: RunState::Running.into(),
        verdict: Verdict::Inconclusive.into(),
        started: Some(Timestamp { seconds: 1_800_000_000, nanos: 123_457_000 }),
        detail: Some(Detail::Mt(detail)),
        ..Run::default()
    }
}

fn finished(run: &Run) -> Run {
    Run {
        state: RunState::Finished.into(),
        verdict: Verdict::Fail.into(),
        reasons: vec!["3 messages were lost".into(), "5 were missequenced".into()],
        notes: vec!["T2 is outside the stated range".into()],
        ended: Some(Timestamp { seconds: 9_000_000_000, nanos: 999_999_000 }),
        unrecorded_events: 12,
        ..run.clone()
    }
}

fn sample(second: u32) -> Sample {
    let sent = u64::from(second) << 33;
    let counts = Counts {
        sent,
        received: sent - 1,
        lost: 3,
        duplicated: 4,
        missequenced: 5,
        corrupted: 6,
        unsent: 7,
        unread: 8,
    };
    let delay = Delay { min_micros: 20, median_micros: 21, p99_micros: 22, max_micros: 23 };
    Sample { second, counts: Some(counts), delay: (second % 2 == 1).then_some(delay) }
}

fn event(number: u32) -> Event {
    let time = Some(Timestamp { seconds: 1_800_000_000 + i64::from(number), nanos: 1000 });
    Event { number, time, kind: "sequence_error".into(), detail: format!("expected {number}") }
}
