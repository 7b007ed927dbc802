//! Reports: tables for people and JSON for programs on standard output, and all else on standard
//! error.

pub(crate) mod conformance;
pub(crate) mod link;
pub(crate) mod measurements;
pub(crate) mod mt;
pub(crate) mod network;
pub(crate) mod routes;
pub(crate) mod run;
pub(crate) mod status;
pub(crate) mod verification;

use std::io::{ErrorKind, Write};

use comfy_table::{CellAlignment, Table, presets};
use serde_json::Value;
use ss7lab_proto::Timestamp;
use ss7lab_runtime::printable;
use tonic::Status;

use crate::options::Options;

pub(crate) fn report(
    options: &Options,
    json: impl FnOnce() -> Value,
    text: impl FnOnce() -> String,
) -> Result<(), Status> {
    let report = if options.json { json().to_string() } else { text() };
    match writeln!(std::io::stdout(), "{report}") {
        // A reader such as `head` has all that it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Status::unavailable(format!("cannot write the report: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn remark(text: &str) {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    let _ = writeln!(std::io::stderr(), "{}", lines.join("\n"));
}

/// Columns with no rules. A heading that starts with `>` is of numbers; with none there is no header.
pub(crate) fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING);
    if !headings.is_empty() {
        table.set_header(headings.iter().map(|heading| heading.trim_start_matches('>')));
    }
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell)));
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if headings.get(index).is_some_and(|heading| heading.starts_with('>')) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}

/// RFC 3339, in UTC, with this many digits after the second.
pub(crate) fn time(time: Option<Timestamp>, digits: usize) -> Option<String> {
    let time = jiff::Timestamp::new(time?.seconds, time?.nanos).ok()?;
    Some(format!("{time:.digits$}"))
}

/// `VERDICT_NOT_APPLICABLE` as `not_applicable`.
pub(crate) fn enum_name(name: &str, prefix: &str) -> String {
    name.trim_start_matches(prefix).to_lowercase()
}
