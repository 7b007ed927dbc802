//! M3UA (RFC 4666), and the DATA of its drafts.

use ss7lab_m3ua::{Fault, Kind, Notice, Pdu, RegistrationStatus, Tag};
use ss7lab_types::Message;

use super::adaptation::{self, Known, Shape};
use super::{Stack, mtp3};
use crate::report::{Coded, Report, Text};

/// Drafts 6 and 7 carry what level 2 would: from the SIO on, or from the length indicator on.
const DRAFT_FROM_SIO: [Tag; 2] = [Tag(0x02), Tag(0x81)];
const DRAFT_FROM_LI: [Tag; 2] = [Tag(0x03), Tag(0x82)];

const CONTEXT: Known = (Tag::ROUTING_CONTEXT, "routing_contexts", Shape::Numbers);
const APPEARANCE: Known = (Tag::NETWORK_APPEARANCE, "network_appearance", Shape::Number);
const KEY_IDENTIFIER: Known = (Tag::KEY_IDENTIFIER, "key_identifier", Shape::KeyNumber);

const PARAMETERS: &[Known] = &[
    CONTEXT,
    APPEARANCE,
    (Tag::AFFECTED, "affected", Shape::Points),
    (Tag::USER_CAUSE, "user", Shape::Other(user_and_cause)),
    (Tag::CONGESTION, "congestion_level", Shape::KeyNumber),
    (Tag::CONCERNED, "concerned", Shape::Point),
    (Tag::ROUTING_KEY, "routing_keys", Shape::Group(ROUTING_KEY)),
    (Tag::REGISTRATION_RESULT, "registrations", Shape::Group(RESULT)),
    (Tag::DEREGISTRATION_RESULT, "deregistrations", Shape::Group(RESULT)),
];

const ROUTING_KEY: &[Known] = &[
    KEY_IDENTIFIER,
    CONTEXT,
    APPEARANCE,
    (Tag::DESTINATION, "destination", Shape::Point),
    (Tag::SERVICE_INDICATORS, "service_indicators", Shape::Octets),
    (Tag::ORIGINS, "origins", Shape::Points),
];

const RESULT: &[Known] = &[
    KEY_IDENTIFIER,
    CONTEXT,
    (Tag::REGISTRATION_STATUS, "registration_status", Shape::Other(registration_status)),
    (Tag::DEREGISTRATION_STATUS, "deregistration_status", Shape::KeyNumber),
];

pub(crate) fn show(stack: &mut Stack, octets: &[u8]) {
    let (kind, body) = (Kind::of(octets), adaptation::body(octets));
    let find = |tags: &[Tag]| adaptation::payload(body, tags).filter(|_| kind == Some(Kind::Data));
    let standard = find(&[Tag::PROTOCOL_DATA]);
    let payload = standard.or_else(|| find(&DRAFT_FROM_SIO)).or_else(|| find(&DRAFT_FROM_LI));
    let is_draft = payload.is_some() && standard.is_none();
    let report = &mut stack.report;
    report.layer("m3ua");
    report.kind(kind.map(Text));
    report.field("draft", is_draft.then_some(true));
    match check(octets) {
        Ok(()) => {}
        Err(Fault::Missing(Tag::PROTOCOL_DATA)) if is_draft => {}
        Err(fault) => report.fault(fault),
    }
    adaptation::show(report, PARAMETERS, body, payload.map(|(tag, _)| tag));
    match payload {
        Some((Tag::PROTOCOL_DATA, value)) => {
            if let Some(message) = Message::from_protocol_data(value) {
                stack.scores.add_labelled(message);
                mtp3::show(stack, message);
            }
        }
        Some((tag, [_, msu @ ..])) if DRAFT_FROM_LI.contains(&tag) => mtp3::show_msu(stack, msu),
        Some((_, msu)) => mtp3::show_msu(stack, msu),
        None => {}
    }
}

fn check(octets: &[u8]) -> Result<(), Fault> {
    let pdu = Pdu::parse(octets)?;
    // Only these two have values that can be wrong in themselves.
    if let Kind::Scon | Kind::Dupu = pdu.kind {
        Notice::read(&pdu)?;
    }
    Ok(())
}

fn user_and_cause(report: &mut Report, word: u32) {
    report.key("user", word & 0xffff);
    report.key("cause", word >> 16);
}

fn registration_status(report: &mut Report, code: u32) {
    report.key("registration_status", Coded(code, RegistrationStatus(code)));
}
