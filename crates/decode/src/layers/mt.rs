//! The MTP tester's messages (Q.755.1 Figures 4 and 5).

use ss7lab_mt::{CongestionResponse, Pdu};
use ss7lab_types::{Message, Variant};

use super::{Fit, Stack, UserPart};
use crate::report::Hex;

pub(super) const PART: UserPart = UserPart { show, fit };

fn show(Stack { report, .. }: &mut Stack, message: Message<'_>) {
    report.layer("mt");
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

fn fit(_: Variant, Message { header, data }: Message<'_>) -> Option<Fit> {
    let (gpc, _) = Pdu::decode(data).ok()?;
    let in_label = [header.opc, header.dpc].iter().any(|pc| pc.value() & 0x3fff == gpc.value());
    Some(if in_label { Fit::Confirmed } else { Fit::Possible })
}
