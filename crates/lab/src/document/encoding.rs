//! Undoes what editors and mail do to a text file.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// UTF-8 unless the file shows that it is UTF-16. Octets of a legacy code page become U+FFFD,
/// which is harmless in a comment and refused in a value.
pub(super) fn decode(octets: &[u8]) -> String {
    let unmarked: &'static Encoding = match octets {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    unmarked.decode(octets).0.into_owned()
}

/// Gives every line a plain ending and makes no-break spaces plain. No value can hold either.
pub(super) fn normalized(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}
