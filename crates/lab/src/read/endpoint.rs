use std::collections::HashMap;

use crate::document::{Error, Table, Value};
use crate::{Address, Endpoint, Side, Transport};

/// The local ends in use. Two links can share one only if their far ends differ.
pub(super) type Sockets<'a> = HashMap<(Transport, Side), Value<'a>>;

pub(super) fn read<'a>(
    table: &mut Table<'a>,
    sockets: &mut Sockets<'a>,
) -> Result<Endpoint, Error> {
    let (connect, bind) = (table.get("connect"), table.get("bind"));
    let (listen, peer) = (table.get("listen"), table.get("peer"));
    let partial = |value: Option<Value<'_>>| {
        value.map(|value| value.parsed(Address::with_optional_port)).transpose()
    };
    let (written, transport, side) = match (connect, listen) {
        (Some(written), None) => {
            refuse(peer, "peer goes with listen; to choose this end's address, use bind")?;
            let (transport, remote) = url(&written)?;
            (written, transport, Side::Connect { remote, bind: partial(bind)? })
        }
        (None, Some(written)) => {
            refuse(bind, "bind goes with connect; to choose who may connect, use peer")?;
            let (transport, local) = url(&written)?;
            (written, transport, Side::Listen { local, peer: partial(peer)? })
        }
        (Some(_), Some(listen)) => return Err(listen.error("give connect or listen, not both")),
        (None, None) => {
            let slip = table.misspelling("connect").or_else(|| table.misspelling("listen"));
            let missing = "connect or listen is missing: add one, such as \
                connect = \"tcp://127.0.0.1:2905\"";
            return Err(slip.unwrap_or_else(|| table.error(missing)));
        }
    };

    let advice = match &side {
        Side::Listen { .. } => Some("give each a different peer, or another port"),
        Side::Connect { bind: Some(Address { port: 1.., .. }), .. } => Some("bind another port"),
        Side::Connect { .. } => None,
    };
    if let Some(advice) = advice
        && let Some(first) = sockets.insert((transport, side.clone()), written.clone())
    {
        let message = format!("this link cannot be told from {}: {advice}", first.place());
        return Err(written.error(message));
    }
    Ok(Endpoint { transport, side })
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
