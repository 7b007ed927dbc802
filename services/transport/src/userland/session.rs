//! One association: the library's state machine between a port and a pipe.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::rc::Rc;
use std::time::Duration;

use dcsctp::api::{
    self, DcSctpSocket, Options, SendOptions, Socket, SocketEvent, SocketState, SocketTime,
    StreamId,
};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, sleep_until};

use super::hub::{Callers, Packet, Port};
use super::packet::{
    ABORT, COOKIE_ACK, COOKIE_ECHO, DATA, Header, INIT, chunks, narrow_window, sack_for_shutdown,
};
use super::pipe::{BATCH_SIZE, Inbound, Outbound, Pipe};
use crate::Association;
use crate::association::{about, closed};
use crate::sctp::{HEARTBEAT, RTO_INITIAL, RTO_MAX, RTO_MIN, STREAMS, enough_streams};

/// How long a dropped association may take to deliver the rest and shut down, before it aborts.
const LINGER: Duration = Duration::from_secs(1);
/// A backlog beyond this stays in the user's own queue, where it is seen as congestion.
const UNSENT: usize = 128 << 10;
/// What the library holds of messages that have arrived.
const BUFFER: usize = 4 * Association::MAX_MESSAGE;
/// The part of it that the peer is not told of. Once it is full the library refuses all DATA, even
/// that for which the rest is waiting.
const RESERVE: u32 = BUFFER as u32 / 2;
/// When an association ends or restarts, the library forgets the messages that it has acknowledged.
/// So whenever that may be near we take them all, up to this, however little the user reads.
const RESCUED: usize = BUFFER + 2 * Association::MAX_MESSAGE;
/// A peer that has not answered heartbeats for this long may soon be given up.
const SILENCE: Duration = Duration::from_secs(3);
/// With IPv6 and UDP, this fits in an Ethernet frame and leaves room for a tunnel.
const PACKET_SIZE: usize = 1380;

fn machine(local_port: u16, remote_port: u16) -> Socket {
    let options = Options {
        local_port,
        remote_port,
        announced_maximum_outgoing_streams: STREAMS,
        mtu: PACKET_SIZE,
        max_receiver_window_buffer_size: BUFFER,
        max_burst: 16,
        rto_initial: RTO_INITIAL,
        rto_min: RTO_MIN,
        rto_max: RTO_MAX,
        max_timer_backoff_duration: Some(RTO_MAX),
        t1_init_timeout: RTO_INITIAL,
        t1_cookie_timeout: RTO_INITIAL,
        t2_shutdown_timeout: RTO_INITIAL,
        heartbeat_interval: HEARTBEAT,
        enable_partial_reliability: false,
        ..Options::default()
    };
    Socket::new("", &options)
}

pub(super) fn answer_init(local_port: u16, remote_port: u16, init: &[u8]) -> Option<Vec<u8>> {
    let mut machine = machine(local_port, remote_port);
    machine.handle_input(init);
    let mut answer = std::iter::from_fn(|| machine.poll_event()).find_map(|event| match event {
        SocketEvent::SendPacket(packet) => Some(packet),
        _ => None,
    })?;
    narrow_window(&mut answer, RESERVE);
    Some(answer)
}

pub(super) struct Session {
    machine: Socket,
    origin: Instant,
    last_heard: Instant,
    port: Rc<Port>,
    peer: SocketAddr,
    /// Where the peer's packets are sent.
    path: SocketAddr,
    tag: Rc<Cell<u32>>,
    packets: mpsc::Receiver<Packet>,
    /// What the user has yet to be given, and the octets in the last of it.
    inbound: VecDeque<Inbound>,
    batched: usize,
    restarts: u64,
    /// Why the association has ended.
    end: Option<io::Error>,
}

impl Session {
    pub(super) fn new(port: Rc<Port>, peer: SocketAddr, path: SocketAddr) -> Self {
        let tag = Rc::new(Cell::new(0));
        Self {
            machine: machine(port.address().port(), peer.port()),
            origin: Instant::now(),
            last_heard: Instant::now(),
            packets: port.route(peer, tag.clone()),
            port,
            peer,
            path,
            tag,
            inbound: VecDeque::new(),
            batched: 0,
            restarts: 0,
            end: None,
        }
    }

    pub(super) async fn call(mut self, mut reply: oneshot::Sender<io::Result<Association>>) {
        self.machine.connect();
        let mut outcome = self.transmit(self.path).await;
        while outcome.is_ok() && self.machine.state() == SocketState::Connecting {
            let deadline = self.deadline();
            outcome = tokio::select! {
                packet = self.packets.recv() => self.receive(packet).await,
                () = sleep_until(deadline) => self.advance().await,
                () = reply.closed() => return,
            };
        }
        match outcome.and_then(|()| self.end.take().map_or(Ok(()), Err)) {
            Ok(()) => self.serve(|association| drop(reply.send(association))).await,
            Err(error) => drop(reply.send(Err(error))),
        }
    }

