//! Reads the TOML files that people write, and says exactly where one is wrong.
//!
//! Letter case, stray spaces and quotes round a number make no difference. A key that nobody asks
//! for is an error.

mod encoding;
mod items;
mod table;
#[cfg(test)]
mod tests;
mod value;

use std::fmt;
use std::ops::Range;
use std::path::Path;

use toml::de::{DeTable, DeValue};

pub use table::Table;
pub use value::Value;

/// Room for 100,000 translations or routes.
const MAX_SIZE: u64 = 8 << 20;
/// Of a message, and of a key or a line that it quotes, in octets.
const MAX_MESSAGE: usize = 1000;
const MAX_QUOTED: usize = 200;

/// A fault in a file, or a warning about one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    pub file: String,
    pub line: Option<usize>,
    /// Such as `points.a.routes[0].via`, or empty.
    pub key: String,
    pub message: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.file)?;
        if let Some(line) = self.line {
            write!(f, "{line}:")?;
        }
        if !self.key.is_empty() {
            write!(f, " {}:", self.key)?;
        }
        write!(f, " {}", self.message)
    }
}

/// The text of a file, and its name for messages.
#[derive(Debug)]
pub struct Document {
    file: String,
    text: String,
    line_ends: Vec<usize>,
}

impl Document {
    pub fn new(file: &str, text: &str) -> Self {
        let text = encoding::normalized(text);
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
        Self { file: file.into(), text, line_ends }
    }

    pub fn open(path: &Path) -> Result<Self, Error> {
        use std::io::Read;

        let file = path.display().to_string();
        let error = |message| Error { file: file.clone(), line: None, key: String::new(), message };
        let mut octets = Vec::new();
        std::fs::File::open(path)
            .and_then(|opened| opened.take(MAX_SIZE + 1).read_to_end(&mut octets))
            .map_err(|cause| error(format!("cannot be read: {cause}")))?;
        if octets.len() as u64 > MAX_SIZE {
            return Err(error(format!("is larger than {} MiB", MAX_SIZE >> 20)));
        }
        Ok(Self::decode(&file, &octets))
    }

    pub fn decode(file: &str, octets: &[u8]) -> Self {
        Self::new(file, &encoding::decode(octets))
    }

    /// Decoded and with plain line endings, for a file that is not TOML.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Parses the document and gives its top table to `read`.
    pub fn read<T>(
        &self,
        read: impl FnOnce(&mut Table<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some((offset, cause)) = items::excess(&self.text) {
            return Err(self.error(Some(offset..offset), "", cause));
        }
        let top = DeTable::parse(&self.text).map_err(|error| {
            let line = error.span().map_or("", |span| self.line_at(span.start));
            let cause = encoding::mishap(line).unwrap_or(match error.message() {
                cause if cause.contains("recurs") => "it is nested too deeply",
                cause => cause,
            });
            let line = abridged(line, MAX_QUOTED);
            let message = format!("this is not valid TOML: {cause}, in: {line}");
            self.error(error.span(), "", message)
        })?;
        let top = DeValue::Table(top.into_inner());
        Value::new(self, String::new(), 0..0, &top).table(read)
    }

    fn line_at(&self, offset: usize) -> &str {
        self.text.lines().nth(self.line_number(offset) - 1).unwrap_or("").trim()
    }

    fn line_number(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn error(&self, span: Option<Range<usize>>, key: &str, message: String) -> Error {
        let line = span.map(|span| self.line_number(span.start));
        let (key, message) = (abridged(key, MAX_QUOTED), abridged(&message, MAX_MESSAGE));
        Error { file: self.file.clone(), line, key, message }
    }
}

/// Leaves out the middle of a text that has more than `most` octets. A message that quotes a long
/// input has its cause at one end or the other.
pub fn abridged(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.into();
    }
    let head = &text[..text.floor_char_boundary(most / 2)];
    let tail = &text[text.ceil_char_boundary(text.len() - most / 2)..];
    format!("{head}…{tail}")
}

/// "a, b or c".
fn alternatives<T: fmt::Display>(choices: impl IntoIterator<Item = T>) -> String {
    let mut choices: Vec<_> = choices.into_iter().map(|choice| choice.to_string()).collect();
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}
