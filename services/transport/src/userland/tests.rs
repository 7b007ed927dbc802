use std::future::poll_fn;
use std::io::ErrorKind;
use std::ops::Range;
use std::time::Duration;

use dcsctp::api::{
    DcSctpSocket, Message, Options, PpId, SendOptions, Socket, SocketEvent, SocketState, StreamId,
};
use ss7lab_lab::Transport;
use tokio::net::UdpSocket;
use tokio::time::timeout;

use super::packet::{ABORT, COOKIE_ECHO, DATA, sack_for_shutdown, sealed};
use crate::tests::*;
use crate::{Arrival, Association, Caller, Listener, check_local, connect};

async fn next(association: &mut Association) -> Vec<Option<Vec<u8>>> {
    let mut arrivals = Vec::new();
    let mut each = |arrival: Arrival<'_>| match arrival {
        Arrival::Message { octets, .. } => arrivals.push(Some(octets.to_vec())),
        _ => arrivals.push(None),
    };
    soon(poll_fn(|cx| association.poll_receive(cx, &mut each))).await.unwrap();
    arrivals
}

/// A peer that can vanish without a word. Its SCTP port is always 7.
async fn bare_caller(sctp_port: u16, streams: u16) -> (Socket, UdpSocket) {
    let options = Options {
        local_port: 7,
        remote_port: sctp_port,
        announced_maximum_incoming_streams: streams,
        ..Options::default()
    };
    let mut machine = Socket::new("", &options);
    let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    socket.connect(("127.0.0.1", sctp_port)).await.unwrap();
    machine.connect();
    exchange(&mut machine, &socket, |machine| machine.state() == SocketState::Connected).await;
    (machine, socket)
}

async fn exchange(machine: &mut Socket, socket: &UdpSocket, is_done: impl Fn(&Socket) -> bool) {
    let mut buffer = [0; 2048];
    loop {
        while let Some(event) = machine.poll_event() {
            if let SocketEvent::SendPacket(packet) = event {
                socket.send(&packet).await.unwrap();
            }
        }
        if is_done(machine) {
            return;
        }
        let length = soon(socket.recv(&mut buffer)).await.unwrap();
        machine.handle_input(&buffer[..length]);
    }
}

fn next_packet(machine: &mut Socket) -> Vec<u8> {
    loop {
        if let SocketEvent::SendPacket(packet) = machine.poll_event().unwrap() {
            return packet;
        }
    }
}

#[tokio::test]
async fn an_abort_loses_nothing_that_was_acknowledged() {
    abort_behind(&[]).await;
    let cookie_ack = [11, 0, 0, 4];
    abort_behind(&cookie_ack).await;
}

async fn abort_behind(chunk: &[u8]) {
    let (remote, [mut seat]) = listen(UDP, [None]).await;
    let (mut peer, socket) = bare_caller(remote.port, 17).await;
    let mut ours = admitted(&mut seat).await;
    for _ in 0..16 {
        let each = Message::new(StreamId(1), PpId(3), message(10_000, 1));
        peer.send(each, &SendOptions::default()).unwrap();
    }
    exchange(&mut peer, &socket, |peer| peer.get_metrics().unwrap().unack_data_count == 0).await;
    peer.close();
    let abort = next_packet(&mut peer);
    socket.send(&sealed(&[&abort[..12], chunk, &abort[12..]])).await.unwrap();
    // A later caller shows that the ABORT has been dealt with.
    connect(UDP, &[remote], &[]).await.unwrap();
    assert_eq!(rest_of(&mut ours).await, (160_000, ErrorKind::ConnectionAborted));
}

