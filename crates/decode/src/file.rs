//! Capture files: pcap and pcapng, plain or gzipped.
//!
//! The published readers either refuse a whole file over an option that they dislike, or allocate
//! for each frame. This one looks only at what it needs.

mod pcapng;

use std::io::{self, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;
use ss7lab_types::Time;

use crate::{Error, Origin};

/// The longest frame or block.
const MAX_RECORD: usize = 16 << 20;
const READ_SIZE: usize = 64 << 10;
const GZIP: [u8; 2] = [0x1f, 0x8b];
const PCAP_HEADER: usize = 24;

pub(crate) struct Frame<'a> {
    pub(crate) origin: Origin<'a>,
    /// Unique in the file.
    pub(crate) interface: u64,
    pub(crate) link_type: u16,
    pub(crate) octets: &'a [u8],
}

/// Why no later frame can be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Damage {
    #[error("the capture is cut short")]
    Cut,
    #[error("the capture is damaged: {0}")]
    Format(&'static str),
    #[error("the capture cannot be read: {0}")]
    Read(io::Error),
}

#[derive(Clone, Copy, Default)]
struct ByteOrder {
    big: bool,
}

impl ByteOrder {
    /// The order in which `octets` begin with `magic`.
    fn of(octets: &[u8], magic: u32) -> Option<Self> {
        let both = [Self { big: false }, Self { big: true }];
        both.into_iter().find(|order| order.word(octets, 0) == Some(magic))
    }

    fn field<const N: usize>(self, octets: &[u8], at: usize) -> Option<[u8; N]> {
        let mut field = *octets.get(at..)?.first_chunk()?;
        if self.big {
            field.reverse();
        }
        Some(field)
    }

    fn half(self, octets: &[u8], at: usize) -> Option<u16> {
        self.field(octets, at).map(u16::from_le_bytes)
    }

    fn word(self, octets: &[u8], at: usize) -> Option<u32> {
        self.field(octets, at).map(u32::from_le_bytes)
    }
}

struct Pcap {
    order: ByteOrder,
    link_type: u16,
    tick_nanos: u64,
    record_header: usize,
}

impl Pcap {
    fn new(header: &[u8]) -> Option<Self> {
        // Microseconds, nanoseconds, and the longer records of some old Linux systems.
        let forms = [(0xa1b2_c3d4, 1000, 16), (0xa1b2_3c4d, 1, 16), (0xa1b2_cd34, 1000, 24)];
        forms.into_iter().find_map(|(magic, tick_nanos, record_header)| {
            let order = ByteOrder::of(header, magic)?;
            // The high half tells of an FCS.
            let link_type = order.word(header, 20)? as u16;
            Some(Self { order, link_type, tick_nanos, record_header })
        })
    }

    fn record_length(&self, octets: &[u8]) -> Option<usize> {
        Some(self.record_header.saturating_add(self.order.word(octets, 8)? as usize))
    }

    fn frame<'a>(&self, number: u64, record: &'a [u8]) -> Frame<'a> {
        let word = |at| u64::from(self.order.word(record, at).unwrap_or(0));
        let time = Some(Time::from_nanos(word(0) * 1_000_000_000 + word(4) * self.tick_nanos));
        Frame {
            origin: Origin { frame: number, time, ..Origin::default() },
            interface: 0,
            link_type: self.link_type,
            octets: &record[self.record_header..],
        }
    }
}

enum Format {
    Pcap(Pcap),
    Pcapng(pcapng::Section),
}

pub(crate) struct Reader<'a> {
    input: Box<dyn Read + 'a>,
    format: Format,
    buffer: Vec<u8>,
    /// How much of the buffer has been read into and not yet used.
    held: usize,
    frames: u64,
}

impl<'a> Reader<'a> {
    pub(crate) fn open(input: impl Read + 'a) -> Result<Self, Error> {
        let mut input: Box<dyn Read> = Box::new(input);
        let mut header = read_header(&mut input)?;
        if header.starts_with(&GZIP) {
            input = Box::new(MultiGzDecoder::new(Cursor::new(header).chain(input)));
            header = read_header(&mut input)?;
        }
        let (format, held) = match Pcap::new(&header) {
            Some(pcap) => (Format::Pcap(pcap), 0),
            None => (Format::Pcapng(pcapng::Section::new(&header)?), header.len()),
        };
        Ok(Self { input, format, buffer: header, held, frames: 0 })
    }

    pub(crate) fn frames(&self) -> u64 {
        self.frames
    }

    /// Reads once, and shows `each` the frames that this completes. `false` at the end.
    pub(crate) fn read(&mut self, mut each: impl FnMut(Frame<'_>)) -> Result<bool, Damage> {
        let end = self.held + READ_SIZE;
        self.buffer.resize(end.max(self.buffer.len()), 0);
        match self.input.read(&mut self.buffer[self.held..end]) {
            Ok(0) if self.held == 0 => return Ok(false),
            Ok(0) => return Err(Damage::Cut),
            Ok(count) => self.held += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Err(Damage::Cut),
            Err(error) => return Err(Damage::Read(error)),
        }
        let mut rest = &self.buffer[..self.held];
        while let Some(record) = self.format.take_record(&mut rest)? {
            match &mut self.format {
                Format::Pcap(pcap) => {
                    self.frames += 1;
                    each(pcap.frame(self.frames, record));
                }
                Format::Pcapng(section) => section.block(record, &mut self.frames, &mut each)?,
            }
        }
        let used = self.held - rest.len();
        if used > 0 {
            self.buffer.copy_within(used..self.held, 0);
            self.held -= used;
        }
        Ok(true)
    }
}

impl Format {
    /// `None` until all of the next record is there.
    fn take_record<'a>(&self, octets: &mut &'a [u8]) -> Result<Option<&'a [u8]>, Damage> {
        let length = match self {
            Self::Pcap(pcap) => pcap.record_length(octets),
            Self::Pcapng(section) => section.block_length(octets),
        };
        if length > Some(MAX_RECORD) {
            return Err(Damage::Format("a record states a length of more than 16 MiB"));
        }
        Ok(length.and_then(|length| octets.split_off(..length)))
    }
}

fn read_header(input: &mut impl Read) -> Result<Vec<u8>, Error> {
    let mut header = Vec::new();
    input.take(PCAP_HEADER as u64).read_to_end(&mut header).map_err(Error::Read)?;
    Ok(header)
}
