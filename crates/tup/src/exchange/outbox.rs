//! What waits to be sent, and what is sent again until it is acknowledged.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use ss7lab_types::Time;

use crate::{Body, Cic, MAX_CIC, Message, Signal};

/// Room for every circuit to begin a call in overlap at once.
const CAPACITY: usize = 4 * (MAX_CIC as usize + 1);
const REPEAT: Duration = Duration::from_secs(8);
/// After this long the staff are alerted, and it becomes the interval (Q.724 6.4.4).
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(super) struct Outbox {
    waiting: VecDeque<Message>,
    /// At most one of each kind for a circuit.
    requests: Vec<Request>,
    pub(super) overflowed: u64,
}

struct Request {
    message: Message,
    began: Time,
    due: Time,
}

impl Outbox {
    pub(super) fn push(&mut self, message: Message) {
        match self.waiting.len() < CAPACITY {
            true => self.waiting.push_back(message),
            false => self.overflowed += 1,
        }
    }

    pub(super) fn extend(&mut self, messages: impl IntoIterator<Item = Message>) {
        messages.into_iter().for_each(|message| self.push(message));
    }

    pub(super) fn pop(&mut self) -> Option<Message> {
        self.waiting.pop_front()
    }

    /// It takes the place of a request that it repeats or countermands.
    pub(super) fn request(&mut self, now: Time, message: Message) {
        let kind = |message: &Message| {
            // The circuits of a group that is reset wait for the GRA with their range.
            let range = (message.signal == Signal::GRS).then(|| range(message));
            (message.cic, message.signal.unblocking().unwrap_or(message.signal), range)
        };
        self.requests.retain(|earlier| kind(&earlier.message) != kind(&message));
        self.requests.push(Request { message, began: now, due: now + REPEAT });
        self.send_request(message);
    }

    /// A group message goes twice.
    fn send_request(&mut self, message: Message) {
        self.extend(std::iter::repeat_n(message, 1 + usize::from(message.signal.is_for_group())));
    }

    /// Whether a request was waiting for this.
    pub(super) fn acknowledge(&mut self, answer: Message) -> bool {
        let answered = self.requests.iter().position(|Request { message, .. }| {
            (message.cic, message.signal.acknowledgement(), range(message))
                == (answer.cic, Some(answer.signal), range(&answer))
        });
        answered.map(|index| self.requests.swap_remove(index)).is_some()
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        self.requests.iter().map(|request| request.due).min()
    }

    pub(super) fn repeat(&mut self, now: Time, alerts: &mut BTreeSet<Cic>) {
        let mut requests = std::mem::take(&mut self.requests);
        for request in requests.iter_mut().filter(|request| request.due <= now) {
            let is_overdue = now - request.began >= PATIENCE;
            alerts.extend(is_overdue.then_some(request.message.cic));
            request.due = now + if is_overdue { PATIENCE } else { REPEAT };
            self.send_request(request.message);
        }
        self.requests = requests;
    }
}

fn range(message: &Message) -> u8 {
    match message.body {
        Body::Group(group) => group.range,
        _ => 0,
    }
}
