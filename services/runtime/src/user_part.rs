//! A user part's end of the MTP-user API.

use ss7lab_lab::{Point, Service};
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::network::v1::{BindRequest, BindResponse, Binding};
use ss7lab_types::{Batch, Header, Message, PointCode, ServiceIndicator, Variant};

use crate::{Channel, Context, MAX_ANSWER, Upstream, UpstreamEvent};

/// Octets in one request.
const BATCH: usize = 128 << 10;

/// Stays bound to one service indicator at one point, and sends and gets transfers in packed batches.
pub struct UserPart {
    network: Upstream<BindRequest, BindResponse>,
    waiting: Batch,
    variant: Variant,
}

impl UserPart {
    pub fn bind(context: &Context, lab: &Point, user: ServiceIndicator) -> Self {
        let network = context.mesh.channel(Service::Network, Some(&lab.name));
        Self::bind_through(network, &lab.name, lab.variant, user)
    }

    /// For a user that is not one of the lab's services.
    pub fn bind_through(
        network: Channel,
        point: &str,
        variant: Variant,
        user: ServiceIndicator,
    ) -> Self {
        let client = NetworkServiceClient::new(network).max_decoding_message_size(MAX_ANSWER);
        let binding =
            Binding { point: point.into(), service_indicator: user.0.into(), packed: true };
        let first = BindRequest { binding: Some(binding), ..BindRequest::default() };
        let name = format!("user part {user} of point {point}");
        let network = Upstream::new(name, first, move |requests| {
            let mut client = client.clone();
            async move { client.bind(requests).await }
        });
        Self { network, waiting: Batch::default(), variant }
    }

    /// MTP-TRANSFER request. It may wait for [`Self::flush`].
    #[inline]
    pub fn transfer(&mut self, dpc: PointCode, sls: u8, priority: u8, data: &[u8]) {
        // An answer copies these from a peer's message, and M3UA lets a peer set any bits.
        let (sls, priority) = (sls & self.variant.max_sls(), priority & 3);
        self.waiting.push_message(Message {
            header: Header { dpc, sls, priority, ..Header::default() },
            data,
        });
        if self.waiting.size() >= BATCH {
            self.flush();
        }
    }

    /// Sends what is waiting. Call it before waiting for anything.
    pub fn flush(&mut self) {
        if !self.waiting.is_empty() {
            let packed = self.waiting.take();
            self.network.send(BindRequest { packed, ..BindRequest::default() });
        }
    }

    /// While it is, the user should start nothing new.
    pub fn is_full(&mut self) -> bool {
        self.network.is_full()
    }

    /// A lost stream is a pause of every destination. Safe to cancel.
    pub async fn next(&mut self) -> UpstreamEvent<BindResponse> {
        self.network.next().await
    }
}
