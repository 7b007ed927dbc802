//! The formats of Q.723.

use std::fmt;

use crate::Digits;
use crate::Signal::{self, *};

/// A circuit identification code. Its low four bits are the SLS (Q.723 2.2).
pub type Cic = u16;
pub const MAX_CIC: Cic = 0xfff;

/// The message indicators of an IAM or IAI, with bit A lowest.
pub mod iam {
    pub const NATURE: u16 = 0x003;
    pub const NATIONAL: u16 = 0x002;
    pub const INTERNATIONAL: u16 = 0x003;
    pub const SATELLITE: u16 = 0x004;
    pub const CONTINUITY: u16 = 0x030;
    pub const CHECK_THIS_CIRCUIT: u16 = 0x010;
    pub const CHECK_PREVIOUS_CIRCUIT: u16 = 0x020;
    pub const ECHO_SUPPRESSOR: u16 = 0x040;
    pub const DIGITAL_PATH: u16 = 0x200;
}

/// The message indicators of an ACM, with bit A lowest.
pub mod acm {
    pub const TYPE: u8 = 0x03;
    pub const PLAIN: u8 = 0x00;
    pub const CHARGE: u8 = 0x01;
    pub const NO_CHARGE: u8 = 0x02;
    pub const COINBOX: u8 = 0x03;
    pub const SUBSCRIBER_FREE: u8 = 0x04;
    pub const ECHO_SUPPRESSOR: u8 = 0x08;
}

/// Bits of an IAI's first indicator octet.
const HAS_CAPABILITY: u8 = 0x01;
const HAS_USER_GROUP: u8 = 0x02;
const NO_OUTGOING_ACCESS: u8 = 0x03;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Initial {
    pub category: u8,
    /// Of [`iam`].
    pub indicators: u16,
    pub digits: Digits,
    /// The interlock code of a closed user group. Only an IAI has one.
    pub user_group: Option<u32>,
}

impl Initial {
    pub const ORDINARY_SUBSCRIBER: u8 = 10;

    pub fn continuity(&self) -> u16 {
        self.indicators & iam::CONTINUITY
    }
}

/// The range and status of a group message.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Group {
    /// One less than the number of circuits. With 0, the group is one agreed beforehand.
    pub range: u8,
    status: [u8; 32],
}

impl Group {
    /// `is_marked` is given each offset from the label's circuit.
    pub fn new(range: u8, mut is_marked: impl FnMut(u16) -> bool) -> Self {
        let mut status = [0; 32];
        for offset in (0..=range).filter(|&offset| range > 0 && is_marked(offset.into())) {
            status[usize::from(offset / 8)] |= 1 << (offset % 8);
        }
        Self { range, status }
    }

    /// The circuits whose status bit is set.
    pub fn marked(self, first: Cic) -> impl Iterator<Item = Cic> + Clone {
        let offsets = (0..=self.range).filter(move |&offset| bit(&self.status, offset.into()));
        offsets.map(move |offset| first + Cic::from(offset))
    }

    fn status_octets(signal: Signal, range: u8) -> usize {
        if signal == GRS || range == 0 { 0 } else { usize::from(range) / 8 + 1 }
    }
}

fn bit(octets: &[u8], offset: u16) -> bool {
    octets.get(usize::from(offset / 8)).is_some_and(|octet| octet >> (offset % 8) & 1 == 1)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Body {
    Empty,
    Initial(Initial),
    Subsequent(Digits),
    /// The octet after the heading. What follows it in a GSM, CHG or EUM is not read.
    Indicators(u8),
    Group(Group),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message {
    pub cic: Cic,
    pub signal: Signal,
    pub body: Body,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the message ends before its heading")]
    NoHeading,
    #[error("circuit {0} has the unknown heading {1:#04x}")]
    UnknownHeading(Cic, u8),
    #[error("the {1} on circuit {0} is cut short")]
    CutShort(Cic, Signal),
    #[error("the {1} on circuit {0} has octets after its end")]
    TooLong(Cic, Signal),
}

impl Message {
    /// For a signal that is only a heading.
    pub const fn bare(cic: Cic, signal: Signal) -> Self {
        Self { cic, signal, body: Body::Empty }
    }

    pub const fn initial(cic: Cic, initial: Initial) -> Self {
        let signal = if initial.user_group.is_some() { IAI } else { IAM };
        Self { cic, signal, body: Body::Initial(initial) }
    }

    /// The messages that send an address in overlap: the initial one, a SAM and a SAO.
    pub fn overlapped(cic: Cic, initial: Initial) -> [Self; 3] {
        let (most, last) = initial.digits.split_at(initial.digits.len().saturating_sub(1));
        let (digits, middle) = most.split_at(most.len().div_ceil(2));
        [
            Self::initial(cic, Initial { digits, ..initial }),
            Self { cic, signal: SAM, body: Body::Subsequent(middle) },
            Self { cic, signal: SAO, body: Body::Subsequent(last) },
        ]
    }

    /// About every circuit of the range. A GRS has no status, and a GRA marks none as blocked.
    pub fn for_group(cic: Cic, signal: Signal, range: u8) -> Self {
        let group = Group::new(range, |_| !matches!(signal, GRS | GRA));
        Self { cic, signal, body: Body::Group(group) }
    }

    /// Its address signals, if it has any.
    pub fn digits(&self) -> Digits {
        match self.body {
            Body::Initial(Initial { digits, .. }) | Body::Subsequent(digits) => digits,
            _ => Digits::NONE,
        }
    }

    pub fn sls(&self) -> u8 {
        self.cic as u8 & 0x0f
    }

    /// `data` is all that follows the routing label.
    pub fn decode(sls: u8, data: &[u8]) -> Result<Self, DecodeError> {
        let (&[high, heading], rest) = data.split_first_chunk().ok_or(DecodeError::NoHeading)?;
        let cic = Cic::from(high) << 4 | Cic::from(sls & 0x0f);
        let signal =
            Signal::from_heading(heading).ok_or(DecodeError::UnknownHeading(cic, heading))?;
        match read_body(signal, rest).ok_or(DecodeError::CutShort(cic, signal))? {
            (_, [_, ..]) if !matches!(signal, IAI | GSM | CHG | EUM) => {
                Err(DecodeError::TooLong(cic, signal))
            }
            (body, _) => Ok(Self { cic, signal, body }),
        }
    }

    /// Writes all that follows the routing label, whose SLS must be [`Self::sls`].
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&[(self.cic >> 4) as u8, self.signal as u8]);
        match self.body {
            Body::Empty => {}
            Body::Initial(initial) => write_initial(self.signal, initial, out),
            Body::Subsequent(digits) => {
                out.extend((self.signal == SAM).then_some((digits.len() as u8) << 4));
                digits.write(out);
            }
            Body::Indicators(octet) => out.push(octet),
            Body::Group(Group { range, status }) => {
                out.push(range);
                out.extend_from_slice(&status[..Group::status_octets(self.signal, range)]);
            }
        }
    }
}

