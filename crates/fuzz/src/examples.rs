//! Sound input, made by our own encoders where we have one. Messages go from point 2 to point 1.

pub(crate) mod captures;
pub(crate) mod links;
pub(crate) mod text;
pub(crate) mod transactions;
pub(crate) mod user_parts;

use ss7lab_types::{Header, PointCode, ServiceIndicator};

pub(crate) const NATIONAL: u8 = 2;

pub(crate) fn pc(value: u8) -> PointCode {
    PointCode::from_low_bits(value.into(), PointCode::MAX_BITS)
}

pub(crate) fn header(si: u8) -> Header {
    Header { opc: pc(2), dpc: pc(1), si: ServiceIndicator(si), ni: NATIONAL, priority: 0, sls: 0 }
}

pub(crate) fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut octets = Vec::new();
    write(&mut octets);
    octets
}

/// Each message behind the same octets.
pub(crate) fn behind(head: &[u8], messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    messages.iter().map(|message| [head, message].concat()).collect()
}
