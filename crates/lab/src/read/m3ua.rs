use std::time::Duration;

use crate::document::{Error, Table, Value};
use crate::{M3ua, Role};

const DEFAULT_HEARTBEAT: Duration = Duration::from_secs(10);

pub(super) fn read(table: &mut Table<'_>) -> Result<M3ua, Error> {
    Ok(M3ua {
        role: table.required("role", "\"asp\"")?.choice(&[("asp", Role::Asp), ("sg", Role::Sg)])?,
        routing_context: table.optional("routing_context", |value| value.integer(0..=u32::MAX))?,
        heartbeat: table.optional("heartbeat", heartbeat)?.unwrap_or(Some(DEFAULT_HEARTBEAT)),
    })
}

fn heartbeat(value: &Value<'_>) -> Result<Option<Duration>, Error> {
    value.choice(&[("off", None)]).or_else(|_| {
        let period = value.duration(Duration::from_millis(100)..=Duration::from_secs(3600));
        period.map(Some).map_err(|error| value.error(format!("{}; or \"off\"", error.message)))
    })
}

/// A link set is one application server.
pub(super) fn difference(first: &M3ua, other: &M3ua) -> Option<&'static str> {
    if first.role != other.role {
        Some("role")
    } else if first.routing_context != other.routing_context {
        Some("routing_context")
    } else {
        None
    }
}
