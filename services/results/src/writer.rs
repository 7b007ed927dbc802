//! The one task that writes. Whatever gathers during a commit goes into the next.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use prost::Message;
use sqlx::{AnyConnection, Connection};
use ss7lab_proto::results::v1::RunState;
use ss7lab_runtime::Context;
use tokio::sync::{mpsc, oneshot, watch};
use tonic::Status;

use crate::database::{Database, WORK_LIMIT};
use crate::error::{Error, within};
use crate::lease::Lease;
use crate::record::Record;
use crate::runs::{self, Holder};
use crate::sql::{Dialect, Existing, Value, insert};
use crate::{conformance, events, mt};

const MAX_GROUP: usize = 500;
/// After an outage every run brings its backlog at once. Together they might never be committed
/// within the time limit, so a group takes no more jobs once it has this many rows.
const GROUP_ROWS: usize = 5000;
/// Evidence of this many octets takes about as long to write as a row.
const OCTETS_PER_ROW: usize = 1000;
/// A lost connection is a lost lease, which quiet streams must learn of too.
const PING_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) enum Change {
    /// A stream's first request, which takes the run from any other stream.
    TakeUp(Record),
    Update(Record),
    /// The stream has ended.
    Release,
}

struct Job {
    stream: i64,
    change: Change,
    outcome: Result<(), Status>,
    reply: oneshot::Sender<Result<(), Status>>,
}

impl Job {
    fn record(&self) -> Option<&Record> {
        match &self.change {
            Change::TakeUp(record) | Change::Update(record) => Some(record),
            Change::Release => None,
        }
    }

    fn rows(&self) -> usize {
        self.record().map_or(1, |Record { samples, events, cases, .. }| {
            let octets: usize = cases.iter().map(Message::encoded_len).sum();
            1 + samples.len() + events.len() + cases.len() + octets / OCTETS_PER_ROW
        })
    }
}

#[derive(Clone)]
pub(crate) struct Writer {
    jobs: mpsc::Sender<Job>,
    failures: watch::Sender<Status>,
}

impl Writer {
    pub(crate) fn start(context: &Context, database: Database) -> Self {
        let (jobs, queue) = mpsc::channel(MAX_GROUP);
        let failures = watch::Sender::new(stopped());
        context.spawn_graceful(write(context.clone(), database, queue, failures.clone()));
        Self { jobs, failures }
    }

    /// Returns once the change is committed.
    pub(crate) async fn commit(&self, stream: i64, change: Change) -> Result<(), Status> {
        let (reply, outcome) = oneshot::channel();
        let job = Job { stream, change, outcome: Ok(()), reply };
        self.jobs.send(job).await.map_err(|_| stopped())?;
        outcome.await.map_err(|_| stopped())?
    }

    /// Waits for the next loss of the lease, which interrupts every run in progress.
    pub(crate) fn failure(&self) -> impl Future<Output = Status> + use<> {
        let mut failures = self.failures.subscribe();
        async move {
            let _ = failures.changed().await;
            failures.borrow().clone()
        }
    }
}

pub(crate) fn stopped() -> Status {
    Status::unavailable("the results service has stopped")
}

async fn write(
    context: Context,
    database: Database,
    mut queue: mpsc::Receiver<Job>,
    failures: watch::Sender<Status>,
) {
    let mut session = None;
    loop {
        let mut jobs = tokio::select! {
            biased;
            () = context.stopping() => break,
            first = queue.recv() => match first {
                Some(first) => group(first, &mut queue),
                None => break,
            },
            () = tokio::time::sleep(PING_INTERVAL), if session.is_some() => Vec::new(),
        };
        let committed = within(WORK_LIMIT, advance(&database, session.take(), &mut jobs)).await;
        let failure = committed.map(|next| session = next).err();
        let failure = failure.map(|error| database.failure("write to", &error));
        if let Some(failure) = &failure {
            failures.send_replace(failure.clone());
        }
        for job in jobs {
            let _ = job.reply.send(failure.clone().map_or(job.outcome, Err));
        }
    }
    if let Some(session) = session {
        // If this fails, the next reader finds the lease free.
        let _ = within(PING_INTERVAL, session.abandon()).await;
    }
    database.close().await;
}

/// A job, and those that wait behind it.
fn group(first: Job, queue: &mut mpsc::Receiver<Job>) -> Vec<Job> {
    let (mut rows, mut jobs) = (first.rows(), vec![first]);
    while rows < GROUP_ROWS
        && jobs.len() < MAX_GROUP
        && let Ok(job) = queue.try_recv()
    {
        rows += job.rows();
        jobs.push(job);
    }
    jobs
}

