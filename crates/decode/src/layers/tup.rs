//! TUP (Q.723).

use ss7lab_tup::{Body, iam};
use ss7lab_types::{Message, Variant};

use super::{Fit, Stack, UserPart};
use crate::report::{Hex, List, Text};

pub(super) const PART: UserPart = UserPart { show, fit };

fn show(Stack { report, variant, .. }: &mut Stack, Message { header, data }: Message<'_>) {
    // National user parts with this service indicator have other labels and other codes.
    if *variant != ss7lab_tup::VARIANT {
        return report.key("data", Hex(data));
    }
    report.layer("tup");
    let message = match ss7lab_tup::Message::decode(header.sls, data) {
        Ok(message) => message,
        Err(cause) => {
            report.field("data", Hex(data));
            return report.fault(cause);
        }
    };
    report.kind(message.signal.name());
    report.field("code", message.signal as u8);
    report.key("cic", message.cic);
    match message.body {
        Body::Empty => {}
        Body::Initial(initial) => {
            report.key("digits", Text(initial.digits));
            report.field("category", initial.category);
            report.field("indicators", initial.indicators);
            report.field("nature", initial.indicators & iam::NATURE);
            report.field("continuity", initial.continuity() / iam::CHECK_THIS_CIRCUIT);
            initial.user_group.into_iter().for_each(|code| report.field("user_group", code));
        }
        Body::Subsequent(digits) => report.key("digits", Text(digits)),
        Body::Indicators(octet) => report.field("indicators", octet),
        Body::Group(group) => {
            report.key("range", group.range);
            report.field("marked", List(group.marked(message.cic)));
        }
    }
    report.field("parameters", Hex(&data[2..]));
}

fn fit(variant: Variant, Message { header, data }: Message<'_>) -> Option<Fit> {
    let is_sound = ss7lab_tup::Message::decode(header.sls, data).is_ok();
    (is_sound && variant == ss7lab_tup::VARIANT).then_some(Fit::Sound)
}
