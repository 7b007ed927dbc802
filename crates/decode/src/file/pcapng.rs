//! The blocks of a pcapng file.

use ss7lab_types::Time;

use super::{ByteOrder, Damage, Frame};
use crate::{Error, Origin};

const SECTION: u32 = 0x0a0d_0d0a;
const BYTE_ORDER: u32 = 0x1a2b_3c4d;
const INTERFACE: u32 = 1;
const OLD_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const PACKET: u32 = 6;
/// Journal entries, system events and custom blocks, which Wireshark numbers among the frames.
const OTHER_RECORDS: [u32; 6] = [9, 0x204, 0x216, 0x221, 0xbad, 0x4000_0bad];

const NAME: u16 = 2;
const FLAGS: u16 = 2;
const RESOLUTION: u16 = 9;
const OFFSET: u16 = 14;

const MAX_INTERFACES: usize = 1 << 16;
const MAX_NAME: usize = 128;
const NANOS: u64 = 1_000_000_000;
const SHORT: Damage = Damage::Format("a block is too short for its contents");

#[derive(Default)]
pub(super) struct Section {
    order: ByteOrder,
    interfaces: Vec<Interface>,
    earlier_interfaces: u64,
}

struct Interface {
    link_type: u16,
    name: Option<String>,
    ticks_a_second: u64,
    offset_seconds: i64,
}

impl Section {
    pub(super) fn new(header: &[u8]) -> Result<Self, Error> {
        order_of_section(header).map(|_| Self::default()).ok_or(Error::NoCapture)
    }

    pub(super) fn block_length(&self, octets: &[u8]) -> Option<usize> {
        let header = octets.get(..12)?;
        let length = order_of_section(header).unwrap_or(self.order).word(header, 4)?;
        // Some writers leave the padding out of the length.
        Some((length as usize).saturating_add(3) & !3)
    }

    pub(super) fn block(
        &mut self,
        block: &[u8],
        frames: &mut u64,
        each: &mut impl FnMut(Frame<'_>),
    ) -> Result<(), Damage> {
        let (body, trailer) =
            block.get(8..).and_then(<[u8]>::split_last_chunk::<4>).ok_or(SHORT)?;
        if trailer[..] != block[4..8] {
            return Err(Damage::Format("the two lengths of a block differ"));
        }
        match self.order.word(block, 0).ok_or(SHORT)? {
            SECTION => {
                let order = order_of_section(block);
                self.order = order.ok_or(Damage::Format("a section has no byte order"))?;
                self.earlier_interfaces += self.interfaces.drain(..).len() as u64;
            }
            INTERFACE if self.interfaces.len() == MAX_INTERFACES => {
                return Err(Damage::Format("a section has more than 65,536 interfaces"));
            }
            INTERFACE => self.interfaces.push(Interface::new(self.order, body).ok_or(SHORT)?),
            kind @ (PACKET | OLD_PACKET | SIMPLE_PACKET) => {
                each(self.frame(kind, body, *frames + 1)?);
                *frames += 1;
            }
            kind => *frames += u64::from(OTHER_RECORDS.contains(&kind)),
        }
        Ok(())
    }

    fn frame<'a>(&'a self, kind: u32, body: &'a [u8], number: u64) -> Result<Frame<'a>, Damage> {
        let Packet { index, ticks, sent, octets } =
            Packet::new(self.order, kind, body).ok_or(SHORT)?;
        let unknown = Damage::Format("a frame names an interface that is not described");
        let interface = self.interfaces.get(index as usize).ok_or(unknown)?;
        let (time, link) = (ticks.and_then(|n| interface.time(n)), interface.name.as_deref());
        Ok(Frame {
            origin: Origin { frame: number, time, link, sent, ..Origin::default() },
            interface: self.earlier_interfaces + u64::from(index),
            link_type: interface.link_type,
            octets,
        })
    }
}

struct Packet<'a> {
    index: u32,
    ticks: Option<u64>,
    sent: Option<bool>,
    octets: &'a [u8],
}

impl<'a> Packet<'a> {
    fn new(order: ByteOrder, kind: u32, body: &'a [u8]) -> Option<Self> {
        let word = |at| order.word(body, at);
        if kind == SIMPLE_PACKET {
            let (length, rest) = (word(0)? as usize, &body[4..]);
            let octets = rest.get(..length).unwrap_or(rest);
            return Some(Self { index: 0, ticks: None, sent: None, octets });
        }
        let index = if kind == PACKET { word(0)? } else { order.half(body, 0)?.into() };
        let ticks = Some(u64::from(word(4)?) << 32 | u64::from(word(8)?));
        let octets = body.get(20..)?.get(..word(12)? as usize)?;
        let options = body.get(20 + octets.len().next_multiple_of(4)..)?;
        let direction = option(order, options, FLAGS).and_then(|flags| order.word(flags, 0));
        let sent = direction.and_then(|flags| matches!(flags & 3, 1 | 2).then_some(flags & 2 != 0));
        Some(Self { index, ticks, sent, octets })
    }
}

impl Interface {
    fn new(order: ByteOrder, body: &[u8]) -> Option<Self> {
        let options = body.get(8..)?;
        let option = |code| option(order, options, code);
        let name = |name: &[u8]| {
            String::from_utf8_lossy(&name[..name.len().min(MAX_NAME)]).trim_end_matches('\0').into()
        };
        let offset = option(OFFSET).and_then(|offset| order.field(offset, 0));
        Some(Self {
            link_type: order.half(body, 0)?,
            name: option(NAME).map(name),
            ticks_a_second: match option(RESOLUTION) {
                Some(&[power @ 0x80..=0xff]) => 2u64.saturating_pow((power & 0x7f).into()),
                Some(&[power]) => 10u64.saturating_pow(power.into()),
                _ => 1_000_000,
            },
            offset_seconds: offset.map_or(0, i64::from_le_bytes),
        })
    }

    /// `None` outside the years 1970 to 2554.
    fn time(&self, ticks: u64) -> Option<Time> {
        let nanos = u128::from(ticks) * u128::from(NANOS) / u128::from(self.ticks_a_second);
        let nanos = nanos as i128 + i128::from(self.offset_seconds) * i128::from(NANOS);
        nanos.try_into().ok().map(Time::from_nanos)
    }
}

fn order_of_section(block: &[u8]) -> Option<ByteOrder> {
    ByteOrder::of(block, SECTION).and_then(|_| ByteOrder::of(block.get(8..)?, BYTE_ORDER))
}

fn option(order: ByteOrder, mut options: &[u8], wanted: u16) -> Option<&[u8]> {
    loop {
        let code = order.half(options, 0).filter(|&code| code != 0)?;
        let length = usize::from(order.half(options, 2)?);
        if code == wanted {
            return options.get(4..4 + length);
        }
        options = options.get(4 + length.next_multiple_of(4)..)?;
    }
}
