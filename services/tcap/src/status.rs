//! The counts, under the names that the API gives them.

use ss7lab_proto::tcap::v1::{BackupCount, Count};
use ss7lab_sccp as sccp;
use ss7lab_tcap::{self as tcap, Node};

/// `missed` is the number of messages that the network service dropped because we were behind.
pub(crate) fn counts(node: &Node, missed: u64) -> Vec<Count> {
    let count = |name: &str, value| Count { name: name.into(), value, ..Count::default() };
    let counts = node.sccp().counts();
    let sccp = counts.totals.iter().map(|(counter, &value)| {
        let row = counter.row().map_or("", |(row, _)| row.number());
        let latest = counts.latest(counter).unwrap_or_default();
        Count { q791_row: row.into(), latest, ..count(sccp_name(counter), value) }
    });
    let tcap = node.counts().iter().map(|(counter, &value)| count(tcap_name(counter), value));
    sccp.chain(tcap).chain([count("missed", missed)]).collect()
}

pub(crate) fn sent_to_backup(node: &Node) -> Vec<BackupCount> {
    let backups = node.sccp().counts().sent_to_backup.iter();
    backups
        .map(|(&(pc, ssn), &value)| BackupCount { pc: pc.value(), ssn: ssn.into(), value })
        .collect()
}

fn sccp_name(counter: sccp::Counter) -> &'static str {
    use sccp::Counter::*;
    match counter {
        NoTranslationForNature => "no_translation_for_nature",
        NoTranslationForAddress => "no_translation_for_address",
        NetworkFailure => "network_failure",
        NetworkCongestion => "network_congestion",
        SubsystemFailure => "subsystem_failure",
        SubsystemCongestion => "subsystem_congestion",
        UnequippedUser => "unequipped_user",
        SyntaxError => "syntax_error",
        OtherRoutingFailure => "other_routing_failure",
        WithdrawalGranted => "withdrawal_granted",
        WithdrawalDenied => "withdrawal_denied",
        ReturnsSent => "returns_sent",
        ReturnsReceived => "returns_received",
        Handled => "handled",
        ForLocalSubsystems => "for_local_subsystems",
        Translated => "translated",
        SentClass0 => "sent_class_0",
        SentClass1 => "sent_class_1",
        ReceivedClass0 => "received_class_0",
        ReceivedClass1 => "received_class_1",
        ReassemblyFailure => "reassembly_failure",
        ConnectionOriented => "connection_oriented",
    }
}

fn tcap_name(counter: tcap::Counter) -> &'static str {
    use tcap::Counter::*;
    match counter {
        DialoguesBegun => "dialogues_begun",
        DialoguesTimedOut => "dialogues_timed_out",
        ResourceLimitation => "resource_limitation",
        BadMessages => "bad_messages",
        UnknownTransaction => "unknown_transaction",
        ComponentsRejected => "components_rejected",
        RejectsNotSent => "rejects_not_sent",
    }
}
