//! The one place where protocol time meets a real clock.

use std::future::pending;
use std::pin::Pin;
use std::sync::LazyLock;
use std::time::SystemTime;

use ss7lab_proto::Timestamp;
use ss7lab_types::Time;
use tokio::time::{Instant, Sleep, sleep_until};

static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Protocol time. It never goes back, and means nothing outside this process.
pub fn now() -> Time {
    Time::ZERO + ORIGIN.elapsed()
}

/// The time of day, for records.
pub fn timestamp() -> Timestamp {
    SystemTime::now().into()
}

/// Waits for a protocol's deadline, at no cost while the deadline stays the same or moves later.
#[derive(Debug)]
pub struct Alarm(Pin<Box<Sleep>>);

impl Default for Alarm {
    fn default() -> Self {
        Self(Box::pin(sleep_until(*ORIGIN)))
    }
}

impl Alarm {
    /// Never returns if there is no deadline. Safe to cancel.
    pub async fn until(&mut self, deadline: Option<Time>) {
        let Some(deadline) = deadline else { return pending().await };
        let due = *ORIGIN + (deadline - Time::ZERO);
        while Instant::now() < due {
            if due < self.0.deadline() || self.0.is_elapsed() {
                self.0.as_mut().reset(due);
            }
            self.0.as_mut().await;
        }
        // A deadline that is always past must not starve other tasks.
        tokio::task::coop::consume_budget().await;
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tokio::time::timeout;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn an_alarm_follows_its_deadline_both_ways() {
        let second = Duration::from_secs(1);
        let (mut alarm, start) = (Alarm::default(), now());
        for (deadline, rings) in [(10, false), (3, false), (4, true)] {
            let limit = if rings { second * 60 } else { second };
            let rung = timeout(limit, alarm.until(Some(start + second * deadline))).await;
            assert_eq!(rung.is_ok(), rings);
        }
        assert_eq!((now() - start).as_secs(), 4);
    }
}
