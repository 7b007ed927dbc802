use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use ss7lab_types::{PointCode, PointCodeFormat};
use toml::de::DeValue;

use super::encoding::NOT_UTF8;
use super::{Document, Error, Table, alternatives};

/// A value, and where it stands.
#[derive(Clone)]
pub struct Value<'a> {
    document: &'a Document,
    key: String,
    span: Range<usize>,
    value: &'a DeValue<'a>,
    /// More of this table, under headings that spell its name otherwise.
    continuations: Vec<&'a DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub(super) fn new(
        document: &'a Document,
        key: String,
        span: Range<usize>,
        value: &'a DeValue<'a>,
    ) -> Self {
        Self { document, key, span, value, continuations: Vec::new() }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.document.error(Some(self.span.clone()), &self.key, message.into())
    }

    /// The place of this value, for a message about another.
    pub fn place(&self) -> String {
        format!("{} on line {}", self.key, self.document.line_number(self.span.start))
    }

    fn as_written(&self) -> &'a str {
        self.document.text.get(self.span.clone()).unwrap_or_default()
    }

    fn expected(&self, what: impl Display) -> Error {
        let found = match self.value {
            DeValue::Table(_) => "a table",
            DeValue::Array(_) => "a list",
            _ => self.as_written(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// A string, number or truth value as text.
    fn scalar(&self) -> Option<Cow<'a, str>> {
        Some(match self.value {
            DeValue::String(text) => text.trim().into(),
            // As a title's digits, 0x44 must not become 68.
            DeValue::Integer(_) => {
                self.as_written().trim_start_matches('+').replace('_', "").into()
            }
            DeValue::Float(float) => float.as_str().into(),
            DeValue::Boolean(truth) => truth.to_string().into(),
            DeValue::Datetime(_) | DeValue::Array(_) | DeValue::Table(_) => return None,
        })
    }

    pub fn text(&self) -> Result<Cow<'a, str>, Error> {
        let text = self.scalar().ok_or_else(|| self.expected("text in quotes"))?;
        match text.contains(char::REPLACEMENT_CHARACTER) {
            true => Err(self.error(NOT_UTF8)),
            false => Ok(text),
        }
    }

    /// Reads the text with a function whose error says what would be right.
    pub fn parsed<T, E: Display>(&self, parse: impl Fn(&str) -> Result<T, E>) -> Result<T, Error> {
        parse(&self.text()?).map_err(|error| self.error(error.to_string()))
    }

    pub fn integer<T>(&self, range: RangeInclusive<T>) -> Result<T, Error>
    where
        T: TryFrom<u64> + PartialOrd + Display,
    {
        let number = self.scalar().and_then(|text| match text.to_lowercase().strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).ok(),
            None => text.parse().ok(),
        });
        let number = number.and_then(|number| T::try_from(number).ok());
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            self.expected(format_args!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    pub fn boolean(&self) -> Result<bool, Error> {
        self.choice(&[("true", true), ("false", false)])
    }

    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T, Error> {
        let plain = |text: &str| text.to_lowercase().replace('_', "-");
        let written = self.scalar().map(|text| plain(&text));
        let chosen = choices.iter().find(|(name, _)| Some(plain(name)) == written);
        let chosen = chosen.map(|(_, chosen)| chosen.clone());
        chosen.ok_or_else(|| self.expected(alternatives(choices.iter().map(|(name, _)| name))))
    }

    /// A time with its unit, such as `"1.5s"` or `"500ms"`.
    pub fn duration(&self, range: RangeInclusive<Duration>) -> Result<Duration, Error> {
        let duration = self.scalar().and_then(|text| {
            let text = text.to_lowercase();
            let units = [("ms", 1e3), ("s", 1e6), ("min", 60e6), ("h", 3600e6)];
            let (number, micros) =
                units.iter().find_map(|(unit, micros)| Some((text.strip_suffix(unit)?, micros)))?;
            let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
            Some(Duration::from_micros((number * micros).round() as u64))
        });
        duration.filter(|duration| range.contains(duration)).ok_or_else(|| {
            let (shortest, longest) = (range.start(), range.end());
            self.expected(format_args!("a time from \"{shortest:?}\" to \"{longest:?}\""))
        })
    }

    pub fn point_code(&self, format: PointCodeFormat) -> Result<PointCode, Error> {
        match self.value {
            // 2.10 and 2.1 are the same number but different point codes.
            DeValue::Float(_) | DeValue::Datetime(_) => {
                Err(self.expected("a point code in quotes"))
            }
            _ => self.parsed(|text| format.parse(text)),
        }
    }

    /// Reads a table, and refuses any key that `read` does not ask for.
    pub fn table<T>(
        &self,
        read: impl FnOnce(&mut Table<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut table = Table::new(self.clone())?;
        let value = read(&mut table)?;
        table.finish().map(|()| value)
    }

    /// The entries of a table whose keys are the user's own, in the order written.
    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>, Error> {
        self.entries_by(str::to_lowercase)
    }

    /// Keys are the same if `plain` makes them so. Tables of the same key are one table.
    pub(super) fn entries_by(
        &self,
        plain: fn(&str) -> String,
    ) -> Result<Vec<(&'a str, Self)>, Error> {
        let first = self.value.as_table().ok_or_else(|| self.expected("a table"))?;
        let more = self.continuations.iter().copied().filter_map(DeValue::as_table);
        let (mut entries, mut positions) = (Vec::<(&str, Self)>::new(), HashMap::new());
        for (key, value) in [first].into_iter().chain(more).flat_map(|table| table.iter()) {
            let (name, is_table) = (key.get_ref().trim(), value.get_ref().is_table());
            let path =
                if self.key.is_empty() { name.into() } else { format!("{}.{name}", self.key) };
            let span = if is_table { key.span() } else { value.span() };
            let entry = Self::new(self.document, path, span, value.get_ref());
            let position = *positions.entry(plain(name)).or_insert(entries.len());
            match entries.get_mut(position) {
                None => entries.push((name, entry)),
                Some((_, earlier)) if is_table && earlier.value.is_table() => {
                    earlier.continuations.push(entry.value);
                }
                Some((_, earlier)) => {
                    return Err(entry.error(format!(
                        "{name} is given twice, as letter case makes no difference: see {}",
                        earlier.place()
                    )));
                }
            }
        }
        Ok(entries)
    }

    /// The items of a list. A lone value counts as a list of one.
    pub fn items(&self) -> Vec<Self> {
        let Some(list) = self.value.as_array() else { return vec![self.clone()] };
        let items = list.iter().enumerate().map(|(index, item)| {
            Self::new(self.document, format!("{}[{index}]", self.key), item.span(), item.get_ref())
        });
        items.collect()
    }

    /// Refuses a longer list. `noun` is plural.
    pub fn at_most(&self, most: usize, noun: &str) -> Result<&Self, Error> {
        match self.value.as_array().map_or(1, |list| list.len()) {
            count if count > most => {
                Err(self.error(format!("there are {count} {noun}, and the limit is {most}")))
            }
            _ => Ok(self),
        }
    }

    pub fn list<T>(&self, read: impl FnMut(&Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.items().iter().map(read).collect()
    }
}
