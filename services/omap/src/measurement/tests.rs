//! Scheduled transfer, with a link service that is a script. A stop ends the periods.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ss7lab_lab::{Lab, Service};
use ss7lab_proto::link::v1::meter_service_server::{MeterService, MeterServiceServer};
use ss7lab_proto::measure::v1::*;
use ss7lab_proto::omap::v1::control_measurements_request::Command;
use ss7lab_proto::omap::v1::measurement_service_client::MeasurementServiceClient;
use ss7lab_proto::omap::v1::{ControlMeasurementsRequest, RowThreshold, WatchMeasurementsRequest};
use ss7lab_runtime::{Context, Mesh};
use tokio_stream::StreamExt;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

/// Its total for rows 1.8 and 1.9.
struct Link(Arc<AtomicU64>);

#[tonic::async_trait]
impl MeterService for Link {
    async fn read_totals(
        &self,
        _: Request<ReadTotalsRequest>,
    ) -> Result<Response<ReadTotalsResponse>, Status> {
        let total = self.0.load(Ordering::Relaxed);
        let totals =
            ["1.8", "1.9"].map(|row| Total { row: row.into(), object: "b/0".into(), total });
        Ok(Response::new(ReadTotalsResponse { totals: totals.into(), ..Default::default() }))
    }

    async fn await_indicators(
        &self,
        _: Request<AwaitIndicatorsRequest>,
    ) -> Result<Response<AwaitIndicatorsResponse>, Status> {
        std::future::pending().await
    }
}

#[tokio::test(start_paused = true)]
async fn a_period_goes_to_each_address_that_has_it_on_schedule_with_its_own_rows() {
    let (mesh, total) = (Mesh::local(), Arc::<AtomicU64>::default());
    let lab = Lab::parse("points.a.pc = 1", "").unwrap();
    let context = Context::new(lab.into(), mesh.clone(), &[]);
    mesh.offer(Service::Link, Routes::new(MeterServiceServer::new(Link(total.clone()))));
    mesh.offer(Service::Omap, crate::start(context.clone()).await.unwrap());
    let mut client = MeasurementServiceClient::new(mesh.channel(Service::Omap, None));

    let mut watches = Vec::new();
    for (controller, commands, expected) in [
        ("all", &[][..], &["1.8", "1.9"][..]),
        ("fewer", &[Command::InhibitCollection], &["1.8"]),
        ("demand", &[Command::TransferOnDemand], &[]),
        ("again", &[Command::TransferOnDemand, Command::TransferOnSchedule], &["1.8", "1.9"]),
    ] {
        for &command in [Command::Initialize].iter().chain(commands) {
            let request = ControlMeasurementsRequest {
                point: "a".into(),
                controller: controller.into(),
                command: command.into(),
                rows: vec![RowThreshold { row: "1.9".into(), threshold: 0 }],
                ..Default::default()
            };
            client.control_measurements(request).await.unwrap();
        }
        let request = WatchMeasurementsRequest { point: "a".into(), controller: controller.into() };
        watches.push((client.watch_measurements(request).await.unwrap().into_inner(), expected));
    }
    total.store(7, Ordering::Relaxed);
    context.stop().await;
    mesh.withdraw(Service::Omap);

    for (watch, expected) in watches {
        let reports: Vec<_> = watch.map(Result::unwrap).collect().await;
        let values = reports.into_iter().flat_map(|report| report.measurements);
        // The test may cross the end of a period, which then has none of the growth.
        let grown = Vec::from_iter(values.filter(|it| it.value > 0.0));
        assert_eq!(Vec::from_iter(grown.iter().map(|it| &it.row)), expected);
        assert!(grown.iter().all(|it| (it.value, it.minutes) == (7.0, 30)), "{grown:?}");
    }
}
