use std::collections::BTreeMap;

use enum_map::{Enum, EnumMap};
use ss7lab_types::PointCode;

use crate::{Address, DecodeError, ReturnCause};

/// The numbers are those of the rows of Q.791 Tables 7 to 9.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Counter {
    /// 7.1
    NoTranslationForNature,
    /// 7.2
    NoTranslationForAddress,
    /// 7.3
    NetworkFailure,
    /// 7.4
    NetworkCongestion,
    /// 7.5
    SubsystemFailure,
    /// 7.6
    SubsystemCongestion,
    /// 7.7
    UnequippedUser,
    /// 7.8
    SyntaxError,
    /// 7.9
    OtherRoutingFailure,
    /// 8.6
    WithdrawalGranted,
    /// 8.7
    WithdrawalDenied,
    /// 9.1
    ReturnsSent,
    /// 9.2
    ReturnsReceived,
    /// 9.3
    Handled,
    /// 9.4
    ForLocalSubsystems,
    /// 9.5
    Translated,
    /// 9.6
    SentClass0,
    SentClass1,
    /// 9.7
    ReceivedClass0,
    ReceivedClass1,
    ReassemblyFailure,
    ConnectionOriented,
}

#[derive(Debug, Clone, Default)]
pub struct Counts {
    pub totals: EnumMap<Counter, u64>,
    /// 9.8, by the backup's point and subsystem, which is 0 if the translation was not final.
    pub sent_to_backup: BTreeMap<(PointCode, u8), u64>,
    /// For each counter of routing failures, with the called address.
    pub latest_failures: EnumMap<Counter, Option<(ReturnCause, Address)>>,
    /// With the OPC.
    pub latest_syntax_error: Option<(DecodeError, PointCode)>,
}

impl Counts {
    pub(crate) fn add(&mut self, counter: Counter) {
        self.totals[counter] += 1;
    }

    pub(crate) fn add_syntax_error(&mut self, error: DecodeError, opc: PointCode) {
        self.add(Counter::SyntaxError);
        self.latest_syntax_error = Some((error, opc));
    }

    pub(crate) fn add_failure(&mut self, cause: ReturnCause, called: Address) {
        let counter = match cause {
            ReturnCause::NO_TRANSLATION_FOR_NATURE => Counter::NoTranslationForNature,
            ReturnCause::NO_TRANSLATION_FOR_ADDRESS => Counter::NoTranslationForAddress,
            ReturnCause::MTP_FAILURE | ReturnCause::SCCP_FAILURE => Counter::NetworkFailure,
            ReturnCause::NETWORK_CONGESTION => Counter::NetworkCongestion,
            ReturnCause::SUBSYSTEM_FAILURE => Counter::SubsystemFailure,
            ReturnCause::SUBSYSTEM_CONGESTION => Counter::SubsystemCongestion,
            ReturnCause::UNEQUIPPED_USER => Counter::UnequippedUser,
            _ => Counter::OtherRoutingFailure,
        };
        self.add(counter);
        self.latest_failures[counter] = Some((cause, called));
    }
}
