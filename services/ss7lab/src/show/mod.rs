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
pub(crate) use ss7lab_report::words::time;
use ss7lab_runtime::{enum_name, is_printable, printable};
use tonic::Status;

use crate::options::Options;

/// Whatever text it is given, no control character but the end of a line reaches the terminal.
pub(crate) fn report(
    options: &Options,
    json: impl FnOnce() -> Value,
    text: impl FnOnce() -> String,
) -> Result<(), Status> {
    let report = if options.json { printable_json(&json()) } else { printable_lines(&text()) };
    write((report + "\n").as_bytes())
}

pub(crate) fn write(report: &[u8]) -> Result<(), Status> {
    let mut out = std::io::stdout().lock();
    match out.write_all(report).and_then(|()| out.flush()) {
        // A reader such as `head` has all that it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Status::unavailable(format!("cannot write the report: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn remark(text: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable_lines(text));
}

fn printable_lines(text: &str) -> String {
    Vec::from_iter(text.split('\n').map(printable)).join("\n")
}

/// JSON itself escapes only the controls of ASCII below the space.
fn printable_json(value: &Value) -> String {
    let mut shown = String::new();
    for character in value.to_string().chars() {
        match is_printable(character) {
            true => shown.push(character),
            false => shown += &format!("\\u{:04x}", u32::from(character)),
        }
    }
    shown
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
