use super::{Error, Value, alternatives};

/// A table that remembers which keys were asked for.
pub struct Table<'a> {
    this: Value<'a>,
    /// By key, in lower case and with `_` for `-`.
    unread: Vec<(String, Value<'a>)>,
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub(super) fn new(this: Value<'a>) -> Result<Self, Error> {
        let unread = this.entries_by(plain)?.into_iter();
        let unread = unread.map(|(key, value)| (plain(key), value)).collect();
        Ok(Self { this, unread, known: Vec::new() })
    }

    pub fn get(&mut self, key: &'static str) -> Option<Value<'a>> {
        self.known.push(key);
        let position = self.unread.iter().position(|(unread, _)| unread == key)?;
        Some(self.unread.remove(position).1)
    }

    /// Looks at a key and leaves it unread.
    pub fn peek(&self, key: &str) -> Option<&Value<'a>> {
        self.unread.iter().find_map(|(unread, value)| (unread == key).then_some(value))
    }

    pub fn optional<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&Value<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// `example` is a value that would be right.
    pub fn required(&mut self, key: &'static str, example: &str) -> Result<Value<'a>, Error> {
        self.get(key).ok_or_else(|| {
            self.misspelling(key).unwrap_or_else(|| {
                self.error(format!("{key} is missing: add it, such as {key} = {example}"))
            })
        })
    }

    /// The error for a key that looks like a slip for `key`, which is missing.
    pub fn misspelling(&self, key: &str) -> Option<Error> {
        let (_, value) = self.unread.iter().find(|(unread, _)| resembles(unread, key))?;
        Some(value.error(format!("unknown key: did you mean {key}?")))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.this.error(message)
    }

    /// Refuses the first key that was not asked for.
    pub(super) fn finish(self) -> Result<(), Error> {
        let Some((key, value)) = self.unread.first() else { return Ok(()) };
        Err(value.error(match self.known.iter().find(|known| resembles(key, known)) {
            Some(known) => format!("unknown key: did you mean {known}?"),
            None => format!("unknown key: here a key is {}", alternatives(&self.known)),
        }))
    }
}

fn plain(key: &str) -> String {
    key.to_lowercase().replace('-', "_")
}

fn resembles(written: &str, key: &str) -> bool {
    let slips = 1 + key.len() / 8;
    // The distance needs a table of one length by the other.
    written.chars().count() <= key.len() + slips
        && strsim::damerau_levenshtein(written, key) <= slips
}