    pub(super) async fn answer(mut self, cookie: Vec<u8>, callers: Callers) {
        let _ = self.receive(Some((cookie, self.path))).await;
        if self.machine.state() == SocketState::Connected {
            let peer = self.peer;
            self.serve(|new| drop(callers.try_send(new.map_err(|error| about(peer, &error)))))
                .await;
        }
    }

    /// Gives `hand_over` the user's end, and works until the association has ended.
    async fn serve(mut self, hand_over: impl FnOnce(io::Result<Association>)) {
        let (pipe, to_user, from_user) = match self.streams() {
            Ok(streams) => Pipe::new(streams),
            Err(error) => {
                self.abort(closed()).await;
                return hand_over(Err(error));
            }
        };
        hand_over(Ok(Association::in_userland(pipe, self.local(), self.peer)));
        self.exchange(&to_user, from_user).await;
        let rest = std::mem::take(&mut self.inbound).into_iter();
        let rest = rest.chain(self.end.take().map(Inbound::End));
        // The peer may call again before the user has read this.
        drop(self);
        for item in rest {
            let _ = to_user.send(item).await;
        }
    }

    async fn exchange(
        &mut self,
        to_user: &mpsc::Sender<Inbound>,
        mut from_user: mpsc::Receiver<Outbound>,
    ) {
        let mut abort_at = None;
        while self.end.is_none() {
            self.collect(BATCH_SIZE);
            let deadline = abort_at.into_iter().fold(self.deadline(), Instant::min);
            let takes_more = abort_at.is_none() && (from_user.is_closed() || self.has_room());
            // A packet that cannot be sent is as good as lost, and SCTP deals with it.
            let _ = tokio::select! {
                packet = self.packets.recv() => self.receive(packet).await,
                permit = to_user.reserve(), if !self.inbound.is_empty() => {
                    if let (Some(item), Ok(permit)) = (self.inbound.pop_front(), permit) {
                        permit.send(item);
                    }
                    Ok(())
                }
                outbound = from_user.recv(), if takes_more => match outbound {
                    Some(outbound) => self.send(outbound).await,
                    None => {
                        abort_at = Some(Instant::now() + LINGER);
                        Ok(())
                    }
                },
                () = sleep_until(deadline) => self.advance().await,
            };
            match abort_at {
                Some(limit) if limit <= Instant::now() => self.abort(closed()).await,
                Some(_) => self.shut_down_once_all_is_acknowledged().await,
                None => {}
            }
        }
    }

    fn streams(&self) -> io::Result<u16> {
        let metrics = self.machine.get_metrics().ok_or_else(closed)?;
        enough_streams(metrics.negotiated_maximum_outgoing_streams)
    }

    /// On a socket that is bound to all addresses, the one that the kernel would send from.
    fn local(&self) -> SocketAddr {
        let bound = self.port.address();
        let routed = UdpSocket::bind((bound.ip(), 0)).and_then(|probe| {
            probe.connect((self.path.ip(), self.peer.port()))?;
            probe.local_addr()
        });
        SocketAddr::new(routed.unwrap_or(bound).ip().to_canonical(), bound.port())
    }

    fn has_room(&self) -> bool {
        let unsent = (0..STREAMS).map(|stream| self.machine.buffered_amount(StreamId(stream)));
        unsent.sum::<usize>() < UNSENT
    }

    fn deadline(&self) -> Instant {
        let elapsed = self.machine.poll_timeout() - SocketTime::zero();
        self.origin + elapsed.min(self.origin.elapsed() + HEARTBEAT)
    }

    fn tick(&mut self) {
        if self.last_heard.elapsed() > SILENCE {
            self.collect(RESCUED);
        }
        self.machine.advance_time(SocketTime::zero() + self.origin.elapsed());
    }

    async fn advance(&mut self) -> io::Result<()> {
        self.tick();
        self.transmit(self.path).await
    }

    async fn send(&mut self, Outbound { restarts, mut messages }: Outbound) -> io::Result<()> {
        if restarts != self.restarts {
            return Ok(());
        }
        self.tick();
        // The library takes the streams in turn, and data should not pass management.
        while let Some(is_management) = messages.first().map(|first| first.stream_id.0 == 0) {
            let run = messages.iter().take_while(|m| (m.stream_id.0 == 0) == is_management);
            let run = messages.drain(..run.count()).collect();
            // It refuses only once the peer is shutting down, which the user will be told.
            let _ = self.machine.send_many(run, &SendOptions::default());
        }
        self.transmit(self.path).await
    }

    /// RFC 9260 9.2. The library would wait only for what is in flight, and lose what it has yet to
    /// send, or to send again.
    async fn shut_down_once_all_is_acknowledged(&mut self) {
        if self.machine.get_metrics().is_some_and(|metrics| metrics.unack_data_count == 0) {
            self.tick();
            self.machine.shutdown();
            let _ = self.transmit(self.path).await;
        }
    }

