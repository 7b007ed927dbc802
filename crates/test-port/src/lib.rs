//! The server's side of the TITAN MTP3 test port's target protocol (Table 8 of its function
//! specification). Internal to ss7lab.
//!
//! A message is a type, a big-endian length of four octets that counts the whole, and a body.

mod reply;
mod request;
#[cfg(test)]
mod tests;

use ss7lab_types::{Header, ServiceIndicator};

pub use reply::{Reply, Status};
pub use request::{ImpossibleLength, Registration, Request, Transfer, Transfers};

const TRANSFER_INDICATION: u8 = 0;
const TRANSFER_REQUEST: u8 = 1;
const REGISTER: u8 = 2;
const UNREGISTER: u8 = 3;
const STATUS: u8 = 4;
const PAUSE: u8 = 5;
const RESUME: u8 = 6;

const HEADER: usize = 5;
/// The octets before a transfer's data, and before a registration's name.
const FIXED: usize = HEADER + 10;

/// The service information octet (Q.704 14.2).
#[inline]
pub fn sio(header: Header) -> u8 {
    header.ni << 6 | (header.priority & 3) << 4 | header.si.0 & 0x0f
}

/// A header with only the fields of the service information octet.
#[inline]
pub fn from_sio(sio: u8) -> Header {
    let si = ServiceIndicator(sio & 0x0f);
    Header { si, priority: sio >> 4 & 3, ni: sio >> 6, ..Header::default() }
}
