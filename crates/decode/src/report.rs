//! Writes the fields of a message in one of three styles, straight into one buffer.

mod clock;
mod value;

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use ss7lab_types::PointCodeFormat;

pub(crate) use self::value::{Coded, Hex, List, Text, Value};
use crate::filter::Sieve;
use crate::{Filter, Origin};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// One line a message, with its key fields.
    Line,
    /// Every field on a line of its own.
    Fields,
    /// One object a line, with every field.
    Json,
}

pub(crate) struct Report {
    style: Style,
    pc_format: PointCodeFormat,
    pub(crate) sieve: Sieve,
    clock: clock::Clock,
    text: String,
    /// Where the current message begins in `text`.
    start: usize,
    depth: usize,
    layer: &'static str,
    has_label: bool,
    faults: String,
}

impl Report {
    pub(crate) fn new(style: Style, pc_format: PointCodeFormat, filter: Filter) -> Self {
        Self {
            style,
            pc_format,
            sieve: Sieve::new(filter),
            clock: clock::Clock::default(),
            text: String::new(),
            start: 0,
            depth: 0,
            layer: "",
            has_label: false,
            faults: String::new(),
        }
    }

    pub(crate) fn flush(&mut self, output: &mut impl Write) -> io::Result<()> {
        let written = output.write_all(self.text.as_bytes()).and_then(|()| output.flush());
        self.text.clear();
        written
    }

    pub(crate) fn begin(&mut self, origin: &Origin<'_>) {
        (self.start, self.depth, self.has_label) = (self.text.len(), 1, false);
        self.sieve.begin();
        self.text.push_str(self.choose(["", "Frame ", "{\"frame\":"]));
        origin.frame.write(self);
        match origin.time {
            Some(time) if self.style == Style::Line => {
                self.text.push(' ');
                self.clock.write_time_of_day(time, &mut self.text);
            }
            time => self.field("time", time),
        }
        // On a line, the name of a plain network interface would only be in the way.
        self.put("link", origin.ends.is_none() || origin.sent.is_some(), origin.link);
        self.key("link_number", origin.link_number);
        self.word("direction", origin.sent.map(|sent| if sent { "sent" } else { "received" }));
        if self.style != Style::Line {
            self.ends(origin);
        }
        self.field("stream", origin.stream);
    }

    pub(crate) fn end(&mut self, origin: &Origin<'_>) {
        self.close_layer();
        // Without point codes, only the addresses tell which way a message went.
        if self.style == Style::Line && !self.has_label {
            self.ends(origin);
        }
        if !self.faults.is_empty() {
            let faults = std::mem::take(&mut self.faults);
            self.key("error", faults.as_str());
        }
        self.text.push_str(self.choose(["\n", "\n\n", "}\n"]));
        if !self.sieve.passes() {
            self.text.truncate(self.start);
        }
    }

    /// Begins a layer, which ends the one before. `name` is its key in JSON.
    pub(crate) fn layer(&mut self, name: &'static str) {
        self.close_layer();
        if self.style == Style::Json {
            self.name(name);
            self.text.push('{');
        } else {
            self.text.push_str(if self.style == Style::Line { "  " } else { "\n  " });
            self.text.extend(name.chars().map(|letter| letter.to_ascii_uppercase()));
        }
        self.has_label |= name == "mtp3";
        (self.layer, self.depth) = (name, 2);
    }

    /// The type of a message or a component.
    pub(crate) fn kind(&mut self, value: impl Value) {
        self.word("type", value);
    }

    /// A field that a line shows without its name.
    pub(crate) fn word(&mut self, name: &str, value: impl Value) {
        if self.style != Style::Line {
            self.key(name, value);
        } else if value.is_present() {
            self.separate();
            value.write(self);
        }
    }

    /// A field that every style shows.
    pub(crate) fn key(&mut self, name: &str, value: impl Value) {
        self.put(name, true, value);
    }

    /// A field that a line leaves out.
    pub(crate) fn field(&mut self, name: &str, value: impl Value) {
        self.put(name, false, value);
    }

    pub(crate) fn put(&mut self, name: &str, is_key: bool, value: impl Value) {
        let on_line = self.style == Style::Line;
        if !value.is_present() || on_line && !is_key {
            return;
        }
        self.name(name);
        self.text.push_str(self.choose(["=", ": ", ""]));
        let start = self.text.len();
        value.write(self);
        if on_line && self.text.as_bytes()[start..].contains(&b' ') {
            self.text.insert(start, '"');
            self.text.push('"');
        }
    }

    pub(crate) fn group(&mut self, name: &str, fields: impl FnOnce(&mut Self)) {
        self.name(name);
        self.enclose(fields);
    }

    /// Groups of one kind, which JSON has as an array under `name`.
    pub(crate) fn groups<T>(
        &mut self,
        name: &str,
        items: impl Iterator<Item = T>,
        mut fields: impl FnMut(&mut Self, T),
    ) {
        let mut count = 0;
        for item in items {
            match self.style {
                Style::Json if count == 0 => {
                    self.name(name);
                    self.text.push('[');
                }
                Style::Json | Style::Line => self.separate(),
                Style::Fields => {
                    self.name(name);
                    let _ = write!(self.text, "[{count}]");
                }
            }
            self.enclose(|report| fields(report, item));
            count += 1;
        }
        if count > 0 && self.style == Style::Json {
            self.text.push(']');
        }
    }

    /// Something wrong in the current layer.
    pub(crate) fn fault(&mut self, cause: impl Display) {
        self.fault_in(&self.layer.to_ascii_uppercase(), cause);
    }

    pub(crate) fn fault_in(&mut self, layer: &str, cause: impl Display) {
        let separator = if self.faults.is_empty() { "" } else { "; " };
        let _ = write!(self.faults, "{separator}{layer}: {cause}");
    }

    fn ends(&mut self, origin: &Origin<'_>) {
        self.key("from", origin.ends.map(|[source, _]| source));
        self.key("to", origin.ends.map(|[_, destination]| destination));
    }

    fn close_layer(&mut self) {
        if self.depth > 1 && self.style == Style::Json {
            self.text.push('}');
        }
        self.depth = 1;
    }

    fn enclose(&mut self, fields: impl FnOnce(&mut Self)) {
        self.text.push_str(self.choose(["(", "", "{"]));
        self.depth += 1;
        fields(self);
        self.depth -= 1;
        self.text.push_str(self.choose([")", "", "}"]));
    }

    #[inline]
    fn name(&mut self, name: &str) {
        self.separate();
        if self.style == Style::Json {
            self.text.push('"');
            self.text.push_str(name);
            self.text.push_str("\":");
        } else {
            self.text.push_str(name);
        }
    }

    #[inline]
    fn separate(&mut self) {
        match (self.style, self.text.as_bytes().last()) {
            (Style::Line, Some(b'(')) | (Style::Json, Some(b'{' | b'[')) => {}
            (Style::Line, _) => self.text.push(' '),
            (Style::Json, _) => self.text.push(','),
            (Style::Fields, _) => {
                self.text.push('\n');
                (0..self.depth).for_each(|_| self.text.push_str("  "));
            }
        }
    }

    /// In the order of [`Style`].
    #[inline]
    fn choose(&self, texts: [&'static str; 3]) -> &'static str {
        texts[self.style as usize]
    }
}
