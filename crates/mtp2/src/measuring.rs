//! Level 2's rows of Q.791, for MTP2 and M2PA alike.

use ss7lab_measure::{Meter, Row};
use ss7lab_types::Time;

use crate::Counters;

/// The opening flag, the header and the check bits of a signal unit (Q.791 3.4.2).
pub const FRAMING: u64 = 6;

/// Carries a link's counters into a meter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Gauge {
    counts: [(Row, u64); 8],
    busy: bool,
}

impl Gauge {
    /// `framing` is what each message gains on the line.
    pub fn of(counters: &Counters, framing: u64, busy: bool) -> Self {
        let framing = framing * counters.messages_retransmitted;
        let counts = [
            (Row::AbnormalSequence, counters.failures_abnormal_fib_or_bsn),
            (Row::AcknowledgementDelay, counters.failures_acknowledgement_delay),
            (Row::ErrorRate, counters.failures_error_rate),
            (Row::LongCongestion, counters.failures_congestion),
            (Row::AlignmentFailures, counters.alignment_failures),
            (Row::ErroredUnits, counters.errored_units + counters.octet_counting_errors),
            (Row::NegativeAcknowledgements, counters.negative_acknowledgements_received),
            (Row::OctetsRetransmitted, counters.octets_retransmitted + framing),
        ];
        Self { counts, busy }
    }

    /// Records what has changed since an earlier gauge of the link.
    pub fn record(&self, earlier: Option<&Self>, now: Time, link: &str, meter: &mut Meter) {
        meter.time(now, Row::Busy, link, self.busy);
        for (index, &(row, count)) in self.counts.iter().enumerate() {
            let grown = count - earlier.map_or(0, |earlier| earlier.counts[index].1);
            if row.is_periodic() {
                meter.add(row, link, grown);
            } else if grown > 0 {
                meter.indicate(now, row, link, grown);
            }
        }
    }
}
