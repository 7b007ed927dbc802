//! Starting, and the contract of the two methods.

use super::*;

#[tokio::test]
async fn an_address_that_cannot_be_had_is_refused_at_the_start() {
    let taken = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = taken.local_addr().unwrap();
    for (keys, action) in [
        (format!("listen = 'tcp://{address}'"), format!("listen on tcp://{address}")),
        (
            format!("connect = 'tcp://{address}', bind = '{address}'"),
            format!("connect to tcp://{address} from {address}"),
        ),
    ] {
        let status = Running::start(&[format!("role = 'sg', {keys}")]).await.err().unwrap();
        let expected = format!("link s0/0 of point p cannot {action}: Address already in use");
        assert!(status.message().starts_with(&expected), "{status}");
    }
}

#[tokio::test]
async fn links_are_listed_and_first_told_with_the_reason_that_they_are_down() {
    let (mut service, address) = Running::sg(", peer = '127.0.0.1:3001'").await;
    let reason = format!("waiting on tcp://{address} for an ASP from 127.0.0.1:3001");
    let status = LinkStatus { state: LinkState::Down.into(), reason, ..LinkStatus::default() };
    let link = Link {
        point: "p".into(),
        name: "s0/0".into(),
        protocol: "m3ua".into(),
        address: format!("tcp://{address}"),
        status: Some(status.clone()),
        counters: Some(LinkCounters::default()),
        ..Link::default()
    };
    assert_eq!(service.link().await, link);
    assert_eq!(service.attach().await.next().await, Kind::Status(status));
}

#[tokio::test]
async fn a_wrong_or_second_level_3_is_refused() {
    let (mut service, _) = Running::sg("").await;
    let _first = service.attach().await;
    for (point, links, code) in [
        ("q", &["s0/0"][..], Code::NotFound),
        ("p", &["s0/1"], Code::FailedPrecondition),
        ("p", &["s0/0", "s0/1"], Code::FailedPrecondition),
        ("p", &[], Code::FailedPrecondition),
        ("p", &["s0/0"], Code::AlreadyExists),
    ] {
        let links = links.iter().map(ToString::to_string).collect();
        assert_eq!(service.attach_as(point, links).await.err().unwrap().code(), code);
    }
}

#[tokio::test]
async fn a_request_that_breaks_the_contract_ends_the_stream() {
    use link_request::Kind::{Notice, Units};
    for (link, kind, complaint) in [
        (1, Units(Vec::new().into()), "point p has no link 1"),
        (0, Units(vec![0, 9, 1].into()), "its last unit is cut short"),
        (0, Notice(DestinationNotice::default()), "its notice is of no known kind"),
    ] {
        let (_service, mut level3, _peer) = Running::active_sg("").await;
        level3.request(link, kind);
        let status = level3.indication().await.unwrap_err();
        assert!(status.code() == Code::InvalidArgument && status.message().ends_with(complaint));
    }
}

#[tokio::test]
async fn what_a_link_cannot_take_is_returned_and_counted() {
    let (mut service, _) = Running::sg("").await;
    let mut level3 = service.attach().await;
    level3.until(LinkState::Down, "").await;
    level3.send(0, [unit(1, 4), unit(2, 4100)]);
    for (cause, unit) in
        [(returned::Cause::OutOfService, unit(1, 4)), (returned::Cause::TooLong, unit(2, 4100))]
    {
        let Kind::Returned(returned) = level3.next().await else { panic!() };
        assert_eq!((returned.cause(), &returned.units[2..]), (cause, &unit[..]));
    }
    assert_eq!(service.counters().await.discarded, 2);
}

#[tokio::test]
async fn the_peer_is_told_when_level_3_goes_and_another_can_attach() {
    let (mut service, level3, mut peer) = Running::active_sg("").await;
    drop(level3);
    peer.expect(ASP_DOWN_ACK).await;
    peer.send(ASP_UP).await;
    peer.expect_error(0x0d).await;
    let mut level3 = service.attach().await;
    level3.until(LinkState::Down, "waiting for the peer's ASP Up").await;
    peer.activate().await;
    level3.until(LinkState::Up, "").await;
}

#[tokio::test]
async fn an_asp_that_comes_before_level_3_is_answered_when_it_attaches() {
    let (mut service, address) = Running::sg("").await;
    let mut peer = Peer::new(TcpStream::connect(address).await.unwrap());
    peer.send(&[ASP_UP, ASP_ACTIVE].concat()).await;
    peer.expect(ASP_UP_ACK).await;
    peer.send(BEAT).await;
    peer.expect(BEAT_ACK).await;
    let mut level3 = service.attach().await;
    peer.expect(ASP_ACTIVE_ACK).await;
    level3.until(LinkState::Up, "").await;
}
