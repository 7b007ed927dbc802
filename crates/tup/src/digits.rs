use std::fmt;
use std::str::FromStr;

/// Up to 16 address signals. They are written in hexadecimal, so the end of pulsing is f.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Digits {
    /// The first is lowest, as on the wire.
    signals: u64,
    count: u8,
}

impl Digits {
    pub const MAX: usize = 16;
    pub const NONE: Self = Self { signals: 0, count: 0 };
    /// The end-of-pulsing signal.
    pub const ST: Self = Self { signals: 0xf, count: 1 };

    /// `None` if `octets` has too few.
    pub(crate) fn read(count: usize, octets: &[u8]) -> Option<(Self, &[u8])> {
        let (packed, rest) = octets.split_at_checked(count.div_ceil(2))?;
        let signals = packed.iter().rev().fold(0, |high, &low| high << 8 | u64::from(low));
        Some((Self { signals, count: Self::MAX as u8 }.split_at(count).0, rest))
    }

    pub(crate) fn write(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.signals.to_le_bytes()[..self.len().div_ceil(2)]);
    }

    pub fn len(self) -> usize {
        self.count.into()
    }

    pub fn is_empty(self) -> bool {
        self.count == 0
    }

    /// The second is empty if there are no more than `count`.
    pub fn split_at(self, count: usize) -> (Self, Self) {
        let count = count.min(self.len()) as u8;
        let rest = self.signals.unbounded_shr(4 * u32::from(count));
        let first = self.signals ^ rest.unbounded_shl(4 * u32::from(count));
        (Self { signals: first, count }, Self { signals: rest, count: self.count - count })
    }

    /// What does not fit is left out.
    pub fn then(self, more: Self) -> Self {
        let signals = self.signals | more.signals.unbounded_shl(4 * u32::from(self.count));
        Self { signals, count: (self.count + more.count).min(Self::MAX as u8) }
    }

    pub fn ends_with(self, end: Self) -> bool {
        self.split_at(self.len().saturating_sub(end.len())).1 == end
    }

    pub fn without_last(self) -> Self {
        self.split_at(self.len().saturating_sub(1)).0
    }

    pub fn without_st(self) -> Self {
        if self.ends_with(Self::ST) { self.without_last() } else { self }
    }

    /// A constant's digits, such as `0x5550100`. The first is not 0.
    pub const fn of(mut written: u64) -> Self {
        let mut digits = Self::NONE;
        while written != 0 {
            digits = Self { signals: digits.signals << 4 | written & 0xf, count: digits.count + 1 };
            written >>= 4;
        }
        digits
    }
}

/// A number to call: long enough to be sent in overlap, and with room for the end of pulsing.
impl FromStr for Digits {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let add = |digits: Self, digit: char| {
            Some(digits.then(Self { signals: digit.to_digit(10)?.into(), count: 1 }))
        };
        let digits = text.chars().try_fold(Self::NONE, add);
        digits
            .filter(|digits| (2..Self::MAX).contains(&digits.len()))
            .ok_or("expected 2 to 15 digits")
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.count).try_for_each(|place| write!(f, "{:x}", self.signals >> (4 * place) & 0xf))
    }
}
