use std::time::Duration;

use enum_map::EnumMap;

use crate::{Timer, TimerSet};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    /// Those of MTP2. Busy is sent only once, so T5 paces Proving: it is the `Proving_Interval`.
    pub timers: EnumMap<Timer, Duration>,
    /// False leaves out the proving period, which both ends must do (4.1.3).
    pub proving: bool,
    /// For TTC: the priority travels in the octet before the SIO (2.3.1). Level 3 still gives and
    /// gets it in the SIO.
    pub priority_octet: bool,
    /// The most messages that may be waiting or unacknowledged, and the most received that may be
    /// held during congestion or an outage.
    pub buffer: usize,
    /// After a processor outage, wait until level 3 orders flush or continue. Otherwise continue.
    pub hold_after_outage: bool,
}

impl Config {
    pub fn new(timers: TimerSet) -> Self {
        Self {
            timers: timers.defaults(),
            proving: true,
            priority_octet: false,
            buffer: 32_768,
            hold_after_outage: false,
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(TimerSet::Itu)
    }
}
