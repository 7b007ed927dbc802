//! What passes between the tester and its control function (Table 1), and the MTP below.

use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_types::{PointCode, Variant};

use crate::Delay;
use crate::codec::TRAFFIC_HEADER;

/// Takes the tester's output.
pub trait Sink {
    /// MTP-TRANSFER request.
    fn send(&mut self, dpc: PointCode, sls: u8, data: &[u8]);
    /// There is no owner before an incoming test is accepted, or without a test.
    fn tell(&mut self, peer: PointCode, owner: Option<Owner>, indication: Indication<'_>);
}

/// Which control function has a test, and what it calls the test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Owner {
    pub controller: u64,
    pub reference: u64,
}

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub pc: PointCode,
    pub variant: Variant,
    pub t1: Duration,
    pub t3: Duration,
    /// T4 less T2.
    pub t4_margin: Duration,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CongestionResponse {
    #[default]
    Terminate,
    Continue,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    /// Messages a second.
    pub rate: u32,
    /// The signalling information field in octets, label included.
    pub length: u32,
    pub duration_seconds: u32,
    pub sls: u32,
    pub congestion: CongestionResponse,
    /// If above 0, the most messages that may be on their way.
    pub window: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{name} {value} is out of range: it must be from {} to {}{unit}", range.start(), range.end())]
pub struct ParameterError {
    name: &'static str,
    value: u32,
    range: RangeInclusive<u32>,
    unit: &'static str,
}

impl Parameters {
    /// The range that 6.4.2 states for T2, in seconds. The field holds more.
    pub const STANDARD_DURATION: RangeInclusive<u32> = 10..=500;

    pub fn check(&self, variant: Variant) -> Result<(), ParameterError> {
        let lengths =
            (variant.label_length() + TRAFFIC_HEADER) as u32..=Variant::NARROWBAND_SIF as u32;
        let limits = [
            ("rate", self.rate, 1..=100_000_000, " messages a second"),
            ("length", self.length, lengths, " octets, label included"),
            ("duration", self.duration_seconds, 1..=0xff_ffff, " seconds"),
            ("SLS", self.sls, 0..=variant.max_sls().into(), ""),
        ];
        match limits.into_iter().find(|(_, value, range, _)| !range.contains(value)) {
            Some((name, value, range, unit)) => Err(ParameterError { name, value, range, unit }),
            None => Ok(()),
        }
    }
}

/// An MTP indication about another point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MtpEvent {
    Pause,
    Resume,
    Congestion,
    UserUnavailable,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Indication<'a> {
    Request {
        sls: u8,
        duration_seconds: u32,
        congestion: CongestionResponse,
    },
    /// With the response that both ends agreed.
    Acceptance(CongestionResponse),
    Refusal(Refusal),
    /// The last word about a test. Table 1 calls it an acknowledge or an indication.
    Termination {
        acknowledged: bool,
        reasons: Reasons,
        report: Report,
    },
    SequenceError(Fault<'a>),
    TrafficError(Fault<'a>),
    Mtp(MtpEvent),
    TrafficWhenIdle,
    /// Each second.
    Progress(Report),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("a test between these two points is already in progress")]
    Clash,
    #[error("the other point refused the test")]
    ByPeer,
    #[error("the request for this test no longer stands")]
    NotRequested,
    #[error("this point has as many tests as it can hold")]
    TooMany,
    #[error(transparent)]
    Parameter(#[from] ParameterError),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fault<'a> {
    pub sls: u8,
    pub serial: u32,
    pub expected: u32,
    pub received: u64,
    pub contents: &'a [u8],
}

/// Table 2 has a TPC and a GPC form of some of these. The role tells which is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, enum_map::Enum)]
pub enum Reason {
    CfRequest,
    PeerRequest,
    Clash,
    GpcClash,
    MtpPause,
    Congestion,
    UserUnavailable,
    T1Expiry,
    T2Expiry,
    T3Expiry,
    T4Expiry,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Reasons(pub(crate) enum_map::EnumMap<Reason, bool>);

impl Reasons {
    pub fn iter(&self) -> impl Iterator<Item = Reason> {
        self.0.into_iter().filter_map(|(reason, holds)| holds.then_some(reason))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    /// Messages that left the point.
    pub sent: u64,
    /// Every arrival.
    pub received: u64,
    /// Serial numbers that never came.
    pub lost: u64,
    /// Copies after the first.
    pub duplicated: u64,
    /// First copies that came after a higher number.
    pub missequenced: u64,
    /// Arrivals that differ from what was sent.
    pub corrupted: u64,
    /// Messages that were due and that our own point could not send.
    pub unsent: u64,
    /// Messages that our own point could not take in.
    pub unread: u64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Report {
    pub counts: Counts,
    pub delay: Option<Delay>,
    /// Since the last report.
    pub recent_delay: Option<Delay>,
    /// From the acceptance to the start of the termination.
    pub elapsed: Duration,
    pub held: Duration,
    pub congestion_indications: u64,
    pub unreported_faults: u64,
    /// Undefined and unexpected messages.
    pub discarded: u64,
    /// Our own point failed or stood still during the test.
    pub service_lost: bool,
    /// An arrival was older than the gaps that are tracked, and was taken for a duplicate.
    pub approximate: bool,
}
