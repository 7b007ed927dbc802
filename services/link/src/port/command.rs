//! What a driver is told, and what it makes of it.

use std::sync::Arc;

use bytes::Bytes;
use ss7lab_proto::link::v1::{
    AttachResponse, DestinationNotice, Faults, LinkStatus, OperatorOrder, level2_order,
    link_request,
};
use ss7lab_runtime::Outlet;
use tokio::sync::oneshot;

pub(crate) enum Command {
    /// The stream to level 3, and the status that it was given of each of the point's links.
    Attach(Outlet<AttachResponse>, Arc<[LinkStatus]>),
    Detach,
    Request(usize, link_request::Kind),
    /// It is answered once the driver has acted on it.
    Operate(usize, Operation, oneshot::Sender<()>),
    Stop,
}

pub(crate) enum Operation {
    Order(OperatorOrder),
    Faults(Faults),
}

/// The operator's orders that stand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Holds {
    pub(crate) stopped: bool,
    pub(crate) emergency: bool,
    pub(crate) outage: bool,
    pub(crate) busy: bool,
}

impl Holds {
    /// Returns those that stand afterwards.
    pub(super) fn obey(&mut self, order: OperatorOrder) -> Vec<i32> {
        use OperatorOrder::*;
        let holds = [
            (&mut self.stopped, Stop, Start),
            (&mut self.emergency, Emergency, EmergencyCeases),
            (&mut self.outage, Outage, OutageCeases),
            (&mut self.busy, Busy, BusyCeases),
        ];
        let standing = holds.into_iter().filter_map(|(stands, set, clear)| {
            *stands = order == set || *stands && order != clear;
            stands.then_some(set.into())
        });
        standing.collect()
    }
}

/// What a driver must act on. Links are named by their position among the driver's.
pub(crate) enum Input {
    Attached(bool),
    Units(usize, Bytes),
    Notice(usize, DestinationNotice),
    Order(usize, level2_order::Kind),
    Retrieve(usize, Option<u32>),
    Holds(usize, Holds),
    Faults(usize, Faults),
    Stop,
}
