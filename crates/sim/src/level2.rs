//! MTP2 and M2PA behind one face.

use ss7lab_m2pa as m2pa;
use ss7lab_mtp2::{self as mtp2, Counters, Order};
use ss7lab_mtp3::Discard;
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

pub(crate) enum Event {
    InService,
    RemoteOutage(bool),
    OutOfService(String),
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

/// The same `match` on either protocol's names.
macro_rules! translate {
    ($level2:expr, $link:ident, $protocol:ident => $call:expr) => {
        match $level2 {
            Level2::Mtp2 { link: $link, .. } => {
                use mtp2 as $protocol;
                $call
            }
            Level2::M2pa($link) => {
                use m2pa as $protocol;
                $call
            }
        }
    };
}

impl Level2 {
    /// Also gives the most messages that its buffers hold.
    pub(crate) fn new(config: Level2Config) -> (Self, usize) {
        match config {
            Level2Config::Mtp2(config) => {
                let (changes_only, buffer) = (config.receives_changes_only, config.buffer);
                let link = mtp2::Link::new(mtp2::Config { hold_after_outage: true, ..config });
                (Self::Mtp2 { link: link.into(), changes_only, accepted: None }, buffer)
            }
            Level2Config::M2pa(config) => {
                let buffer = config.buffer;
                let link = m2pa::Link::new(m2pa::Config { hold_after_outage: true, ..config });
                (Self::M2pa(link.into()), buffer)
            }
        }
    }

    pub fn order(&mut self, now: Time, order: Order) {
        either!(self, link => link.order(now, order));
    }

    /// `LinkDown` if it is not in service.
    pub(crate) fn send(&mut self, message: &[u8]) -> Result<(), Discard> {
        translate!(self, link, protocol => link.send(message).map_err(|error| match error {
            protocol::SendError::NotInService => Discard::LinkDown,
            protocol::SendError::Full => Discard::LinkFull,
            protocol::SendError::Length(_) => Discard::TooLong,
        }))
    }

    pub(crate) fn poll_event(&mut self) -> Option<Event> {
        translate!(self, link, protocol => link.poll_event().map(|event| match event {
            protocol::Event::InService => Event::InService,
            protocol::Event::OutOfService(reason) => Event::OutOfService(reason.to_string()),
            protocol::Event::RemoteProcessorOutage => Event::RemoteOutage(true),
            protocol::Event::RemoteProcessorRecovered => Event::RemoteOutage(false),
        }))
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

    /// False, with nothing changed, if `fsnc` is unreasonable.
    pub(crate) fn retrieve(&mut self, fsnc: Option<u32>, take: impl FnMut(&[u8])) -> bool {
        match self {
            Self::Mtp2 { link, .. } => {
                link.retrieve(fsnc.map(|fsnc| fsnc.try_into().unwrap_or(u8::MAX)), take).is_ok()
            }
            Self::M2pa(link) => link.retrieve(fsnc, take).is_ok(),
        }
    }

    pub(crate) fn bsnt(&self) -> u32 {
        match self {
            Self::Mtp2 { link, .. } => link.bsnt().into(),
            Self::M2pa(link) => link.bsnt(),
        }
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

    pub(crate) fn occupancy(&self) -> usize {
        either!(self, link => link.occupancy())
    }

    pub(crate) fn counters(&self) -> &Counters {
        either!(self, link => link.counters())
    }
}
