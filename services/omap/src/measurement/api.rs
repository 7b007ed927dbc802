use std::pin::Pin;
use std::sync::Arc;

use ss7lab_measure::{Command, Control, Row, Span};
use ss7lab_proto::measure::v1::Indicator;
use ss7lab_proto::omap::v1::measurement_service_server::MeasurementService;
use ss7lab_proto::omap::v1::*;
use ss7lab_runtime::Context;
use tokio_stream::wrappers::BroadcastStream;
use tokio_stream::wrappers::errors::BroadcastStreamRecvError::Lagged;
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Response, Status};

use super::Post;
use super::commands::{self, refused};

pub(crate) struct Api {
    pub(super) context: Context,
    pub(super) posts: Vec<Arc<Post>>,
}

impl Api {
    fn post(&self, point: &str) -> Result<&Post, Status> {
        let found = self.posts.iter().find(|post| post.site.lab.name == point);
        found.map(Arc::as_ref).ok_or_else(|| self.context.unknown_point(point))
    }
}

fn address(given: &str) -> &str {
    if given.is_empty() { Control::<()>::LAB } else { given }
}

impl Post {
    async fn read_all(&self) -> Vec<MeasurementSource> {
        let [link, network, tcap] = &self.sources;
        let (link, network, tcap) =
            tokio::join!(self.read(link), self.read(network), self.read(tcap));
        vec![link, network, tcap]
    }
}

#[tonic::async_trait]
impl MeasurementService for Api {
    type WatchMeasurementsStream =
        Pin<Box<dyn Stream<Item = Result<WatchMeasurementsResponse, Status>> + Send>>;

    async fn get_measurements(
        &self,
        request: Request<GetMeasurementsRequest>,
    ) -> Result<Response<GetMeasurementsResponse>, Status> {
        let GetMeasurementsRequest { point, controller, minutes } = request.into_inner();
        let post = self.post(&point)?;
        let span = match minutes {
            5 => Span::Short,
            0 | 30 => Span::Long,
            _ => return Err(Status::invalid_argument("a period has 5 or 30 minutes")),
        };
        let rows =
            post.control().controller(address(&controller)).map_err(refused)?.collected.clone();
        let (sources, mut measurements) = (post.read_all().await, Vec::new());
        for (source, status) in post.sources.iter().zip(&sources) {
            for mut period in source.open(span).await {
                period.partial |= !status.error.is_empty();
                measurements.extend(post.measurements(&period, |row| rows.contains(&row)));
            }
        }
        measurements.sort_by_cached_key(|it| it.row.parse::<Row>().ok());
        Ok(Response::new(GetMeasurementsResponse { measurements, sources }))
    }

    async fn watch_measurements(
        &self,
        request: Request<WatchMeasurementsRequest>,
    ) -> Result<Response<Self::WatchMeasurementsStream>, Status> {
        let WatchMeasurementsRequest { point, controller } = request.into_inner();
        let (post, own) = (self.post(&point)?, address(&controller).to_owned());
        post.control().controller(&own).map_err(refused)?;
        let reports =
            BroadcastStream::new(post.reports.subscribe()).filter_map(move |it| match it {
                Ok(report) => (report.0 == own).then(|| report.1.clone()),
                Err(Lagged(missed)) => {
                    Some(WatchMeasurementsResponse { missed, ..Default::default() })
                }
            });
        let first = tokio_stream::once(WatchMeasurementsResponse::default());
        Ok(Response::new(Box::pin(first.chain(reports).map(Ok))))
    }

    async fn control_measurements(
        &self,
        request: Request<ControlMeasurementsRequest>,
    ) -> Result<Response<ControlMeasurementsResponse>, Status> {
        let request = request.get_ref();
        let post = self.post(&request.point)?;
        if let Some(command) = commands::read(request, &post.site.lab)? {
            let changes_rows =
                matches!(command, Command::Collect { .. } | Command::Initialize | Command::Remove);
            post.control().obey(address(&request.controller), command).map_err(refused)?;
            if changes_rows {
                // A reading starts or pauses Table 6.
                post.read_all().await;
            }
        }
        let controllers = post.control().controllers().iter().map(commands::describe).collect();
        Ok(Response::new(ControlMeasurementsResponse { controllers }))
    }

    async fn read_log(
        &self,
        request: Request<ReadLogRequest>,
    ) -> Result<Response<ReadLogResponse>, Status> {
        let ReadLogRequest { point, controller, name } = request.get_ref();
        let control = self.post(point)?.control();
        let logs = &control.controller(address(controller)).map_err(refused)?.logs;
        let log = logs.get(if name.is_empty() { "recent" } else { name }).ok_or_else(|| {
            Status::not_found(format!("there is no such log; the logs are {:?}", logs.keys()))
        })?;
        let indicators = log.entries.iter().map(|entry| Indicator::clone(entry)).collect();
        Ok(Response::new(ReadLogResponse { indicators }))
    }
}
