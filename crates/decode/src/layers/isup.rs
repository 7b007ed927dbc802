//! ISUP, as far as the circuit and the message type (Q.763 1.2, Table 4).

use ss7lab_types::{Message, Variant};

use super::{Fit, Stack, UserPart};
use crate::report::{Hex, Text};

pub(super) const PART: UserPart = UserPart { show, fit };

/// Those from 0xe9 on are ANSI's.
#[rustfmt::skip]
const TYPES: &[(u8, &str)] = &[
    (0x01, "IAM"), (0x02, "SAM"), (0x03, "INR"), (0x04, "INF"), (0x05, "COT"), (0x06, "ACM"),
    (0x07, "CON"), (0x08, "FOT"), (0x09, "ANM"), (0x0c, "REL"), (0x0d, "SUS"), (0x0e, "RES"),
    (0x10, "RLC"), (0x11, "CCR"), (0x12, "RSC"), (0x13, "BLO"), (0x14, "UBL"), (0x15, "BLA"),
    (0x16, "UBA"), (0x17, "GRS"), (0x18, "CGB"), (0x19, "CGU"), (0x1a, "CGBA"), (0x1b, "CGUA"),
    (0x1f, "FAR"), (0x20, "FAA"), (0x21, "FRJ"), (0x24, "LPA"), (0x28, "PAM"), (0x29, "GRA"),
    (0x2a, "CQM"), (0x2b, "CQR"), (0x2c, "CPG"), (0x2d, "USR"), (0x2e, "UCIC"), (0x2f, "CFN"),
    (0x30, "OLM"), (0x31, "CRG"), (0x32, "NRM"), (0x33, "FAC"), (0x34, "UPT"), (0x35, "UPA"),
    (0x36, "IDR"), (0x37, "IRS"), (0x38, "SGM"), (0x40, "LOP"), (0x41, "APM"), (0x42, "PRI"),
    (0x43, "SDN"), (0xe9, "CRA"), (0xea, "CRM"), (0xeb, "CVR"), (0xec, "CVT"), (0xed, "EXM"),
];

fn show(Stack { report, variant, .. }: &mut Stack, message: Message<'_>) {
    report.layer("isup");
    let Some((&[low, high, code], parameters)) = message.data.split_first_chunk() else {
        return report.fault("the message is cut short");
    };
    match TYPES.iter().find(|(known, _)| *known == code) {
        Some(&(_, name)) => report.kind(name),
        None => report.kind(Text(format_args!("{code:#04x}"))),
    }
    let bits = match variant {
        Variant::Ansi => 14,
        Variant::Ttc | Variant::Ttc3b => 13,
        Variant::Itu | Variant::Iup | Variant::China => 12,
    };
    report.field("code", code);
    report.key("cic", u16::from_le_bytes([low, high]) & ((1 << bits) - 1));
    report.field("parameters", Hex(parameters));
}

/// By the first pointer of the messages of a plain call.
fn fit(variant: Variant, message: Message<'_>) -> Option<Fit> {
    let sound = match message.data.get(2..)? {
        [0x01, _, _, _, _, 3, ..] if variant == Variant::Ansi => true,
        [0x01, _, _, _, _, _, 2, ..] => variant != Variant::Ansi,
        [0x06, _, _, 0] | [0x06, _, _, 1, _, _, _, ..] => true,
        [0x09 | 0x10, 0] | [0x09 | 0x10, 1, _, _, _, ..] | [0x0c, 2, _, 2..=30, _, _, ..] => true,
        [0x10..=0x16] => true,
        _ => false,
    };
    sound.then_some(Fit::Sound)
}
