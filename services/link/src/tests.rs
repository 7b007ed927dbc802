//! The service between a gRPC client as level 3 and hand-written octets as the peer.

mod api;
mod load;
mod mtp2;
mod operator;
mod packets;
mod wire;

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use ss7lab_lab::{Lab, Service};
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::*;
use ss7lab_runtime::{Channel, Context, Mesh, Outlet};
use ss7lab_types::{Batch, Units};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tonic::{Code, Status, Streaming};

const ASP_UP: &[u8] = b"\x01\0\x03\x01\0\0\0\x08";
const ASP_UP_ACK: &[u8] = b"\x01\0\x03\x04\0\0\0\x08";
const ASP_DOWN: &[u8] = b"\x01\0\x03\x02\0\0\0\x08";
const ASP_DOWN_ACK: &[u8] = b"\x01\0\x03\x05\0\0\0\x08";
const ASP_ACTIVE: &[u8] = b"\x01\0\x04\x01\0\0\0\x10\0\x06\0\x08\0\0\0\x0a";
const ASP_ACTIVE_ACK: &[u8] = b"\x01\0\x04\x03\0\0\0\x10\0\x06\0\x08\0\0\0\x0a";
const ASP_INACTIVE: &[u8] = b"\x01\0\x04\x02\0\0\0\x10\0\x06\0\x08\0\0\0\x0a";
const BEAT: &[u8] = b"\x01\0\x03\x03\0\0\0\x08";
const BEAT_ACK: &[u8] = b"\x01\0\x03\x06\0\0\0\x08";

/// A Protocol Data value whose `length` octets of user data, a multiple of 4, begin with `serial`.
fn unit(serial: u32, length: usize) -> Vec<u8> {
    [&b"\0\0\0\x01\0\0\0\x02\x08\0\0\x05"[..], &serial.to_be_bytes(), &vec![0; length - 4]].concat()
}

/// The DATA that carries a unit in routing context 10.
fn data(unit: &[u8]) -> Vec<u8> {
    let (total, own) =
        ((unit.len() as u32 + 20).to_be_bytes(), (unit.len() as u16 + 4).to_be_bytes());
    [&b"\x01\0\x01\x01"[..], &total, b"\0\x06\0\x08\0\0\0\x0a\x02\x10", &own, unit].concat()
}

async fn soon<T>(work: impl Future<Output = T>) -> T {
    let limited = tokio::time::timeout(Duration::from_secs(30), work);
    limited.await.expect("it should have happened by now")
}

/// Below those that the kernel hands out, which another test's socket could take meanwhile.
fn free_port() -> SocketAddr {
    static TRIED: AtomicU32 = AtomicU32::new(0);
    loop {
        let turn = std::process::id() * 100 + TRIED.fetch_add(1, Ordering::Relaxed);
        let address = SocketAddr::from(([127, 0, 0, 1], 10_000 + (turn % 20_000) as u16));
        if std::net::TcpListener::bind(address).is_ok() {
            return address;
        }
    }
}

/// The link service of point `p`.
struct Running {
    context: Context,
    client: LinkServiceClient<Channel>,
}

impl Running {
    /// With M3UA links.
    async fn start(links: &[String]) -> Result<Self, Status> {
        let link = |keys| format!("protocol = 'm3ua', routing_context = 10, {keys}");
        Self::of_links(&links.iter().map(link).collect::<Vec<_>>()).await
    }

    /// Each item is the keys of the one link of a set, `s0` and so on.
    async fn of_links(links: &[String]) -> Result<Self, Status> {
        let set = |(number, keys)| {
            format!(
                "linksets.s{number} = {{ adjacent = {}, links = [{{ {keys} }}] }}\n",
                number + 2
            )
        };
        let sets: String = links.iter().enumerate().map(set).collect();
        let lab = Lab::parse(&format!("[points.p]\npc = 1\n{sets}"), "lab.toml").unwrap();
        let context = Context::new(Arc::new(lab), Mesh::local(), &[]);
        context.mesh.offer(Service::Link, crate::start(context.clone()).await?);
        Ok(Self {
            client: LinkServiceClient::new(context.mesh.channel(Service::Link, None)),
            context,
        })
    }

    async fn sg(keys: &str) -> (Self, SocketAddr) {
        let address = free_port();
        let link = format!("role = 'sg', listen = 'tcp://{address}' {keys}");
        (Self::start(&[link]).await.unwrap(), address)
    }

    async fn asp(address: SocketAddr) -> Self {
        Self::start(&[format!("role = 'asp', connect = 'tcp://{address}'")]).await.unwrap()
    }

