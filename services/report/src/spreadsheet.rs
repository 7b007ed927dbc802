//! CSV, as in RFC 4180. Every row has the run's own verdict, so that no part passes for the whole.

use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Case, Run, Sample, VerificationRun};
use ss7lab_runtime::printable;

use crate::{Report, routes, words};

/// For every kind but MT, whose samples go to a [`Sheet`] as they come.
pub(crate) fn file(report: &Report) -> csv::Result<Vec<u8>> {
    match &report.run.detail {
        Some(Detail::Conformance(_)) => of_cases(&report.run, &report.cases),
        Some(Detail::Verification(test)) => of_routes(&report.run, test),
        Some(Detail::Mt(_)) | None => Sheet::new(&report.run, &[])?.finish(),
    }
}

fn of_cases(run: &Run, cases: &[Case]) -> csv::Result<Vec<u8>> {
    let headings = ["case", "title", "verdict", "reason", "seconds", "timers", "notes"];
    let mut sheet = Sheet::new(run, &headings)?;
    for case in cases {
        sheet.add([
            inert(&case.number),
            inert(&case.title),
            words::verdict(case.verdict()),
            inert(&case.reason),
            words::seconds(case.duration_micros),
            inert(&Vec::from_iter(case.timers.iter().map(words::timer)).join(" | ")),
            inert(&case.notes.join(" | ")),
        ])?;
    }
    sheet.finish()
}

fn of_routes(run: &Run, test: &VerificationRun) -> csv::Result<Vec<u8>> {
    let mut sheet = Sheet::new(run, &["route", "finding", "pc", "detail"])?;
    for route in &test.routes {
        sheet.add([routes::written(&route.pcs), String::new(), String::new(), String::new()])?;
    }
    for finding in &test.findings {
        let (route, pc) = (routes::written(&finding.route), finding.pc.to_string());
        sheet.add([route, inert(&finding.kind), pc, inert(&finding.detail)])?;
    }
    sheet.finish()
}

pub(crate) struct Sheet {
    file: csv::Writer<Vec<u8>>,
    run: [String; 2],
    /// Besides the run's.
    columns: usize,
    is_empty: bool,
}

impl Sheet {
    fn new(run: &Run, headings: &[&str]) -> csv::Result<Self> {
        let mut file =
            csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
        file.write_record(["run", "run_verdict"].iter().chain(headings))?;
        let run = [inert(&run.id), words::standing(run)];
        Ok(Self { file, run, columns: headings.len(), is_empty: true })
    }

    pub(crate) fn of_samples(run: &Run) -> csv::Result<Self> {
        let counts = words::counts(None).map(|(name, _)| name);
        let delays = words::delays(Default::default()).map(|(name, _)| name);
        Self::new(run, &[&["second"][..], &counts[..], &delays[..]].concat())
    }

    pub(crate) fn add_sample(&mut self, sample: &Sample) -> csv::Result<()> {
        let cell = |(_, value): (&str, u64)| value.to_string();
        let counts = sample.counts.map(|counts| words::counts(Some(counts)).map(cell));
        let delays = sample.delay.map(|delay| words::delays(delay).map(cell));
        let second = [sample.second.to_string()].into_iter();
        self.add(second.chain(counts.unwrap_or_default()).chain(delays.unwrap_or_default()))
    }

    fn add(&mut self, cells: impl IntoIterator<Item = String>) -> csv::Result<()> {
        self.is_empty = false;
        self.run.iter().try_for_each(|cell| self.file.write_field(cell))?;
        self.file.write_record(cells)
    }

    /// A run with nothing to list still has a row, for its verdict.
    pub(crate) fn finish(mut self) -> csv::Result<Vec<u8>> {
        if self.is_empty {
            self.add(vec![String::new(); self.columns])?;
        }
        self.file.into_inner().map_err(|error| error.into_error().into())
    }
}

/// Text that no spreadsheet takes for a formula, even one that splits cells at semicolons.
fn inert(text: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|it: char| it.is_whitespace() || it == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    Vec::from_iter(printable(text).split(';').map(guarded)).join(";")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_could_be_a_formula_is_guarded() {
        for (text, cell) in [
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("\t+1", "\\t+1"),
            ("a;-1", "a;'-1"),
            ("T1 = 2-1; fine", "T1 = 2-1; fine"),
        ] {
            assert_eq!(inert(text), cell);
        }
    }
}
