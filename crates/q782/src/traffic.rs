//! Test traffic (clause 2.3), and the account of one flow of it.

use std::time::Duration;

use ss7lab_types::{Header, Message, ServiceIndicator, Time};

use crate::message::msu;
use crate::network::NONE;
use crate::{Links, Sp};

/// A message's SLS is its number modulo this. The messages with one SLS are a stream.
pub(crate) const STREAMS: usize = 16;
/// Messages a second in each flow.
pub(crate) const RATE: u32 = 32;
/// In this time every stream has a message.
pub(crate) const ROUND: Duration = Duration::from_millis(1000 * STREAMS as u64 / RATE as u64);
/// The most filler that a narrowband link carries.
const LONGEST_FILLER: usize = 262;
const ISUP: ServiceIndicator = ServiceIndicator(5);
/// Loop back acknowledgement, which asks for nothing.
const ISUP_LPA: u8 = 0x24;
const CIRCUITS: u32 = 4096;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Format {
    /// The number in four octets and a length in two, low octets first, then so many zeros.
    #[default]
    Test,
    /// Any ISUP message, numbered by its circuit code.
    Isup,
}

impl Format {
    pub(crate) const fn si(self) -> ServiceIndicator {
        match self {
            Self::Test => ServiceIndicator::MTP_TESTER,
            Self::Isup => ISUP,
        }
    }

    /// `header` lacks the service indicator and the SLS.
    pub(crate) fn write(self, header: Header, number: u32, filler: usize) -> Vec<u8> {
        let header = Header { si: self.si(), sls: (number % STREAMS as u32) as u8, ..header };
        let data = match self {
            Self::Test => {
                [&number.to_le_bytes()[..], &(filler as u16).to_le_bytes(), &vec![0; filler]]
                    .concat()
            }
            Self::Isup => [&(number % CIRCUITS).to_le_bytes()[..2], &[ISUP_LPA]].concat(),
        };
        msu(header, &data)
    }

    /// The format and the number of a sound message.
    pub(crate) fn read(Message { header, data }: Message<'_>) -> Option<(Self, u32)> {
        if header.si == ISUP {
            return Some((
                Self::Isup,
                u32::from(u16::from_le_bytes(*data.first_chunk()?)) % CIRCUITS,
            ));
        }
        let (number, rest) = data.split_first_chunk()?;
        let (length, filler) = rest.split_first_chunk()?;
        let is_sound = header.si == Self::Test.si()
            && usize::from(u16::from_le_bytes(*length)) == filler.len()
            && filler.iter().all(|&octet| octet == 0);
        is_sound.then_some((Self::Test, u32::from_le_bytes(*number)))
    }

    /// How far `number` is ahead of `earlier`. `None` if it is not.
    pub(crate) fn advance(self, earlier: u32, number: u32) -> Option<u32> {
        let mask = if self == Self::Isup { CIRCUITS - 1 } else { u32::MAX };
        Some(number.wrapping_sub(earlier) & mask).filter(|ahead| (1..=mask / 2).contains(ahead))
    }
}

/// Mostly short, so that several flows fit on one link, and now and then the longest.
pub(crate) fn varied_filler(number: u32) -> usize {
    match number % 53 {
        0 => LONGEST_FILLER,
        _ => [0, 5, 12, 1, 30, 8, 2][number as usize % 7],
    }
}

/// A stream's latest message.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Seen {
    pub(crate) number: u32,
    pub(crate) link: Links,
    pub(crate) at: Time,
}

/// A stream went from one link to another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Move {
    pub(crate) destination: Sp,
    pub(crate) before: Seen,
    pub(crate) after: Seen,
}

/// What went wrong first, and when.
pub(crate) type Mishap = Option<(String, Time)>;

pub(crate) struct Flow {
    pub(crate) origin: Sp,
    pub(crate) destination: Sp,
    pub(crate) format: Format,
    pub(crate) streams: [Option<Seen>; STREAMS],
    pub(crate) loss: Mishap,
    pub(crate) disorder: Mishap,
    pub(crate) may_lose: bool,
    /// Its way was open before it began, so even the first message of each stream must come.
    pub(crate) must_be_whole: bool,
    pub(crate) source: Source,
}

/// The bench's generator of a flow that does not start at A.
pub(crate) struct Source {
    /// `None` while it is stopped.
    pub(crate) due: Option<Time>,
    pub(crate) interval: Duration,
    pub(crate) filler: fn(u32) -> usize,
    pub(crate) sent: u32,
    pub(crate) last_sent: Time,
    /// Each stream's link.
    pub(crate) via: [Links; STREAMS],
}

impl Flow {
    pub(crate) fn new(origin: Sp, destination: Sp, format: Format) -> Self {
        let source = Source {
            due: None,
            interval: ROUND / STREAMS as u32,
            filler: varied_filler,
            sent: 0,
            last_sent: Time::ZERO,
            via: [NONE; STREAMS],
        };
        let (streams, loss, disorder) = ([None; STREAMS], None, None);
        let (may_lose, must_be_whole) = (false, false);
        Self {
            origin,
            destination,
            format,
            streams,
            loss,
            disorder,
            may_lose,
            must_be_whole,
            source,
        }
    }

    pub(crate) fn name(&self) -> String {
        format!("from {} to {}", self.origin, self.destination)
    }

    pub(crate) fn seen(&self) -> impl Iterator<Item = &Seen> {
        self.streams.iter().flatten()
    }

    pub(crate) fn take(&mut self, message: Message<'_>, link: Links, at: Time) -> Option<Move> {
        let sls = usize::from(message.header.sls);
        let name = format_args!("from {} to {}", self.origin, self.destination);
        let mut disorder = |what| _ = self.disorder.get_or_insert((what, at));
        let Some((_, number)) = Format::read(message).filter(|&(format, number)| {
            let was_sent = self.origin == Sp::A || number < self.source.sent;
            format == self.format && number as usize % STREAMS == sls && was_sent
        }) else {
            disorder(format!("a corrupted message {name}"));
            return None;
        };
        let after = Seen { number, link, at };
        let Some(before) = self.streams[sls] else {
            if self.must_be_whole && number as usize != sls {
                self.loss.get_or_insert((format!("no message {sls} {name}"), at));
            }
            self.streams[sls] = Some(after);
            return None;
        };
        let Some(ahead) = self.format.advance(before.number, number) else {
            disorder(format!("message {number} {name} after {}, on {link}", before.number));
            return None;
        };
        if ahead as usize > STREAMS {
            let missing = before.number.wrapping_add(STREAMS as u32);
            self.loss.get_or_insert((format!("no message {missing} {name}"), at));
        }
        self.streams[sls] = Some(after);
        (before.link != link).then_some(Move { destination: self.destination, before, after })
    }

    /// Of a flow through A: whether the last message of every stream has come out.
    pub(crate) fn is_complete(&self) -> bool {
        let is_last = |seen: &Seen| seen.number.saturating_add(STREAMS as u32) >= self.source.sent;
        self.seen().all(is_last)
    }
}
