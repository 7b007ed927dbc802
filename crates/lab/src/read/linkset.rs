use super::{Claims, endpoint, m3ua, point};
use crate::document::{Error, Table};
use crate::{Link, Linkset, Point, Protocol};

/// A signalling link code has four bits.
const MAX_LINKS: usize = 16;

type ReadProtocol = fn(&mut Table<'_>) -> Result<Protocol, Error>;

const PROTOCOLS: [(&str, ReadProtocol); 1] =
    [("m3ua", |table| m3ua::read(table).map(Protocol::M3ua))];

pub(super) fn read<'a>(
    name: &str,
    table: &mut Table<'a>,
    point: &Point,
    claims: &mut Claims<'a>,
) -> Result<Linkset, Error> {
    let adjacent = point::remote_pc(&table.required("adjacent", "7")?, point)?;
    let example = r#"[{ protocol = "m3ua", role = "asp", connect = "tcp://127.0.0.1:2905" }]"#;
    let written = table.required("links", example)?;
    let items = written.items();
    if !(1..=MAX_LINKS).contains(&items.len()) {
        return Err(written.error(format!("a link set has 1 to {MAX_LINKS} links")));
    }
    let mut links: Vec<Link> = Vec::new();
    for (number, item) in items.iter().enumerate() {
        let link = item.table(|table| {
            let protocol = table.required("protocol", "\"m3ua\"")?.choice(&PROTOCOLS)?(table)?;
            let endpoint = endpoint::read(table, &mut claims.sockets)?;
            Ok(Link { name: format!("{name}/{number}"), endpoint, protocol })
        })?;
        if let Some(difference) = links.first().and_then(|first| difference(first, &link)) {
            return Err(item.error(format!("the links of a set must have the same {difference}")));
        }
        links.push(link);
    }
    Ok(Linkset { name: name.into(), adjacent, links })
}

/// What two links of one set must share and do not.
fn difference(first: &Link, other: &Link) -> Option<&'static str> {
    match (&first.protocol, &other.protocol) {
        (Protocol::M3ua(first), Protocol::M3ua(other)) => m3ua::difference(first, other),
    }
}
