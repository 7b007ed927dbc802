use std::fmt;

use crate::PointCodeFormat;

/// A national or international form of MTP3.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Variant {
    #[default]
    Itu,
    Iup,
    Ansi,
    Ttc,
    Ttc3b,
    China,
}

impl Variant {
    pub const ALL: [Self; 6] =
        [Self::Itu, Self::Iup, Self::Ansi, Self::Ttc, Self::Ttc3b, Self::China];

    /// The longest signalling information field of a narrowband link, label included (Q.703 2.3.8).
    pub const NARROWBAND_SIF: usize = 272;

    /// The name in lab files and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Itu => "itu",
            Self::Iup => "iup",
            Self::Ansi => "ansi",
            Self::Ttc => "ttc",
            Self::Ttc3b => "ttc-3b",
            Self::China => "china",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|variant| variant.name() == name)
    }

    pub const fn point_code_bits(self) -> u32 {
        match self {
            Self::Itu | Self::Iup => 14,
            Self::Ttc | Self::Ttc3b => 16,
            Self::Ansi | Self::China => 24,
        }
    }

    pub const fn max_sls(self) -> u8 {
        match self {
            Self::Ansi => u8::MAX,
            Self::Itu | Self::Iup | Self::Ttc | Self::Ttc3b | Self::China => 15,
        }
    }

    /// The length of the routing label in octets.
    pub const fn label_length(self) -> usize {
        match self {
            Self::Itu | Self::Iup => 4,
            Self::Ttc => 5,
            Self::Ttc3b => 6,
            Self::Ansi | Self::China => 7,
        }
    }

    /// How point codes are written unless a lab says otherwise.
    pub const fn point_code_format(self) -> PointCodeFormat {
        PointCodeFormat::of_three(match self {
            Self::Itu | Self::Iup => [3, 8, 3],
            Self::Ttc | Self::Ttc3b => [5, 4, 7],
            Self::Ansi | Self::China => [8, 8, 8],
        })
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
