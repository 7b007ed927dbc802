//! The test port's features for gRPC clients.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::{BufMut, BytesMut};
use ss7lab_lab as lab;
use ss7lab_mtp3::Dialect;
use ss7lab_proto::network::v1::open_port_response::Indication;
use ss7lab_proto::network::v1::test_port_service_server::TestPortService;
use ss7lab_proto::network::v1::{
    Destination, OpenPortRequest, OpenPortResponse, PortMessage, PortMessages, PortOptions,
    PortState,
};
use ss7lab_runtime::{Responses, now};
use ss7lab_test_port::{from_sio, sio};
use ss7lab_types::{Header, Message, PointCode, ServiceIndicator, Variant};
use tokio_stream::StreamExt;
use tonic::{Request, Response, Status, Streaming};

use super::queue::{BATCH, Queue};
use super::seat::Seat;
use super::{Claim, Port};
use crate::api::Api;
use crate::point::Handle;

/// What a message takes in a response beyond its data, at most.
const OVERHEAD: usize = 32;
const IUP: ServiceIndicator = ServiceIndicator(4);

#[tonic::async_trait]
impl TestPortService for Api {
    type OpenPortStream = Responses<OpenPortResponse>;

    async fn open_port(
        &self,
        request: Request<Streaming<OpenPortRequest>>,
    ) -> Result<Response<Self::OpenPortStream>, Status> {
        let mut requests = request.into_inner();
        let mut first = requests.message().await?.unwrap_or_default();
        let options = first.options.take();
        let options =
            options.ok_or_else(|| Status::invalid_argument("the first request needs options"))?;
        let point = self.point(&options.point)?.clone();
        let lab = self.context.lab.point(&options.point).expect("a hosted point is in the lab");
        let (queue, responses) = Queue::new();
        let missed = Arc::new(AtomicU64::new(0));
        let (claim, flavour) = (claim(lab, &options)?, Flavour::of(lab));
        let caller = Caller {
            point,
            claim,
            flavour,
            options,
            queue,
            missed: missed.clone(),
            connection: None,
        };
        first.connect.get_or_insert(true);
        self.context.at(&lab.name).spawn(caller.run(first, requests));
        let count_missed = move |response| OpenPortResponse {
            missed: missed.swap(0, Ordering::Relaxed),
            ..response
        };
        Ok(Response::new(Box::pin(responses.map(move |response| response.map(&count_missed)))))
    }
}

fn claim(lab: &lab::Point, options: &PortOptions) -> Result<Claim, Status> {
    let Some(filter) = &options.filter else { return Ok(Claim::Rest) };
    let pc = |value: u32| {
        let checked = lab.pc_format.check(value.into());
        checked.map_err(|error| Status::invalid_argument(format!("the filter: {error}")))
    };
    Ok(Claim::Relation { sut: pc(filter.opc)?, tester: pc(filter.dpc)?, si: None })
}

fn response(indication: Indication) -> OpenPortResponse {
    OpenPortResponse { indication: Some(indication), missed: 0 }
}

/// What a point's messages can hold.
#[derive(Clone, Copy)]
struct Flavour {
    label: Variant,
    links: usize,
}

impl Flavour {
    fn of(lab: &lab::Point) -> Self {
        let label = Dialect { variant: lab.variant, titan: lab.mtp3.titan }.label();
        Self { label, links: lab.links().count() }
    }

    /// IUP's label goes on into what level 3 takes for the first octet of data.
    fn has_circuit(self, si: ServiceIndicator) -> bool {
        self.label == Variant::Iup && si == IUP
    }

    fn check(self, index: usize, message: &PortMessage) -> Result<(), Status> {
        let has_circuit = self.has_circuit(from_sio(message.sio as u8).si);
        let codes = 1 << self.label.point_code_bits();
        let selections = if has_circuit { 1 << 12 } else { usize::from(self.label.max_sls()) + 1 };
        let lengths = Message::MAX_DATA + 1 - usize::from(has_circuit);
        let fields = [
            ("SIO", Some(message.sio as usize), 1 << 8),
            ("OPC", Some(message.opc as usize), codes),
            ("DPC", Some(message.dpc as usize), codes),
            ("SLS", Some(message.sls as usize), selections),
            ("data length", Some(message.data.len()), lengths),
            ("link", message.link.map(|link| link as usize), self.links),
        ];
        fields.into_iter().try_for_each(|(field, value, end)| match value {
            Some(value) if value >= end => Err(Status::invalid_argument(format!(
                "message {index} has {field} {value}, which must be below {end}"
            ))),
            _ => Ok(()),
        })
    }

    /// For a message that has passed [`Self::check`].
    fn message<'a>(self, message: &'a PortMessage, scratch: &'a mut Vec<u8>) -> Message<'a> {
        let [opc, dpc] = [message.opc, message.dpc]
            .map(|pc| PointCode::from_low_bits(pc.into(), PointCode::MAX_BITS));
        let sls = message.sls as u8 & self.label.max_sls();
        let header = Header { opc, dpc, sls, ..from_sio(message.sio as u8) };
        if !self.has_circuit(header.si) {
            return Message { header, data: &message.data };
        }
        scratch.clear();
        scratch.push((message.sls >> 4) as u8);
        scratch.extend_from_slice(&message.data);
        Message { header, data: scratch }
    }

