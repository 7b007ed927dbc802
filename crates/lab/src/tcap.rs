//! A point's TCAP. Its SCCP has [`ss7lab_sccp::Settings`].

use std::time::Duration;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tcap {
    pub max_dialogues: u32,
    pub dialogue_timeout: Duration,
    pub reject_timeout: Duration,
}

impl Tcap {
    pub const MAX_TIMEOUT: Duration = Duration::from_hours(48);
}

impl Default for Tcap {
    fn default() -> Self {
        Self {
            max_dialogues: 250_000,
            dialogue_timeout: Duration::from_mins(10),
            reject_timeout: Duration::from_secs(5),
        }
    }
}
