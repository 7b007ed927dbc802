//! The user's end of a session.

use std::io;
use std::task::{Context, Poll, ready};

use dcsctp::api::{Message, PpId, StreamId};
use tokio::sync::mpsc;
use tokio_util::sync::PollSender;

use crate::association::closed;
use crate::{Arrival, Association, Outgoing};

/// A batch takes no more messages once it has this many octets.
pub(super) const BATCH_SIZE: usize = 64 << 10;

#[derive(Debug)]
pub(super) enum Inbound {
    Messages(Vec<Message>),
    Restart { streams: u16 },
    End(io::Error),
}

#[derive(Debug)]
pub(super) struct Outbound {
    /// How many restarts the user knew of. What it sent before another is not for the new peer.
    pub(super) restarts: u64,
    pub(super) messages: Vec<Message>,
}

#[derive(Debug)]
pub(crate) struct Pipe {
    inbound: mpsc::Receiver<Inbound>,
    outbound: PollSender<Outbound>,
    streams: u16,
    restarts: u64,
}

impl Pipe {
    pub(super) fn new(streams: u16) -> (Self, mpsc::Sender<Inbound>, mpsc::Receiver<Outbound>) {
        let ((to_user, inbound), (outbound, from_user)) = (mpsc::channel(2), mpsc::channel(2));
        let outbound = PollSender::new(outbound);
        (Self { inbound, outbound, streams, restarts: 0 }, to_user, from_user)
    }

    pub(crate) fn poll_receive(
        &mut self,
        cx: &mut Context<'_>,
        mut each: impl FnMut(Arrival<'_>),
    ) -> Poll<io::Result<()>> {
        match ready!(self.inbound.poll_recv(cx)).ok_or_else(closed)? {
            Inbound::Messages(messages) => {
                for Message { stream_id, ppid, payload } in &messages {
                    let octets = &payload[..payload.len().min(Association::MAX_MESSAGE)];
                    each(Arrival::Message { stream: stream_id.0, ppid: ppid.0, octets });
                }
            }
            Inbound::Restart { streams } => {
                (self.streams, self.restarts) = (streams, self.restarts + 1);
                each(Arrival::Restart);
            }
            Inbound::End(error) => return Poll::Ready(Err(error)),
        }
        Poll::Ready(Ok(()))
    }

    pub(crate) fn poll_send(
        &mut self,
        cx: &mut Context<'_>,
        octets: &[u8],
        first: impl Fn(&[u8], u16) -> Outgoing,
    ) -> Poll<usize> {
        if ready!(self.outbound.poll_reserve(cx)).is_err() {
            return Poll::Pending;
        }
        let (mut messages, mut taken) = (Vec::new(), 0);
        while taken < octets.len().min(BATCH_SIZE) {
            let Outgoing { length, stream, ppid } = first(&octets[taken..], self.streams);
            // The library must own each message.
            let payload = octets[taken..][..length].to_vec();
            messages.push(Message::new(StreamId(stream), PpId(ppid), payload));
            taken += length;
        }
        let sent = self.outbound.send_item(Outbound { restarts: self.restarts, messages });
        sent.map_or(Poll::Pending, |()| Poll::Ready(taken))
    }

    pub(crate) fn shut_down(&mut self) {
        self.outbound.close();
    }
}
