//! The side of a link that level 3's messages enter, for MTP2 and M2PA alike.

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SendError {
    #[error("the link is not in service")]
    NotInService,
    #[error("the transmission buffer is full")]
    Full,
    #[error("the link cannot carry an SIO and SIF of {0} octets")]
    Length(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum RetrievalError {
    #[error("the link is not out of service")]
    NotOutOfService,
    #[error("FSN {0} is neither the last acknowledged nor one that awaits acknowledgement")]
    UnreasonableFsn(u32),
}

/// A link's transmission and retransmission buffers, and what changeover needs of them.
pub trait Buffers {
    /// Queues an SIO and SIF. It waits there while the far end is busy or in an outage.
    fn send(&mut self, message: &[u8]) -> Result<(), SendError>;

    /// The most messages that may be waiting or unacknowledged.
    fn capacity(&self) -> usize;

    /// How many are.
    fn occupancy(&self) -> usize;

    fn occupancy_octets(&self) -> usize;

    /// The FSN of the last message accepted. It stands from a failure until the next start.
    fn bsnt(&self) -> u32;

    /// Empties the buffers for changeover (Q.704 5.4, RFC 4165 4.2.3). `take` gets, in order, the
    /// messages after `fsnc`, or without it those that were never sent. An error changes nothing.
    fn retrieve(
        &mut self,
        fsnc: Option<u32>,
        take: impl FnMut(&[u8]),
    ) -> Result<(), RetrievalError>;
}
