//! A profile: the bench's points and links as in a lab file, and a table for each suite that says
//! what the equipment can do and how orders reach it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ss7lab_engine::{Capabilities, Order};
use ss7lab_lab::document::{Document, Error, Table, Value};
use ss7lab_lab::{Address, Lab};
use tokio::sync::{Mutex, OwnedMutexGuard};
use tonic::Status;

use crate::orders::{Command, Means, Way, Ways};
use crate::suites::{self, Equipment};

const MILLISECOND: Duration = Duration::from_millis(1);
const MINUTE: Duration = Duration::from_secs(60);

pub(crate) struct Profile {
    pub(crate) name: String,
    bench: Arc<Lab>,
    suites: BTreeMap<&'static str, Arc<dyn Equipment>>,
    in_use: Arc<Mutex<()>>,
}

/// The sole use of a profile, for one suite.
pub(crate) struct Booking {
    pub(crate) name: String,
    pub(crate) bench: Arc<Lab>,
    pub(crate) equipment: Arc<dyn Equipment>,
    _in_use: OwnedMutexGuard<()>,
}

impl Profile {
    pub(crate) fn load(name: &str, path: &Path) -> Result<Self, Error> {
        let folder = std::path::absolute(path).unwrap_or_default();
        Self::read(name, &Document::open(path)?, folder.parent().unwrap_or(&folder))
    }

    /// Commands run in `folder`.
    pub(crate) fn read(name: &str, document: &Document, folder: &Path) -> Result<Self, Error> {
        document.read(|table| {
            let bench = Lab::of_points(table)?;
            let mut suites = BTreeMap::new();
            for suite in suites::ALL {
                let read = |value: &Value<'_>| value.table(|own| (suite.read)(own, &bench, folder));
                suites.extend(table.optional(suite.name, read)?.map(|read| (suite.name, read)));
            }
            Ok(Self { name: name.into(), bench: Arc::new(bench), suites, in_use: Arc::default() })
        })
    }

    pub(crate) fn book(&self, suite: &str) -> Result<Booking, Status> {
        let name = self.name.clone();
        let equipment = self.suites.get(suite).cloned().ok_or_else(|| {
            Status::invalid_argument(format!("the profile {name} has no [{suite}] table: add one"))
        })?;
        let in_use = self.in_use.clone().try_lock_owned().map_err(|_| {
            Status::failed_precondition(format!("another run is using the profile {name}"))
        })?;
        Ok(Booking { name, bench: self.bench.clone(), equipment, _in_use: in_use })
    }
}

/// The keys that every suite's table has.
pub(crate) struct Common {
    pub(crate) capabilities: Capabilities,
    pub(crate) ways: Ways,
    pub(crate) latency: Duration,
}

/// `orders` and `timers` are those of the suite.
pub(crate) fn common(
    table: &mut Table<'_>,
    folder: &Path,
    orders: &[impl Order],
    timers: impl IntoIterator<Item = &'static str>,
) -> Result<Common, Error> {
    let mut ways = Ways::new();
    for item in table.get("orders").iter().flat_map(Value::items) {
        item.table(|table| add_ways(table, folder, orders, &mut ways))?;
    }
    let mut time = |key, range| table.optional(key, |value| value.duration(range));
    let latency = time("latency", Duration::ZERO..=MINUTE)?.unwrap_or(10 * MILLISECOND);
    let response_guard = time("response_time", 100 * MILLISECOND..=MINUTE)?;
    let longest_order = ways.values().map(|way| way.time_limit).max().unwrap_or_default();
    let timers = table.optional("timers", |value| value.table(|table| ranges(table, timers)))?;
    let capabilities = Capabilities {
        orders: ways.keys().map(|&name| name.into()).collect(),
        timers: timers.unwrap_or_default(),
        response_guard: response_guard.unwrap_or(Capabilities::default().response_guard),
        // Each order's own limit comes first.
        order_guard: longest_order + Duration::from_secs(5),
    };
    Ok(Common { capabilities, ways, latency })
}

