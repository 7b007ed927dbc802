//! The operator's orders, faults and captures on M3UA, and what is refused on any link.

use super::mtp2::{BITS, CHANGES, End, PACKETS, socket_url};
use super::*;

impl Running {
    pub(super) async fn order(&mut self, order: OperatorOrder) -> Result<Link, Status> {
        let request =
            OrderLinkRequest { point: "p".into(), link: "s0/0".into(), order: order.into() };
        Ok(self.client.order_link(request).await?.into_inner().link.unwrap())
    }

    pub(super) async fn set_faults(&mut self, faults: Faults) -> Result<Link, Status> {
        let request =
            SetFaultsRequest { point: "p".into(), link: "s0/0".into(), faults: Some(faults) };
        Ok(self.client.set_faults(request).await?.into_inner().link.unwrap())
    }

    pub(super) async fn counters_reach(&mut self, condition: impl Fn(LinkCounters) -> bool) {
        soon(async {
            while !condition(self.counters().await) {
                tokio::time::sleep(Duration::from_millis(2)).await;
            }
        })
        .await;
    }

    async fn capture(&mut self) -> Result<Streaming<CaptureResponse>, Status> {
        let request = CaptureRequest { point: "p".into(), links: Vec::new() };
        let mut responses = self.client.capture(request).await?.into_inner();
        assert_eq!(responses.message().await?.unwrap().links[0].name, "s0/0");
        Ok(responses)
    }
}

#[tokio::test]
async fn a_stop_or_a_cut_keeps_an_association_closed_and_only_the_cut_is_a_failure() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut service = Running::asp(listener.local_addr().unwrap()).await;
    let mut level3 = service.attach().await;
    for (cut, reason) in [(false, "stopped by the operator"), (true, "cut by a line fault")] {
        let mut peer = Peer::asked_sg(&listener).await;
        peer.send(ASP_ACTIVE_ACK).await;
        level3.until(LinkState::Up, "").await;
        let link = match cut {
            false => service.order(OperatorOrder::Stop).await.unwrap(),
            true => service.set_faults(Faults { cut, ..Faults::default() }).await.unwrap(),
        };
        let status = link.status.unwrap();
        assert_eq!((status.reason.as_str(), status.by_order), (reason, !cut));
        assert_eq!(link.counters.unwrap().failures, u64::from(cut));
        if !cut {
            // Unanswered, the stop goes no further, and ends by itself.
            peer.expect(ASP_INACTIVE).await;
        }
        assert_eq!(peer.next().await, None);
        service.order(OperatorOrder::Start).await.unwrap();
    }
    assert_eq!(service.set_faults(Faults::default()).await.unwrap().faults, None);
    Peer::asked_sg(&listener).await;
}

#[tokio::test]
async fn an_sg_that_is_stopped_and_started_at_once_puts_its_asp_down_and_takes_it_again() {
    let (mut service, mut level3, mut peer) = Running::active_sg("").await;
    let address = peer.0.get_ref().peer_addr().unwrap();
    let status = service.order(OperatorOrder::Stop).await.unwrap().status.unwrap();
    assert_eq!((status.state(), status.by_order), (LinkState::Down, true));
    service.order(OperatorOrder::Start).await.unwrap();
    peer.expect(ASP_DOWN_ACK).await;
    assert_eq!(peer.next().await, None);
    drop(peer);
    level3.until(LinkState::Down, "ended: stopped").await;
    let _peer = Peer::active_asp(address).await;
    level3.until(LinkState::Up, "").await;
    assert_eq!(service.counters().await.failures, 0);
}

#[tokio::test]
async fn a_delay_holds_each_direction_and_keeps_order_when_it_ends() {
    let (mut service, level3, mut peer) = Running::active_sg("").await;
    let delay = Duration::from_millis(100);
    service.set_faults(Faults { delay: delay.try_into().ok(), ..Faults::default() }).await.unwrap();
    let began = std::time::Instant::now();
    peer.send(BEAT).await;
    peer.expect(BEAT_ACK).await;
    assert!(began.elapsed() >= 2 * delay);

    level3.send(0, [unit(0, 4)]);
    service.counters_reach(|counters| counters.sent == 1).await;
    service.set_faults(Faults::default()).await.unwrap();
    level3.send(0, [unit(1, 4)]);
    peer.expect(&data(&unit(0, 4))).await;
    peer.expect(&data(&unit(1, 4))).await;
}

