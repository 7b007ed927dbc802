//! Level 2's measurements.

use std::sync::{Arc, Mutex};

use ss7lab_measure::Meter;
use ss7lab_mtp2::Gauge;
use ss7lab_proto::link::v1::meter_service_server::MeterService;
use ss7lab_proto::measure::v1::*;
use ss7lab_runtime::{Feed, now};
use ss7lab_types::Time;
use tonic::{Request, Response, Status};

use crate::api::Api;
use crate::lock;

/// Shared by a point's drivers.
#[derive(Default)]
pub(crate) struct PointMeter {
    meter: Mutex<Meter>,
    feed: Feed,
}

/// One driver's way to it.
pub(crate) struct LinkMeter {
    point: Arc<PointMeter>,
    link: String,
    recorded: Option<Gauge>,
}

impl LinkMeter {
    pub(crate) fn new(point: &Arc<PointMeter>, link: &str) -> Self {
        Self { point: point.clone(), link: link.into(), recorded: None }
    }

    /// It takes no lock while the link is sound.
    pub(crate) fn follow(&mut self, now: Time, gauge: Gauge) {
        if self.recorded != Some(gauge) {
            let mut meter = lock(&self.point.meter);
            gauge.record(self.recorded.replace(gauge).as_ref(), now, &self.link, &mut meter);
            self.point.feed.publish(&mut meter);
        }
    }
}

#[tonic::async_trait]
impl MeterService for Api {
    async fn read_totals(
        &self,
        request: Request<ReadTotalsRequest>,
    ) -> Result<Response<ReadTotalsResponse>, Status> {
        let PointMeter { meter, feed } = &*self.point(&request.get_ref().point)?.meter;
        Ok(Response::new(feed.reading(lock(meter).totals(now()))))
    }

    async fn await_indicators(
        &self,
        request: Request<AwaitIndicatorsRequest>,
    ) -> Result<Response<AwaitIndicatorsResponse>, Status> {
        let request = request.into_inner();
        Ok(Response::new(self.point(&request.point)?.meter.feed.wait(&request).await))
    }
}
