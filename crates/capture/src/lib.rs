//! Internal to ss7lab: captures in pcapng, which Wireshark opens with no settings.
//!
//! Each link is an interface. MTP2 has a link type of its own. M3UA and M2PA are exported PDUs, which
//! name their dissector, so that neither the transport nor the port matters.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::io::{self, ErrorKind, Write};
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::{DataLink, PcapError};
use ss7lab_types::Variant;

const NANOSECONDS: u8 = 9;
const INBOUND: u32 = 1;
const OUTBOUND: u32 = 2;

/// The tags of Wireshark's exported PDUs.
mod tag {
    pub(crate) const END: u16 = 0;
    pub(crate) const DISSECTOR: u16 = 12;
    /// The source's tag. The destination's is the next.
    pub(crate) const IPV4: u16 = 20;
    pub(crate) const IPV6: u16 = 22;
    pub(crate) const PORT: u16 = 25;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Mtp2,
    M2pa,
    M3ua,
    /// An SIO and SIF, as a level 3 sees them. No link has this name.
    Mtp3,
}

impl Protocol {
    /// The name in lab files, which is also that of the dissector.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mtp2 => "mtp2",
            Self::M2pa => "m2pa",
            Self::M3ua => "m3ua",
            Self::Mtp3 => "mtp3",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Mtp2, Self::M2pa, Self::M3ua].into_iter().find(|protocol| protocol.name() == name)
    }
}

/// The preference that Wireshark needs for a variant's routing label. No capture can carry it.
pub const fn wireshark_preference(variant: Variant) -> Option<&'static str> {
    match variant {
        Variant::Itu | Variant::Iup => None,
        Variant::Ansi => Some("mtp3.standard:ANSI"),
        Variant::Ttc | Variant::Ttc3b => Some("mtp3.standard:Japan"),
        Variant::China => Some("mtp3.standard:Chinese ITU"),
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Frame<'a> {
    /// Links are counted from 0, in the order in which they were added.
    pub link: usize,
    /// Since 1970, UTC.
    pub time: Duration,
    pub sent: bool,
    /// A whole message, or a signal unit without its check bits.
    pub octets: &'a [u8],
    /// This end of an association, and the peer's.
    pub ends: Option<(SocketAddr, SocketAddr)>,
    pub comment: Option<&'a str>,
    /// Frames left out just before this one.
    pub dropped: u64,
}

pub struct Writer<W: Write> {
    file: PcapNgWriter<W>,
    links: Vec<Protocol>,
    packet: Vec<u8>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let file = PcapNgWriter::new(out).map_err(io_error)?;
        Ok(Self { file, links: Vec::new(), packet: Vec::new() })
    }

    pub fn add_link(&mut self, name: &str, protocol: Protocol, variant: Variant) -> io::Result<()> {
        use InterfaceDescriptionOption::*;
        let linktype = match protocol {
            Protocol::Mtp2 => DataLink::MTP2_WITH_PHDR,
            Protocol::M2pa | Protocol::M3ua | Protocol::Mtp3 => DataLink::WIRESHARK_UPPER_PDU,
        };
        let mut options = vec![IfName(name.into()), IfTsResol(NANOSECONDS)];
        let advice = |preference| format!("Variant {variant}: read with -o \"{preference}\"");
        options.extend(wireshark_preference(variant).map(|each| Comment(advice(each).into())));
        let block = InterfaceDescriptionBlock { linktype, snaplen: 0, options };
        self.file.write_pcapng_block(block).map_err(io_error)?;
        self.links.push(protocol);
        Ok(())
    }

    pub fn write(&mut self, frame: &Frame<'_>) -> io::Result<()> {
        use EnhancedPacketOption::*;
        let unknown = || io::Error::new(ErrorKind::InvalidInput, "a frame names an unknown link");
        self.packet.clear();
        match *self.links.get(frame.link).ok_or_else(unknown)? {
            Protocol::Mtp2 => {
                // The second octet says that sequence numbers are not extended.
                self.packet.extend([frame.sent.into(), 0]);
                self.packet.extend((frame.link as u16).to_be_bytes());
            }
            protocol => export(protocol, frame, &mut self.packet),
        }
        self.packet.extend_from_slice(frame.octets);

        let mut options = vec![Flags(if frame.sent { OUTBOUND } else { INBOUND })];
        options.extend(frame.comment.map(|comment| Comment(comment.into())));
        options.extend((frame.dropped > 0).then_some(DropCount(frame.dropped)));
        let block = EnhancedPacketBlock {
            interface_id: frame.link as u32,
            timestamp: frame.time,
            original_len: self.packet.len() as u32,
            data: Cow::Borrowed(&self.packet),
            options,
        };
        self.file.write_pcapng_block(block).map(drop).map_err(io_error)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.file.get_mut().flush()
    }

    pub fn into_inner(self) -> W {
        self.file.into_inner()
    }
}

fn export(protocol: Protocol, frame: &Frame<'_>, out: &mut Vec<u8>) {
    // Every value here is a multiple of four octets long, so none needs padding.
    let mut put = |tag: u16, value: &[u8]| {
        out.extend([tag, value.len() as u16].map(u16::to_be_bytes).as_flattened());
        out.extend_from_slice(value);
    };
    put(tag::DISSECTOR, protocol.name().as_bytes());
    let ends =
        frame.ends.map(|(local, peer)| if frame.sent { [local, peer] } else { [peer, local] });
    for (side, end) in (0..).zip(ends.into_iter().flatten()) {
        match end.ip() {
            IpAddr::V4(ip) => put(tag::IPV4 + side, &ip.octets()),
            IpAddr::V6(ip) => put(tag::IPV6 + side, &ip.octets()),
        }
        put(tag::PORT + side, &u32::from(end.port()).to_be_bytes());
    }
    put(tag::END, &[]);
}

fn io_error(error: PcapError) -> io::Error {
    match error {
        PcapError::IoError(error) => error,
        other => io::Error::other(other),
    }
}
