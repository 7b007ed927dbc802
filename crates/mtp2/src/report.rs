//! What level 2 tells level 3 and the operator.

use std::collections::VecDeque;
use std::fmt::Display;

use crate::Status;

const EVENT_QUEUE: usize = 16;

/// M2PA has these too, with reasons of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event<R = Reason> {
    InService,
    /// Also reported when an alignment fails or is stopped.
    OutOfService(R),
    RemoteProcessorOutage,
    RemoteProcessorRecovered,
}

impl<R: Display> Event<R> {
    /// The same, with any reason in words.
    pub fn explained(self) -> Event<String> {
        match self {
            Self::InService => Event::InService,
            Self::OutOfService(reason) => Event::OutOfService(reason.to_string()),
            Self::RemoteProcessorOutage => Event::RemoteProcessorOutage,
            Self::RemoteProcessorRecovered => Event::RemoteProcessorRecovered,
        }
    }
}

/// The latest events that have not been polled.
#[derive(Debug)]
pub struct Events<R>(VecDeque<Event<R>>);

impl<R> Default for Events<R> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<R> Events<R> {
    pub fn push(&mut self, event: Event<R>, count: &mut Counters) {
        if self.0.len() == EVENT_QUEUE {
            self.0.pop_front();
            count.events_lost += 1;
        }
        self.0.push_back(event);
    }

    pub fn pop(&mut self) -> Option<Event<R>> {
        self.0.pop_front()
    }
}

/// Why a link went out of service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    /// An order, so no alarm.
    #[error("stopped by order")]
    Stopped,
    #[error("the data link was lost")]
    LineLost,
    #[error("T1 expired: the far end did not finish proving; compare the two proving periods")]
    T1Expired,
    #[error("T2 expired: no SIO, SIN or SIE came; check the line and that the far end is started")]
    T2Expired,
    #[error("T3 expired: the far end kept sending SIO; check that it receives from this end")]
    T3Expired,
    #[error("proving failed five times: the line has too many errors")]
    ProvingFailed,
    #[error("the far end sent {0}: it stopped or failed the link, or is aligning again")]
    Received(Status),
    #[error("too many errored units (SUERM): the line is noisy or broken")]
    ErrorRate,
    #[error("two of three units acknowledged a message that was not sent (abnormal BSN)")]
    AbnormalBsn,
    #[error(
        "two of three units began a retransmission that was not asked for (abnormal FIB): \
         check that both ends use the same error correction"
    )]
    AbnormalFib,
    #[error("T6 expired: the far end stayed congested")]
    T6Expired,
    #[error("T7 expired: the far end did not acknowledge a message")]
    T7Expired,
}

/// Totals since the link was made. Octets are those of the SIO and SIF.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counters {
    pub messages_sent: u64,
    pub messages_received: u64,
    pub messages_retransmitted: u64,
    pub octets_retransmitted: u64,
    pub negative_acknowledgements_sent: u64,
    pub negative_acknowledgements_received: u64,
    pub errored_units: u64,
    /// Runs of 16 octets in octet counting.
    pub octet_counting_errors: u64,
    /// Received and not accepted: repeated, out of sequence, or during congestion or an outage.
    pub messages_discarded: u64,
    /// Still in the buffers at a flush or a new start.
    pub messages_flushed: u64,
    pub alignment_failures: u64,
    /// Failures in service for any reason. The next four count some of the reasons.
    pub failures: u64,
    pub failures_abnormal_fib_or_bsn: u64,
    pub failures_acknowledgement_delay: u64,
    pub failures_error_rate: u64,
    pub failures_congestion: u64,
    /// Events dropped because nobody polled them.
    pub events_lost: u64,
}

impl Counters {
    /// Sorts a failure in service as Table 1 of Q.791 does.
    pub(crate) fn count_failure(&mut self, reason: Reason) {
        self.failures += 1;
        match reason {
            Reason::AbnormalBsn | Reason::AbnormalFib => self.failures_abnormal_fib_or_bsn += 1,
            Reason::T7Expired => self.failures_acknowledgement_delay += 1,
            Reason::ErrorRate => self.failures_error_rate += 1,
            Reason::T6Expired => self.failures_congestion += 1,
            _ => {}
        }
    }
}
