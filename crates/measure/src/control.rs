//! Who is told what (Q.795 2.6.1, 2.7.1).

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use crate::{Row, Rule, Span};

const MOST_CONTROLLERS: usize = 16;
const MOST_LOGS: usize = 8;
const LARGEST_LOG: u32 = 10_000;

/// A point's own defaults.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    pub collected: BTreeSet<Row>,
    pub rules: Vec<Rule>,
    pub keep_days: u32,
}

impl Default for Settings {
    fn default() -> Self {
        let collected = Row::ALL.iter().filter(|row| row.is_periodic() && !row.is_distribution());
        Self { collected: collected.copied().collect(), rules: Vec::new(), keep_days: 30 }
    }
}

impl Settings {
    /// Whether collection of `row` may be allowed, or inhibited.
    pub fn check_collection(row: Row, allow: bool) -> Result<Row, Refusal> {
        match row {
            _ if !allow && row.is_obligatory() => Err(Refusal::Obligatory(row)),
            _ if !row.is_periodic() => Err(Refusal::NotPeriodic(row)),
            _ => Ok(row),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outlet {
    Logging,
    Reporting,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    /// Sets up a controlling address with the point's defaults, afresh if it exists.
    Initialize,
    Remove,
    ChangeAddress(String),
    /// Whether periods are transferred as they end, as well as on demand.
    Schedule(bool),
    Collect {
        rows: Vec<Row>,
        allow: bool,
    },
    CreateLog {
        name: String,
        size: u32,
    },
    Allow(Outlet, Vec<(Row, u32)>),
    Inhibit(Outlet, Vec<Row>),
    ChangeThreshold(Outlet, Vec<(Row, u32)>),
    /// Each has been [checked](Rule::check).
    SetRules(Vec<Rule>),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("row {0} is obligatory, so it cannot be inhibited")]
    Obligatory(Row),
    #[error("row {0} is reported on occurrence, and has no periods")]
    NotPeriodic(Row),
    #[error("row {0} is not reported on occurrence")]
    NotAnEvent(Row),
    #[error("row {0} is inhibited, so it has no threshold")]
    Inhibited(Row),
    #[error("a threshold is 1 or more")]
    NoThreshold,
    #[error("there is no controlling address {0:?}")]
    UnknownController(String),
    #[error("the controlling address {0:?} is in use")]
    Taken(String),
    #[error("the lab's own controlling address cannot be removed or changed")]
    Permanent,
    #[error("a name has 1 to 64 characters")]
    BadName,
    #[error("a log holds from 1 to {LARGEST_LOG} indicators")]
    BadSize,
    #[error("there can be no more than {0} {1}")]
    TooMany(usize, &'static str),
    #[error("the rule on row {0} cannot work: {1}")]
    Rule(Row, String),
}

#[derive(Debug, Clone)]
pub struct Log<E> {
    pub size: u32,
    /// The oldest first.
    pub entries: VecDeque<E>,
}

/// What one controlling address has asked for. `E` is the record of an event.
#[derive(Debug, Clone)]
pub struct Controller<E> {
    pub collected: BTreeSet<Row>,
    pub scheduled: bool,
    /// By [`Outlet`]: the rows that are allowed, with their thresholds.
    pub thresholds: [BTreeMap<Row, u32>; 2],
    pub logs: BTreeMap<String, Log<E>>,
    pub rules: Vec<Rule>,
}

#[derive(Debug)]
pub struct Control<E> {
    defaults: BTreeSet<Row>,
    controllers: BTreeMap<String, Controller<E>>,
    /// The start of a short period, and each object's occurrences in it.
    occurrences: (Duration, BTreeMap<(Row, String), u64>),
}

impl<E: Clone> Control<E> {
    /// The controlling address that every point has from the start.
    pub const LAB: &str = "lab";

    pub fn new(settings: &Settings) -> Self {
        let defaults = settings.collected.clone();
        let lab = Controller { rules: settings.rules.clone(), ..Controller::new(&defaults) };
        let controllers = BTreeMap::from([(Self::LAB.into(), lab)]);
        Self { defaults, controllers, occurrences: Default::default() }
    }

    pub fn controllers(&self) -> &BTreeMap<String, Controller<E>> {
        &self.controllers
    }

    pub fn controller(&self, address: &str) -> Result<&Controller<E>, Refusal> {
        self.controllers.get(address).ok_or_else(|| unknown(address))
    }

    /// For any controlling address.
    pub fn collects(&self, row: Row) -> bool {
        self.controllers.values().any(|controller| controller.collected.contains(&row))
    }

    /// A command that is refused changes nothing.
    pub fn obey(&mut self, address: &str, command: Command) -> Result<(), Refusal> {
        match command {
            Command::Initialize => {
                let fresh = Controller::new(&self.defaults);
                let limit = (MOST_CONTROLLERS, "controlling addresses");
                put(&mut self.controllers, address, fresh, limit)
            }
            Command::Remove | Command::ChangeAddress(_) if address == Self::LAB => {
                Err(Refusal::Permanent)
            }
            Command::Remove => {
                self.controllers.remove(address).map(drop).ok_or_else(|| unknown(address))
            }
            Command::ChangeAddress(new) => {
                check_name(&new)?;
                if self.controllers.contains_key(&new) {
                    return Err(Refusal::Taken(new));
                }
                let moved = self.controllers.remove(address).ok_or_else(|| unknown(address))?;
                self.controllers.insert(new, moved);
                Ok(())
            }
            _ => self.controllers.get_mut(address).ok_or_else(|| unknown(address))?.obey(command),
        }
    }

    /// Logs `count` occurrences at `time` since 1970. Returns the addresses to report them to, and
    /// the rules that fire. A threshold is of one object's occurrences in a short period.
    pub fn occur(
        &mut self,
        time: Duration,
        (row, object, count): (Row, &str, u64),
        record: &E,
    ) -> (Vec<String>, Vec<Rule>) {
        // Sources are not in step, so one period's step back is not a new period.
        let (period, current) = (Span::Short.start(time), self.occurrences.0);
        if period != current && Span::Short.end(time) != current {
            self.occurrences = (period, BTreeMap::new());
        }
        let total = self.occurrences.1.entry((row, object.into())).or_default();
        let (before, after) = (*total, total.saturating_add(count));
        *total = after;
        let (mut addresses, mut rules) = (Vec::new(), Vec::new());
        for (address, controller) in &mut self.controllers {
            let [logs, reports] = (controller.thresholds.each_ref())
                .map(|allowed| allowed.get(&row).is_some_and(|&least| after >= least.into()));
            for log in controller.logs.values_mut().filter(|_| logs) {
                if log.entries.len() == log.size as usize {
                    log.entries.pop_front();
                }
                log.entries.push_back(record.clone());
            }
            addresses.extend(reports.then(|| address.clone()));
            let fires = |rule: &&Rule| {
                rule.on == row && (before + 1..=after).contains(&rule.threshold.into())
            };
            rules.extend(controller.rules.iter().filter(fires).cloned());
        }
        (addresses, rules)
    }
}

impl<E> Controller<E> {
    fn new(collected: &BTreeSet<Row>) -> Self {
        let events = Row::ALL.iter().filter(|row| row.is_event());
        let events: BTreeMap<_, _> = events.map(|&row| (row, 1)).collect();
        Self {
            collected: collected.clone(),
            scheduled: true,
            thresholds: [events.clone(), events],
            logs: BTreeMap::from([("recent".into(), Log { size: 100, entries: VecDeque::new() })]),
            rules: Vec::new(),
        }
    }

    fn obey(&mut self, command: Command) -> Result<(), Refusal> {
        match command {
            Command::Schedule(scheduled) => self.scheduled = scheduled,
            Command::Collect { rows, allow } => {
                rows.iter()
                    .try_for_each(|&row| Settings::check_collection(row, allow).map(drop))?;
                self.collected.retain(|row| !rows.contains(row));
                self.collected.extend(rows.into_iter().filter(|_| allow));
            }
            Command::CreateLog { size, .. } if !(1..=LARGEST_LOG).contains(&size) => {
                return Err(Refusal::BadSize);
            }
            Command::CreateLog { name, size } => {
                let log = Log { size, entries: VecDeque::new() };
                put(&mut self.logs, &name, log, (MOST_LOGS, "logs"))?;
            }
            Command::Allow(outlet, rows) => {
                rows.iter().try_for_each(|&(row, threshold)| check_event(row, threshold))?;
                self.thresholds[outlet as usize].extend(rows);
            }
            Command::Inhibit(outlet, rows) => {
                rows.iter().try_for_each(|&row| check_event(row, 1))?;
                self.thresholds[outlet as usize].retain(|row, _| !rows.contains(row));
            }
            Command::ChangeThreshold(outlet, rows) => {
                let allowed = &self.thresholds[outlet as usize];
                let inhibited = |row: &Row| row.is_event() && !allowed.contains_key(row);
                return match rows.iter().map(|&(row, _)| row).find(inhibited) {
                    Some(row) => Err(Refusal::Inhibited(row)),
                    None => self.obey(Command::Allow(outlet, rows)),
                };
            }
            Command::SetRules(rules) if rules.len() > Rule::MOST => {
                return Err(Refusal::TooMany(Rule::MOST, "rules"));
            }
            Command::SetRules(rules) => self.rules = rules,
            // These are about the address, not about what it has asked for.
            Command::Initialize | Command::Remove | Command::ChangeAddress(_) => {}
        }
        Ok(())
    }
}

fn unknown(address: &str) -> Refusal {
    Refusal::UnknownController(address.chars().take(64).collect())
}

fn check_name(name: &str) -> Result<(), Refusal> {
    (1..=64).contains(&name.chars().count()).then_some(()).ok_or(Refusal::BadName)
}

fn check_event(row: Row, threshold: u32) -> Result<(), Refusal> {
    match threshold {
        _ if !row.is_event() => Err(Refusal::NotAnEvent(row)),
        0 => Err(Refusal::NoThreshold),
        _ => Ok(()),
    }
}

fn put<T>(
    map: &mut BTreeMap<String, T>,
    name: &str,
    value: T,
    (most, what): (usize, &'static str),
) -> Result<(), Refusal> {
    check_name(name)?;
    if map.len() >= most && !map.contains_key(name) {
        return Err(Refusal::TooMany(most, what));
    }
    map.insert(name.into(), value);
    Ok(())
}
