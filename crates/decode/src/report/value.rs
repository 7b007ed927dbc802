//! What a field can hold.

use std::fmt::{self, Display, Write};
use std::net::SocketAddr;

use ss7lab_types::{PointCode, Time};

use super::{Report, Style};

pub(crate) trait Value {
    fn write(self, report: &mut Report);

    /// A field that is not present is left out, name and all.
    fn is_present(&self) -> bool {
        true
    }
}

/// Escaped, so it may come from a peer.
pub(crate) struct Text<T>(pub(crate) T);

/// Left out if empty.
pub(crate) struct Hex<'a>(pub(crate) &'a [u8]);

/// A number for programs, and its meaning for people.
pub(crate) struct Coded<N, T>(pub(crate) N, pub(crate) T);

pub(crate) struct List<I>(pub(crate) I);

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            #[inline]
            fn write(self, report: &mut Report) {
                report.text.push_str(itoa::Buffer::new().format(self));
            }
        }
    )*};
}

numbers!(u8, u16, u32, u64, usize, i8, i64);

impl Value for bool {
    fn write(self, report: &mut Report) {
        report.text.push_str(if self { "true" } else { "false" });
    }
}

impl<T: Value> Value for Option<T> {
    fn write(self, report: &mut Report) {
        if let Some(value) = self {
            value.write(report);
        }
    }

    fn is_present(&self) -> bool {
        self.as_ref().is_some_and(T::is_present)
    }
}

/// Give it as a key field, or the filter will miss it on a line.
impl Value for PointCode {
    fn write(self, report: &mut Report) {
        report.sieve.note_point(self);
        self.value().write(report);
        let format = report.pc_format;
        if report.style == Style::Fields && format.check(self.value().into()).is_ok() {
            let _ = write!(report.text, " ({})", format.show(self));
        }
    }
}

impl Value for Time {
    fn write(self, report: &mut Report) {
        report.string(|report| report.clock.write(self, &mut report.text));
    }
}

impl Value for SocketAddr {
    fn write(self, report: &mut Report) {
        let Self::V4(address) = self else { return Text(self).write(report) };
        // Several times as quick as its `Display`, and every message has two.
        report.string(|report| {
            for (octet, after) in address.ip().octets().into_iter().zip(['.', '.', '.', ':']) {
                octet.write(report);
                report.text.push(after);
            }
            address.port().write(report);
        });
    }
}

impl Value for &str {
    fn write(self, report: &mut Report) {
        report.string(|report| _ = Escaper(report).write_str(self));
    }
}

impl<T: Display> Value for Text<T> {
    fn write(self, report: &mut Report) {
        report.string(|report| _ = write!(Escaper(report), "{}", self.0));
    }
}

impl Value for Hex<'_> {
    fn write(self, report: &mut Report) {
        let digit = |half: u8| char::from(b"0123456789abcdef"[usize::from(half)] & 0x7f);
        report.string(|report| {
            for octet in self.0 {
                report.text.push(digit(octet >> 4));
                report.text.push(digit(octet & 0x0f));
            }
        });
    }

    fn is_present(&self) -> bool {
        !self.0.is_empty()
    }
}

impl<N: Value, T: Display> Value for Coded<N, T> {
    fn write(self, report: &mut Report) {
        if report.style == Style::Json { self.0.write(report) } else { Text(self.1).write(report) }
    }
}

impl<I: Iterator<Item: Value>> Value for List<I> {
    fn write(self, report: &mut Report) {
        report.text.push_str(report.choose(["", "", "["]));
        for (index, item) in self.0.enumerate() {
            report.text.push_str(if index == 0 { "" } else { report.choose([",", ", ", ","]) });
            item.write(report);
        }
        report.text.push_str(report.choose(["", "", "]"]));
    }
}

impl Report {
    #[inline]
    fn string(&mut self, write: impl FnOnce(&mut Self)) {
        let quote = (self.style == Style::Json).then_some('"');
        self.text.extend(quote);
        write(self);
        self.text.extend(quote);
    }
}

/// JSON's escapes, in every style, so that a peer cannot drive a terminal or forge a line.
struct Escaper<'a>(&'a mut Report);

impl Write for Escaper<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text.bytes().all(|octet| matches!(octet, b' '..=b'~') && !matches!(octet, b'"' | b'\\'))
        {
            return self.0.text.write_str(text);
        }
        text.chars().try_for_each(|character| self.write_char(character))
    }

    fn write_char(&mut self, character: char) -> fmt::Result {
        let out = &mut self.0.text;
        // Line separators, and what changes the direction of text.
        let misleading = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match character {
            '"' | '\\' => write!(out, "\\{character}"),
            _ if character.is_control() || misleading => write!(out, "\\u{:04x}", character as u32),
            _ => out.write_char(character),
        }
    }
}
