use ss7lab_m2pa::Config;
use ss7lab_types::Variant;

use super::mtp2::{timer_set, timers};
use crate::M2pa;
use crate::document::{Error, Table, Value};

pub(super) fn read(table: &mut Table<'_>, variant: Variant) -> Result<M2pa, Error> {
    let set = timer_set(variant);
    let mut level2 = Config {
        proving: table.optional("proving", Value::boolean)?.unwrap_or(true),
        priority_octet: matches!(variant, Variant::Ttc | Variant::Ttc3b),
        ..Config::new(set)
    };
    timers(table, set, &mut level2.timers)?;
    Ok(M2pa { level2 })
}
