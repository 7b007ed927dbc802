use bytes::Bytes;

use crate::Message;

const PREFIX: usize = size_of::<u16>();

/// Units of signalling packed into one buffer, each behind a two-octet big-endian length. This is
/// how they cross between services, with no allocation for each.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Batch(Vec<u8>);

impl Batch {
    /// The longest unit that a batch can hold.
    pub const MAX_UNIT: usize = u16::MAX as usize;

    #[inline]
    pub fn push(&mut self, unit: &[u8]) {
        self.push_with(|octets| octets.extend_from_slice(unit));
    }

    /// Adds a message as M3UA's Protocol Data.
    #[inline]
    pub fn push_message(&mut self, message: Message<'_>) {
        self.push_with(|octets| message.write_protocol_data(octets));
    }

    /// Adds the unit that `write` appends. The caller keeps it within [`Self::MAX_UNIT`].
    #[inline]
    pub fn push_with(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.0.len();
        self.0.extend_from_slice(&[0; PREFIX]);
        write(&mut self.0);
        let length = u16::try_from(self.0.len() - start - PREFIX).expect("length was checked");
        self.0[start..start + PREFIX].copy_from_slice(&length.to_be_bytes());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The size in octets, lengths included.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn units(&self) -> Units<'_> {
        Units(&self.0)
    }

    /// Takes the packed octets and leaves an empty batch with room for as many again.
    pub fn take(&mut self) -> Bytes {
        let next = Vec::with_capacity(self.0.len());
        std::mem::replace(&mut self.0, next).into()
    }
}

/// The units in the packed octets of a [`Batch`].
#[derive(Debug, Clone)]
pub struct Units<'a>(&'a [u8]);

impl<'a> Units<'a> {
    pub fn new(packed: &'a [u8]) -> Self {
        Self(packed)
    }

    /// Those that are Protocol Data, as all from [`Batch::push_message`] are.
    #[inline]
    pub fn messages(self) -> impl Iterator<Item = Message<'a>> {
        self.filter_map(Message::from_protocol_data)
    }

    /// What is not yet read. After the last unit, anything here is a unit that was cut short.
    pub fn remainder(&self) -> &'a [u8] {
        self.0
    }
}

impl<'a> Iterator for Units<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let (length, rest) = self.0.split_first_chunk()?;
        let (unit, rest) = rest.split_at_checked(u16::from_be_bytes(*length).into())?;
        self.0 = rest;
        Some(unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_packed_behind_their_lengths() {
        let mut batch = Batch::default();
        batch.push(b"ab");
        batch.push(b"");
        let packed = batch.take();
        assert_eq!(&packed[..], b"\0\x02ab\0\0");
        assert_eq!(Units::new(&packed).collect::<Vec<_>>(), [&b"ab"[..], b""]);
        assert!(batch.is_empty());
    }

    #[test]
    fn a_unit_cut_short_is_left_as_the_remainder() {
        let mut units = Units::new(b"\0\x01a\0\x02b");
        assert_eq!(units.by_ref().collect::<Vec<_>>(), [b"a"]);
        assert_eq!(units.remainder(), b"\0\x02b");
    }
}
