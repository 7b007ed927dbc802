//! Lines of packets against hand-written octets, and the bench.

use line_event::Kind as Event;
use socket2::{Domain, SockAddr, Socket, Type};
use tempfile::TempDir;
use tokio::net::UnixStream;

use super::mtp2::*;
use super::*;

const SIO: &[u8] = b"\xff\xff\x01\x00";
const SIE: &[u8] = b"\xff\xff\x01\x02";
const SIOS: &[u8] = b"\xff\xff\x01\x03";
const FISU: &[u8] = b"\xff\xff\x00";

struct PacketPeer(UnixStream);

impl PacketPeer {
    async fn with_end(keys: &str) -> (Self, End, TempDir) {
        let (url, folder) = socket_url();
        let end = End::new(&format!("{keys}, listen = '{url}'")).await;
        let socket = Socket::new(Domain::UNIX, Type::SEQPACKET.nonblocking(), None).unwrap();
        socket.connect(&SockAddr::unix(folder.path().join("link")).unwrap()).unwrap();
        let socket = UnixStream::from_std(std::os::fd::OwnedFd::from(socket).into()).unwrap();
        (Self(socket), end, folder)
    }

    async fn send_packet(&self, packet: &[u8]) {
        let write = || self.0.try_write(packet);
        soon(self.0.async_io(tokio::io::Interest::WRITABLE, write)).await.unwrap();
    }

    /// Whatever stands for the check bits is ignored.
    async fn send(&self, unit: &[u8]) {
        self.send_packet(&[unit, b"\x21\x00"].concat()).await;
    }

    async fn next(&self) -> Vec<u8> {
        let mut packet = [0; 512];
        let read = self.0.async_io(tokio::io::Interest::READABLE, || self.0.try_read(&mut packet));
        let length = soon(read).await.unwrap();
        packet[..length].strip_suffix(b"\0\0").unwrap().to_vec()
    }

    async fn until(&self, unit: &[u8]) {
        soon(async { while self.next().await != unit {} }).await;
    }

    async fn align(&self, end: &mut End) {
        self.until(SIOS).await;
        end.start();
        for (heard, answer) in [(SIO, SIO), (SIE, SIE), (FISU, FISU)] {
            self.until(heard).await;
            self.send(answer).await;
        }
        end.until(LinkState::Up, "").await;
    }
}

#[tokio::test]
async fn a_timer_that_expires_in_alignment_is_followed_by_sios() {
    let (peer, mut end, _folder) = PacketPeer::with_end(CHANGES).await;
    assert_eq!(peer.next().await, SIOS);
    end.start();
    assert_eq!(peer.next().await, SIO);
    peer.send(SIO).await;
    assert_eq!([peer.next().await, peer.next().await], [SIE, SIOS]);
    assert_eq!(end.until(LinkState::Down, "T3 expired").await.bsnt, None);
    assert_eq!(end.service.counters().await.alignment_failures, 1);
}

#[tokio::test]
async fn any_packet_is_survived_and_counted() {
    let (peer, mut end, _folder) = PacketPeer::with_end(CHANGES).await;
    peer.align(&mut end).await;
    for packet in
        [&b""[..], b"", b"\0", b"\xff\xff\0\0", b"\xff\xff\x05\0\0", &[0x3f; 279], &[7; 9000]]
    {
        peer.send_packet(packet).await;
    }
    peer.send(b"\xff\x80\x03abc").await;
    assert_eq!(end.receive(1).await, [b"abc"]);
    assert_eq!(peer.next().await, b"\x80\xff\x00");
    assert_eq!(end.service.counters().await.malformed, 7);
}

#[tokio::test]
async fn a_peer_that_should_repeat_its_fill_and_is_silent_has_failed() {
    let (peer, mut end, _folder) = PacketPeer::with_end(PACKETS).await;
    peer.align(&mut end).await;
    tokio::join!(peer.until(SIOS), end.until(LinkState::Down, "set fill = \"changes\""));
}

