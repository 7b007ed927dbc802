use std::future::poll_fn;
use std::io::ErrorKind;
use std::slice::from_ref;
use std::task::Poll;
use std::time::Duration;

use ss7lab_lab::Transport::{Sctp, Tcp};
use ss7lab_lab::{Address, Transport};
use tokio::time::{sleep, timeout};

use crate::*;

pub(crate) const UDP: Transport = Transport::SctpUdp { port: None, peer_port: None };

pub(crate) fn address(text: &str) -> Address {
    Address::with_optional_port(text).unwrap()
}

fn free_port() -> Address {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().into()
}

pub(crate) fn free_udp_port() -> Address {
    std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().into()
}

pub(crate) async fn soon<T>(work: impl Future<Output = T>) -> T {
    timeout(Duration::from_secs(20), work).await.expect("it should have happened by now")
}

pub(crate) async fn listen<const N: usize>(
    transport: Transport,
    peers: [Option<Address>; N],
) -> (Address, [Seat; N]) {
    let mut listener = Listener::bind(transport, &[address("127.0.0.1")]).await.unwrap();
    let bound = (listener.address().into(), peers.map(|peer| listener.seat(Vec::from_iter(peer))));
    tokio::spawn(listener.run());
    bound
}

pub(crate) async fn caller(seat: &mut Seat) -> Caller {
    soon(poll_fn(|cx| seat.poll_caller(cx))).await
}

pub(crate) async fn admitted(seat: &mut Seat) -> Association {
    match caller(seat).await {
        Caller::Admitted(association) => association,
        Caller::Refused(refusal) => panic!("{refusal}"),
    }
}

/// The first three octets of a test message are its length, and the fourth is its stream.
pub(crate) fn message(length: usize, stream: u8) -> Vec<u8> {
    let head = ((length as u32) << 8 | u32::from(stream)).to_be_bytes();
    head.into_iter().chain((4..length).map(|index| index as u8)).collect()
}

pub(crate) fn first(octets: &[u8], _: u16) -> Outgoing {
    let length = u32::from_be_bytes([0, octets[0], octets[1], octets[2]]) as usize;
    Outgoing { length, stream: octets[3].into(), ppid: 3 }
}

pub(crate) async fn send(association: &mut Association, mut octets: &[u8]) {
    while !octets.is_empty() {
        octets = &octets[soon(poll_fn(|cx| association.poll_send(cx, octets, first))).await..];
    }
}

/// How many octets come before the end, and how it ends.
pub(crate) async fn rest_of(association: &mut Association) -> (usize, ErrorKind) {
    let mut count = 0;
    let end = end_of(association, |arrival| match arrival {
        Arrival::Octets(octets) | Arrival::Message { octets, .. } => count += octets.len(),
        Arrival::Restart => panic!("a restart"),
    })
    .await;
    (count, end)
}

