//! Pushback, congestion and scale.

use super::*;

#[tokio::test]
async fn towards_a_peer_that_stops_reading_every_message_is_sent_or_returned() {
    const OFFERED: u64 = 5000;
    let (mut service, mut level3, peer) = Running::active_sg("").await;
    for _ in 0..OFFERED / 50 {
        level3.send(0, vec![unit(0, 4000); 50]);
    }
    // It is returned after all that went before it has been dealt with.
    level3.send(0, [unit(0, 4100)]);
    assert_eq!(level3.next().await, Kind::CongestionLevel(1));
    let (mut peer, mut full, mut lost) = (Some(peer), 0, 0);
    while service.counters().await.sent + full + lost < OFFERED {
        let Kind::Returned(returned) = level3.next().await else { continue };
        let count = Units::new(&returned.units).count() as u64;
        match returned.cause() {
            returned::Cause::QueueFull => full += count,
            returned::Cause::TooLong => drop(peer.take()),
            _ => lost += count,
        }
    }
    let counters = service.counters().await;
    assert_eq!((counters.sent + full + lost, counters.discarded), (OFFERED, full + lost + 1));
    assert!(full > 0 && lost > 0);
}

#[tokio::test]
async fn a_level_3_that_stops_reading_holds_the_peer_back_and_fails_no_link() {
    const OFFERED: u32 = 4000;
    let (mut service, mut level3, peer) = Running::active_sg(", heartbeat = '200ms'").await;
    let (mut reader, mut writer) = peer.0.into_inner().into_split();
    let sending = tokio::spawn(async move {
        for serial in 0..OFFERED {
            writer.write_all(&data(&unit(serial, 4000))).await.unwrap();
        }
        writer
    });
    // Four heartbeats take twice the silence that would end the association.
    soon(reader.read_exact(&mut [0; 4 * BEAT.len()])).await.unwrap();
    assert!(service.counters().await.received < 400);
    let mut serial = 0;
    while serial < OFFERED {
        for received in level3.units().await {
            assert!(received == unit(serial, 4000));
            serial += 1;
        }
    }
    drop(sending);
}

#[tokio::test]
async fn many_link_sets_share_a_listener_and_each_keeps_its_own_traffic() {
    const SETS: u32 = 1000;
    let address = free_port();
    let host = |link: u32| std::net::Ipv4Addr::from_bits(0x7f01_0001 + link);
    let keys = |link| format!("role = 'sg', listen = 'tcp://{address}', peer = '{}'", host(link));
    let mut service = Running::start(&(0..SETS).map(keys).collect::<Vec<_>>()).await.unwrap();
    let mut level3 = service.attach().await;
    let mut peers = Vec::new();
    for link in 0..SETS {
        let socket = tokio::net::TcpSocket::new_v4().unwrap();
        socket.bind((host(link), 0).into()).unwrap();
        let mut peer = Peer::new(socket.connect(address).await.unwrap());
        peer.send(&[ASP_UP, ASP_ACTIVE, &data(&unit(link, 4))].concat()).await;
        while let (_, Kind::Status(_)) = level3.indication().await.unwrap() {}
        level3.send(link, [unit(link, 8)]);
        peers.push(peer);
    }
    for (link, peer) in (0..).zip(&mut peers) {
        for expected in [ASP_UP_ACK, ASP_ACTIVE_ACK, &data(&unit(link, 8))] {
            peer.expect(expected).await;
        }
    }
}

/// Other tests open descriptors meanwhile, so only the sockets of this port are counted.
fn open_sockets(port: u16) -> usize {
    let table = std::fs::read_to_string("/proc/net/tcp").unwrap();
    let rows = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let local = format!("0100007F:{port:04X}");
    rows.filter(|row| row[1] == local && row[9] != "0").count()
}

#[tokio::test]
async fn reconnections_leak_no_socket_or_task() {
    reconnect(300).await;
}

#[tokio::test]
#[ignore = "slow"]
async fn ten_thousand_reconnections_leak_no_socket_or_task() {
    reconnect(10_000).await;
}

async fn reconnect(times: u64) {
    let (mut service, mut level3, mut peer) = Running::active_sg("").await;
    let address = peer.0.get_ref().peer_addr().unwrap();
    let tasks = || tokio::runtime::Handle::current().metrics().num_alive_tasks();
    let before = tasks();
    for _ in 0..times {
        // A reset leaves no TIME_WAIT to use up the host's ports.
        peer.0.get_ref().set_zero_linger().unwrap();
        drop(peer);
        peer = Peer::active_asp(address).await;
        level3.until(LinkState::Up, "").await;
    }
    assert_eq!((tasks(), open_sockets(address.port())), (before, 2));
    assert_eq!(service.counters().await.failures, times);
}
