//! Columns that hold an array in JSON. Select them as text.

use serde_json::Value as Json;

use crate::error::Error;
use crate::sql::{Columns, Value, storable};

pub(crate) fn array<T>(items: &[T], write: impl Fn(&T) -> Json) -> Value {
    Value::Json(Json::from_iter(items.iter().map(write)).to_string())
}

pub(crate) fn text(text: &str) -> Json {
    storable(text).into()
}

pub(crate) fn column<T>(
    row: &Columns,
    column: &'static str,
    read: impl Fn(&Json) -> Option<T>,
) -> Result<Vec<T>, Error> {
    let array = serde_json::from_str(&row.text(column)?).ok();
    array.and_then(|array| list(&array, read)).ok_or(Error::Damaged(column))
}

pub(crate) fn list<T>(array: &Json, read: impl Fn(&Json) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(read).collect()
}

pub(crate) fn number(number: &Json) -> Option<u32> {
    number.as_u64()?.try_into().ok()
}