pub(crate) async fn end_of(
    association: &mut Association,
    mut each: impl FnMut(Arrival<'_>),
) -> ErrorKind {
    loop {
        if let Err(error) = soon(poll_fn(|cx| association.poll_receive(cx, &mut each))).await {
            return error.kind();
        }
    }
}

#[tokio::test]
async fn tcp_carries_more_than_its_buffers_hold_and_then_ends() {
    let (remote, [mut seat]) = listen(Tcp, [None]).await;
    let mut client = connect(Tcp, from_ref(&remote), &[]).await.unwrap();
    let (mut server, octets, mut received) =
        (admitted(&mut seat).await, message(3 << 20, 0), Vec::new());
    let sending = async {
        send(&mut client, &octets).await;
        drop(client);
    };
    let receiving = end_of(&mut server, |arrival| match arrival {
        Arrival::Octets(octets) => received.extend_from_slice(octets),
        other => panic!("{other:?}"),
    });
    assert_eq!(tokio::join!(sending, receiving).1, ErrorKind::UnexpectedEof);
    assert!(received == octets);
}

#[tokio::test]
#[ignore = "needs kernel SCTP"]
async fn sctp_keeps_each_message_whole_with_its_stream_and_ppid() {
    keeps_each_message_whole(Sctp).await;
}

#[tokio::test]
async fn sctp_over_udp_keeps_each_message_whole_with_its_stream_and_ppid() {
    keeps_each_message_whole(UDP).await;
}

async fn keeps_each_message_whole(transport: Transport) {
    let (remote, [mut seat]) = listen(transport, [None]).await;
    let mut client = connect(transport, from_ref(&remote), &[]).await.unwrap();
    let mut server = admitted(&mut seat).await;
    let lengths = (4..300).chain([4095, 4096, 4097, 8192, 70_000, 150_000, 9]);
    let mut messages: Vec<_> = lengths.map(|length| message(length, (length % 17) as u8)).collect();
    let sending = async {
        send(&mut client, &messages.concat()).await;
        drop(client);
    };
    let mut received = Vec::new();
    let receiving = end_of(&mut server, |arrival| {
        let Arrival::Message { stream, ppid, octets } = arrival else { panic!("{arrival:?}") };
        assert_eq!((stream, ppid), (octets[3].into(), 3));
        received.push(octets.to_vec());
    });
    assert_eq!(tokio::join!(sending, receiving).1, ErrorKind::UnexpectedEof);
    messages.iter_mut().for_each(|message| message.truncate(Association::MAX_MESSAGE));
    // Only each stream is in order.
    for messages in [&mut received, &mut messages] {
        messages.sort_by_key(|message| message[3]);
    }
    assert!(received == messages);
}

async fn pair(transport: Transport) -> (Association, Association) {
    let (remote, [mut seat]) = listen(transport, [None]).await;
    (connect(transport, &[remote], &[]).await.unwrap(), admitted(&mut seat).await)
}

/// The peer closes with input unread, which is a reset or an ABORT.
async fn an_end_comes_after_what_had_arrived(transport: Transport, writes_first: bool) {
    let (mut peer, mut ours) = pair(transport).await;
    send(&mut ours, &message(8, 1)).await;
    send(&mut peer, &message(100, 1)).await;
    // Nothing tells of the arrivals or the reset but a read. If they are late, the test is only weaker.
    sleep(Duration::from_millis(30)).await;
    drop(peer);
    sleep(Duration::from_millis(30)).await;
    if writes_first {
        let more = message(8, 1);
        _ = poll_fn(|cx| Poll::Ready(ours.poll_send(cx, &more, first))).await;
    }
    assert_eq!(rest_of(&mut ours).await.0, 100);
}

#[tokio::test]
async fn a_write_that_fails_loses_nothing_that_had_arrived() {
    for transport in [Tcp, UDP] {
        an_end_comes_after_what_had_arrived(transport, true).await;
    }
}

#[tokio::test]
#[ignore = "needs kernel SCTP"]
async fn an_abort_loses_nothing_that_had_arrived() {
    for writes_first in [false, true] {
        an_end_comes_after_what_had_arrived(Sctp, writes_first).await;
    }
}

async fn shuts_down_in_order(transport: Transport) {
    let (mut peer, mut ours) = pair(transport).await;
    send(&mut peer, &message(8, 1)).await;
    let closing = async {
        send(&mut ours, &message(1000, 1).repeat(300)).await;
        ours.shut_down();
        rest_of(&mut ours).await
    };
    let reading = async move { rest_of(&mut peer).await };
    let ends = ((8, ErrorKind::UnexpectedEof), (300_000, ErrorKind::UnexpectedEof));
    assert_eq!(tokio::join!(closing, reading), ends);
}

#[tokio::test]
async fn a_tcp_shutdown_delivers_all_in_both_directions() {
    shuts_down_in_order(Tcp).await;
}

#[tokio::test]
#[ignore = "needs kernel SCTP"]
async fn an_sctp_shutdown_delivers_all_in_both_directions() {
    shuts_down_in_order(Sctp).await;
}

async fn restart_on_the_same_ports(transport: Transport, local: Address) {
    let (remote, [mut seat]) = listen(transport, [Some(local.clone())]).await;
    for round in 0..50 {
        let client = connect(transport, from_ref(&remote), from_ref(&local)).await.unwrap();
        let server = admitted(&mut seat).await;
        let (mut first, mut second) =
            if round % 2 == 0 { (client, server) } else { (server, client) };
        if round % 4 >= 2 {
            first.shut_down();
        }
        drop(first);
        end_of(&mut second, |_| {}).await;
    }
}

#[tokio::test]
async fn either_end_restarts_on_the_same_tcp_ports() {
    restart_on_the_same_ports(Tcp, free_port()).await;
}

#[tokio::test]
#[ignore = "needs kernel SCTP"]
async fn either_end_restarts_on_the_same_sctp_ports() {
    restart_on_the_same_ports(Sctp, free_port()).await;
}

#[tokio::test]
async fn either_end_restarts_on_the_same_udp_ports() {
    restart_on_the_same_ports(UDP, free_udp_port()).await;
}

#[tokio::test]
async fn a_caller_goes_to_the_link_that_describes_it_most_closely() {
    let exact = free_port();
    let peers = [None, Some(address("127.0.0.1")), Some(exact.clone())];
    let (remote, mut seats) = listen(Tcp, peers).await;
    for (seat, bind) in seats.iter_mut().zip([address("127.0.0.2"), address("127.0.0.1"), exact]) {
        let client = connect(Tcp, from_ref(&remote), from_ref(&bind)).await.unwrap();
        assert_eq!(admitted(seat).await.peer(), client.local());
    }
}

#[tokio::test]
async fn a_caller_that_fits_no_link_is_closed_and_named() {
    let (remote, [mut seat]) = listen(Tcp, [Some(address("127.0.0.2"))]).await;
    let mut client = connect(Tcp, from_ref(&remote), &[]).await.unwrap();
    let Caller::Refused(refusal) = caller(&mut seat).await else { panic!("admitted") };
    assert_eq!(refusal, format!("refused {}, which is no link's `peer`", client.local()));
    assert_eq!(end_of(&mut client, |_| {}).await, ErrorKind::UnexpectedEof);
}

#[tokio::test]
async fn a_refusal_names_a_peer_that_could_not_be_looked_up() {
    // No name server is asked about this.
    let (remote, [mut seat]) = listen(Tcp, [Some(Address { host: "a\0".into(), port: 0 })]).await;
    let _client = connect(Tcp, from_ref(&remote), &[]).await.unwrap();
    let Caller::Refused(refusal) = caller(&mut seat).await else { panic!("admitted") };
    assert!(refusal.contains(r"no link's `peer`, unless it is a\0: "), "{refusal}");
}

#[tokio::test]
async fn a_second_call_wins_if_peer_identifies_the_caller() {
    let (remote, [mut seat]) = listen(Tcp, [Some(address("localhost"))]).await;
    let _old = (connect(Tcp, from_ref(&remote), &[]).await.unwrap(), admitted(&mut seat).await);
    let new = connect(Tcp, from_ref(&remote), &[]).await.unwrap();
    assert_eq!(admitted(&mut seat).await.peer(), new.local());
}

#[tokio::test]
async fn any_other_second_call_is_admitted_only_once_the_first_has_gone() {
    let (remote, [mut seat]) = listen(Tcp, [None]).await;
    let old = (connect(Tcp, from_ref(&remote), &[]).await.unwrap(), admitted(&mut seat).await);
    let mut stranger = connect(Tcp, from_ref(&remote), &[]).await.unwrap();
    assert_eq!(end_of(&mut stranger, |_| {}).await, ErrorKind::UnexpectedEof);
    let new = connect(Tcp, from_ref(&remote), &[]).await.unwrap();
    tokio::task::yield_now().await;
    drop(old);
    assert_eq!(admitted(&mut seat).await.peer(), new.local());
}

#[tokio::test]
async fn a_socket_is_not_left_connected_to_itself() {
    let port = free_port();
    let error = connect(Tcp, from_ref(&port), from_ref(&port)).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ConnectionRefused);
}

#[tokio::test]
async fn a_kernel_without_sctp_is_named() {
    let outcome = check_local(Sctp, &[]).await.map_err(|error| error.to_string());
    match std::fs::read_to_string("/proc/net/protocols").unwrap_or_default().contains("SCTP") {
        true => assert_eq!(outcome, Ok(())),
        false => assert!(outcome.unwrap_err().starts_with("this kernel has no SCTP")),
    }
}
