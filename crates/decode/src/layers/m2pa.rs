//! M2PA (RFC 4165 2).

use ss7lab_m2pa::{Body, Pdu, PduError};

use super::{Stack, mtp3};
use crate::report::{Hex, Text};

/// After the two headers and the priority.
const SIO_AT: usize = 17;

pub(crate) fn show(stack: &mut Stack, octets: &[u8]) {
    let report = &mut stack.report;
    report.layer("m2pa");
    let Pdu { bsn, fsn, body } = match Pdu::parse(octets) {
        Ok(pdu) => pdu,
        Err(cause) => {
            report.fault(cause);
            if let (PduError::Length { .. }, [_, _, _, 1, ..], Some(msu)) =
                (cause, octets, octets.get(SIO_AT..))
            {
                mtp3::show_msu(stack, msu);
            }
            return;
        }
    };
    if let Body::Status { status, filler } = body {
        report.kind("Link Status");
        report.key("status", Text(status));
        report.field("filler", Hex(filler));
    } else {
        report.kind("User Data");
    }
    report.key("bsn", bsn.number());
    report.key("fsn", fsn.number());
    if let Body::Data { priority, sif, .. } = body {
        report.field("priority", priority);
        mtp3::show_msu(stack, &octets[SIO_AT..=SIO_AT + sif.len()]);
    }
}
