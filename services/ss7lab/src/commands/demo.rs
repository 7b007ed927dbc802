use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use ss7lab_lab::{Lab, Service};
use ss7lab_proto::omap::v1::StartMtTestRequest;
use ss7lab_proto::omap::v1::start_mt_test_request::Destination;
use ss7lab_proto::tester::v1::Parameters;
use ss7lab_runtime::Mesh;
use tonic::Status;

use super::mt;
use crate::exit::{Outcome, wrong_input};
use crate::host::{self, Host};
use crate::options::Options;
use crate::show;

const LAB: &str = include_str!("../../../../labs/three-points.toml");
const LAB_PORTS: [&str; 2] = [":2905\"", ":2906\""];

pub(crate) async fn run(options: &Options) -> Outcome {
    let host =
        Host::start(&host::ALL, Arc::new(on_free_ports()?), &[], Mesh::local(), options).await?;
    show::remark("Point a (1) tests its route to point b (2), across the STP (7), over M3UA.");
    let parameters =
        Parameters { rate: 5000, length: 272, duration_seconds: 10, ..Parameters::default() };
    let request = StartMtTestRequest {
        point: "a".into(),
        destination: Some(Destination::Dpc(2)),
        parameters: Some(parameters),
    };
    let outcome = mt::run_test(host.mesh.channel(Service::Omap, None), request, options).await;
    host.stop().await;
    if outcome.is_ok() {
        show::remark(&format!("\nStored in {}. See `ss7lab results list`.", options.database()?));
    }
    outcome
}

fn on_free_ports() -> Result<Lab, Status> {
    let (mut text, mut held) = (LAB.to_owned(), Vec::new());
    for port in LAB_PORTS {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        text = text.replace(port, &format!(":{}\"", socket.local_addr()?.port()));
        held.push(socket);
    }
    Lab::parse(&text, "the demo lab").map_err(wrong_input)
}
