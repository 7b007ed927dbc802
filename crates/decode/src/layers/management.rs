//! MTP3's own messages: network management (Q.704 15) and tests (Q.707 5).

use ss7lab_mtp3::{DecodeError, Dialect, Fields, Heading, Management};
use ss7lab_types::{Message, ServiceIndicator, Variant};

use super::{Fit, Stack, UserPart};
use crate::report::{Hex, List, Text};

pub(super) const PART: UserPart = UserPart { show, fit };

fn show(Stack { report, variant, .. }: &mut Stack, message: Message<'_>) {
    report.layer(if message.header.si == ServiceIndicator::MANAGEMENT { "snm" } else { "test" });
    let Management { heading, slc, fields } = match decode(*variant, message) {
        Ok(decoded) => decoded,
        Err(cause) => {
            if let DecodeError::TooShort(heading) | DecodeError::SpareBits(heading) = cause {
                report.kind(Text(heading));
            }
            report.field("data", Hex(message.data));
            return report.fault(cause);
        }
    };
    report.kind(Text(heading));
    report.key("slc", heading.concerns_a_link().then_some(slc));
    match fields {
        Fields::None => {}
        Fields::Number(number) => match heading {
            Heading::Cbd | Heading::Cba => report.key("changeback_code", number),
            Heading::Dlc => report.key("data_link", number),
            _ => report.key("fsn", number),
        },
        Fields::Destinations(pcs) => report.key("destinations", List(pcs.into_iter())),
        Fields::Congestion { pc, level } => {
            report.key("pc", pc);
            report.key("congestion_level", level);
        }
        Fields::User { pc, user, cause } => {
            report.key("pc", pc);
            report.key("user", user.0);
            report.key("cause", cause.code());
        }
        Fields::Pattern(pattern) => report.key("pattern", Hex(&pattern)),
    }
}

/// A capture does not say which dialect of its variant it is in.
fn decode(variant: Variant, message: Message<'_>) -> Result<Management, DecodeError> {
    let other =
        |cause| Management::decode(Dialect { variant, titan: true }, message).or(Err(cause));
    Management::decode(variant.into(), message).or_else(other)
}

fn fit(variant: Variant, message: Message<'_>) -> Option<Fit> {
    let exact = decode(variant, message).ok()?.encode(variant.into()) == message.data;
    Some(if exact { Fit::Sound } else { Fit::Possible })
}
