//! What the link tells level 3 and the operator.

use crate::{PduError, Status};

pub type Event = ss7lab_mtp2::Event<Reason>;

/// Why a link went out of service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    /// An order, so no alarm.
    #[error("stopped by order")]
    Stopped,
    #[error("the association was lost")]
    LineLost,
    #[error("T1 expired: the far end sent no Ready; compare the two proving periods")]
    T1Expired,
    #[error("T2 expired: no Alignment or Proving came; check that the far end is started")]
    T2Expired,
    #[error("T3 expired: the far end sent no Proving; check that both ends prove or neither does")]
    T3Expired,
    #[error("the far end sent {0}: it stopped or failed the link, or is aligning again")]
    Received(Status),
    #[error("the far end speaks version {0} of M2PA, not 1")]
    Version(u8),
    #[error("two of three messages acknowledged one that was not sent (abnormal BSN)")]
    AbnormalBsn,
    #[error("T6 expired: the far end stayed busy")]
    T6Expired,
    #[error("T7 expired: the far end did not acknowledge a message")]
    T7Expired,
    #[error("T7 expired: the far end did not answer Processor Recovered with Ready on stream 1")]
    NotResynchronised,
    #[error("the far end leaves link status messages unread or unanswered")]
    StatusBacklog,
}

/// What was wrong with a message received. None of these fails the link by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    #[error("discarded a message: {0}")]
    Malformed(PduError),
    #[error("discarded User Data with FSN {fsn}, as {expected} was due")]
    OutOfOrder { fsn: u32, expected: u32 },
    #[error("discarded User Data with {0} octets of SIO and SIF, which is too long")]
    TooLong(usize),
    #[error("BSN {bsn} acknowledges nothing that was sent: the last FSN was {last_sent}")]
    AbnormalBsn { bsn: u32, last_sent: u32 },
    #[error("User Data came on stream {0}, and belongs on stream 1")]
    WrongStream(u16),
}
