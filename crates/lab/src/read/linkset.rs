use ss7lab_types::Variant;

use super::{Claims, endpoint, m2pa, m3ua, mtp2, only_if, point};
use crate::document::{Error, Table};
use crate::{Link, Linkset, Medium, Point, Protocol};

/// A signalling link code has four bits.
const MAX_LINKS: u8 = 16;

type ReadProtocol = fn(&mut Table<'_>, Variant) -> Result<Protocol, Error>;

const PROTOCOLS: [(&str, ReadProtocol); 3] = [
    ("mtp2", |table, variant| mtp2::read(table, variant).map(Protocol::Mtp2)),
    ("m2pa", |table, variant| m2pa::read(table, variant).map(Protocol::M2pa)),
    ("m3ua", |table, _| m3ua::read(table).map(Protocol::M3ua)),
];

impl Link {
    /// Reads link `number` of the link set `set` from a file that is not a lab, with the same keys.
    /// The table may have other keys too.
    pub fn read(
        set: &str,
        number: u8,
        table: &mut Table<'_>,
        variant: Variant,
    ) -> Result<Self, Error> {
        link(set, number, table, variant, &mut Claims::default())
    }
}

fn link<'a>(
    set: &str,
    number: u8,
    table: &mut Table<'a>,
    variant: Variant,
    claims: &mut Claims<'a>,
) -> Result<Link, Error> {
    let protocol = table.required("protocol", "\"m3ua\"")?.choice(&PROTOCOLS)?(table, variant)?;
    let medium = match &protocol {
        Protocol::Mtp2(mtp2) => mtp2::medium(table, mtp2.data_link, claims)?,
        _ => Medium::Ip(endpoint::read(table, &mut claims.sockets)?),
    };
    let has_code = (!matches!(protocol, Protocol::M3ua(_)), "protocol = \"mtp2\" or \"m2pa\"");
    let slc = only_if(table, "slc", has_code, |value| value.integer(0..=MAX_LINKS - 1))?;
    Ok(Link { name: format!("{set}/{number}"), slc: slc.unwrap_or(number), medium, protocol })
}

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
    if !(1..=MAX_LINKS.into()).contains(&items.len()) {
        return Err(written.error(format!("a link set has 1 to {MAX_LINKS} links")));
    }
    let mut links: Vec<Link> = Vec::new();
    for (number, item) in (0..).zip(&items) {
        let link = item.table(|table| link(name, number, table, point.variant, claims))?;
        if let Some(complaint) = links.first().and_then(|first| mismatch(first, &link)) {
            return Err(item.error(complaint));
        }
        if let Some(twin) = links.iter().position(|other| other.slc == link.slc) {
            return Err(item.error(format!(
                "slc {} is taken by {}",
                link.slc,
                items[twin].place()
            )));
        }
        links.push(link);
    }
    Ok(Linkset { name: name.into(), adjacent, links })
}

/// Why two links cannot be in one set.
fn mismatch(first: &Link, other: &Link) -> Option<String> {
    match (&first.protocol, &other.protocol) {
        (Protocol::M3ua(first), Protocol::M3ua(other)) => m3ua::difference(first, other)
            .map(|key| format!("the links of a set must have the same {key}")),
        (Protocol::M3ua(_), _) | (_, Protocol::M3ua(_)) => {
            Some("M3UA links cannot share a set with MTP2 or M2PA links".into())
        }
        _ => None,
    }
}
