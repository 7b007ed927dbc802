//! The messages of M2PA (RFC 4165 clause 2). Nothing here panics, whatever the octets.

use std::fmt;

pub const PPID: u32 = 5;
pub const STATUS_STREAM: u16 = 0;
pub const DATA_STREAM: u16 = 1;

const VERSION: u8 = 1;
const CLASS: u8 = 11;
const USER_DATA: u8 = 1;
const LINK_STATUS: u8 = 2;
/// The common header and M2PA's own.
const HEADERS: usize = 16;

/// An FSN or BSN, which has 24 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sequence(u32);

impl Sequence {
    /// The number before the first, as in Q.703.
    pub const INITIAL: Self = Self(0xff_ffff);

    /// Keeps the low 24 bits.
    pub const fn new(number: u32) -> Self {
        Self(number & Self::INITIAL.0)
    }

    pub const fn number(self) -> u32 {
        self.0
    }

    pub(crate) const fn plus(self, count: usize) -> Self {
        Self::new(self.0.wrapping_add(count as u32))
    }

    pub(crate) const fn since(self, earlier: Self) -> usize {
        Self::new(self.0.wrapping_sub(earlier.0)).0 as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Alignment = 1,
    ProvingNormal,
    ProvingEmergency,
    Ready,
    ProcessorOutage,
    ProcessorRecovered,
    Busy,
    BusyEnded,
    OutOfService,
}

impl Status {
    pub const ALL: [Self; 9] = [
        Self::Alignment,
        Self::ProvingNormal,
        Self::ProvingEmergency,
        Self::Ready,
        Self::ProcessorOutage,
        Self::ProcessorRecovered,
        Self::Busy,
        Self::BusyEnded,
        Self::OutOfService,
    ];

    /// Its stream (4.1.2), except that a Ready which ends an outage takes the data stream.
    pub const fn stream(self) -> u16 {
        match self {
            Self::ProcessorOutage | Self::ProcessorRecovered => DATA_STREAM,
            _ => STATUS_STREAM,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Alignment => "Alignment",
            Self::ProvingNormal => "Proving Normal",
            Self::ProvingEmergency => "Proving Emergency",
            Self::Ready => "Ready",
            Self::ProcessorOutage => "Processor Outage",
            Self::ProcessorRecovered => "Processor Recovered",
            Self::Busy => "Busy",
            Self::BusyEnded => "Busy Ended",
            Self::OutOfService => "Out of Service",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Body<'a> {
    /// User Data without data.
    Acknowledgement,
    /// User Data. Only TTC uses `priority`, which is 0 to 3.
    Data {
        priority: u8,
        sio: u8,
        sif: &'a [u8],
    },
    Status {
        status: Status,
        filler: &'a [u8],
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pdu<'a> {
    pub bsn: Sequence,
    pub fsn: Sequence,
    pub body: Body<'a>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum PduError {
    #[error("it has {0} octets, too few for its headers")]
    Short(usize),
    #[error("it states a length of {stated} octets and has {actual}")]
    Length { stated: u32, actual: usize },
    #[error("its version is {version}, not 1")]
    Version { version: u8, is_alignment: bool },
    #[error("its class is {0}, and that of M2PA is 11")]
    Class(u8),
    #[error("its type is {0}, neither User Data nor Link Status")]
    Type(u8),
    #[error("its link status is {0}, which is not defined")]
    Status(u32),
}

impl<'a> Pdu<'a> {
    /// Padding to a multiple of four octets is forgiven, if the length leaves it out.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, PduError> {
        let actual = octets.len();
        let &[[version, _, class, kind], length, bsn, fsn, ..] = octets.as_chunks().0 else {
            return Err(PduError::Short(actual));
        };
        if class != CLASS {
            return Err(PduError::Class(class));
        }
        if version != VERSION {
            let is_alignment = kind == LINK_STATUS && octets[HEADERS..].starts_with(&[0, 0, 0, 1]);
            return Err(PduError::Version { version, is_alignment });
        }
        let stated = u32::from_be_bytes(length);
        let data = octets.get(HEADERS..stated as usize).filter(|_| actual - (stated as usize) < 4);
        let body = match (kind, data.ok_or(PduError::Length { stated, actual })?) {
            (USER_DATA, [] | [_]) => Body::Acknowledgement,
            (USER_DATA, &[first, sio, ref sif @ ..]) => {
                Body::Data { priority: first >> 6, sio, sif }
            }
            (LINK_STATUS, data) => {
                let (state, filler) = data.split_first_chunk().ok_or(PduError::Short(actual))?;
                let state = u32::from_be_bytes(*state);
                let status = Status::ALL.into_iter().find(|&status| status as u32 == state);
                Body::Status { status: status.ok_or(PduError::Status(state))?, filler }
            }
            _ => return Err(PduError::Type(kind)),
        };
        let [bsn, fsn] = [bsn, fsn].map(|word| Sequence::new(u32::from_be_bytes(word)));
        Ok(Self { bsn, fsn, body })
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        let (kind, head, tail): (_, &[u8], &[u8]) = match self.body {
            Body::Acknowledgement => (USER_DATA, &[], &[]),
            Body::Data { priority, sio, sif } => (USER_DATA, &[priority << 6, sio], sif),
            Body::Status { status, filler } => (LINK_STATUS, &[0, 0, 0, status as u8], filler),
        };
        let length = (HEADERS + head.len() + tail.len()) as u32;
        let [length, bsn, fsn] = [length, self.bsn.0, self.fsn.0].map(u32::to_be_bytes);
        out.extend_from_slice([[VERSION, 0, CLASS, kind], length, bsn, fsn].as_flattened());
        out.extend_from_slice(head);
        out.extend_from_slice(tail);
    }
}
