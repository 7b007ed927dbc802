//! SCCP (Q.713): connectionless messages in full, and the others as far as their addresses.

use ss7lab_sccp::{
    Address, Connection, Digits, Form, GlobalTitle, Message as SccpMessage, MessageType, Purpose,
    SERVICE_INDICATOR, Scmg, Unitdata,
};
use ss7lab_types::{Header, Message, Variant};

use super::{Fit, Stack, UserPart, tcap};
use crate::report::{Coded, Hex, Report, Text};

pub(super) const PART: UserPart = UserPart { show, fit };

const TITLE_INDICATOR: u8 = 0x3c;

pub(crate) fn show_unlabelled(stack: &mut Stack, data: &[u8]) {
    stack.report.sieve.note_service(SERVICE_INDICATOR);
    let message = Message { header: Header { si: SERVICE_INDICATOR, ..Header::default() }, data };
    stack.scores.add_labelled(message);
    show(stack, message);
}

fn show(stack: &mut Stack, Message { header, data }: Message<'_>) {
    let report = &mut stack.report;
    report.layer("sccp");
    report.kind(data.first().and_then(|&code| MessageType(code).name()));
    match SccpMessage::decode(stack.variant, data) {
        Ok(SccpMessage::Unitdata(unitdata)) => show_unitdata(stack, header, &unitdata),
        Ok(SccpMessage::Connection(connection)) => show_connection(report, &connection),
        Err(cause) => {
            report.fault(cause);
            salvage(stack, data);
        }
    }
}

fn show_unitdata(stack: &mut Stack, label: Header, message: &Unitdata<'_>) {
    let report = &mut stack.report;
    match message.purpose {
        Purpose::Data { in_sequence, return_on_error } => {
            report.field("class", u8::from(in_sequence));
            report.field("return_on_error", return_on_error);
        }
        Purpose::Returned(cause) => report.key("cause", Coded(cause.0, cause)),
    }
    report.field("hop_counter", (message.form != Form::Plain).then_some(message.hop_counter));
    show_addresses(report, [Some(message.called), Some(message.calling)]);
    report.groups("options", message.options.iter(), |report, (name, value)| {
        report.key("option", name);
        report.field("value", Hex(value));
    });
    let Some(segment) = message.segment else { return show_data(stack, message) };
    report.group("segment", |report| {
        report.key("first", segment.first);
        report.key("remaining", segment.remaining);
        report.key("reference", segment.reference);
        report.field("class", u8::from(segment.in_sequence));
    });
    match stack.segments.add(stack.now, label, message, segment) {
        Ok(Some(whole)) => return show_data(stack, &whole.message()),
        Ok(None) => {}
        Err(fault) => report.fault(fault),
    }
    report.field("data", Hex(message.data));
}

/// TCAP is known by its first octet, since networks give it any subsystem number.
fn show_data(stack: &mut Stack, message: &Unitdata<'_>) {
    let ssn = message.called.ssn.filter(|&ssn| ssn != 0).or(message.calling.ssn);
    if ssn == Some(Scmg::SSN) {
        show_management(stack, message.data);
    } else if tcap::begins(message.data) {
        tcap::show(&mut stack.report, message.data);
        super::omap::show(&mut stack.report, stack.variant, ssn, message.data);
    } else {
        stack.report.field("data", Hex(message.data));
    }
}

fn show_management(Stack { report, variant, .. }: &mut Stack, data: &[u8]) {
    report.layer("scmg");
    match Scmg::decode(*variant, data) {
        Ok(message) => {
            report.kind(message.kind.name());
            if message.kind.name().is_none() {
                report.fault(format_args!("type {:#04x} is not assigned", message.kind.0));
            }
            report.key("pc", message.pc);
            report.key("ssn", message.ssn);
            report.field("multiplicity", message.multiplicity);
            report.key("congestion_level", message.congestion_level);
        }
        Err(cause) => report.fault(cause),
    }
}

fn show_connection(report: &mut Report, message: &Connection<'_>) {
    report.key("dlr", message.destination_reference);
    report.key("slr", message.source_reference);
    show_addresses(report, [message.called, message.calling]);
    report.field("data", message.data.map(Hex));
}

fn show_addresses(report: &mut Report, addresses: [Option<Address>; 2]) {
    for (name, address) in ["called", "calling"].into_iter().zip(addresses) {
        let Some(address) = address else { continue };
        report.group(name, |report| {
            report.key("pc", address.pc);
            report.key("ssn", address.ssn);
            if let Some(title) = &address.title {
                report.key("digits", Text(digits(title)));
                report.field("translation_type", title.kind.translation_type);
                report.field("numbering_plan", title.kind.numbering_plan);
                report.field("nature", title.kind.nature);
                report.field("encoding", title.other_encoding);
            }
            report.field("route_on", if address.route_on_ssn { "ssn" } else { "title" });
            report.field("national", address.national);
        });
    }
}

/// An encoding other than BCD does not say whether the last half octet is a filler. Like Wireshark,
/// this takes it for one, but only if it looks like one.
fn digits(title: &GlobalTitle) -> Digits {
    let packed = title.digits.packed();
    let filled = title.other_encoding.is_some() && matches!(packed, [.., 0..=0x0f | 0xf0..=0xff]);
    filled.then(|| Digits::from_packed(packed, true).ok()).flatten().unwrap_or(title.digits)
}

/// Without its title, if that is what is wrong with it.
fn salvage_address(variant: Variant, octets: &[u8]) -> Option<Address> {
    let (indicator, rest) = octets.split_first()?;
    let untitled = |_| Address::decode(variant, &[&[indicator & !TITLE_INDICATOR], rest].concat());
    Address::decode(variant, octets).or_else(untitled).ok()
}

/// Shows whichever parts of a damaged UDT or XUDT its pointers still lead to.
fn salvage(stack: &mut Stack, octets: &[u8]) {
    let first_pointer = match octets.first() {
        Some(0x09 | 0x0a) => 2,
        Some(0x11 | 0x12) => 3,
        _ => return stack.report.field("data", Hex(octets)),
    };
    let part = |index: usize| {
        let at = first_pointer + index;
        let (&length, rest) = octets.get(at + usize::from(*octets.get(at)?)..)?.split_first()?;
        Some(rest.get(..length.into()).ok_or(rest))
    };
    let address = |index| salvage_address(stack.variant, part(index)?.ok()?);
    show_addresses(&mut stack.report, [0, 1].map(address));
    if let Some(Ok(data) | Err(data)) = part(2) {
        match tcap::begins(data) {
            true => tcap::show(&mut stack.report, data),
            false => stack.report.field("data", Hex(data)),
        }
    }
}

fn fit(variant: Variant, Message { header, data }: Message<'_>) -> Option<Fit> {
    let message = match SccpMessage::decode(variant, data).ok()? {
        SccpMessage::Unitdata(message) => message,
        SccpMessage::Connection(Connection { data: user_data, .. }) => {
            // A data message ends with its data.
            let ends =
                user_data.is_some_and(|part| part.as_ptr_range().end == data.as_ptr_range().end);
            return Some(if ends { Fit::Sound } else { Fit::Possible });
        }
    };
    if message.called.pc == Some(header.dpc) || message.calling.pc == Some(header.opc) {
        return Some(Fit::Confirmed);
    }
    let mut again = Vec::new();
    let exact = message.encode(variant, &mut again).is_ok() && again.len() == data.len();
    Some(if exact { Fit::Sound } else { Fit::Possible })
}
