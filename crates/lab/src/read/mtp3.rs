use std::collections::HashMap;

use ss7lab_mtp3::{Config, CongestionMethod, Dialect, Heading, Options, Timer};
use ss7lab_types::Variant;

use super::only_if;
use crate::document::{Error, Table, Value};
use crate::{Linkset, Protocol};

const METHODS: [(&str, CongestionMethod); 2] = [
    ("international", CongestionMethod::International),
    ("priorities", CongestionMethod::Priorities),
];

pub(super) fn read(
    table: &mut Table<'_>,
    variant: Variant,
    is_stp: bool,
) -> Result<Options, Error> {
    let default = Options::new(variant);
    let mut timers = default.timers;
    table.optional("timers", |written| {
        written.table(|table| {
            Timer::all().try_for_each(|timer| {
                let read = |value: &Value<'_>| value.duration(timer.range(variant));
                timers[timer] = table.optional(timer.name(variant), read)?.unwrap_or(timers[timer]);
                Ok(())
            })
        })
    })?;
    let has_tfr = (Dialect::from(variant).has(Heading::Tfr), "a variant that has TFR");
    let is_ansi = (variant == Variant::Ansi, "variant = \"ansi\"");
    let is_short = |value: &Value<'_>| value.choice(&[("5", true), ("8", false)]);
    let is_titan = |value: &Value<'_>| value.choice(&[("standard", false), ("titan", true)]);
    let only_answers = |value: &Value<'_>| value.choice(&[("full", false), ("answers", true)]);
    let is_end_point = (!is_stp, "a point that is not an STP");
    Ok(Options {
        answers_only: only_if(table, "management", is_end_point, only_answers)?.unwrap_or(false),
        timers,
        congestion: table
            .optional("congestion", |value| value.choice(&METHODS))?
            .unwrap_or(default.congestion),
        transfer_restricted: only_if(table, "transfer_restricted", has_tfr, Value::boolean)?
            .unwrap_or(default.transfer_restricted),
        short_sls: only_if(table, "sls_bits", is_ansi, is_short)?.unwrap_or(false),
        titan: table.optional("dialect", is_titan)?.unwrap_or(false),
        buffer: table
            .optional("buffer", |value| value.integer(1 << 10..=1 << 30))?
            .unwrap_or(default.buffer),
    })
}

/// A management message names a link by its adjacent point and its code, and no more.
pub(super) fn check_linksets(written: &Value<'_>, linksets: &[Linkset]) -> Result<(), Error> {
    if linksets.iter().map(|set| set.links.len()).sum::<usize>() > Config::MAX_LINKS {
        return Err(written.error(format!("a point has at most {} links", Config::MAX_LINKS)));
    }
    let mut taken = HashMap::new();
    for ((_, value), set) in written.entries()?.into_iter().zip(linksets) {
        if !matches!(set.links[0].protocol, Protocol::M3ua(_))
            && let Some(first) = taken.insert(set.adjacent, value.clone())
        {
            let (adjacent, first) = (set.adjacent, first.place());
            return Err(value.error(format!(
                "the MTP2 and M2PA links to {adjacent} make one link set: move these to {first}"
            )));
        }
    }
    Ok(())
}
