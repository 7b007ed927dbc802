//! Undoes what editors and mail do to a text file.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(super) const NOT_UTF8: &str = "this text is not UTF-8: save the file as UTF-8";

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

/// Gives every line a plain ending, makes spaces plain and drops what has no width, such as the
/// byte-order mark of a second file that was joined on. No value can hold any of these.
pub(super) fn normalized(text: &str) -> String {
    let plain = |character| match character {
        '\r' => Some('\n'),
        '\u{200b}' | '\u{2060}' | '\u{feff}' => None,
        space if space.is_whitespace() && !matches!(space, '\n' | '\t') => Some(' '),
        other => Some(other),
    };
    text.trim_end_matches('\u{1a}').replace("\r\n", "\n").chars().filter_map(plain).collect()
}

/// Why a line cannot be parsed, if the way that it was saved is to blame.
pub(super) fn mishap(line: &str) -> Option<&'static str> {
    let before_comment = line.split('#').next().unwrap_or(line);
    if line.contains('\0') {
        Some("this is not text in UTF-8 or UTF-16: save the file as UTF-8")
    } else if before_comment.contains(char::REPLACEMENT_CHARACTER) {
        Some(NOT_UTF8)
    } else if before_comment.contains(['\u{2018}', '\u{2019}', '\u{201c}', '\u{201d}', '\u{201e}'])
    {
        Some("these quotes are curly: write plain ones")
    } else {
        None
    }
}