/// Commits the jobs. A session lasts only while it has runs in progress, so none goes stale.
async fn advance(
    database: &Database,
    session: Option<Session>,
    jobs: &mut [Job],
) -> Result<Option<Session>, Error> {
    let mut session = match session {
        Some(session) => session,
        None if jobs.iter().all(|job| job.record().is_none()) => return Ok(None),
        None => Session::open(database).await?,
    };
    match jobs {
        [] => session.connection.ping().await?,
        jobs => session.commit(jobs).await?,
    }
    if session.streams.is_empty() {
        let _ = session.connection.close().await;
        return Ok(None);
    }
    Ok(Some(session))
}

struct Session {
    connection: AnyConnection,
    lease: Lease,
    /// Those whose runs are in progress.
    streams: HashSet<i64>,
}

impl Session {
    async fn open(database: &Database) -> Result<Self, Error> {
        let mut connection = database.connect().await?;
        let lease = database.leases.take(&mut connection).await?;
        Ok(Self { connection, lease, streams: HashSet::new() })
    }

    async fn commit(&mut self, jobs: &mut [Job]) -> Result<(), Error> {
        let begin = Dialect::of(&self.connection).begin();
        let mut transaction = self.connection.begin_with(begin).await?;
        let admitted = admit(&mut transaction, jobs).await?;
        store(&mut transaction, self.lease.writer, &admitted).await?;
        for (record, stream) in admitted {
            match record.run.state() {
                RunState::Running => self.streams.insert(stream),
                _ => self.streams.remove(&stream),
            };
        }
        let released = jobs.iter().filter(|job| job.record().is_none()).map(|job| job.stream);
        let released: Vec<_> = released.filter(|stream| self.streams.remove(stream)).collect();
        if !released.is_empty() {
            runs::interrupt_streams(&mut transaction, &released).await?;
        }
        Ok(transaction.commit().await?)
    }

    async fn abandon(mut self) -> Result<(), Error> {
        runs::interrupt_writer(&mut self.connection, self.lease.writer).await?;
        Ok(self.connection.close().await?)
    }
}

/// The records that may change their runs, each with its stream.
async fn admit<'a>(
    connection: &mut AnyConnection,
    jobs: &'a mut [Job],
) -> Result<Vec<(&'a Record, i64)>, Error> {
    let ids = jobs.iter().filter_map(Job::record).map(|record| Value::text(&record.run.id));
    let ids: Vec<_> = ids.collect();
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let mut holders = runs::holders(connection, ids).await?;
    let mut admitted = Vec::new();
    for Job { stream, change, outcome, .. } in jobs {
        let (record, takes_up) = match &*change {
            Change::TakeUp(record) => (record, true),
            Change::Update(record) => (record, false),
            Change::Release => continue,
        };
        match holders.get(&record.run.id) {
            Some(Holder::Nobody) => {}
            Some(Holder::Stream(holder)) if holder != stream && !takes_up => {
                *outcome = Err(Status::aborted("a newer stream has taken this run up"));
            }
            _ => {
                holders.insert(record.run.id.clone(), Holder::new(record.run.state, *stream));
                admitted.push((record, *stream));
            }
        }
    }
    Ok(admitted)
}

async fn store(
    connection: &mut AnyConnection,
    writer: i64,
    records: &[(&Record, i64)],
) -> Result<(), Error> {
    let (mut latest, mut samples, mut events) = (BTreeMap::new(), Vec::new(), Vec::new());
    let mut cases = Vec::new();
    for &(record, stream) in records {
        let id = &record.run.id;
        latest.insert(id, (&record.run, stream));
        samples.extend(record.samples.iter().map(|sample| mt::sample_row(id, sample)));
        cases.extend(record.cases.iter().map(|case| (id.as_str(), case)));
        events.extend(record.events.iter().map(|event| events::row(id, event)));
    }
    runs::write(connection, writer, &Vec::from_iter(latest.into_values())).await?;
    insert(connection, "mt_samples", samples, Existing::Keep).await?;
    conformance::write_cases(connection, cases).await?;
    insert(connection, "events", events, Existing::Keep).await
}

#[cfg(test)]
mod tests {
    use ss7lab_proto::results::v1::{Run, Sample};

    use super::*;

    #[test]
    fn backlogs_are_committed_a_few_at_a_time() {
        let job = |samples| {
            let samples = vec![Sample::default(); samples];
            let record = Record { run: Run::default(), samples, events: vec![], cases: vec![] };
            let reply = oneshot::channel().0;
            Job { stream: 0, change: Change::Update(record), outcome: Ok(()), reply }
        };
        for (samples, together) in [(1, 100), (3600, 2)] {
            let (jobs, mut queue) = mpsc::channel(99);
            (0..99).for_each(|_| assert!(jobs.try_send(job(samples)).is_ok()));
            assert_eq!(group(job(samples), &mut queue).len(), together);
        }
    }
}
