//! The omap service: the control function, which starts, stops, watches and judges tests, and
//! manages routing data and measurements. Internal to ss7lab.

mod api;
mod management;
mod measurement;
mod mt;
pub mod plan;
mod routing;
mod runs;
mod verification;

use ss7lab_proto::omap::v1::measurement_service_server::MeasurementServiceServer;
use ss7lab_proto::omap::v1::omap_service_server::OmapServiceServer;
use ss7lab_proto::omap::v1::routing_service_server::RoutingServiceServer;
use ss7lab_proto::omap::v1::verification_service_server::VerificationServiceServer;
use ss7lab_runtime::Context;
use tonic::Status;
use tonic::service::Routes;

pub async fn start(context: Context) -> Result<Routes, Status> {
    let runs = runs::Runs::new(&context);
    let far_ends = mt::FarEnds::default();
    let testers = context
        .points()
        .map(|point| (point.name.clone(), mt::Tester::start(&runs, &far_ends, point)));
    let testers = testers.collect();
    let management = management::Management::start(&runs);
    Ok(Routes::new(VerificationServiceServer::new(verification::Api(management.clone())))
        .add_service(RoutingServiceServer::new(routing::Api(management.clone())))
        .add_service(MeasurementServiceServer::new(measurement::start(&management)))
        .add_service(OmapServiceServer::new(api::Api { runs, testers, management })))
}
