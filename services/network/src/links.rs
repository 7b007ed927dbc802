//! A point's stream to the link service, and the batches on their way to it.

use ss7lab_lab::{Point, Service};
use ss7lab_proto::link::v1::link_request::Kind;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::{AttachRequest, AttachResponse, DestinationNotice, LinkRequest};
use ss7lab_runtime::{Context, Upstream, UpstreamEvent};
use ss7lab_types::Batch;

/// Octets at which a request is sent without waiting for the rest, far below gRPC's limit.
const REQUEST_SIZE: usize = 256 << 10;

pub(crate) struct Links {
    service: Upstream<AttachRequest, AttachResponse>,
    /// By link.
    batches: Vec<Batch>,
    /// The links whose batches have been handed out since the last flush.
    touched: Vec<usize>,
    ready: Vec<LinkRequest>,
    ready_size: usize,
}

impl Links {
    pub(crate) fn attach(context: &Context, point: &Point) -> Self {
        let client = LinkServiceClient::new(context.mesh.channel(Service::Link, Some(&point.name)));
        let links: Vec<_> = point.links().map(|(_, link)| link.name.clone()).collect();
        let batches = vec![Batch::default(); links.len()];
        let first = AttachRequest { point: point.name.clone(), links, requests: Vec::new() };
        let name = format!("level 3 of point {}", point.name);
        let service = Upstream::new(name, first, move |requests| {
            let mut client = client.clone();
            async move { client.attach(requests).await }
        });
        Self { service, batches, touched: Vec::new(), ready: Vec::new(), ready_size: 0 }
    }

    pub(crate) fn is_full(&mut self) -> bool {
        self.service.is_full()
    }

    pub(crate) async fn next(&mut self) -> UpstreamEvent<AttachResponse> {
        self.service.next().await
    }

    #[inline]
    pub(crate) fn batch(&mut self, link: usize) -> &mut Batch {
        match self.batches[link].size() {
            0 => self.touched.push(link),
            REQUEST_SIZE.. => self.close_batch(link),
            _ => {}
        }
        &mut self.batches[link]
    }

    pub(crate) fn notify(&mut self, link: usize, notice: DestinationNotice) {
        self.close_batch(link);
        self.add(link, 32 + 16 * notice.affected.len(), Kind::Notice(notice));
    }

    pub(crate) fn order(&mut self, link: usize, order: Kind) {
        self.close_batch(link);
        self.add(link, 16, order);
    }

    pub(crate) fn flush(&mut self) {
        while let Some(link) = self.touched.pop() {
            self.close_batch(link);
        }
        self.send_ready();
    }

    fn close_batch(&mut self, link: usize) {
        if !self.batches[link].is_empty() {
            let units = self.batches[link].take();
            self.add(link, units.len(), Kind::Units(units));
        }
    }

    fn add(&mut self, link: usize, size: usize, kind: Kind) {
        self.ready.push(LinkRequest { link: link as u32, kind: Some(kind) });
        self.ready_size += size;
        if self.ready_size >= REQUEST_SIZE {
            self.send_ready();
        }
    }

    fn send_ready(&mut self) {
        if !self.ready.is_empty() {
            let requests = std::mem::take(&mut self.ready);
            self.service.send(AttachRequest { requests, ..AttachRequest::default() });
            self.ready_size = 0;
        }
    }
}
