//! A link's log, which no peer can flood.

use std::fmt::Display;
use std::time::Duration;

use ss7lab_runtime::now;
use ss7lab_types::Time;

const WINDOW: Duration = Duration::from_secs(10);
const LINES_PER_WINDOW: u64 = 12;

pub(crate) struct Journal {
    subject: String,
    window_ends: Time,
    /// How many lines were offered in the window.
    offered: u64,
}

impl Journal {
    pub(crate) fn new(subject: String) -> Self {
        Self { subject, window_ends: Time::ZERO, offered: 0 }
    }

    pub(crate) fn write(&mut self, alarming: bool, text: impl Display) {
        match (self.admits(now()), alarming) {
            (true, true) => tracing::warn!("{}: {text}", self.subject),
            (true, false) => tracing::info!("{}: {text}", self.subject),
            (false, _) => {}
        }
    }

    fn admits(&mut self, now: Time) -> bool {
        if now >= self.window_ends {
            (self.window_ends, self.offered) = (now + WINDOW, 0);
        }
        self.offered += 1;
        if self.offered == LINES_PER_WINDOW + 1 {
            let rest = (self.window_ends - now).as_secs() + 1;
            tracing::info!("{}: too much to log; quiet for {rest} s", self.subject);
        }
        self.offered <= LINES_PER_WINDOW
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_window_admits_a_few_lines() {
        let mut journal = Journal::new("link".into());
        for start in [Time::ZERO, Time::ZERO + WINDOW] {
            assert_eq!((0..1000).filter(|_| journal.admits(start)).count(), 12);
        }
    }
}
