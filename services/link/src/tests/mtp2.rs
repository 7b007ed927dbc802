//! MTP2 links. Our two ends meet on each kind of data link, with level 3 played through Attach.

use std::ops::Range;

use level2_order::Kind as Order;
use returned::Cause;
use tempfile::TempDir;

use super::*;

pub(super) const BITS: &str = "data_link = 'bits'";
pub(super) const PACKETS: &str = "data_link = 'packets'";
pub(super) const CHANGES: &str = "data_link = 'packets', fill = 'changes'";

pub(super) fn message(serial: u32, length: usize) -> Vec<u8> {
    [&[0x08][..], &serial.to_be_bytes(), &vec![0xff; length - 5]].concat()
}

pub(super) fn messages(serials: Range<u32>) -> Vec<Vec<u8>> {
    serials.map(|serial| message(serial, 8)).collect()
}

fn unpacked(units: &[u8]) -> Vec<Vec<u8>> {
    Units::new(units).map(<[u8]>::to_vec).collect()
}

/// A service with one MTP2 link, and its level 3.
pub(super) struct End {
    pub(super) service: Running,
    pub(super) level3: Level3,
    pub(super) received: Vec<Vec<u8>>,
}

impl End {
    pub(super) async fn new(keys: &str) -> Self {
        let link = format!("protocol = 'mtp2', timers = {{ t4e = '400ms', t7 = '2s' }}, {keys}");
        let mut service = Running::of_links(&[link]).await.unwrap();
        let level3 = service.attach().await;
        Self { service, level3, received: Vec::new() }
    }

    pub(super) fn order(&self, order: Order) {
        self.level3.request(0, link_request::Kind::Order(Level2Order { kind: order.into() }));
    }

    pub(super) fn start(&self) {
        self.order(Order::Emergency);
        self.order(Order::Start);
    }

    /// The next indication but for messages, which are kept.
    pub(super) async fn next(&mut self) -> Kind {
        loop {
            match self.level3.next().await {
                Kind::Units(units) => self.received.extend(unpacked(&units)),
                other => return other,
            }
        }
    }

    pub(super) async fn until(&mut self, state: LinkState, part_of_reason: &str) -> LinkStatus {
        loop {
            match self.next().await {
                Kind::Status(status) if status.state() != state => {}
                Kind::Status(status) if status.reason.contains(part_of_reason) => return status,
                Kind::Status(_) | Kind::CongestionLevel(_) => {}
                other => panic!("{other:?}"),
            }
        }
    }

    pub(super) async fn receive(&mut self, count: usize) -> Vec<Vec<u8>> {
        while self.received.len() < count {
            self.received.extend(self.level3.units().await);
        }
        std::mem::take(&mut self.received)
    }

    async fn retrieve(&mut self, fsnc: Option<u32>) -> (Vec<Vec<u8>>, Retrieved) {
        self.level3.request(0, link_request::Kind::Retrieve(Retrieve { fsnc }));
        let mut all = Vec::new();
        loop {
            let Kind::Retrieved(retrieved) = self.next().await else { panic!("no retrieval") };
            all.extend(unpacked(&retrieved.units));
            if retrieved.last {
                return (all, retrieved);
            }
        }
    }

    pub(super) async fn returned(&mut self) -> (Cause, Vec<Vec<u8>>) {
        match self.next().await {
            Kind::Returned(returned) => (returned.cause(), unpacked(&returned.units)),
            other => panic!("{other:?}"),
        }
    }
}

pub(super) fn socket_url() -> (String, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (format!("unix://{}/link", folder.path().display()), folder)
}

/// Two ends in service.
pub(super) async fn pair(keys: &str, tcp: bool) -> (End, End, TempDir) {
    let (url, folder) = socket_url();
    let url = if tcp { format!("tcp://{}", free_port()) } else { url };
    let mut b = End::new(&format!("{keys}, listen = '{url}'")).await;
    let mut a = End::new(&format!("{keys}, connect = '{url}'")).await;
    align(&mut a, &mut b).await;
    (a, b, folder)
}

pub(super) async fn align(a: &mut End, b: &mut End) {
    a.start();
    b.start();
    tokio::join!(a.until(LinkState::Up, ""), b.until(LinkState::Up, ""));
}

