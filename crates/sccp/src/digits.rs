use std::fmt::{self, Write};
use std::str::FromStr;

/// The address signals of a global title, packed as on the wire. Signals above 9 are written `a`
/// to `f`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Digits {
    /// Zero after the last signal.
    packed: [u8; Self::MAX / 2],
    count: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a global title is up to {} digits, each 0 to 9 or a to f", Digits::MAX)]
pub struct DigitsError;

impl Digits {
    pub const MAX: usize = 40;

    /// Only `odd` tells a filler from a last digit of 0.
    pub fn from_packed(octets: &[u8], odd: bool) -> Result<Self, DigitsError> {
        let mut digits = Self::default();
        digits.packed.get_mut(..octets.len()).ok_or(DigitsError)?.copy_from_slice(octets);
        digits.count = 2 * octets.len() as u8;
        if odd && !octets.is_empty() {
            digits.packed[octets.len() - 1] &= 0x0f;
            digits.count -= 1;
        }
        Ok(digits)
    }

    pub(crate) fn from_signals(signals: impl Iterator<Item = u8>) -> Result<Self, DigitsError> {
        let mut digits = Self::default();
        for (index, signal) in signals.enumerate() {
            *digits.packed.get_mut(index / 2).ok_or(DigitsError)? |= signal << (index % 2 * 4);
            digits.count += 1;
        }
        Ok(digits)
    }

    pub fn packed(&self) -> &[u8] {
        &self.packed[..usize::from(self.count).div_ceil(2)]
    }

    pub fn is_odd(&self) -> bool {
        self.count % 2 == 1
    }

    pub fn signals(&self) -> impl Iterator<Item = u8> {
        (0..usize::from(self.count)).map(|index| self.packed[index / 2] >> (index % 2 * 4) & 0x0f)
    }
}

impl FromStr for Digits {
    type Err = DigitsError;

    fn from_str(text: &str) -> Result<Self, DigitsError> {
        if !text.bytes().all(|octet| octet.is_ascii_hexdigit()) {
            return Err(DigitsError);
        }
        Self::from_signals(text.chars().filter_map(|digit| Some(digit.to_digit(16)? as u8)))
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut signals = self.signals();
        signals.try_for_each(|signal| f.write_char(b"0123456789abcdef"[usize::from(signal)].into()))
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}
