use std::time::Duration;

use ss7lab_lab::Service;
use ss7lab_proto::link::v1::ListLinksRequest;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::network::v1::GetStatusRequest;
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::MAX_ANSWER;

use crate::exit::Outcome;
use crate::options::{Options, answer_within};
use crate::show::{self, status::LabStatus};

/// These calls wait for nothing, so a longer silence is a fault.
const PATIENCE: Duration = Duration::from_secs(5);

pub(crate) async fn run(options: &Options) -> Outcome {
    let mut network = NetworkServiceClient::new(options.channel(Service::Network))
        .max_decoding_message_size(MAX_ANSWER);
    let mut link = LinkServiceClient::new(options.channel(Service::Link))
        .max_decoding_message_size(MAX_ANSWER);
    let points = answer_within(PATIENCE, network.get_status(GetStatusRequest {})).await?.points;
    // Without the link service there are no counters, and each link's reason says why.
    let links = answer_within(PATIENCE, link.list_links(ListLinksRequest {}))
        .await
        .unwrap_or_default()
        .links;
    let status = LabStatus::new(points, links);
    show::report(options, || status.json(), || status.text())?;
    Ok(Verdict::Pass)
}
