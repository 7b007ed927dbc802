//! M2UA (RFC 3331 3).

use ss7lab_m3ua::{Fault, Kind, Tag};

use super::adaptation::{self, Known, Shape};
use super::{Stack, mtp3};
use crate::report::Text;

const DATA: Tag = Tag(0x300);
/// It begins one octet earlier, at the length indicator.
const TTC_DATA: Tag = Tag(0x301);
const DRAFT_DATA: Tag = Tag(0x0e);

const LINK_MESSAGES: [&str; 15] = [
    "DATA",
    "Establish Request",
    "Establish Confirm",
    "Release Request",
    "Release Confirm",
    "Release Indication",
    "State Request",
    "State Confirm",
    "State Indication",
    "Data Retrieval Request",
    "Data Retrieval Confirm",
    "Data Retrieval Indication",
    "Data Retrieval Complete Indication",
    "Congestion Indication",
    "Data Acknowledge",
];
const REGISTRATION_MESSAGES: [&str; 4] = ["REG REQ", "REG RSP", "DEREG REQ", "DEREG RSP"];

const INTERFACE: Known = (Tag(0x01), "interfaces", Shape::Numbers);

const PARAMETERS: &[Known] = &[
    INTERFACE,
    (Tag(0x03), "interface_name", Shape::Text),
    (Tag(0x08), "interface_ranges", Shape::Numbers),
    (Tag(0x302), "state", Shape::KeyNumber),
    (Tag(0x303), "event", Shape::KeyNumber),
    (Tag(0x304), "congestion_status", Shape::KeyNumber),
    (Tag(0x305), "discard_status", Shape::KeyNumber),
    (Tag(0x306), "action", Shape::KeyNumber),
    (Tag(0x307), "sequence_number", Shape::KeyNumber),
    (Tag(0x308), "retrieval_result", Shape::KeyNumber),
    (Tag(0x309), "link_keys", Shape::Group(REGISTRATION)),
    (Tag(0x30d), "registrations", Shape::Group(REGISTRATION)),
    (Tag(0x30f), "deregistrations", Shape::Group(REGISTRATION)),
];

const REGISTRATION: &[Known] = &[
    INTERFACE,
    (Tag(0x30a), "key_identifier", Shape::KeyNumber),
    (Tag(0x30b), "terminal", Shape::KeyNumber),
    (Tag(0x30c), "data_link", Shape::KeyNumber),
    (Tag(0x30e), "registration_status", Shape::KeyNumber),
    (Tag(0x310), "deregistration_status", Shape::KeyNumber),
];

pub(crate) fn show(stack: &mut Stack, octets: &[u8]) {
    let report = &mut stack.report;
    report.layer("m2ua");
    let (Some(stated), &[version, _, class, number, ..]) =
        (adaptation::stated_length(octets), octets)
    else {
        return report.fault(Fault::NoHeader);
    };
    let name = |names: &[&'static str]| names.get(usize::from(number).checked_sub(1)?).copied();
    match (class, name(&LINK_MESSAGES), name(&REGISTRATION_MESSAGES), Kind::of(octets)) {
        (6, Some(name), ..) | (10, _, Some(name), _) => report.kind(name),
        // The classes that it shares with M3UA.
        (0 | 3 | 4, .., Some(kind)) => report.kind(Text(kind)),
        _ => report.fault(Fault::Type { class, number }),
    }
    let body = adaptation::body(octets);
    if version != 1 {
        report.fault(Fault::Version(version));
    } else if stated > octets.len() || octets.len() > stated.next_multiple_of(4) {
        report.fault(Fault::Length { stated, actual: octets.len() });
    } else if let Some((Tag(tag), _)) = adaptation::cut_parameter(body) {
        report.fault(format_args!("its parameter {tag:#06x} has a wrong length"));
    }
    let payload = adaptation::payload(body, &[DATA, TTC_DATA, DRAFT_DATA]);
    adaptation::show(report, PARAMETERS, body, payload.map(|(tag, _)| tag));
    if let Some((TTC_DATA, [_, msu @ ..]) | (_, msu)) = payload {
        mtp3::show_msu(stack, msu);
    }
}
