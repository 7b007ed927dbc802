//! Joins SCCP segments. At a transfer point each is seen twice, and each copy makes a message.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::net::SocketAddr;
use std::time::Duration;

use hashlink::LruCache;
use ss7lab_sccp::{Assembly, Progress, Reassembler, ReassemblyFault, Segment, Unitdata};
use ss7lab_types::{Header, Time};

use crate::Origin;

/// The longest T(reassembly) that Q.714 allows.
const REASSEMBLY_TIME: Duration = Duration::from_secs(20);
const END_OF_TIME: Time = Time::from_nanos(u64::MAX);
const MAX_WAYS: usize = 256;

/// One direction of one link, as far as the capture tells.
#[derive(Default, Hash)]
struct Way {
    link: String,
    link_number: Option<u16>,
    sent: Option<bool>,
    ends: Option<[SocketAddr; 2]>,
}

pub(crate) struct Segments {
    reassembler: Reassembler,
    /// That of the current message.
    way: Way,
    /// The hashes of the ways that first segments have come.
    ways: LruCache<u64, ()>,
    given_up: u64,
}

impl Segments {
    pub(crate) fn new() -> Self {
        Self {
            reassembler: Reassembler::new(REASSEMBLY_TIME),
            way: Way::default(),
            ways: LruCache::new(MAX_WAYS),
            given_up: 0,
        }
    }

    pub(crate) fn note_origin(&mut self, origin: &Origin<'_>) {
        let Way { link, link_number, sent, ends } = &mut self.way;
        origin.link.unwrap_or_default().clone_into(link);
        (*link_number, *sent, *ends) = (origin.link_number, origin.sent, origin.ends);
    }

    /// How many messages were given up, those that still waited included.
    pub(crate) fn finish(&mut self) -> u64 {
        self.expire(END_OF_TIME, usize::MAX);
        self.given_up
    }

    /// The message that this segment completes.
    pub(crate) fn add(
        &mut self,
        now: Time,
        label: Header,
        message: &Unitdata<'_>,
        segment: Segment,
    ) -> Result<Option<Assembly>, ReassemblyFault> {
        self.expire(now, usize::MAX);
        let own = BuildHasherDefault::<DefaultHasher>::new().hash_one(&self.way);
        if segment.first {
            self.ways.insert(own, ());
        }
        // After a changeover, the later segments come another way than the first.
        let progress = std::iter::once(own)
            .chain(self.ways.iter().map(|(&way, ())| way))
            .map(|way| self.reassembler.accept(now, (label.opc, label.dpc), way, message, segment))
            .find(|progress| !matches!(progress, Progress::Failed(ReassemblyFault::NoFirst, _)));
        match progress.ok_or(ReassemblyFault::NoFirst)? {
            Progress::Waiting => Ok(None),
            Progress::Whole(assembly) => Ok(Some(assembly)),
            Progress::Failed(ReassemblyFault::Full, _) => {
                self.expire(END_OF_TIME, 1);
                self.add(now, label, message, segment)
            }
            Progress::Failed(fault, _) => Err(fault),
        }
    }

    fn expire(&mut self, now: Time, most: usize) {
        let expired = std::iter::from_fn(|| self.reassembler.pop_expired(now));
        self.given_up += expired.take(most).count() as u64;
    }
}