#[tokio::test]
async fn the_same_seed_loses_the_same_messages_and_each_is_counted() {
    let mut outcomes = Vec::new();
    for seed in [1, 1, 2] {
        let (mut service, level3, mut peer) = Running::active_sg("").await;
        service.set_faults(Faults { loss: 0.5, seed, ..Faults::default() }).await.unwrap();
        level3.send(0, (0..100).map(|serial| unit(serial, 4)));
        service.counters_reach(|counters| counters.sent + counters.injected == 100).await;
        let mut arrived = Vec::new();
        for _ in 0..service.counters().await.sent {
            arrived.push(peer.next().await.unwrap());
        }
        outcomes.push(arrived);
    }
    assert!(outcomes[0] == outcomes[1] && outcomes[0] != outcomes[2]);
}

#[tokio::test]
async fn what_makes_no_sense_on_a_link_is_refused() {
    let none = Faults::default();
    let one_way = Faults { cut: true, direction: faults::Direction::Sent.into(), ..none };
    let (bit_errors, loss) = (Faults { bit_error_rate: 0.1, ..none }, Faults { loss: 0.1, ..none });
    for (keys, taken) in [
        (Some(BITS), [true, true, true]),
        (Some(PACKETS), [false, false, true]),
        (Some(CHANGES), [false, false, false]),
        (None, [false, false, true]),
    ] {
        let (url, _folder) = socket_url();
        let mut service = match keys {
            Some(keys) => End::new(&format!("{keys}, listen = '{url}'")).await.service,
            None => Running::sg("").await.0,
        };
        for (faults, taken) in [bit_errors, one_way, loss].into_iter().zip(taken) {
            let outcome =
                service.set_faults(faults).await.map(drop).map_err(|status| status.code());
            assert_eq!(outcome, taken.then_some(()).ok_or(Code::FailedPrecondition), "{keys:?}");
        }
        assert_eq!(service.order(OperatorOrder::Outage).await.is_ok(), keys.is_some());
    }

    let (mut service, _) = Running::sg("").await;
    let delay = |seconds| Some(ss7lab_proto::Duration { seconds, nanos: 0 });
    for faults in [
        Faults { loss: f64::NAN, ..none },
        Faults { loss: 1.5, ..none },
        Faults { delay: delay(-1), ..none },
        Faults { delay: delay(11), ..none },
        Faults { direction: 9, ..none },
    ] {
        assert_eq!(service.set_faults(faults).await.unwrap_err().code(), Code::InvalidArgument);
    }
}

#[tokio::test]
async fn a_capture_that_starts_in_the_middle_of_a_message_has_whole_messages() {
    let (mut service, mut level3, mut peer) = Running::active_sg("").await;
    let (first, second) = (data(&unit(0, 4)), data(&unit(1, 4)));
    peer.send(&[&first, &second[..11]].concat()).await;
    level3.units().await;
    let mut capture = service.capture().await.unwrap();
    peer.send(&[&second[11..], BEAT].concat()).await;
    let mut frames = Vec::new();
    while frames.len() < 3 {
        frames.extend(soon(capture.message()).await.unwrap().unwrap().frames);
    }
    let seen: Vec<_> = frames.iter().map(|frame| (frame.sent, &frame.octets[..])).collect();
    assert_eq!(seen, [(false, &second[..]), (false, BEAT), (true, BEAT_ACK)]);
    assert_eq!(frames[0].peer, peer.0.get_ref().local_addr().unwrap().to_string());
}

#[tokio::test]
async fn a_slow_capture_drops_and_counts_and_holds_nothing_up() {
    let (mut service, mut level3, mut peer) = Running::active_sg("").await;
    let mut capture = service.capture().await.unwrap();
    for _ in 0..100 {
        peer.send(&data(&unit(0, 1000)).repeat(100)).await;
        let mut arrived = 0;
        while arrived < 100 {
            arrived += level3.units().await.len();
        }
    }
    let (mut frames, mut dropped) = (0, 0);
    while frames + dropped < 10_000 {
        let response = soon(capture.message()).await.unwrap().unwrap();
        (frames, dropped) = (frames + response.frames.len() as u64, dropped + response.dropped);
    }
    assert!(frames + dropped == 10_000 && dropped > 0, "{frames} and {dropped}");
}

#[tokio::test]
async fn a_link_has_only_so_many_captures() {
    let (mut service, _) = Running::sg("").await;
    let mut captures = Vec::new();
    for _ in 0..8 {
        captures.push(service.capture().await.unwrap());
    }
    assert_eq!(service.capture().await.unwrap_err().code(), Code::ResourceExhausted);
    captures.pop();
    soon(async {
        while service.capture().await.is_err() {
            tokio::task::yield_now().await;
        }
    })
    .await;
}
