//! The management of routing data (Q.795 2.1).
//!
//! One change is made at a time. It goes to the network services first, and is stored last. Whenever
//! a table differs from its stored version, that version is put back, so a crash undoes a change.

mod activation;
mod api;
mod changes;
mod entries;
mod store;
mod upkeep;

use std::collections::HashMap;

use ss7lab_proto::network::v1::Relation;
use ss7lab_proto::results::v1::RoutingVersion;
use tokio::sync::{Mutex, Notify};

pub(crate) use self::api::Api;

/// By point: the latest version, where it is known.
type Latest = HashMap<String, RoutingVersion>;

#[derive(Default)]
pub(crate) struct Versions {
    /// Locked for the whole of a change.
    latest: Mutex<Latest>,
    rescheduled: Notify,
}

/// What a point's own tasks have to do.
#[derive(Default)]
pub(crate) struct Backlog {
    /// Closed relations whose MRVT has passed. Those that gather open in one version.
    passed: Mutex<Vec<Relation>>,
    /// The table may differ from the stored version.
    doubt: Notify,
    /// This point's routes have changed, or another's.
    changed_here: Notify,
    changed_elsewhere: Notify,
}
