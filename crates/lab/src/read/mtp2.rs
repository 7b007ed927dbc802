use std::collections::HashMap;
use std::ops::IndexMut;
use std::time::Duration;

use ss7lab_hdlc::Rate;
use ss7lab_mtp2::{Config, Correction, Timer, TimerSet};
use ss7lab_types::Variant;

use super::{Claims, endpoint, only_if};
use crate::document::{Error, Table, Value};
use crate::{DataLink, Medium, Mtp2};

/// The Unix paths that links listen on, and the DAHDI channels that they use.
pub(super) type Places<'a> = HashMap<String, Value<'a>>;

/// The room in a `sockaddr_un`.
const MAX_PATH: usize = 107;
const RATES: [(&str, Rate); 2] = [("64", Rate::Kbit64), ("56", Rate::Kbit56)];

pub(super) fn read(table: &mut Table<'_>, variant: Variant) -> Result<Mtp2, Error> {
    let kinds = [("bits", false), ("packets", true)];
    let packets = table.required("data_link", "\"bits\"")?.choice(&kinds)?;
    let fill = |value: &Value<'_>| value.choice(&[("repeated", false), ("changes", true)]);
    let changes_only = only_if(table, "fill", (packets, "data_link = \"packets\""), fill)?;
    let changes_only = changes_only.unwrap_or(false);

    let set = timer_set(variant);
    let mut level2 = Config {
        correction: correction(table)?,
        receives_changes_only: changes_only,
        ..Config::new(set)
    };
    timers(table, set, &mut level2.timers)?;
    Ok(Mtp2 {
        level2,
        data_link: if packets { DataLink::Packets { changes_only } } else { DataLink::Bits },
        rate: table.optional("rate", |value| value.choice(&RATES))?.unwrap_or_default(),
    })
}

pub(super) fn timer_set(variant: Variant) -> TimerSet {
    if variant == Variant::Ansi { TimerSet::Ansi } else { TimerSet::Itu }
}

/// Changes those that the link gives.
pub(super) fn timers(
    table: &mut Table<'_>,
    set: TimerSet,
    timers: &mut impl IndexMut<Timer, Output = Duration>,
) -> Result<(), Error> {
    let read = |table: &mut Table<'_>| {
        Timer::ALL.into_iter().try_for_each(|timer| {
            let value = table.optional(timer.name(), |value| value.duration(set.range(timer)))?;
            timers[timer] = value.unwrap_or(timers[timer]);
            Ok(())
        })
    };
    table.optional("timers", |timers| timers.table(read)).map(drop)
}

fn correction(table: &mut Table<'_>) -> Result<Correction, Error> {
    let methods = [("basic", Correction::Basic), ("pcr", Correction::PCR)];
    let method = table.optional("correction", |value| value.choice(&methods))?.unwrap_or_default();
    let is_pcr = (method != Correction::Basic, "correction = \"pcr\"");
    let messages = only_if(table, "n1", is_pcr, |value| value.integer(1..=127))?;
    let octets = only_if(table, "n2", is_pcr, |value| value.integer(1..=127 * 273))?;
    Ok(match method {
        Correction::Basic => method,
        Correction::Pcr { n1, n2 } => {
            Correction::Pcr { n1: messages.unwrap_or(n1), n2: octets.unwrap_or(n2) }
        }
    })
}

pub(super) fn medium<'a>(
    table: &mut Table<'a>,
    data_link: DataLink,
    claims: &mut Claims<'a>,
) -> Result<Medium, Error> {
    let (key, written) = match (table.peek("connect"), table.peek("listen")) {
        (Some(written), None) => ("connect", written.clone()),
        (None, Some(written)) => ("listen", written.clone()),
        // It says what is wrong.
        _ => return endpoint::read(table, &mut claims.sockets).map(Medium::Ip),
    };
    let Some(medium) = written.parsed(|text| local_medium(text, data_link, key == "listen"))?
    else {
        return endpoint::read(table, &mut claims.sockets).map(Medium::Ip);
    };
    table.get(key);
    if !matches!(medium, Medium::Unix { listens: false, .. })
        && let Some(first) = claims.places.insert(medium.to_string(), written.clone())
    {
        return Err(written.error(format!("{medium} is taken by {}", first.place())));
    }
    Ok(medium)
}

/// `None` for TCP.
fn local_medium(text: &str, data_link: DataLink, listens: bool) -> Result<Option<Medium>, String> {
    let (scheme, rest) = text.split_once("://").unwrap_or_default();
    match (scheme.to_lowercase().as_str(), data_link) {
        ("tcp", DataLink::Bits) => Ok(None),
        ("unix", _) if (1..=MAX_PATH).contains(&rest.len()) && !rest.contains('\0') => {
            Ok(Some(Medium::Unix { path: rest.into(), listens }))
        }
        ("unix", _) => Err(format!("the path of a Unix socket has 1 to {MAX_PATH} octets")),
        ("dahdi", _) if listens => Err("a DAHDI channel goes with connect".into()),
        ("dahdi", _) => match rest.parse() {
            Ok(channel @ 1..) => Ok(Some(Medium::Dahdi { channel })),
            _ => Err("give the channel's number, such as dahdi://16".into()),
        },
        (_, DataLink::Bits) => Err("bits go over tcp://, unix:// or dahdi://".into()),
        (_, DataLink::Packets { .. }) => Err("packets go over unix:// or dahdi://".into()),
    }
}
