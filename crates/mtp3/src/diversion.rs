//! The buffers of changeover, changeback and controlled rerouting.
//!
//! A flow that must change links is held until what it sent on the old link can no longer be
//! overtaken. It then takes whichever link is right by that time, so procedures may overlap freely.

use rustc_hash::FxHashMap;
use ss7lab_types::{Batch, Message, PointCode};

use crate::handling::Origin;
use crate::routing::MOST_FLOWS;
use crate::{Discard, Level3, Sink};

/// What a held flow waits for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Wait {
    Changeover { link: usize },
    Changeback { id: u32 },
    Rerouting(PointCode),
}

/// One destination's held flows.
#[derive(Debug, Default)]
pub(crate) struct Holding {
    pub(crate) waits: [Option<Wait>; MOST_FLOWS],
    /// As M3UA's protocol data, which keeps every field.
    messages: Batch,
}

#[derive(Debug, Default)]
pub(crate) struct Buffers {
    /// The destinations that have had a flow held for each thing awaited.
    waiting: FxHashMap<Wait, Vec<PointCode>>,
    /// Held and retrieved.
    pub(crate) octets: usize,
}

/// For each destination, a bit for each flow that has just been let go.
pub(crate) struct Freed(Vec<(PointCode, u32)>);

impl Freed {
    pub(crate) fn contains(&self, pc: PointCode, flow: usize) -> bool {
        let found = self.0.binary_search_by_key(&pc, |&(pc, _)| pc);
        found.is_ok_and(|position| self.0[position].1 >> flow & 1 == 1)
    }
}

impl Level3 {
    /// How many messages are held.
    pub fn held(&self) -> usize {
        let holdings = self.table.destinations().filter_map(|found| found.holding.as_ref());
        let retrieved = self.links.iter().map(|link| &link.changeover.retrieved);
        let batches = holdings.map(|holding| &holding.messages).chain(retrieved);
        batches.map(|batch| batch.units().count()).sum()
    }

    pub(crate) fn hold_flow(&mut self, pc: PointCode, flow: usize, wait: Wait) {
        let Some(destination) = self.table.get_mut(pc) else { return };
        destination.holding.get_or_insert_default().waits[flow] = Some(wait);
        let waiting = self.buffers.waiting.entry(wait).or_default();
        if waiting.last() != Some(&pc) {
            waiting.push(pc);
        }
    }

    #[cold]
    pub(crate) fn hold_message(&mut self, message: Message<'_>, sink: &mut dyn Sink) {
        let holding = self.table.get_mut(message.header.dpc).and_then(|it| it.holding.as_mut());
        match holding.filter(|_| self.buffers.octets < self.config.options.buffer) {
            Some(holding) => {
                let before = holding.messages.size();
                holding.messages.push_message(message);
                self.buffers.octets += holding.messages.size() - before;
            }
            None => self.discard(Discard::BufferFull, message, sink),
        }
    }

    pub(crate) fn release(&mut self, wait: Wait, sink: &mut dyn Sink) {
        let freed = self.free_flows(wait);
        self.drain_freed(&freed, sink);
    }

    /// Gives each flow that waited its new link. Its held messages stay until they are drained.
    pub(crate) fn free_flows(&mut self, wait: Wait) -> Freed {
        let mut pcs = self.buffers.waiting.remove(&wait).unwrap_or_default();
        pcs.sort_unstable();
        pcs.dedup();
        let free = |pc| {
            let destination = self.table.get_mut(pc)?;
            let targets = destination.routes.share(self.flows, &self.linksets, &self.links);
            let mut freed = 0;
            for (flow, target) in targets.into_iter().enumerate() {
                if destination.holding.as_mut()?.waits[flow].take_if(|it| *it == wait).is_some() {
                    destination.set_link(flow, target);
                    freed |= 1 << flow;
                }
            }
            Some((pc, freed))
        };
        Freed(pcs.into_iter().filter_map(free).collect())
    }

    pub(crate) fn drain_freed(&mut self, freed: &Freed, sink: &mut dyn Sink) {
        freed.0.iter().for_each(|&(pc, _)| self.drain(pc, sink));
    }

    /// Routes a destination's held messages again, which keeps those whose flows are still held.
    pub(crate) fn drain(&mut self, pc: PointCode, sink: &mut dyn Sink) {
        let Some(destination) = self.table.get_mut(pc) else { return };
        let Some(holding) = &mut destination.holding else { return };
        let messages = std::mem::take(&mut holding.messages);
        destination.holding.take_if(|holding| holding.waits.iter().all(Option::is_none));
        self.buffers.octets -= messages.size();
        for message in messages.units().messages() {
            self.route(Origin::Level3, message, sink);
        }
    }
}
