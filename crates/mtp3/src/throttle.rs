//! Keeps the answers that messages provoke far fewer than the messages.

use std::time::Duration;

use rustc_hash::FxHashSet;
use ss7lab_types::{Header, PointCode, ServiceIndicator, Time};

const PERIOD: Duration = Duration::from_millis(100);
const MOST_IN_A_PERIOD: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Answer {
    Unreachable,
    Congested,
    NoUser,
    Event,
}

#[derive(Debug, Default)]
pub(crate) struct Throttle {
    until: Time,
    given: FxHashSet<(Answer, PointCode, PointCode, ServiceIndicator)>,
}

impl Throttle {
    /// True once in a period for each flow of messages.
    pub(crate) fn allows(&mut self, now: Time, answer: Answer, to: Header) -> bool {
        if now >= self.until {
            self.until = now + PERIOD;
            self.given.clear();
        }
        self.given.len() < MOST_IN_A_PERIOD && self.given.insert((answer, to.opc, to.dpc, to.si))
    }
}
