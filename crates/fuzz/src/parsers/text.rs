use ss7lab_decode::Filter;
use ss7lab_lab::document::{Document, Error, abridged};
use ss7lab_lab::{Address, Lab, cic_range};
use ss7lab_omap::plan::via;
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

/// Letter case and spaces round it change nothing, and what is read can be written.
fn flag<T: std::fmt::Debug + PartialEq, E>(
    text: &str,
    read: impl Fn(&str) -> Result<T, E>,
    write: impl Fn(&T) -> String,
) -> Option<T> {
    let value = read(text).ok();
    assert_eq!(value, read(&format!(" {} ", text.to_ascii_uppercase())).ok());
    assert_eq!(value, value.as_ref().and_then(|value| read(&write(value)).ok()));
    value
}

/// The values of the command line's flags that are not among the words.
pub(crate) fn flags(input: &[u8]) {
    let text = &*String::from_utf8_lossy(input);
    let cics = |text: &str| cic_range(text, ss7lab_tup::MAX_CIC);
    if let Some(cics) = flag(text, cics, |it| format!("{}-{}", it.start(), it.end())) {
        assert!(!cics.is_empty() && *cics.end() <= ss7lab_tup::MAX_CIC);
    }
    let hex = |id: &[u8]| String::from_iter(id.iter().map(|octet| format!("{octet:02x}")));
    if let Some(id) = flag(text, Filter::transaction_id, |id| hex(id)) {
        let digits = text.trim().to_ascii_lowercase().replace(':', "");
        assert!(id.len() <= 4 && [hex(&id), format!("0x{}", hex(&id))].contains(&digits));
    }
    if let Some(host) = flag(text, Address::parse_host, String::clone) {
        assert_eq!(Address::with_optional_port(text), Ok(Address { host, port: 0 }));
    }
    flag(text, words::parse_verdict, |&verdict| words::verdict(verdict));
    flag(text, words::parse_state, |&state| words::state(state));
    // A link set's name keeps its case until it is looked up.
    let route = |text: &str| via(&text.to_ascii_lowercase());
    flag(text, route, |via| format!("{}:{}", via.linkset, via.priority));
}

/// Any octets become plain lines, which are the same when they are saved in another way.
pub(crate) fn file(input: &[u8]) {
    let document = Document::decode("", input);
    let text = document.text();
    assert!(!text.contains(['\r', '\u{a0}', '\u{feff}']));
    let saved = format!("\u{feff}{}\r\n\u{1a}", text.replace('\n', "\r\n"));
    let utf16 = |order: fn(u16) -> [u8; 2]| Vec::from_iter(saved.encode_utf16().flat_map(order));
    for octets in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), saved.clone().into()] {
        assert_eq!(Document::decode("", &octets).text(), format!("{text}\n"));
    }
    let most = input.len() / 2;
    assert!(abridged(text, most).len() <= most + '…'.len_utf8());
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
