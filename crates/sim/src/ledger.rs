//! What became of each message, and whether Q.704 allows it.

use std::collections::BTreeMap;
use std::time::Duration;

use ss7lab_mtp3::{Config, Discard, Event, EventKind, Indication};
use ss7lab_types::{Header, Message, PointCode, Time};

use crate::{Output, Record, Stack};

/// How long before a message is sent, and after, a disturbance can touch it.
const BEFORE: Duration = Duration::from_secs(2);
const AFTER: Duration = Duration::from_secs(8);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("message {0} arrived twice")]
    Repeated(usize),
    #[error("point {0} was given a message that was not sent to it")]
    Misdelivered(PointCode),
    #[error("message {0} was lost with no cause that Q.704 allows")]
    Lost(usize),
    #[error("message {0} was overtaken with no cause that Q.704 allows")]
    Reordered(usize),
    #[error("{lost} messages went no further than point {pc}, which counted {counted}")]
    Unaccounted { pc: PointCode, lost: u64, counted: u64 },
    #[error("the network did not come into order: {0}")]
    NotRecovered(String),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Summary {
    pub sent: u64,
    pub lost: u64,
    pub reordered: u64,
    pub changeovers: u64,
}

struct Entry {
    header: Header,
    length: usize,
    at: Time,
    /// Nothing may happen to it.
    is_protected: bool,
    /// Its sender had been told that the destination was unavailable or congested.
    was_warned: bool,
    last_point: usize,
    arrivals: u32,
    was_overtaken: bool,
}

pub(crate) struct Ledger {
    points: Vec<Config>,
    entries: Vec<Entry>,
    /// By origin, destination and SLS: the highest number that has arrived.
    highest: BTreeMap<(PointCode, PointCode, u8), usize>,
    /// By point and destination: paused, and until when congestion may discard.
    warnings: BTreeMap<(usize, PointCode), (bool, Time)>,
    /// When sequence or delivery could not be promised, to one destination or to any.
    disturbances: Vec<(Time, Option<PointCode>)>,
    /// By point: what its stacks before the present one counted or held.
    written_off: Vec<u64>,
    stray: Option<PointCode>,
    changeovers: u64,
}

impl Ledger {
    pub(crate) fn new(points: Vec<Config>) -> Self {
        Self {
            written_off: vec![0; points.len()],
            points,
            entries: Vec::new(),
            highest: BTreeMap::new(),
            warnings: BTreeMap::new(),
            disturbances: Vec::new(),
            stray: None,
            changeovers: 0,
        }
    }

    /// Returns the data to send.
    pub(crate) fn enter(
        &mut self,
        at: Time,
        from: usize,
        header: Header,
        length: usize,
        is_protected: bool,
    ) -> Vec<u8> {
        let warning = self.warnings.get(&(from, header.dpc));
        self.entries.push(Entry {
            header,
            length,
            at,
            is_protected,
            was_warned: warning.is_none_or(|&(paused, congested)| paused || at < congested),
            last_point: from,
            arrivals: 0,
            was_overtaken: false,
        });
        data(self.entries.len() - 1, length)
    }

    pub(crate) fn observe(&mut self, Record { at, point, output }: &Record) {
        match output {
            Output::Delivered(header, data) => self.arrive(*point, *header, data),
            Output::Accepted { message, .. } => {
                let message = Message::from_msu(self.points[*point].variant, message);
                let number =
                    message.and_then(|message| self.identify(message.header, message.data));
                number.into_iter().for_each(|number| self.entries[number].last_point = *point);
            }
            Output::Told(Indication::Pause { pc, .. }) => self.warning(*point, *pc).0 = true,
            Output::Told(Indication::Resume { pc }) => self.warning(*point, *pc).0 = false,
            Output::Told(Indication::Congestion { pc, .. }) => {
                self.warning(*point, *pc).1 = *at + AFTER
            }
            Output::Event(event) => self.note(*at, event),
            Output::Told(_) | Output::Undelivered(..) => {}
        }
    }

    /// A point has crashed.
    pub(crate) fn write_off(&mut self, at: Time, point: usize, stack: &Stack) {
        self.written_off[point] += counted(stack) + stack.held() as u64;
        self.warnings.retain(|&(warned, _), _| warned != point);
        self.disturbances.push((at, None));
    }

