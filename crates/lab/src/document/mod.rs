//! Reads the TOML files that people write, and says exactly where one is wrong.
//!
//! Letter case, stray spaces and quotes round a number make no difference. A key that nobody asks
//! for is an error.

mod encoding;
mod table;
mod value;

use std::fmt;
use std::ops::Range;
use std::path::Path;

use toml::de::{DeTable, DeValue};

pub use table::Table;
pub use value::Value;

/// Far above any lab, and small enough to refuse a capture or a disk image at once.
const MAX_SIZE: u64 = 64 << 20;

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
}

impl Document {
    pub fn new(file: &str, text: &str) -> Self {
        Self { file: file.into(), text: encoding::normalized(text) }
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
        Ok(Self::new(&file, &encoding::decode(&octets)))
    }

    /// Parses the document and gives its top table to `read`.
    pub fn read<T>(
        &self,
        read: impl FnOnce(&mut Table<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let top = DeTable::parse(&self.text).map_err(|error| {
            let line = error.span().map_or("", |span| self.line_at(span.start));
            let message = format!("this is not valid TOML: {}, in: {line}", error.message());
            self.error(error.span(), "", message)
        })?;
        let top = DeValue::Table(top.into_inner());
        Value::new(self, String::new(), 0..0, &top).table(read)
    }

    fn line_at(&self, offset: usize) -> &str {
        let line = self.text.lines().nth(self.line_number(offset) - 1).unwrap_or("").trim();
        &line[..line.floor_char_boundary(120)]
    }

    fn line_number(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&octet| octet == b'\n').count() + 1
    }

    fn error(&self, span: Option<Range<usize>>, key: &str, message: String) -> Error {
        let line = span.map(|span| self.line_number(span.start));
        Error { file: self.file.clone(), line, key: key.into(), message }
    }
}

/// "a, b or c".
fn alternatives<T: fmt::Display>(choices: impl IntoIterator<Item = T>) -> String {
    let mut choices: Vec<_> = choices.into_iter().map(|choice| choice.to_string()).collect();
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}
