//! Where messages begin and end: in a TCP stream, and on their way to SCTP.

use crate::wire::{HEADER, padded, stated_length};
use crate::{Kind, MAX_LENGTH, Pdu};

/// A greater length is taken for something other than M3UA, such as text.
const MAX_SKIPPED: usize = 1 << 24;

/// No later message can be found, so the connection must be closed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a header states a length of {0} octets, so the stream is not M3UA or is out of step")]
pub struct FramingLost(pub usize);

/// Cuts a stream into messages. Only a message that is split between reads is copied.
#[derive(Debug, Default)]
pub struct Framer {
    partial: Vec<u8>,
    /// What is still to come of an oversized message.
    skip: usize,
    /// Padding that the last length left out, and that may yet follow (RFC 4666 3.1.4).
    padding: usize,
}

impl Framer {
    /// Shows `each` every message that `octets` completes; of an oversized one, only its header.
    #[inline]
    pub fn feed(
        &mut self,
        mut octets: &[u8],
        mut each: impl FnMut(&[u8]),
    ) -> Result<(), FramingLost> {
        while !octets.is_empty() {
            if self.skip > 0 {
                self.skip -= take(&mut octets, self.skip).len();
            } else if self.padding > 0 && octets[0] == 0 {
                // No message begins with a zero, which would be its version.
                self.padding -= take(&mut octets, 1).len();
            } else if let Some(length) = self.whole_message(octets) {
                each(take(&mut octets, length));
                self.padding = padded(length) - length;
            } else {
                self.assemble(&mut octets, &mut each)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn whole_message(&self, octets: &[u8]) -> Option<usize> {
        let sound = HEADER..=MAX_LENGTH.min(octets.len());
        stated_length(octets).filter(|length| self.partial.is_empty() && sound.contains(length))
    }

    fn assemble(
        &mut self,
        octets: &mut &[u8],
        each: &mut impl FnMut(&[u8]),
    ) -> Result<(), FramingLost> {
        self.padding = 0;
        self.fill(octets, HEADER);
        let Some(length) = stated_length(&self.partial) else { return Ok(()) };
        if !(HEADER..=MAX_SKIPPED).contains(&length) {
            return Err(FramingLost(length));
        }
        let kept = if length > MAX_LENGTH { HEADER } else { length };
        self.fill(octets, kept);
        if self.partial.len() == kept {
            each(&self.partial);
            self.partial.clear();
            (self.skip, self.padding) = (length - kept, padded(length) - length);
        }
        Ok(())
    }

    fn fill(&mut self, octets: &mut &[u8], length: usize) {
        self.partial.extend_from_slice(take(octets, length.saturating_sub(self.partial.len())));
    }
}

#[inline]
fn take<'a>(octets: &mut &'a [u8], most: usize) -> &'a [u8] {
    let taken;
    (taken, *octets) = octets.split_at(most.min(octets.len()));
    taken
}

/// The length of the first message in a link's output, and which of `streams` SCTP streams it
/// takes: DATA keeps to one for each SLS, never stream 0, and all else takes stream 0 (1.4.7).
pub fn first_message(output: &[u8], streams: u16) -> (usize, u16) {
    let length = stated_length(output).unwrap_or(output.len());
    let data = output.get(..length).filter(|octets| Kind::of(octets) == Some(Kind::Data));
    let sls = data.and_then(|octets| Some(Pdu::parse(octets).ok()?.message()?.header.sls));
    (length, sls.map_or(0, |sls| 1 + u16::from(sls) % (streams.max(2) - 1)))
}
