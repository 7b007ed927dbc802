//! MTP2 and M2PA behind one face.

use ss7lab_m2pa as m2pa;
use ss7lab_mtp2::{self as mtp2, Buffers, Counters, Event, Order, RetrievalError, SendError};
use ss7lab_types::Time;

#[derive(Debug, Clone)]
pub enum Level2Config {
    /// With `receives_changes_only`, the link also sends a FISU or LSSU only when it changes.
    Mtp2(mtp2::Config),
    M2pa(m2pa::Config),
}

/// A signal unit without flags or check bits, or an M2PA message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    /// M2PA's stream. MTP2 has none.
    pub stream: u16,
    pub octets: Vec<u8>,
}

pub enum Level2 {
    Mtp2 { link: Box<mtp2::Link>, changes_only: bool, accepted: Option<Vec<u8>> },
    M2pa(Box<m2pa::Link>),
}

/// The same call on either protocol.
macro_rules! either {
    ($level2:expr, $link:ident => $call:expr) => {
        match $level2 {
            Level2::Mtp2 { link: $link, .. } => $call,
            Level2::M2pa($link) => $call,
        }
    };
}

impl Level2 {
    pub(crate) fn new(config: Level2Config) -> Self {
        match config {
            Level2Config::Mtp2(config) => {
                let changes_only = config.receives_changes_only;
                let link = mtp2::Link::new(mtp2::Config { hold_after_outage: true, ..config });
                Self::Mtp2 { link: link.into(), changes_only, accepted: None }
            }
            Level2Config::M2pa(config) => {
                let link = m2pa::Link::new(m2pa::Config { hold_after_outage: true, ..config });
                Self::M2pa(link.into())
            }
        }
    }

    pub fn order(&mut self, now: Time, order: Order) {
        either!(self, link => link.order(now, order));
    }

    pub(crate) fn poll_event(&mut self) -> Option<Event<String>> {
        either!(self, link => link.poll_event().map(Event::explained))
    }

    pub(crate) fn poll_received(&mut self) -> Option<Vec<u8>> {
        match self {
            Self::Mtp2 { accepted, .. } => accepted.take(),
            Self::M2pa(link) => link.poll_received().map(Vec::from),
        }
    }

    pub fn handle_frame(&mut self, now: Time, frame: &Frame) {
        match self {
            Self::Mtp2 { link, accepted, .. } => {
                *accepted = link.handle_unit(now, &frame.octets).map(Vec::from);
            }
            Self::M2pa(link) => link.handle_message(now, frame.stream, &frame.octets),
        }
    }

    /// SCTP hides errors from M2PA.
    pub(crate) fn handle_errored_unit(&mut self) {
        if let Self::Mtp2 { link, .. } = self {
            link.handle_errored_unit();
        }
    }

    pub fn next_frame(&mut self, now: Time) -> Option<Frame> {
        let (stream, octets) = match self {
            Self::Mtp2 { link, changes_only: true, .. } => (0, link.next_change(now)?),
            Self::Mtp2 { link, .. } => (0, link.next_unit(now)),
            Self::M2pa(link) => link.next_message(now)?,
        };
        Some(Frame { stream, octets: octets.into() })
    }

    pub(crate) fn handle_line_lost(&mut self) {
        either!(self, link => link.handle_line_lost());
    }

    pub fn handle_deadline(&mut self, now: Time) {
        either!(self, link => link.handle_deadline(now));
    }

    pub fn deadline(&self) -> Option<Time> {
        either!(self, link => link.deadline())
    }

    pub(crate) fn counters(&self) -> &Counters {
        either!(self, link => link.counters())
    }
}

impl Buffers for Level2 {
    fn send(&mut self, message: &[u8]) -> Result<(), SendError> {
        either!(self, link => link.send(message))
    }

    fn capacity(&self) -> usize {
        either!(self, link => link.capacity())
    }

    fn occupancy(&self) -> usize {
        either!(self, link => link.occupancy())
    }

    fn occupancy_octets(&self) -> usize {
        either!(self, link => link.occupancy_octets())
    }

    fn bsnt(&self) -> u32 {
        either!(self, link => link.bsnt())
    }

    fn retrieve(
        &mut self,
        fsnc: Option<u32>,
        take: impl FnMut(&[u8]),
    ) -> Result<(), RetrievalError> {
        either!(self, link => link.retrieve(fsnc, take))
    }
}
