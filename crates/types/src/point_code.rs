use std::fmt;
use std::str::FromStr;

const SEPARATORS: [char; 2] = ['-', '.'];

/// The address of a signalling point: up to 24 bits. It displays in decimal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointCode(u32);

impl PointCode {
    pub const MAX_BITS: u32 = 24;

    #[inline]
    pub const fn new(value: u32) -> Option<Self> {
        if value >> Self::MAX_BITS == 0 { Some(Self(value)) } else { None }
    }

    /// The point code in the lowest `bits` of a field, which are 24 at most.
    #[inline]
    pub const fn from_low_bits(field: u64, bits: u32) -> Self {
        let bits = if bits < Self::MAX_BITS { bits } else { Self::MAX_BITS };
        Self(field as u32 & ((1 << bits) - 1))
    }

    #[inline]
    pub const fn value(self) -> u32 {
        self.0
    }
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The point codes that differ from `pc` only in the lowest `mask` bits (RFC 4666 3.4.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PointCodeRange {
    pub pc: PointCode,
    pub mask: u8,
}

impl PointCodeRange {
    pub fn contains(self, other: PointCode) -> bool {
        (self.pc.0 ^ other.0).checked_shr(self.mask.into()).unwrap_or(0) == 0
    }
}

impl From<PointCode> for PointCodeRange {
    fn from(pc: PointCode) -> Self {
        Self { pc, mask: 0 }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PointCodeError {
    #[error(
        "{text:?} is not a point code: write it in decimal, in hex after 0x, or in the form {format}"
    )]
    Malformed { text: String, format: PointCodeFormat },
    #[error("point code {text} does not fit in {bits} bits: the highest is {}", (1u32 << bits) - 1)]
    TooLarge { text: String, bits: u32 },
    #[error(
        "point code {text} has {found} parts, but the form in use is {format}: \
         name another with pc_format, such as \"4-2-3-5\""
    )]
    WrongParts { text: String, found: usize, format: PointCodeFormat },
    #[error("part {part} of point code {text} is above {max}, the highest in the form {format}")]
    PartTooLarge { text: String, part: usize, max: u32, format: PointCodeFormat },
    #[error(
        "{0:?} is not a point code form: give the bits of 2 to 6 parts, 24 at most, such as \"3-8-3\""
    )]
    BadFormat(String),
}

/// How a point code is split into parts for people: the bits of each, most significant first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PointCodeFormat([u8; 6]);

impl PointCodeFormat {
    pub(crate) const fn of_three([first, second, third]: [u8; 3]) -> Self {
        Self([first, second, third, 0, 0, 0])
    }

    fn widths(self) -> impl Iterator<Item = u32> {
        self.0.into_iter().take_while(|&width| width > 0).map(u32::from)
    }

    pub fn bits(self) -> u32 {
        self.widths().sum()
    }

    /// Accepts a number that fits this format.
    pub fn check(self, value: u64) -> Result<PointCode, PointCodeError> {
        match value >> self.bits() {
            0 => Ok(PointCode(value as u32)),
            _ => Err(PointCodeError::TooLarge { text: value.to_string(), bits: self.bits() }),
        }
    }

    /// Reads decimal, hex after `0x`, or this format's parts joined by hyphens or dots.
    pub fn parse(self, text: &str) -> Result<PointCode, PointCodeError> {
        let text = text.trim();
        let malformed = || PointCodeError::Malformed { text: text.into(), format: self };
        if let Some(hex) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
            return self.check(number(hex, 16).ok_or_else(malformed)?);
        }
        let parts: Option<Vec<_>> = text.split(SEPARATORS).map(|part| number(part, 10)).collect();
        match parts.ok_or_else(malformed)?[..] {
            [whole] => self.check(whole),
            ref parts => self.join(text, parts),
        }
    }

    fn join(self, text: &str, parts: &[u64]) -> Result<PointCode, PointCodeError> {
        let (text, format) = (text.to_owned(), self);
        if parts.len() != self.widths().count() {
            return Err(PointCodeError::WrongParts { text, found: parts.len(), format });
        }
        let mut value = 0;
        for (index, (&part, width)) in parts.iter().zip(self.widths()).enumerate() {
            let max = (1 << width) - 1;
            if part > u64::from(max) {
                return Err(PointCodeError::PartTooLarge { text, part: index + 1, max, format });
            }
            value = value << width | part as u32;
        }
        Ok(PointCode(value))
    }

    /// Writes a point code in parts, such as `2-100-7`.
    pub fn show(self, pc: PointCode) -> String {
        let mut below = self.bits();
        hyphenated(self.widths().map(|width| {
            below -= width;
            pc.0 >> below & ((1 << width) - 1)
        }))
    }
}