#[tokio::test]
async fn each_kind_of_data_link_carries_messages_both_ways_no_faster_than_its_rate() {
    let carry = async |keys: &str, tcp, octets_a_second: f64| {
        let (mut a, mut b, _folder) = pair(keys, tcp).await;
        let sent: Vec<_> = (0..20).map(|serial| message(serial, 273)).collect();
        let began = std::time::Instant::now();
        a.level3.send(0, sent.clone());
        b.level3.send(0, messages(0..200));
        assert_eq!((b.receive(20).await, a.receive(200).await), (sent, messages(0..200)), "{keys}");
        // Of ones, five take six bits. A packet arrives as its time begins, and a line catches up.
        let least = 19.0 * 268.0 * 1.2 / octets_a_second - 0.05;
        assert!(began.elapsed().as_secs_f64() > least, "{keys}");
        let counters = a.service.counters().await;
        assert_eq!((counters.sent, counters.received, counters.malformed), (20, 200, 0));
    };
    tokio::join!(
        carry(BITS, true, 8000.0),
        carry("data_link = 'bits', rate = 56", false, 7000.0),
        carry(PACKETS, false, 8000.0),
        carry(CHANGES, false, 8000.0),
        carry("data_link = 'packets', correction = 'pcr'", false, 8000.0),
    );
}

#[tokio::test]
async fn retrieval_after_a_cut_loses_repeats_and_reorders_nothing() {
    let (mut a, mut b, _folder) = pair(BITS, true).await;
    a.level3.send(0, messages(0..250));
    let mut arrived = b.receive(20).await;
    a.service.set_faults(Faults { cut: true, ..Faults::default() }).await.unwrap();
    let down = a.until(LinkState::Down, "SUERM").await;
    assert_eq!((down.bsnt, down.by_order), (Some(127), false));
    // These were on their way down when the link failed.
    a.level3.send(0, messages(250..40_000));
    let bsnt = b.until(LinkState::Down, "SUERM").await.bsnt;
    let (retrieved, last) = a.retrieve(bsnt).await;
    arrived.extend(b.received.drain(..).chain(retrieved));
    assert!(arrived == messages(0..40_000));
    assert_eq!((last.unreasonable_fsnc, last.abandoned), (false, 0));

    a.service.set_faults(Faults::default()).await.unwrap();
    align(&mut a, &mut b).await;
    let counters = a.service.counters().await;
    assert_eq!((counters.failures, counters.discarded), (1, 0));
}

/// An end that has sent five messages, none acknowledged, and has been stopped with three more to send.
async fn stopped_with_messages() -> (End, End, TempDir) {
    let (mut a, b, folder) = pair(BITS, false).await;
    let direction = faults::Direction::Sent.into();
    a.service.set_faults(Faults { loss: 1.0, direction, ..Faults::default() }).await.unwrap();
    a.level3.send(0, messages(0..5));
    a.service.counters_reach(|counters| counters.sent == 5).await;
    a.order(Order::Stop);
    a.level3.send(0, messages(5..8));
    assert!(a.until(LinkState::Down, "stopped by level 3").await.by_order);
    (a, b, folder)
}

#[tokio::test]
async fn without_a_reasonable_fsnc_what_was_sent_is_abandoned() {
    let retrieve = async |fsnc: Option<u32>| {
        let (mut a, _b, _folder) = stopped_with_messages().await;
        let (retrieved, last) = a.retrieve(fsnc).await;
        assert_eq!((retrieved, last.abandoned), (messages(5..8), 5));
        assert_eq!(last.unreasonable_fsnc, fsnc.is_some());
        assert_eq!(a.service.counters().await.discarded, 5);
        a.level3.send(0, messages(8..9));
        assert_eq!(a.returned().await, (Cause::OutOfService, messages(8..9)));
    };
    tokio::join!(retrieve(None), retrieve(Some(5)), retrieve(Some(256 + 2)));
}

#[tokio::test]
async fn a_start_returns_what_was_not_retrieved_and_is_always_answered() {
    let (mut a, _b, _folder) = stopped_with_messages().await;
    a.order(Order::Start);
    a.order(Order::Start);
    assert_eq!(a.returned().await, (Cause::OutOfService, messages(5..8)));
    for _ in 0..2 {
        assert!(matches!(a.next().await, Kind::Status(s) if s.state() == LinkState::Aligning));
    }
}

#[tokio::test]
async fn what_a_link_cannot_take_is_returned_and_its_congestion_rises_and_falls() {
    let (mut a, mut b, _folder) = pair(PACKETS, false).await;
    a.level3.send(0, [message(0, 274), vec![8, 0]]);
    assert_eq!(a.returned().await, (Cause::TooLong, vec![message(0, 274)]));
    assert_eq!(a.returned().await, (Cause::Unspecified, vec![vec![8, 0]]));
    a.level3.send(0, messages(0..1030));
    assert_eq!(a.returned().await, (Cause::QueueFull, messages(1024..1030)));
    for level in [3, 2, 1, 0] {
        assert_eq!(a.next().await, Kind::CongestionLevel(level));
    }
    assert!(b.receive(1024).await == messages(0..1024));
    assert_eq!(a.service.counters().await.discarded, 8);
}