/// Sends DATA of 32 KiB with no regard for the window, each behind `chunk`, and then an ABORT.
async fn flood(chunk: &[u8], flags: u8, tsns: Range<u32>) -> Association {
    let (remote, [mut seat]) = listen(UDP, [None]).await;
    let (mut peer, socket) = bare_caller(remote.port, 17).await;
    let ours = admitted(&mut seat).await;
    peer.send(Message::new(StreamId(1), PpId(3), vec![0]), &SendOptions::default()).unwrap();
    let data = next_packet(&mut peer);
    let (header, first_tsn) = (&data[..12], u32::from_be_bytes(data[16..20].try_into().unwrap()));
    for tsn in tsns.map(|tsn| first_tsn.wrapping_add(tsn).to_be_bytes()) {
        let packet = sealed(&[header, chunk, &[DATA, flags, 0x80, 0], &tsn, &[0; 0x8000 - 8]]);
        socket.send(&packet).await.unwrap();
        soon(socket.recv(&mut [0; 64])).await.unwrap();
    }
    socket.send(&sealed(&[header, &[ABORT, 0, 0, 4]])).await.unwrap();
    // A later caller shows that the ABORT has been dealt with.
    connect(UDP, &[remote], &[]).await.unwrap();
    ours
}

#[tokio::test]
async fn a_peer_that_sends_on_after_its_shutdown_does_not_grow_the_queue() {
    let (shutdown, whole_and_unordered) = ([7, 0, 0, 8, 0, 0, 0, 0], 7);
    let (held, _) = rest_of(&mut flood(&shutdown, whole_and_unordered, 0..64).await).await;
    assert!((256 << 10..1 << 20).contains(&held), "{held}");
}

#[tokio::test]
async fn a_peer_that_fills_the_buffer_with_fragments_is_aborted() {
    let mut ours = flood(&[], 0, 1..16).await;
    let end = soon(poll_fn(|cx| ours.poll_receive(cx, |_| {}))).await.unwrap_err();
    assert_eq!(end.to_string(), "aborted, as the peer broke the rules of SCTP");
}

/// The peer takes our cookie twice, and so has two associations with the same tags and TSNs.
#[tokio::test]
async fn data_before_the_cookie_ack_is_discarded() {
    let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let (local, mut buffer) = (socket.local_addr().unwrap(), [0; 2048]);
    let call = tokio::spawn(async move { connect(UDP, &[local.into()], &[]).await.unwrap() });
    let (mut length, caller) = soon(socket.recv_from(&mut buffer)).await.unwrap();
    socket.connect(caller).await.unwrap();
    let options =
        Options { local_port: local.port(), remote_port: caller.port(), ..Options::default() };
    while buffer[12] != COOKIE_ECHO {
        let mut peer = Socket::new("", &options);
        peer.handle_input(&buffer[..length]);
        socket.send(&next_packet(&mut peer)).await.unwrap();
        length = soon(socket.recv(&mut buffer)).await.unwrap();
    }
    for (text, is_ack_lost) in [("old", true), ("new", false)] {
        let mut peer = Socket::new("", &options);
        peer.handle_input(&buffer[..length]);
        if is_ack_lost {
            next_packet(&mut peer);
        }
        peer.send(Message::new(StreamId(1), PpId(3), text.into()), &SendOptions::default())
            .unwrap();
        exchange(&mut peer, &socket, |_| true).await;
    }
    assert_eq!(next(&mut soon(call).await.unwrap()).await, [Some("new".into())]);
}

#[tokio::test]
async fn a_caller_with_one_stream_is_named() {
    let (remote, [mut seat]) = listen(UDP, [None]).await;
    bare_caller(remote.port, 1).await;
    let Caller::Refused(refusal) = caller(&mut seat).await else { panic!("admitted") };
    assert!(refusal.contains("127.0.0.1:7: the peer takes only one SCTP stream"), "{refusal}");
}

#[tokio::test]
async fn a_restart_from_another_udp_port_is_told_and_gets_nothing_meant_for_the_old_peer() {
    let (remote, [mut seat]) = listen(UDP, [None]).await;
    let _old = bare_caller(remote.port, 17).await;
    let mut server = admitted(&mut seat).await;
    send(&mut server, &message(100, 1).repeat(600)).await;
    let (mut new, socket) = bare_caller(remote.port, 17).await;
    send(&mut server, &message(8, 1)).await;
    assert_eq!(next(&mut server).await, [None]);
    send(&mut server, &message(9, 1)).await;
    exchange(&mut new, &socket, |new| new.messages_ready_count() > 0).await;
    assert_eq!(new.get_next_message().unwrap().payload, message(9, 1));
}

