//! The counts, under the names that the API gives them.

use ss7lab_proto::tcap::v1::{BackupCount, Count};
use ss7lab_sccp::{self as sccp, Counts};
use ss7lab_tcap::{self as tcap, Node};

/// `missed` is the number of messages that the network service dropped because we were behind.
pub(crate) fn counts(node: &Node, missed: u64) -> Vec<Count> {
    let count = |name: &str, value| Count { name: name.into(), value, ..Count::default() };
    let counts = node.sccp().counts();
    let sccp = counts.totals.iter().map(|(counter, &value)| {
        let (row, name) = sccp_name(counter);
        let latest = latest(counts, counter).unwrap_or_default();
        Count { q791_row: row.into(), latest, ..count(name, value) }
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

fn latest(counts: &Counts, counter: sccp::Counter) -> Option<String> {
    match counter {
        sccp::Counter::SyntaxError => {
            counts.latest_syntax_error.map(|(error, opc)| format!("from point {opc}: {error}"))
        }
        _ => counts.latest_failures[counter].map(|(cause, called)| format!("{cause}: {called}")),
    }
}

fn sccp_name(counter: sccp::Counter) -> (&'static str, &'static str) {
    use sccp::Counter::*;
    match counter {
        NoTranslationForNature => ("7.1", "no_translation_for_nature"),
        NoTranslationForAddress => ("7.2", "no_translation_for_address"),
        NetworkFailure => ("7.3", "network_failure"),
        NetworkCongestion => ("7.4", "network_congestion"),
        SubsystemFailure => ("7.5", "subsystem_failure"),
        SubsystemCongestion => ("7.6", "subsystem_congestion"),
        UnequippedUser => ("7.7", "unequipped_user"),
        SyntaxError => ("7.8", "syntax_error"),
        OtherRoutingFailure => ("7.9", "other_routing_failure"),
        WithdrawalGranted => ("8.6", "withdrawal_granted"),
        WithdrawalDenied => ("8.7", "withdrawal_denied"),
        ReturnsSent => ("9.1", "returns_sent"),
        ReturnsReceived => ("9.2", "returns_received"),
        Handled => ("9.3", "handled"),
        ForLocalSubsystems => ("9.4", "for_local_subsystems"),
        Translated => ("9.5", "translated"),
        SentClass0 => ("9.6", "sent_class_0"),
        SentClass1 => ("9.6", "sent_class_1"),
        ReceivedClass0 => ("9.7", "received_class_0"),
        ReceivedClass1 => ("9.7", "received_class_1"),
        ReassemblyFailure => ("", "reassembly_failure"),
        ConnectionOriented => ("", "connection_oriented"),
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