fn ranges(
    table: &mut Table<'_>,
    timers: impl IntoIterator<Item = &'static str>,
) -> Result<BTreeMap<String, RangeInclusive<Duration>>, Error> {
    let mut ranges = BTreeMap::new();
    for timer in timers {
        ranges.extend(table.optional(timer, range)?.map(|range| (timer.into(), range)));
    }
    Ok(ranges)
}

fn range(value: &Value<'_>) -> Result<RangeInclusive<Duration>, Error> {
    match value.list(|limit| limit.duration(MILLISECOND..=20 * MINUTE))?[..] {
        [least, most] if least < most => Ok(least..=most),
        _ => {
            Err(value.error(r#"expected the least time and a greater one, such as ["1s", "1.5s"]"#))
        }
    }
}

fn add_ways<O: Order>(
    table: &mut Table<'_>,
    folder: &Path,
    orders: &[O],
    ways: &mut Ways,
) -> Result<(), Error> {
    let choices: Vec<_> = orders.iter().map(|order| (order.name(), order)).collect();
    let names = table.required("names", r#"["start", "stop"]"#)?.items();
    let named = names.iter().map(|name| name.choice(&choices)).collect::<Result<Vec<_>, _>>()?;
    let means = means(table, folder, &named)?;
    let usual = if matches!(means, Means::Prompt(_)) { 5 * MINUTE } else { MINUTE / 2 };
    let time_limit =
        table.optional("time_limit", |value| value.duration(MILLISECOND..=20 * MINUTE))?;
    let way = Arc::new(Way { means, time_limit: time_limit.unwrap_or(usual) });
    for (name, order) in names.iter().zip(named) {
        if ways.insert(order.name(), way.clone()).is_some() {
            return Err(name.error(format!("{} is given twice: keep one", order.name())));
        }
    }
    Ok(())
}

fn means<O: Order>(table: &mut Table<'_>, folder: &Path, orders: &[&O]) -> Result<Means, Error> {
    const KEYS: [&str; 3] = ["adapter", "command", "prompt"];
    match KEYS.map(|key| table.get(key)) {
        [Some(address), None, None] => address.parsed(str::parse::<Address>).map(Means::Adapter),
        [None, Some(words), None] => command(&words, folder, orders).map(Means::Command),
        [None, None, Some(text)] => template(&text, orders).map(Means::Prompt),
        _ => Err(KEYS.iter().find_map(|key| table.misspelling(key)).unwrap_or_else(|| {
            table.error("give one of adapter, command and prompt, to say how these orders go")
        })),
    }
}

fn command<O: Order>(value: &Value<'_>, folder: &Path, orders: &[&O]) -> Result<Command, Error> {
    let mut words = value.list(|word| template(word, orders))?.into_iter();
    let program = words.next().unwrap_or_default();
    let is_a_line = value.text().is_ok() && program.contains(char::is_whitespace);
    if program.is_empty() || is_a_line {
        let example = r#"["./card", "{order}"]"#;
        return Err(
            value.error(format!("no shell reads a command: list its words, such as {example}"))
        );
    }
    Ok(Command { program, arguments: words.collect(), folder: folder.into() })
}

/// Text in which each `{name}` stands for something that all these orders have.
fn template<O: Order>(value: &Value<'_>, orders: &[&O]) -> Result<String, Error> {
    let text = value.text()?;
    let is_name =
        |word: &&str| !word.is_empty() && word.chars().all(|c| c.is_alphabetic() || c == '_');
    let used = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    for (name, order) in
        used.filter(is_name).flat_map(|name| orders.iter().map(move |order| (name, order)))
    {
        let known: Vec<_> =
            crate::orders::fields(*order).into_iter().map(|(name, _)| name).collect();
        if !known.contains(&name) {
            let (order, known) = (order.name(), known.join("}, {"));
            return Err(
                value.error(format!("the order {order} has no {{{name}}}, only {{{known}}}"))
            );
        }
    }
    Ok(text.into())
}
