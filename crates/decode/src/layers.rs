//! Each protocol describes its messages to the report, and hands what they carry to the next.
//!
//! A new user part is one file with a [`UserPart`], and a line in [`user_part`].

mod adaptation;
mod isup;
pub(crate) mod m2pa;
pub(crate) mod m2ua;
pub(crate) mod m3ua;
mod management;
mod mt;
pub(crate) mod mtp2;
pub(crate) mod mtp3;
mod omap;
pub(crate) mod sccp;
pub(crate) mod tcap;
mod tup;

use ss7lab_types::{Message, ServiceIndicator, Time, Variant};

use crate::report::Report;
use crate::segments::Segments;
use crate::variant_hint::Scores;

/// What the layers share.
pub(crate) struct Stack {
    pub(crate) variant: Variant,
    pub(crate) report: Report,
    pub(crate) now: Time,
    pub(crate) segments: Segments,
    pub(crate) scores: Scores,
}

impl Stack {
    pub(crate) fn new(variant: Variant, report: Report) -> Self {
        let (segments, scores) = (Segments::new(), Scores::default());
        Self { variant, report, now: Time::ZERO, segments, scores }
    }
}

struct UserPart {
    show: fn(&mut Stack, Message<'_>),
    /// How well a message fits the variant that it was read in, if at all.
    fit: fn(Variant, Message<'_>) -> Option<Fit>,
}

/// Its value is its weight.
#[derive(Clone, Copy)]
pub(crate) enum Fit {
    /// Nothing speaks against it.
    Possible = 1,
    /// Its lengths and pointers are all as they should be.
    Sound = 2,
    /// It repeats a point code of its label.
    Confirmed = 4,
}

fn user_part(si: ServiceIndicator) -> Option<UserPart> {
    match si.0 {
        0..=2 => Some(management::PART),
        3 => Some(sccp::PART),
        4 => Some(tup::PART),
        5 => Some(isup::PART),
        8 => Some(mt::PART),
        _ => None,
    }
}

pub(crate) fn fit(variant: Variant, message: Message<'_>) -> Option<Fit> {
    (user_part(message.header.si)?.fit)(variant, message)
}