impl FromStr for PointCodeFormat {
    type Err = PointCodeError;

    fn from_str(text: &str) -> Result<Self, PointCodeError> {
        let bad = || PointCodeError::BadFormat(text.into());
        let mut format = Self([0; 6]);
        for (index, part) in text.split(SEPARATORS).enumerate() {
            let width = number(part, 10).filter(|width| (1..24).contains(width)).ok_or_else(bad)?;
            *format.0.get_mut(index).ok_or_else(bad)? = width as u8;
        }
        let fits = format.widths().count() > 1 && format.bits() <= PointCode::MAX_BITS;
        fits.then_some(format).ok_or_else(bad)
    }
}

impl fmt::Display for PointCodeFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hyphenated(self.widths()))
    }
}

/// Digits alone: `from_str_radix` would also take a sign.
fn number(text: &str, radix: u32) -> Option<u64> {
    let digits = text.trim();
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

fn hyphenated(parts: impl Iterator<Item = u32>) -> String {
    parts.map(|part| part.to_string()).collect::<Vec<_>>().join("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(format: &str, text: &str) -> Result<u32, String> {
        let format: PointCodeFormat = format.parse().unwrap();
        format.parse(text).map(PointCode::value).map_err(|error| error.to_string())
    }

    #[test]
    fn every_written_form_is_read() {
        for (format, text, value) in [
            ("3-8-3", "4903", 4903),
            ("3-8-3", " 0x1327 ", 4903),
            ("3-8-3", "2-100-7", 4903),
            ("3-8-3", "2.100.7", 4903),
            ("3-8-3", "2-008-1", 4161),
            ("8-8-8", "255-1-2", 0xff0102),
            ("5-4-7", "31-1-2", 0xf882),
            ("4-2-3-5", "1-2-3-4", 0x0664),
            ("3.4.4.3", "1.2.3.4", 0x091c),
        ] {
            assert_eq!(parse(format, text), Ok(value), "{text} as {format}");
        }
    }

    #[test]
    fn a_wrong_point_code_is_explained() {
        for (text, explanation) in [
            ("16384", "the highest is 16383"),
            ("0-256-0", "part 2 of point code 0-256-0 is above 255"),
            ("1-2-3-4", "has 4 parts, but the form in use is 3-8-3"),
            ("", "is not a point code"),
            ("-1", "is not a point code"),
            ("+1", "is not a point code"),
            ("0x", "is not a point code"),
            ("99999999999999999999999", "is not a point code"),
        ] {
            let error = parse("3-8-3", text).unwrap_err();
            assert!(error.contains(explanation), "{error}");
        }
    }

    #[test]
    fn a_wrong_format_is_refused() {
        for format in ["14", "8-8-9", "3-0-3", "1-1-1-1-1-1-1", "a-b", ""] {
            assert!(format.parse::<PointCodeFormat>().is_err(), "{format}");
        }
    }

    #[test]
    fn what_is_shown_reads_back() {
        let format: PointCodeFormat = "4-2-3-5".parse().unwrap();
        for pc in (0..1 << 14).map(PointCode) {
            assert_eq!(format.parse(&format.show(pc)), Ok(pc));
        }
    }

    #[test]
    fn a_mask_frees_the_low_bits() {
        let range = |mask| PointCodeRange { pc: PointCode(0x0108), mask };
        assert!(range(3).contains(PointCode(0x010f)));
        assert!(!range(3).contains(PointCode(0x0110)));
        assert!(range(255).contains(PointCode(0xff_ffff)));
    }
}
