//! A user part's end of the MTP-user API.

use bytes::BytesMut;
use ss7lab_lab::{Point, Service};
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::network::v1::{BindRequest, BindResponse, Binding, Transfer};
use ss7lab_types::{PointCode, ServiceIndicator, Variant};

use crate::{Channel, Context, MAX_ANSWER, Upstream, UpstreamEvent};

/// Of data in one request, counting each transfer as a little more.
const BATCH: usize = 128 << 10;
const OVERHEAD: usize = 16;

/// Stays bound to one service indicator at one point, and sends transfers in batches.
pub struct UserPart {
    network: Upstream<BindRequest, BindResponse>,
    /// Each transfer that is waiting, with the length of its part of `data`.
    waiting: Vec<(Transfer, usize)>,
    data: BytesMut,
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
        let binding = Binding { point: point.into(), service_indicator: user.0.into() };
        let first = BindRequest { binding: Some(binding), transfers: Vec::new() };
        let name = format!("user part {user} of point {point}");
        let network = Upstream::new(name, first, move |requests| {
            let mut client = client.clone();
            async move { client.bind(requests).await }
        });
        Self { network, waiting: Vec::new(), data: BytesMut::new(), variant }
    }

    /// MTP-TRANSFER request. It may wait for [`Self::flush`].
    #[inline]
    pub fn transfer(&mut self, dpc: PointCode, sls: u8, priority: u8, data: &[u8]) {
        // An answer copies these from a peer's message, and M3UA lets a peer set any bits.
        let (sls, priority) = ((sls & self.variant.max_sls()).into(), (priority & 3).into());
        let dpc = dpc.value();
        self.waiting.push((Transfer { dpc, sls, priority, ..Transfer::default() }, data.len()));
        self.data.extend_from_slice(data);
        if self.data.len() + self.waiting.len() * OVERHEAD >= BATCH {
            self.flush();
        }
    }

    /// Sends what is waiting. Call it before waiting for anything.
    pub fn flush(&mut self) {
        if !self.waiting.is_empty() {
            let mut data = self.data.split().freeze();
            let whole = |(transfer, length)| Transfer { data: data.split_to(length), ..transfer };
            let transfers = self.waiting.drain(..).map(whole).collect();
            self.network.send(BindRequest { binding: None, transfers });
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
