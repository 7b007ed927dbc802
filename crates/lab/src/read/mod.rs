//! From the text of a lab file to a checked [`Lab`].

mod endpoint;
mod linkset;
mod m2pa;
mod m3ua;
mod measurements;
mod mtp2;
mod mtp3;
#[cfg(test)]
mod mtp3_tests;
mod omap;
mod point;
mod sccp;
mod test_port;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use crate::document::{Document, Error, Table, Value};
use crate::{Lab, Placement, Service};

/// All the codes of an ITU network.
const MAX_POINTS: usize = 1 << 14;

impl Lab {
    pub fn load(path: &Path) -> Result<Self, Error> {
        let mut lab = Document::open(path)?.read(lab)?;
        lab.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        for (_, profile) in &mut lab.profiles {
            *profile = path.parent().unwrap_or(path).join(&profile);
        }
        Ok(lab)
    }

    /// Reads the key `points` of a file that has other keys than a lab.
    pub fn of_points(table: &mut Table<'_>) -> Result<Self, Error> {
        let mut claims = Claims::default();
        let written = table.required("points", "{ a = { pc = 1 } }")?;
        let points = match written.entries()?.len() {
            0 => Err(written.error("a lab needs a point, such as [points.a] with pc = 1")),
            1..=MAX_POINTS => named(&written, |name, table| point::read(name, table, &mut claims)),
            _ => Err(written.error(format!("a lab has at most {MAX_POINTS} points"))),
        }?;
        Ok(Self { points, ..Self::default() })
    }

    /// `file` names the text in messages.
    pub fn parse(text: &str, file: &str) -> Result<Self, Error> {
        Document::new(file, text).read(lab)
    }
}

/// What only one thing in a lab can have, with the value that took it.
#[derive(Default)]
struct Claims<'a> {
    point_codes: point::PointCodes<'a>,
    sockets: endpoint::Sockets<'a>,
    places: mtp2::Places<'a>,
}

fn lab(table: &mut Table<'_>) -> Result<Lab, Error> {
    let profiles = table.optional("profiles", profiles)?.unwrap_or_default();
    let has_points = profiles.is_empty() || table.peek("points").is_some();
    let points = if has_points { Lab::of_points(table)?.points } else { Vec::new() };
    Ok(Lab { name: String::new(), points, services: placement(table)?, profiles })
}

fn profiles(table: &Value<'_>) -> Result<Vec<(String, PathBuf)>, Error> {
    let profile = |(name, path): (&str, Value<'_>)| {
        check_name(name, &path)?;
        Ok((name.into(), (&*path.text()?).into()))
    };
    table.entries()?.into_iter().map(profile).collect()
}

/// Reads tables that the user has named.
fn named<'a, T>(
    tables: &Value<'a>,
    mut read: impl FnMut(&str, &mut Table<'a>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let read_entry = |(name, value): (&str, Value<'a>)| {
        check_name(name, &value)?;
        value.table(|table| read(name, table))
    };
    tables.entries()?.into_iter().map(read_entry).collect()
}

/// Names go into commands, logs and link names.
fn check_name(name: &str, named: &Value<'_>) -> Result<(), Error> {
    let plain = name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
    match plain && (1..=64).contains(&name.len()) && !name.starts_with('-') {
        true => Ok(()),
        false if name.contains(char::REPLACEMENT_CHARACTER) => {
            Err(named.error("this name is not UTF-8: save the file as UTF-8"))
        }
        false => Err(named.error("a name is 1 to 64 letters, digits, dots, - and _")),
    }
}

fn placement(table: &mut Table<'_>) -> Result<Placement, Error> {
    let mut placement = Placement::new();
    if let Some(services) = table.get("services") {
        services.table(|table| {
            Service::ALL.into_iter().try_for_each(|service| {
                let address = table.optional(service.name(), endpoint::address)?;
                placement.extend(address.map(|address| (service, address)));
                Ok(())
            })
        })?;
    }
    Ok(placement)
}

/// An optional key that means something only under a condition.
fn only_if<'a, T>(
    table: &mut Table<'a>,
    key: &'static str,
    (holds, condition): (bool, &str),
    read: impl FnOnce(&Value<'a>) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    table.optional(key, |value| match holds {
        true => read(value),
        false => Err(value.error(format!("this key goes with {condition}"))),
    })
}
