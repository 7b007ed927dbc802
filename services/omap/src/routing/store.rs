//! The calls to the results service.

use std::time::Duration;

use ss7lab_lab::Service;
use ss7lab_proto::results::v1::routing_store_service_client::RoutingStoreServiceClient;
use ss7lab_proto::results::v1::*;
use ss7lab_runtime::{Channel, Context, MAX_ANSWER};
use tonic::{Response, Status};

/// A service that has frozen must not hold up every change for ever.
const PATIENCE: Duration = Duration::from_secs(6);

pub(super) async fn answer<T>(
    service: Service,
    call: impl Future<Output = Result<Response<T>, Status>>,
) -> Result<T, Status> {
    let silent = |_| Status::unavailable(format!("the {service} service does not answer"));
    Ok(tokio::time::timeout(PATIENCE, call).await.map_err(silent)??.into_inner())
}

pub(super) struct Store {
    client: RoutingStoreServiceClient<Channel>,
    lab: String,
}

impl Store {
    pub(super) fn of(context: &Context) -> Self {
        let client = RoutingStoreServiceClient::new(context.mesh.channel(Service::Results, None));
        Self { client, lab: context.lab.name.clone() }
    }

    /// By default the latest.
    pub(super) async fn version(
        mut self,
        point: &str,
        version: Option<u32>,
    ) -> Result<RoutingVersion, Status> {
        let request = GetRoutingVersionRequest { lab: self.lab, point: point.into(), version };
        let response = answer(Service::Results, self.client.get_routing_version(request)).await?;
        Ok(response.version.unwrap_or_default())
    }

    pub(super) async fn versions(mut self, point: String) -> Result<Vec<RoutingVersion>, Status> {
        let request = ListRoutingVersionsRequest { lab: self.lab, point };
        Ok(answer(Service::Results, self.client.list_routing_versions(request)).await?.versions)
    }

    pub(super) async fn changes(self, only_scheduled: bool) -> Result<Vec<RoutingChange>, Status> {
        let request = ListRoutingChangesRequest { lab: self.lab, only_scheduled };
        let mut client = self.client.max_decoding_message_size(MAX_ANSWER);
        Ok(answer(Service::Results, client.list_routing_changes(request)).await?.changes)
    }

    pub(super) async fn save(
        mut self,
        change: Option<RoutingChange>,
        versions: Vec<RoutingVersion>,
    ) -> Result<(), Status> {
        let request = SaveRoutingRequest { lab: self.lab, change, versions };
        answer(Service::Results, self.client.save_routing(request)).await.map(drop)
    }
}
