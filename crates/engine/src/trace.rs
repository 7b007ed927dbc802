use std::collections::VecDeque;

use ss7lab_types::Time;

use crate::{Heard, Signal};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Happening {
    /// A part of the case began.
    Part(&'static str),
    /// The bench began a step. An order is one.
    Step(String),
    Observed(&'static str),
    /// The last order was carried out, or was not.
    Ordered(Result<(), String>),
    /// What the bench's own level 2 said.
    Indicated {
        link: usize,
        text: String,
    },
    Sent {
        link: usize,
        signal: Signal,
    },
    Heard {
        link: usize,
        heard: Heard,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// On the world's clock.
    pub at: Time,
    pub happening: Happening,
}

/// What happened in one case, without the repetitions of fill. A long one loses its middle.
#[derive(Debug, Clone, Default)]
pub struct Trace {
    beginning: Vec<Entry>,
    end: VecDeque<Entry>,
    omitted: u64,
}

impl Trace {
    /// The entries kept from each end.
    pub const KEPT: usize = 4096;

    /// In order of time.
    pub fn entries(&self) -> Vec<&Entry> {
        let mut entries: Vec<_> = self.beginning.iter().chain(&self.end).collect();
        entries.sort_by_key(|entry| entry.at);
        entries
    }

    pub fn omitted(&self) -> u64 {
        self.omitted
    }

    pub(crate) fn push(&mut self, at: Time, happening: Happening) {
        let entry = Entry { at, happening };
        if self.beginning.len() < Self::KEPT {
            return self.beginning.push(entry);
        }
        if self.end.len() == Self::KEPT {
            self.end.pop_front();
            self.omitted += 1;
        }
        self.end.push_back(entry);
    }
}
