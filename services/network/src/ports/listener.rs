//! The socket that TITAN's ports connect to, and each connection's reading and writing.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use socket2::{SockRef, TcpKeepalive};
use ss7lab_lab as lab;
use ss7lab_runtime::{Context, Responses};
use ss7lab_test_port::Request;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio_stream::StreamExt;
use tonic::Status;

use super::queue::Queue;
use super::session::Session;
use crate::point::Handle;

const MOST_CONNECTIONS: usize = 256;
const READ_SIZE: usize = 64 << 10;
/// Frees the registration of a port whose machine has gone.
const KEEPALIVE: TcpKeepalive =
    TcpKeepalive::new().with_time(Duration::from_secs(10)).with_interval(Duration::from_secs(2));
/// For the last replies to be written.
const LINGER: Duration = Duration::from_secs(1);
/// After a failure to accept, which is likely to be for want of descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_secs(1);

type Cause = Box<dyn std::error::Error + Send + Sync>;

pub(crate) struct Listener {
    socket: TcpListener,
    lab: Arc<lab::Point>,
}

impl Listener {
    /// `None` if the point has no test port.
    pub(crate) async fn bind(lab: &lab::Point) -> Result<Option<Self>, Status> {
        let Some(lab::TestPort { listen, .. }) = &lab.test_port else { return Ok(None) };
        let socket = TcpListener::bind((listen.host.as_str(), listen.port)).await;
        let socket = socket.map_err(|error| {
            let port = format!("the test port of point {}", lab.name);
            Status::unavailable(format!("{port} cannot listen on {listen}: {error}"))
        })?;
        Ok(Some(Self { socket, lab: Arc::new(lab.clone()) }))
    }

    pub(crate) async fn run(self, context: Context, point: Handle) {
        let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        let name = format!("test port of point {}", self.lab.name);
        loop {
            let (stream, peer) = match self.socket.accept().await {
                Ok(accepted) => accepted,
                Err(error) => {
                    tracing::warn!("{name}: cannot accept a connection: {error}");
                    tokio::time::sleep(ACCEPT_PAUSE).await;
                    continue;
                }
            };
            let name = format!("{name}, client {peer}");
            let Ok(place) = places.clone().try_acquire_owned() else {
                tracing::warn!("{name}: closed: there are {MOST_CONNECTIONS} connections already");
                continue;
            };
            let (lab, point) = (self.lab.clone(), point.clone());
            context.spawn(async move {
                serve(stream, &name, &lab, point).await;
                drop(place);
            });
        }
    }
}

async fn serve(mut stream: TcpStream, name: &str, lab: &lab::Point, point: Handle) {
    let options = stream.set_nodelay(true);
    if let Err(error) = options.and_then(|()| SockRef::from(&stream).set_tcp_keepalive(&KEEPALIVE))
    {
        return tracing::warn!("{name}: closed: {error}");
    }
    let (queue, replies) = Queue::new();
    let session = Session::new(name, lab, point, queue.clone());
    let (reader, writer) = stream.split();
    let mut writing = pin!(write(writer, replies));
    let outcome = tokio::select! {
        outcome = read(reader, session) => outcome,
        () = queue.overrun() => Err("it has left too much unread".into()),
        Err(error) = &mut writing => return tracing::warn!("{name}: closed: {error}"),
    };
    match outcome {
        Ok(()) => tracing::info!("{name}: closed by the client"),
        Err(cause) => tracing::warn!("{name}: closed: {cause}"),
    }
    drop(queue);
    // The connection ends either way.
    let _ = tokio::time::timeout(LINGER, writing).await;
}

async fn read(mut reader: ReadHalf<'_>, mut session: Session<'_>) -> Result<(), Cause> {
    let mut stream = BytesMut::new();
    loop {
        stream.reserve(READ_SIZE);
        if reader.read_buf(&mut stream).await? == 0 {
            return if stream.is_empty() {
                Ok(())
            } else {
                Err("it ended within a message".into())
            };
        }
        while let Some(request) = Request::take(&mut stream)? {
            session.handle(request).await?;
        }
    }
}

async fn write(mut writer: WriteHalf<'_>, mut replies: Responses<Vec<u8>>) -> io::Result<()> {
    while let Some(Ok(batch)) = replies.next().await {
        writer.write_all(&batch).await?;
    }
    Ok(())
}
