//! The streams of a point's TC-users.

use std::collections::BTreeMap;

use bytes::Bytes;
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::{Component, Indication, component};
use ss7lab_runtime::{Outlet, Responses};
use tonic::Status;

use crate::encoded::Draft;

/// Octets left unread at which new dialogues are turned away.
const BUSY: usize = 16 << 20;
/// At which the user is dropped.
const CAPACITY: usize = 32 << 20;

/// By subsystem.
#[derive(Default)]
pub(crate) struct Users(BTreeMap<u8, User>);

struct User {
    outlet: Outlet<Bytes>,
    waiting: Draft,
    /// It follows those that wait, and can still get components.
    last: Option<Indication>,
}

impl User {
    fn tell(&mut self, dialogue_id: u64, primitive: Primitive) {
        self.close_last();
        if self.waiting.is_full() {
            self.send_waiting();
        }
        self.last = Some(Indication { dialogue_id, primitive: Some(primitive) });
    }

    fn close_last(&mut self) {
        self.last.iter().for_each(|last| self.waiting.add_indication(last));
        self.last = None;
    }

    fn send_waiting(&mut self) {
        self.close_last();
        self.waiting.take().into_iter().for_each(|response| self.outlet.send(response));
    }
}

impl Users {
    /// `None` if the subsystem has a user.
    pub(crate) fn add(&mut self, ssn: u8) -> Option<Responses<Bytes>> {
        (!self.0.contains_key(&ssn)).then(|| {
            let (outlet, responses) = Outlet::of_responses(CAPACITY);
            self.0.insert(ssn, User { outlet, waiting: Draft::default(), last: None });
            responses
        })
    }

    pub(crate) fn remove(&mut self, ssn: u8, error: Option<Status>) {
        let Some(mut user) = self.0.remove(&ssn) else { return };
        user.send_waiting();
        if let Some(status) = error {
            user.outlet.fail(status);
        }
    }

    pub(crate) fn subsystems(&self) -> Vec<u8> {
        self.0.keys().copied().collect()
    }

    pub(crate) fn is_busy(&self, ssn: u8) -> bool {
        self.0.get(&ssn).is_none_or(|user| user.outlet.queued() >= BUSY)
    }

    pub(crate) fn tell(&mut self, ssn: u8, dialogue_id: u64, primitive: Primitive) {
        if let Some(user) = self.0.get_mut(&ssn) {
            user.tell(dialogue_id, primitive);
        }
    }

    pub(crate) fn tell_all(&mut self, primitive: &Primitive) {
        self.0.values_mut().for_each(|user| user.tell(0, primitive.clone()));
    }

    /// Adds a component to the primitive that the user was last told.
    pub(crate) fn append(&mut self, ssn: u8, component: component::Primitive) {
        let last = self.0.get_mut(&ssn).and_then(|user| user.last.as_mut()?.primitive.as_mut());
        let components = match last {
            Some(Primitive::TcUni(begin) | Primitive::TcBegin(begin)) => &mut begin.components,
            Some(Primitive::TcContinue(next)) => &mut next.components,
            Some(Primitive::TcEnd(end)) => &mut end.components,
            _ => return,
        };
        components.push(Component { primitive: Some(component) });
    }

    /// Sends what is waiting, and names a user that has gone or is not reading.
    pub(crate) fn flush(&mut self) -> Option<u8> {
        self.0.values_mut().for_each(User::send_waiting);
        let stalled =
            self.0.iter().find(|(_, user)| user.outlet.is_full() || user.outlet.is_closed());
        stalled.map(|(&ssn, _)| ssn)
    }
}
