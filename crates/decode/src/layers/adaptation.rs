//! The parameters of M2UA and M3UA, which share one format.

use ss7lab_m3ua::{ErrorCode, Parameters, Tag, TrafficMode};
use ss7lab_types::PointCode;

use crate::report::{Coded, Hex, List, Report, Text};

const HEADER: usize = 8;
const PARAMETER_HEADER: usize = 4;

/// A tag, its name in the report, and how its value is shown.
pub(super) type Known = (Tag, &'static str, Shape);

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// Shown on a line too.
    KeyNumber,
    Number,
    Numbers,
    Text,
    Octets,
    Point,
    /// Point codes, each with a mask.
    Points,
    Group(&'static [Known]),
    Other(fn(&mut Report, u32)),
}

const COMMON: &[Known] = &[
    (Tag::INFO, "info", Shape::Text),
    (Tag::DIAGNOSTIC, "diagnostic", Shape::Octets),
    (Tag::HEARTBEAT_DATA, "heartbeat_data", Shape::Octets),
    (Tag::TRAFFIC_MODE, "traffic_mode", Shape::Other(traffic_mode)),
    (Tag::ERROR_CODE, "error_code", Shape::Other(error_code)),
    (Tag::STATUS, "status", Shape::Other(status)),
    (Tag::ASP_IDENTIFIER, "asp_identifier", Shape::KeyNumber),
    (Tag::CORRELATION, "correlation_id", Shape::Number),
];

/// The length that a message's header states.
pub(super) fn stated_length(message: &[u8]) -> Option<usize> {
    words(message).nth(1).map(|length| length as usize)
}

/// The parameters, as far as the header's length and the capture allow.
pub(super) fn body(message: &[u8]) -> &[u8] {
    let stated = stated_length(message).and_then(|length| message.get(HEADER..length));
    stated.or(message.get(HEADER..)).unwrap_or_default()
}

/// The first parameter that does not fit, with as much of its value as is there.
pub(super) fn cut_parameter(body: &[u8]) -> Option<(Tag, &[u8])> {
    let length = |(_, value): (Tag, &[u8])| (PARAMETER_HEADER + value.len()).next_multiple_of(4);
    let whole = Parameters::new(body).map(length).sum();
    let (&[high, low, _, _], value) = body.get(whole..)?.split_first_chunk()?;
    Some((Tag(u16::from_be_bytes([high, low])), value))
}

/// The first parameter with one of these tags, even if it is cut short.
pub(super) fn payload<'a>(body: &'a [u8], tags: &[Tag]) -> Option<(Tag, &'a [u8])> {
    let wanted = |(tag, _): &(Tag, &[u8])| tags.contains(tag);
    Parameters::new(body).find(wanted).or_else(|| cut_parameter(body).filter(wanted))
}

/// Shows all but the `payload`. What is unknown, misshapen or repeated is shown in hex.
pub(super) fn show(report: &mut Report, own: &[Known], body: &[u8], mut payload: Option<Tag>) {
    let (mut seen, mut others) = (0u64, Vec::new());
    for (tag, value) in Parameters::new(body) {
        if payload.take_if(|payload| *payload == tag).is_some() {
            continue;
        }
        let known = own.iter().chain(COMMON).zip(0..).find(|(known, _)| known.0 == tag);
        let Some((&(_, name, shape), index)) = known.filter(|(known, _)| known.2.holds(value))
        else {
            others.push((tag, value));
            continue;
        };
        match (shape, seen >> index & 1 == 1) {
            (Shape::Group(inner), false) => {
                let groups = Parameters::new(body).values(tag);
                report.groups(name, groups, |report, group| show(report, inner, group, None));
            }
            (Shape::Group(_), true) => {}
            (_, false) => shape.show(report, name, value),
            (_, true) => others.push((tag, value)),
        }
        seen |= 1 << index;
    }
    report.groups("other_parameters", others.into_iter(), |report, (tag, value)| {
        report.key("tag", tag.0);
        report.field("value", Hex(value));
    });
}

impl Shape {
    fn holds(self, value: &[u8]) -> bool {
        match self {
            Self::KeyNumber | Self::Number | Self::Point | Self::Other(_) => value.len() == 4,
            Self::Numbers | Self::Points => !value.is_empty() && value.len().is_multiple_of(4),
            Self::Text | Self::Octets | Self::Group(_) => true,
        }
    }

    fn show(self, report: &mut Report, name: &str, value: &[u8]) {
        let point = |word: u32| PointCode::from_low_bits(word.into(), PointCode::MAX_BITS);
        let word = words(value).next().unwrap_or(0);
        match self {
            Self::KeyNumber => report.key(name, word),
            Self::Number => report.field(name, word),
            Self::Numbers => report.field(name, List(words(value))),
            Self::Text => report.key(name, Text(String::from_utf8_lossy(value))),
            Self::Octets | Self::Group(_) => report.field(name, Hex(value)),
            Self::Point => report.key(name, point(word)),
            Self::Points => report.groups(name, words(value), |report, word| {
                report.key("pc", point(word));
                report.put("mask", word >> 24 != 0, word >> 24);
            }),
            Self::Other(show) => show(report, word),
        }
    }
}

fn words(value: &[u8]) -> impl Iterator<Item = u32> {
    value.as_chunks().0.iter().map(|word| u32::from_be_bytes(*word))
}

fn traffic_mode(report: &mut Report, code: u32) {
    let name = match TrafficMode::from_code(code) {
        Some(TrafficMode::Override) => "override",
        Some(TrafficMode::Loadshare) => "loadshare",
        Some(TrafficMode::Broadcast) => "broadcast",
        None => return report.key("traffic_mode", code),
    };
    report.key("traffic_mode", Coded(code, name));
}

fn error_code(report: &mut Report, code: u32) {
    // The codes that only M2UA has (RFC 3331 3.3.3.1).
    let name = match code {
        2 => "invalid interface identifier",
        8 => "unsupported interface identifier type",
        0x10 => "ASP active for interface identifiers",
        _ => return report.key("error_code", Coded(code, ErrorCode(code))),
    };
    report.key("error_code", Coded(code, name));
}

fn status(report: &mut Report, word: u32) {
    let (kind, information) = (word >> 16, word & 0xffff);
    report.field("status_type", kind);
    let name = match (kind, information) {
        (1, 2) => "AS-INACTIVE",
        (1, 3) => "AS-ACTIVE",
        (1, 4) => "AS-PENDING",
        (2, 1) => "insufficient ASPs",
        (2, 2) => "alternate ASP active",
        (2, 3) => "ASP failure",
        _ => return report.key("status", information),
    };
    report.key("status", Coded(information, name));
}