    pub(crate) fn judge<'a>(
        &self,
        stacks: impl Iterator<Item = &'a Stack>,
    ) -> Result<Summary, Violation> {
        if let Some(pc) = self.stray {
            return Err(Violation::Misdelivered(pc));
        } else if let Some(number) = self.entries.iter().position(|entry| entry.arrivals > 1) {
            return Err(Violation::Repeated(number));
        }
        let lost = || self.entries.iter().filter(|entry| entry.arrivals == 0);
        for (point, stack) in stacks.enumerate() {
            let lost = lost().filter(|entry| entry.last_point == point).count() as u64;
            let counted = counted(stack) + self.written_off[point];
            if lost > counted {
                return Err(Violation::Unaccounted { pc: self.points[point].pc, lost, counted });
            }
        }
        for (number, entry) in self.entries.iter().enumerate() {
            let is_excused = |warned| !entry.is_protected && (warned || self.was_disturbed(entry));
            if entry.arrivals == 0 && !is_excused(entry.was_warned) {
                return Err(Violation::Lost(number));
            } else if entry.was_overtaken && !is_excused(false) {
                return Err(Violation::Reordered(number));
            }
        }
        Ok(Summary {
            sent: self.entries.len() as u64,
            lost: lost().count() as u64,
            reordered: self.entries.iter().filter(|entry| entry.was_overtaken).count() as u64,
            changeovers: self.changeovers,
        })
    }

    pub(crate) fn identify(&self, header: Header, octets: &[u8]) -> Option<usize> {
        let number = u32::from_le_bytes(*octets.first_chunk()?) as usize;
        let entry = self.entries.get(number)?;
        (entry.header == header && octets == data(number, entry.length)).then_some(number)
    }

    fn warning(&mut self, point: usize, pc: PointCode) -> &mut (bool, Time) {
        self.warnings.entry((point, pc)).or_default()
    }

    fn arrive(&mut self, point: usize, header: Header, octets: &[u8]) {
        let pc = self.points[point].pc;
        let Some(number) = self.identify(header, octets).filter(|_| header.dpc == pc) else {
            return self.stray = Some(pc);
        };
        let highest = self.highest.entry((header.opc, pc, header.sls)).or_default();
        *highest = number.max(*highest);
        self.entries[number].arrivals += 1;
        self.entries[number].was_overtaken |= number < *highest;
    }

    /// Only changeover and changeback by message, within a link set, promise anything (Q.704 5, 6).
    fn note(&mut self, at: Time, Event { kind, pc, detail, .. }: &Event) {
        use EventKind::*;
        self.changeovers += u64::from(*kind == Changeover);
        let destination = match kind {
            Changeover if !detail.starts_with("normal") => None,
            Changeback if !detail.ends_with("acknowledged") => None,
            LinksetAvailable | LinksetUnavailable | Congestion | CongestionCeased => None,
            DestinationUnavailable | ForcedRerouting | ControlledRerouting => Some(*pc),
            _ => return,
        };
        self.disturbances.push((at, destination));
    }

    fn was_disturbed(&self, entry: &Entry) -> bool {
        let first = self.disturbances.partition_point(|&(at, _)| at + BEFORE < entry.at);
        let near = self.disturbances[first..].iter().take_while(|&&(at, _)| at < entry.at + AFTER);
        near.into_iter().any(|(_, pc)| pc.is_none_or(|pc| pc == entry.header.dpc))
    }
}

/// The number, and then octets that depend on it.
fn data(number: usize, length: usize) -> Vec<u8> {
    let filler = (0..length).map(|at| (at + number) as u8);
    (number as u32).to_le_bytes().into_iter().chain(filler).collect()
}

/// The users' messages that a stack says it lost or may have lost.
fn counted(stack: &Stack) -> u64 {
    use Discard::*;
    let discards = stack.level3().discards().into_iter().filter(|it| {
        !matches!(
            it.cause,
            UnknownManagement | MalformedManagement | UnknownSubject | UnexpectedManagement
        )
    });
    let links = 0..stack.level3().links().len();
    let flushed = links.map(|link| stack.counters(link).messages_flushed);
    discards.map(|discarded| discarded.count).chain(flushed).sum()
}
