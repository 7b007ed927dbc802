//! Tables 7 to 9 of Q.791.

use std::time::Duration;

use enum_map::EnumMap;
use ss7lab_measure::{Meter, Row, Totals};
use ss7lab_types::Time;

use crate::{Counter, Counts};

/// A flood of failures gives one indicator in this time, with their number.
const QUIET: Duration = Duration::from_secs(1);

impl Counter {
    /// With the object.
    pub const fn row(self) -> Option<(Row, &'static str)> {
        Some(match self {
            Self::NoTranslationForNature => (Row::NoTranslationForNature, ""),
            Self::NoTranslationForAddress => (Row::NoTranslationForAddress, ""),
            Self::NetworkFailure => (Row::NetworkFailure, ""),
            Self::NetworkCongestion => (Row::NetworkCongestion, ""),
            Self::SubsystemFailure => (Row::SubsystemFailure, ""),
            Self::SubsystemCongestion => (Row::SubsystemCongestion, ""),
            Self::UnequippedUser => (Row::UnequippedUser, ""),
            Self::SyntaxError => (Row::SyntaxError, ""),
            Self::OtherRoutingFailure => (Row::OtherRoutingFailure, ""),
            Self::WithdrawalGranted => (Row::WithdrawalGranted, ""),
            Self::WithdrawalDenied => (Row::WithdrawalDenied, ""),
            Self::ReturnsSent => (Row::ReturnsSent, ""),
            Self::ReturnsReceived => (Row::ReturnsReceived, ""),
            Self::Handled => (Row::SccpHandled, ""),
            Self::ForLocalSubsystems => (Row::ForLocalSubsystems, ""),
            Self::Translated => (Row::Translated, ""),
            Self::SentClass0 => (Row::SccpSent, "class 0"),
            Self::SentClass1 => (Row::SccpSent, "class 1"),
            Self::ReceivedClass0 => (Row::SccpReceived, "class 0"),
            Self::ReceivedClass1 => (Row::SccpReceived, "class 1"),
            Self::ReassemblyFailure | Self::ConnectionOriented => return None,
        })
    }
}

impl Counts {
    /// The latest such message, for people, where it is kept.
    pub fn latest(&self, counter: Counter) -> Option<String> {
        match counter {
            Counter::SyntaxError => {
                self.latest_syntax_error.map(|(error, opc)| format!("from point {opc}: {error}"))
            }
            _ => self.latest_failures[counter].map(|(cause, called)| format!("{cause}: {called}")),
        }
    }
}

/// Call [`Gauge::follow`] after each batch of input, and at [`Gauge::deadline`].
#[derive(Debug)]
pub struct Gauge {
    pub meter: Meter,
    /// What indicators have stood for, and when the next may come.
    indicated: EnumMap<Counter, (u64, Time)>,
    deadline: Option<Time>,
}

impl Default for Gauge {
    /// SCCP is unavailable until it first has MTP, which is no failure.
    fn default() -> Self {
        let mut meter = Meter::default();
        meter.time(Time::ZERO, Row::SccpUnavailable, "", true);
        Self { meter, indicated: EnumMap::default(), deadline: None }
    }
}

impl Gauge {
    /// Why SCCP has no MTP, or nothing when it has.
    pub fn set_failure(&mut self, now: Time, reason: Option<&str>) {
        if self.meter.time(now, Row::SccpUnavailable, "", reason.is_some()) {
            let row = if reason.is_some() { Row::SccpFailureStart } else { Row::SccpFailureStop };
            self.meter.indicate(now, row, "", 1).detail = reason.unwrap_or_default().into();
        }
    }

    pub fn follow(&mut self, now: Time, counts: &Counts) {
        self.deadline = None;
        for (counter, (indicated, next)) in &mut self.indicated {
            let grown = counts.totals[counter] - *indicated;
            let Some((row, _)) = counter.row().filter(|it| grown > 0 && it.0.is_event()) else {
                continue;
            };
            if now < *next {
                self.deadline = Some(self.deadline.map_or(*next, |due| due.min(*next)));
            } else {
                (*indicated, *next) = (counts.totals[counter], now + QUIET);
                let detail = counts.latest(counter).unwrap_or_default();
                self.meter.indicate(now, row, "", grown).detail = detail;
            }
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.deadline
    }

    pub fn totals(&self, now: Time, counts: &Counts) -> Totals {
        let mut totals = self.meter.totals(now);
        for (counter, &total) in &counts.totals {
            let row = counter.row().filter(|(row, _)| row.is_periodic());
            totals.extend(row.map(|(row, object)| ((row, object.into()), total)));
        }
        for ((pc, ssn), &total) in &counts.sent_to_backup {
            totals.insert((Row::SentToBackup, format!("pc {pc} ssn {ssn}")), total);
        }
        totals
    }
}