#[tokio::test]
async fn a_level_3_that_does_not_read_makes_the_link_busy_and_loses_nothing() {
    let (peer, mut end, _folder) = PacketPeer::with_end(CHANGES).await;
    peer.align(&mut end).await;
    let mut accepted = 0;
    let send_window = async |first: u32| {
        for serial in first..first + 100 {
            peer.send(&[&[0xff, 0x80 | serial as u8, 63][..], &message(serial, 273)].concat())
                .await;
        }
    };
    'flood: loop {
        send_window(accepted).await;
        let end_of_window = accepted + 100;
        while accepted < end_of_window {
            let unit = peer.next().await;
            accepted += u32::from(unit[0].wrapping_sub(accepted as u8).wrapping_add(1) & 0x7f);
            if unit[2..] == [1, 5] {
                break 'flood;
            }
        }
        assert!(accepted < 100_000, "no SIB came");
    }
    let expected: Vec<_> = (0..accepted).map(|serial| message(serial, 273)).collect();
    assert!(end.receive(expected.len()).await[..expected.len()] == expected);
    end.level3.send(0, messages(0..1));
    // The SIBs end with the congestion, and the link is still in service.
    soon(async { while peer.next().await[3..] != message(0, 8) {} }).await;
}

struct Bench {
    requests: Outlet<BenchRequest>,
    responses: Streaming<BenchResponse>,
    last: BenchResponse,
}

fn run(kind: signal::Kind, unit: &[u8], count: u32) -> script::Run {
    script::Run { signal: Some(Signal { kind: kind.into(), unit: unit.to_vec().into() }), count }
}

fn heard(unit: &[u8]) -> Event {
    Event::Unit(unit.to_vec().into())
}

const PLAYED: Event = Event::Played(line_event::Nothing {});

impl Bench {
    async fn open(service: &mut Running) -> Result<Self, Status> {
        let (requests, stream) = Outlet::of_requests(1);
        requests.send(BenchRequest { point: "p".into(), link: "s0/0".into(), scripts: Vec::new() });
        let responses = service.client.bench(stream).await?.into_inner();
        Ok(Self { requests, responses, last: BenchResponse::default() })
    }

    fn play(&self, once: Vec<script::Run>, held: &[u8]) {
        let scripts = vec![Script { once, held: vec![run(signal::Kind::Unit, held, 1)] }];
        self.requests.send(BenchRequest { scripts, ..BenchRequest::default() });
    }

    /// Holds each response to the promise of the mark before it.
    async fn read(&mut self) -> Result<(), Status> {
        let response = soon(self.responses.message()).await?.unwrap();
        let times = response.events.iter().map(|event| event.time);
        assert!([self.last.mark].into_iter().chain(times).chain([response.mark]).is_sorted());
        self.last = response;
        Ok(())
    }

    async fn next(&mut self) -> (Duration, Event) {
        while self.last.events.is_empty() {
            self.read().await.unwrap();
        }
        let event = self.last.events.remove(0);
        (Duration::from_nanos(event.time), event.kind.unwrap())
    }

    async fn until(&mut self, wanted: impl Fn(&Event) -> bool) -> Duration {
        soon(async {
            loop {
                let (time, event) = self.next().await;
                if wanted(&event) {
                    return time;
                }
            }
        })
        .await
    }

    async fn error(&mut self) -> Status {
        soon(async {
            loop {
                if let Err(status) = self.read().await {
                    return status;
                }
            }
        })
        .await
    }
}

