//! Coming up, carrying traffic and going down.

use super::*;

#[tokio::test]
async fn units_and_notices_pass_both_ways_in_order() {
    let (mut service, mut level3, mut peer) = Running::active_sg("").await;
    let daud = b"\x01\0\x02\x03\0\0\0\x10\0\x12\0\x08\x03\0\0\x09";
    peer.send(&[&data(&unit(1, 4))[..], daud, &data(&unit(2, 4096))].concat()).await;
    assert_eq!(level3.units().await, [unit(1, 4)]);
    let affected = vec![destination_notice::Affected { pc: 9, mask: 3 }];
    let mut notice = DestinationNotice { affected, ..DestinationNotice::default() };
    notice.set_kind(destination_notice::Kind::Audit);
    assert_eq!(level3.next().await, Kind::Notice(notice.clone()));
    assert_eq!(level3.units().await, [unit(2, 4096)]);

    notice.set_kind(destination_notice::Kind::Unavailable);
    level3.request(0, link_request::Kind::Notice(notice));
    level3.send(0, [unit(3, 4)]);
    peer.expect(b"\x01\0\x02\x01\0\0\0\x18\0\x06\0\x08\0\0\0\x0a\0\x12\0\x08\x03\0\0\x09").await;
    peer.expect(&data(&unit(3, 4))).await;
    let counters = LinkCounters { sent: 1, received: 2, ..LinkCounters::default() };
    assert_eq!(service.counters().await, counters);
}

#[tokio::test]
async fn an_asp_says_why_it_is_down_and_keeps_trying() {
    let address = free_port();
    let mut service = Running::asp(address).await;
    let mut level3 = service.attach().await;
    level3.until(LinkState::Down, &format!("to tcp://{address}: Connection refused")).await;

    let listener = TcpListener::bind(address).await.unwrap();
    let mut peer = Peer::asked_sg(&listener).await;
    peer.send(b"\x01\0\0\0\0\0\0\x18\0\x0c\0\x08\0\0\0\x19\0\x06\0\x08\0\0\0\x0a").await;
    let error = "ERR 0x19 (invalid routing context) for routing context 10";
    level3.until(LinkState::Down, error).await;
    drop(peer);
    level3
        .until(LinkState::Down, &format!("closed by the peer; before that, the peer sent {error}"))
        .await;

    Peer::asked_sg(&listener).await.send(ASP_ACTIVE_ACK).await;
    level3.until(LinkState::Up, "").await;
    level3.until(LinkState::Down, "closed by the peer").await;
    assert_eq!(service.counters().await.failures, 1);
}

#[tokio::test]
async fn a_caller_from_the_wrong_address_is_named_in_the_reason() {
    let (mut service, address) = Running::sg(", peer = '127.0.0.2'").await;
    let mut level3 = service.attach().await;
    let caller = TcpStream::connect(address).await.unwrap();
    let refusal = format!("refused {}, which is no link's `peer`", caller.local_addr().unwrap());
    let reason = level3.until(LinkState::Down, "refused").await;
    assert_eq!(reason, format!("waiting on tcp://{address} for an ASP from 127.0.0.2; {refusal}"));
}

#[tokio::test]
async fn a_peer_that_restarts_replaces_its_old_connection_and_gets_what_was_queued() {
    let (_service, mut level3, mut old) = Running::active_sg(", peer = '127.0.0.1'").await;
    let address = old.0.get_ref().peer_addr().unwrap();
    let mut new = Peer::new(TcpStream::connect(address).await.unwrap());
    level3.until(LinkState::Recovering, "the peer has connected again").await;
    assert_eq!(old.next().await, None);
    level3.send(0, [unit(1, 4)]);
    new.activate().await;
    new.expect(&data(&unit(1, 4))).await;
}

#[tokio::test]
async fn a_malformed_message_leaves_the_link_up_unless_the_framing_is_lost() {
    let (mut service, mut level3, mut peer) = Running::active_sg("").await;
    peer.send(&[&b"\x01\0\x01\x01\0\0\0\x08"[..], &data(&unit(1, 4))].concat()).await;
    peer.expect_error(0x16).await;
    assert_eq!(level3.units().await, [unit(1, 4)]);
    peer.send(b"\x01\0\x01\x01\0\0\0\x04").await;
    level3.until(LinkState::Recovering, "a header states a length of 4 octets").await;
    assert_eq!((peer.next().await, service.counters().await.malformed), (None, 2));
}

#[tokio::test]
async fn a_peer_that_goes_silent_without_closing_is_found() {
    let (_service, mut level3, mut peer) = Running::active_sg(", heartbeat = '200ms'").await;
    peer.expect(BEAT).await;
    level3.until(LinkState::Recovering, "the peer was silent for 400ms").await;
}

#[tokio::test]
async fn the_keys_of_a_double_exchange_reach_the_wire() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let keys = "role = 'ipsp', exchange = 'double', peer_routing_context = 20";
    let link = format!("{keys}, connect = 'tcp://{}'", listener.local_addr().unwrap());
    let mut service = Running::start(&[link]).await.unwrap();
    let mut level3 = service.attach().await;
    let mut peer = Peer::asked_sg(&listener).await;
    peer.send(&[ASP_ACTIVE_ACK, b"\x01\0\x04\x01\0\0\0\x10\0\x06\0\x08\0\0\0\x14"].concat()).await;
    peer.expect(b"\x01\0\x04\x03\0\0\0\x10\0\x06\0\x08\0\0\0\x14").await;
    level3.until(LinkState::Up, "").await;
}

#[test]
fn registration_is_given_no_context_that_a_link_has() {
    let link = "{ protocol = 'm3ua', role = 'sg', listen = 'tcp://[::1]:1', routing_context = 2 }";
    let text = format!("[points.p]\npc = 1\nlinksets.s = {{ adjacent = 2, links = [{link}] }}");
    let lab = Lab::parse(&text, "lab.toml").unwrap();
    assert!(crate::m3ua::spare_contexts(&lab.points[0]).take(3).eq([1, 3, 4]));
}

#[tokio::test]
async fn a_stop_withdraws_the_asp_and_is_no_failure() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut service = Running::asp(listener.local_addr().unwrap()).await;
    let mut level3 = service.attach().await;
    let mut peer = Peer::asked_sg(&listener).await;
    peer.send(ASP_ACTIVE_ACK).await;
    level3.until(LinkState::Up, "").await;
    let sg = async {
        peer.expect(ASP_INACTIVE).await;
        peer.send(b"\x01\0\x04\x04\0\0\0\x08").await;
        peer.expect(ASP_DOWN).await;
        // Left unanswered, the stop ends by itself.
        assert_eq!(peer.next().await, None);
    };
    tokio::join!(service.context.stop(), sg);
    level3.until(LinkState::Down, "stopped").await;
    assert_eq!(soon(level3.responses.message()).await.unwrap(), None);
    assert_eq!(service.counters().await.failures, 0);
}
