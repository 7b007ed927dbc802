//! The streams of a point's user parts.

use std::collections::BTreeMap;
use std::time::Duration;

use ss7lab_mtp3::Indication;
use ss7lab_proto::network::v1::bind_response::Indication as Api;
use ss7lab_proto::network::v1::status::Cause;
use ss7lab_proto::network::v1::{self as api, BindResponse, Destination, Missed};
use ss7lab_runtime::{Outlet, Responses, now};
use ss7lab_types::{Batch, Message, PointCode, ServiceIndicator, Time, UserUnavailable};
use tonic::Status;

use crate::transfers;

/// Octets waiting for a user at which its transfers are dropped, and at which it is unbound.
const CAPACITY: usize = 8 << 20;
const LIMIT: usize = 4 * CAPACITY;
/// Octets in one response, when it is packed.
const RESPONSE_SIZE: usize = 256 << 10;
/// Losses from further origins are counted by level 3 and not told to the user.
const MOST_ORIGINS: usize = 4096;
/// How often a user that has missed transfers is checked for room to tell it.
const RETRY: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(crate) struct Users {
    /// By service indicator.
    bound: [Option<User>; 16],
    pub(crate) link_service_lost: bool,
}

impl Users {
    /// `None` if the service indicator has a user.
    pub(crate) fn bind(
        &mut self,
        si: ServiceIndicator,
        packed: bool,
        bound: api::Bound,
    ) -> Option<Responses<BindResponse>> {
        let slot = self.bound.get_mut(usize::from(si.0))?;
        if slot.as_ref().is_some_and(|user| !user.outlet.is_closed()) {
            return None;
        }
        let (outlet, responses) = Outlet::of_responses(CAPACITY);
        let (waiting, missed) = (Batch::default(), BTreeMap::new());
        let user = User { outlet, packed, waiting, undelivered: false, missed };
        slot.insert(user).send(Api::Bound(bound));
        Some(responses)
    }

    pub(crate) fn unbind(&mut self, si: ServiceIndicator) {
        self.bound[usize::from(si.0)] = None;
    }

    pub(crate) fn fail(&mut self, si: ServiceIndicator, status: Status) {
        if let Some(user) = self.get(si) {
            user.outlet.fail(status);
        }
    }

    #[inline]
    pub(crate) fn deliver(&mut self, message: Message<'_>) -> bool {
        self.get(message.header.si).is_some_and(|user| user.deliver(message))
    }

    pub(crate) fn indicate(&mut self, indication: Indication<'_>) {
        let status = |pc: PointCode, cause: Cause, level: u8| {
            Api::Status(api::Status {
                pc: pc.value(),
                cause: cause.into(),
                congestion_level: level.into(),
            })
        };
        let (only, indication) = match indication {
            Indication::Undelivered(message) => {
                return self.get(message.header.si).map_or((), |user| user.add(message, true));
            }
            Indication::Pause { pc, reason } => {
                let (pc, service_lost) = (pc.value(), self.link_service_lost);
                (None, Api::Pause(Destination { pc, available: false, reason, service_lost }))
            }
            Indication::Resume { pc } => (
                None,
                Api::Resume(Destination {
                    pc: pc.value(),
                    available: true,
                    ..Destination::default()
                }),
            ),
            Indication::Congestion { pc, level, user } => {
                (user, status(pc, Cause::Congestion, level))
            }
            Indication::UserUnavailable { pc, user, cause } => {
                let cause = match cause {
                    UserUnavailable::Unknown => Cause::UserUnknown,
                    UserUnavailable::Unequipped => Cause::UserUnequipped,
                    UserUnavailable::Inaccessible => Cause::UserInaccessible,
                };
                (Some(user), status(pc, cause, 0))
            }
        };
        for (_, user) in self.each().filter(|(si, _)| only.is_none_or(|only| only == *si)) {
            user.send(indication.clone());
        }
    }

    pub(crate) fn deadline(&self) -> Option<Time> {
        self.bound.iter().flatten().any(|user| !user.missed.is_empty()).then(|| now() + RETRY)
    }

    /// Sends what is waiting, and stops at a user that must be unbound.
    pub(crate) fn flush(&mut self) -> Option<ServiceIndicator> {
        self.each().find_map(|(si, user)| (!user.flush()).then_some(si))
    }

    #[inline]
    fn get(&mut self, si: ServiceIndicator) -> Option<&mut User> {
        self.bound.get_mut(usize::from(si.0))?.as_mut()
    }

    fn each(&mut self) -> impl Iterator<Item = (ServiceIndicator, &mut User)> {
        let slots = self.bound.iter_mut().zip(0..);
        slots.filter_map(|(slot, si)| Some((ServiceIndicator(si), slot.as_mut()?)))
    }
}

struct User {
    outlet: Outlet<BindResponse>,
    packed: bool,
    /// The transfers of the next response, and whether they are the user's own.
    waiting: Batch,
    undelivered: bool,
    /// By origin.
    missed: BTreeMap<PointCode, u64>,
}

impl User {
    #[inline]
    fn deliver(&mut self, message: Message<'_>) -> bool {
        // The user learns of a gap before it gets what follows the gap.
        let has_room = self.missed.is_empty() && !self.outlet.is_full();
        if has_room {
            self.add(message, false);
        } else if self.missed.len() < MOST_ORIGINS || self.missed.contains_key(&message.header.opc)
        {
            *self.missed.entry(message.header.opc).or_default() += 1;
        }
        has_room
    }

    #[inline]
    fn add(&mut self, message: Message<'_>, undelivered: bool) {
        if self.undelivered != undelivered || self.waiting.size() >= RESPONSE_SIZE {
            self.send_waiting();
            self.undelivered = undelivered;
        }
        self.waiting.push_message(message);
    }

    fn send(&mut self, indication: Api) {
        self.send_waiting();
        self.outlet.send(BindResponse { indication: Some(indication) });
    }

    fn send_waiting(&mut self) {
        if !self.waiting.is_empty() {
            let kind = if self.undelivered { Api::Undelivered } else { Api::Transfers };
            let transfers = transfers::to_api(self.waiting.take(), self.packed);
            self.outlet.send(BindResponse { indication: Some(kind(transfers)) });
        }
    }

    /// False if the user has gone, or has left too much unread.
    fn flush(&mut self) -> bool {
        self.send_waiting();
        if !self.missed.is_empty() && !self.outlet.is_full() {
            for (opc, count) in std::mem::take(&mut self.missed) {
                self.send(Api::Missed(Missed { opc: opc.value(), count }));
            }
        }
        if self.outlet.queued() >= LIMIT {
            self.outlet.fail(Status::resource_exhausted("the user part stopped reading"));
            return false;
        }
        !self.outlet.is_closed()
    }
}
