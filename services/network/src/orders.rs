//! Operators' orders that wait for the far end.

use ss7lab_mtp3::{Event, EventKind, Level3, Order};
use ss7lab_proto::network::v1::{ManageLinkResponse, manage_link_request};
use tokio::sync::oneshot;
use tonic::Status;

use crate::status;

pub(crate) fn from_api(order: manage_link_request::Order) -> Result<Order, Status> {
    use manage_link_request::Order as Api;
    Ok(match order {
        Api::Activate => Order::Activate,
        Api::Deactivate => Order::Deactivate,
        Api::Inhibit => Order::Inhibit,
        Api::Uninhibit => Order::Uninhibit,
        Api::Test => Order::Test,
        Api::Unspecified => return Err(Status::invalid_argument("the request needs an order")),
    })
}

pub(crate) struct Pending {
    pub(crate) link: usize,
    pub(crate) order: Order,
    pub(crate) answer: oneshot::Sender<ManageLinkResponse>,
}

impl Pending {
    /// `failure` is why the order was not carried out.
    pub(crate) fn finish(self, level3: &Level3, failure: Option<String>) {
        let link = Some(status::link(&level3.links()[self.link]));
        let (done, reason) = (failure.is_none(), failure.unwrap_or_default());
        // The caller may have given up.
        let _ = self.answer.send(ManageLinkResponse { done, reason, link });
    }

    /// Whether the order succeeded, if this event ends it.
    fn outcome(&self, event: &Event) -> Option<bool> {
        use {EventKind::*, Order::*};
        match (self.order, event.kind) {
            _ if event.link != Some(self.link) => None,
            (Inhibit, Inhibited) | (Uninhibit, Uninhibited) | (Test, TestPassed) => Some(true),
            (Inhibit, InhibitFailed) | (Uninhibit, UninhibitFailed) | (Test, TestFailed) => {
                Some(false)
            }
            _ => None,
        }
    }
}

/// Level 3's timers end each order within seconds.
pub(crate) fn settle(pending: &mut Vec<Pending>, level3: &Level3, event: &Event) {
    for ended in pending.extract_if(.., |order| order.outcome(event).is_some()) {
        let failure = (ended.outcome(event) == Some(false)).then(|| event.detail.clone());
        ended.finish(level3, failure);
    }
}
