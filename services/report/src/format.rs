//! The kinds of file.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Html,
    Junit,
    Csv,
    Pcapng,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Html, Self::Junit, Self::Csv, Self::Pcapng];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Junit => "junit",
            Self::Csv => "csv",
            Self::Pcapng => "pcapng",
        }
    }

    pub const fn extension(self) -> &'static str {
        match self {
            Self::Junit => "xml",
            other => other.name(),
        }
    }

    pub const fn media_type(self) -> &'static str {
        match self {
            Self::Html => "text/html; charset=utf-8",
            Self::Junit => "application/xml",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Pcapng => "application/x-pcapng",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }
}
