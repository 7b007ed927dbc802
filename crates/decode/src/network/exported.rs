//! Wireshark's exported PDUs: tagged values, then what they describe.

use std::net::IpAddr;

use super::{ETHERNET, Entrance, ends};
use crate::{Origin, Protocol};

const END: u16 = 0;
const DISSECTOR: u16 = 12;
const SOURCE_IPV4: u16 = 20;
const DESTINATION_IPV4: u16 = 21;
const SOURCE_IPV6: u16 = 22;
const DESTINATION_IPV6: u16 = 23;
const SOURCE_PORT: u16 = 25;
const DESTINATION_PORT: u16 = 26;

/// What is inside, with its entrance if it can hold signalling. `None` if the tags are cut short.
pub(super) fn unwrap<'a>(
    mut octets: &'a [u8],
    origin: &mut Origin<'_>,
) -> Option<(Option<Entrance>, &'a [u8])> {
    let (mut entrance, mut hosts, mut ports) = (None, [None; 2], [0; 2]);
    loop {
        let (&[high, low, length @ ..], rest) = octets.split_first_chunk::<4>()?;
        let value;
        (value, octets) = rest.split_at_checked(u16::from_be_bytes(length).into())?;
        match u16::from_be_bytes([high, low]) {
            END => break,
            DISSECTOR => entrance = named(value.split(|&octet| octet == 0).next()?),
            tag @ (SOURCE_IPV4 | DESTINATION_IPV4) => {
                hosts[usize::from(tag - SOURCE_IPV4)] =
                    Some(IpAddr::from(*value.first_chunk::<4>()?));
            }
            tag @ (SOURCE_IPV6 | DESTINATION_IPV6) => {
                hosts[usize::from(tag - SOURCE_IPV6)] =
                    Some(IpAddr::from(*value.first_chunk::<16>()?));
            }
            tag @ (SOURCE_PORT | DESTINATION_PORT) => {
                ports[usize::from(tag - SOURCE_PORT)] = u16::from_be_bytes(*value.last_chunk()?);
            }
            _ => {}
        }
    }
    if let [Some(source), Some(destination)] = hosts {
        origin.ends = Some(ends([source, destination], ports));
    }
    Some((entrance, octets))
}

fn named(dissector: &[u8]) -> Option<Entrance> {
    Some(match dissector {
        b"eth_withoutfcs" | b"eth_withfcs" | b"eth_maybefcs" => ETHERNET,
        b"ip" | b"ipv6" => Entrance::Ip(0),
        b"sctp" => Entrance::Sctp,
        b"mtp2" | b"mtp2_with_crc" => Entrance::Mtp2,
        b"m2pa" => Entrance::Message(Protocol::M2pa),
        b"m2ua" => Entrance::Message(Protocol::M2ua),
        b"m3ua" => Entrance::Message(Protocol::M3ua),
        b"mtp3" => Entrance::Message(Protocol::Mtp3),
        b"sccp" => Entrance::Message(Protocol::Sccp),
        b"tcap" | b"ansi_tcap" => Entrance::Message(Protocol::Tcap),
        _ => return None,
    })
}
