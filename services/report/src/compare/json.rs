//! JSON that people have edited.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

pub(super) fn parse(text: &str) -> serde_json::Result<Value> {
    serde_json::from_str::<Unrepeated>(text)?;
    serde_json::from_str(text)
}

/// Any JSON in which no object repeats a key. `Value` would silently keep the last.
struct Unrepeated;

impl<'de> Deserialize<'de> for Unrepeated {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($visit:ident($($value:ty)?)),*) => {$(
        fn $visit<E>(self $(, _: $value)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for Unrepeated {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64));
    accept!(visit_str(&str));

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while let Some(Self) = items.next_element()? {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let mut keys = HashSet::new();
        while let Some((key, Self)) = fields.next_entry::<String, Self>()? {
            if let Some(key) = keys.replace(key.trim().to_ascii_lowercase()) {
                return Err(Error::custom(format!("{key:?} is given twice")));
            }
        }
        Ok(self)
    }
}

/// A value, and where it is. Letter case and stray spaces make no difference.
pub(super) struct Place<'a> {
    pub(super) json: &'a Value,
    path: String,
}

impl<'a> Place<'a> {
    pub(super) fn top(json: &'a Value) -> Self {
        Self { json, path: String::new() }
    }

    pub(super) fn error(&self, message: &str) -> String {
        if self.path.is_empty() { message.into() } else { format!("{}: {message}", self.path) }
    }

    pub(super) fn optional(&self, key: &str) -> Result<Option<Self>, String> {
        let fields = self.json.as_object().ok_or_else(|| self.error("this must be an object"))?;
        let found = fields.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key));
        let json = found.map(|(_, json)| json).filter(|json| !json.is_null());
        let path = if self.path.is_empty() { key.into() } else { format!("{}.{key}", self.path) };
        Ok(json.map(|json| Self { json, path }))
    }

    pub(super) fn field(&self, key: &str) -> Result<Self, String> {
        self.optional(key)?.ok_or_else(|| self.error(&format!("{key:?} is missing")))
    }

    pub(super) fn list(&self) -> Result<Vec<Self>, String> {
        let items = self.json.as_array().ok_or_else(|| self.error("this must be a list"))?;
        let place = |(index, json)| Self { json, path: format!("{}[{index}]", self.path) };
        Ok(items.iter().enumerate().map(place).collect())
    }

    /// Never a bare number: JSON would make case 1.10 into 1.1.
    pub(super) fn text(&self) -> Result<String, String> {
        let text = self.json.as_str().ok_or_else(|| self.error("this must be text, in quotes"))?;
        Ok(text.trim().into())
    }

    pub(super) fn number(&self) -> Result<u64, String> {
        let number = self.json.as_u64().or_else(|| self.json.as_str()?.trim().parse().ok());
        number.ok_or_else(|| self.error("this must be a whole number"))
    }

    pub(super) fn parse<T>(&self, parse: fn(&str) -> Result<T, String>) -> Result<T, String> {
        parse(&self.text()?).map_err(|error| self.error(&error))
    }
}