    /// An SG whose link is up.
    async fn active_sg(keys: &str) -> (Self, Level3, Peer) {
        let (mut service, address) = Self::sg(keys).await;
        let mut level3 = service.attach().await;
        let peer = Peer::active_asp(address).await;
        level3.until(LinkState::Up, "").await;
        (service, level3, peer)
    }

    async fn attach_as(&mut self, point: &str, links: Vec<String>) -> Result<Level3, Status> {
        let (requests, stream) = Outlet::of_requests(1);
        requests.send(AttachRequest { point: point.into(), links, requests: Vec::new() });
        let responses = self.client.attach(stream).await?.into_inner();
        Ok(Level3 { requests, responses, waiting: Vec::new().into_iter() })
    }

    async fn attach(&mut self) -> Level3 {
        let links = self.context.lab.points[0].links().map(|(_, link)| link.name.clone());
        self.attach_as("p", links.collect()).await.unwrap()
    }

    async fn link(&mut self) -> Link {
        self.client.list_links(ListLinksRequest {}).await.unwrap().into_inner().links.remove(0)
    }

    async fn counters(&mut self) -> LinkCounters {
        self.link().await.counters.unwrap()
    }
}

struct Level3 {
    requests: Outlet<AttachRequest>,
    responses: Streaming<AttachResponse>,
    waiting: std::vec::IntoIter<LinkIndication>,
}

impl Level3 {
    fn request(&self, link: u32, kind: link_request::Kind) {
        let requests = vec![LinkRequest { link, kind: Some(kind) }];
        self.requests.send(AttachRequest { requests, ..AttachRequest::default() });
    }

    fn send(&self, link: u32, units: impl IntoIterator<Item = Vec<u8>>) {
        let mut batch = Batch::default();
        units.into_iter().for_each(|unit| batch.push(&unit));
        self.request(link, link_request::Kind::Units(batch.take()));
    }

    async fn indication(&mut self) -> Result<(u32, Kind), Status> {
        loop {
            if let Some(LinkIndication { link, kind }) = self.waiting.next() {
                return Ok((link, kind.unwrap()));
            }
            self.waiting = soon(self.responses.message()).await?.unwrap().indications.into_iter();
        }
    }

    async fn next(&mut self) -> Kind {
        self.indication().await.unwrap().1
    }

    /// Passes over other changes of status, and fails on anything else.
    async fn until(&mut self, state: LinkState, part_of_reason: &str) -> String {
        loop {
            match self.next().await {
                Kind::Status(status) if status.state() != state => {}
                Kind::Status(status) if !status.reason.contains(part_of_reason) => {}
                Kind::Status(status) => return status.reason,
                other => panic!("{other:?}"),
            }
        }
    }

    async fn units(&mut self) -> Vec<Vec<u8>> {
        match self.next().await {
            Kind::Units(units) => Units::new(&units).map(<[u8]>::to_vec).collect(),
            other => panic!("{other:?}"),
        }
    }
}

struct Peer(BufReader<TcpStream>);

impl Peer {
    fn new(stream: TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        Self(BufReader::new(stream))
    }

    async fn active_asp(address: SocketAddr) -> Self {
        let mut peer = Self::new(TcpStream::connect(address).await.unwrap());
        peer.activate().await;
        peer
    }

    async fn activate(&mut self) {
        self.send(&[ASP_UP, ASP_ACTIVE].concat()).await;
        self.expect(ASP_UP_ACK).await;
        self.expect(ASP_ACTIVE_ACK).await;
    }

    /// An SG that has been asked to activate the ASP.
    async fn asked_sg(listener: &TcpListener) -> Self {
        let mut peer = Self::new(soon(listener.accept()).await.unwrap().0);
        peer.expect(ASP_UP).await;
        peer.send(ASP_UP_ACK).await;
        peer.expect(ASP_ACTIVE).await;
        peer
    }

    async fn send(&mut self, octets: &[u8]) {
        soon(self.0.write_all(octets)).await.unwrap();
    }

    /// The next message but NTFY, or `None` once the connection has ended.
    async fn next(&mut self) -> Option<Vec<u8>> {
        loop {
            let mut octets = vec![0; 8];
            soon(self.0.read_exact(&mut octets)).await.ok()?;
            octets.resize(u32::from_be_bytes(octets[4..].try_into().unwrap()) as usize, 0);
            soon(self.0.read_exact(&mut octets[8..])).await.ok()?;
            if octets[2..4] != [0, 1] {
                return Some(octets);
            }
        }
    }

    async fn expect(&mut self, octets: &[u8]) {
        assert_eq!(self.next().await.as_deref(), Some(octets));
    }

    async fn expect_error(&mut self, code: u8) {
        let octets = self.next().await.unwrap();
        assert_eq!((&octets[2..4], octets[15]), (&[0, 0][..], code));
    }
}
