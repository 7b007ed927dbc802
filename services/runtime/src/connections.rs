//! The connections that an API takes.

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::Stream;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tonic::transport::server::Connected;

use crate::places::{Place, Places};

/// Callers must not take the descriptors that the links and the database need.
const MOST: usize = 4096;
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Connection {
    socket: TcpStream,
    place: Arc<Place>,
}

pub(crate) fn connections(listener: TcpListener) -> impl Stream<Item = io::Result<Connection>> {
    let door = Door { listener, places: Places::new(MOST), was_full: false };
    futures_util::stream::unfold(door, |mut door| async move {
        let accepted = door.accept().await;
        if accepted.is_err() {
            // tonic would retry at once, and spin for as long as there are no descriptors left.
            tokio::time::sleep(ACCEPT_PAUSE).await;
        }
        Some((accepted, door))
    })
}

struct Door {
    listener: TcpListener,
    places: Places,
    was_full: bool,
}

impl Door {
    async fn accept(&mut self) -> io::Result<Connection> {
        loop {
            let (socket, caller) = self.listener.accept().await.inspect_err(|error| {
                // The descriptors can run out before the places do.
                if error.kind() != ErrorKind::ConnectionAborted {
                    self.places.make_room();
                }
            })?;
            let free = self.places.take();
            if !std::mem::replace(&mut self.was_full, free.is_none()) && free.is_none() {
                tracing::warn!(
                    "the API has its limit of {MOST} connections: \
                     {caller} takes the place of an idle one, or is refused"
                );
            }
            let vacated = || self.places.make_room().and_then(|()| self.places.take());
            if let Some(place) = free.or_else(vacated) {
                return socket.set_nodelay(true).map(|()| Connection { socket, place });
            }
        }
    }
}

impl Connection {
    /// A connection that has lost its place fails where it would have waited.
    fn poll<T>(
        &mut self,
        cx: &mut Context<'_>,
        io: impl FnOnce(Pin<&mut TcpStream>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        match io(Pin::new(&mut self.socket), cx) {
            Poll::Pending if self.place.is_lost(cx.waker()) => {
                Poll::Ready(Err(ErrorKind::ConnectionAborted.into()))
            }
            outcome => outcome,
        }
    }
}

impl Connected for Connection {
    type ConnectInfo = Weak<Place>;

    fn connect_info(&self) -> Weak<Place> {
        Arc::downgrade(&self.place)
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.poll(cx, |socket, cx| socket.poll_read(cx, buffer))
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        octets: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll(cx, |socket, cx| socket.poll_write(cx, octets))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.poll(cx, |socket, cx| socket.poll_write_vectored(cx, parts))
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(cx)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;
    use crate::places::Call;

    async fn door_for_one() -> (Door, TcpStream, Connection) {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut door = Door { listener, places: Places::new(1), was_full: false };
        let (caller, connection) = (call(&door).await, door.accept().await.unwrap());
        (door, caller, connection)
    }

    async fn call(door: &Door) -> TcpStream {
        TcpStream::connect(door.listener.local_addr().unwrap()).await.unwrap()
    }

    #[tokio::test]
    async fn a_newcomer_ends_an_idle_connection_that_waits_to_read_or_to_write() {
        for reads in [true, false] {
            let (mut door, _silent, mut idle) = door_for_one().await;
            let waiting = tokio::spawn(async move {
                match reads {
                    true => idle.read_u8().await.map(drop),
                    false => idle.write_all(&vec![0; 64 << 20]).await,
                }
            });
            let _newcomer = (call(&door).await, door.accept().await.unwrap());
            assert_eq!(waiting.await.unwrap().unwrap_err().kind(), ErrorKind::ConnectionAborted);
        }
    }

    #[tokio::test]
    async fn a_newcomer_is_refused_if_no_connection_is_idle() {
        let (mut door, _caller, busy) = door_for_one().await;
        let mut request = http::Request::default();
        request.extensions_mut().insert(busy.connect_info());
        let _open = Call::of(&request).unwrap();
        let mut newcomer = call(&door).await;
        tokio::select! {
            _ = door.accept() => panic!("let in"),
            end = newcomer.read_u8() => assert_eq!(end.unwrap_err().kind(), ErrorKind::UnexpectedEof),
        }
    }
}
