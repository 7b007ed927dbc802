//! Signal units as the sheets write them, to send or to expect.

use std::fmt;

use ss7lab_hdlc::Damage;
use ss7lab_mtp2::{Body, Sequence, Status, Unit};
use ss7lab_types::ServiceIndicator;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A message of A's own level 3 is as good as a FISU.
    Fisu,
    Lssu(Status),
    /// With a status field of two octets.
    LongLssu(Status),
    /// From A, a user part's message.
    Msu,
    /// An MSU cut or padded to this length in all.
    MsuOfLength(usize),
    SinOrSie,
    FisuOrMsu,
    Flag,
    /// One line octet of a broken path.
    Break,
}

/// A sequence number that is not given is the present one when sending, and any when expecting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Su {
    pub(crate) kind: Kind,
    pub(crate) backward: Option<Sequence>,
    pub(crate) forward: Option<Sequence>,
    pub(crate) damage: Option<Damage>,
    pub(crate) count: u32,
}

pub(crate) const FISU: Su = Su::of(Kind::Fisu);
pub(crate) const MSU: Su = Su::of(Kind::Msu);
pub(crate) const SIO: Su = Su::of(Kind::Lssu(Status::Sio));
pub(crate) const SIN: Su = Su::of(Kind::Lssu(Status::Sin));
pub(crate) const SIE: Su = Su::of(Kind::Lssu(Status::Sie));
pub(crate) const SIOS: Su = Su::of(Kind::Lssu(Status::Sios));
pub(crate) const SIPO: Su = Su::of(Kind::Lssu(Status::Sipo));
pub(crate) const SIB: Su = Su::of(Kind::Lssu(Status::Sib));
pub(crate) const SIN_OR_SIE: Su = Su::of(Kind::SinOrSie);
pub(crate) const FISU_OR_MSU: Su = Su::of(Kind::FisuOrMsu);
pub(crate) const FLAG: Su = Su::of(Kind::Flag);
pub(crate) const BREAK: Su = Su::of(Kind::Break);

impl Su {
    pub(crate) const fn of(kind: Kind) -> Self {
        Self { kind, backward: None, forward: None, damage: None, count: 1 }
    }

    pub(crate) const fn bib_bsn(self, backward: Sequence) -> Self {
        Self { backward: Some(backward), ..self }
    }

    pub(crate) const fn fib_fsn(self, forward: Sequence) -> Self {
        Self { forward: Some(forward), ..self }
    }

    pub(crate) const fn damaged(self, damage: Damage) -> Self {
        Self { damage: Some(damage), ..self }
    }

    pub(crate) const fn corrupt(self) -> Self {
        self.damaged(Damage::BadFcs)
    }

    pub(crate) const fn times(self, count: u32) -> Self {
        Self { count, ..self }
    }

    /// `indicators` says whether the FIB and BIB count.
    pub(crate) fn matches(self, unit: &Unit<'_>, indicators: bool) -> bool {
        let agrees = |wanted: Option<Sequence>, found: Sequence| {
            wanted.is_none_or(|wanted| wanted == found || !indicators && wanted.since(found) == 0)
        };
        let kind = match (self.kind, unit.body) {
            (Kind::Fisu, Body::Fill) | (Kind::FisuOrMsu, Body::Fill | Body::Message(_)) => true,
            (Kind::Fisu, Body::Message(message)) => is_level3(message),
            (Kind::Msu, Body::Message(message)) => !is_level3(message),
            (Kind::Lssu(wanted), Body::Status(status)) => wanted == status,
            (Kind::SinOrSie, Body::Status(status)) => matches!(status, Status::Sin | Status::Sie),
            _ => false,
        };
        kind && agrees(self.backward, unit.backward) && agrees(self.forward, unit.forward)
    }
}

/// Whether a message is one that level 3 sends unasked.
pub(crate) fn is_level3(message: &[u8]) -> bool {
    message.first().is_some_and(|sio| !ServiceIndicator(sio & 0x0f).is_user_part())
}

impl fmt::Display for Su {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Break if self.count == 1 => return f.write_str("a break"),
            Kind::Break => return write!(f, "a break of {} ms", self.count / 8),
            _ if self.count > 1 => write!(f, "{} x ", self.count)?,
            _ => {}
        }
        f.write_str(match self.damage {
            Some(Damage::Abort) => "aborted ",
            Some(_) => "corrupt ",
            None => "",
        })?;
        match self.kind {
            Kind::Fisu => f.write_str("FISU"),
            Kind::Lssu(status) => write!(f, "{status}"),
            Kind::LongLssu(status) => write!(f, "{status} of two octets"),
            Kind::Msu => f.write_str("MSU"),
            Kind::MsuOfLength(length) => write!(f, "MSU of {length} octets"),
            Kind::SinOrSie => f.write_str("SIN or SIE"),
            Kind::FisuOrMsu => f.write_str("FISU or MSU"),
            Kind::Flag | Kind::Break => f.write_str("flag"),
        }?;
        match (self.backward, self.forward) {
            (Some(b), Some(n)) => write!(f, " (BIB+BSN={:02X}, FIB+FSN={:02X})", b.0, n.0),
            (Some(b), None) => write!(f, " (BIB+BSN={:02X})", b.0),
            (None, Some(n)) => write!(f, " (FIB+FSN={:02X})", n.0),
            (None, None) => Ok(()),
        }
    }
}
