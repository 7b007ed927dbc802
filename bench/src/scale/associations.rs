//! An STP with many ASPs, each in an application server of its own. Half send to the other half.

use std::net::Ipv4Addr;
use std::path::Path;

use crate::client::{Client, End};
use crate::m3ua::Asp;
use crate::report::Measurement;
use crate::servers::{Servers, free_ports};
use crate::subject::{stp_lab, up};
use crate::{Load, Result};

/// An address on loopback for each caller, so that none needs a port set aside.
pub(super) fn host(number: u32) -> Ipv4Addr {
    Ipv4Addr::from_bits(Ipv4Addr::new(127, 1, 0, 1).to_bits() + number)
}

pub(super) fn measure(
    servers: &mut Servers,
    binary: &Path,
    count: u32,
    load: Load,
) -> Result<Measurement> {
    let [api, port] = free_ports()?;
    let end = |number| End {
        asp: Asp { pc: 100 + number, context: 100 + number },
        source: (host(number), 0).into(),
    };
    let ends: Vec<_> = (0..count).map(end).collect();
    // The client answers nothing until all have joined, and each that joins is told to all the rest.
    let lab = stp_lab(port, &ends).replace("role =", "heartbeat = 'off'\nrole =");
    up(servers, binary, api, &lab)?;
    Client::connect(port, ends.as_chunks().0, true, load)?.measure(servers)
}