#[tokio::test]
async fn sctp_ports_share_a_udp_port_and_callers_share_an_sctp_port() {
    let udp = Some(free_udp_port().port);
    let (ours, theirs) = (
        Transport::SctpUdp { port: udp, peer_port: None },
        Transport::SctpUdp { port: None, peer_port: udp },
    );
    let mut ends = Vec::new();
    for local in [[address("127.0.0.1:1")], [address("127.0.0.1:2")]] {
        let mut listener = Listener::bind(ours, &local).await.unwrap();
        let mut seats = [(); 2].map(|()| listener.seat(Vec::new()));
        tokio::spawn(listener.run());
        for seat in &mut seats {
            ends.push((connect(theirs, &local, &[]).await.unwrap(), admitted(seat).await));
        }
    }
    for (length, (client, server)) in (4..).zip(&mut ends) {
        assert_eq!((client.local(), client.peer()), (server.peer(), server.local()));
        send(client, &message(length, 1)).await;
        assert_eq!(next(server).await, [Some(message(length, 1))]);
    }
    let refusal = connect(theirs, &[address("127.0.0.1:3")], &[]).await.unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::ConnectionRefused);
}

#[tokio::test]
async fn a_user_that_does_not_read_stops_the_sender_and_loses_nothing() {
    let (remote, [mut seat]) = listen(UDP, [None]).await;
    let mut client = connect(UDP, &[remote], &[]).await.unwrap();
    let mut server = admitted(&mut seat).await;
    let (each, mut sent, mut received) = (message(20_000, 1), 0, 0);
    while timeout(Duration::from_millis(500), send(&mut client, &each)).await.is_ok() {
        sent += 1;
        assert!(sent < 100, "2 MB is more than all the queues hold");
    }
    while received < sent {
        for arrival in next(&mut server).await {
            assert!(arrival.as_ref() == Some(&each));
            received += 1;
        }
    }
}

#[test]
fn a_shutdown_behind_another_chunk_becomes_a_sack() {
    let header = [0, 1, 0, 2, 9, 9, 9, 9, 0, 0, 0, 0];
    let mut packet = sealed(&[&header, &[4, 0, 0, 5, 1, 0, 0, 0], &[7, 0, 0, 8, 1, 2, 3, 4]]);
    let sack = sack_for_shutdown(&packet, 5).unwrap();
    assert_eq!(sack[12..], [3, 0, 0, 16, 1, 2, 3, 4, 0, 0, 0, 5, 0, 0, 0, 0]);
    while packet.pop().is_some() {
        assert_eq!(sack_for_shutdown(&packet, 5), None);
    }
}

#[tokio::test]
async fn a_udp_port_is_free_again_as_soon_as_it_is_checked() {
    let local = [free_udp_port()];
    let checks = || check_local(UDP, &local);
    tokio::try_join!(checks(), checks(), checks(), checks()).unwrap();
    UdpSocket::bind(("127.0.0.1", local[0].port)).await.unwrap();
}

#[tokio::test]
async fn a_udp_port_in_use_is_named() {
    let taken = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let local = taken.local_addr().unwrap();
    let error = Listener::bind(UDP, &[local.into()]).await.unwrap_err();
    assert_eq!(error.to_string(), format!("UDP port {} is in use", local.port()));
}

#[tokio::test]
async fn datagrams_that_are_not_sctp_are_ignored() {
    let (remote, [mut seat]) = listen(UDP, [None]).await;
    let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let [high, low] = remote.port.to_be_bytes();
    for (length, chunk) in (0..40).zip([1, 10, 0].into_iter().cycle()) {
        let packet = [&[0, 7, high, low][..], &[0; 8], &[chunk; 28]].concat();
        socket.send_to(&packet[..length], ("127.0.0.1", remote.port)).await.unwrap();
    }
    let client = connect(UDP, &[remote], &[]).await.unwrap();
    assert_eq!(admitted(&mut seat).await.peer(), client.local());
    assert!(socket.try_recv(&mut [0; 64]).is_err());
}
