//! The way to the database. What waits while it is away is bounded, and kept in order.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use ss7lab_lab::{Point, Service};
use ss7lab_proto::measure::v1::{Indicator, Measurement};
use ss7lab_proto::results::v1::SaveMeasurementsRequest;
use ss7lab_proto::results::v1::measurement_store_service_client::MeasurementStoreServiceClient;
use ss7lab_runtime::Context;
use tokio::sync::{mpsc, oneshot};
use tokio::time::{sleep, timeout};
use tonic::Code;

use super::{time_of_day, timestamp};

const WAITING: usize = 4096;
const RETRY: Duration = Duration::from_secs(2);
const PATIENCE: Duration = Duration::from_secs(15);
const FLUSH_PATIENCE: Duration = Duration::from_secs(4);

enum Job {
    Save(SaveMeasurementsRequest),
    Answer(oneshot::Sender<()>),
}

#[derive(Clone)]
pub(super) struct Store {
    jobs: mpsc::Sender<Job>,
    /// Batches, since the last that was stored.
    dropped: Arc<AtomicU64>,
}

impl Store {
    pub(super) fn start(context: &Context) -> Self {
        let ((jobs, waiting), dropped) = (mpsc::channel(WAITING), Arc::<AtomicU64>::default());
        // It outlives the stop, to store the unfinished periods, and ends with the last `Store`.
        tokio::spawn(write(context.clone(), waiting, dropped.clone()));
        Self { jobs, dropped }
    }

    /// What is past the point's retention goes at the same time.
    pub(super) fn measurements(&self, point: &Point, measurements: Vec<Measurement>) {
        let kept = Duration::from_hours(24 * u64::from(point.measurements.keep_days));
        let keep_from = timestamp(time_of_day().saturating_sub(kept));
        self.save(point, SaveMeasurementsRequest { measurements, keep_from, ..Default::default() });
    }

    pub(super) fn indicators(&self, point: &Point, indicators: Vec<Indicator>) {
        self.save(point, SaveMeasurementsRequest { indicators, ..Default::default() });
    }

    fn save(&self, point: &Point, request: SaveMeasurementsRequest) {
        let job = Job::Save(SaveMeasurementsRequest { point: point.name.clone(), ..request });
        if self.jobs.try_send(job).is_err() && self.dropped.fetch_add(1, Ordering::Relaxed) == 0 {
            tracing::warn!("measurements are being dropped: too many wait for the database");
        }
    }

    /// Waits a short while for all that came before.
    pub(super) async fn flush(&self) {
        let (answer, answered) = oneshot::channel();
        if self.jobs.try_send(Job::Answer(answer)).is_ok() {
            let _ = timeout(FLUSH_PATIENCE, answered).await;
        }
    }
}

async fn write(context: Context, mut waiting: mpsc::Receiver<Job>, dropped: Arc<AtomicU64>) {
    let channel = context.mesh.channel(Service::Results, None);
    let mut client = MeasurementStoreServiceClient::new(channel);
    while let Some(job) = waiting.recv().await {
        let request = match job {
            Job::Save(request) => {
                SaveMeasurementsRequest { lab: context.lab.name.clone(), ..request }
            }
            Job::Answer(answer) => {
                let _ = answer.send(());
                continue;
            }
        };
        loop {
            match timeout(PATIENCE, client.save_measurements(request.clone())).await {
                Ok(Ok(_)) => break,
                Ok(Err(status))
                    if matches!(status.code(), Code::InvalidArgument | Code::OutOfRange) =>
                {
                    break tracing::warn!("measurements were refused: {}", status.message());
                }
                _ if context.is_stopping() => {
                    return tracing::warn!("the last measurements could not be stored");
                }
                _ => tokio::select! {
                    () = sleep(RETRY) => {}
                    () = context.stopping() => {}
                },
            }
        }
        if let count @ 1.. = dropped.swap(0, Ordering::Relaxed) {
            tracing::warn!("{count} batches of measurements were dropped");
        }
    }
}