#[tokio::test]
async fn a_bench_takes_the_line_from_level_2_and_gives_it_back() {
    let (mut a, mut b, _folder) = pair(BITS, true).await;
    let mut bench = Bench::open(&mut a.service).await.unwrap();
    assert!(a.until(LinkState::Down, "a test bench has the data link").await.by_order);
    assert_eq!(Bench::open(&mut a.service).await.err().unwrap().code(), Code::AlreadyExists);
    let damaged = [signal::Kind::BadFcs, signal::Kind::NotOctetAligned];
    bench.play(damaged.map(|kind| run(kind, FISU, 3)).into(), SIOS);
    bench.until(|event| *event == Event::Sent(run(damaged[1], FISU, 0).signal.unwrap())).await;
    assert_eq!(bench.next().await.1, PLAYED);
    assert_eq!((bench.last.bit_rate, bench.last.connected), (64_000, true));
    b.until(LinkState::Down, "the far end sent SIOS").await;
    assert_eq!(b.service.counters().await.malformed, 6);
    bench.until(|event| *event == heard(SIOS)).await;

    a.start();
    a.until(LinkState::Aligning, "a test bench has the data link").await;
    drop(bench);
    b.start();
    tokio::join!(a.until(LinkState::Up, ""), b.until(LinkState::Up, ""));
}

#[tokio::test]
async fn a_bench_hears_changes_errors_silence_and_the_loss_of_the_line() {
    let (peer, mut end, _folder) = PacketPeer::with_end(PACKETS).await;
    peer.until(SIOS).await;
    let mut bench = Bench::open(&mut end.service).await.unwrap();
    bench.read().await.unwrap();
    for unit in [SIO, SIO, b"", SIO, SIE, SIE] {
        peer.send(unit).await;
    }
    let nothing = line_event::Nothing {};
    for expected in
        [heard(SIO), Event::Errored(nothing), heard(SIO), heard(SIE), Event::Silence(nothing)]
    {
        assert_eq!(bench.next().await.1, expected);
    }
    drop(peer);
    bench.until(|event| matches!(event, Event::Lost(reason) if reason.contains("was lost"))).await;

    // A script takes its time even with no line: 400 units of at least 7 octets.
    bench.play(vec![run(signal::Kind::Unit, SIO, 400)], SIOS);
    let began = bench.until(|event| matches!(event, Event::Sent(_))).await;
    assert!(bench.until(|event| *event == PLAYED).await - began >= Duration::from_millis(350));
    assert!(!bench.last.connected);
}

#[tokio::test]
async fn a_bench_is_told_how_late_the_line_has_been() {
    let (_peer, mut end, _folder) = PacketPeer::with_end(CHANGES).await;
    let mut bench = Bench::open(&mut end.service).await.unwrap();
    bench.read().await.unwrap();
    // The service shares this thread.
    let (stall, mut error) = (Duration::from_millis(200), 0);
    let end_of_stall = bench.last.mark + stall.as_nanos() as u64;
    std::thread::sleep(stall);
    while bench.last.mark < end_of_stall {
        bench.read().await.unwrap();
        error = error.max(bench.last.error);
    }
    assert!(Duration::from_nanos(error) >= stall);
}

#[tokio::test]
async fn a_flood_towards_a_bench_that_does_not_read_is_dropped_and_said_to_be() {
    let (peer, mut end, _folder) = PacketPeer::with_end(CHANGES).await;
    peer.until(SIOS).await;
    let mut bench = Bench::open(&mut end.service).await.unwrap();
    bench.read().await.unwrap();
    for _ in 0..10_000 {
        peer.send(&[1; 276]).await;
    }
    bench.until(|event| matches!(event, Event::Lost(reason) if reason.contains("dropped"))).await;
}

#[tokio::test]
async fn a_script_that_cannot_be_played_ends_the_bench() {
    let (_peer, mut end, _folder) = PacketPeer::with_end(PACKETS).await;
    for (run, times, code) in [
        (run(signal::Kind::Flag, b"", 1), 1, Code::InvalidArgument),
        (run(signal::Kind::Unit, &[0; 4097], 1), 1, Code::InvalidArgument),
        (run(signal::Kind::Unit, SIO, u32::MAX), 4100, Code::ResourceExhausted),
    ] {
        let mut bench = Bench::open(&mut end.service).await.unwrap();
        (0..times).for_each(|_| bench.play(vec![run.clone()], SIOS));
        assert_eq!(bench.error().await.code(), code);
    }
    let (mut m3ua, _) = Running::sg("").await;
    assert_eq!(Bench::open(&mut m3ua).await.err().unwrap().code(), Code::FailedPrecondition);
}
