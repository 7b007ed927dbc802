//! Link states and orders, between the link API and level 3.

use ss7lab_mtp3::{Discard, Level2Order, LinkState};
use ss7lab_proto::link::v1::link_request::Kind;
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{self as api, LinkStatus, Retrieve, level2_order};

pub(crate) fn state(status: LinkStatus) -> LinkState {
    let state = status.state();
    let LinkStatus { reason, bsnt, by_order, .. } = status;
    match state {
        api::LinkState::Up => LinkState::Up,
        api::LinkState::Recovering => LinkState::Recovering { reason, by_order },
        api::LinkState::Aligning => LinkState::Aligning(reason),
        api::LinkState::LocalOutage => LinkState::LocalOutage,
        api::LinkState::RemoteOutage => LinkState::RemoteOutage,
        api::LinkState::Down | api::LinkState::Unspecified => {
            LinkState::Down { reason, bsnt, by_order }
        }
    }
}

pub(crate) fn discard(cause: Cause) -> Discard {
    match cause {
        Cause::QueueFull => Discard::LinkFull,
        Cause::TooLong => Discard::TooLong,
        Cause::OutOfService | Cause::Unspecified => Discard::LinkDown,
    }
}

pub(crate) fn request(order: Level2Order) -> Kind {
    let kind = match order {
        Level2Order::Retrieve { fsnc } => return Kind::Retrieve(Retrieve { fsnc }),
        Level2Order::Start => level2_order::Kind::Start,
        Level2Order::Stop => level2_order::Kind::Stop,
        Level2Order::Emergency => level2_order::Kind::Emergency,
        Level2Order::EmergencyCeases => level2_order::Kind::EmergencyCeases,
        Level2Order::FlushBuffers => level2_order::Kind::FlushBuffers,
        Level2Order::Continue => level2_order::Kind::Continue,
    };
    Kind::Order(api::Level2Order { kind: kind.into() })
}
