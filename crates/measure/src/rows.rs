//! Tables 1 to 9 of Q.791. Rows 8.2 and 8.3 are states that this SCCP does not have.

use std::fmt;
use std::str::FromStr;

use crate::Span;

/// For 30 minutes, for 5 minutes, on occurrence, and obligatory.
const LONG: u8 = 1;
const SHORT: u8 = 2;
const EVENT: u8 = 4;
const MUST: u8 = 8;

macro_rules! rows {
    ($($row:ident $number:literal $unit:literal $title:literal $flags:expr;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Row { $($row),* }

        impl Row {
            pub const ALL: &[Self] = &[$(Self::$row),*];
            const TABLE: &[(&str, &str, &str, u8)] = &[$(($number, $unit, $title, $flags)),*];
        }
    };
}

rows! {
    InService "1.1" "secs/SL" "link in service" LONG | MUST;
    Failure "1.2" "events/SL" "link failure, all reasons" EVENT | MUST;
    AbnormalSequence "1.3" "events/SL" "link failure: abnormal FIB or BSN" EVENT;
    AcknowledgementDelay "1.4" "events/SL" "link failure: delay of acknowledgement" EVENT;
    ErrorRate "1.5" "events/SL" "link failure: error rate" EVENT;
    LongCongestion "1.6" "events/SL" "link failure: duration of congestion" EVENT;
    AlignmentFailures "1.7" "events/SL" "alignment failures" LONG;
    ErroredUnits "1.8" "events/SL" "signal units in error" LONG | MUST;
    NegativeAcknowledgements "1.9" "events/SL" "negative acknowledgements received" LONG;
    Changeover "1.10" "events/SL" "changeover" LONG | EVENT;
    Changeback "1.11" "events/SL" "changeback" EVENT;
    Restoration "1.12" "events/SL" "link restored" EVENT;
    Unavailable "2.1" "secs/SL" "link unavailable" LONG | MUST;
    LocallyInhibited "2.5" "secs/SL" "link inhibited locally" LONG;
    RemotelyInhibited "2.6" "secs/SL" "link inhibited remotely" LONG;
    Failed "2.7" "secs/SL" "link unavailable by failure" LONG;
    RemoteOutage "2.9" "secs/SL" "link unavailable by remote processor outage" LONG;
    RemoteOutageStart "2.10" "events/SL" "start of remote processor outage" EVENT;
    RemoteOutageStop "2.11" "events/SL" "stop of remote processor outage" EVENT;
    Inhibits "2.13" "events/SL" "local inhibits" LONG | SHORT;
    Uninhibits "2.14" "events/SL" "local uninhibits" LONG | SHORT;
    Busy "2.15" "secs/SL" "local busy" LONG;
    OctetsSent "3.1" "octets/SL" "SIF and SIO octets transmitted" LONG | MUST;
    OctetsRetransmitted "3.2" "octets/SL" "octets retransmitted" LONG;
    MessagesSent "3.3" "MSUs/SL" "messages transmitted" LONG;
    OctetsReceived "3.4" "octets/SL" "SIF and SIO octets received" LONG | MUST;
    MessagesReceived "3.5" "MSUs/SL" "messages received" LONG;
    CongestionStart "3.6" "events/SL" "link congestion" LONG | SHORT | EVENT;
    Congested "3.7" "secs/SL" "link congested" LONG;
    CongestionStop "3.9" "events/SL" "stop of link congestion" EVENT;
    CongestionDiscards "3.10" "MSUs/SL" "messages discarded by congestion" LONG | MUST;
    CongestionWithLoss "3.11" "events/SL" "congestion with loss of messages" LONG | EVENT;
    LinksetUnavailable "4.2" "secs/linkset" "link set unavailable" LONG;
    LinksetFailureStart "4.3" "events/linkset" "start of link set failure" EVENT;
    LinksetFailureStop "4.4" "events/linkset" "stop of link set failure" EVENT;
    BroadcastTfp "4.5" "events/linkset" "TFP broadcast for link set failure" EVENT;
    BroadcastTfa "4.6" "events/linkset" "TFA broadcast for link set recovery" EVENT;
    RouteSetFailures "4.9" "events/destination" "route set failures" LONG | MUST;
    RouteSetUnavailable "4.10" "secs/destination" "route set unavailable" LONG | MUST;
    RouteSetFailureStart "4.11" "events/destination" "start of route set unavailability" EVENT;
    RouteSetFailureStop "4.12" "events/destination" "stop of route set unavailability" EVENT;
    AdjacentLost "5.1" "events/SP" "adjacent point lost" LONG | SHORT | EVENT | MUST;
    AdjacentInaccessible "5.2" "secs/SP" "adjacent point inaccessible" LONG | SHORT | MUST;
    AdjacentRegained "5.4" "events/SP" "adjacent point accessible" EVENT;
    RoutingDiscards "5.5" "MSUs/SP" "messages discarded by routing data" LONG | SHORT | MUST;
    ByOpc "6.1" "octets/OPC" "octets received, by OPC" LONG;
    ByDpc "6.2" "octets/DPC" "octets transmitted, by DPC" LONG;
    BySio "6.3" "octets/SIO" "octets handled, by SIO" LONG;
    ByOpcAndSio "6.4" "octets/SIO/OPC" "octets received, by OPC and SIO" LONG;
    ByDpcAndSio "6.5" "octets/SIO/DPC" "octets transmitted, by DPC and SIO" LONG;
    ByFlow "6.6" "octets/SIO/OPC/DPC" "octets handled, by OPC, DPC and SIO" LONG;
    NoTranslationForNature "7.1" "msgs" "no translation for such a nature" LONG | EVENT | MUST;
    NoTranslationForAddress "7.2" "msgs" "no translation for this address" LONG | EVENT | MUST;
    NetworkFailure "7.3" "msgs" "routing failure: network failure" LONG | EVENT | MUST;
    NetworkCongestion "7.4" "msgs" "routing failure: network congestion" LONG | EVENT | MUST;
    SubsystemFailure "7.5" "msgs" "routing failure: subsystem failure" LONG | EVENT | MUST;
    SubsystemCongestion "7.6" "msgs" "routing failure: subsystem congestion" LONG | EVENT | MUST;
    UnequippedUser "7.7" "msgs" "routing failure: unequipped user" LONG | EVENT | MUST;
    SyntaxError "7.8" "msgs" "SCCP syntax error" LONG | EVENT | MUST;
    OtherRoutingFailure "7.9" "msgs" "routing failure: other reason" LONG | EVENT | MUST;
    SccpFailureStart "8.1" "events" "start of SCCP unavailability by failure" EVENT;
    SccpFailureStop "8.4" "events" "stop of SCCP unavailability" EVENT;
    SccpUnavailable "8.5" "secs" "SCCP unavailable" LONG;
    WithdrawalGranted "8.6" "events" "out-of-service request granted" EVENT | MUST;
    WithdrawalDenied "8.7" "events" "out-of-service request denied" EVENT | MUST;
    ReturnsSent "9.1" "msgs" "UDTS sent" LONG;
    ReturnsReceived "9.2" "msgs" "UDTS received" LONG;
    SccpHandled "9.3" "msgs" "SCCP messages handled" LONG;
    ForLocalSubsystems "9.4" "msgs" "messages for local subsystems" LONG;
    Translated "9.5" "msgs" "messages that needed translation" LONG;
    SccpSent "9.6" "msgs/class" "connectionless messages sent" LONG | MUST;
    SccpReceived "9.7" "msgs/class" "connectionless messages received" LONG | MUST;
    SentToBackup "9.8" "msgs/SS" "messages sent to a backup subsystem" LONG | MUST;
}

impl Row {
    pub fn number(self) -> &'static str {
        Self::TABLE[self as usize].0
    }

    pub fn unit(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn title(self) -> &'static str {
        Self::TABLE[self as usize].2
    }

    fn has(self, flag: u8) -> bool {
        Self::TABLE[self as usize].3 & flag != 0
    }

    /// Every row that has periods has those of 30 minutes.
    pub fn is_periodic(self) -> bool {
        self.has(LONG)
    }

    pub fn is_kept_for(self, span: Span) -> bool {
        self.has(if span == Span::Short { SHORT } else { LONG })
    }

    pub fn is_event(self) -> bool {
        self.has(EVENT)
    }

    /// Also if that is so only in the international network, or for replicated subsystems.
    pub fn is_obligatory(self) -> bool {
        self.has(MUST)
    }

    /// Table 6, which costs a look-up for each message and so is counted only on demand.
    pub fn is_distribution(self) -> bool {
        self.number().starts_with("6.")
    }

    /// A total in the row's unit. Durations are totalled in milliseconds.
    pub fn value(self, total: u64) -> f64 {
        total as f64 / if self.unit().starts_with("secs") { 1000.0 } else { 1.0 }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.number())
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a row of Q.791 that is measured here, such as \"3.1\"")]
pub struct UnknownRow(String);

impl FromStr for Row {
    type Err = UnknownRow;

    fn from_str(number: &str) -> Result<Self, UnknownRow> {
        let found = Self::ALL.iter().find(|row| row.number() == number);
        found.copied().ok_or_else(|| UnknownRow(number.chars().take(32).collect()))
    }
}
