//! All that is counted for each message: rows 3.1, 3.3, 3.4 and 3.5, and Table 6.

use rustc_hash::FxHashMap;
use ss7lab_types::{Header, PointCode};

use crate::{Row, Totals};

/// A peer chooses the labels, so further flows share one count.
const MOST_FLOWS: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Sent,
    Received,
}

#[derive(Debug, Clone, Copy, Default)]
struct Count {
    messages: u64,
    octets: u64,
}

/// Octets sent, received and handled.
type Octets = [u64; 3];
const HANDLED: usize = 2;

#[derive(Debug)]
pub struct Traffic {
    pc: PointCode,
    /// By link and direction.
    links: Vec<[Count; 2]>,
    counts_flows: bool,
    /// By OPC, DPC and SIO.
    flows: FxHashMap<(PointCode, PointCode, u8), Octets>,
    other_flows: Option<Octets>,
}

impl Traffic {
    pub fn new(pc: PointCode, links: usize) -> Self {
        let links = vec![Default::default(); links];
        Self { pc, links, counts_flows: false, flows: FxHashMap::default(), other_flows: None }
    }

    /// Starts or pauses Table 6.
    pub fn count_flows(&mut self, counts: bool) {
        self.counts_flows = counts;
    }

    /// `octets` are those of the SIO and the SIF.
    #[inline]
    pub fn count(&mut self, link: usize, direction: Direction, header: &Header, octets: usize) {
        let count = &mut self.links[link][direction as usize];
        count.messages += 1;
        count.octets += octets as u64;
        if self.counts_flows {
            self.count_flow(direction, header, octets as u64);
        }
    }

    #[inline(never)]
    fn count_flow(&mut self, direction: Direction, header: &Header, octets: u64) {
        let key = (header.opc, header.dpc, header.ni << 6 | header.si.0 & 0x0f);
        let flow = match self.flows.len() < MOST_FLOWS || self.flows.contains_key(&key) {
            true => self.flows.entry(key).or_default(),
            false => self.other_flows.get_or_insert_default(),
        };
        flow[direction as usize] += octets;
        // A relayed message is handled once.
        if direction == Direction::Received || header.opc == self.pc {
            flow[HANDLED] += octets;
        }
    }

    /// Adds to `totals`, given the links' names.
    pub fn read<'a>(&self, names: impl Iterator<Item = &'a str>, totals: &mut Totals) {
        let mut add = |row, object: &str, n| *totals.entry((row, object.into())).or_default() += n;
        for (name, [sent, received]) in names.zip(&self.links) {
            add(Row::OctetsSent, name, sent.octets);
            add(Row::MessagesSent, name, sent.messages);
            add(Row::OctetsReceived, name, received.octets);
            add(Row::MessagesReceived, name, received.messages);
        }
        let named = (self.flows.iter()).map(|((opc, dpc, sio), it)| {
            ([opc.to_string(), dpc.to_string(), sio.to_string()], *it)
        });
        let others = self.other_flows.map(|octets| (["other"; 3].map(String::from), octets));
        for ([opc, dpc, sio], [sent, received, handled]) in named.chain(others) {
            let rows = [
                (Row::ByOpc, format!("opc {opc}"), received),
                (Row::ByDpc, format!("dpc {dpc}"), sent),
                (Row::BySio, format!("sio {sio}"), handled),
                (Row::ByOpcAndSio, format!("opc {opc} sio {sio}"), received),
                (Row::ByDpcAndSio, format!("dpc {dpc} sio {sio}"), sent),
                (Row::ByFlow, format!("opc {opc} dpc {dpc} sio {sio}"), handled),
            ];
            for (row, object, octets) in rows.into_iter().filter(|(.., octets)| *octets > 0) {
                add(row, &object, octets);
            }
        }
    }
}
