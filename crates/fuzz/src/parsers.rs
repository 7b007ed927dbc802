//! Whatever is read must mean the same when it is written and read again, and a stream must mean
//! the same however it is split.

pub(crate) mod access;
pub(crate) mod captures;
pub(crate) mod links;
pub(crate) mod sctp;
pub(crate) mod text;
pub(crate) mod user_parts;

/// A size of read that changes with the input.
fn read_size(input: &[u8]) -> usize {
    1 + input.len() % 13
}
