//! Management and test messages (Q.704 15, Q.707 5), as the sheets write them and as they come.
//!
//! The bench reads and writes these octets itself, so that a slip in our level 3's codec shows.

use std::fmt;

use ss7lab_types::{Header, Message, PointCode, ServiceIndicator, Variant};

use crate::{Format, Links, Sp};

/// The high octet is the service indicator, and the low one H1 and H0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, enum_map::Enum)]
#[repr(u16)]
pub(crate) enum Kind {
    Coo = 0x11,
    Coa = 0x21,
    Cbd = 0x51,
    Cba = 0x61,
    Eco = 0x12,
    Eca = 0x22,
    Tfc = 0x23,
    Tfp = 0x14,
    Tfa = 0x54,
    Rst = 0x15,
    Lin = 0x16,
    Lun = 0x26,
    Lia = 0x36,
    Lua = 0x46,
    Lid = 0x56,
    Lfu = 0x66,
    Llt = 0x76,
    Lrt = 0x86,
    Tra = 0x17,
    Upu = 0x1a,
    Sltm = 0x111,
    Slta = 0x121,
}

/// XCO and XCA, which take the place of COO and COA on M2PA, have headings greater by this.
pub(crate) const EXTENDED: u8 = 0x20;
const POINT_CODE_BITS: u32 = 14;

impl Kind {
    pub(crate) const fn si(self) -> ServiceIndicator {
        ServiceIndicator((self as u16 >> 8) as u8)
    }

    pub(crate) const fn heading(self) -> u8 {
        self as u8
    }

    /// The message about a link. A test message also travels on it.
    pub(crate) fn of(self, link: Links) -> Spec {
        let on = matches!(self, Self::Sltm | Self::Slta).then_some(link);
        Spec { link: Some(link), on, ..self.into() }
    }

    pub(crate) fn about(self, point: Sp) -> Spec {
        Spec { point: Some(point), ..self.into() }
    }

    pub(crate) fn is_about_a_point(self) -> bool {
        matches!(self, Self::Tfc | Self::Tfp | Self::Tfa | Self::Rst | Self::Upu)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}

/// How a message is made invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    Ssf,
    Si,
    Dpc,
    Opc,
    /// No link has it, and it is not 0.
    Slc,
    Heading,
    Pc,
    SpareBits,
    Fsn,
    Code,
    Pattern,
    UserPart,
}

impl Flaw {
    const fn words(self) -> &'static str {
        match self {
            Self::Ssf => "invalid SSF",
            Self::Si => "invalid SI",
            Self::Dpc => "nonexistent DPC",
            Self::Opc => "nonexistent OPC",
            Self::Slc => "invalid SLC",
            Self::Heading => "invalid H0 and H1",
            Self::Pc => "nonexistent PC",
            Self::SpareBits => "spare bits set",
            Self::Fsn => "unreasonable FSN",
            Self::Code => "invalid changeback code",
            Self::Pattern => "erroneous test pattern",
            Self::UserPart => "nonexistent SI",
        }
    }
}

/// A line of a sheet. What it leaves out, the bench chooses when it sends and accepts when it expects.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spec {
    pub(crate) kind: Kind,
    pub(crate) link: Option<Links>,
    pub(crate) point: Option<Sp>,
    /// The bench's point that sends or receives it.
    pub(crate) peer: Option<Sp>,
    pub(crate) on: Option<Links>,
    /// An FSN or a changeback code.
    pub(crate) number: Option<u32>,
    pub(crate) flaw: Option<Flaw>,
}

impl From<Kind> for Spec {
    fn from(kind: Kind) -> Self {
        Self { kind, link: None, point: None, peer: None, on: None, number: None, flaw: None }
    }
}

impl Spec {
    pub(crate) fn at(self, peer: Sp) -> Self {
        Self { peer: Some(peer), ..self }
    }

    pub(crate) fn on(self, links: Links) -> Self {
        Self { on: Some(links), ..self }
    }

    pub(crate) fn numbered(self, number: u32) -> Self {
        Self { number: Some(number), ..self }
    }

