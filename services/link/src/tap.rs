//! Captures: links offer their frames, and each capture takes what it has room for.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use bytes::Bytes;
use ss7lab_engine::Changes;
use ss7lab_proto::link::v1::{CaptureResponse, CapturedLink, Frame};
use ss7lab_runtime::{Outlet, Responses};
use tokio::sync::Notify;
use tonic::Status;

use crate::lock;

const MAX_CAPTURES: usize = 8;
/// The most octets in a response, and again in the queue of responses.
const CAPACITY: usize = 2 << 20;
/// What a frame counts for beyond its octets, with room for its addresses.
const FRAME_SIZE: usize = 128;

/// This end of an association, and the peer's.
pub(crate) type Ends = (SocketAddr, SocketAddr);

/// Where one link offers its frames.
#[derive(Default)]
pub(crate) struct Tap {
    is_on: AtomicBool,
    probes: Mutex<Vec<Probe>>,
}

struct Probe {
    feed: Arc<Feed>,
    /// The capture's number for the link.
    link: u32,
    /// Received, and sent.
    changes: [Changes; 2],
}

#[derive(Default)]
struct Feed {
    pending: Mutex<Pending>,
    stirred: Notify,
}

#[derive(Default)]
struct Pending {
    response: CaptureResponse,
    size: usize,
    ends: HashMap<u32, Ends>,
}

impl Tap {
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.is_on.load(Ordering::Relaxed)
    }

    /// Offers a message of an association, or without `ends` a signal unit.
    #[inline]
    pub(crate) fn offer(&self, sent: bool, ends: Option<Ends>, octets: &[u8]) {
        if self.is_on() {
            self.share(sent, ends, octets);
        }
    }

    #[cold]
    fn share(&self, sent: bool, ends: Option<Ends>, octets: &[u8]) {
        for Probe { feed, link, changes } in lock(&self.probes).iter_mut() {
            if ends.is_some() || changes[usize::from(sent)].is_news(octets) {
                lock(&feed.pending).add(*link, sent, ends, octets);
                feed.stirred.notify_one();
            }
        }
    }

    fn change<T>(&self, change: impl FnOnce(&mut Vec<Probe>) -> T) -> T {
        let mut probes = lock(&self.probes);
        let outcome = change(&mut probes);
        self.is_on.store(!probes.is_empty(), Ordering::Relaxed);
        outcome
    }
}

impl Pending {
    fn add(&mut self, link: u32, sent: bool, ends: Option<Ends>, octets: &[u8]) {
        if self.size >= CAPACITY {
            self.response.dropped += 1;
            return;
        }
        self.size += octets.len() + FRAME_SIZE;
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
        let news = ends.filter(|&ends| self.ends.insert(link, ends) != Some(ends));
        let (local, peer) =
            news.map(|(local, peer)| (local.to_string(), peer.to_string())).unwrap_or_default();
        let octets = Bytes::copy_from_slice(octets);
        self.response.frames.push(Frame { link, time, sent, octets, local, peer });
    }
}

/// It listens to its taps until it is dropped.
pub(crate) struct Capture {
    feed: Arc<Feed>,
    taps: Vec<Arc<Tap>>,
    outlet: Outlet<CaptureResponse>,
}

impl Capture {
    pub(crate) fn start(
        links: Vec<(CapturedLink, Arc<Tap>)>,
    ) -> Result<(Self, Responses<CaptureResponse>), Status> {
        let (outlet, responses) = Outlet::of_responses(CAPACITY);
        let (links, taps): (Vec<_>, _) = links.into_iter().unzip();
        let capture = Self { feed: Arc::default(), taps, outlet };
        for (link, tap) in (0..).zip(&capture.taps) {
            let probe = Probe { feed: capture.feed.clone(), link, changes: Default::default() };
            tap.change(|probes| (probes.len() < MAX_CAPTURES).then(|| probes.push(probe)))
                .ok_or_else(|| {
                    let name = &links[link as usize].name;
                    Status::resource_exhausted(format!("link {name} has {MAX_CAPTURES} captures"))
                })?;
        }
        capture.outlet.send(CaptureResponse { links, ..CaptureResponse::default() });
        Ok((capture, responses))
    }

    pub(crate) async fn run(self) {
        loop {
            tokio::select! {
                biased;
                () = self.outlet.closed() => return,
                () = self.feed.stirred.notified() => self.outlet.room().await,
            }
            let Pending { response, size, .. } = std::mem::take(&mut *lock(&self.feed.pending));
            if size > 0 {
                self.outlet.send(response);
            }
        }
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        for tap in &self.taps {
            tap.change(|probes| probes.retain(|probe| !Arc::ptr_eq(&probe.feed, &self.feed)));
        }
    }
}