    /// `None` when another session has taken the place of this one.
    async fn receive(&mut self, packet: Option<Packet>) -> io::Result<()> {
        let Some((packet, from)) = packet else {
            self.abort(ErrorKind::AddrInUse.into()).await;
            return Ok(());
        };
        self.advance().await.ok();
        let Some(header) = Header::of(&packet) else { return Ok(()) };
        self.last_heard = Instant::now();
        if chunks(&packet).any(|chunk| matches!(chunk[0], ABORT | COOKIE_ECHO)) {
            self.collect(RESCUED);
        }
        // The library would keep DATA from before the COOKIE ACK. If the peer loses that association,
        // our cookie makes it another, whose first messages would be taken for repeats.
        let is_early = |chunk: &&[u8]| !matches!(chunk[0], COOKIE_ACK | COOKIE_ECHO);
        if self.machine.state() == SocketState::Connecting
            && chunks(&packet).take_while(is_early).any(|chunk| chunk[0] == DATA)
        {
            return Ok(());
        }
        let before = self.machine.verification_tag();
        self.machine.handle_input(&packet);
        let tag = self.machine.verification_tag();
        // The library overlooks an ABORT that answers its INIT.
        let is_calling = self.machine.state() == SocketState::Connecting;
        if is_calling && (header.chunk, header.tag) == (ABORT, tag) {
            return Err(io::Error::from_raw_os_error(libc::ECONNREFUSED));
        }
        if header.chunk == COOKIE_ECHO && before != 0 && tag != before {
            self.restart(&packet).await;
        }
        if self.machine.state() == SocketState::ShuttingDown
            && let Some(sack) = sack_for_shutdown(&packet, UNSENT as u32)
        {
            self.machine.handle_input(&sack);
        }
        // The peer's UDP port is that of its last packet with the right tag (RFC 6951 5.4).
        if tag != 0 && header.tag == tag && from.ip() == self.path.ip() {
            self.path = from;
        }
        self.transmit(if header.chunk == INIT { from } else { self.path }).await
    }

    /// The library would send the new peer what was queued for the old, so a new machine takes over.
    async fn restart(&mut self, cookie: &[u8]) {
        self.machine = machine(self.port.address().port(), self.peer.port());
        self.tick();
        self.machine.handle_input(cookie);
        // A peer that restarts faster than the user reads must not grow the queue.
        match self.streams() {
            Ok(_) if self.inbound.len() > 2 => {
                let cause = "aborted, as the peer restarts too often";
                self.abort(io::Error::new(ErrorKind::ConnectionAborted, cause)).await;
            }
            Ok(streams) => {
                self.restarts += 1;
                self.inbound.push_back(Inbound::Restart { streams });
            }
            Err(error) => self.abort(error).await,
        }
    }

    async fn abort(&mut self, cause: io::Error) {
        self.end.get_or_insert(cause);
        self.collect(RESCUED);
        self.machine.close();
        let _ = self.transmit(self.path).await;
    }

    /// Takes one batch from the library, whose window closes on the rest.
    fn collect(&mut self, size: usize) {
        let size = if self.machine.state() == SocketState::ShuttingDown { RESCUED } else { size };
        if !matches!(self.inbound.back(), Some(Inbound::Messages(_))) {
            self.batched = 0;
        }
        while self.batched < size
            && let Some(message) = self.machine.get_next_message()
        {
            self.batched += message.payload.len();
            match self.inbound.back_mut() {
                Some(Inbound::Messages(batch)) => batch.push(message),
                _ => self.inbound.push_back(Inbound::Messages(vec![message])),
            }
        }
    }

    /// Sends the library's packets to `path`, and notes an end. An error is that of a packet.
    async fn transmit(&mut self, path: SocketAddr) -> io::Result<()> {
        self.tag.set(self.machine.verification_tag());
        let mut outcome = Ok(());
        while let Some(event) = self.machine.poll_event() {
            match event {
                SocketEvent::SendPacket(mut packet) => {
                    let is_full = narrow_window(&mut packet, RESERVE) == Some(0);
                    // With no whole message to take out, it would stay full for ever.
                    if is_full && self.machine.messages_ready_count() == 0 {
                        self.end.get_or_insert(aborted(api::ErrorKind::ProtocolViolation));
                        self.machine.close();
                    }
                    outcome =
                        outcome.and(self.port.socket().send_to(&packet, path).await.map(drop));
                }
                SocketEvent::OnClosed() => drop(self.end.get_or_insert_with(closed)),
                SocketEvent::OnAborted(kind, _) => drop(self.end.get_or_insert(aborted(kind))),
                _ => {}
            }
        }
        outcome
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.port.unroute(self.peer, &self.tag);
    }
}

/// The library's own text can quote the peer, so it is left out.
fn aborted(kind: api::ErrorKind) -> io::Error {
    let cause = match kind {
        api::ErrorKind::PeerReported => "aborted by the peer",
        api::ErrorKind::TooManyRetries => "the peer stopped answering",
        _ => "aborted, as the peer broke the rules of SCTP",
    };
    io::Error::new(ErrorKind::ConnectionAborted, cause)
}
