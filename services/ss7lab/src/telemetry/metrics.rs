//! The counters of this process's services, read through their APIs when metrics are exported.

use std::time::Duration;

use opentelemetry::metrics::AsyncInstrument;
use opentelemetry::{KeyValue, global};
use ss7lab_lab::Service;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::{LinkCounters, LinkState, ListLinksRequest};
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::network::v1::{GetStatusRequest, Point};
use ss7lab_runtime::{Lanes, MAX_ANSWER, Mesh};
use tokio::runtime::Handle;
use tonic::{Response, Status};

const PATIENCE: Duration = Duration::from_secs(1);

type Observer<'a> = &'a dyn AsyncInstrument<u64>;
type Reading = Box<dyn Fn(&Source, Observer<'_>) + Send + Sync>;
type Count = fn(LinkCounters) -> u64;

const LINK_COUNTERS: [(&str, Count); 5] = [
    ("ss7lab.link.sent", |counters| counters.sent),
    ("ss7lab.link.received", |counters| counters.received),
    ("ss7lab.link.malformed", |counters| counters.malformed),
    ("ss7lab.link.discarded", |counters| counters.discarded),
    ("ss7lab.link.failures", |counters| counters.failures),
];

pub(crate) fn offer(mesh: &Mesh, lanes: &Lanes) {
    let source =
        Source { mesh: mesh.without_remotes(), runtime: Handle::current(), lanes: lanes.clone() };
    let meter = global::meter("ss7lab");
    let counter = |name: &'static str, read: Reading| {
        let source = source.clone();
        meter.u64_observable_counter(name).with_callback(move |to| read(&source, to)).build();
    };
    let gauge = |name: &'static str, read: fn(&Source, Observer<'_>)| {
        let source = source.clone();
        meter.u64_observable_gauge(name).with_callback(move |to| read(&source, to)).build();
    };
    for (name, count) in LINK_COUNTERS {
        counter(name, Box::new(move |source, to| source.links(to, |_, all| count(all))));
    }
    counter("ss7lab.network.discarded", Box::new(Source::discards));
    gauge("ss7lab.link.up", |source, to| source.links(to, |is_up, _| is_up.into()));
    gauge("ss7lab.network.unavailable", Source::unavailable_destinations);
    gauge("ss7lab.tasks", |source, to| {
        let tasks = source.runtime.metrics().num_alive_tasks() + source.lanes.alive_tasks();
        to.observe(tasks as u64, &[]);
    });
}

#[derive(Clone)]
struct Source {
    mesh: Mesh,
    runtime: Handle,
    lanes: Lanes,
}

impl Source {
    fn links(&self, to: Observer<'_>, value: impl Fn(bool, LinkCounters) -> u64) {
        let mut client = LinkServiceClient::new(self.mesh.channel(Service::Link, None))
            .max_decoding_message_size(MAX_ANSWER);
        for link in self.answer(client.list_links(ListLinksRequest {})).links {
            let is_up = link.status.is_some_and(|status| status.state() == LinkState::Up);
            let name = [KeyValue::new("point", link.point), KeyValue::new("link", link.name)];
            to.observe(value(is_up, link.counters.unwrap_or_default()), &name);
        }
    }

    fn discards(&self, to: Observer<'_>) {
        for Point { name, discards, .. } in self.points() {
            for it in discards {
                let kind = [KeyValue::new("point", name.clone()), KeyValue::new("cause", it.cause)];
                to.observe(it.count, &kind);
            }
        }
    }

    fn unavailable_destinations(&self, to: Observer<'_>) {
        for Point { name, destinations, .. } in self.points() {
            let unavailable = destinations.iter().filter(|it| !it.available).count();
            to.observe(unavailable as u64, &[KeyValue::new("point", name)]);
        }
    }

    fn points(&self) -> Vec<Point> {
        let mut client = NetworkServiceClient::new(self.mesh.channel(Service::Network, None))
            .max_decoding_message_size(MAX_ANSWER);
        self.answer(client.get_status(GetStatusRequest {})).points
    }

    /// Empty if the service is not here. The exporter's own thread waits for it.
    fn answer<T: Default>(&self, call: impl Future<Output = Result<Response<T>, Status>>) -> T {
        let answer = self.runtime.block_on(async { tokio::time::timeout(PATIENCE, call).await });
        answer.ok().and_then(Result::ok).map(Response::into_inner).unwrap_or_default()
    }
}
