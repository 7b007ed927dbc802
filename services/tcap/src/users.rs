//! The streams of a point's TC-users.

use std::collections::BTreeMap;

use prost::Message;
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::{BindResponse, Component, Indication, component};
use ss7lab_runtime::{Outlet, Responses};
use tokio_stream::StreamExt;
use tonic::Status;

/// Octets left unread at which responses wait in their encoded form, which is many times smaller.
const BEHIND: usize = 64 << 10;
/// At which new dialogues are turned away.
const BUSY: usize = 16 << 20;
/// At which the user is dropped.
const CAPACITY: usize = 32 << 20;
/// It keeps a response within gRPC's usual 4 MiB.
const MOST_IN_A_RESPONSE: usize = 128;

/// By subsystem.
#[derive(Default)]
pub(crate) struct Users(BTreeMap<u8, User>);

struct User {
    outlet: Outlet<Queued>,
    waiting: Vec<Indication>,
}

#[derive(Message)]
struct Queued {
    #[prost(message, optional, tag = "1")]
    response: Option<BindResponse>,
    #[prost(bytes = "vec", tag = "2")]
    encoded: Vec<u8>,
}

impl Queued {
    fn into_response(self) -> Result<BindResponse, Status> {
        let response = self.response.map_or_else(|| BindResponse::decode(&self.encoded[..]), Ok);
        response.map_err(|error| Status::internal(error.to_string()))
    }
}

impl User {
    fn tell(&mut self, dialogue_id: u64, primitive: Primitive) {
        if self.waiting.len() >= MOST_IN_A_RESPONSE {
            self.send_waiting();
        }
        self.waiting.push(Indication { dialogue_id, primitive: Some(primitive) });
    }

    fn send_waiting(&mut self) {
        if !self.waiting.is_empty() {
            let next = Vec::with_capacity(self.waiting.len());
            let response = BindResponse { indications: std::mem::replace(&mut self.waiting, next) };
            self.outlet.send(match self.outlet.queued() {
                ..BEHIND => Queued { response: Some(response), encoded: Vec::new() },
                _ => Queued { response: None, encoded: response.encode_to_vec() },
            });
        }
    }
}

impl Users {
    /// `None` if the subsystem has a user.
    pub(crate) fn add(&mut self, ssn: u8) -> Option<Responses<BindResponse>> {
        (!self.0.contains_key(&ssn)).then(|| {
            let (outlet, queue) = Outlet::of_responses(CAPACITY);
            self.0.insert(ssn, User { outlet, waiting: Vec::new() });
            Box::pin(queue.map(|queued| queued.and_then(Queued::into_response))) as _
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
        let last =
            self.0.get_mut(&ssn).and_then(|user| user.waiting.last_mut()?.primitive.as_mut());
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