#[tokio::test]
async fn an_operators_stop_is_no_failure_and_holds_the_link_until_a_start() {
    let (mut a, mut b, _folder) = pair(CHANGES, false).await;
    let link = a.service.order(OperatorOrder::Stop).await.unwrap();
    assert_eq!(link.orders().collect::<Vec<_>>(), [OperatorOrder::Stop]);
    assert!(a.until(LinkState::Down, "stopped by the operator").await.by_order);
    assert!(!b.until(LinkState::Down, "the far end sent SIOS").await.by_order);
    a.start();
    b.start();
    a.until(LinkState::Aligning, "stopped by the operator").await;
    a.service.order(OperatorOrder::Start).await.unwrap();
    tokio::join!(a.until(LinkState::Up, ""), b.until(LinkState::Up, ""));
    assert_eq!((a.service.counters().await.failures, b.service.counters().await.failures), (0, 1));
}

#[tokio::test]
async fn an_outage_holds_messages_until_level_3_continues_or_flushes() {
    let (mut a, mut b, _folder) = pair(BITS, false).await;
    for (order, expected) in
        [(Order::Continue, messages(0..2)), (Order::FlushBuffers, messages(1..2))]
    {
        a.service.order(OperatorOrder::Outage).await.unwrap();
        a.until(LinkState::LocalOutage, "").await;
        b.until(LinkState::RemoteOutage, "").await;
        b.level3.send(0, messages(0..1));
        a.service.order(OperatorOrder::OutageCeases).await.unwrap();
        a.until(LinkState::Up, "").await;
        b.until(LinkState::Up, "").await;
        a.order(Order::Continue);
        b.order(order);
        b.level3.send(0, messages(1..2));
        assert_eq!(a.receive(expected.len()).await, expected);
        // Once this has come, so has the acknowledgement, and a flush has nothing else to drop.
        a.level3.send(0, messages(0..1));
        b.receive(1).await;
    }
    let counters = b.service.counters().await;
    assert_eq!((counters.discarded, counters.failures), (1, 0));
}

#[tokio::test]
async fn bit_errors_loss_and_delay_are_made_good_by_retransmission() {
    let survive = async |keys, faults| {
        let (mut a, mut b, _folder) = pair(keys, false).await;
        a.service.set_faults(faults).await.unwrap();
        // In a run of ones, a bit error makes an abort, and a few of those rightly fail the link.
        let sent: Vec<_> =
            (0..40).map(|serial| [message(serial, 5), vec![0; 195]].concat()).collect();
        a.level3.send(0, sent.clone());
        assert_eq!(b.receive(40).await, sent);
        let counters = a.service.counters().await;
        assert!(counters.injected > 0 && counters.retransmitted > 0, "{counters:?}");
    };
    let delay = Duration::from_millis(20).try_into().ok();
    tokio::join!(
        survive(BITS, Faults { bit_error_rate: 1e-4, delay, seed: 1, ..Faults::default() }),
        survive(PACKETS, Faults { loss: 0.2, delay, seed: 1, ..Faults::default() }),
    );
}

#[tokio::test]
async fn a_link_follows_its_peer_and_its_level_3_away_and_back() {
    let (url, _folder) = socket_url();
    let mut a = End::new(&format!("{PACKETS}, connect = '{url}'")).await;
    a.start();
    a.until(LinkState::Aligning, &format!("cannot connect to {url}: No such file")).await;
    for _ in 0..2 {
        let mut b = End::new(&format!("{PACKETS}, listen = '{url}'")).await;
        b.start();
        tokio::join!(a.until(LinkState::Up, ""), b.until(LinkState::Up, ""));
        drop(b.level3);
        a.until(LinkState::Down, "the far end sent SIOS").await;
        a.start();
        a.until(LinkState::Aligning, "aligning").await;
        b.service.context.stop().await;
        a.until(LinkState::Down, &format!("{url} was lost")).await;
        a.start();
    }
}

#[tokio::test]
async fn only_an_abandoned_socket_file_is_replaced() {
    let (url, folder) = socket_url();
    let (path, link) =
        (folder.path().join("link"), [format!("protocol = 'mtp2', {BITS}, listen = '{url}'")]);
    let refusal = async || Running::of_links(&link).await.err().unwrap().message().to_owned();
    std::fs::write(&path, "a file").unwrap();
    assert!(refusal().await.contains(&format!("cannot listen on {url}: Address already in use")));
    std::fs::remove_file(&path).unwrap();
    let live = std::os::unix::net::UnixListener::bind(&path).unwrap();
    assert!(refusal().await.contains("Address already in use"));
    drop(live);
    Running::of_links(&link).await.unwrap();
}
