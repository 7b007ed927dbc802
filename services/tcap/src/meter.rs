//! SCCP's measurements.

use ss7lab_proto::measure::v1::*;
use ss7lab_proto::tcap::v1::meter_service_server::MeterService;
use tonic::{Request, Response, Status};

use crate::api::Api;

#[tonic::async_trait]
impl MeterService for Api {
    async fn read_totals(
        &self,
        request: Request<ReadTotalsRequest>,
    ) -> Result<Response<ReadTotalsResponse>, Status> {
        let point = self.point(&request.get_ref().point)?;
        Ok(Response::new(point.ask(|point| point.reading()).await?))
    }

    async fn await_indicators(
        &self,
        request: Request<AwaitIndicatorsRequest>,
    ) -> Result<Response<AwaitIndicatorsResponse>, Status> {
        let request = request.into_inner();
        let feed = self.point(&request.point)?.ask(|point| point.feed.clone()).await?;
        Ok(Response::new(feed.wait(&request).await))
    }
}
