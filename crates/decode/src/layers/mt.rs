//! The MTP tester's messages (Q.755.1 Figures 4 and 5), and the test traffic of Q.782, which has
//! the same service indicator.

use ss7lab_mt::{CongestionResponse, Pdu};
use ss7lab_types::{Message, Variant};

use super::{Fit, Stack, UserPart};
use crate::report::Hex;

pub(super) const PART: UserPart = UserPart { show, fit };

fn show(Stack { report, .. }: &mut Stack, message: Message<'_>) {
    report.layer("mt");
    if let Some(number) = q782_number(message) {
        report.kind("q782_traffic");
        return report.key("serial", number);
    }
    let (gpc, pdu) = match Pdu::decode(message.data) {
        Ok(decoded) => decoded,
        Err(cause) => {
            report.field("data", Hex(message.data));
            return report.fault(cause);
        }
    };
    report.kind(match pdu {
        Pdu::Request { .. } => "request",
        Pdu::Acceptance { .. } => "acceptance",
        Pdu::Refusal => "refusal",
        Pdu::TerminationRequest => "termination_request",
        Pdu::TerminationAck => "termination_ack",
        Pdu::Traffic { .. } => "traffic",
    });
    report.key("gpc", gpc);
    if let Pdu::Request { congestion, .. } | Pdu::Acceptance { congestion } = pdu {
        let continues = congestion == CongestionResponse::Continue;
        report.key("on_congestion", if continues { "continue" } else { "terminate" });
    }
    match pdu {
        Pdu::Request { duration_seconds, .. } => report.key("duration_seconds", duration_seconds),
        Pdu::Traffic { serial, information } => {
            report.key("serial", serial);
            report.field("information", Hex(information));
        }
        _ => {}
    }
}

/// Q.782 2.3: a number, a length, and that many zeros. A tester's message can look the same.
fn q782_number(message: Message<'_>) -> Option<u32> {
    let (number, rest) = message.data.split_first_chunk()?;
    let (length, filler) = rest.split_first_chunk()?;
    let has_the_form = usize::from(u16::from_le_bytes(*length)) == filler.len()
        && filler.iter().all(|&octet| octet == 0);
    (has_the_form && !matches!(fit_as_mt(message), Some(Fit::Confirmed)))
        .then(|| u32::from_le_bytes(*number))
}

fn fit(_: Variant, message: Message<'_>) -> Option<Fit> {
    q782_number(message).map(|_| Fit::Sound).or_else(|| fit_as_mt(message))
}

fn fit_as_mt(Message { header, data }: Message<'_>) -> Option<Fit> {
    let (gpc, _) = Pdu::decode(data).ok()?;
    let in_label = [header.opc, header.dpc].iter().any(|pc| pc.value() & 0x3fff == gpc.value());
    Some(if in_label { Fit::Confirmed } else { Fit::Possible })
}
