//! Joins the segments of a message (Q.714 4.1.1.2).

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use ss7lab_types::{PointCode, Time};

use crate::{Address, Options, Purpose, Segment, Unitdata};

/// OPC, DPC, way, calling address and segmentation reference.
type Key = (PointCode, PointCode, u64, Address, u32);

/// An expiry, and a serial number that makes it unique.
type Expiry = (Time, u64);

#[derive(Debug)]
pub struct Reassembler {
    timeout: Duration,
    waiting: HashMap<Key, (Assembly, Expiry)>,
    expiries: BTreeMap<Expiry, Key>,
    started: u64,
}

/// The segments of one message, as far as they have come.
#[derive(Debug)]
pub struct Assembly {
    pub opc: PointCode,
    head: Box<Unitdata<'static>>,
    first_length: usize,
    data: Vec<u8>,
    remaining: u8,
}

#[derive(Debug)]
pub enum Progress {
    Waiting,
    Whole(Assembly),
    /// With the message that was given up, if its first segment had come.
    Failed(ReassemblyFault, Option<Assembly>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ReassemblyFault {
    #[error("the first segment is missing")]
    NoFirst,
    #[error("a segment is missing, repeated or out of order")]
    OutOfOrder,
    #[error("the segments make more than {} octets", Reassembler::MAX_LENGTH)]
    TooLong,
    #[error("{} other messages are being reassembled", Reassembler::MAX_MESSAGES)]
    Full,
}

impl Reassembler {
    pub const MAX_MESSAGES: usize = 4096;
    pub const MAX_LENGTH: usize = 4096;

    /// `timeout` is T(reassembly).
    pub fn new(timeout: Duration) -> Self {
        Self { timeout, waiting: HashMap::new(), expiries: BTreeMap::new(), started: 0 }
    }

    /// Takes a message that has `segment`, between an OPC and a DPC. A monitor can see one message
    /// on several links, and keeps the copies apart by `way`.
    pub fn accept(
        &mut self,
        now: Time,
        (opc, dpc): (PointCode, PointCode),
        way: u64,
        message: &Unitdata<'_>,
        segment: Segment,
    ) -> Progress {
        let key = (opc, dpc, way, message.calling, segment.reference);
        let earlier = self.remove(&key);
        if segment.first {
            self.started += 1;
            let expiry = (now + self.timeout, self.started);
            let progress = self.keep(key, Assembly::new(opc, message, segment), expiry);
            return match (progress, earlier) {
                (Progress::Waiting, Some((displaced, _))) => {
                    Progress::Failed(ReassemblyFault::OutOfOrder, Some(displaced))
                }
                (progress, _) => progress,
            };
        }
        let Some((mut assembly, expiry)) = earlier else {
            return Progress::Failed(ReassemblyFault::NoFirst, None);
        };
        if segment.remaining + 1 != assembly.remaining {
            return Progress::Failed(ReassemblyFault::OutOfOrder, Some(assembly));
        }
        assembly.remaining = segment.remaining;
        assembly.data.extend_from_slice(message.data);
        self.keep(key, assembly, expiry)
    }

    pub fn deadline(&self) -> Option<Time> {
        self.expiries.first_key_value().map(|(&(time, _), _)| time)
    }

    /// Gives up the oldest message, if its time has run out.
    pub fn pop_expired(&mut self, now: Time) -> Option<Assembly> {
        let (_, &key) = self.expiries.first_key_value().filter(|((time, _), _)| *time <= now)?;
        self.remove(&key).map(|(assembly, _)| assembly)
    }

    fn keep(&mut self, key: Key, assembly: Assembly, expiry: Expiry) -> Progress {
        if assembly.data.len() > Self::MAX_LENGTH {
            Progress::Failed(ReassemblyFault::TooLong, Some(assembly))
        } else if assembly.remaining == 0 {
            Progress::Whole(assembly)
        } else if self.waiting.len() >= Self::MAX_MESSAGES {
            Progress::Failed(ReassemblyFault::Full, Some(assembly))
        } else {
            self.waiting.insert(key, (assembly, expiry));
            self.expiries.insert(expiry, key);
            Progress::Waiting
        }
    }

    fn remove(&mut self, key: &Key) -> Option<(Assembly, Expiry)> {
        let (assembly, expiry) = self.waiting.remove(key)?;
        self.expiries.remove(&expiry);
        Some((assembly, expiry))
    }
}

impl Assembly {
    fn new(opc: PointCode, first: &Unitdata<'_>, segment: Segment) -> Self {
        let &Unitdata { form, purpose, hop_counter, called, calling, data, .. } = first;
        let (remaining, segment, options) = (segment.remaining, Some(segment), Options::default());
        let head =
            Unitdata { form, purpose, hop_counter, called, calling, data: &[], segment, options };
        Self { opc, head: Box::new(head), first_length: data.len(), data: data.into(), remaining }
    }

    /// The message as its sender gave it.
    pub fn message(&self) -> Unitdata<'_> {
        let mut message = Unitdata { data: &self.data, ..*self.head };
        if let (Some(segment), Purpose::Data { in_sequence, .. }) =
            (message.segment.take(), &mut message.purpose)
        {
            *in_sequence = segment.in_sequence;
        }
        message
    }

    pub(crate) fn first_segment(&self) -> Unitdata<'_> {
        Unitdata { data: &self.data[..self.first_length], ..*self.head }
    }
}
