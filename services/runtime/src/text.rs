//! Text for people.

use std::error::Error;
use std::fmt::Display;
use std::ops::RangeInclusive;

/// The innermost cause, which is the one that says what went wrong.
pub fn root_cause(error: &(dyn Error + 'static)) -> String {
    std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string()
}

/// False for controls, for what breaks a line or reorders it, and for the two that XML forbids.
pub fn is_printable(character: char) -> bool {
    !character.is_control()
        && !matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Escapes control characters, so that a peer's text cannot drive a terminal or forge a log line.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_printable(character) {
            true => shown.push(character),
            false => shown.extend(character.escape_default()),
        }
    }
    shown
}

/// A field of a request, or why it is out of range.
pub fn within<Wide: Copy + Display, T: TryFrom<Wide> + PartialOrd + Display>(
    value: Wide,
    range: RangeInclusive<T>,
    name: &str,
) -> Result<T, String> {
    let fitting = T::try_from(value).ok().filter(|value| range.contains(value));
    fitting
        .ok_or_else(|| format!("{name} is from {} to {}, not {value}", range.start(), range.end()))
}

/// `VERDICT_NOT_APPLICABLE` as `not_applicable`.
pub fn enum_name(name: &str, prefix: &str) -> String {
    name.trim_start_matches(prefix).to_lowercase()
}

/// "1 message", "2 messages".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("é\x1b[2J\n"), "é\\u{1b}[2J\\n");
        assert_eq!(printable("\u{9b}\u{202e}\u{ffff}"), "\\u{9b}\\u{202e}\\u{ffff}");
    }
}
