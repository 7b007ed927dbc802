use std::fmt;

use crate::ber::{self, Element};

/// The contents octets of an object identifier. It displays with dots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Oid<'a>(&'a [u8]);

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error(
    "an object identifier is numbers with dots between, such as 0.4.0.0.1.0.1.3, that make up to \
     {} octets",
    Oid::MAX_LENGTH
)]
pub struct OidError;

impl<'a> Oid<'a> {
    pub const MAX_LENGTH: usize = 64;

    /// An arc can have 63 bits.
    pub fn new(contents: &'a [u8]) -> Result<Self, OidError> {
        let ends = contents.last().is_some_and(|last| last & 0x80 == 0);
        let sound = Self(contents).numbers().all(|number| number.len() < 10 && number[0] != 0x80);
        (ends && sound && contents.len() <= Self::MAX_LENGTH)
            .then_some(Self(contents))
            .ok_or(OidError)
    }

    pub(crate) fn read(element: Element<'a>, name: &'static str) -> Result<Self, ber::Error> {
        Self::new(element.contents).map_err(|_| ber::Error::Mistyped(name))
    }

    /// Reads the form with dots, keeping the octets in `buffer`.
    pub fn parse(text: &str, buffer: &'a mut Vec<u8>) -> Result<Self, OidError> {
        let mut arcs = text.trim().split('.').map(|arc| arc.parse::<u64>().map_err(|_| OidError));
        let first = match (arcs.next(), arcs.next()) {
            (Some(Ok(root @ 0..=2)), Some(Ok(arc))) if arc < 40 || root == 2 => {
                arc.checked_add(root * 40).ok_or(OidError)
            }
            _ => Err(OidError),
        };
        buffer.clear();
        for number in [first].into_iter().chain(arcs) {
            let number = number?;
            let septets = (0..=(number | 1).ilog2() / 7).rev();
            buffer.extend(septets.map(|n| (number >> (7 * n)) as u8 & 0x7f | u8::from(n > 0) << 7));
        }
        Self::new(buffer)
    }

    pub fn contents(self) -> &'a [u8] {
        self.0
    }

    fn numbers(self) -> impl Iterator<Item = &'a [u8]> {
        self.0.split_inclusive(|octet| octet & 0x80 == 0)
    }
}

impl fmt::Display for Oid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value =
            |number: &[u8]| number.iter().fold(0, |high, low| high << 7 | u64::from(low & 0x7f));
        let mut numbers = self.numbers().map(value);
        let first = numbers.next().unwrap_or(0);
        let root = (first / 40).min(2);
        write!(f, "{root}.{}", first - root * 40)?;
        numbers.try_for_each(|arc| write!(f, ".{arc}"))
    }
}

impl fmt::Debug for Oid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