    fn to_api(self, message: Message<'_>, link: Option<u32>, store: &mut BytesMut) -> PortMessage {
        let header = message.header;
        let (sls, data) = match message.data {
            [high, data @ ..] if self.has_circuit(header.si) => {
                (u32::from(*high) << 4 | u32::from(header.sls & 0x0f), data)
            }
            data => (header.sls.into(), data),
        };
        if store.capacity() < data.len() {
            *store = BytesMut::with_capacity(BATCH);
        }
        store.put_slice(data);
        let (opc, dpc) = (header.opc.value(), header.dpc.value());
        PortMessage { sio: sio(header).into(), opc, dpc, sls, data: store.split().freeze(), link }
    }
}

struct Caller {
    point: Handle,
    claim: Claim,
    flavour: Flavour,
    options: PortOptions,
    queue: Queue<OpenPortResponse>,
    missed: Arc<AtomicU64>,
    connection: Option<Connection>,
}

enum Connection {
    Network(Seat),
    Loopback,
}

impl Caller {
    async fn run(mut self, first: OpenPortRequest, mut requests: Streaming<OpenPortRequest>) {
        let queue = self.queue.clone();
        let serving = async {
            self.handle(first).await?;
            while let Some(request) = requests.message().await? {
                self.handle(request).await?;
            }
            Ok(())
        };
        let outcome = tokio::select! {
            outcome = serving => outcome,
            () = queue.overrun() => Err(Status::resource_exhausted("the port stopped reading")),
            () = queue.outlet.closed() => Ok(()),
        };
        // The claim is given up before the caller learns of the end.
        drop(self);
        if let Err(status) = outcome {
            queue.outlet.fail(status);
        }
    }

    async fn handle(&mut self, request: OpenPortRequest) -> Result<(), Status> {
        let (messages, flavour) = (request.messages, self.flavour);
        messages.iter().enumerate().try_for_each(|(index, it)| flavour.check(index, it))?;
        if let Some(connect) = request.connect {
            self.set_connected(connect).await?;
        }
        let kind = match &self.connection {
            _ if messages.is_empty() => return Ok(()),
            None => Indication::Undelivered,
            Some(Connection::Loopback) => Indication::Received,
            Some(Connection::Network(seat)) => {
                let sending = seat.send(move |level3, sink| {
                    let (now, mut scratch) = (now(), Vec::new());
                    for sent in &messages {
                        let link = sent.link.map(|link| link as usize);
                        let message = flavour.message(sent, &mut scratch);
                        level3.transfer_unchanged(now, link, message, sink);
                    }
                });
                return sending.await;
            }
        };
        self.queue.outlet.room().await;
        self.queue.send(response(kind(PortMessages { messages })));
        Ok(())
    }

    async fn set_connected(&mut self, connected: bool) -> Result<(), Status> {
        match (self.connection.take(), connected) {
            (None, true) if !self.options.loopback => {
                let seat = Seat::take(&self.point, self.claim, || Indications::new(self)).await?;
                self.connection = Some(Connection::Network(seat));
                // The point has sent the state, ahead of the first message.
                return Ok(());
            }
            (known, true) => self.connection = known.or(Some(Connection::Loopback)),
            (Some(Connection::Network(seat)), false) => seat.leave().await?,
            (_, false) => {}
        }
        let state = PortState { connected, destinations: Vec::new() };
        self.queue.send(response(Indication::State(state)));
        Ok(())
    }
}

struct Indications {
    queue: Queue<OpenPortResponse>,
    flavour: Flavour,
    management: bool,
    missed: Arc<AtomicU64>,
    waiting: Vec<PortMessage>,
    waiting_size: usize,
    are_undelivered: bool,
    /// The data of many messages shares one allocation.
    store: BytesMut,
}

impl Indications {
    fn new(caller: &Caller) -> Self {
        Self {
            queue: caller.queue.clone(),
            flavour: caller.flavour,
            management: caller.options.management,
            missed: caller.missed.clone(),
            waiting: Vec::new(),
            waiting_size: 0,
            are_undelivered: false,
            store: BytesMut::new(),
        }
    }

    /// An undelivered message has no link.
    fn add(&mut self, link: Option<u32>, message: Message<'_>) {
        if self.are_undelivered != link.is_none() || self.waiting_size >= BATCH {
            self.flush();
            self.are_undelivered = link.is_none();
        }
        self.waiting_size += OVERHEAD + message.data.len();
        self.waiting.push(self.flavour.to_api(message, link, &mut self.store));
    }
}

impl Port for Indications {
    fn connected(&mut self, destinations: Vec<Destination>) {
        self.queue.send(response(Indication::State(PortState { connected: true, destinations })));
    }

    fn wants_management(&self) -> bool {
        self.management
    }

    fn deliver(&mut self, link: usize, message: Message<'_>) -> bool {
        if self.queue.outlet.is_full() {
            self.missed.fetch_add(1, Ordering::Relaxed);
            return false;
        }
        self.add(Some(link as u32), message);
        true
    }

    fn give_back(&mut self, message: Message<'_>) {
        self.add(None, message);
    }

    fn follow(&mut self, destination: Destination) {
        self.flush();
        self.queue.send(response(Indication::Destination(destination)));
    }

    fn flush(&mut self) {
        if std::mem::take(&mut self.waiting_size) > 0 {
            let messages = PortMessages { messages: std::mem::take(&mut self.waiting) };
            self.queue.send(response(match self.are_undelivered {
                true => Indication::Undelivered(messages),
                false => Indication::Received(messages),
            }));
        }
    }
}
