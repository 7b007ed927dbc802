//! A point's OMAP, and the circuits that it validates.

use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_types::PointCode;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Omap {
    pub enabled: bool,
    /// At this point, and at those that it calls.
    pub ssn: u8,
    /// N.
    pub threshold: u8,
    /// D.
    pub hop_time: Duration,
    /// Between rounds of MRVTs, if there are any.
    pub period: Option<Duration>,
    pub max_tests: usize,
    /// The point that duplicates this one's translations.
    pub mate: Option<PointCode>,
    pub circuits: Vec<CircuitGroup>,
}

impl Omap {
    /// An MRVT with this many ITU points fits an unsegmented message.
    pub const MAX_THRESHOLD: u8 = 48;
}

impl Default for Omap {
    fn default() -> Self {
        Self {
            enabled: true,
            ssn: 4,
            threshold: 8,
            hop_time: Duration::from_secs(8),
            period: None,
            max_tests: 4096,
            mate: None,
            circuits: Vec::new(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CircuitGroup {
    pub to: PointCode,
    pub cics: RangeInclusive<u16>,
    /// With a circuit's place in the group, it makes the code that the two exchanges have agreed.
    pub name: Option<String>,
    /// Where the circuits physically are.
    pub trunk: Option<String>,
    pub controls_odd: Option<bool>,
    pub releases_at_once: Option<bool>,
    pub medium: Option<CircuitMedium>,
}

impl CircuitGroup {
    /// ANSI's has 14 bits.
    pub const MAX_CIC: u16 = 0x3fff;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CircuitMedium {
    Analogue,
    Digital,
    Mixed,
}

/// Reads `FIRST-LAST`, or one CIC.
pub fn cic_range(text: &str, most: u16) -> Result<RangeInclusive<u16>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last && last <= most => Ok(first..=last),
        _ => Err(format!("give a CIC up to {most}, or a range such as \"1-31\"")),
    }
}
