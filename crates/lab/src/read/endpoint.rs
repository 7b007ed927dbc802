use std::collections::HashMap;

use super::only_if;
use crate::document::{Error, Table, Value};
use crate::{Address, Endpoint, Side, Transport};

const MAX_HOMES: usize = 16;
const MAX_PEERS: usize = 256;

/// The local ends in use. Two links can share one only if their far ends differ.
pub(super) type Sockets<'a> = HashMap<(Transport, Side), Value<'a>>;

pub(super) fn read<'a>(
    table: &mut Table<'a>,
    sockets: &mut Sockets<'a>,
) -> Result<Endpoint, Error> {
    let (connect, bind) = (table.get("connect"), table.get("bind"));
    let (listen, peer) = (table.get("listen"), table.get("peer"));
    let (written, transport, side) = match (connect, listen) {
        (Some(written), None) => {
            refuse(peer, "peer goes with listen; to choose this end's address, use bind")?;
            let (transport, remote) = urls(&written)?;
            let bind = bind.map(|bind| homes(&bind, transport, partial)).transpose()?;
            (written, transport, Side::Connect { remote, bind: bind.unwrap_or_default() })
        }
        (None, Some(written)) => {
            refuse(bind, "bind goes with connect; to choose who may connect, use peer")?;
            let (transport, local) = urls(&written)?;
            let peer = peer.map(|peer| peer.at_most(MAX_PEERS, "addresses")?.list(partial));
            let peer = peer.transpose()?;
            (written, transport, Side::Listen { local, peer: peer.unwrap_or_default() })
        }
        (Some(_), Some(listen)) => return Err(listen.error("give connect or listen, not both")),
        (None, None) => {
            let slip = table.misspelling("connect").or_else(|| table.misspelling("listen"));
            let missing = "connect or listen is missing: add one, such as \
                connect = \"tcp://127.0.0.1:2905\"";
            return Err(slip.unwrap_or_else(|| table.error(missing)));
        }
    };
    let transport = with_udp_ports(table, transport, &side)?;

    let advice = match &side {
        Side::Listen { .. } => Some("give each a different peer, or another port"),
        Side::Connect { bind, .. } => {
            bind.iter().any(|bind| bind.port != 0).then_some("bind another port")
        }
    };
    if let Some(advice) = advice
        && let Some(first) = sockets.insert((transport, side.clone()), written.clone())
    {
        let message = format!("this link cannot be told from {}: {advice}", first.place());
        return Err(written.error(message));
    }
    Ok(Endpoint { transport, side })
}

fn with_udp_ports(
    table: &mut Table<'_>,
    scheme: Transport,
    side: &Side,
) -> Result<Transport, Error> {
    let is_udp = matches!(scheme, Transport::SctpUdp { .. });
    let calls = is_udp && matches!(side, Side::Connect { .. });
    let number = |value: &Value<'_>| value.integer(1..=u16::MAX);
    let port = only_if(table, "udp_port", (is_udp, "sctp+udp://"), number)?;
    let peer_port =
        only_if(table, "peer_udp_port", (calls, "connect = \"sctp+udp://...\""), number)?;
    Ok(if is_udp { Transport::SctpUdp { port, peer_port } } else { scheme })
}

fn urls(written: &Value<'_>) -> Result<(Transport, Vec<Address>), Error> {
    let first = written.items().first().map(url).transpose()?;
    let transport = first.map_or(Transport::Sctp, |(transport, _)| transport);
    let address = |item: &Value<'_>| match url(item)? {
        (other, _) if other != transport => {
            Err(item.error("every address takes the same transport"))
        }
        (_, address) => Ok(address),
    };
    Ok((transport, homes(written, transport, address)?))
}

/// The address of one end, or a list of them if it is multi-homed.
fn homes<'a>(
    written: &Value<'a>,
    transport: Transport,
    read: impl FnMut(&Value<'a>) -> Result<Address, Error>,
) -> Result<Vec<Address>, Error> {
    let homes = written.at_most(MAX_HOMES, "addresses")?.list(read)?;
    let is_repeated = |index: usize| homes[..index].contains(&homes[index]);
    Err(written.error(match &homes[..] {
        [] => "give at least one address",
        [_, _, ..] if transport != Transport::Sctp => "only sctp:// can have several addresses",
        [first, rest @ ..] if rest.iter().any(|other| other.port != first.port) => {
            "the addresses of one end have the same port"
        }
        _ if (0..homes.len()).any(is_repeated) => "an address is given twice",
        _ => return Ok(homes),
    }))
}

fn partial(value: &Value<'_>) -> Result<Address, Error> {
    value.parsed(Address::with_optional_port)
}

fn refuse(value: Option<Value<'_>>, message: &str) -> Result<(), Error> {
    value.map_or(Ok(()), |value| Err(value.error(message)))
}

pub(super) fn address(value: &Value<'_>) -> Result<Address, Error> {
    value.parsed(with_port)
}

fn with_port(text: &str) -> Result<Address, String> {
    match text.parse::<Address>() {
        Ok(Address { port: 0, .. }) => Err("a port is from 1 to 65535".into()),
        address => address.map_err(|error| error.to_string()),
    }
}

fn url(value: &Value<'_>) -> Result<(Transport, Address), Error> {
    value.parsed(|text| {
        let known = text.split_once("://").and_then(|(scheme, address)| {
            let matches = |transport: &Transport| scheme.eq_ignore_ascii_case(transport.scheme());
            Some((Transport::ALL.into_iter().find(matches)?, address))
        });
        let Some((transport, address)) = known else {
            let schemes = Transport::ALL.map(|transport| format!("{}://", transport.scheme()));
            return Err(format!("{text:?} must start with a transport: {}", schemes.join(", ")));
        };
        Ok((transport, with_port(address.trim_end_matches('/'))?))
    })
}
