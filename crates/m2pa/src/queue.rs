use ss7lab_types::Units;

/// Messages in the layout of a batch, in one allocation that stops growing once the link has met
/// its load. Each is at most [`crate::Link::MAX_MESSAGE`] long.
#[derive(Debug, Default)]
pub(crate) struct Queue {
    packed: Vec<u8>,
    /// Where the oldest begins.
    head: usize,
    len: usize,
}

impl Queue {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The length of the messages together.
    pub(crate) fn octets(&self) -> usize {
        self.packed.len() - self.head - self.len * size_of::<u16>()
    }

    /// Adds the message that the parts make.
    #[inline]
    pub(crate) fn push(&mut self, first: &[u8], rest: &[u8]) {
        if self.head > self.packed.len() / 2 {
            self.packed.drain(..std::mem::take(&mut self.head));
        }
        self.packed.extend_from_slice(&((first.len() + rest.len()) as u16).to_be_bytes());
        self.packed.extend_from_slice(first);
        self.packed.extend_from_slice(rest);
        self.len += 1;
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<&[u8]> {
        let message = Units::new(&self.packed[self.head..]).next()?;
        self.head += size_of::<u16>() + message.len();
        self.len -= 1;
        Some(message)
    }

    /// Drops the oldest `count`, or all if there are fewer. Returns how many that is.
    pub(crate) fn drop_oldest(&mut self, count: usize) -> usize {
        (0..count).take_while(|_| self.pop().is_some()).count()
    }

    /// Keeps the oldest `count`. Returns how many are dropped.
    pub(crate) fn truncate(&mut self, count: usize) -> usize {
        let mut units = self.iter();
        let kept = units.by_ref().take(count).count();
        self.packed.truncate(self.packed.len() - units.remainder().len());
        std::mem::replace(&mut self.len, kept) - kept
    }

    /// Puts all of `older` in front, and leaves it empty.
    pub(crate) fn prepend(&mut self, older: &mut Self) {
        older.packed.extend_from_slice(&self.packed[self.head..]);
        older.len += self.len;
        *self = std::mem::take(older);
    }

    pub(crate) fn iter(&self) -> Units<'_> {
        Units::new(&self.packed[self.head..])
    }
}
