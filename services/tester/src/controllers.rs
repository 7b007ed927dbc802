//! The streams of a point's control functions.

use std::collections::HashMap;

use ss7lab_proto::tester::v1::indication::Signal;
use ss7lab_proto::tester::v1::{Bound, ControlResponse, Indication};
use ss7lab_runtime::{Outlet, Responses};
use tonic::Status;

/// Octets left unread at which a control function is dropped.
const CAPACITY: usize = 32 << 20;
const MOST_IN_A_RESPONSE: usize = 256;

#[derive(Default)]
pub(crate) struct Controllers {
    streams: HashMap<u64, Controller>,
    last_id: u64,
    /// The one that takes incoming tests.
    answering: Option<u64>,
    /// Those that have indications waiting.
    touched: Vec<u64>,
}

struct Controller {
    outlet: Outlet<ControlResponse>,
    waiting: Vec<Indication>,
}

impl Controller {
    fn send_waiting(&mut self) {
        if !self.waiting.is_empty() {
            self.outlet.send(ControlResponse { indications: std::mem::take(&mut self.waiting) });
        }
    }
}

impl Controllers {
    pub(crate) fn add(
        &mut self,
        answers: bool,
    ) -> Result<(u64, Responses<ControlResponse>), Status> {
        if answers && self.answering.is_some() {
            return Err(Status::already_exists("another stream takes this point's incoming tests"));
        }
        self.last_id += 1;
        let (id, (outlet, responses)) = (self.last_id, Outlet::of_responses(CAPACITY));
        self.streams.insert(id, Controller { outlet, waiting: Vec::new() });
        self.answering = self.answering.or(answers.then_some(id));
        self.tell(
            id,
            Indication { signal: Some(Signal::Bound(Bound {})), ..Indication::default() },
        );
        Ok((id, responses))
    }

    pub(crate) fn remove(&mut self, id: u64, error: Option<Status>) {
        self.answering = self.answering.filter(|&answering| answering != id);
        if let (Some(controller), Some(status)) = (self.streams.remove(&id), error) {
            controller.outlet.fail(status);
        }
    }

    pub(crate) fn answering(&self) -> Option<u64> {
        self.answering
    }

    pub(crate) fn tell(&mut self, id: u64, indication: Indication) {
        let Some(controller) = self.streams.get_mut(&id) else { return };
        match controller.waiting.len() {
            0 => self.touched.push(id),
            MOST_IN_A_RESPONSE.. => controller.send_waiting(),
            _ => {}
        }
        controller.waiting.push(indication);
    }

    /// Sends what is waiting, and stops at a control function that has gone or is not reading.
    pub(crate) fn flush(&mut self) -> Option<u64> {
        while let Some(id) = self.touched.pop() {
            let Some(controller) = self.streams.get_mut(&id) else { continue };
            controller.send_waiting();
            if controller.outlet.is_full() || controller.outlet.is_closed() {
                return Some(id);
            }
        }
        None
    }
}
