//! IPv4 and IPv6, with extension headers and fragments.

use std::time::Duration;

use etherparse::defrag::IpDefragBuf;
use etherparse::{
    IpAuthHeaderSlice, IpFragOffset, IpNumber, Ipv4HeaderSlice, Ipv6FragmentHeaderSlice,
    Ipv6HeaderSlice, Ipv6RawExtHeaderSlice,
};
use hashlink::LruCache;
use ss7lab_types::Time;

use super::{Hosts, entry};

const MAX_DATAGRAMS: usize = 256;
/// After this, an identification is taken to have been used again.
const LIFETIME: Duration = Duration::from_secs(30);
const BAD_HEADER: &str = "the header is damaged or cut short";

/// The payload is shorter than the header states if the capture cut it.
pub(super) struct Datagram<'a> {
    pub(super) hosts: Hosts,
    pub(super) protocol: IpNumber,
    pub(super) payload: &'a [u8],
}

struct Fragment {
    identification: u32,
    offset: IpFragOffset,
    more: bool,
}

struct Assembly {
    began: Time,
    fragments: u64,
    buffer: IpDefragBuf,
}

pub(super) struct Fragments {
    waiting: LruCache<(Hosts, IpNumber, u32), Assembly>,
    whole: Vec<u8>,
    pub(super) unused: u64,
}

impl Fragments {
    pub(super) fn new() -> Self {
        Self { waiting: LruCache::new(MAX_DATAGRAMS), whole: Vec::new(), unused: 0 }
    }

    /// The datagram that this packet is or completes.
    pub(super) fn packet<'a>(
        &'a mut self,
        time: Option<Time>,
        packet: &'a [u8],
    ) -> Result<Option<Datagram<'a>>, &'static str> {
        let is_ipv6 = packet.first().is_some_and(|first| first >> 4 == 6);
        let parsed = if is_ipv6 { ipv6(packet) } else { ipv4(packet) };
        let (mut datagram, fragment) = parsed.ok_or(BAD_HEADER)?;
        if let Some(fragment) = fragment {
            if !self.add(time.unwrap_or_default(), &datagram, fragment)? {
                return Ok(None);
            }
            datagram.payload = &self.whole;
        }
        datagram.skip_extensions().ok_or(BAD_HEADER)?;
        Ok(Some(datagram))
    }

    /// Whether the datagram is now whole.
    fn add(
        &mut self,
        now: Time,
        part: &Datagram<'_>,
        Fragment { identification, offset, more }: Fragment,
    ) -> Result<bool, &'static str> {
        let key = (part.hosts, part.protocol, identification);
        let buffer = || IpDefragBuf::new(part.protocol, Vec::new(), Vec::new());
        let new = || Assembly { began: now, fragments: 0, buffer: buffer() };
        let assembly = entry(&mut self.waiting, key, new);
        if now - assembly.began > LIFETIME {
            *assembly = new();
        }
        let added = assembly.buffer.add(offset, more, part.payload);
        added.map_err(|_| "a fragment does not fit its datagram")?;
        assembly.fragments += 1;
        self.unused += 1;
        if !assembly.buffer.is_complete() {
            return Ok(false);
        }
        self.unused -= assembly.fragments;
        self.whole.clone_from(assembly.buffer.data());
        self.waiting.remove(&key);
        Ok(true)
    }
}

impl Datagram<'_> {
    /// Stops at a fragment header.
    fn skip_extensions(&mut self) -> Option<()> {
        loop {
            let (next, header) = match self.protocol {
                IpNumber::IPV6_HEADER_HOP_BY_HOP
                | IpNumber::IPV6_ROUTE_HEADER
                | IpNumber::IPV6_DESTINATION_OPTIONS => {
                    let header = Ipv6RawExtHeaderSlice::from_slice(self.payload).ok()?;
                    (header.next_header(), header.slice())
                }
                IpNumber::AUTHENTICATION_HEADER => {
                    let header = IpAuthHeaderSlice::from_slice(self.payload).ok()?;
                    (header.next_header(), header.slice())
                }
                _ => return Some(()),
            };
            (self.protocol, self.payload) = (next, &self.payload[header.len()..]);
        }
    }
}

fn ipv4(packet: &[u8]) -> Option<(Datagram<'_>, Option<Fragment>)> {
    let header = Ipv4HeaderSlice::from_slice(packet).ok()?;
    let datagram = Datagram {
        hosts: [header.source_addr().into(), header.destination_addr().into()],
        protocol: header.protocol(),
        payload: within(packet, header.total_len()).get(header.slice().len()..)?,
    };
    let fragment = header.is_fragmenting_payload().then(|| Fragment {
        identification: header.identification().into(),
        offset: header.fragments_offset(),
        more: header.more_fragments(),
    });
    Some((datagram, fragment))
}

fn ipv6(packet: &[u8]) -> Option<(Datagram<'_>, Option<Fragment>)> {
    let header = Ipv6HeaderSlice::from_slice(packet).ok()?;
    let mut datagram = Datagram {
        hosts: [header.source_addr().into(), header.destination_addr().into()],
        protocol: header.next_header(),
        payload: within(&packet[header.slice().len()..], header.payload_length()),
    };
    datagram.skip_extensions()?;
    if datagram.protocol != IpNumber::IPV6_FRAGMENTATION_HEADER {
        return Some((datagram, None));
    }
    let header = Ipv6FragmentHeaderSlice::from_slice(datagram.payload).ok()?;
    datagram.protocol = header.next_header();
    datagram.payload = &datagram.payload[header.slice().len()..];
    let fragment = Fragment {
        identification: header.identification(),
        offset: header.fragment_offset(),
        more: header.more_fragments(),
    };
    Some((datagram, Some(fragment)))
}

/// Leaves out the link's padding. Segmentation offload can leave a stated length of 0.
fn within(octets: &[u8], stated: u16) -> &[u8] {
    octets.get(..stated.into()).filter(|_| stated != 0).unwrap_or(octets)
}
