//! The service information octet and the routing label.

use ss7lab_types::{Header, Message};

use super::{Stack, user_part};
use crate::report::Hex;

/// From the SIO on.
pub(crate) fn show_msu(stack: &mut Stack, octets: &[u8]) {
    stack.scores.add_msu(octets);
    match Message::from_msu(stack.variant, octets) {
        Some(message) => show(stack, message),
        None => stack.report.fault_in("MTP3", "the routing label is cut short"),
    }
}

pub(super) fn show(stack: &mut Stack, message: Message<'_>) {
    let Header { opc, dpc, si, ni, priority, sls } = message.header;
    let (report, part) = (&mut stack.report, user_part(si));
    report.sieve.note_service(si);
    report.layer("mtp3");
    report.key("opc", opc);
    report.key("dpc", dpc);
    report.put("si", part.is_none(), si.0);
    report.field("ni", ni);
    report.key("sls", sls);
    report.field("priority", priority);
    match part {
        Some(part) => (part.show)(stack, message),
        None => report.field("data", Hex(message.data)),
    }
}