/// Also gives what follows the body.
fn read_body(signal: Signal, octets: &[u8]) -> Option<(Body, &[u8])> {
    let subsequent = |(digits, rest)| (Body::Subsequent(digits), rest);
    match signal {
        IAM | IAI => read_initial(signal, octets),
        SAM => {
            octets.split_first().and_then(|(&count, rest)| read_digits(count, rest)).map(subsequent)
        }
        SAO => Digits::read(1, octets).map(subsequent),
        ACM | GRQ | GSM | CHG | EUM | ACC => {
            octets.split_first().map(|(&octet, rest)| (Body::Indicators(octet), rest))
        }
        _ if signal.is_for_group() => {
            let (&range, rest) = octets.split_first()?;
            let (status, rest) = rest.split_at_checked(Group::status_octets(signal, range))?;
            Some((Body::Group(Group::new(range, |offset| bit(status, offset))), rest))
        }
        _ => Some((Body::Empty, octets)),
    }
}

/// Their number is in the high half of `count`, where 0 stands for 16.
fn read_digits(count: u8, octets: &[u8]) -> Option<(Digits, &[u8])> {
    Digits::read(if count >> 4 == 0 { Digits::MAX } else { usize::from(count >> 4) }, octets)
}

fn read_initial(signal: Signal, octets: &[u8]) -> Option<(Body, &[u8])> {
    let (&[category, low, high], rest) = octets.split_first_chunk()?;
    let (digits, mut rest) = read_digits(high, rest)?;
    let mut user_group = None;
    if signal == IAI {
        let present = *rest.split_off_first()?;
        rest = rest.get(usize::from(present & HAS_CAPABILITY)..)?;
        if present & HAS_USER_GROUP != 0 {
            user_group = Some(u32::from_le_bytes(*rest.get(1..)?.first_chunk()?));
        }
    }
    let (category, indicators) = (category & 0x3f, u16::from_le_bytes([low, high & 0x0f]));
    Some((Body::Initial(Initial { category, indicators, digits, user_group }), rest))
}

fn write_initial(signal: Signal, initial: Initial, out: &mut Vec<u8>) {
    out.push(initial.category);
    out.extend_from_slice(
        &(initial.indicators | (initial.digits.len() as u16) << 12).to_le_bytes(),
    );
    initial.digits.write(out);
    match (signal, initial.user_group) {
        (IAI, Some(code)) => {
            out.extend_from_slice(&[HAS_USER_GROUP, NO_OUTGOING_ACCESS]);
            out.extend_from_slice(&code.to_le_bytes());
        }
        (IAI, None) => out.push(0),
        _ => {}
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on circuit {}", self.signal, self.cic)?;
        match self.body {
            Body::Empty => Ok(()),
            Body::Initial(Initial { indicators, digits, .. }) => {
                write!(f, " (digits {digits}, indicators {indicators:#05x})")
            }
            Body::Subsequent(digits) => write!(f, " (digits {digits})"),
            Body::Indicators(octet) => write!(f, " (indicators {octet:#04x})"),
            Body::Group(Group { range, status }) => {
                write!(f, " (range {range}")?;
                if Group::status_octets(self.signal, range) > 0 {
                    f.write_str(", status ")?;
                    (0..=range)
                        .try_for_each(|at| write!(f, "{}", u8::from(bit(&status, at.into()))))?;
                }
                f.write_str(")")
            }
        }
    }
}
