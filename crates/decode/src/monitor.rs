//! One message at a time, whether from a file or from a live link.

use std::fmt::Display;
use std::io::{self, Write};
use std::net::SocketAddr;

use ss7lab_types::{Time, Variant};

use crate::layers::{self, Stack};
use crate::report::Report;
use crate::{Filter, Style};

/// Where and when a message was seen.
#[derive(Debug, Clone, Copy, Default)]
pub struct Origin<'a> {
    /// Counted from 1.
    pub frame: u64,
    /// Since 1970, UTC.
    pub time: Option<Time>,
    pub link: Option<&'a str>,
    pub link_number: Option<u16>,
    pub sent: Option<bool>,
    /// The source, then the destination.
    pub ends: Option<[SocketAddr; 2]>,
    /// SCTP's.
    pub stream: Option<u16>,
}

/// The lowest layer of a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    /// `extended` has the sequence numbers of Q.703 Annex A.
    Mtp2 {
        check_bits: bool,
        extended: bool,
    },
    M2pa,
    M2ua,
    M3ua,
    Mtp3,
    Sccp,
    Tcap,
}

pub struct Monitor {
    stack: Stack,
    messages: u64,
}

impl Monitor {
    pub fn new(variant: Variant, style: Style, filter: Filter) -> Self {
        let report = Report::new(style, variant.point_code_format(), filter);
        Self { stack: Stack::new(variant, report), messages: 0 }
    }

    /// Adds a message to what [`Self::flush`] writes, if the filter lets it through.
    pub fn show(&mut self, origin: &Origin<'_>, protocol: Protocol, octets: &[u8]) {
        let stack = &mut self.stack;
        self.messages += 1;
        stack.now = origin.time.unwrap_or_default();
        stack.segments.note_origin(origin);
        stack.report.begin(origin);
        match protocol {
            Protocol::Mtp2 { check_bits, extended } => {
                layers::mtp2::show(stack, check_bits, extended, octets);
            }
            Protocol::M2pa => layers::m2pa::show(stack, octets),
            Protocol::M2ua => layers::m2ua::show(stack, octets),
            Protocol::M3ua => layers::m3ua::show(stack, octets),
            Protocol::Mtp3 => layers::mtp3::show_msu(stack, octets),
            Protocol::Sccp => layers::sccp::show_unlabelled(stack, octets),
            Protocol::Tcap => layers::tcap::show(&mut stack.report, octets),
        }
        stack.report.end(origin);
    }

    pub fn flush(&mut self, output: &mut impl Write) -> io::Result<()> {
        self.stack.report.flush(output)
    }

    /// Says so if the messages fit another variant much better.
    pub fn variant_hint(&self) -> Option<String> {
        self.stack.scores.hint(self.stack.variant)
    }

    /// For a frame that breaks off below the signalling.
    pub(crate) fn show_damage(&mut self, origin: &Origin<'_>, layer: &str, cause: impl Display) {
        let report = &mut self.stack.report;
        report.begin(origin);
        report.fault_in(layer, cause);
        report.end(origin);
    }

    pub(crate) fn messages(&self) -> u64 {
        self.messages
    }

    /// Gives up the segmented messages that still wait, and counts all that were given up.
    pub(crate) fn unfinished(&mut self) -> u64 {
        self.stack.segments.finish()
    }
}