    pub(crate) fn with(self, flaw: Flaw) -> Self {
        Self { flaw: Some(flaw), ..self }
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = [
            self.link.map(|link| format!(" for {link}")),
            self.point.map(|point| format!(" for {point}")),
            self.peer.map(|peer| format!(" at {peer}")),
            self.on.filter(|_| self.on != self.link).map(|links| format!(" on {links}")),
            self.flaw.map(|flaw| format!(" ({})", flaw.words())),
        ];
        write!(f, "{}{}", self.kind, words.into_iter().flatten().collect::<String>())
    }
}

/// A message with the service indicator of management or of testing.
#[derive(Debug, Clone)]
pub(crate) struct Management {
    pub(crate) header: Header,
    /// `None` for a heading that no sheet has, or a message that is too short for its own.
    pub(crate) kind: Option<Kind>,
    heading: u8,
    pub(crate) body: Vec<u8>,
}

impl Management {
    pub(crate) fn read(Message { header, data }: Message<'_>) -> Option<Self> {
        use Kind::*;
        let (&heading, body) = data.split_first().filter(|_| header.si.0 <= 1)?;
        let is_whole = |kind| match kind {
            Coo | Coa if heading != kind.heading() => body.len() >= 3,
            Coo | Coa | Cbd | Cba => !body.is_empty(),
            Upu => body.len() >= 3,
            Sltm | Slta => body.first().is_some_and(|it| usize::from(it >> 4) < body.len()),
            _ => !kind.is_about_a_point() || body.len() >= 2,
        };
        let fits = |&kind: &Kind| {
            let is_extended = matches!(kind, Coo | Coa) && heading == kind.heading() + EXTENDED;
            kind.si() == header.si && (heading == kind.heading() || is_extended) && is_whole(kind)
        };
        let kinds = (0..<Kind as enum_map::Enum>::LENGTH).map(enum_map::Enum::from_usize);
        Some(Self { header, kind: kinds.into_iter().find(fits), heading, body: body.into() })
    }

    fn field(&self, octets: usize) -> u32 {
        self.body.iter().take(octets).rev().fold(0, |high, &low| high << 8 | u32::from(low))
    }

    /// The FSN or the changeback code.
    pub(crate) fn number(&self) -> Option<u32> {
        match self.kind? {
            kind @ (Kind::Coo | Kind::Coa) if self.heading != kind.heading() => Some(self.field(3)),
            Kind::Coo | Kind::Coa => Some(self.field(1) & 0x7f),
            Kind::Cbd | Kind::Cba => Some(self.field(1)),
            _ => None,
        }
    }

    pub(crate) fn destination(&self) -> Option<PointCode> {
        let pc = PointCode::from_low_bits(self.field(2).into(), POINT_CODE_BITS);
        self.kind?.is_about_a_point().then_some(pc)
    }
}

impl fmt::Display for Management {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Header { opc, dpc, sls, .. } = self.header;
        match self.kind {
            Some(kind) if kind.heading() != self.heading => write!(f, "extended {kind}")?,
            Some(kind) => write!(f, "{kind}")?,
            None => write!(f, "heading {:02X}", self.heading)?,
        }
        match (self.destination(), self.number()) {
            (Some(pc), _) => write!(f, " for {pc}")?,
            (_, Some(number)) => write!(f, " {number}, SLC {sls}")?,
            _ => write!(f, ", SLC {sls}")?,
        }
        write!(f, ", {opc} to {dpc}")
    }
}

/// An SIO and SIF in a few words, for a trace.
pub fn describe(variant: Variant, octets: &[u8]) -> String {
    let Some(message) = Message::from_msu(variant, octets) else {
        return format!("{} octets, too few for a label", octets.len());
    };
    let Header { opc, dpc, si, sls, .. } = message.header;
    match (Management::read(message), Format::read(message)) {
        (Some(management), _) => management.to_string(),
        (_, Some((_, number))) => format!("traffic {number}, SLS {sls}, {opc} to {dpc}"),
        _ => format!("SI {si}, SLS {sls}, {opc} to {dpc}"),
    }
}

pub(crate) fn msu(header: Header, data: &[u8]) -> Vec<u8> {
    let mut octets = Vec::new();
    Message { header, data }.write_msu(Variant::Itu, &mut octets);
    octets
}
