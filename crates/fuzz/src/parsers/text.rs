use ss7lab_lab::document::{Document, Error};
use ss7lab_lab::{Address, Lab};
use ss7lab_q783::Order;
use ss7lab_report::compare::{Comparison, Side};
use ss7lab_report::words;
use ss7lab_tcap::Oid;
use ss7lab_types::{PointCodeFormat, Variant};

use crate::examples::text::tup_order_line;

fn reads_back<T>(text: &str)
where
    T: std::str::FromStr + std::fmt::Display + std::fmt::Debug + PartialEq,
{
    let Ok(value) = text.parse::<T>() else { return };
    assert_eq!(value.to_string().parse().ok(), Some(value));
}

/// What is written as one word: point codes and their forms, addresses, titles and the like.
pub(crate) fn words(input: &[u8]) {
    let text = &*String::from_utf8_lossy(input);
    reads_back::<PointCodeFormat>(text);
    reads_back::<Address>(text);
    reads_back::<ss7lab_sccp::Digits>(text);
    reads_back::<ss7lab_tup::Digits>(text);
    reads_back::<ss7lab_measure::Row>(text);
    if let Ok(address) = Address::with_optional_port(text) {
        assert_eq!(address.to_string().parse(), Ok(address));
    }
    if let Ok(oid) = Oid::parse(text, &mut Vec::new()) {
        assert_eq!(Oid::parse(&oid.to_string(), &mut Vec::new()), Ok(oid));
    }
    if let Ok(time) = words::parse_time(text) {
        assert_eq!(words::time(Some(time), 9).map(|it| words::parse_time(&it)), Some(Ok(time)));
    }
    let service = |text: &str| text.parse::<ss7lab_decode::Service>().ok();
    assert_eq!(service(text), service(&text.to_ascii_uppercase()));
    for format in Variant::ALL.map(Variant::point_code_format).into_iter().chain(text.parse()) {
        match format.parse(text) {
            Ok(pc) => assert_eq!(format.parse(&format.show(pc)), Ok(pc)),
            Err(error) => assert!(error.to_string().contains("point code")),
        }
    }
}

/// A refusal has a line, and a byte-order mark and CRLF change nothing.
fn toml<T: std::fmt::Debug + PartialEq>(
    input: &[u8],
    read: impl Fn(&str) -> Result<T, Error>,
) -> Option<T> {
    let text = String::from_utf8_lossy(input).replace('\r', "");
    let outcome = read(&text);
    assert_eq!(outcome, read(&format!("\u{feff}{}", text.replace('\n', "\r\n"))));
    if let Err(error) = &outcome {
        let lines = 1..=text.split('\n').count();
        assert!(error.line.is_some_and(|line| lines.contains(&line)), "{error}");
    }
    outcome.ok()
}

pub(crate) fn lab(input: &[u8]) {
    if let Some(lab) = toml(input, |text| Lab::parse(text, "lab.toml")) {
        let routes: usize = lab.points.iter().map(|point| point.routes.len()).sum();
        assert!(lab.warnings().len() <= routes);
    }
}

pub(crate) fn profile(input: &[u8]) {
    toml(input, |text| ss7lab_conformance::check_profile(&Document::new("profile.toml", text)));
}

pub(crate) fn routing_plan(input: &[u8]) {
    toml(input, |text| ss7lab_omap::plan::read(&Document::new("plan.toml", text)));
}

/// A file on each line.
pub(crate) fn verdicts(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let read = |text| {
        let side = Side::parse("run.json".into(), text);
        side.inspect_err(|error| assert!(error.starts_with("run.json: "), "{error}")).ok()
    };
    let compare = |before, after| {
        let comparison = Comparison::new(before, after).ok()?;
        Some((comparison.changes.len(), comparison.unchanged, comparison.verdict()))
    };
    let sides = Vec::from_iter(text.splitn(2, '\n').filter_map(read));
    for side in &sides {
        assert!(matches!(compare(side, side), Some((0, ..))));
    }
    if let [one, other] = &sides[..] {
        assert_eq!(compare(one, other), compare(other, one));
    }
}

/// An order's name, and then its arguments as `key=value`.
pub(crate) fn read_tup_order(text: &str) -> Option<Order> {
    let mut words = text.split(' ');
    let name = words.next()?;
    let argument =
        |key: &str| words.clone().find_map(|word| word.strip_prefix(key)?.strip_prefix('='));
    Order::parse(name, argument).ok()
}

pub(crate) fn tup_order(input: &[u8]) {
    if let Some(order) = read_tup_order(&String::from_utf8_lossy(input)) {
        assert_eq!(read_tup_order(&tup_order_line(order)), Some(order));
    }
}
