use std::time::Duration;

use super::only_if;
use crate::document::{Error, Table, Value};
use crate::{M3ua, Role, TrafficMode};

const DEFAULT_HEARTBEAT: Duration = Duration::from_secs(10);
const ROLES: [(&str, Role); 3] = [("asp", Role::Asp), ("sg", Role::Sg), ("ipsp", Role::Ipsp)];

pub(super) fn read(table: &mut Table<'_>) -> Result<M3ua, Error> {
    let role = table.required("role", "\"asp\"")?.choice(&ROLES)?;
    let is_ipsp = (role == Role::Ipsp, "role = \"ipsp\"");
    let asks = (role != Role::Sg, "role = \"asp\" or \"ipsp\"");
    let double_exchange = only_if(table, "exchange", is_ipsp, is_double)?.unwrap_or(false);
    let register = only_if(table, "register", asks, Value::boolean)?.unwrap_or(false);
    let is_double = (double_exchange, "exchange = \"double\"");
    Ok(M3ua {
        role,
        double_exchange,
        traffic_mode: table.optional("traffic_mode", traffic_mode)?,
        routing_context: only_if(table, "routing_context", (!register, "register = false"), word)?,
        peer_routing_context: only_if(table, "peer_routing_context", is_double, word)?,
        register,
        network_appearance: table.optional("network_appearance", word)?,
        asp_identifier: only_if(table, "asp_identifier", asks, word)?,
        heartbeat: table.optional("heartbeat", heartbeat)?.unwrap_or(Some(DEFAULT_HEARTBEAT)),
    })
}

fn word(value: &Value<'_>) -> Result<u32, Error> {
    value.integer(0..=u32::MAX)
}

fn is_double(value: &Value<'_>) -> Result<bool, Error> {
    value.choice(&[("single", false), ("double", true)])
}

fn traffic_mode(value: &Value<'_>) -> Result<TrafficMode, Error> {
    use TrafficMode::*;
    let modes = [("override", Override), ("loadshare", Loadshare), ("broadcast", Broadcast)];
    value.choice(&[("load-share", Loadshare)]).or_else(|_| value.choice(&modes))
}

fn heartbeat(value: &Value<'_>) -> Result<Option<Duration>, Error> {
    value.choice(&[("off", None)]).or_else(|_| {
        let period = value.duration(Duration::from_millis(100)..=Duration::from_secs(3600));
        period.map(Some).map_err(|error| value.error(format!("{}; or \"off\"", error.message)))
    })
}

/// A link set is one application server.
pub(super) fn difference(first: &M3ua, other: &M3ua) -> Option<&'static str> {
    let keys = [
        ("role", first.role == other.role),
        ("exchange", first.double_exchange == other.double_exchange),
        ("traffic_mode", first.traffic_mode == other.traffic_mode),
        ("routing_context", first.routing_context == other.routing_context),
        ("peer_routing_context", first.peer_routing_context == other.peer_routing_context),
    ];
    keys.into_iter().find_map(|(key, same)| (!same).then_some(key))
}
