//! A whole capture, from its first octet to the closing remarks.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read, Write};

use crate::Monitor;
use crate::file::{Damage, Reader};
use crate::network::{self, Network};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Read(io::Error),
    #[error("it is not a capture in pcap or pcapng format")]
    NoCapture,
    #[error("its link type {0} is not one that ss7lab reads")]
    LinkType(u16),
    #[error("cannot write the report: {0}")]
    Write(io::Error),
}

/// Writes what `monitor` shows of each message, and returns remarks for the user. Output is flushed
/// before each read, so that a pipe is shown as it comes. A closed output is no error.
pub fn decode(
    input: impl Read,
    mut monitor: Monitor,
    mut output: impl Write,
) -> Result<Vec<String>, Error> {
    let mut reader = Reader::open(input)?;
    let (mut network, mut unread_types, mut any_read) = (Network::new(), BTreeSet::new(), false);
    let damage = loop {
        let more = reader.read(|frame| match network::entrance(frame.link_type) {
            Some(entrance) => {
                any_read = true;
                network.frame(entrance, frame, &mut monitor);
            }
            None => _ = unread_types.insert(frame.link_type),
        });
        if !matches!(more, Ok(true)) {
            network.finish(&mut monitor);
        }
        match (monitor.flush(&mut output), more) {
            (Err(error), _) if error.kind() == ErrorKind::BrokenPipe => {
                return Ok(Vec::from_iter(monitor.variant_hint()));
            }
            (Err(error), _) => return Err(Error::Write(error)),
            (Ok(()), Ok(true)) => {}
            (Ok(()), more) => break more.err(),
        }
    };
    if let Some(&link_type) = unread_types.first().filter(|_| !any_read) {
        return Err(Error::LinkType(link_type));
    }
    let unread = |kind| format!("warning: frames of link type {kind} were passed over");
    let damaged = |damage: Damage| format!("warning: after frame {}, {damage}", reader.frames());
    let mut remarks = Vec::from_iter(unread_types.into_iter().map(unread));
    let counts = [
        ("retransmitted SCTP chunks and TCP segments, not shown", network.retransmissions()),
        ("fragments that made no whole message", network.unused_fragments()),
        ("segmented SCCP messages that were never completed", monitor.unfinished()),
    ];
    let counts = counts.into_iter().filter(|(_, count)| *count > 0);
    remarks.extend(counts.map(|(what, count)| format!("note: {what}: {count}")));
    remarks.extend((monitor.messages() == 0).then(|| "note: no signalling was found".into()));
    remarks.extend(damage.map(damaged));
    remarks.extend(monitor.variant_hint());
    Ok(remarks)
}
