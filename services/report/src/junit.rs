//! JUnit XML. A failure is a `failure`, and whatever reached no verdict is an `error`, because
//! readers count `skipped` as success.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Case, Run, RunState, Verdict};
use ss7lab_runtime::printable;

use crate::{Report, words};

type Xml = Writer<Vec<u8>>;

struct Test {
    name: String,
    seconds: String,
    /// The element that says why it is no pass.
    element: Option<&'static str>,
    standing: String,
    reasons: Vec<String>,
    output: Vec<String>,
}

pub(crate) fn file(report: &Report) -> io::Result<Vec<u8>> {
    let (run, tests) = (&report.run, tests(report));
    let suite = match &run.detail {
        Some(Detail::Conformance(run)) => printable(&run.suite),
        _ => printable(&run.kind),
    };
    let count = |element| tests.iter().filter(|test| test.element == Some(element)).count();
    let totals = [
        ("name", suite.clone()),
        ("tests", tests.len().to_string()),
        ("failures", count("failure").to_string()),
        ("errors", count("error").to_string()),
        ("skipped", count("skipped").to_string()),
        ("time", duration(run)),
    ];
    let started = words::time(run.started, 0).unwrap_or_default();

    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").write_inner_content(|xml| {
        xml.create_element("testsuite")
            .with_attributes(totals.iter().map(|(name, value)| (*name, value.as_str())))
            .with_attribute(("timestamp", started.trim_end_matches('Z')))
            .write_inner_content(|xml| {
                write_properties(xml, run)?;
                tests.iter().try_for_each(|test| test.write(xml, &suite))
            })
            .map(drop)
    })?;
    xml.get_mut().push(b'\n');
    Ok(xml.into_inner())
}

/// The run is a test of its own, unless its cases tell the whole story.
fn tests(report: &Report) -> Vec<Test> {
    let (run, cases) = (&report.run, &report.cases);
    let is_whole = match &run.detail {
        Some(Detail::Conformance(tally)) if report.only_case.is_none() => {
            cases.len() >= tally.selected as usize
        }
        _ => true,
    };
    let is_told = run.state() == RunState::Finished
        && run.verdict() != Verdict::NotApplicable
        && cases.iter().any(|case| case.verdict() == run.verdict());
    let own = (!is_whole || !is_told).then(|| Test::of_run(run));
    cases.iter().map(Test::of_case).chain(own).collect()
}

fn duration(run: &Run) -> String {
    let seconds = |time: Timestamp| time.seconds as f64 + f64::from(time.nanos) / 1e9;
    let taken = run.started.zip(run.ended).map(|(from, to)| seconds(to) - seconds(from));
    format!("{:.3}", taken.unwrap_or_default().max(0.0))
}

fn write_properties(xml: &mut Xml, run: &Run) -> io::Result<()> {
    let properties =
        [("id", run.id.clone()), ("test", words::summary(run)), ("verdict", words::standing(run))];
    xml.create_element("properties").write_inner_content(|xml| {
        properties.iter().try_for_each(|(name, value)| {
            let value = printable(value);
            let attributes = [("name", *name), ("value", value.as_str())];
            xml.create_element("property").with_attributes(attributes).write_empty().map(drop)
        })
    })?;
    Ok(())
}

impl Test {
    fn of_case(case: &Case) -> Self {
        Self {
            name: format!("{} {}", case.number, case.title),
            seconds: words::seconds(case.duration_micros),
            element: match case.verdict() {
                Verdict::Pass => None,
                Verdict::Fail => Some("failure"),
                Verdict::NotApplicable => Some("skipped"),
                Verdict::Inconclusive | Verdict::Unspecified => Some("error"),
            },
            standing: words::verdict(case.verdict()),
            reasons: vec![case.reason.clone()],
            output: case.timers.iter().map(words::timer).chain(case.notes.clone()).collect(),
        }
    }

    fn of_run(run: &Run) -> Self {
        let mut output = Vec::new();
        match &run.detail {
            Some(Detail::Mt(mt)) => {
                let delays = mt.delay.into_iter().flat_map(words::delays);
                let figures = words::counts(mt.counts).into_iter().chain(delays);
                output.extend(figures.map(|(name, value)| format!("{name} = {value}")));
            }
            Some(Detail::Conformance(tally)) => output.push(words::tally(tally)),
            Some(Detail::Verification(test)) => {
                output.extend(test.routes.iter().map(|route| crate::routes::written(&route.pcs)));
            }
            None => {}
        }
        output.extend(run.notes.clone());
        Self {
            name: format!("{} {}", run.kind, words::summary(run)),
            seconds: duration(run),
            element: match (run.state(), run.verdict()) {
                (RunState::Finished, Verdict::Pass) => None,
                (RunState::Finished, Verdict::Fail) => Some("failure"),
                _ => Some("error"),
            },
            standing: words::standing(run),
            reasons: run.reasons.clone(),
            output,
        }
    }

    fn write(&self, xml: &mut Xml, suite: &str) -> io::Result<()> {
        let lines = |lines: &[String]| Vec::from_iter(lines.iter().map(|line| printable(line)));
        let (name, reasons) = (printable(self.name.trim_end()), lines(&self.reasons));
        let attributes = [("classname", suite), ("name", &name), ("time", &self.seconds)];
        xml.create_element("testcase").with_attributes(attributes).write_inner_content(|xml| {
            if let Some(element) = self.element {
                let message = reasons.first().unwrap_or(&self.standing);
                xml.create_element(element)
                    .with_attributes([("type", self.standing.as_str()), ("message", message)])
                    .write_text_content(BytesText::new(&reasons.join("\n")))?;
            }
            if !self.output.is_empty() {
                let output = lines(&self.output).join("\n");
                xml.create_element("system-out").write_text_content(BytesText::new(&output))?;
            }
            Ok(())
        })?;
        Ok(())
    }
}
