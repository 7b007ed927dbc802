use std::collections::VecDeque;

/// A queue of messages in one allocation, which stops growing once the link has met its load.
#[derive(Debug, Default)]
pub(crate) struct Queue {
    octets: Vec<u8>,
    /// Where the oldest message begins.
    start: usize,
    ends: VecDeque<usize>,
}

impl Queue {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn push(&mut self, message: &[u8]) {
        if self.start > self.octets.len() / 2 {
            self.octets.drain(..self.start);
            self.ends.iter_mut().for_each(|end| *end -= self.start);
            self.start = 0;
        }
        self.octets.extend_from_slice(message);
        self.ends.push_back(self.octets.len());
    }

    pub(crate) fn get(&self, index: usize) -> &[u8] {
        &self.octets[self.offset(index)..self.ends[index]]
    }

    /// The length of the oldest `count` messages together.
    pub(crate) fn octets_in(&self, count: usize) -> usize {
        self.offset(count) - self.start
    }

    pub(crate) fn drop_oldest(&mut self, count: usize) {
        self.start = self.offset(count);
        self.ends.drain(..count);
    }

    pub(crate) fn truncate(&mut self, count: usize) {
        self.octets.truncate(self.offset(count));
        self.ends.truncate(count);
    }

    fn offset(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(self.start, |before| self.ends[before])
    }
}
